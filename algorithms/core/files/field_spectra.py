"""Field spectra of named targets, in the layouts that spectrometers' programs export."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import groupby
from operator import itemgetter
from statistics import fmean

from .spectra import WAVELENGTH_COLUMNS, Curve, Points, columns_of_numbers, curves_from, read_curves
from .spreadsheet import Row, read_rows
from .text import parse_number

_NAME_COLUMNS = (
    "target",
    "name",
    "sample",
    "sample_name",
    "spectrum",
    "label",
    "panel",
    "band",
    "id",
)
_VALUE_COLUMN = re.compile(r"refl\w*|value")
# 350, X350, 350 nm or 1 000
_WAVELENGTH_TITLE = re.compile(r"[a-z]{0,2}_?(\d_\d{3}|\d+([.,]\d+)?(e[+-]?\d+)?)_?(nm|um|µm)?")
_THOUSANDS = re.compile(r"\d[_.,]\d{3}")
_ENVI_COLUMN = re.compile(r"(?m)^\s*Column \d+: *(.*?)(~~.*)?$")
_BEFORE_WAVELENGTHS = re.compile(r'(?m)^[^\d\n,;\t]*(?=([,;\t]"?X?\d{3,4}"?){3})')
_ABOVE_NUMBERS = re.compile(r'(?m)^[^\d\n,;\t]*(?=[,;\t].*\n"?\d)')
_NAMES_NO_TARGET = re.compile(r"(refl[a-z]*|value|)[^a-z]*")
_NO_VALUE = ("", "NA", "NAN", "N/A", "#N/A", "NULL", "-")
_DELETED_FROM = 9999  # libraries mark a channel with −9999 or −1.23e34


def read_spectra(text: str) -> list[Curve]:
    """Each has its target's name as `band`."""
    text = _without_envi_header(text)
    for column in WAVELENGTH_COLUMNS:
        if rows := read_rows(text, [column], keeps_brackets=True):
            return curves_from(_by_wavelength(rows, column))
    for column in _NAME_COLUMNS:
        if rows := read_rows(text, [column], keeps_brackets=True):
            return curves_from(_by_target(rows, column))
    if rows := _retitled(text, _BEFORE_WAVELENGTHS, "name"):
        return curves_from(_by_target(rows, "name"))
    if rows := _retitled(text, _ABOVE_NUMBERS, "wavelength"):
        first = [row.text("wavelength") for row in rows[:3]]
        counts_rows = first in (["0", "1", "2"], ["1", "2", "3"])  # as R and pandas write them
        return curves_from(_by_wavelength(rows, rows[0].columns[counts_rows]))
    return read_curves(text)


def _retitled(text: str, first_title: re.Pattern[str], title: str) -> list[Row] | None:
    """For a table whose first title is blank, or in another language."""
    return read_rows(first_title.sub(title, text, count=1), [title], keeps_brackets=True)


def only_reflectance(spectra: Sequence[Curve]) -> Curve | None:
    """That of a file of one target, which need not name it."""
    unnamed = [one for one in spectra if _NAMES_NO_TARGET.fullmatch(one.band)]
    return unnamed[0] if len(unnamed) == 1 else None


def spectrum_called(spectra: Sequence[Curve], name: str) -> Curve | None:
    """A title may add a unit in brackets, or be the name of the spectrometer's file."""
    for ending in ("", r"[(\[].*", r"\.[a-z]{2}.*"):
        titles = (re.sub(ending, "", spectrum.band.lower()) for spectrum in spectra)
        found = [one for one, title in zip(spectra, titles) if _key(title) == _key(name)]
        if len(found) == 1:
            return found[0]
    return None


def _key(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.lower())


def _without_envi_header(text: str) -> str:
    """ENVI's plots name each column in a line of its own."""
    columns = list(_ENVI_COLUMN.finditer(text[:100_000]))
    if len(columns) < 2:
        return text
    titles = ["wavelength", *(column[1] for column in columns[1:])]
    rows = (line.split() for line in text[columns[-1].end() :].splitlines())
    return "\n".join("\t".join(cells) for cells in (titles, *rows))


def _by_wavelength(rows: Sequence[Row], wavelength: str) -> Points:
    """A column for each target, or one of values beside one of names."""
    columns = [name for name in rows[0].columns if name not in (wavelength, "")]
    numbers = columns_of_numbers(rows, columns)
    repeats = len({row.text(wavelength) for row in rows}) <= len(rows) / 2
    namings = (one for one in _NAME_COLUMNS if one in columns and (repeats or one not in numbers))
    naming, columns = next(namings, ""), numbers
    of_values = [name for name in columns if _VALUE_COLUMN.match(name)]
    if naming and len(of_values) == 1:
        columns = of_values
    points: Points = {}
    for row in rows:
        for column in columns:
            if column != naming and (value := _value(row, column)) is not None:
                pair = row.required(wavelength), value
                points.setdefault(row.text(naming) if naming else column, []).append(pair)
    return _averaged(points) if naming else points


def _by_target(rows: Sequence[Row], naming: str) -> Points:
    """A row for each target, under a header of wavelengths."""
    wavelengths = _wavelengths_in(rows[0].columns)
    points: Points = {}
    for row in rows:
        for column, wavelength in wavelengths.items():
            if (value := _value(row, column)) is not None:
                points.setdefault(row.text(naming), []).append((wavelength, value))
    return _averaged(points)


def _wavelengths_in(columns: Sequence[str]) -> dict[str, float]:
    """Beside 950, the title 1,000 or 1.000 is a thousand nanometres."""
    numbers = {title[0]: title[1] for title in map(_WAVELENGTH_TITLE.fullmatch, columns) if title}
    in_nanometres = any(re.match(r"\d{3}|\d_", number) for number in numbers.values())
    for title, number in numbers.items():
        if in_nanometres and _THOUSANDS.fullmatch(number):
            numbers[title] = number[0] + number[2:]
    return {title: parse_number(number, "A wavelength") for title, number in numbers.items()}


def _averaged(points: Points) -> Points:
    """A target is usually scanned several times."""

    def means(pairs: list[tuple[float, float]]) -> list[tuple[float, float]]:
        scans = groupby(sorted(pairs), key=itemgetter(0))
        return [(at, fmean(value for _, value in same)) for at, same in scans]

    return {name: means(pairs) for name, pairs in points.items()}


def _value(row: Row, column: str) -> float | None:
    value = None if row.text(column).upper() in _NO_VALUE else row.number(column)
    return None if value is None or value <= -_DELETED_FROM else value
