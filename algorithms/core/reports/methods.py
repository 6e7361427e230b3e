"""The steps and coefficients of a band's record, as people say them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..calibration.thermal import ZERO_CELSIUS
from ..coefficient import TYPED
from ..plans.plan import BandPlan
from ..plans.stages import CELSIUS, Stage
from ..quantity import Quantity
from ..raster.tags import Provenance

RADIANCE_UNIT = "W/(m² sr µm)"
SYMBOLS = f"L is radiance in {RADIANCE_UNIT}, ρ is reflectance, and T is temperature."
_UNITS = {Quantity.RADIANCE.unit: RADIANCE_UNIT, CELSIUS: "°C", "1": ""}


class Term(NamedTuple):
    label: str
    unit: str = ""


_TERMS = {
    "GAIN": Term("Gain", f"{RADIANCE_UNIT} per DN"),
    "BIAS": Term("Bias", RADIANCE_UNIT),
    "DARK_DN": Term("Dark DN", "DN"),
    "QUADRATIC": Term("Quadratic term", f"{RADIANCE_UNIT} per DN²"),
    "ESUN": Term("ESUN", "W/(m² µm)"),
    "SUN_ELEVATION": Term("Sun elevation", "degrees"),
    "EARTH_SUN_DISTANCE": Term("Earth–Sun distance", "AU"),
    "K1": Term("K1", RADIANCE_UNIT),
    "K2": Term("K2", "K"),
    "WAVELENGTH": Term("Band centre", "µm"),
    "RESPONSE_CENTRE": Term("Centre of the response", "µm"),
    "SUN_AZIMUTH": Term("Sun azimuth", "degrees"),
    "VIEW_ZENITH": Term("View zenith", "degrees"),
    "VIEW_AZIMUTH": Term("View azimuth", "degrees"),
    "RELATIVE_AZIMUTH": Term("Relative azimuth", "degrees"),
    "SENSOR_HEIGHT": Term("Sensor height", "m"),
    "AOD": Term("Aerosol depth", "at 550 nm"),
    "AEROSOL": Term("Aerosol model"),
    "WATER_VAPOUR": Term("Water vapour", "g/cm²"),
    "OZONE": Term("Ozone", "cm-atm"),
    "ELEVATION": Term("Elevation", "m"),
}
_METHODS = {
    "zerostonodata": "Reclassify zeros to NoData",
    "dntoradiance": "DN to radiance",
    "radiancetoreflectance": "Radiance to TOA reflectance",
    "reflectancetoradiance": "TOA reflectance to radiance",
    "radiancetotemperature": "Radiance to brightness temperature",
    "clampnegatives": "Clamp negatives",
    "rescale": "Apply scale factors",
    "convertunit": f"Convert radiance to {RADIANCE_UNIT}",
    "perpixelsun": "Use the sun elevation of each pixel",
    "dos1": "Dark object subtraction (DOS1)",
    "cost": "Dark object subtraction (COST)",
    "surfacereflectance": "Surface reflectance, by a physical model",
    "nearestneighbour": "Resample by nearest neighbour",
    "ndvi": "NDVI",
    "subtractdark": "Subtract dark signal",
    "destripe": "Destripe",
}
# What tells a result from another of the same band and quantity.
_VARIANTS = {
    "perpixelsun": "per-pixel sun",
    "dos1": "DOS1",
    "cost": "COST",
    "subtractdark": "less dark signal",
    "destripe": "destriped",
}
_LAST_STEPS = {"zerostonodata": "zeros as NoData", "clampnegatives": "clamped"}


def term_of(name: str, quantity: Quantity = Quantity.UNKNOWN) -> Term:
    """The label and unit of a coefficient. Scale factors have the unit of their `quantity`."""
    label = name.replace("_", " ").capitalize()
    if name in ("SCALE", "OFFSET") and (unit := unit_of(quantity.unit)):
        return Term(label, f"{unit} per DN" if name == "SCALE" else unit)
    return _TERMS.get(name, Term(label))


def unit_of(stored: str) -> str:
    """A band's unit as it is printed. Reflectance has none."""
    return _UNITS.get(stored, stored)


def method_of(step: str) -> str:
    if masks := _masks_in(step):
        return f"Mask {masks}"
    return _METHODS.get(step, step)


def variants_of(record: Provenance) -> list[str]:
    """A word or two for each choice that was made, such as "cloud masked"."""
    words = []
    if typed := [name for name, one in record.coefficients.items() if one.origin == TYPED]:
        labels = (term_of(name).label for name in typed)
        words.append(
            "typed " + " and ".join(one if one.isupper() else one.lower() for one in labels)
        )
    for step in record.steps:
        if masks := _masks_in(step):
            words.append(f"{masks} masked")
        elif step in _VARIANTS:
            words.append(_VARIANTS[step])
    return words


def finish_of(steps: tuple[str, ...]) -> list[str]:
    """A word for a last step that keeps the quantity, so that its result has a name of its own."""
    return [_LAST_STEPS[step] for step in steps[-1:] if step in _LAST_STEPS]


def formulas(plan: BandPlan) -> list[str]:
    """The arithmetic of each stage that has any, with its numbers in it."""
    return list(filter(None, map(_formula, plan.stages)))


def abstract_of(records: Sequence[Provenance], unit: str) -> str:
    """A few lines on what a raster holds, from what, and by which method and numbers."""
    first = records[0]
    holds = "" if first.quantity is Quantity.UNKNOWN else first.quantity.label
    facts = {
        "Quantity": f"{holds}, in {unit_of(unit)}" if holds and unit_of(unit) else holds,
        "Scene": first.scene,
        "Acquired": first.acquired,
        "Source": "; ".join(dict.fromkeys(record.source for record in records)),
        "Metadata": first.metadata,
        "Method": ", then ".join(map(method_of, first.steps)),
    }
    for place, record in enumerate(records, 1):
        numbers = record.coefficients.items()
        terms = "; ".join(f"{term_of(name).label} {value}" for name, value in numbers)
        facts[f"Band {record.band or place}"] = terms
    known = [f"{name}: {fact}" for name, fact in facts.items() if fact]
    return "\n".join(("Made with the Radiometry plugin.", *known))


def number(value: float, digits: int = 10) -> str:
    return f"{value:.{digits}g}"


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
    return ""


def _surface(numbers: Mapping[str, float]) -> str:
    path, transmittance, albedo = (
        number(numbers[name], 4) if name in numbers else term_of(name).label.lower()
        for name in ("PATH_REFLECTANCE", "TRANSMITTANCE", "SPHERICAL_ALBEDO")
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


def _masks_in(step: str) -> str:
    kind, *masks = step.split("+")
    return " and ".join(masks) if kind == "mask" else ""
