"""Reads any metadata file with the reader that recognises it."""

from __future__ import annotations

import numpy as np

from ..common_refusals import damaged, unsupported, wrong_metadata_file
from ..errors import RadiometryError, refusal
from ..files.document import Node
from ..files.folder import Entry
from ..files.spreadsheet import read_rows
from ..files.syntax import parse
from ..files.text import decode
from ..raster import hdf
from ..remedies import advice
from . import coefficient_table, maxar
from .scene import Scene
from .stac import item as stac
from .stac.scenes import scene_of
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
    "a DIM_*.XML, a MODIS or ASTER .hdf, a STAC item, or a CSV table with the columns band, gain "
    "and bias."
)


NOT_METADATA = "not-metadata"


def _not_metadata(cause: str, cure: str = _WHAT_TO_PICK) -> RadiometryError:
    """The file is some other program's, not a damaged one of a vendor."""
    return refusal(NOT_METADATA, cause, advice(cure))


def is_raster(file: Entry) -> bool:
    """Whether `file` begins as one of the raster formats that vendors deliver."""
    return file.tree.read(file.path, 8).startswith(_RASTER_MARKS)


def read_file(file: Entry) -> tuple[Scene, bool]:
    """What one file says by itself, and whether it is a STAC item."""
    try:
        with np.errstate(over="raise", divide="raise"):
            return _read(file)
    except ArithmeticError as error:
        raise damaged("Its numbers are out of range.") from error


def _read(file: Entry) -> tuple[Scene, bool]:
    if is_raster(file):
        raise wrong_metadata_file("It is a raster, not a metadata file.", _WHAT_TO_PICK)
    if hdf.is_hdf(file):
        return _read_hdf(file), False
    text = decode(file.read())
    if not text:
        raise damaged("The file is empty.")
    if maxar.is_another_vendors_imd(file.name, text):
        raise _not_metadata("It is the note that GDAL leaves beside a copy.")
    for mark, what in _REFUSED_BY_NAME.items():
        if mark in text[:200]:
            raise unsupported(f"It is {what}, which is not supported.", _WHAT_TO_PICK)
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
    raise _not_metadata("It is not metadata of a supported product.")


def _read_hdf(file: Entry) -> Scene:
    document = hdf.read_contents(file)
    for reader in READERS:
        if reader.NAMING.container and reader.recognises(document):
            scene: Scene = reader.read(document, file)
            return scene
    product = document.value("SHORTNAME")
    raise unsupported(
        f"It holds {f'the product {product}' if product else 'no known product'}, and of HDF files "
        "only ASTER L1T and the grids of MODIS MOD09, MOD11, MOD13 and MCD43A4 are supported.",
        "Pick one of those.",
    )


def _only_item(document: Node, file: Entry) -> stac.Item:
    features = stac.features_in(document)
    if len(features) != 1:
        raise _not_metadata(
            f"It is a STAC catalogue, collection or search result, with {len(features)} items in "
            "it.",
            "Save one item as a file of its own, and pick that.",
        )
    item = stac.read_item(features[0], file)
    if not item.rasters or item.text("sar:instrument_mode"):
        raise _not_metadata(
            "It is a STAC item with no optical GeoTIFF or JPEG 2000 among its assets.",
            "Pick the item of an optical scene.",
        )
    return item
