"""Chooses the best method of surface temperature that the bands and the typed numbers allow."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum

import numpy as np

from ... import calibration, steps
from ...calibration import Array
from ...coefficient import STATED_ORIGIN, Coefficient
from ...feedback import Feedback
from ...messages import warning
from ...products import thermal_methods
from ...products.thermal_methods import MONO_WINDOW_SOURCE, SPLIT_WINDOW
from ...quantity import Quantity
from ...raster.blocks import Block, row_chunks
from ...remedies import Remedy, advice, supplying
from .. import stages
from ..band_plan import BandPlan
from ..formula_numbers import plus, written
from ..kernels.pixel_statistics import Counts
from ..stages import Stage
from . import split_window
from .atmosphere_terms import check_atmosphere
from .thermal_band import ThermalBand
from .thermal_terms import ATMOSPHERE, ThermalTerm

_HUMID = 3.0  # g/cm²; above it, one band leaves several kelvin
_USUAL_VAPOUR = Coefficient(2.0, "assumed; the two bands' difference measures the air")
_NO_AIR = dict(zip(ATMOSPHERE, (1.0, 0.0, 0.0)))
# See help/validation.md.
_ERROR_OF_TERMS = Coefficient(1.0, "if the terms of the atmosphere are right")
_ERROR_OF_SPLIT_WINDOW = Coefficient(2.0, "under a clear sky, as published for a similar method")
_ERROR_OF_STRAY_LIGHT = Coefficient(5.0, "a rough figure, for bands with stray light")
_ERROR_OF_MONO_WINDOW = Coefficient(2.0, "if the water vapour is right")
_ERROR_IN_HUMID_AIR = Coefficient(10.0, "at worst, and mostly too cold, for one band in humid air")
_ERROR_WITH_NO_AIR = Coefficient(
    14.0, "too cold at worst, in humid air; in cold, dry air it is under 1 K"
)


class ThermalMethod(Enum):
    """Its number is stored in the tags."""

    EMISSIVITY_ALONE = 0
    TRANSFER_EQUATION = 1
    MONO_WINDOW = 2
    SPLIT_WINDOW = 3

    @property
    def coefficient(self) -> Coefficient:
        labels = (
            "emissivity alone, with no atmosphere",
            "the transfer equation, with the given atmosphere",
            f"mono-window, by {MONO_WINDOW_SOURCE}",
            f"split-window, by {SPLIT_WINDOW.source}",
        )
        return Coefficient(self.value, labels[self.value])


@dataclass(frozen=True)
class GroundTemperature:
    """Plans the ground's temperature, in kelvin. `air` has the terms that the user gave.

    Once a plan is written, `counts` has its `valid` pixels and those that were `lost`.
    """

    emissivity: ThermalTerm
    air: Mapping[str, ThermalTerm]
    water_vapour: float | None
    feedback: Feedback
    counts: Counts = field(default_factory=Counts)

    def plan(self, band: ThermalBand, second: ThermalBand | None = None) -> BandPlan:
        """`second` is the other band of a split window."""
        vapour = None
        if self.water_vapour is not None:
            vapour = Coefficient(float(self.water_vapour), STATED_ORIGIN)
            stages.require_within("WATER_VAPOUR", vapour, (0, 7), "g/cm², of which 1 is 10 mm")
        if band.may_be_of_ground and not second:
            self.feedback.warn(
                warning(
                    "brightness-assumed",
                    f"{band.plan.name} is from an export, and is assumed to be brightness "
                    "temperature. A surface temperature would come out several kelvin too warm.",
                    advice("If it is from a Level-2 product of Collection 2, use it as it is."),
                )
            )
        if self.air:
            check_atmosphere(self.air, vapour, band.constants(), self.feedback)
            return self._by_transfer(band, self.air, ThermalMethod.TRANSFER_EQUATION)
        is_spoilt = thermal_methods.has_stray_light(band.plan.record.scene)
        if second and not (vapour and is_spoilt):
            return self._by_split_window(band, second, vapour or _USUAL_VAPOUR, is_spoilt)
        if vapour:
            return self._by_mono_window(band, vapour)
        self.feedback.warn(
            warning(
                "no-atmosphere",
                "The air has not been corrected for, so the result is not surface temperature. "
                "In summer the ground is usually 3 to 7 K warmer, and "
                f"up to {_ERROR_WITH_NO_AIR.value:g} K in humid air.",
                *_ways_to_the_air(band),
            )
        )
        none = {key: ThermalTerm(Coefficient(one, "no atmosphere")) for key, one in _NO_AIR.items()}
        return self._by_transfer(band, none, ThermalMethod.EMISSIVITY_ALONE)

    def _by_transfer(
        self, band: ThermalBand, air: Mapping[str, ThermalTerm], method: ThermalMethod
    ) -> BandPlan:
        k1, k2 = band.constants()
        brightness = stages.temperature(k1, k2)
        terms = {"EMISSIVITY": self.emissivity, **{name: air[name] for name in ATMOSPHERE}}

        def at_the_ground(radiance: Array, block: Block, rows: slice) -> Array:
            numbers = (term.over(block, rows) for term in terms.values())
            return brightness.apply(calibration.black_body_radiance(radiance, *numbers))

        varies = any(term.pixels for term in terms.values())
        emissivity, through, up, down = (
            name.lower() if varies else written(term.coefficient, 4) for name, term in terms.items()
        )
        formula = (
            f"With B = ((L − {up}) / {through} − (1 − {emissivity}) × {down}) / {emissivity}, "
            f"T = {written(k2)} / ln({written(k1)} / B + 1)"
        )
        has_air = method is ThermalMethod.TRANSFER_EQUATION
        numbers = {
            **brightness.coefficients,
            **{name: term.coefficient for name, term in air.items()},
            "LIKELY_ERROR": _ERROR_OF_TERMS if has_air else _ERROR_WITH_NO_AIR,
        }
        stage = self._stage(method, at_the_ground, formula, numbers)
        reads = (source for term in terms.values() for source in term.reads)
        return band.in_radiance().then(stage, *reads)

    def _by_mono_window(self, band: ThermalBand, vapour: Coefficient) -> BandPlan:
        a, b, c = thermal_methods.mono_window_coefficients(band.sensor, band.id, vapour.value)
        is_humid = vapour.value > _HUMID
        if is_humid:
            self.feedback.warn(
                warning(
                    "too-humid",
                    f"From one band and over {_HUMID:g} g/cm² of water vapour, the result can be "
                    f"{_ERROR_IN_HUMID_AIR.value:g} K too cold.",
                    *[thermal_methods.stating_thermal_terms()] * (not band.plan.in_whole_scene),
                    advice("For a better one, download the scene's Level-2 product."),
                )
            )

        def at_the_ground(kelvin: Array, block: Block, rows: slice) -> Array:
            return calibration.mono_window(kelvin, self.emissivity.over(block, rows), (a, b, c))

        error = _ERROR_IN_HUMID_AIR if is_humid else _ERROR_OF_MONO_WINDOW
        stage = self._stage(
            ThermalMethod.MONO_WINDOW,
            at_the_ground,
            f"Ts = ({a:.7g} × T{plus(b)}) / emissivity{plus(c)}",
            {"WATER_VAPOUR": vapour, "LIKELY_ERROR": error},
        )
        return band.in_kelvin().then(stage, *self.emissivity.reads)

    def _by_split_window(
        self, band: ThermalBand, second: ThermalBand, vapour: Coefficient, is_spoilt: bool
    ) -> BandPlan:
        if is_spoilt:
            self.feedback.warn(
                warning(
                    "stray-light",
                    f"{band.plan.record.scene} is from before Collection 1, so stray light spoils "
                    "its second thermal band, and the result can be several kelvin off.",
                    advice("Download the same scene from Collection 2."),
                    supplying("WATER_VAPOUR", when="you know it"),
                )
            )
        split_window.warn_if_mismatched(band, second, self.feedback)
        first, other = band.in_kelvin(), second.in_kelvin()
        error = _ERROR_OF_STRAY_LIGHT if is_spoilt else _ERROR_OF_SPLIT_WINDOW
        stage = self._stage(
            ThermalMethod.SPLIT_WINDOW,
            split_window.split_window_of(first, other, self.emissivity, vapour.value),
            split_window.FORMULA,
            {"WATER_VAPOUR": vapour, "LIKELY_ERROR": error},
        )
        return first.then(stage, *other.inputs, *self.emissivity.reads)

    def _stage(
        self,
        method: ThermalMethod,
        at_the_ground: Callable[[Array, Block, slice], Array],
        formula: str,
        numbers: Mapping[str, Coefficient],
    ) -> Stage:
        def per_pixel(values: Array, block: Block) -> Array:
            for rows in row_chunks(values):
                valid = ~np.isnan(values[rows])
                values[rows] = at_the_ground(values[rows], block, rows)
                self.counts.add(valid=valid, lost=valid & np.isnan(values[rows]))
            return values

        has_air = method is not ThermalMethod.EMISSIVITY_ALONE
        return Stage(
            steps.SURFACE_TEMPERATURE,
            np.asarray,
            Quantity.SURFACE_TEMPERATURE if has_air else Quantity.EMISSIVITY_CORRECTED,
            {
                "THERMAL_METHOD": method.coefficient,
                "EMISSIVITY": self.emissivity.coefficient,
                **numbers,
            },
            formula,
            per_pixel=per_pixel,
        )


def _ways_to_the_air(band: ThermalBand) -> list[Remedy]:
    in_scene, remedies = band.plan.in_whole_scene, []
    if SPLIT_WINDOW.suits(band.sensor) and band.id == SPLIT_WINDOW.bands[0]:
        second = f"band {SPLIT_WINDOW.bands[1]}"
        if in_scene:
            remedies.append(advice(f"Add {second} on the same grid, and nothing need be typed."))
        else:
            remedies.append(supplying("SECOND_BAND", what=second))
    elif SPLIT_WINDOW.suits(band.sensor) and in_scene:
        remedies.append(advice(f"Add band {SPLIT_WINDOW.bands[0]}, and nothing need be typed."))
    if thermal_methods.has_mono_window(band.sensor, band.id):
        remedies.append(supplying("WATER_VAPOUR"))
    if in_scene:
        return [
            *remedies,
            advice("Download the scene's Level-2 product, which includes surface temperature."),
        ]
    return [*remedies, supplying(*ATMOSPHERE)]
