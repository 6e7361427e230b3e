"""What a STAC item leaves unsaid about a Landsat Collection 2 product."""

from __future__ import annotations

import re
from dataclasses import replace

from ...quantity import Quantity
from ..band import Band, Flag
from ..scene import Scene
from ..stac.bands import counterpart, known_as
from ..stac.item import Item
from . import quality
from .bands import level_2_thermal, published_bands

# LC08_L2SP_047027_20201204_02_T1, with or without the day of processing
_ID = re.compile(r"L([COTEM])0([1-9])_(L[12][A-Z]{2})_\d{6}_\d{8}(_\d{8})?_02_")


def completed(item: Item, scene: Scene) -> Scene | None:
    """`scene` with Landsat's band names, constants and masks, or None if it is no Landsat."""
    match = _ID.match(scene.id.upper())
    if not match:
        return None
    letter, satellite, level = match[1], match[2], match[3]
    instrument = "OLI" if satellite in "89" else {"M": "MSS", "E": "ETM+"}.get(letter, "TM")
    published = published_bands(satellite, instrument)
    if level.startswith("L2"):
        first_thermal = next((band for band in published if band.thermal), None)
        published = [
            level_2_thermal(band) if band.thermal else band
            for band in published
            if not band.thermal or band is first_thermal
        ]
    bands = []
    for known in published:
        if listed := counterpart(known, scene.bands):
            band = replace(known_as(known, listed), flags=_flags(item, instrument, known.id))
            bands.append(band if level.startswith("L2") else _as_level_1(band, instrument))
    sensor = f"Landsat {satellite} {'OLI/TIRS' if instrument == 'OLI' else instrument}"
    return replace(scene, sensor=sensor, level=level, bands=tuple(bands))


def _as_level_1(band: Band, instrument: str) -> Band:
    if band.stores is Quantity.UNKNOWN:
        band = replace(band, stores=Quantity.DN)
    if band.stores is not Quantity.DN:
        return band
    return replace(band, saturation=65535 if instrument == "OLI" else 255)


def _flags(item: Item, instrument: str, band_id: str) -> tuple[Flag, ...]:
    flags: list[Flag] = []
    if pixel := item.file_of("QA_PIXEL"):
        flags += quality.pixel_flags(pixel, instrument)
    if saturation := item.file_of("QA_RADSAT"):
        flags += quality.saturation_flags(saturation, instrument, band_id)
    return tuple(flags)
