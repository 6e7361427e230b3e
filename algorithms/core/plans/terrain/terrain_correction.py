"""Finds how each band follows the sunlight on the slopes, and takes that out."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from enum import Enum
from functools import partial
from typing import NamedTuple

import numpy as np

from ... import steps
from ...calibration import Array, terrain
from ...calibration.matching import correlation
from ...coefficient import Coefficient
from ...feedback import Feedback
from ...files.names import name_of
from ...messages import EACH, Message, warning
from ...raster.blocks import Block, row_chunks
from ...raster.grid import Grid, Window
from ...remedies import advice, supplying
from ..band_plan import BandPlan
from ..kernels.pixel_sampling import sample_plans, sampled_pixels
from ..kernels.pixel_statistics import Counts
from ..stages import NOT_FOUND_YET, Stage
from .cast_shadows import CastShadows, SunRays
from .slopes import Slopes

_LEAST_CORRELATION = 0.05
_LEAST_SIGMAS = 3.0  # by which a correlation must differ from chance
_NOTABLE_SHADOW = 0.01  # as a share of the ground that faces the sun
_LEVEL = 0.9998  # the cosine of a slope of about 1°
_LEAST_RELIEF = 0.002  # the standard deviation of cos i over ground that is flat but for rounding


class TerrainMethod(Enum):
    SCS_C = 0
    C = 1
    MINNAERT = 2

    @property
    def label(self) -> str:
        return ("SCS+C", "C", "Minnaert")[self.value]

    @property
    def formula(self) -> str:
        angles = "for the sun's zenith z, the slope s and the incidence i"
        if self is TerrainMethod.MINNAERT:
            return f"ρ′ = ρ × (cos z / cos i) ^ k, {angles}"
        level = "cos s × cos z" if self is TerrainMethod.SCS_C else "cos z"
        return f"ρ′ = ρ × ({level} + c) / (cos i + c), {angles}"

    @property
    def constant(self) -> str:
        """The name of what is fitted, in the tags."""
        return "MINNAERT_K" if self is TerrainMethod.MINNAERT else "TERRAIN_C"


class _Sunlight(NamedTuple):
    """The shadows under one sun, and its light at the points that are sampled."""

    shadows: CastShadows
    cos_i: Array
    cos_s: Array
    is_lit: Array


class Shading:
    """The correction of one band. Once that is written, `counts` tells of its valid pixels."""

    def __init__(self, plan: BandPlan, slopes: Slopes, method: TerrainMethod) -> None:
        self.plan, self.slopes, self._method = plan, slopes, method
        self.counts = Counts()

    def draft(self) -> BandPlan:
        return self._with(Stage(steps.TERRAIN_CORRECTION, np.asarray), NOT_FOUND_YET)

    def fitted(self, values: Array, sunlight: _Sunlight, feedback: Feedback) -> BandPlan:
        """From samples. Every other one is kept out of the fit, to judge it by."""
        shadows, cos_i, cos_s, is_lit = sunlight
        lit = np.isfinite(values) & is_lit
        if (sloping := lit & (cos_s < _LEVEL)).any():  # water, being level, must not set the limit
            lit &= values <= terrain.cloud_limit(values[sloping])
        is_even = np.add.outer(*map(np.arange, values.shape)) % 2 == 0
        used, spare = lit & is_even, lit & ~is_even
        light, seen = cos_i[used].astype(float), values[used].astype(float)
        if reason := _why_unrelated(light, seen):
            feedback.warn(
                warning(
                    "not-corrected",
                    f"{EACH} is left as it is, since {reason}.",
                    advice(
                        "If the ground is hilly and the sun is not high, check its azimuth and "
                        "mask any cloud."
                    ),
                    each=self.plan.name,
                )
            )
            return self.plan
        fit = terrain.fit_minnaert if self._method is TerrainMethod.MINNAERT else terrain.fit_c
        constant = fit(light, seen)
        corrected = values[spare] * terrain.bounded(
            self._factor(constant, cos_i[spare], cos_s[spare])
        )
        before, after = (correlation(cos_i[spare], one) for one in (values[spare], corrected))
        feedback.info(
            f"{self.plan.name}: the correlation with the illumination falls from {before:.2f} to "
            f"{round(after, 2) + 0:.2f}, in pixels that were not used in the fit. "
            "At 0 no shading is left."
        )
        correct = partial(self._correct, constant, shadows)
        stage = Stage(steps.TERRAIN_CORRECTION, np.asarray, per_pixel=correct)
        return self._with(stage, Coefficient(constant, f"fitted to {len(seen):,} pixels"))

    def _with(self, stage: Stage, constant: Coefficient) -> BandPlan:
        dem = self.slopes.dem.source
        method = f"{self._method.label}, with the slopes of {name_of(dem.name)}"
        terms = {
            "SUN_ELEVATION": self.slopes.elevation,
            "SUN_AZIMUTH": self.slopes.azimuth,
            "TERRAIN_METHOD": Coefficient(self._method.value, method),
            self._method.constant: constant,
        }
        return self.plan.then(replace(stage, coefficients=terms, formula=self._method.formula), dem)

    def _factor(self, constant: float, cos_i: Array, cos_s: Array) -> Array:
        cos_z = self.slopes.cos_z
        if self._method is TerrainMethod.MINNAERT:
            return terrain.minnaert_factor(cos_i, cos_z, constant)
        level = cos_s * cos_z if self._method is TerrainMethod.SCS_C else cos_z
        return terrain.c_factor(cos_i, level, constant)

    def _correct(self, constant: float, shadows: CastShadows, values: Array, block: Block) -> Array:
        shadowed = block.shared(shadows, partial(shadows.over, block))
        for rows in row_chunks(values):
            part, cos_i = values[rows], self.slopes.cos_i(block)[rows]
            factor = self._factor(constant, cos_i, self.slopes.cos_s(block)[rows])
            within, valid, away = terrain.bounded(factor), ~np.isnan(part), cos_i <= 0
            facing = valid & (cos_i > 0)
            self.counts.add(
                facing_away=valid & away,
                shadowed=facing & shadowed[rows],
                no_height=valid & np.isnan(cos_i),
                bounded=facing & ~shadowed[rows] & (within != factor),
            )
            part *= within
            part[away | shadowed[rows]] = np.nan
        return values


def fit_all(shadings: Sequence[Shading], run: ExitStack, feedback: Feedback) -> list[BandPlan]:
    """The corrected plans. This reads every band, and the DEM, which is kept until `run` ends."""
    grid, dem = shadings[0].plan.grid, shadings[0].slopes.dem
    suns = dict.fromkeys(shading.slopes for shading in shadings)
    rays = {slopes: SunRays(dem, grid, slopes.sun) for slopes in suns}
    if not grid.same_pixels(dem.source.grid):
        first = rays[shadings[0].slopes]
        needed = first.window if first.stride == 1 else Window(0, 0, grid.width, grid.height)
        run.enter_context(dem.resampled_once(grid.cropped(needed.grown(1)), feedback.part(0, 0.7)))
    samples = sample_plans([shading.plan for shading in shadings], feedback.part(0.7, 1), None)
    light = {one: _sunlight(one, rays[one], grid, feedback.part(1, 1)) for one in suns}
    return [
        shading.fitted(values, light[shading.slopes], feedback)
        for shading, values in zip(shadings, samples)
    ]


def _sunlight(slopes: Slopes, rays: SunRays, grid: Grid, feedback: Feedback) -> _Sunlight:
    cos_i, cos_s = slopes.at_samples(grid, feedback)
    trace = partial(CastShadows, slopes.dem, rays, feedback)
    shadows, facing = trace(), cos_i > 0
    lit = facing & ~shadows.at(*sampled_pixels(grid))
    if shadows.lacks_ground and lit.sum() < (1 - _NOTABLE_SHADOW) * facing.sum():
        # In such country, hills that the DEM lacks shade the pixels along its edge too.
        surely_lit = lit & ~trace(at_worst=True).at(*sampled_pixels(grid))
        if (doubtful := 1 - surely_lit.sum() / max(lit.sum(), 1)) > _NOTABLE_SHADOW:
            feedback.warn(_shadows_from_beyond(doubtful))
        lit = surely_lit if surely_lit.sum() > lit.sum() / 2 else lit
    return _Sunlight(shadows, cos_i, cos_s, lit)


def _shadows_from_beyond(share: float) -> Message:
    return warning(
        "dem-ends-early",
        f"Hills that `DEM` lacks may shade up to {share:.0%} of the result. Such shadows cannot be "
        "traced, and stay dark.",
        supplying("DEM", what="one that goes on for some kilometres towards the sun"),
    )


def _why_unrelated(cos_i: Array, values: Array) -> str:
    if np.count_nonzero(values > 0) < _LEAST_SIGMAS**2:
        return "it has hardly a sunlit pixel on the DEM"
    if cos_i.std() < _LEAST_RELIEF:
        return "the ground is flat, or all of one slope"
    found = correlation(cos_i, values)
    if found < max(_LEAST_CORRELATION, _LEAST_SIGMAS / np.sqrt(len(values))):
        return "it is not brighter where the slopes get more sun"
    return ""
