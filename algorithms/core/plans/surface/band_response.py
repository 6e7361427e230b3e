"""A band of TOA reflectance, with the wavelengths that it sees."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...calibration import Array
from ...calibration.atmosphere.spectrum import STEP, WAVELENGTHS, resampled
from ...coefficient import Coefficient
from ...colours import NEAR_CENTRE
from ...errors import RadiometryError, refusal
from ...files.file_finder import AnyPath
from ...files.names import name_of
from ...files.spectra import Curve
from ...files.table_files import responses_of
from ...inputs import identify_without_metadata
from ...inputs.guards import Guard
from ...inputs.identification import stating_metadata
from ...messages import EACH, warning
from ...products.responses import centre_of_curve, curves_called, published_response
from ...remedies import advice, supplying
from ..band_plan import BandPlan
from .atmosphere_model import gas_alone, usual_vapour

_LEAST_TRANSMITTANCE = 0.5  # of gases; under it a band shows mostly the air
_HUMID_BAND = 0.85  # the share of its light that usual water vapour leaves it, at most
_USUAL_WIDTH = 0.1  # of a band, as a share of its centre
_WIDEST_COLOUR = 0.26  # the same at half its height; a panchromatic band is wider
_LEAST_SHARE_IN_MODEL = 0.99


@dataclass(frozen=True, eq=False)
class BandResponse:
    plan: BandPlan
    response: Array  # at each of the model's wavelengths
    centre: Coefficient  # whose origin is that of the response

    @property
    def sees_the_ground(self) -> bool:
        return gas_alone(self.response, usual_vapour(0)) >= _LEAST_TRANSMITTANCE

    @property
    def depends_on_vapour(self) -> bool:
        humid, dry = (gas_alone(self.response, water) for water in (usual_vapour(0), 0.0))
        return humid < _HUMID_BAND * dry

    @property
    def is_panchromatic(self) -> bool:
        layer = self.plan.identified
        if layer.band:
            return layer.is_panchromatic
        return _is_wide(Curve("", WAVELENGTHS, self.response))


def band_responses(
    plans: Sequence[BandPlan], response: AnyPath | None, guard: Guard
) -> list[BandResponse]:
    curves = curves_of_bands(plans, response, guard)
    return [_band_response(plan, *curve) for plan, curve in zip(plans, curves)]


def curves_of_bands(
    plans: Sequence[BandPlan], response: AnyPath | None, guard: Guard
) -> list[tuple[Curve, str]]:
    """Each with its origin. `response` is the user's own file, and replaces the published ones."""
    if not response:
        return [_published(plan, guard) for plan in plans]
    curves, file = responses_of(response), name_of(str(response))
    if len(plans) > 1 and len(curves) == 1 and not all(map(_known_centre, plans)):
        raise refusal(
            "one-response",
            f"`RESPONSE` holds one curve, for {len(plans)} bands.",
            advice("Give it a column for each band."),
        )
    return [_from_file(plan, curves, file, guard) for plan in plans]


def _from_file(plan: BandPlan, curves: list[Curve], file: str, guard: Guard) -> tuple[Curve, str]:
    """A file may number its bands in another way than the product, so the wavelength decides."""
    centre, called = _known_centre(plan), curves_called(curves, *_names_of(plan))
    fitting = [
        one for one in curves if not centre or abs(centre_of_curve(one) / centre - 1) < NEAR_CENTRE
    ]
    if len(called) == 1 and any(curve is called[0] for curve in fitting):
        return called[0], f"{file} {called[0].band}".strip()
    alike = [curve for curve in fitting if _is_wide(curve) == plan.identified.is_panchromatic]
    if centre and alike:
        nearest = min(alike, key=lambda curve: abs(centre_of_curve(curve) - centre))
        return nearest, f"{file} {nearest.band}, by its wavelength"
    lacking = f"`RESPONSE` has no curve for {plan.name}" + (f", at {centre:g} µm" if centre else "")
    if published := _of_its_sensor(plan):
        guard.feedback.warn(
            warning(
                "response-borrowed",
                f"`RESPONSE` has no curve for {EACH}, so the curve of {published[1]} is used.",
                each=plan.name,
            )
        )
        return published
    names = ", ".join(curve.band for curve in curves)
    remedies = [advice("Add it to that file.")]
    if not centre and not plan.in_whole_scene:
        remedies.insert(0, supplying("BAND", what=f"the layers' bands, each as one of {names}"))
    raise refusal("response-missing", f"{lacking}.", *remedies)


def _known_centre(plan: BandPlan) -> float | None:
    centre = plan.identified.centre
    return centre.value if centre and (centre.evidence.is_firm or plan.identified.band) else None


def _is_wide(curve: Curve) -> bool:
    weights, centre = curve.values.clip(0), centre_of_curve(curve)
    is_core = weights > weights.max() / 2
    return bool(np.ptp(curve.wavelength[is_core]) > _WIDEST_COLOUR * centre)


def _of_its_sensor(plan: BandPlan) -> tuple[Curve, str] | None:
    sensor = plan.record.sensor or identify_without_metadata.named_sensor(plan.source)
    return published_response(sensor, *_names_of(plan))


def _published(plan: BandPlan, guard: Guard) -> tuple[Curve, str]:
    if found := _of_its_sensor(plan):
        return found
    layer = plan.identified
    centre = layer.wavelength
    if not centre and layer.why_no_band:
        raise RadiometryError(layer.why_no_band)
    if not centre:
        naming = [supplying("SENSOR", what="its sensor"), stating_metadata()]
        picking = [] if layer.scene else [one.also(supplying("BAND")) for one in naming]
        raise refusal(
            "no-wavelength",
            f"Nothing shows which wavelengths {layer.file_and_layer} holds.",
            *picking,
            supplying("RESPONSE", what="its spectral response"),
        )
    return flat_curve(plan, centre, _USUAL_WIDTH * centre, guard), "assumed to be flat"


def flat_curve(plan: BandPlan, centre: float, width: float, guard: Guard) -> Curve:
    ends = centre + width * np.array([-0.5, 0.5])
    guard.feedback.warn(
        warning(
            "response-assumed",
            f"The spectral response is unknown, and is assumed to be flat {EACH}.",
            supplying("RESPONSE", what="the true one"),
            each=f"from {ends[0]:.3g} to {ends[1]:.3g} µm in {plan.name}",
        )
    )
    return Curve("", ends, np.ones(2))


def _names_of(plan: BandPlan) -> tuple[str, ...]:
    """The band's id, and then what else it is called."""
    layer = plan.identified
    band_id = plan.record.band or identify_without_metadata.named_band(plan.source)
    if band := layer.band or (layer.sensor_band.value if layer.sensor_band else None):
        return band_id, band.name, *band.aliases
    return band_id, layer.title, layer.title.rpartition(" ")[2]  # as in "B4 red"


def _band_response(plan: BandPlan, curve: Curve, origin: str) -> BandResponse:
    response = resampled(curve.wavelength, curve.values)
    positive = curve.values.clip(0)
    area = np.diff(curve.wavelength) @ (positive[1:] + positive[:-1]) / 2
    in_model = response.sum() * STEP
    if not in_model >= _LEAST_SHARE_IN_MODEL * area > 0:
        raise refusal(
            "outside-model",
            f"{plan.name} lies around {centre_of_curve(curve):.3g} µm ({origin}), but the model "
            f"of the atmosphere spans {WAVELENGTHS[0]:g} to {WAVELENGTHS[-1]:g} µm.",
            advice("Leave it out."),
        )
    centre = round(float(np.average(WAVELENGTHS, weights=response)), 4)
    return BandResponse(plan, response, Coefficient(centre, origin))
