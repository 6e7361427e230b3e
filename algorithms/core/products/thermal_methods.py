"""The published constants that take a sensor's thermal bands to the ground's temperature."""

from __future__ import annotations

import re
from typing import NamedTuple

from ..errors import refusal
from ..remedies import Remedy, clearing, supplying
from .band import band_key
from .published import table

MONO_WINDOW_SOURCE = "Ermida et al. 2020"
THERMAL_SENSORS = "Landsat 4 to 9, ASTER or MODIS MOD11"  # for a message
# µm; the usual emissivities are those near 11 µm, and sand and rock have far lower ones under this
USUAL_EMISSIVITY_FROM = 10.0


class Emissivities(NamedTuple):
    soil: float
    leaves: float
    water: float


class SplitWindow(NamedTuple):
    sensors: str  # for a message
    bands: tuple[str, str]  # near 11 and 12 µm
    coefficients: tuple[float, ...]
    emissivities: tuple[Emissivities, Emissivities]
    source: str

    def suits(self, sensor: str) -> bool:
        return _satellite(sensor) in ("8", "9")


# Soil and leaves are after Skoković et al. 2014, and water is as ACOLITE tabulates it.
SPLIT_WINDOW = SplitWindow(
    "Landsat 8 and 9",
    ("10", "11"),
    (-0.268, 1.378, 0.183, 54.30, -2.238, -129.20, 16.40),
    (Emissivities(0.971, 0.987, 0.9926), Emissivities(0.977, 0.989, 0.9877)),
    "Jiménez-Muñoz et al. 2014",
)


def has_stray_light(scene_id: str) -> bool:
    """Landsat 8 saw heat from outside its view, most in band 11, until Collection 1 removed it."""
    return bool(re.match(r"L[CT]8\d{13}", scene_id))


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


def has_mono_window(sensor: str, band: str) -> bool:
    return bool(_mono_window_rows(sensor, band))


def mono_window_coefficients(sensor: str, band: str, water_vapour: float) -> tuple[float, ...]:
    """A, B and C, for water vapour in g/cm²."""
    for row in _mono_window_rows(sensor, band):
        if water_vapour <= float(row["water_vapour"]):
            return tuple(float(row[name]) for name in "abc")
    this = f"band {band} of {sensor}" if band and sensor else "a raster of unknown sensor or band"
    raise refusal(
        "vapour-unsupported",
        "`WATER_VAPOUR` works only for band 6 of Landsat 4, 5 and 7 and band 10 of Landsat 8 and "
        f"9, and not for {this}.",
        stating_thermal_terms(),
    )


def _mono_window_rows(sensor: str, band: str) -> list[dict[str, str]]:
    """Both gains of a band have the same atmosphere."""
    return [
        row
        for row in table("mono_window")
        if row["satellite"] == _satellite(sensor)
        and re.fullmatch(rf"{row['band']}((VCID)?[12])?", band_key(band))
    ]


def _satellite(sensor: str) -> str:
    """An export, or HLS, may be of either of two. Landsat 5 and 8 took most of their images."""
    if sensor == "HLS L30":
        return "8"
    found = re.match(r"Landsat (?:4-)?(\d)", sensor)
    return found[1] if found else ""


def lacks_usual_emissivity(wavelength: float | None) -> bool:
    """For a thermal band's centre in µm, which may be unknown."""
    return 0 < (wavelength or 0) < USUAL_EMISSIVITY_FROM
