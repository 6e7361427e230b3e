"""MODIS land products of Terra and Aqua, as HDF-EOS grids.

The factors go by product and layer, since a layer's own `scale_factor` is a multiplier in some
products and a divisor in others. They, the valid ranges and the quality bits are those of the
attributes of real granules, and for MCD43A4 those of Earth Engine's catalogue.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timezone
from typing import NamedTuple

from ..coefficient import Coefficient
from ..files.document import Node
from ..files.folder import Entry
from ..files.names import HdfLayer
from ..files.text import parse_moment
from ..quantity import Quantity
from ..raster.hdf import layers_in
from .band import Band, Scaling, Tile
from .encodings import Preset
from .naming import Content, Naming
from .portals import MOD09_DESCRIPTION
from .quality_layouts import (
    LST_QUALITY,
    NBAR_QUALITY,
    STATE,
    VI_QUALITY,
    VI_RELIABILITY,
    QualityLayout,
)
from .scene import Scene
from .sensors import Sensor

_PRODUCT = r"M[OYC]D\d\d[A-Z\d_]{2,3}"
_GRANULE = re.compile(rf"({_PRODUCT})\.A(\d{{7}})", re.IGNORECASE)  # MOD09GA.A2008296
_SUPPORTED = r"M[OY]D(09|11|13)\w+|MCD43A4"
_COMPOSITE = r"(K?M|DEG)[ _](16[ _]DAYS|MONTHLY)[ _]"  # 250m 16 days NDVI
_COMPOSITE_COLOURS = {"RED": "1", "NIR": "2", "BLUE": "3", "MIR": "7"}


def _times_10000(quantity: Quantity, lowest: int, highest: int) -> Scaling:
    origin = "MODIS stores it × 10000"
    invalid = (-math.inf, lowest - 1), (highest + 1, math.inf)
    scale, offset = Coefficient(1e-4, origin), Coefficient(0.0, origin)
    return Scaling(quantity, scale, offset, invalid, signed=True, zero_is_valid=True)


_REFLECTANCE = replace(Preset.MODIS_SURFACE_REFLECTANCE.row.reflective, zero_is_valid=True)
_TEMPERATURE = Preset.MODIS_SURFACE_TEMPERATURE.scaling
_NADIR_REFLECTANCE = _times_10000(Quantity.SURFACE_REFLECTANCE, 0, 32766)
_COMPOSITE_REFLECTANCE = _times_10000(Quantity.SURFACE_REFLECTANCE, 0, 10000)
_INDICES = {
    "NDVI": _times_10000(Quantity.NDVI, -2000, 10000),
    "EVI": _times_10000(Quantity.INDEX, -2000, 10000),
}
_OF_COMPOSITE = (
    (rf".*{_COMPOSITE}PIXEL RELIABILITY", VI_RELIABILITY),
    (rf"(?!CMG).*{_COMPOSITE}VI QUALITY", VI_QUALITY),  # the global grid uses those bits otherwise
)


class _Layer(NamedTuple):
    """How one band is found and stored. Each pattern is a layer's whole name, in upper case."""

    band: str
    pattern: str
    scaling: Scaling | None
    quality: tuple[tuple[str, QualityLayout], ...]


_LAYERS = (
    *(
        _Layer(
            band,
            rf"SUR_REFL_B0{band}(_1)?|COARSE\sRESOLUTION\sSURFACE\sREFLECTANCE\sBAND\s{band}",
            _REFLECTANCE,
            ((rf"{STATE.pattern}|COARSE RESOLUTION STATE QA", STATE),),
        )
        for band in "1234567"
    ),
    *(
        _Layer(
            band,
            f"NADIR_REFLECTANCE_BAND{band}",
            _NADIR_REFLECTANCE,
            ((f"{NBAR_QUALITY.pattern}{band}", NBAR_QUALITY),),
        )
        for band in "1234567"
    ),
    *(
        _Layer(band, rf".*{_COMPOSITE}{colour} REFLECTANCE", _COMPOSITE_REFLECTANCE, _OF_COMPOSITE)
        for colour, band in _COMPOSITE_COLOURS.items()
    ),
    *(_Layer(name, rf".*{_COMPOSITE}{name}", one, _OF_COMPOSITE) for name, one in _INDICES.items()),
    *(
        _Layer(band, pattern, _TEMPERATURE, ((band.upper().replace("LST", "QC"), LST_QUALITY),))
        for band, pattern in Sensor.MODIS.row.band_patterns.items()
    ),
)


def recognises(document: Node) -> bool:
    """Subsets lose their attributes, and then the names of their layers must serve."""
    layers = layers_in(document)
    product = _product(document, layers[0].file) if layers else ""
    return bool(not product or re.fullmatch(_SUPPORTED, product)) and bool(_bands(document))


def read(document: Node, metadata: Entry) -> Scene:
    granule = document.value("LOCALGRANULEID") or metadata.name
    named = _GRANULE.search(granule)
    product = _product(document, metadata.name)
    first, last = document.value("RANGEBEGINNINGDATE"), document.value("RANGEENDINGDATE")
    period = f"It is made of the images from {first} to {last}."
    return Scene(
        id=re.sub(r"(?i)\.hdf$", "", granule),
        sensor=f"MODIS {product}".strip(),
        level=product or "L3",
        bands=tuple(_bands(document)),
        metadata=metadata,
        acquired=_day(named[2] if named else "")
        or (parse_moment(first, "Its date") if first else None),
        timed=False,
        notes=(period,) if first and last and first != last else (),
    )


def _product(document: Node, file_name: str) -> str:
    named = _GRANULE.search(file_name)
    return document.value("SHORTNAME") or (named[1].upper() if named else "")


def _day(year_and_day: str) -> datetime | None:
    """The day in a granule's name. For MCD43A4 that is the middle of its 16 days."""
    with suppress(ValueError):
        return datetime.strptime(year_and_day, "%Y%j").replace(tzinfo=timezone.utc)
    return None


def _bands(document: Node) -> list[Band]:
    layers = [layer for layer in layers_in(document) if layer.kind == "GRID"]
    known = {band.id: band for band in Sensor.MODIS.row.published_bands()}
    bands = []
    for band_id, pattern, scaling, quality in _LAYERS:
        if scaling and (layer := _called(pattern, layers)):
            band = known.get(band_id) or Band(band_id, band_id, band_id.lower())
            marks = ((_called(name, layers), layout) for name, layout in quality)
            flags = (flag for found, layout in marks if found for flag in layout.flags(str(found)))
            bands.append(
                replace(
                    band.encoded_as(scaling),
                    tiles=(Tile(str(layer)),),
                    other_files=(f"{layer.name}.tif",),
                    flags=tuple(flags),
                )
            )
    return bands


def _called(pattern: str, layers: Sequence[HdfLayer]) -> HdfLayer | None:
    return next((layer for layer in layers if re.fullmatch(pattern, layer.name.upper())), None)


NAMING = Naming(
    container=r".*\.hdf",
    calibrated_container=rf"{_PRODUCT}\..*",
    # A GeoTIFF that GDAL has copied out of MOD09GA or MOD13 declares a scale of 10000.
    contents=(
        Content(MOD09_DESCRIPTION, Quantity.SURFACE_REFLECTANCE, _REFLECTANCE),
        *(
            Content(
                rf"{_COMPOSITE}{name}(?![A-Z]|[ _]STD)|M[OY]D13.*[ ._]{name}$",
                scaling.quantity,
                scaling,
            )
            for name, scaling in _INDICES.items()
        ),
        Content(
            rf"{_COMPOSITE}({'|'.join(_COMPOSITE_COLOURS)})[ _]REFLECTANCE",
            Quantity.SURFACE_REFLECTANCE,
            _COMPOSITE_REFLECTANCE,
        ),
    ),
)
