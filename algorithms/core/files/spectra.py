"""Spectral responses and spectra, as CSV or as the plain columns that agencies publish."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .. import limits
from ..calibration import Array
from ..common_refusals import invalid_table, past_limit
from .spreadsheet import Row, read_rows
from .text import parse_number, quote

WAVELENGTH_COLUMNS = (
    *("wavelength", "wavelength_nm", "wavelength_um", "wavelength_µm"),
    *("wl", "sr_wl", "wave", "lambda", "wavelengths", "wvl"),
)
_NOT_A_BAND = re.compile(r"(^|_)(std|std?dev|sd|sigma|error|uncertainty|notes?|comments?)($|_)")
_VALUE_COLUMN = re.compile(r"(^|_)(response|rsr|srf|value)($|_)")
_BAND_COLUMN = re.compile(r"(b|band_?)?\d+a?|blue|green|red|nir|swir\d?|pan")
# BAND 4, Band-61, Band P or Band RedEdge1, but not "band average".
_BAND_TITLE = re.compile(
    r"(?<![a-z_])band[ _-]?"
    r"(\d\w*|[a-z]\w{0,2}\b|(?:coastal|blue|green|yellow|red[_-]?edge|nir|swir)\w*)",
    re.IGNORECASE,
)
_STARTS_AS_NUMBER = re.compile(r'"?[+-]?[.,]?\d')
_NANOMETRES_FROM = 50
Points = dict[str, list[tuple[float, float]]]


@dataclass(frozen=True)
class Curve:
    """Values at ascending wavelengths, in µm."""

    band: str  # empty where the file has one curve and does not name it
    wavelength: Array
    values: Array


def read_curves(text: str) -> list[Curve]:
    for column in WAVELENGTH_COLUMNS:
        rows = read_rows(text, [column])
        if rows:
            points = _from_table(rows, column)
            break
    else:
        points = _from_columns(text)
    return curves_from(points)


def curves_from(points: Points) -> list[Curve]:
    if not points:
        raise invalid_table(
            "It holds no rows of a wavelength and a value.",
            "Give each wavelength a row, with its value.",
        )
    if len(points) > limits.TABLE_BANDS:
        raise past_limit(f"It is past the limit of {limits.TABLE_BANDS:,} bands.")
    return [_curve(band, np.array(pairs)) for band, pairs in points.items()]


def columns_of_numbers(rows: Sequence[Row], columns: Sequence[str]) -> list[str]:
    """Those that are no remarks."""
    return [
        name for name in columns if any(_STARTS_AS_NUMBER.match(row.text(name)) for row in rows)
    ]


def _from_table(rows: list[Row], wavelength: str) -> Points:
    names = dict.fromkeys(name for row in rows for name in row.cells)
    columns = columns_of_numbers(
        rows, [one for one in names if one not in (wavelength, "band", "")]
    )
    bands = _bands_of(columns)
    if "band" in names and len(bands) > 1:
        bands = {name: "" for name in bands if _VALUE_COLUMN.search(name)}
        if len(bands) != 1:
            raise invalid_table("It has several columns of values.", "Call one of them `response`.")
    points: Points = {}
    for row in rows:
        for column, band in bands.items():
            if (value := row.number(column)) is not None:
                pair = row.required(wavelength), value
                points.setdefault(row.text("band") or band, []).append(pair)
    return points


def _bands_of(columns: list[str]) -> dict[str, str]:
    """The band of each column of values. A lone one has none, unless it is named like one."""
    kept = [name for name in columns if not _NOT_A_BAND.search(name)]
    return {name: name.upper() if kept[1:] or _BAND_COLUMN.fullmatch(name) else "" for name in kept}


def _from_columns(text: str) -> Points:
    if text.count("\n") + text.count(",") > limits.METADATA_ENTRIES:
        raise past_limit(f"It is past the limit of {limits.METADATA_ENTRIES:,} entries.")
    points: Points = {}
    band, heading, bands = "", list[str](), dict[str, str]()
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        where = f"Line {number}"
        if not _STARTS_AS_NUMBER.match(line):
            if names := _heading(line):
                heading, bands = names, _bands_of(names)
            band = _title(line) or band
            continue
        wavelength, *values = _cells(line.partition("#")[0], where)
        if band or (len(values) == 1 and len(heading) != 1):
            named = {band: values[0]}  # agencies put its uncertainty after a band's response
        elif len(heading) == len(values):
            cells = dict(zip(heading, values))
            named = {own: cells[column] for column, own in bands.items()}
        else:
            raise invalid_table(
                f"{where} has {len(values)} values, and no heading says whose they are.",
                "Call the one of wavelengths `wavelength`, and each other column by its band.",
            )
        for own, value in named.items():
            pair = parse_number(wavelength, where), parse_number(value, where)
            points.setdefault(own, []).append(pair)
    return points


def _heading(line: str) -> list[str]:
    """The names after `wavelength`, in a line such as `# wavelength (nm) B1 B2`."""
    plain = re.sub(r"\([^()]*\)|\[[^][]*\]", " ", line[:10_000].lower())
    first, *names = re.findall(r"\w+", re.sub(r"\bband +", "b", plain)) or [""]
    return names if first in (*WAVELENGTH_COLUMNS, "nm", "um", "µm") else []


def _title(line: str) -> str:
    """The band that a line such as `BAND 4` starts."""
    found = _BAND_TITLE.findall(line[:200])
    return found[0] if len(found) == 1 and not re.search(r"(?i)band rsr", line) else ""


def _cells(line: str, where: str) -> list[str]:
    cells = [cell.rstrip(",") for cell in re.split(r"[;\s]+", line.replace('"', " ").strip())]
    cells = [cell for cell in cells if cell]
    cells = cells if len(cells) > 1 else line.rstrip(",").split(",")
    if len(cells) < 2:
        raise invalid_table(
            f"{where} is {quote(line)}, not a wavelength and a value.",
            "Correct that line, or remove it.",
        )
    return cells


def _curve(band: str, pairs: Array) -> Curve:
    pairs = pairs[::-1] if pairs[0, 0] > pairs[-1, 0] else pairs
    wavelength, values = pairs.T
    if wavelength[0] <= 0 or wavelength[0] == wavelength[-1] or (np.diff(wavelength) < 0).any():
        raise invalid_table(
            f"The wavelengths{band and ' of band ' + quote(band)} must be two or more, above 0 "
            "and in order.",
            "Name several bands in a `band` column.",
        )
    return Curve(
        band, wavelength / 1000 if np.median(wavelength) > _NANOMETRES_FROM else wavelength, values
    )
