"""The arithmetic of a band's stages, with their numbers in it."""

from __future__ import annotations

import math
from collections.abc import Mapping

from ..calibration.thermal import ZERO_CELSIUS
from ..plans.band_plan import BandPlan
from ..plans.stages import CELSIUS, Stage
from ..plans.terrain_correction import TerrainMethod
from ..quantity import Quantity
from .methods import RADIANCE_UNIT, label_and_unit, number

SYMBOLS = f"L is radiance in {RADIANCE_UNIT}, ρ is reflectance, and T is temperature."
_ANGLES = "for the sun's zenith z, the slope s and the incidence i"


def formulas(plan: BandPlan) -> list[str]:
    """The arithmetic of each stage that has any, with its numbers in it."""
    return list(filter(None, map(_formula, plan.stages)))


def _formula(stage: Stage) -> str:
    step = stage.name
    numbers = {name: coefficient.value for name, coefficient in stage.coefficients.items()}
    shown = {name: number(value, 7) for name, value in numbers.items()}
    if step == "dntoradiance":
        return _radiance(numbers)
    if step == "convertunit":
        return f"L = {shown['UNIT_FACTOR']} × input"
    if step in ("radiancetoreflectance", "reflectancetoradiance"):
        sunlight = f"{shown['ESUN']} × sin {shown['SUN_ELEVATION']}°"
        distance = f"{shown['EARTH_SUN_DISTANCE']}²"
        if step == "radiancetoreflectance":
            return f"ρ = π × L × {distance} / ({sunlight})"
        return f"L = ρ × {sunlight} / (π × {distance})"
    if step == "radiancetotemperature":
        return _temperature(shown) + (_plus(-ZERO_CELSIUS) if stage.unit == CELSIUS else "")
    if step == "rescale":
        symbol = _symbol_of(stage.quantity or Quantity.UNKNOWN)
        return f"{symbol} = {shown['SCALE']} × DN{_plus(numbers['OFFSET'])}"
    if step in ("dos1", "cost"):
        less_haze = f"ρ − {shown.get('HAZE', 'haze')}"
        if step == "dos1":
            return f"ρ′ = {less_haze}"
        return f"ρ′ = ({less_haze}) / {shown['TRANSMITTANCE']}"
    if step == "surfacereflectance":
        return _surface({} if stage.per_pixel else numbers)
    if step == "terraincorrection":
        return _terrain(numbers)
    if step == "surfacetemperature":
        ground = _black_body({} if stage.per_pixel else numbers)
        celsius = _plus(-ZERO_CELSIUS) if stage.unit == CELSIUS else ""
        return f"T = {shown['K2']} / ln({shown['K1']} / B + 1){celsius}, with B = {ground}"
    if step == "crosscalibrate":
        return "Result = {} × input + {}".format(*_in_words(numbers, "CROSS_GAIN", "CROSS_BIAS"))
    return ""


def _black_body(numbers: Mapping[str, float]) -> str:
    names = "UPWELLING", "TRANSMITTANCE", "EMISSIVITY", "DOWNWELLING"
    up, through, emissivity, down = _in_words(numbers, *names)
    return f"((L − {up}) / {through} − (1 − {emissivity}) × {down}) / {emissivity}"


def _surface(numbers: Mapping[str, float]) -> str:
    path, transmittance, albedo = _in_words(
        numbers, "PATH_REFLECTANCE", "TRANSMITTANCE", "SPHERICAL_ALBEDO"
    )
    return f"ρ′ = y / (1 + {albedo} × y), with y = (ρ − {path}) / {transmittance}"


def _radiance(numbers: Mapping[str, float]) -> str:
    dn = f"(DN{_plus(-numbers['DARK_DN'])})" if numbers.get("DARK_DN") else "DN"
    curve = f"{_plus(numbers['QUADRATIC'])} × {dn}²" if numbers.get("QUADRATIC") else ""
    return f"L = {number(numbers['GAIN'], 7)} × {dn}{curve}{_plus(numbers['BIAS'])}"


def _temperature(shown: Mapping[str, str]) -> str:
    if "K1" not in shown:
        return "T = the temperature whose Planck radiance over the band is L"
    return f"T = {shown['K2']} / ln({shown['K1']} / L + 1)"


def _symbol_of(quantity: Quantity) -> str:
    if quantity.is_temperature:
        return "T"
    if quantity.is_reflectance:
        return "ρ"
    return "L" if quantity is Quantity.RADIANCE else "Result"


def _plus(value: float) -> str:
    if not value:
        return ""
    return f" {'−' if value < 0 else '+'} {number(abs(value), 7)}"


def _terrain(numbers: Mapping[str, float]) -> str:
    method = TerrainMethod(int(numbers["TERRAIN_METHOD"]))
    if method is TerrainMethod.MINNAERT:
        return f"ρ′ = ρ × (cos z / cos i) ^ k, {_ANGLES}"
    level = "cos s × cos z" if method is TerrainMethod.SCS_C else "cos z"
    return f"ρ′ = ρ × ({level} + c) / (cos i + c), {_ANGLES}"


def _in_words(numbers: Mapping[str, float], *names: str) -> list[str]:
    """Each number, or its name where it is not known or varies."""
    known = {name: value for name, value in numbers.items() if not math.isnan(value)}
    return [
        number(known[name], 4) if name in known else label_and_unit(name).label.lower()
        for name in names
    ]
