"""Sentinel-2 Levels 1C and 2A, whose pixels are reflectance already."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace

from ... import calibration
from ...coefficient import Coefficient
from ...common_refusals import unsupported, wrong_metadata_file
from ...errors import RadiometryError
from ...files.document import Node
from ...files.folder import Entry
from ...files.syntax import parse_file
from ...files.text import parse_moment, parse_number
from ...quantity import Quantity
from ..band import Band, Flag, Mask, Tile
from ..published import table
from ..quality_layouts import SCL
from ..scene import Scene
from . import naming
from .angles import mean_angles, mean_elevation, zenith_grid
from .bands import (
    assumption_of,
    distance_of,
    offset_may_be_gone,
    published_bands,
    with_factors_of,
)

NAMING = naming.NAMING
_ROOT = re.compile(r"LEVEL-(1C|2AP?)_(USER_PRODUCT|TILE_ID)")
# Beside these lie masks such as qi/DETFOO_B04.jp2, and users' clips.
_TILE_IMAGE = re.compile(r"(?i)(^|/)((L2A_)?T\w{5}_\d{8}T\d{6}_)?(B\d[\dA]|SCL)(_\d0m)?\.\w+$")
_CLASSI_LAYERS = (Mask.CLOUD, Mask.CIRRUS, Mask.SNOW)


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
    if product := _other_half(metadata, "PRODUCT", _tile_id(document)):
        return _product(*product, level)
    return _lone_tile(document, metadata, level)


def _other_half(metadata: Entry, kind: str, tile_id: str) -> tuple[Node, Entry] | None:
    """Catalogues put the XML of a product and that of its tile side by side, under any names.

    `kind` is the end of the root element of the one that is looked for.
    """
    for file in metadata.parent.files() if tile_id else ():
        if file == metadata or not re.fullmatch(naming.XML_NAMES, file.name, re.IGNORECASE):
            continue
        with suppress(RadiometryError):  # the folder's listing reports a damaged one
            document = parse_file(file)
            is_wanted = recognises(document) and document.children[0].name.endswith(kind)
            if is_wanted and _tile_id(document) == tile_id:
                return document, file
    return None


def _tile_id(document: Node) -> str:
    declared = document.group("GRANULE").attributes.get("GRANULEIDENTIFIER")
    return declared or document.value("TILE_ID", "TILE_ID_2A")


def _product(document: Node, metadata: Entry, level: str) -> Scene:
    images = [node.text for name in ("IMAGE_FILE", "IMAGE_FILE_2A") for node in document.all(name)]
    granules = {"/".join(image.split("/")[:2]) for image in images}
    if len(granules) != 1:
        raise unsupported(
            "It is in Sentinel-2's multi-granule format from before December 2016, which is not "
            "supported.",
            "Download the reprocessed single-tile product.",
        )
    tile_name = f"{granules.pop()}/MTD_TL.xml"
    tile_file = metadata.parent.find(tile_name)
    tile = parse_file(tile_file) if tile_file else Node("")
    in_tile_folder: list[str] = []
    if beside := _other_half(metadata, "TILE_ID", _tile_id(document)):
        tile, tile_name = beside[0], beside[1].name
        in_tile_folder = _rasters_of_tile_folder(metadata.parent)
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
        sun_elevation=mean_elevation(tile),
        angles=mean_angles(tile),
        stated_distance=distance_of(factor),
        cloud_cover=document.if_readable("Cloud_Coverage_Assessment"),
        footprint=tuple(zip(corners[1::2], corners[0::2])),
        zenith_grid=zenith_grid(tile),
        sidecars=(tile_name,),
    )
    files = [*(f"{image}.jp2" for image in images), *filter(_TILE_IMAGE.search, in_tile_folder)]
    masks = [*in_tile_folder, *(node.text for node in tile.all("MASK_FILENAME"))]
    flags = _flags(scene, files, masks)
    bands = [_with_factors(band, document, scene) for band in _bands(scene, files, flags)]
    return _with_offset_warning(replace(scene, bands=tuple(bands)), tile_name)


def _lone_tile(tile: Node, metadata: Entry, level: str) -> Scene:
    """A tile folder, as cloud mirrors hold them. Only its baseline tells the offset."""
    tile_id = tile.required("TILE_ID", "TILE_ID_2A")
    baseline = re.search(r"_N(\d\d\.\d\d)$", tile_id)
    if not baseline:
        raise wrong_metadata_file(
            "It names no processing baseline.", "Pick the product's MTD_MSIL*.xml."
        )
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
        sun_elevation=mean_elevation(tile),
        angles=mean_angles(tile),
        cloud_cover=tile.if_readable("CLOUDY_PIXEL_PERCENTAGE"),
    )
    files = _rasters_of_tile_folder(metadata.parent)
    images = list(filter(_TILE_IMAGE.search, files))
    bands = (
        with_factors_of(baseline[1], band)
        for band in _bands(scene, images, _flags(scene, files, files))
    )
    assumption = assumption_of(baseline[1], "This tile has no product XML")
    return _with_offset_warning(
        replace(scene, bands=tuple(bands)).assuming(assumption), metadata.name
    )


def _with_offset_warning(scene: Scene, tile_name: str) -> Scene:
    has_offset = any(band.has_removable_offset for band in scene.bands)
    if not has_offset or not tile_name.lower().endswith("granule_metadata.xml"):
        return scene
    return scene.with_offset_warning(
        offset_may_be_gone(
            f"{tile_name} is named as by Earth Search, whose sentinel-2-l2a collection has the "
            "offset taken out of its pixels, and no STAC item is there to tell."
        )
    )


def _rasters_of_tile_folder(folder: Entry) -> list[str]:
    inner = [*folder.folders(), *(two for one in folder.folders() for two in one.folders())]
    return [
        file.path[len(folder.path) :].lstrip("/")
        for one in (folder, *inner)
        for file in one.rasters()
    ]


def _bands(scene: Scene, files: list[str], flags: tuple[Flag, ...]) -> list[Band]:
    bands = []
    for band in published_bands(scene.level):
        file = _finest(scene.metadata.parent, files, band.label)
        others = tuple(other for other in _files_of(files, band.label) if other != file)
        tiles = (Tile(file),) if file else ()
        bands.append(replace(band, tiles=tiles, flags=flags, other_files=others))
    return bands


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


def _flags(scene: Scene, images: list[str], masks: list[str]) -> tuple[Flag, ...]:
    if scene.level == "L2A":
        return SCL.flags(_finest(scene.metadata.parent, images, "SCL") or "SCL.jp2")
    layers = next((file for file in masks if "CLASSI" in file and not file.endswith("gml")), "")
    numbered = enumerate(_CLASSI_LAYERS if layers else (), 1)
    return tuple(Flag(mask, layers, 1, (1,), index, "MSK_CLASSI") for index, mask in numbered)
