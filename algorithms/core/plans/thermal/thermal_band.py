"""A thermal band, which each method of surface temperature takes in a form of its own."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...calibration import Array
from ...coefficient import Coefficient
from ...inputs import identify_without_metadata
from ...inputs.identification import IdentifiedLayer
from ...products.band import band_key
from ...raster.source import aligned_samples
from .. import stages
from ..band_plan import BandPlan, run_stages


@dataclass(frozen=True)
class ThermalBand:
    plan: BandPlan  # which gives radiance, or else brightness temperature
    constants: Callable[[], tuple[Coefficient, Coefficient]]  # K1 and K2; it may refuse
    holds_radiance: bool = False
    holds_celsius: bool = False
    may_be_of_ground: bool = False  # nothing shows that it is not surface temperature already

    @property
    def sensor(self) -> str:
        return self.plan.record.sensor or identify_without_metadata.named_sensor(self.plan.source)

    @property
    def id(self) -> str:
        return band_id_of(self.plan.identified)

    def in_radiance(self) -> BandPlan:
        if self.holds_radiance:
            return self.plan
        return self.plan.then(stages.radiance_of_temperature(*self.constants(), self.holds_celsius))

    def in_kelvin(self) -> BandPlan:
        if self.holds_radiance:
            return self.plan.then(stages.temperature(*self.constants()))
        return self.plan.then(stages.TO_KELVIN) if self.holds_celsius else self.plan


def band_id_of(layer: IdentifiedLayer) -> str:
    """As `band_key` spells it, or else nothing."""
    return band_key(layer.provenance.band or identify_without_metadata.named_band(layer.source))


def sampled_differences(first: ThermalBand, second: ThermalBand) -> Array:
    """The first band less the second, in kelvin, in some pixels that both have."""
    plans = first.in_kelvin(), second.in_kelvin()
    stored = aligned_samples([plan.source for plan in plans])
    own, other = (
        run_stages(plan.stages, np.where(values == 0, np.nan, values))  # 0 may be fill
        for plan, values in zip(plans, stored)
    )
    apart = own - other
    return apart[np.isfinite(apart)]
