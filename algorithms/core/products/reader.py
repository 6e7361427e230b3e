"""Reads any metadata file with the reader that recognises it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..errors import RadiometryError
from ..files.document import Node
from ..files.folder import Entry
from ..files.spreadsheet import read_rows
from ..files.syntax import parse
from ..files.text import decode
from . import coefficient_table, conventions, maxar
from .scene import Scene
from .stac import item as stac
from .stac.bands import counterpart
from .stac.joining import are_one_product, joined
from .stac.scenes import require_usable, scene_of
from .vendors import READERS

_RASTER_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+", b"\0\0\0\x0cjP", b"NITF", b"EHFA")
_REFUSED_BY_NAME = {
    "REQ ID =": "a Landsat FAST-format header",
    "NDF_REVISION": "a Landsat NLAPS (NDF) header",
    "<espa_metadata": "an ESPA order description",
    "PK\x03\x04": "a workbook or a zip under another name",
    "GROUP = FILE_HEADER": "a Landsat angle coefficient (ANG) file",
}
_WHAT_TO_PICK = (
    "Pick a Landsat MTL, a Sentinel-2 MTD_MSIL*.xml, a Maxar .IMD, a PlanetScope *_metadata.xml, "
    "a DIM_*.XML, a STAC item, or a CSV table with the columns band, gain and bias."
)


class NotMetadata(RadiometryError):
    """The file is some other program's, not a damaged one of a vendor."""


def plainest_first(files: list[Entry]) -> list[Entry]:
    """Of a product's metadata in several formats, the text is the quickest to read."""
    return sorted(files, key=lambda file: not file.name.lower().endswith((".txt", ".imd")))


def is_raster(file: Entry) -> bool:
    """Whether `file` begins as one of the raster formats that vendors deliver."""
    return file.store.read(file.path, 8).startswith(_RASTER_MARKS)


def read_metadata(file: Entry) -> Scene:
    """The scene that a metadata file describes."""
    try:
        with np.errstate(over="raise", divide="raise"):
            return _with_its_neighbours(file)
    except RadiometryError as error:
        raise type(error)(f"{file}: {error}") from error
    except ArithmeticError as error:
        raise RadiometryError(f"{file}: Its numbers are out of range. {_WHAT_TO_PICK}") from error


def is_another_programs(file: Entry) -> bool:
    """Whether a file with a name that metadata can have is plainly not metadata."""
    return _is_named_as_item(file) and not stac.may_be_item(file)


def _with_its_neighbours(file: Entry) -> Scene:
    """A STAC item and the vendor's metadata beside it are one scene, whichever is picked."""
    picked, is_item = _read(file)
    if not is_item:
        return _with_items(picked)
    for other in _metadata_beside(picked, items=False):
        if are_one_product(other, picked):
            scene = _with_items(other)
            return scene if file.name.lower().endswith(stac.ENDINGS) else joined(scene, picked)
    return require_usable(_with_namesakes(picked))


def _with_items(scene: Scene) -> Scene:
    for item in () if scene.is_table else _metadata_beside(scene, items=True):
        if are_one_product(scene, item):
            scene = joined(scene, item)
    return scene


def _with_namesakes(item: Scene) -> Scene:
    """USGS once gave its items of reflectance and of temperature the same id."""
    for other in _metadata_beside(item, items=True, start=item.id):
        more = [band for band in other.bands if not counterpart(band, item.bands)]
        if other.id == item.id and more:
            item = replace(
                item,
                bands=(*item.bands, *more),
                sidecars=(*item.sidecars, other.metadata.name),
                addresses={**item.addresses, **other.addresses},
            )
    return item


def _metadata_beside(scene: Scene, items: bool, start: str = "") -> Iterator[Scene]:
    """The items, or the vendors' metadata, that by their names could be of the same product."""
    ours = conventions.acquisition_of(scene)
    for file in plainest_first(scene.metadata.parent.files(stac.ENDINGS if items else "")):
        if file == scene.metadata or not file.name.startswith(start):
            continue
        if not conventions.is_metadata_name(file.name) or items != _is_named_as_item(file):
            continue
        theirs = conventions.acquisition_in(file.name)
        if (ours and theirs not in ("", ours)) or is_another_programs(file):
            continue
        with suppress(RadiometryError):  # the folder's listing reports a damaged one
            other, is_item = _read(file)
            if is_item == items:
                yield other


def _is_named_as_item(file: Entry) -> bool:
    is_json = file.name.lower().endswith(stac.ENDINGS)
    return is_json and conventions.is_shared_metadata_name(file.name)


def _read(file: Entry) -> tuple[Scene, bool]:
    """What one file says by itself, and whether it is a STAC item."""
    if is_raster(file):
        raise RadiometryError(f"It is a raster, not a metadata file. {_WHAT_TO_PICK}")
    text = decode(file.read())
    if not text:
        raise RadiometryError("The file is empty. Download it again.")
    if maxar.is_another_vendors_imd(file.name, text):
        raise NotMetadata(f"It is the note that GDAL leaves beside a copy. {_WHAT_TO_PICK}")
    for mark, what in _REFUSED_BY_NAME.items():
        if mark in text[:200]:
            raise RadiometryError(f"It is {what}, which is not supported. {_WHAT_TO_PICK}")
    document = parse(text)
    if document and (document.member("stac_version").text or stac.features_in(document)):
        return scene_of(_only_item(document, file)), True
    for reader in READERS:
        if document and reader.recognises(document):
            return reader.read(document, file), False
    if not document and (
        rows := read_rows(text, coefficient_table.COLUMNS, coefficient_table.NUMBERS)
    ):
        return coefficient_table.read(rows, file), False
    raise NotMetadata(f"It is not metadata of a supported product. {_WHAT_TO_PICK}")


def _only_item(document: Node, file: Entry) -> stac.Item:
    features = stac.features_in(document)
    if len(features) != 1:
        raise NotMetadata(
            f"It is a STAC catalogue, collection or search result, with {len(features)} items in "
            "it. Save one item as a file of its own, and pick that."
        )
    item = stac.read_item(features[0], file)
    if not item.rasters or item.text("sar:instrument_mode"):
        raise NotMetadata(
            "It is a STAC item with no optical GeoTIFF or JPEG 2000 among its assets. Pick the "
            "item of an optical scene."
        )
    return item
