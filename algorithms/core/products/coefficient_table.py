"""Any other sensor: a CSV table with a row for each band. See help/tables.md."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

from .. import limits
from ..coefficient import Coefficient
from ..common_refusals import invalid_table, past_limit
from ..files import units
from ..files.folder import Entry
from ..files.spreadsheet import Row
from ..files.text import has_time_of_day, parse_moment, quote
from ..messages import Message, warning
from ..remedies import advice
from .band import THERMAL_FROM, Band, band_key, in_micrometres
from .scene import Scene

COLUMNS = ("band", "gain", "bias")
NUMBERS = (*COLUMNS[1:], "esun", "k1", "k2", "wavelength", "dark_dn", "quadratic", "sun_elevation")


def read(rows: list[Row], metadata: Entry) -> Scene:
    if len(rows) > limits.TABLE_BANDS:
        raise past_limit(f"It is past the limit of {limits.TABLE_BANDS:,} bands.")
    bands = [_band(row, index, metadata) for index, row in enumerate(rows, 1)]
    keys = [band_key(band.id) for band in bands]
    for row, key in zip(rows, keys):
        if not key or keys.count(key) > 1:
            raise invalid_table(
                f"band in line {row.line} is {quote(row.text('band'))}, but each row needs a band "
                "of its own.",
                "Name each band once.",
            )
    _require_our_formula(rows)
    dated, lit = _only(rows, "date"), _only(rows, "sun_elevation")
    return Scene(
        id=metadata.stem,
        sensor="Coefficient table",
        level="DN",
        bands=tuple(bands),
        metadata=metadata,
        acquired=parse_moment(dated.text("date"), f"date in line {dated.line}") if dated else None,
        timed=bool(dated and has_time_of_day(dated.text("date"))),
        sun_elevation=_coefficient(lit, "sun_elevation", metadata) if lit else None,
        warnings=_warnings_of_units(rows[0].units),
    )


def _require_our_formula(rows: list[Row]) -> None:
    """Some vendors divide by their gain, or subtract an offset in DN."""
    stated = rows[0].units
    if units.is_counts_per_radiance(stated["gain"]):
        raise invalid_table(
            "Its gain is in DN per radiance, and must be in radiance per DN.",
            "Replace each gain by 1 divided by it, and change its unit to match.",
        )
    if units.is_counts(stated["bias"]) and any(row.number("bias") for row in rows):
        raise invalid_table(
            "Its bias is in DN, and must be a radiance.",
            "Call that column dark_dn, and add a column bias of zeros.",
        )


def _warnings_of_units(stated: Mapping[str, str]) -> tuple[Message, ...]:
    if not units.is_of_whole_band(stated["gain"]):
        return ()
    return (
        warning(
            "not-per-micrometre",
            "The unit of the table's gain has no µm in it, but its radiance is taken to be in "
            "W/(m² sr µm).",
            advice(
                "If it is that of the whole band, divide gain and bias by the band's width in µm."
            ),
        ),
    )


def _band(row: Row, index: int, metadata: Entry) -> Band:
    band_id = row.text("band")
    for column in COLUMNS[1:]:
        row.required(column)
    wavelength = row.number("wavelength")
    wavelength = wavelength and in_micrometres(wavelength)
    term = partial(_coefficient, row, metadata=metadata)
    return Band(
        id=band_id,
        label=band_id if band_id[:1] in "Bb" and band_id[1:].isdigit() else f"B{band_id}",
        name=(row.text("name") or (band_id if band_id.isalpha() else "")).lower(),
        wavelength=wavelength,
        thermal=bool(term("k1")) or (wavelength or 0) > THERMAL_FROM,
        index=index,
        gain=term("gain"),
        bias=term("bias"),
        dark_dn=term("dark_dn"),
        quadratic=term("quadratic"),
        esun=term("esun"),
        k1=term("k1"),
        k2=term("k2"),
    )


def _coefficient(row: Row, column: str, metadata: Entry) -> Coefficient | None:
    value = row.number(column)
    return None if value is None else Coefficient(value, f"{metadata.name}, {column}")


def _only(rows: list[Row], column: str) -> Row | None:
    """A row that gives the scene's one value of `column`."""
    given = {row.text(column): row for row in rows if row.text(column)}
    if len(given) > 1:
        raise invalid_table(
            f"{column} differs between rows, but a scene has only one.",
            "Give it in one row, or the same in all.",
        )
    return next(iter(given.values()), None)
