"""A thermal band's atmosphere: as it is given, from water vapour, or none."""

from __future__ import annotations

from collections.abc import Mapping

from ... import calibration
from ...coefficient import STATED_ORIGIN, Coefficient
from ...common_refusals import both_given
from ...errors import refusal
from ...feedback import Feedback
from ...inputs import identify_without_metadata
from ...inputs.guards import Guard
from ...inputs.identification import IdentifiedLayer
from ...messages import warning
from ...products.published import stating_thermal_terms, thermal_coefficients
from ...products.scene import band_key
from ...remedies import supplying
from .. import stages
from .surface_temperature import ATMOSPHERE, ThermalTerm

_HUMID, _TOO_HUMID = 3.0, 4.0  # g/cm²; Jiménez-Muñoz et al. vouch for their method up to the first
_COLDEST_AIR, _WARMEST_AIR = 220.0, 310.0
_NO_ATMOSPHERE = "no atmosphere: the ground can be warmer by 3 to 13 K"


def missing_atmosphere(
    terms: Mapping[str, ThermalTerm],
    water_vapour: float | None,
    layer: IdentifiedLayer,
    constants: tuple[Coefficient, Coefficient],
    guard: Guard,
) -> dict[str, ThermalTerm]:
    """The terms that are not given already."""
    missing = [key for key in ATMOSPHERE if key not in terms]
    if water_vapour is not None and missing == list(ATMOSPHERE):
        return _from_vapour(Coefficient(float(water_vapour), STATED_ORIGIN), layer, guard)
    if water_vapour is not None:
        raise both_given(
            ["WATER_VAPOUR"], [terms[key].key or key for key in ATMOSPHERE if key in terms]
        )
    if missing == list(ATMOSPHERE):
        guard.feedback.warn(
            warning(
                "no-atmosphere",
                "With no atmosphere the result is not surface temperature, which can be 3 to 13 "
                "K warmer.",
                supplying("WATER_VAPOUR"),
                supplying(*ATMOSPHERE),
            )
        )
        return {
            key: ThermalTerm(Coefficient(one, _NO_ATMOSPHERE))
            for key, one in zip(missing, (1.0, 0.0, 0.0))
        }
    if missing:
        raise refusal(
            "terms-missing", "The atmosphere needs all three of its terms.", supplying(*missing)
        )
    _warn_if_implausible(terms, constants, guard.feedback)
    return {}


def _from_vapour(
    vapour: Coefficient, layer: IdentifiedLayer, guard: Guard
) -> dict[str, ThermalTerm]:
    stages.require_within("WATER_VAPOUR", vapour, (0, 6), "g/cm², of which 1 is 10 mm")
    record, source = layer.provenance, layer.source
    sensor = record.sensor or identify_without_metadata.named_sensor(source)
    band = band_key(record.band or identify_without_metadata.named_band(source))
    coefficients, paper = thermal_coefficients(sensor, band)
    too_rough = refusal(
        "too-humid",
        f"From water vapour alone, the result can be 7 K too cold above {_HUMID:g} g/cm², and 14 "
        f"K above {_TOO_HUMID:g}.",
        stating_thermal_terms(),
    )
    if vapour.value > _TOO_HUMID:
        guard.refuse(too_rough)
    elif vapour.value > _HUMID:
        guard.feedback.warn(too_rough.message)
    numbers = calibration.thermal_atmosphere(vapour.value, coefficients)
    origin = f"from the water vapour, by {paper}"
    terms = {key: ThermalTerm(Coefficient(one, origin)) for key, one in zip(ATMOSPHERE, numbers)}
    return {"WATER_VAPOUR": ThermalTerm(vapour), **terms}


def _warn_if_implausible(
    terms: Mapping[str, ThermalTerm], constants: tuple[Coefficient, Coefficient], feedback: Feedback
) -> None:
    """Air emits what it absorbs, so its terms show its temperature, and a slip among them."""
    transmittance, upwelling, _ = (terms[key].coefficient.value for key in ATMOSPHERE)
    if not transmittance < 0.95:
        return
    emitted = upwelling / (1 - transmittance)
    kelvin = float(calibration.radiance_to_temperature(emitted, *(one.value for one in constants)))
    if not _COLDEST_AIR < kelvin < _WARMEST_AIR:
        feedback.warn(
            warning(
                "terms-implausible",
                f"An upwelling radiance of {upwelling:g} does not go with a transmittance of "
                f"{transmittance:g} in any real air.",
                supplying(
                    *ATMOSPHERE, what="values in the right order, with radiance in W/(m² sr µm)"
                ),
            )
        )
