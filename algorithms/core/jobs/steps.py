"""The calibration steps, each from one raster to another.

A number that is given overrides the metadata. `metadata` and `band` are found from the raster
when they are needed and left out. `force` turns refusals of doubtful input into warnings.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..calibration import Array
from ..coefficient import Coefficient, typed
from ..errors import RadiometryError
from ..feedback import DEFAULT_FEEDBACK, Feedback
from ..inputs.evidence import is_result
from ..inputs.guards import Guard, warn_of_sun
from ..inputs.identify import Identity, Need, identify
from ..inputs.locate import AnyPath
from ..plans import stages
from ..plans.kernel import Pointwise
from ..plans.plan import BandPlan
from ..products.published import earth_sun_distance
from ..quantity import Quantity
from ..raster.blocks import Block
from ..raster.source import Source
from ..raster.target import Target, TargetBand
from .laboratory.response import temperature_stage
from .writing import Raster, Written, open_raster, run_plans, write_target

_DIM_BELOW_ESUN = 800.0  # beyond 1 µm, real radiance can be as small as a reflectance


def zeros_to_nodata(
    raster: Raster,
    output: AnyPath,
    *,
    create_options: Sequence[str] = (),
    feedback: Feedback = DEFAULT_FEEDBACK,
) -> Written:
    """Turn the fill value 0 into NoData, keeping the data type."""
    sources = open_raster(raster)
    first = sources[0]
    if first.record and is_result(first):
        feedback.warn(
            f"{first.name} holds {first.record.quantity.label}, where 0 is a valid value."
        )
    dtype = np.result_type(*(source.dtype for source in sources))
    nodata = np.nan if dtype.kind == "f" else 0
    bands = [_without_zeros(source, nodata) for source in sources]
    target = Target(
        os.fspath(output), first.grid, bands, first.block, dtype, nodata, create_options
    )
    return write_target(target, sources, feedback)


def dn_to_radiance(
    raster: Raster,
    output: AnyPath,
    *,
    metadata: AnyPath | None = None,
    band: str | None = None,
    gain: float | None = None,
    bias: float | None = None,
    dark_dn: float | None = None,
    quadratic: float | None = None,
    adjust: bool = True,
    force: bool = False,
    create_options: Sequence[str] = (),
    feedback: Feedback = DEFAULT_FEEDBACK,
) -> Written:
    """Radiance in W/(m² sr µm) = gain × x + quadratic × x² + bias, with x = DN − dark_dn."""
    if not metadata and bias is None and None not in (gain, dark_dn):
        bias = 0.0  # the dark level is the offset
    guard = Guard(force, feedback)
    plans = []
    for one in _identify(raster, metadata, band, guard, per_band=(gain, bias)):
        guard.expect(one.source, Quantity.DN, one.band)
        one = replace(one, band=one.band.with_adjustment(adjust)) if one.band else one
        stage = stages.radiance(
            one.of_band("GAIN", gain),
            one.of_band("BIAS", bias),
            typed(dark_dn) or (one.band.dark_dn if one.band else None),
            typed(quadratic) or (one.band.quadratic if one.band else None),
        )
        _expect_one_dark_level(one, stage, guard)
        # Once the dark signal is off, 0 and below are real.
        has_fill = one.scene and stages.SUBTRACT_DARK not in one.origin.steps
        fill = (stages.FILL,) if has_fill else ()
        plans.append(replace(one, source=one.source.unscaled()).plan(*fill, stage))
    return run_plans(plans, output, create_options, feedback)


def radiance_to_reflectance(
    raster: Raster,
    output: AnyPath,
    *,
    metadata: AnyPath | None = None,
    band: str | None = None,
    esun: float | None = None,
    sun_elevation: float | None = None,
    doy: float | None = None,
    earth_sun_distance: float | None = None,
    chander_esun: bool = False,
    force: bool = False,
    create_options: Sequence[str] = (),
    feedback: Feedback = DEFAULT_FEEDBACK,
) -> Written:
    """TOA reflectance = π L d² / (ESUN sin e), with the sun elevation e in degrees."""
    guard = Guard(force, feedback)
    per_scene = sun_elevation, doy if earth_sun_distance is None else earth_sun_distance
    plans: list[BandPlan] = []
    for one in _identify(raster, metadata, band, guard, (esun,), per_scene):
        if one.thermal:
            guard.refuse(
                f"{one.title or one.source.name} is a thermal band, which has no reflectance. "
                "Use Radiance to brightness temperature."
            )
        stated = one.band.solar_irradiance(chander_esun) if one.band and esun is None else None
        irradiance = one.pick("ESUN", esun, stated)
        guard.expect(one.source, Quantity.RADIANCE, one.band, irradiance.value < _DIM_BELOW_ESUN)
        stated = one.scene.sun_elevation if one.scene else None
        elevation = one.pick("SUN_ELEVATION", sun_elevation, stated)
        stage = stages.reflectance(irradiance, elevation, _distance(one, earth_sun_distance, doy))
        if not plans:
            warn_of_sun(elevation, one.scene, feedback)
        plans.append(one.plan(stage))
    return run_plans(plans, output, create_options, feedback)


def radiance_to_temperature(
    raster: Raster,
    output: AnyPath,
    *,
    metadata: AnyPath | None = None,
    band: str | None = None,
    k1: float | None = None,
    k2: float | None = None,
    response: AnyPath | None = None,
    celsius: bool = False,
    force: bool = False,
    create_options: Sequence[str] = (),
    feedback: Feedback = DEFAULT_FEEDBACK,
) -> Written:
    """Brightness temperature = K2 / ln(K1 / L + 1), or exactly, given the band's `response`."""
    if response and (k1, k2) != (None, None):
        raise RadiometryError("Both RESPONSE and K1 or K2 are given. Give one or the other.")
    guard = Guard(force, feedback)
    plans = []
    for one in _identify(raster, metadata, band, guard, per_band=() if response else (k1, k2)):
        if one.thermal is False:
            guard.refuse(
                f"{one.title or one.source.name} is a reflective band, which has no temperature. "
                "Use Radiance to TOA reflectance."
            )
        guard.expect(one.source, Quantity.RADIANCE, one.band, dim=True)
        if response:
            stage = temperature_stage(response, one.origin.band, celsius)
        else:
            stage = stages.temperature(one.of_band("K1", k1), one.of_band("K2", k2), celsius)
        plans.append(one.plan(stage))
    return run_plans(plans, output, create_options, feedback)


def clamp_negatives(
    raster: Raster,
    output: AnyPath,
    *,
    create_options: Sequence[str] = (),
    feedback: Feedback = DEFAULT_FEEDBACK,
) -> Written:
    """Negative values become 0, which stays valid. `counts["clamped"]` says how many."""
    plans = [Identity(source).plan(stages.CLAMP) for source in open_raster(raster)]
    if plans[0].unit == stages.CELSIUS or plans[0].record.quantity is Quantity.NDVI:
        feedback.warn(f"In {plans[0].description}, negative values are real. They become 0.")
    written = run_plans(plans, output, create_options, feedback, counting=True)
    feedback.info(f"{written.counts['clamped']:,} negative pixels became 0.")
    return written


def _identify(
    raster: Raster,
    metadata: AnyPath | None,
    band: str | None,
    guard: Guard,
    per_band: tuple[object, ...],
    per_scene: tuple[object, ...] = (),
) -> list[Identity]:
    """Identify the raster's bands as far as the values that were not typed demand."""
    sources = open_raster(raster)
    if len(sources) > 1 and any(value is not None for value in per_band):
        guard.feedback.warn(f"The typed coefficients apply to all {len(sources)} bands alike.")
    need = Need.BAND if None in per_band else Need.SCENE if None in per_scene else Need.NOTHING
    return identify(sources, metadata, band, need, guard)


def _expect_one_dark_level(one: Identity, radiance: stages.Stage, guard: Guard) -> None:
    removed = one.origin.coefficients.get(stages.DARK_LEVEL)
    if removed and removed.value > 0 and radiance.apply(np.array(removed.value / 2)) < 0:
        guard.refuse(
            f"{one.source.name} has had a dark level of {removed.value:.4g} DN subtracted, and "
            "these coefficients would subtract one again. Fit them to frames treated the same way."
        )


def _distance(one: Identity, distance: float | None, doy: float | None) -> Coefficient:
    stated = one.scene.distance if one.scene else None
    return one.pick("DOY", distance, stated if doy is None else earth_sun_distance(doy))


def _without_zeros(source: Source, nodata: float) -> TargetBand:
    is_fill = Pointwise(source.unscaled(), lambda dn: np.isnan(stages.ZEROS.apply(dn)), bool)

    def compute(block: Block) -> Array:
        stored = block.stored(source)
        fill = is_fill(stored) | block.hidden(source) if source.has_mask else is_fill(stored)
        return np.where(fill, nodata, stored)

    plan = Identity(source).plan(stages.ZEROS)
    return TargetBand(
        compute, plan.record, plan.description, plan.unit, source.scale, source.offset
    )
