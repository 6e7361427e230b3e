"""The tables of published constants in `resources/tables`."""

from __future__ import annotations

import csv
import re
from functools import cache

from ..coefficient import Coefficient
from ..common_refusals import out_of_range
from ..errors import refusal
from ..paths import RESOURCES
from ..remedies import Remedy, clearing, supplying

CHANDER = "Chander et al. 2009"
_TABLES = RESOURCES / "tables"


@cache
def table(name: str) -> tuple[dict[str, str], ...]:
    """The rows of a table. Lines that start with # name its source."""
    lines = (_TABLES / f"{name}.csv").read_text(encoding="utf-8").splitlines()
    return tuple(csv.DictReader(line for line in lines if not line.startswith("#")))


def earth_sun_distance(day_of_year: float) -> Coefficient:
    """The Earth–Sun distance in AU on a day of the year."""
    if day_of_year not in range(1, 367):
        raise out_of_range("DOY", day_of_year, "a whole number from 1 to 366")
    day = int(day_of_year)
    distance = float(table("earth_sun_distance")[day - 1]["distance"])
    return Coefficient(distance, f"{CHANDER}, day {day}")


def stating_thermal_terms() -> Remedy:
    """The way on where water vapour cannot give a thermal band's atmosphere."""
    return clearing("WATER_VAPOUR").also(
        supplying(
            "TRANSMITTANCE",
            "UPWELLING",
            "DOWNWELLING",
            what="those of the scene, which its Level-2 product holds",
        )
    )


def thermal_coefficients(sensor: str, band: str) -> tuple[list[list[float]], str]:
    """The polynomials that give a thermal band's atmosphere from water vapour, and their source.

    `band` is spelled as by `band_key`. Both gains of a band have the same atmosphere.
    """
    rows = table("thermal_atmosphere")
    for row in rows:
        if sensor.startswith(row["sensor"]) and re.fullmatch(rf"{row['band']}((VCID)?[12])?", band):
            texts = (row[name].split() for name in ("psi1", "psi2", "psi3"))
            return [[float(word) for word in words] for words in texts], row["source"]
    known = ", ".join(f"{row['sensor']} band {row['band']}" for row in rows)
    this = f"band {band} of {sensor}" if band and sensor else "a raster of unknown sensor or band"
    raise refusal(
        "vapour-unsupported",
        f"`WATER_VAPOUR` works only for {known}, and not for {this}.",
        stating_thermal_terms(),
    )
