"""Takes the atmosphere off the bands of one image."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from typing import cast

import numpy as np

from ... import steps
from ...calibration import Array
from ...calibration.atmosphere.surface import toa_to_surface
from ...coefficient import STATED_ORIGIN, Coefficient
from ...errors import RadiometryError, refusal
from ...feedback import Feedback
from ...files.names import name_of
from ...inputs.guards import Guard
from ...inputs.scene.ancillary_rasters import AncillaryRasters, covers
from ...messages import warning
from ...quantity import Quantity
from ...raster.blocks import Block
from ...raster.source import Source
from ...remedies import advice, supplying
from ..band_plan import MODELLED_TERMS, BandPlan
from ..dem import Dem
from ..formula_numbers import written
from ..kernels.pixel_sampling import sample_grid, sample_plans
from ..optional_inputs import doing_without
from ..output_encoding import FLOAT32
from ..stages import NOT_FOUND_YET, Stage
from ..two_pass_draft import Draft
from .aerosol_estimate import AerosolEstimator, bands_by_role
from .atmosphere_model import usual_vapour
from .band_response import BandResponse, band_responses
from .elevation_table import tabled_heights
from .pixel_terms import PixelTerms
from .sun_view_and_air import (
    TABLED_ORIGIN,
    StatedAtmosphere,
    atmosphere_of,
    conditions_of,
    warn_of_backscatter,
)
from .swath import Swath, read_swath, view_rasters
from .uneven_air import UnevenAir

_ESTIMATED_LATER = replace(NOT_FOUND_YET, origin="estimated from the image during the run")
_SLIVERS = 0.05  # of a study area, which a DEM that was cut to it lacks along the edge
_LEAST_RELIEF = 100.0  # m; less changes blue by under 0.001
_VAPOUR_LATER = replace(NOT_FOUND_YET, origin="assumed, as usual at each elevation")


class Correction:
    """`plans` give TOA reflectance. Making this reads no pixels, and refuses all that it can.

    `ancillary` may hold the view's angles. Unless the terms `may_vary`, one set serves all pixels.
    """

    def __init__(
        self,
        plans: Sequence[BandPlan],
        stated: StatedAtmosphere,
        guard: Guard,
        ancillary: AncillaryRasters | None = None,
        may_vary: bool = True,
    ) -> None:
        self._stated, self._guard, self._may_vary = stated, guard, may_vary
        self._views: list[Source] = []
        self._air: UnevenAir | None = None  # once the first pass has found it
        is_view_typed = stated.view_zenith is not None or stated.relative_azimuth is not None
        if ancillary and may_vary and not is_view_typed:
            with doing_without("the view's angle", guard.feedback):
                self._views = view_rasters(plans[0].for_estimates, ancillary)
        seen = plans[0].for_estimates
        self._conditions = conditions_of(seen, stated, bool(self._views), guard.feedback)
        self.atmosphere = atmosphere_of(self._conditions)
        warn_of_backscatter(self.atmosphere, guard.feedback)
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
        plans = self._plans({**self._conditions, **unknown}, None, self._guard.feedback)
        reads = [band.plan.for_estimates for band in self.aerosol_bands.values()]
        return Draft(plans, partial(self._first_pass, threads), reads)

    def aerosol_map(self) -> BandPlan:
        """The depth that the first pass finds, on the grid of a band that it reads."""
        first = self._reference

        lattice = cache(lambda: cast(UnevenAir, self._air).depth_lattice(first.grid))

        def over(block: Block) -> Array:
            return lattice().over(block.window)

        plan = first.showing(over, steps.AEROSOL_DEPTH, Quantity.AEROSOL_DEPTH)
        of_scene = replace(first.record, band="", steps=(), coefficients={}, parts=())
        return replace(plan.without_masks(), provenance=of_scene, title="", encoding=FLOAT32)

    @property
    def _reference(self) -> BandPlan:
        """The band on whose samples all that varies is found."""
        colours = (band for band in self.bands if not band.is_panchromatic)
        return next(iter(self.aerosol_bands.values()), next(colours, self.bands[0])).plan

    def _first_pass(self, threads: int | None, feedback: Feedback) -> list[BandPlan]:
        swath = self._swath(feedback)
        if self._views and not swath:  # so the metadata's one view holds after all
            seen = self.bands[0].plan.for_estimates
            self._conditions = conditions_of(seen, self._stated, False, feedback)
            self.atmosphere = atmosphere_of(self._conditions)
        conditions, grid = dict(self._conditions), self._reference.for_estimates.grid
        heights = self._tabled_heights()
        if self._dem:
            heights = self._dem.values_at_samples(grid, feedback.part(0, 0))
            conditions["ELEVATION"] = self._elevation_in_gaps(self._dem, heights, feedback)
            heights[np.isnan(heights)] = conditions["ELEVATION"].value
        air = UnevenAir(self.atmosphere, grid, conditions["ELEVATION"].value, heights, swath)
        depths = None
        if self.estimates:
            plans = [band.plan.for_estimates for band in self.aerosol_bands.values()]
            samples = dict(zip(self.aerosol_bands, sample_plans(plans, feedback, threads)))
            clear = replace(air, elevation=_median(heights)) if self._dem else air
            estimator = AerosolEstimator(clear, self.aerosol_bands, samples)
            conditions["AOD"], depths = estimator.estimate(self._may_vary, feedback)
        self._air = replace(
            air,
            depth=conditions["AOD"].value,
            depths=depths,
            heights=None if self._dem else heights,
        )
        return self._plans(conditions, self._air, feedback)

    def _tabled_heights(self) -> Array | None:
        if not self._may_vary or self._conditions["ELEVATION"].origin != TABLED_ORIGIN:
            return None
        heights = tabled_heights(self._reference.for_estimates)
        return heights if heights is not None and np.ptp(heights) > _LEAST_RELIEF else None

    def _swath(self, feedback: Feedback) -> Swath | None:
        first = self._reference.for_estimates
        with doing_without("the view's angle", feedback):
            if self._views and all(covers(one, first.grid) for one in self._views):
                azimuth = self.bands[0].plan.record.coefficients["SUN_AZIMUTH"].value
                return read_swath(self._views, first.grid, azimuth, feedback.part(0, 0))
        return None

    def _plans(
        self, conditions: Mapping[str, Coefficient], air: UnevenAir | None, feedback: Feedback
    ) -> list[BandPlan]:
        reads = [self._dem.source] if self._dem else []
        plans = []
        for band in self.bands:
            feedback.check()
            plans.append(band.plan.before_clamping(self._stage(band, conditions, air), *reads))
        return plans

    def _stage(
        self, band: BandResponse, conditions: Mapping[str, Coefficient], air: UnevenAir | None
    ) -> Stage:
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
        varies = bool(air and air.varies)
        origin = "modelled, at the elevation for gaps" if self._dem else "modelled"
        origin += "; a typical value, as it varies over the image" * varies
        modelled = {
            name: Coefficient(float(term), origin) for name, term in zip(MODELLED_TERMS, terms)
        }
        stage = replace(
            stage,
            apply=lambda toa: toa_to_surface(toa, *terms[:3]),
            coefficients={**known, **modelled},
        )
        if air and (self._dem or varies):
            return replace(stage, per_pixel=PixelTerms(air, band, self._dem).correct)
        numbers = (written(modelled[name], 4) for name in MODELLED_TERMS[:3])
        return stage if self._dem else replace(stage, formula=_formula(*numbers))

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

    def _elevation_in_gaps(self, dem: Dem, heights: Array, feedback: Feedback) -> Coefficient:
        result = self._reference
        if result.surroundings:  # which the DEM need not cover
            heights = dem.values_at_samples(result.grid, feedback.part(0, 0))
        is_gap = np.isnan(heights)
        if result.cutline:
            is_gap = is_gap[result.cutline.covers(sample_grid(result.grid))]
        if dem.has_fill_of_zeros(heights):
            feedback.warn(
                warning(
                    "dem-drops-to-0",
                    "`DEM` drops to 0 with no shore.",
                    advice("If that is fill, declare it as NoData."),
                )
            )
        stated = self._stated.elevation
        elevation = _median(heights) if stated is None else stated
        share = is_gap.sum() / max(is_gap.size, 1)
        if stated is None and share > (_SLIVERS if result.cutline else 0):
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
