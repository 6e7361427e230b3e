"""ASTER's bands, and what is published of them."""

from __future__ import annotations

from dataclasses import replace
from datetime import date

from ...coefficient import Coefficient
from ...files.names import HdfLayer
from ..band import THERMAL_FROM, Band, Tile
from ..published import table

SENSOR = "Terra ASTER"
NORMAL_GAIN = "NOR"
_SWIR_DEAD_FROM = date(2008, 4, 1)  # by NASA's SWIR user advisory of January 2009
_ESUN_ORIGIN = "Thome et al., as NASA's LP DAAC uses it"
_CONSTANTS_ORIGIN = "Planck's law at the band's centre"


def published_bands() -> list[Band]:
    """With no gain, which depends on how the camera was set."""
    return [_band(row) for row in table("aster_bands")]


def layer_of(band: Band, file: str) -> HdfLayer:
    return HdfLayer("SWATH", file, f"{_row(band)['telescope']}_Swath", f"ImageData{band.id}")


def in_layer(band: Band, layer: HdfLayer, scene_id: str) -> Band:
    """NASA also delivers each band as a GeoTIFF, such as …_VNIR_B01.tif or …_VNIR_B03N.tif."""
    number = band.id if band.thermal else f"0{band.id}"
    geotiff = f"{scene_id}_{_row(band)['telescope']}_B{number}.tif"
    return replace(band, tiles=(Tile(str(layer)),), other_files=(geotiff,))


def published_gain(band: Band, state: str) -> Coefficient | None:
    """The radiance of one DN with the camera set to HGH, NOR, LO1 or LO2."""
    gain = _row(band).get(state.replace("LOW", "LO1")) if state.isupper() else ""
    return Coefficient(float(gain), f"published for the gain {state}") if gain else None


def with_gain(band: Band, gain: Coefficient | None, day: date) -> Band:
    """Radiance is (DN − 1) × gain. A band with no `gain` was not recorded."""
    if _row(band)["telescope"] == "SWIR" and day >= _SWIR_DEAD_FROM:
        reason = "ASTER's shortwave-infrared detectors have given no usable image since April 2008"
        return replace(band, problem=reason)
    if not gain or gain.value <= 0:
        return replace(band, problem="ASTER did not record it in this scene")
    return replace(band, gain=gain, bias=Coefficient(-gain.value, "DN 1 is a radiance of 0"))


def _row(band: Band) -> dict[str, str]:
    return next(row for row in table("aster_bands") if row["band"] == band.id)


def _band(row: dict[str, str]) -> Band:
    def constant(column: str, origin: str) -> Coefficient | None:
        return Coefficient(float(row[column]), origin) if row[column] else None

    band_id, centre = row["band"], round((float(row["low"]) + float(row["high"])) / 2, 4)
    is_thermal = centre > THERMAL_FROM
    return Band(
        id=band_id,
        label=f"B{band_id}",
        name=row["name"],
        wavelength=centre,
        thermal=is_thermal,
        aliases=("3",) if band_id == "3N" else (),  # the product lacks the backward-looking 3B
        file_aliases=(f"ImageData{band_id}",),
        esun=constant("esun", _ESUN_ORIGIN),
        k1=constant("k1", _CONSTANTS_ORIGIN),
        k2=constant("k2", _CONSTANTS_ORIGIN),
        saturation=4095 if is_thermal else 255,
    )
