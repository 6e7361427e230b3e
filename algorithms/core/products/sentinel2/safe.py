"""Sentinel-2 Levels 1C and 2A, whose pixels are reflectance already."""

from __future__ import annotations

import math
import re
from dataclasses import replace

from ... import calibration
from ...coefficient import Coefficient
from ...errors import RadiometryError
from ...files.document import Node
from ...files.folder import Entry
from ...files.syntax import parse_file
from ...files.text import parse_moment, parse_number
from ...quantity import Quantity
from ..published import table
from ..scene import Band, Flag, Mask, Scene, Tile, ZenithGrid
from . import naming

NAMING = naming.NAMING
_ROOT = re.compile(r"LEVEL-(1C|2AP?)_(USER_PRODUCT|TILE_ID)")
# Beside these lie masks such as qi/DETFOO_B04.jp2, and users' clips.
_TILE_IMAGE = re.compile(r"(?i)(^|/)((L2A_)?T\w{5}_\d{8}T\d{6}_)?(B\d[\dA]|SCL)(_\d0m)?\.\w+$")
_OFFSET_FROM_BASELINE = 4.0
_CLASSI_LAYERS = (Mask.CLOUD, Mask.CIRRUS, Mask.SNOW)
_SCL_CLASSES = {Mask.CLOUD: (8, 9), Mask.SHADOW: (3,), Mask.CIRRUS: (10,), Mask.SNOW: (11,)}


def recognises(document: Node) -> bool:
    return any(_ROOT.fullmatch(child.name) for child in document.children)


def read(document: Node, metadata: Entry) -> Scene:
    root = document.children[0].name
    level = "L1C" if "1C" in root else "L2A"
    if root.endswith("PRODUCT"):
        return _product(document, metadata, level)
    if metadata.parent.parent.name.upper() == "GRANULE":
        for file in metadata.parent.parent.parent.files():
            if re.fullmatch(NAMING.metadata, file.name, re.IGNORECASE):
                return _product(parse_file(file), file, level)
    return _lone_tile(document, metadata, level)


def _product(document: Node, metadata: Entry, level: str) -> Scene:
    images = [node.text for name in ("IMAGE_FILE", "IMAGE_FILE_2A") for node in document.all(name)]
    granules = {"/".join(image.split("/")[:2]) for image in images}
    if len(granules) != 1:
        raise RadiometryError(
            "It is in Sentinel-2's multi-granule format from before December 2016, which is not "
            "supported. Download the reprocessed single-tile product."
        )
    tile_name = f"{granules.pop()}/MTD_TL.xml"
    tile_file = metadata.parent.find(tile_name)
    tile = parse_file(tile_file) if tile_file else Node("")
    corners = [
        parse_number(text, "EXT_POS_LIST") for text in document.group("EXT_POS_LIST").text.split()
    ]
    factor = document.positive("U")
    scene = Scene(
        id=document.required("PRODUCT_URI", "PRODUCT_URI_2A").removesuffix(".SAFE"),
        sensor=f"{document.required('SPACECRAFT_NAME')} MSI",
        level=level,
        bands=(),
        metadata=metadata,
        acquired=parse_moment(
            tile.value("SENSING_TIME") or document.required("PRODUCT_START_TIME"), "The time"
        ),
        sun_elevation=_mean_elevation(tile),
        stated_distance=Coefficient(1 / math.sqrt(factor), "1 / √U"),
        footprint=tuple(zip(corners[1::2], corners[0::2])),
        zenith_grid=_zenith_grid(tile),
        sidecars=(tile_name,),
    )
    files = [f"{image}.jp2" for image in images]
    flags = _flags(metadata.parent, files, [node.text for node in tile.all("MASK_FILENAME")])
    bands = [_with_factors(band, document, scene) for band in _bands(scene, files, flags)]
    return replace(scene, bands=tuple(bands))


def _lone_tile(tile: Node, metadata: Entry, level: str) -> Scene:
    """A tile folder, as cloud mirrors hold them. Only its baseline tells the offset."""
    tile_id = tile.required("TILE_ID", "TILE_ID_2A")
    baseline = re.search(r"_N(\d\d\.\d\d)$", tile_id)
    if not baseline:
        raise RadiometryError("It names no processing baseline. Pick the product's MTD_MSIL*.xml.")
    offset = -1000 if float(baseline[1]) >= _OFFSET_FROM_BASELINE else 0
    assumed = f"assumed from baseline {baseline[1]}"
    acquired = parse_moment(tile.required("SENSING_TIME"), "SENSING_TIME")
    square = re.search(r"_T(\d\d[A-Z]{3})_", tile_id)
    scene = Scene(
        id=tile_id,
        sensor=f"Sentinel-{tile_id[1:3]} MSI",
        level=level,
        bands=(),
        metadata=metadata,
        acquired=acquired,
        acquisition=naming.acquisition(square[1], f"{acquired:%Y%m%d}") if square else "",
        sun_elevation=_mean_elevation(tile),
        warnings=(
            "This tile has no product XML, so reflectance = (DN + offset) / 10000 with an offset "
            f"of {offset} is {assumed}.",
        ),
    )
    folder = metadata.parent
    inner = [*folder.folders(), *(two for one in folder.folders() for two in one.folders())]
    files = [
        file.path[len(folder.path) :].lstrip("/")
        for one in (folder, *inner)
        for file in one.rasters()
    ]
    images = list(filter(_TILE_IMAGE.search, files))
    scale, shift = Coefficient(1e-4, assumed), Coefficient(offset * 1e-4, assumed)
    bands = _bands(scene, images, _flags(folder, files, files))
    return replace(scene, bands=tuple(replace(band, scale=scale, offset=shift) for band in bands))


def _bands(scene: Scene, files: list[str], flags: tuple[Flag, ...]) -> list[Band]:
    surface = scene.level == "L2A"
    return [
        Band(
            id=row["band"].lstrip("0"),
            label=f"B{row['band']}",
            name=row["name"],
            wavelength=float(row["wavelength"]),
            tiles=(Tile(file),) if file else (),
            stores=Quantity.SURFACE_REFLECTANCE if surface else Quantity.TOA_REFLECTANCE,
            saturation=naming.SATURATED,
            saturation_is_flag=True,
            offset_may_be_removed=True,
            flags=flags,
            other_files=tuple(one for one in _files_of(files, f"B{row['band']}") if one != file),
        )
        for row in table("sentinel2_bands")
        for file in [_finest(scene.metadata.parent, files, f"B{row['band']}")]
        if not (surface and row["name"] == "cirrus")
    ]


def _files_of(files: list[str], layer: str) -> list[str]:
    """Level 2A holds a layer at several resolutions. The finest comes first."""
    pattern = re.compile(rf"(^|[_/]){layer}(_\d0m)?\.\w+$", re.IGNORECASE)
    return sorted(filter(pattern.search, files), key=lambda file: re.findall(r"[R_](\d0)m", file))


def _finest(folder: Entry, files: list[str], layer: str) -> str:
    """The finest file of a layer that is present."""
    found = _files_of(files, layer)
    return next((file for file in found if folder.find(file)), found[0] if found else "")


def _with_factors(band: Band, document: Node, scene: Scene) -> Band:
    ids = [row["band"].lstrip("0") for row in table("sentinel2_bands")]
    index = str(ids.index(band.id))
    surface = band.stores is Quantity.SURFACE_REFLECTANCE
    key = "BOA_QUANTIFICATION_VALUE" if surface else "QUANTIFICATION_VALUE"
    key = f"L2A_{key}" if document.all(f"L2A_{key}") else key
    steps = document.positive(key)
    offset_key = "BOA_ADD_OFFSET" if surface else "RADIO_ADD_OFFSET"
    shift = _for_band(document, offset_key, index)
    if not shift and document.all(offset_key):
        return replace(band, problem=f"its {offset_key} is missing")
    scale = Coefficient(1 / steps, f"1 / {key}")
    offset = Coefficient(0.0, f"the product has no {offset_key}")
    if shift:
        offset = Coefficient(shift.value / steps, f"{offset_key} / {key}")
    band = replace(band, scale=scale, offset=offset)
    esun = _for_band(document, "SOLAR_IRRADIANCE", index)
    elevation, distance = scene.sun_elevation, scene.distance
    if surface or not (esun and distance and elevation and elevation.value > 0):
        return replace(band, esun=None if surface else esun)
    gain, bias = (
        Coefficient(
            float(
                calibration.reflectance_to_radiance(
                    term.value, esun.value, elevation.value, distance.value
                )
            ),
            f"{term.origin}, at the mean sun",
        )
        for term in (scale, offset)
    )
    return replace(band, esun=esun, gain=gain, bias=bias)


def _for_band(document: Node, key: str, index: str) -> Coefficient | None:
    for node in document.all(key):
        if index in (node.attributes.get("BAND_ID"), node.attributes.get("BANDID")):
            return Coefficient(parse_number(node.text, key), key)
    return None


def _flags(folder: Entry, images: list[str], masks: list[str]) -> tuple[Flag, ...]:
    if classes := _finest(folder, images, "SCL"):
        return tuple(
            Flag(mask, classes, 0xFF, values, short_name="SCL")
            for mask, values in _SCL_CLASSES.items()
        )
    layers = next((file for file in masks if "CLASSI" in file and not file.endswith("gml")), "")
    numbered = enumerate(_CLASSI_LAYERS if layers else (), 1)
    return tuple(Flag(mask, layers, 1, (1,), index, "MSK_CLASSI") for index, mask in numbered)


def _mean_elevation(tile: Node) -> Coefficient | None:
    zenith = tile.group("MEAN_SUN_ANGLE").coefficient("ZENITH_ANGLE")
    return Coefficient(90 - zenith.value, "90 − mean ZENITH_ANGLE") if zenith else None


def _zenith_grid(tile: Node) -> ZenithGrid | None:
    zenith, corner = tile.group("SUN_ANGLES_GRID").group("ZENITH"), tile.group("GEOPOSITION")
    rows = [node.text.split() for node in zenith.all("VALUES")]
    regular = len(rows) > 1 and len({len(row) for row in rows}) == 1 and len(rows[0]) > 1
    code = re.fullmatch(r"EPSG:\d+", tile.value("HORIZONTAL_CS_CODE"))
    if not regular or not code or any("NaN" in row for row in rows):
        return None
    return ZenithGrid(
        code[0],
        corner.number("ULX"),
        corner.number("ULY"),
        zenith.positive("COL_STEP"),
        zenith.positive("ROW_STEP"),
        tuple(tuple(parse_number(text, "A sun angle") for text in row) for row in rows),
    )
