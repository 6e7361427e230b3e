"""CSV as a spreadsheet saves it in any locale."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from .. import limits
from ..common_refusals import from_newer_release, invalid_table, past_limit
from .text import ambiguous_number, might_group_thousands, parse_number, quote
from .units import is_unit

FORMAT_COLUMN = "radiometry_format"
FORMAT_VERSION = "1"
_DELIMITERS = (",", ";", "\t", "|")
_HEADER_WITHIN_LINES = 50
_LONGEST_HEADER = 100_000
_WITH_DECIMALS = re.compile(r"[+−-]?[\d .,']*([.,])\d+([eE][+-]?\d+)?")
_COMMENT = re.compile(r"#(?![A-Z/\d]+[!?]|N/A|NV$|#+$)")  # but not #REF! and its kind
_PREFIXES = {"mw": -3, "[uµμ]w": -6, "cm": 4, "nm": 3}  # powers of ten
_NO_UNIT = ("", "-", "–", "1")
_NUMBER_FIRST = re.compile(r"[+−-]?[.,]?\d(?!/)")  # as in 0.66 um, but not 1/DN
_FORMULA_START = ("=", "+", "-", "@")


@dataclass(frozen=True)
class Row:
    line: int
    cells: dict[str, str]
    decimal_marks: frozenset[str]  # those that the table is seen to use
    usual_mark: str  # the one that goes with its delimiter
    units: Mapping[str, str]  # by column, as its title or a row of units gives them

    @property
    def columns(self) -> list[str]:
        return list(self.units)

    def text(self, column: str) -> str:
        cell = self.cells.get(column, "")
        return cell[1:] if cell[:1] == "'" and cell[1:2] in _FORMULA_START else cell

    def number(self, column: str) -> float | None:
        text, what = self.text(column), f"{column} in line {self.line}"
        if not text:
            return None
        mark = "," if "," in text else "."
        if might_group_thousands(text) and mark not in self.decimal_marks:
            if self.decimal_marks:
                return parse_number(text.replace(mark, ""), what)
            if mark != self.usual_mark:
                raise ambiguous_number(
                    what,
                    text,
                    "Save the table without thousands separators, or give this number another "
                    "decimal place.",
                )
        return parse_number(text, what)

    def required(self, column: str) -> float:
        number = self.number(column)
        if number is None:
            raise invalid_table(f"{column} in line {self.line} is empty.", "Fill it in.")
        return number


def read_rows(
    text: str, needed: Sequence[str], numeric: Sequence[str] = (), keeps_brackets: bool = False
) -> list[Row] | None:
    """The rows under the first header that has the `needed` columns, or None if none has.

    The `numeric` columns, or else all, tell the decimal mark. With `keeps_brackets`, the other
    columns are called by their whole titles, as "Panel (5%)" and "Panel (50%)" must be.
    """
    lines = list(islice(io.StringIO(text), _HEADER_WITHIN_LINES))
    for number, line in enumerate(lines):
        # A header can list thousands of wavelengths, and a line of values is not worth splitting.
        start = line[:_LONGEST_HEADER] if needed[0][:2] in line[:_LONGEST_HEADER].lower() else ""
        for delimiter in _DELIMITERS:
            titles = [cell for _, cells in _records(start, delimiter) for cell in cells]
            header = list(map(_column, titles))
            if len(header) > 1 and set(needed) <= set(header):
                if keeps_brackets:
                    header = [
                        name if name in needed else "_".join(title.lower().split())
                        for name, title in zip(header, titles)
                    ]
                units = {name: _unit(title) for name, title in zip(header, titles)}
                body = text[sum(map(len, lines[: number + 1])) :]
                rows = _rows(body, number + 1, header, delimiter, numeric or header, units)
                _check_prefixes({name: rows[0].units.get(name, "") for name in numeric})
                return rows
    return None


def to_csv(rows: Sequence[Sequence[object]]) -> str:
    """A table in which no text can run as a spreadsheet's formula."""
    stream = io.StringIO()
    writer = csv.writer(stream)
    for row in rows:
        writer.writerow(
            f"'{cell}"
            if isinstance(cell, str) and cell.lstrip().startswith(_FORMULA_START)
            else cell
            for cell in row
        )
    text = stream.getvalue()
    # Without a byte-order mark, Excel reads UTF-8 as the local code page.
    return text if text.isascii() else f"\ufeff{text}"


def _column(cell: str) -> str:
    """`Sun elevation (deg)` is `sun_elevation`."""
    return "_".join(re.split(r"[(\[]", cell.lower())[0].replace("-", " ").split())


def _unit(title: str) -> str:
    """What follows the first bracket."""
    return "".join(re.split(r"[(\[]", title, maxsplit=1)[1:]).rstrip(")] ")


def _check_prefixes(units: Mapping[str, str]) -> None:
    """Refuse a stated unit that is not ours. mW/(m² nm) is the same as W/(m² µm)."""
    changes = []
    for column, stated in units.items():
        unit = re.sub(r"\d{3} ?nm", "", stated.lower())  # a wavelength, as in "at 550 nm"
        power = sum(power for prefix, power in _PREFIXES.items() if re.search(prefix, unit))
        if power and "w" in unit:
            changes.append(f"{column} by {10.0**power:g}")
    if changes:
        raise invalid_table(
            "Its numbers must be in W, m² and µm.",
            f"Multiply {' and '.join(changes)}, and change the units to match.",
        )


def _is_row_of_units(
    cells: list[str], below: list[str], header: list[str], numeric: Sequence[str]
) -> bool:
    """Its cells above numbers hold units, or the marks that stand for none."""
    marks = (
        cell.strip("()[] ")
        for name, cell, value in zip(header, cells, below)
        if name in numeric and _NUMBER_FIRST.match(value)
    )
    units = [cell for cell in marks if cell not in _NO_UNIT]
    return bool(units) and all(is_unit(cell) and not _NUMBER_FIRST.match(cell) for cell in units)


def _records(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(
        io.StringIO(text.replace("\0", "")), delimiter=delimiter, skipinitialspace=True
    )
    try:
        for cells in reader:
            yield reader.line_num, [cell.strip() for cell in cells]
    except csv.Error as error:
        raise invalid_table(
            f"Line {reader.line_num} is not CSV: {error}.", "Save the table as CSV again."
        ) from None


def _rows(
    body: str,
    above: int,
    header: list[str],
    delimiter: str,
    numeric: Sequence[str],
    units: Mapping[str, str],
) -> list[Row]:
    if twice := [name for name, count in Counter(header).items() if name and count > 1]:
        raise invalid_table(f"It has two columns called {quote(twice[0])}.", "Remove one.")
    if body.count("\n") + body.count(delimiter) > limits.METADATA_ENTRIES:
        raise past_limit(f"It is past the limit of {limits.METADATA_ENTRIES:,} entries.")
    records = [
        (above + line, cells)
        for line, cells in _records(body, delimiter)
        if any(cells) and not _COMMENT.match(cells[0]) and list(map(_column, cells)) != header
    ]
    if len(records) > 1 and _is_row_of_units(records[0][1], records[1][1], header, numeric):
        under = zip(header, records.pop(0)[1])
        units = {**units, **{name: f"{units[name]} {unit}".strip() for name, unit in under}}
    named = max(position for position, name in enumerate(header, 1) if name)
    for line, cells in records:
        if any(cells[len(header) :]) or (delimiter == "," and any(cells[named:])):
            raise invalid_table(
                f"Line {line} has more cells than the header.",
                "Where numbers have decimal commas, separate the cells with semicolons.",
            )
    telling = set(numeric)
    marks = frozenset(
        match[1]
        for _, cells in records
        for name, cell in zip(header, cells)
        if name in telling and len(cell) < 40 and not might_group_thousands(cell)
        if (match := _WITH_DECIMALS.fullmatch(cell)) and cell.count(match[1]) == 1
    )
    usual = "," if delimiter == ";" else "."
    rows = [Row(line, dict(zip(header, cells)), marks, usual, units) for line, cells in records]
    if not rows:
        raise invalid_table("It has a header but no rows.", "Add a row of numbers.")
    if any(row.number(FORMAT_COLUMN) not in (None, float(FORMAT_VERSION)) for row in rows):
        raise from_newer_release("It is a table from a newer Radiometry.")
    return rows
