"""The report of a calibrated scene: one HTML page that needs no network."""

from __future__ import annotations

import os
from collections.abc import Sequence

from ..plans.kernels.block_kernel import Kernel
from ..plans.kernels.index_kernel import IndexPlan
from ..products.band import Band
from ..products.scene import Scene
from .figures import histogram, picture
from .metadata_report import coefficient_table, scene_table
from .methods import SYMBOLS, number, unit_of
from .page import Html, element, lines, page, table

_SUMMARY = ("Band", "Result and unit", "Formula", "Minimum", "Mean", "Maximum")
_ON_COUNTS = (
    "Fill includes pixels with no physical value, and those outside a study area. "
    "Saturated pixels are at the top DN."
)
_COUNTS = ("valid", "fill", "saturated", "masked", "clamped")
_COMPOSITES = {
    "True colour": ("red", "green", "blue"),
    "False colour: near infrared, red, green": ("nir2", "red", "green"),
}


def scene_report(
    scene: Scene,
    bands: Sequence[tuple[Band, Kernel, str]],
    indices: Sequence[IndexPlan],
    messages: Sequence[str],
) -> str:
    """`bands` holds each band with the kernel that computed it and the path of its file."""
    lead = element("div", *_quicklook(bands)), element("div", scene_table(scene))
    summary = table(_SUMMARY, (_summary(band, kernel) for band, kernel, _ in bands))
    counts = [
        (band.title, *(f"{kernel.statistics.counts[name]:,}" for name in _COUNTS))
        for band, kernel, _ in bands
    ]
    notes = [element("li", message) for message in messages]
    return page(
        scene.id,
        element("div", *lead, kind="beside"),
        element("div", summary, kind="bands"),
        element("p", element("small", f"{SYMBOLS} The figures are of all valid pixels.")),
        *(element("p", str(index)) for index in indices),
        *([element("h2", "Messages"), element("ul", *notes)] if notes else []),
        element("h2", "Details"),
        _folded(
            "Pixel counts",
            table(("Band", *(name.capitalize() for name in _COUNTS)), counts),
            element("p", _ON_COUNTS),
        ),
        *(_band_details(kernel, path) for _, kernel, path in bands),
    )


def _summary(band: Band, kernel: Kernel) -> tuple[object, ...]:
    plan, statistics = kernel.plan, kernel.statistics
    result = lines((plan.record.quantity.label, unit_of(plan.unit) or "no unit"))
    figures = ["–"] * 3
    if statistics.counts["valid"]:
        figures = [
            number(value, 5) for value in (statistics.lowest, statistics.mean, statistics.highest)
        ]
    return band.title, result, lines(plan.formulas), *figures


def _quicklook(bands: Sequence[tuple[Band, Kernel, str]]) -> list[Html]:
    previews = {band.name: kernel.statistics.preview for band, kernel, _ in bands}
    for caption, names in _COMPOSITES.items():
        channels = [previews[name] for name in names if name in previews]
        if len(channels) == 3 and len({channel.shape for channel in channels}) == 1:
            return [picture(channels), element("p", element("small", caption))]
    band, kernel, _ = bands[0]
    return [picture([kernel.statistics.preview] * 3), element("p", element("small", band.title))]


def _band_details(kernel: Kernel, path: str) -> Html:
    record = kernel.plan.record
    return _folded(
        f"{kernel.plan.name}: histogram, steps and coefficients",
        element("p", os.path.basename(path)),
        histogram(kernel.statistics.sample),
        element("p", element("small", "From a regular sample, before any clamping.")),
        element("ol", *(element("li", step.label) for step in record.history)),
        coefficient_table(record.coefficients, record.quantity),
    )


def _folded(heading: str, *content: Html) -> Html:
    return element("details", element("summary", heading), *content)
