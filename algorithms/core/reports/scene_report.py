"""The report of a calibrated scene: one HTML page that needs no network."""

from __future__ import annotations

import os
from collections.abc import Sequence

from ..plans.kernel import Kernel
from ..products.scene import Band, Scene
from .figures import histogram, picture
from .metadata_report import scene_table
from .page import Html, element, page, table

_COUNTS = ("valid", "fill", "saturated", "masked", "clamped")
_COMPOSITES = {
    "True colour": ("red", "green", "blue"),
    "False colour: near infrared, red, green": ("nir2", "red", "green"),
}


def scene_report(
    scene: Scene, bands: Sequence[tuple[Band, Kernel, str]], warnings: Sequence[str]
) -> str:
    """`bands` holds each band with the kernel that computed it and the path of its file."""
    counts = [
        (band.title, *(f"{kernel.tally.counts[name]:,}" for name in _COUNTS))
        for band, kernel, _ in bands
    ]
    notes = [element("li", note) for note in (*warnings, *scene.notes)]
    return page(
        scene.id,
        *_quicklook(bands),
        scene_table(scene),
        *([element("h2", "Messages"), element("ul", *notes)] if notes else []),
        element("h2", "Pixels"),
        table(("Band", *(name.capitalize() for name in _COUNTS)), counts),
        element(
            "p",
            "Fill includes pixels with no physical value. Saturated pixels are at the top DN. "
            "The counts are exact. The picture and the histograms use a regular sample.",
        ),
        *(part for _, kernel, path in bands for part in _band_section(kernel, path)),
    )


def _quicklook(bands: Sequence[tuple[Band, Kernel, str]]) -> list[Html]:
    previews = {band.name: kernel.tally.preview for band, kernel, _ in bands}
    for caption, names in _COMPOSITES.items():
        channels = [previews[name] for name in names if name in previews]
        if len(channels) == 3 and len({channel.shape for channel in channels}) == 1:
            return [picture(channels), element("p", caption)]
    band, kernel, _ = bands[0]
    return [picture([kernel.tally.preview] * 3), element("p", band.title)]


def _band_section(kernel: Kernel, path: str) -> list[Html]:
    plan = kernel.plan
    record = plan.record
    rows = [(name, f"{one.value:.10g}", one.origin) for name, one in record.coefficients.items()]
    unit = "" if plan.unit == "1" else f" in {plan.unit}"
    return [
        element("h2", plan.description + unit),
        element("p", f"{os.path.basename(path)}: {', '.join(record.steps)}"),
        histogram(kernel.tally.sample),
        table(("Coefficient", "Value", "Origin"), rows),
    ]
