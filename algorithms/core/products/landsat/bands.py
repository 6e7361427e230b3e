"""What is published about each band of each Landsat, whatever the product."""

from __future__ import annotations

from dataclasses import replace

from ...coefficient import Coefficient
from ..band import THERMAL_FROM, Band
from ..published import CHANDER, table
from .naming import legacy_spellings


def published_bands(satellite: str, instrument: str) -> list[Band]:
    """`satellite` is a digit, and `instrument` is MSS, TM, ETM+ or OLI, which includes TIRS."""
    return [
        _band(row)
        for row in table("landsat_bands")
        if row["instrument"] == instrument and satellite in row["satellites"]
    ]


def level_2_thermal(band: Band) -> Band:
    """Level 2 has one thermal band, whatever Level 1 has."""
    number = band.id.partition("_")[0]
    aliases = (f"ST_B{number}", *(alias for alias in band.aliases if alias.startswith("lwir")))
    return replace(band, id=number, label=f"B{number}", name="thermal", aliases=aliases)


def _band(row: dict[str, str]) -> Band:
    def published(column: str) -> Coefficient | None:
        return Coefficient(float(row[column]), CHANDER) if row[column] else None

    band_id, thermal = row["band"], float(row["wavelength"]) > THERMAL_FROM
    return Band(
        id=band_id,
        label=f"B{band_id}",
        name=row["name"],
        wavelength=float(row["wavelength"]),
        thermal=thermal,
        aliases=(*row["aliases"].split(), f"{'ST' if thermal else 'SR'}_B{band_id}"),
        file_aliases=legacy_spellings(row["instrument"], band_id),
        chander_esun=published("esun"),
        k1=published("k1"),
        k2=published("k2"),
    )
