"""Writes the laboratory's tables."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence

from ...files.places import AnyPath
from ...files.spreadsheet import to_csv
from ...raster.output.staging import Staging
from ...raster.tags import printable


def write_table(
    staging: Staging, path: AnyPath, header: Sequence[str], rows: Sequence[Sequence[object]]
) -> None:
    staging.write_text(os.fspath(path), table_text(header, rows))


def table_text(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """An unknown number is an empty cell."""
    return to_csv([header, *([_cell(value) for value in row] for row in rows)])


def known(value: float | None) -> float | None:
    return None if value is None or math.isnan(value) else float(value)


def _cell(value: object) -> object:
    if isinstance(value, str):
        return printable(value)
    return known(value) if isinstance(value, float) else value
