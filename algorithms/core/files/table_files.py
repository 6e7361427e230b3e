"""The tables that a user picks, such as spectral responses, and those that jobs write."""

from __future__ import annotations

import bz2
import math
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from .. import limits
from ..common_refusals import damaged, invalid_table
from ..errors import about_file
from .file_finder import AnyPath
from .folder import Entry
from .spectra import Curve, read_curves
from .spreadsheet import to_csv
from .text import decode, printable

_OPTICAL = (0.1, 100.0)
_LARGEST_RESPONSE = 1e30


@contextmanager
def text_of(path: AnyPath) -> Iterator[str]:
    """The text of a file. An error inside the block gains the file's name."""
    with about_file(os.fspath(path)):
        data = Entry.on_disk(path).read()
        yield decode(_unpacked(data) if data.startswith(b"BZh") else data)


def curves_of(path: AnyPath) -> list[Curve]:
    with text_of(path) as text:
        return read_curves(text)


def responses_of(path: AnyPath) -> list[Curve]:
    curves = curves_of(path)
    for curve in curves:
        low, high = curve.wavelength[[0, -1]]
        if (
            low < _OPTICAL[0]
            or high > _OPTICAL[1]
            or np.abs(curve.values).max() > _LARGEST_RESPONSE
        ):
            raise invalid_table(
                f"{os.fspath(path)}: the response {curve.band} spans {low:g} to {high:g} µm and "
                f"peaks at {curve.values.max():g}.",
                f"Give it within {_OPTICAL[0]:g} to {_OPTICAL[1]:g} µm, in nm or µm, and "
                f"below {_LARGEST_RESPONSE:g}.",
            )
        if not curve.values.sum() > -10 * curve.values[curve.values < 0].sum():
            raise invalid_table(
                f"{os.fspath(path)}: the response {curve.band} is zero or largely negative.",
                "Give it on a linear scale, not a logarithmic one.",
            )
    return curves


def table_text(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """An unknown number is an empty cell."""
    return to_csv([header, *([_cell(value) for value in row] for row in rows)])


def known(value: float | None) -> float | None:
    return None if value is None or math.isnan(value) else float(value)


def _cell(value: object) -> object:
    if isinstance(value, str):
        return printable(value)
    return known(value) if isinstance(value, float) else value


def _unpacked(data: bytes) -> bytes:
    unpacker = bz2.BZ2Decompressor()
    try:
        text = unpacker.decompress(data, limits.METADATA_BYTES)
    except OSError:
        text = b""
    if not unpacker.eof:
        raise damaged("It is damaged, or unpacks past the limit for a table.")
    return text
