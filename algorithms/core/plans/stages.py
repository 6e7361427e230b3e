"""Each calibration step, bound to checked coefficients. Every algorithm is a chain of these."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from .. import calibration, steps
from ..calibration import Array
from ..coefficient import STATED_ORIGIN, Coefficient
from ..errors import refusal
from ..products.band import Scaling
from ..quantity import Quantity
from ..raster.blocks import Block
from ..raster.source import Source
from ..remedies import advice, supplying
from ..steps import Step
from .formula_numbers import plus, symbol_of, written

ESUN_RANGE = (1.0, 2500.0)
DISTANCE_RANGE = (0.98, 1.02)
CELSIUS = "degC"

DARK_LEVEL = "DARK_LEVEL"  # the DN that it took off
# For a plan that is drawn up before the pass over the pixels.
NOT_FOUND_YET = Coefficient(math.nan, "found in the pixels during the run")


@dataclass(frozen=True)
class Stage:
    """A pointwise function, and what it adds to a band's record."""

    step: Step
    apply: Callable[[Array], Array]
    quantity: Quantity | None = None  # None keeps the input's
    coefficients: Mapping[str, Coefficient] = field(default_factory=dict)
    formula: str = ""  # its arithmetic with the numbers in it, if it has any
    unit: str = ""  # if not the quantity's own
    sun_power: int = 0  # the result is in proportion to this power of the illumination
    # In place of `apply`, where the function varies over the grid. It may overwrite its values.
    per_pixel: Callable[[Array, Block], Array] | None = None


ZEROS = Stage(steps.ZEROS_TO_NODATA, calibration.zeros_to_nan)
FILL = Stage(steps.ZEROS_TO_NODATA, calibration.fill_to_nan)
CLAMP = Stage(steps.CLAMP_NEGATIVES, calibration.clamp_negatives)
TO_KELVIN = Stage(steps.TO_KELVIN, lambda celsius: celsius + calibration.thermal.ZERO_CELSIUS)


def fill(source: Source, scaling: Scaling | None) -> tuple[Stage, ...]:
    """0 is fill, unless the product can be negative and marks its fill with another number."""
    if scaling and not scaling.signed:
        return (FILL,)
    has_negative_nodata = source.nodata is not None and source.nodata < 0
    return () if has_negative_nodata or (scaling and scaling.zero_is_valid) else (ZEROS,)


def radiance(
    gain: Coefficient,
    bias: Coefficient,
    dark_dn: Coefficient | None = None,
    quadratic: Coefficient | None = None,
) -> Stage:
    require("The gain", gain, gain.value > 0, "above 0", "GAIN")
    given = {"GAIN": gain, "BIAS": bias, "DARK_DN": dark_dn, "QUADRATIC": quadratic}
    terms = {name: one for name, one in given.items() if one}
    for name, one in terms.items():
        require(name, one, True, "a number", name)
    numbers = [one.value if one else 0.0 for one in given.values()]
    signal = f"(DN{plus(-dark_dn.value)})" if dark_dn and dark_dn.value else "DN"
    curve = f"{plus(quadratic.value)} × {signal}²" if quadratic and quadratic.value else ""
    return Stage(
        steps.DN_TO_RADIANCE,
        lambda dn: calibration.dn_to_radiance(dn, *numbers),
        Quantity.RADIANCE,
        terms,
        f"L = {written(gain)} × {signal}{curve}{plus(bias.value)}",
    )


def reflectance(esun: Coefficient, elevation: Coefficient, distance: Coefficient) -> Stage:
    terms = _sun_terms(esun, elevation, distance)
    sun = esun.value, elevation.value, distance.value
    return Stage(
        steps.RADIANCE_TO_REFLECTANCE,
        lambda values: calibration.radiance_to_reflectance(values, *sun),
        Quantity.TOA_REFLECTANCE,
        terms,
        f"ρ = π × L × {written(distance)}² / ({written(esun)} × sin {written(elevation)}°)",
        sun_power=-1,
    )


def rescale(scale: Coefficient, offset: Coefficient, quantity: Quantity) -> Stage:
    """The vendor's own scale factors, for pixels that the vendor has calibrated."""
    require("The scale", scale, scale.value > 0, "above 0", "SCALE")
    require("The offset", offset, True, "a number", "OFFSET")
    return Stage(
        steps.RESCALE,
        lambda dn: calibration.rescale(dn, scale.value, offset.value),
        quantity,
        {"SCALE": scale, "OFFSET": offset},
        f"{symbol_of(quantity)} = {written(scale)} × DN{plus(offset.value)}",
    )


def radiance_unit(factor: Coefficient) -> Stage:
    """Brings radiance in another unit to W/(m² sr µm)."""
    return Stage(
        steps.CONVERT_UNIT,
        lambda values: calibration.rescale(values, factor.value, 0.0),
        Quantity.RADIANCE,
        {"UNIT_FACTOR": factor},
        f"L = {written(factor)} × input",
    )


def radiance_of_reflectance(
    esun: Coefficient, elevation: Coefficient, distance: Coefficient
) -> Stage:
    terms = _sun_terms(esun, elevation, distance)
    sun = esun.value, elevation.value, distance.value
    return Stage(
        steps.REFLECTANCE_TO_RADIANCE,
        lambda values: calibration.reflectance_to_radiance(values, *sun),
        Quantity.RADIANCE,
        terms,
        f"L = ρ × {written(esun)} × sin {written(elevation)}° / (π × {written(distance)}²)",
        sun_power=1,
    )


def haze_removal(method: Step, dark: Coefficient, transmittance: Coefficient) -> Stage:
    def formula(haze: str) -> str:
        if method is steps.COST:
            return f"ρ′ = (ρ − {haze}) / {written(transmittance)}"
        return f"ρ′ = ρ − {haze}"

    terms = {"DARK_VALUE": dark, "TRANSMITTANCE": transmittance}
    if dark is NOT_FOUND_YET:
        return Stage(method, np.asarray, Quantity.DOS_REFLECTANCE, terms, formula("haze"))
    require(
        "The dark value", dark, -1 < dark.value < 1, "a reflectance between -1 and 1", "DARK_VALUE"
    )
    haze = Coefficient(calibration.haze_of(dark.value, transmittance.value), "from DARK_VALUE")
    return Stage(
        method,
        lambda values: calibration.remove_haze(values, haze.value, transmittance.value),
        Quantity.DOS_REFLECTANCE,
        {**terms, "HAZE": haze},
        formula(written(haze)),
    )


def per_pixel_sun(
    relative: Callable[[Block], Array], power: int, centre: Coefficient, origin: str
) -> Stage:
    """Moves a result from the sun at the scene's centre to the sun at each pixel."""
    noted = Coefficient(centre.value, f"{centre.origin} at the centre; per pixel from the {origin}")

    def moved(values: Array, block: Block) -> Array:
        values *= block.shared((origin, power), lambda: relative(block) ** power)
        return values

    return Stage(
        steps.PER_PIXEL_SUN, np.asarray, coefficients={"SUN_ELEVATION": noted}, per_pixel=moved
    )


def temperature(k1: Coefficient, k2: Coefficient, celsius: bool = False) -> Stage:
    require("K1", k1, k1.value > 0, "above 0", "K1")
    require("K2", k2, k2.value > 0, "above 0", "K2")
    return in_temperature_unit(
        lambda values: calibration.radiance_to_temperature(values, k1.value, k2.value),
        {"K1": k1, "K2": k2},
        f"T = {written(k2)} / ln({written(k1)} / L + 1)",
        celsius,
    )


def radiance_of_temperature(k1: Coefficient, k2: Coefficient, celsius: bool) -> Stage:
    zero = calibration.thermal.ZERO_CELSIUS if celsius else 0.0
    return Stage(
        steps.TEMPERATURE_TO_RADIANCE,
        lambda values: calibration.temperature_to_radiance(values + zero, k1.value, k2.value),
        Quantity.RADIANCE,
    )


def in_temperature_unit(
    kelvin: Callable[[Array], Array], terms: Mapping[str, Coefficient], formula: str, celsius: bool
) -> Stage:
    stage = Stage(
        steps.RADIANCE_TO_TEMPERATURE, kelvin, Quantity.BRIGHTNESS_TEMPERATURE, terms, formula
    )
    return in_celsius(stage) if celsius else stage


def in_celsius(stage: Stage) -> Stage:
    """A stage that gives kelvin, changed to give °C."""
    convert, per_pixel = calibration.kelvin_to_celsius, stage.per_pixel
    return replace(
        stage,
        apply=lambda values: convert(stage.apply(values)),
        per_pixel=(lambda values, block: convert(per_pixel(values, block))) if per_pixel else None,
        formula=stage.formula + plus(-calibration.thermal.ZERO_CELSIUS),
        unit=CELSIUS,
    )


def require(what: str, given: Coefficient, holds: bool, valid: str, key: str) -> None:
    """Refuse an impossible coefficient. `key` is its parameter, in case the user has set that."""
    if holds and math.isfinite(given.value):
        return
    remedy = advice("Check the file that it comes from.")
    if given.origin == STATED_ORIGIN:
        remedy = supplying(key, what="such a value")
    raise refusal("impossible-coefficient", f"{what} is {given}, but must be {valid}.", remedy)


def require_within(
    key: str, given: Coefficient, ends: tuple[float, float], unit: str = "", what: str = ""
) -> None:
    """`what` names the coefficient where it need not be from the parameter `key`."""
    low, high = ends
    valid = f"from {low:g} to {high:g} {unit}".strip()
    require(what or f"`{key}`", given, low <= given.value <= high, valid, key)


def fault_of_sun(elevation: Coefficient) -> str:
    """Why a sun at this elevation lights nothing, as a clause, or else nothing."""
    if elevation.value > 0:
        return ""
    return (
        f"the sun elevation is {elevation}, and with the sun at or below the horizon, only "
        "radiance and temperature exist"
    )


def require_sun(elevation: Coefficient) -> None:
    if elevation.origin != STATED_ORIGIN and (fault := fault_of_sun(elevation)):
        raise refusal(
            "sun-down",
            f"There is no reflectance: {fault}.",
            advice("Use the radiance, or a scene taken by day."),
        )
    valid = "above 0 and at most 90 degrees, as the angle above the horizon"
    require("The sun elevation", elevation, 0 < elevation.value <= 90, valid, "SUN_ELEVATION")


def _sun_terms(
    esun: Coefficient, elevation: Coefficient, distance: Coefficient
) -> dict[str, Coefficient]:
    require_sun(elevation)
    require_within("EARTH_SUN_DISTANCE", distance, DISTANCE_RANGE, "AU", "The Earth–Sun distance")
    require_within("ESUN", esun, ESUN_RANGE, "W/(m² µm)", "ESUN")
    return {"ESUN": esun, "SUN_ELEVATION": elevation, "EARTH_SUN_DISTANCE": distance}
