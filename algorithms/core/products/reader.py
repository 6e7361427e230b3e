"""Reads any metadata file with the reader that recognises it."""

from __future__ import annotations

import numpy as np

from ..errors import RadiometryError
from ..files.folder import Entry
from ..files.spreadsheet import read_rows
from ..files.syntax import parse
from ..files.text import decode
from . import coefficient_table, maxar
from .scene import Scene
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
    "a DIM_*.XML, or a CSV table with the columns band, gain and bias."
)


class NotMetadata(RadiometryError):
    """The file is some other program's, not a damaged one of a vendor."""


def is_raster(file: Entry) -> bool:
    """Whether `file` begins as one of the raster formats that vendors deliver."""
    return file.store.read(file.path, 8).startswith(_RASTER_MARKS)


def read_metadata(file: Entry) -> Scene:
    """The scene that a metadata file describes."""
    try:
        with np.errstate(over="raise", divide="raise"):
            return _read(file)
    except RadiometryError as error:
        raise type(error)(f"{file}: {error}") from error
    except ArithmeticError as error:
        raise RadiometryError(f"{file}: Its numbers are out of range. {_WHAT_TO_PICK}") from error


def _read(file: Entry) -> Scene:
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
    for reader in READERS:
        if document and reader.recognises(document):
            scene: Scene = reader.read(document, file)
            return scene
    if not document and (
        rows := read_rows(text, coefficient_table.COLUMNS, coefficient_table.NUMBERS)
    ):
        return coefficient_table.read(rows, file)
    raise NotMetadata(f"It is not metadata of a supported product. {_WHAT_TO_PICK}")
