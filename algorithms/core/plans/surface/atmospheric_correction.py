"""Takes the atmosphere off the bands of one image."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from ... import steps
from ...calibration import Array
from ...calibration.atmosphere.surface import Terms, toa_to_surface
from ...coefficient import STATED_ORIGIN, Coefficient
from ...errors import RadiometryError, refusal
from ...feedback import Feedback
from ...files.names import name_of
from ...inputs.guards import Guard
from ...messages import warning
from ...quantity import Quantity
from ...raster.blocks import Block, row_chunks
from ...remedies import advice, supplying
from ..band_plan import BandPlan
from ..dem import Dem
from ..formula_numbers import written
from ..pixel_sampling import sample_plans
from ..stages import NOT_FOUND_YET, Stage
from ..two_pass_draft import Draft
from .aerosol_estimate import AerosolEstimator, bands_by_role
from .atmosphere_model import indices_in_elevations, usual_vapour
from .band_response import BandResponse, band_responses
from .sun_view_and_air import StatedAtmosphere, atmosphere_of, conditions_of

_TERM_NAMES = ("PATH_REFLECTANCE", "TRANSMITTANCE", "SPHERICAL_ALBEDO", "GAS_TRANSMITTANCE")
_ESTIMATED_LATER = replace(NOT_FOUND_YET, origin="estimated from the image during the run")
_VAPOUR_LATER = replace(NOT_FOUND_YET, origin="assumed, as usual at each elevation")


class Correction:
    """`plans` give TOA reflectance. Making this reads no pixels, and refuses all that it can."""

    def __init__(self, plans: Sequence[BandPlan], stated: StatedAtmosphere, guard: Guard) -> None:
        self._stated, self._guard = stated, guard
        self._conditions = conditions_of(plans[0], stated, guard.feedback)
        self.atmosphere = atmosphere_of(self._conditions)
        self.bands = self._that_see_the_ground(band_responses(plans, stated.response, guard))
        self._aerosol_bands = _by_role(self.bands)
        self._dem = Dem(stated.dem) if stated.dem else None
        if self._dem:
            self._dem.require_over(plans[0].source, plans[0].grid)

    @property
    def estimates(self) -> bool:
        return "AOD" not in self._conditions

    @property
    def aerosol_bands(self) -> Mapping[str, BandResponse]:
        """The bands that are read to estimate the aerosol's depth, by their role."""
        return self._aerosol_bands if self.estimates else {}

    def look_at(self, plans: Sequence[BandPlan]) -> None:
        """Estimate the depth from these bands of the same image, and not from its own."""
        quiet = Guard(False, self._guard.feedback.silenced())
        with suppress(RadiometryError):  # the user's responses may lack them
            self._aerosol_bands = _by_role(band_responses(plans, self._stated.response, quiet))

    def draft(self, threads: int | None = None) -> Draft:
        """A plan for each of `bands`. The first pass reads the DEM and the `aerosol_bands`."""
        unknown = {"AOD": _ESTIMATED_LATER} if self.estimates else {}
        if self._dem:
            unknown["ELEVATION"] = replace(NOT_FOUND_YET, origin=self._origin_of_heights)
        plans = self._plans({**self._conditions, **unknown}, self._guard.feedback)
        if not unknown:
            return Draft(plans)
        reads = [band.plan for band in self.aerosol_bands.values()]
        return Draft(plans, partial(self._first_pass, threads), reads)

    def _first_pass(self, threads: int | None, feedback: Feedback) -> list[BandPlan]:
        conditions, heights = dict(self._conditions), None
        if self._dem:
            first = next(iter(self.aerosol_bands.values()), self.bands[0])
            heights = self._dem.values_at_samples(first.plan.grid, feedback.part(0, 0))
            conditions["ELEVATION"] = self._elevation_in_gaps(heights, feedback)
            heights[np.isnan(heights)] = conditions["ELEVATION"].value
        if self.estimates:
            plans = [band.plan for band in self.aerosol_bands.values()]
            samples = dict(zip(self.aerosol_bands, sample_plans(plans, feedback, threads)))
            elevation = conditions["ELEVATION"].value if heights is None else _median(heights)
            estimate = AerosolEstimator(
                self.atmosphere, self.aerosol_bands, samples, elevation, heights
            )
            conditions["AOD"] = estimate.depth(feedback)
        return self._plans(conditions, feedback)

    def _plans(self, conditions: Mapping[str, Coefficient], feedback: Feedback) -> list[BandPlan]:
        reads = [self._dem.source] if self._dem else []
        plans = []
        for band in self.bands:
            feedback.check()
            plans.append(band.plan.before_clamping(self._stage(band, conditions), *reads))
        return plans

    def _stage(self, band: BandResponse, conditions: Mapping[str, Coefficient]) -> Stage:
        depth, elevation = conditions["AOD"].value, conditions["ELEVATION"].value
        vapour = Coefficient(usual_vapour(elevation), "assumed, as usual at that elevation")
        known = {**conditions, "RESPONSE_CENTRE": band.centre}
        known.setdefault("WATER_VAPOUR", _VAPOUR_LATER if np.isnan(elevation) else vapour)
        in_words = _formula("path reflectance", "transmittance", "spherical albedo")
        stage = Stage(
            steps.SURFACE_REFLECTANCE, np.asarray, Quantity.SURFACE_REFLECTANCE, known, in_words
        )
        if np.isnan(depth) or np.isnan(elevation):
            return stage
        terms = self.atmosphere.terms(band.response, depth, elevation)
        origin = "modelled, at the elevation for gaps" if self._dem else "modelled"
        modelled = {
            name: Coefficient(float(term), origin) for name, term in zip(_TERM_NAMES, terms)
        }
        stage = replace(
            stage,
            apply=lambda toa: toa_to_surface(toa, *terms[:3]),
            coefficients={**known, **modelled},
        )
        if not self._dem:
            numbers = (written(modelled[name], 4) for name in _TERM_NAMES[:3])
            return replace(stage, formula=_formula(*numbers))
        tables = Terms(*np.array(self.atmosphere.by_elevation(band.response, depth), np.float32))
        return replace(stage, per_pixel=partial(_at_each_height, self._dem, elevation, tables))

    def _that_see_the_ground(self, bands: list[BandResponse]) -> list[BandResponse]:
        clear = [band for band in bands if band.sees_the_ground]
        if names := ", ".join(one.plan.name for one in bands if one not in clear):
            error = refusal(
                "band-absorbed",
                f"{names}: gases absorb most of the light of a cirrus or water-vapour band, so it "
                "has no surface reflectance.",
                advice("If you need it, use its TOA reflectance."),
            )
            if not clear:
                raise error
            self._guard.feedback.warn(
                error.message.with_remedies([]).with_remark("It is left out.")
            )
        humid = [band.plan.name for band in clear if band.depends_on_vapour]
        if humid and self._stated.water_vapour is None:
            self._guard.feedback.warn(
                warning(
                    "vapour-assumed",
                    f"{', '.join(humid)}: the result depends on the water vapour, which is "
                    "assumed, and can be a tenth off.",
                    supplying("WATER_VAPOUR", when="you know it"),
                )
            )
        return clear

    @property
    def _origin_of_heights(self) -> str:
        in_gaps = STATED_ORIGIN if self._stated.elevation is not None else "its median"
        name = name_of(self._dem.source.name) if self._dem else ""
        return f"per pixel from {name}; this, for any gaps, is {in_gaps}"

    def _elevation_in_gaps(self, heights: Array, feedback: Feedback) -> Coefficient:
        if self._dem and self._dem.has_fill_of_zeros(heights):
            feedback.warn(
                warning(
                    "dem-drops-to-0",
                    "`DEM` drops to 0 with no shore.",
                    advice("If that is fill, declare it as NoData."),
                )
            )
        stated = self._stated.elevation
        elevation = _median(heights) if stated is None else stated
        if stated is None and (share := np.isnan(heights).mean()):
            feedback.warn(
                warning(
                    "dem-gaps-filled",
                    f"`DEM` has no height for {max(share, 0.001):.1%} of the image's area, where "
                    f"its median of {elevation:g} m is assumed.",
                    supplying("ELEVATION", what="the height there, such as 0 for the sea"),
                )
            )
        return Coefficient(elevation, self._origin_of_heights)


def _formula(path: str, transmittance: str, albedo: str) -> str:
    return f"ρ′ = y / (1 + {albedo} × y), with y = (ρ − {path}) / {transmittance}"


def _by_role(bands: Sequence[BandResponse]) -> dict[str, BandResponse]:
    return bands_by_role({one: one.centre.value for one in bands if not one.is_panchromatic})


def _median(heights: Array) -> float:
    return float(np.rint(np.nanmedian(heights)))


def _at_each_height(dem: Dem, in_gaps: float, tables: Terms, toa: Array, block: Block) -> Array:
    def indices_of_block() -> Array:
        heights = dem.over(block, roughly=True)
        return indices_in_elevations(np.where(np.isnan(heights), np.float32(in_gaps), heights))

    indices = block.shared((dem, in_gaps), indices_of_block)
    for rows in row_chunks(toa):
        terms = (table.take(indices[rows], mode="clip") for table in tables[:3])
        toa[rows] = toa_to_surface(toa[rows], *terms)
    return toa
