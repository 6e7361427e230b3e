"""A band of TOA reflectance, with the wavelengths that it sees."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...calibration import Array
from ...calibration.atmosphere.spectrum import WAVELENGTHS, resampled
from ...coefficient import Coefficient
from ...errors import RadiometryError
from ...files.names import name_of
from ...files.places import AnyPath
from ...files.spectra import Curve
from ...files.table_files import responses_of
from ...inputs import wavelengths
from ...inputs.account import LayerAccount
from ...inputs.clues import as_file_name
from ...inputs.guards import Guard
from ...products.responses import centre_of_curve, curve_named, published_response
from ..plan import BandPlan
from .sky import gas_alone, usual_vapour

_LEAST_TRANSMITTANCE = 0.5  # of gases; under it a band shows mostly the air
_HUMID_BAND = 0.85  # the share of its light that usual water vapour leaves it, at most
_USUAL_WIDTH = 0.1  # of a band, as a share of its centre
_WIDEST_COLOUR = 0.09  # the same for a standard deviation; a panchromatic band is wider
_FAR_APART = 0.15
_LEAST_SHARE_IN_MODEL = 0.99


@dataclass(frozen=True, eq=False)
class Channel:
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
        variance = np.average((WAVELENGTHS - self.centre.value) ** 2, weights=self.response)
        band = self.plan.layer.band if self.plan.layer else None
        return band.panchromatic if band else np.sqrt(variance) > _WIDEST_COLOUR * self.centre.value


def channels_of(plans: Sequence[BandPlan], response: AnyPath | None, guard: Guard) -> list[Channel]:
    """`response` is the user's own file, which replaces the published curves."""
    if not response:
        return [_channel(plan, *_published(plan, guard)) for plan in plans]
    curves = responses_of(response)
    if len(plans) > 1 and len(curves) == 1:
        raise RadiometryError(
            f"`RESPONSE` holds one curve, for {len(plans)} bands. Give it a column for each band."
        )
    return [_users(plan, curves, response, guard) for plan in plans]


def _users(plan: BandPlan, curves: list[Curve], path: AnyPath, guard: Guard) -> Channel:
    band, *other_names = _names_of(plan)
    curve = curve_named(curves, path, band, *filter(None, other_names))
    channel = _channel(plan, curve, f"{name_of(str(path))} {curve.band}".strip())
    known = _layer_of(plan).centre
    if (
        known
        and known.evidence.is_firm
        and abs(channel.centre.value / known.value - 1) > _FAR_APART
    ):
        guard.refuse(
            f"{plan.name} lies at {known.value:.3g} µm, but its curve in `RESPONSE` at "
            f"{channel.centre.value:.3g} µm. Check the sensor, and the names of its bands."
        )
    return channel


def _published(plan: BandPlan, guard: Guard) -> tuple[Curve, str]:
    layer = _layer_of(plan)
    sensor = plan.record.sensor or wavelengths.named_sensor(plan.source)
    if found := published_response(sensor, *_names_of(plan)):
        return found
    centre = wavelengths.usual_centre(as_file_name(layer.stated_band))
    if not centre and layer.centre:
        centre = layer.centre.value
    if not centre:
        raise RadiometryError(
            layer.why_no_band
            or f"Nothing shows which wavelengths {layer.place} holds. Pick its metadata as "
            "`METADATA` and name its `BAND`, or pick its spectral response as `RESPONSE`."
        )
    ends = centre * (1 + _USUAL_WIDTH * np.array([-0.5, 0.5]))
    guard.feedback.warn(
        f"{plan.name}: its spectral response is unknown, and is assumed to be flat from "
        f"{ends[0]:.3g} to {ends[1]:.3g} µm. Pick the true one as `RESPONSE`."
    )
    return Curve("", ends, np.ones(2)), "assumed to be flat"


def _names_of(plan: BandPlan) -> tuple[str, ...]:
    """The band's id, and then what else it is called."""
    layer = _layer_of(plan)
    band_id = plan.record.band or wavelengths.named_band(plan.source)
    if layer.band:
        return band_id, layer.band.name, *layer.band.aliases
    return band_id, layer.title, layer.title.rpartition(" ")[2]  # as in "B4 red"


def _channel(plan: BandPlan, curve: Curve, origin: str) -> Channel:
    response = resampled(curve.wavelength, curve.values)
    positive = curve.values.clip(0)
    area = np.diff(curve.wavelength) @ (positive[1:] + positive[:-1]) / 2
    in_model = response.sum() * (WAVELENGTHS[1] - WAVELENGTHS[0])
    if not in_model >= _LEAST_SHARE_IN_MODEL * area > 0:
        raise RadiometryError(
            f"{plan.name} lies around {centre_of_curve(curve):.3g} µm ({origin}), but the model "
            f"of the atmosphere spans {WAVELENGTHS[0]:g} to {WAVELENGTHS[-1]:g} µm. Leave it out."
        )
    centre = round(float(np.average(WAVELENGTHS, weights=response)), 4)
    return Channel(plan, response, Coefficient(centre, origin))


def _layer_of(plan: BandPlan) -> LayerAccount:
    return plan.layer or LayerAccount(plan.source)
