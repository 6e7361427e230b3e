"""Land surface temperature."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ... import calibration
from ...calibration.thermal import ZERO_CELSIUS
from ...coefficient import TYPED, Coefficient
from ...errors import RadiometryError
from ...feedback import DEFAULT_FEEDBACK, Feedback
from ...files.places import AnyPath
from ...inputs import clues, wavelengths
from ...inputs.account import LayerAccount, Statement
from ...inputs.guards import Guard
from ...inputs.of_raster import raster_account
from ...inputs.opening import Raster
from ...plans import stages
from ...plans.coefficients import choose, to_our_unit
from ...plans.plan import BandPlan
from ...plans.thermal import ATMOSPHERE, Term, in_units, raster_term, surface_stage, typed_term
from ...products.published import thermal_coefficients
from ...products.scene import band_key
from ...quantity import Quantity
from ...raster.source import Source, sample
from ..result import Written
from ..writing import run_plans

_HUMID, _TOO_HUMID = 3.0, 4.0  # g/cm²; Jiménez-Muñoz et al. vouch for their method up to the first
_WARMEST_AIR, _COLDEST_AIR = 320.0, 220.0
_NO_ATMOSPHERE = "no atmosphere: the ground can be warmer by 3 to 13 K"
_BRIGHTEST_THERMAL = 25.0  # W/(m² sr µm), which is 380 K


def surface_temperature(
    raster: Raster,
    output: AnyPath,
    *,
    metadata: AnyPath | None = None,
    band: str | None = None,
    k1: float | None = None,
    k2: float | None = None,
    emissivity: float | None = None,
    emissivity_raster: Raster | None = None,
    ndvi: Raster | None = None,
    transmittance: float | None = None,
    upwelling: float | None = None,
    downwelling: float | None = None,
    transmittance_raster: Raster | None = None,
    upwelling_raster: Raster | None = None,
    downwelling_raster: Raster | None = None,
    water_vapour: float | None = None,
    celsius: bool = False,
    force: bool = False,
    create_options: Sequence[str] = (),
    feedback: Feedback = DEFAULT_FEEDBACK,
) -> Written:
    """The ground's temperature, from a thermal band's radiance or brightness temperature.

    With no atmosphere the result is `Quantity.EMISSIVITY_CORRECTED`.
    See help/surfacetemperature.md.
    """
    guard = Guard(force, feedback)
    search = None in (k1, k2) or water_vapour is not None
    layer = _thermal_layer(raster, Statement(metadata, band, force=force), search, guard)
    constants = _constant("K1", k1, layer, feedback), _constant("K2", k2, layer, feedback)
    numbers = {
        "EMISSIVITY": emissivity,
        **dict(zip(ATMOSPHERE, (transmittance, upwelling, downwelling))),
    }
    rasters = {
        "EMISSIVITY": {"EMISSIVITY_RASTER": emissivity_raster, "NDVI": ndvi},
        "TRANSMITTANCE": {"TRANSMITTANCE_RASTER": transmittance_raster},
        "UPWELLING": {"UPWELLING_RASTER": upwelling_raster},
        "DOWNWELLING": {"DOWNWELLING_RASTER": downwelling_raster},
    }
    given = {key: _term(key, numbers[key], rasters[key], layer.source) for key in numbers}
    terms = {key: term for key, term in given.items() if term}
    if "EMISSIVITY" not in terms:
        raise RadiometryError(
            "The ground's emissivity is needed. Pick `NDVI` or `EMISSIVITY_RASTER`, or type "
            "`EMISSIVITY`: 0.99 for water and dense vegetation, and about 0.97 for soil and towns."
        )
    _expect_one_scene(layer, terms, guard)
    has_air = water_vapour is not None or len(terms) > 1
    terms.update(_atmosphere(terms, water_vapour, layer, constants, guard))
    quantity = Quantity.SURFACE_TEMPERATURE if has_air else Quantity.EMISSIVITY_CORRECTED
    plan = BandPlan.of(layer, *_to_radiance(layer, constants, guard))
    reads = (term.overlay.source for term in terms.values() if term.overlay)
    plan = plan.then(surface_stage(terms, *constants, celsius, quantity), *reads)
    return run_plans([plan], output, create_options, feedback)


def _thermal_layer(
    raster: Raster, statement: Statement, search: bool, guard: Guard
) -> LayerAccount:
    account = raster_account(raster, guard.feedback, statement, search)
    if clues.by_product(account.layers[0].source) and len(account.layers) == 1:
        return _vendors_radiance(account.layers[0])
    layers = guard.accept(account)
    thermal = [layer for layer in layers if layer.thermal is not False]
    if len(thermal) != 1:
        count = f"{len(thermal)} bands that may be thermal" if thermal else "no thermal band"
        remedy = "List them in `BAND`, with - for all but one." if thermal else "Pick one."
        raise RadiometryError(f"{layers[0].source.name} has {count}. {remedy}")
    guard.expect_as_measured(thermal[0])
    return thermal[0]


def _vendors_radiance(layer: LayerAccount) -> LayerAccount:
    """The radiance from which a vendor made its own surface temperature."""
    source = replace(in_units(layer.source, "radiance", "INPUT"), unit=Quantity.RADIANCE.unit)
    bands = [band for band in layer.scene.bands if band.thermal] if layer.scene else []
    return LayerAccount(
        source, layer.scene, band=next(iter(bands), None), quantity=Quantity.RADIANCE
    )


def _constant(
    key: str, typed: float | None, layer: LayerAccount, feedback: Feedback
) -> Coefficient:
    """Brightness temperature must be undone with the very numbers that made it."""
    stated = layer.origin.coefficients.get(key)
    if not stated and (typed is None or layer.band):
        stated = getattr(layer.require_band(), key.lower())
    return choose(key, typed, stated, layer, feedback)


def _to_radiance(
    layer: LayerAccount, constants: tuple[Coefficient, Coefficient], guard: Guard
) -> tuple[stages.Stage, ...]:
    looks = layer.appearance.value if layer.appearance else None
    is_unknown = layer.quantity is Quantity.UNKNOWN
    if Quantity.BRIGHTNESS_TEMPERATURE is (looks if is_unknown else layer.quantity):
        if layer.source.is_whole or looks is Quantity.DN:
            guard.expect(layer, Quantity.BRIGHTNESS_TEMPERATURE)
        if is_unknown:
            guard.feedback.warn(f"{layer.name} is assumed to be brightness temperature in kelvin.")
        celsius = layer.source.unit == stages.CELSIUS or _median(layer.source) < ZERO_CELSIUS / 2
        return (stages.radiance_of_temperature(*constants, celsius),)
    guard.expect(layer, Quantity.RADIANCE, dim=True)
    if is_unknown and _median(layer.source) > _BRIGHTEST_THERMAL / 2:
        guard.refuse(
            f"The values of {layer.name} are around {_median(layer.source):.3g}, which is high for "
            "thermal radiance. If they are °C, add 273.15 in the Raster calculator."
        )
    elif is_unknown:
        guard.feedback.warn(f"{layer.name} is assumed to be radiance in W/(m² sr µm).")
    return to_our_unit(layer, guard)


def _median(source: Source) -> float:
    values = sample(source)
    return float(np.median(values[values != 0])) if values.any() else np.nan


def _term(
    key: str, number: float | None, rasters: Mapping[str, Raster | None], image: Source
) -> Term | None:
    picked = {name: raster for name, raster in rasters.items() if raster}
    keys = [key] * (number is not None) + list(picked)
    if len(keys) > 1:
        raise RadiometryError(f"Both `{keys[0]}` and `{keys[1]}` are given. Give one or the other.")
    if number is not None:
        return typed_term(key, number)
    return raster_term(keys[0], picked[keys[0]], image) if picked else None


def _expect_one_scene(layer: LayerAccount, terms: Mapping[str, Term], guard: Guard) -> None:
    """Emissivity changes little from one date to the next, but the air does."""
    own = clues.acquisition(layer.source)
    for key, term in terms.items():
        other = clues.acquisition(term.overlay.source) if term.overlay else ""
        if term.overlay and own and other and other != own:
            message = f"`{term.overlay.key}` is from {other}, but the thermal band from {own}."
            if key in ATMOSPHERE:
                guard.refuse(f"{message} Take both from one scene.")
            else:
                guard.feedback.warn(f"{message} The ground is assumed not to have changed.")


def _atmosphere(
    terms: Mapping[str, Term],
    water_vapour: float | None,
    layer: LayerAccount,
    constants: tuple[Coefficient, Coefficient],
    guard: Guard,
) -> dict[str, Term]:
    """The terms that are not given already."""
    missing = [key for key in ATMOSPHERE if key not in terms]
    if water_vapour is not None and missing == list(ATMOSPHERE):
        return _from_vapour(Coefficient(float(water_vapour), TYPED), layer, guard)
    if water_vapour is not None:
        raise RadiometryError(
            "Both `WATER_VAPOUR` and the atmosphere's own terms are given. Give one or the other."
        )
    if missing == list(ATMOSPHERE):
        guard.feedback.warn(
            "With no atmosphere the result is not surface temperature, which was 3 to 13 K warmer "
            "in tests. Type `WATER_VAPOUR`, or `TRANSMITTANCE`, `UPWELLING` and `DOWNWELLING`."
        )
        return {
            key: Term(Coefficient(one, _NO_ATMOSPHERE))
            for key, one in zip(missing, (1.0, 0.0, 0.0))
        }
    if missing:
        raise RadiometryError(
            f"The atmosphere needs all three of its terms. Type `{'` and `'.join(missing)}` too."
        )
    _expect_earthly_air(terms, constants, guard.feedback)
    return {}


def _from_vapour(vapour: Coefficient, layer: LayerAccount, guard: Guard) -> dict[str, Term]:
    stages.require_within("`WATER_VAPOUR`", vapour, (0, 6), "g/cm², of which 1 is 10 mm")
    record, source = layer.origin, layer.source
    sensor = record.sensor or wavelengths.named_sensor(source)
    band = band_key(record.band or wavelengths.named_band(source))
    coefficients, paper = thermal_coefficients(sensor, band)
    too_rough = (
        f"Past {_HUMID:g} g/cm², water vapour alone has left the ground 7 to 14 K too cold. Type "
        "`TRANSMITTANCE`, `UPWELLING` and `DOWNWELLING` instead, or use a Level-2 product."
    )
    if vapour.value > _TOO_HUMID:
        guard.refuse(too_rough)
    elif vapour.value > _HUMID:
        guard.feedback.warn(too_rough)
    numbers = calibration.thermal_atmosphere(vapour.value, coefficients)
    origin = f"from the water vapour, by {paper}"
    terms = {key: Term(Coefficient(one, origin)) for key, one in zip(ATMOSPHERE, numbers)}
    return {"WATER_VAPOUR": Term(vapour), **terms}


def _expect_earthly_air(
    terms: Mapping[str, Term], constants: tuple[Coefficient, Coefficient], feedback: Feedback
) -> None:
    """Air emits what it absorbs, so its terms show its temperature, and a slip among them."""
    transmittance, upwelling, _ = (terms[key].coefficient.value for key in ATMOSPHERE)
    if not transmittance < 0.95:
        return
    emitted = upwelling / (1 - transmittance)
    kelvin = float(calibration.radiance_to_temperature(emitted, *(one.value for one in constants)))
    if not _COLDEST_AIR < kelvin < _WARMEST_AIR:
        feedback.warn(
            f"An upwelling radiance of {upwelling:g} does not go with a transmittance of "
            f"{transmittance:g} in any real air. Check them, and that the unit is W/(m² sr µm)."
        )
