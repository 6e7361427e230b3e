"""The colours of a result, as a QGIS style. It is saved beside a result that is not grey."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from html import escape
from pathlib import Path

import numpy as np

from ..core import Quantity, RadiometryError
from ..core.calibration import Array
from ..core.colours import FALSE_COLOUR, TRUE_COLOUR
from ..core.jobs.result import Written, describe_file
from ..core.plans.spectral_indices import index_in
from ..core.raster.gdal_state import thread_options
from ..core.raster.output.destinations import style_beside, style_mark
from ..core.raster.source import inspect, samples
from ..core.raster.vrt_parts import files_read_by, is_virtual
from ..core.reports.methods import unit_of

Ramp = Sequence[tuple[float, str]]  # values with their colours
_NO_RASTERS = (".html", ".csv", ".json", ".txt")
_PATCHES, _PATCHES_IN_JPEG_2000 = 12, 4  # a side
_STRETCH_PERCENTILES = 2, 98
_SPREAD_OF_ONE_VALUE = 0.1
# Cloud is brighter than this in every band, even in one that it saturates, and so comes out white.
_WHITE = 0.3
_LEAST_WHITE, _LEAST_WHITE_IN_HAZE = 0.15, 0.25  # or a clear forest would be as pale as ice
_WHITE_OVER_GROUND = 1.8  # where the ground itself is bright, as in a desert
_BLACK_UNDER_DARKEST = 0.7  # at 1, dark ground would lose its red and turn blue
_REFLECTANCE_GAMMA = 1.3
_COLD_TO_HOT = ("#2c4f9e", "#8fc3dd", "#f7f3c6", "#f29a4b", "#a81c24")
_BARE_TO_GREEN = ("#3b6fa8", "#d9d4c5", "#b98f55", "#e3dc78", "#62ab4f", "#0b4a24")
_INDEX_RAMPS: dict[str, Ramp] = {  # by what the index shows
    "vegetation": list(zip((-0.2, 0, 0.15, 0.35, 0.6, 0.9), _BARE_TO_GREEN)),
    "chlorophyll": list(zip((-0.2, 0, 0.1, 0.25, 0.45, 0.7), _BARE_TO_GREEN)),
    "water": [
        (-0.8, "#7a5c33"),
        (-0.2, "#e3d8bd"),
        (0, "#c4e0ee"),
        (0.3, "#3f8fce"),
        (0.8, "#0a2f6b"),
    ],
    "moisture": [
        (-0.4, "#8c510a"),
        (-0.1, "#dfc27d"),
        (0.1, "#e4ecd9"),
        (0.3, "#5ab4ac"),
        (0.6, "#01474f"),
    ],
    "burns": [
        (-0.5, "#3d0a14"),
        (-0.2, "#c8372d"),
        (0.1, "#f5d58a"),
        (0.4, "#8fbf6a"),
        (0.8, "#14572b"),
    ],
    "buildings": [
        (-0.5, "#1d6140"),
        (-0.2, "#a9c9a0"),
        (0, "#eee5d2"),
        (0.1, "#dd8a5b"),
        (0.3, "#7d1530"),
    ],
    "snow": [
        (-0.5, "#4a3b28"),
        (0, "#9d9278"),
        (0.39, "#bfbfb6"),
        (0.4, "#62b6e8"),
        (1, "#d5f0ff"),
    ],
}


def save_styles(files: Iterable[str]) -> None:
    """So that each looks the same in any project. A style that the user has saved stays."""
    for raster in map(Path, files):
        if raster.suffix.lower() in _NO_RASTERS or style_beside(raster).exists():
            continue
        with suppress(RadiometryError, OSError):  # the result is whole without it
            written = describe_file(str(raster))
            if written and not _is_grey(written):
                text = f"{style_mark(raster)}\n{style_of(written)}"
                style_beside(raster).write_text(text, encoding="utf-8")


def style_of(written: Written) -> str:
    """The text of a .qml file."""
    gamma = _REFLECTANCE_GAMMA if written.quantity.is_reflectance else 1
    return (
        '<qgis version="3.22" styleCategories="Symbology">\n<pipe>\n'
        f'{_renderer(written)}\n<brightnesscontrast brightness="0" contrast="0" gamma="{gamma}"/>\n'
        "</pipe>\n</qgis>\n"
    )


def _is_grey(written: Written) -> bool:
    has_ramp = written.quantity.is_index or written.quantity.is_temperature
    return not has_ramp and len(written.records) == 1


def _renderer(written: Written) -> str:
    if index := index_in(written.records[0]):
        return _in_ramp(_INDEX_RAMPS[index.shows], "g")
    if written.quantity.is_temperature:
        values = np.linspace(*_range(_sampled(written, [1])), len(_COLD_TO_HOT))
        return _in_ramp(list(zip(values, _COLD_TO_HOT)), ".1f", f" {unit_of(written.unit)}")
    bands = _composite(written)
    sampled = _sampled(written, bands)
    low, high = _range(sampled)
    if written.quantity.is_reflectance and len(bands) > 1:
        low, high = _black_and_white(written.quantity, sampled, low, high)
    stretch = (
        f"<minValue>{low:.6g}</minValue><maxValue>{high:.6g}</maxValue>"
        "<algorithm>StretchToMinimumMaximum</algorithm>"
    )
    if len(bands) == 1:
        return _element("singlebandgray", 'grayBand="1"', _tag("contrastEnhancement", stretch))
    guns = "red", "green", "blue"
    numbers = " ".join(f'{gun}Band="{band}"' for gun, band in zip(guns, bands))
    stretches = "\n".join(_tag(f"{gun}ContrastEnhancement", stretch) for gun in guns)
    return _element("multibandcolor", numbers, stretches)


def _composite(written: Written) -> Sequence[int]:
    """The layers to show as red, green and blue, or else the one to show in grey."""
    if written.true_colour:
        return written.true_colour
    known = (record.coefficients.get("WAVELENGTH") for record in written.records)
    centres = {number: one.value for number, one in enumerate(known, 1) if one}
    for colours in (TRUE_COLOUR, FALSE_COLOUR):
        if len(found := [one for colour in colours if (one := colour.among(centres))]) == 3:
            return found
    if len(written.records) < 3:
        return [1]
    return (
        sorted(centres, key=centres.__getitem__, reverse=True)[:3]
        if len(centres) > 2
        else [1, 2, 3]
    )


def _sampled(written: Written, bands: Sequence[int]) -> list[Array]:
    sources = inspect(written.path)
    read = files_read_by(written.path) if is_virtual(written.path) else None
    is_slow = any(file.lower().endswith(".jp2") for file in read or ())
    patches = _PATCHES_IN_JPEG_2000 if is_slow else _PATCHES
    # Otherwise GDAL reads a whole block for each small patch, and under a .vrt it keeps them all.
    with thread_options({"GTIFF_DIRECT_IO": "YES"}):
        return samples([sources[band - 1] for band in bands], patches)


def _range(sampled: Sequence[Array]) -> tuple[float, float]:
    """One for all the bands, or they would tint what is grey."""
    ends = [np.percentile(values, _STRETCH_PERCENTILES) for values in sampled if values.size]
    low, high = (np.min(ends), np.max(ends)) if ends else (0.0, 1.0)
    return (low, high) if low < high else (low - _SPREAD_OF_ONE_VALUE, high + _SPREAD_OF_ONE_VALUE)


def _black_and_white(
    quantity: Quantity, sampled: Sequence[Array], low: float, high: float
) -> tuple[float, float]:
    """The ends of the stretch for a colour picture of reflectance whose `_range` is given."""
    ground = max((float(np.percentile(one, 25)) for one in sampled if one.size), default=0.0)
    least = _LEAST_WHITE_IN_HAZE if quantity is Quantity.TOA_REFLECTANCE else _LEAST_WHITE
    most = max(_WHITE, _WHITE_OVER_GROUND * ground)
    return max(_BLACK_UNDER_DARKEST * low, 0), min(max(high, least), most)


def _in_ramp(ramp: Ramp, form: str, unit: str = "") -> str:
    (low, _), (high, _), unit = ramp[0], ramp[-1], escape(unit)
    items = "".join(
        f'<item value="{value:.6g}" color="{colour}" alpha="255" label="{value:{form}}{unit}"/>\n'
        for value, colour in ramp
    )
    legend = (
        f'<rampLegendSettings minimumLabel="{low:{form}}" maximumLabel="{high:{form}}" '
        f'suffix="{unit}" useContinuousLegend="1" orientation="2" direction="0"/>'
    )
    shader = (
        f'<colorrampshader colorRampType="INTERPOLATED" clip="0" minimumValue="{low:.6g}" '
        f'maximumValue="{high:.6g}">\n{items}{legend}</colorrampshader>'
    )
    limits = f'band="1" classificationMin="{low:.6g}" classificationMax="{high:.6g}"'
    return _element("singlebandpseudocolor", limits, _tag("rastershader", shader))


def _element(renderer: str, attributes: str, content: str) -> str:
    opening = f'<rasterrenderer type="{renderer}" {attributes} opacity="1" alphaBand="-1">'
    return f"{opening}\n{content}\n</rasterrenderer>"


def _tag(name: str, content: str) -> str:
    return f"<{name}>{content}</{name}>"
