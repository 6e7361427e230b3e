"""Harmonized Landsat Sentinel-2 (HLS), version 2: L30 and S30.

Every product is stored alike, so a file's name says all that is needed. The factors and the fill
are those of tables 6 and 7 of NASA's HLS Product User Guide, version 2.0.
"""

from __future__ import annotations

import re
from dataclasses import replace
from datetime import datetime, timezone

from ...common_refusals import scaling_one_band
from ...errors import refusal
from ...files.document import Node
from ...files.folder import Entry
from ...files.text import quote
from ...quantity import Quantity
from ..band import Band, Tile
from ..encodings import Preset
from ..landsat import bands as landsat
from ..naming import Content, NamedBand, Naming
from ..quality_layouts import FMASK
from ..scene import Scene
from ..sentinel2 import bands as sentinel2

# HLS.S30.T19LDD.2022166T144741.v2.0, whose dots some programs turn into underscores
_ID = (
    r"HLS[._](?P<kind>[LS]30)[._]T(?P<tile>\d\d[A-Z]{3})[._](?P<time>\d{7}T\d{6})"
    r"[._]V2[._](?P<minor>\d)"
)
_LAYER = rf"{_ID}[._](?P<layer>B\d[\dA]|FMASK)(?![A-Z\d])"
_FILL = -9999
_TOA_BANDS = {"L30": ("B09",), "S30": ("B09", "B10")}  # no atmosphere can be taken off these


def _contents() -> tuple[Content, ...]:
    return tuple(
        Content(rf"(?=HLS.{kind}){_ID}[._]{band.label}(?![A-Z\d])", band.stores, band.scaling)
        for kind in _TOA_BANDS
        for band in _published_bands(kind)
    )


def _acquisition_in(name: str) -> str:
    match = re.search(_ID, name)
    return f"HLS {match['kind']} tile {match['tile']} at {match['time']}" if match else ""


def _band_in(stem: str) -> NamedBand | None:
    match = re.search(_LAYER, stem)
    bands = _published_bands(match["kind"]) if match else []
    named = (band for band in bands if match and band.label == match["layer"])
    return next((NamedBand(band.id, band.wavelength) for band in named), None)


def recognises(document: Node) -> bool:
    """The .cmr.xml, of which only the id is needed."""
    return document.group("GranuleUR").text.upper().startswith("HLS.")


def read(document: Node, metadata: Entry) -> Scene:
    scene_id = document.group("GranuleUR").text
    scene = scene_called(scene_id, metadata)
    if not scene:
        raise refusal(
            "hls-unsupported",
            f"It describes {quote(scene_id)}, which is not HLS L30 or S30 of version 2.",
            scaling_one_band(),
        )
    return scene


def scenes_in_names(folder: Entry) -> list[Scene]:
    """The scenes of a folder's HLS files. A scene's first file stands in for its metadata."""
    scenes: dict[str, Scene | None] = {}
    for file in folder.files():
        name = file.name.upper()
        if "HLS" in name and re.search(_LAYER, name) and file.has_raster_name():
            acquisition = _acquisition_in(name)
            if acquisition not in scenes:
                scenes[acquisition] = scene_called(name, file)
    return [scene for scene in scenes.values() if scene]


def scene_called(name: str, metadata: Entry) -> Scene | None:
    """The scene whose id is in `name`, if there is one."""
    match = re.search(_ID, name.upper())
    if not match:
        return None
    kind, time = match["kind"], match["time"]
    try:
        acquired = datetime.strptime(time, "%Y%jT%H%M%S").replace(tzinfo=timezone.utc)
    except ValueError:
        return None
    scene_id = f"HLS.{kind}.T{match['tile']}.{time}.v2.{match['minor']}"
    flags = FMASK.flags(f"{scene_id}.Fmask.tif")
    bands = (
        replace(band, tiles=(Tile(f"{scene_id}.{band.label}.tif"),), flags=flags)
        for band in _published_bands(kind)
    )
    # The time in an S30 id is the start of the orbit's imaging, minutes before this tile.
    return Scene(scene_id, f"HLS {kind}", kind, tuple(bands), metadata, acquired, timed=False)


def _published_bands(kind: str) -> list[Band]:
    bands = (
        landsat.published_bands("8", "OLI") if kind == "L30" else sentinel2.published_bands("L1C")
    )
    return [_harmonised(band, kind) for band in bands if not band.panchromatic]


def _harmonised(band: Band, kind: str) -> Band:
    label = f"B{band.id.zfill(2)}"
    stores = Quantity.TOA_REFLECTANCE if label in _TOA_BANDS[kind] else Quantity.SURFACE_REFLECTANCE
    encoding = Preset.HLS.row
    factors = encoding.thermal if band.thermal and encoding.thermal else encoding.reflective
    return Band(
        band.id,
        label,
        band.name,
        band.wavelength,
        band.thermal,
        band.aliases,
        stores=Quantity.BRIGHTNESS_TEMPERATURE if band.thermal else stores,
        scale=factors.scale,
        offset=factors.offset,
        sixteen_bit=not band.thermal,  # °C × 100 can be as small as a stretched band
        nodata=_FILL,
        signed=True,
    )


NAMING = Naming(
    metadata=r"HLS\..*\.cmr\.xml",
    ancillary=(r"FMASK", r"(?<=V2[._]\d[._])[SV][AZ]A"),
    contents=_contents(),
    acquisition_in=_acquisition_in,
    band_in=_band_in,
)
