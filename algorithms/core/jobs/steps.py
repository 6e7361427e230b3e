"""The calibration steps, each from one raster to another.

A number that is given overrides the metadata. `metadata` and `band` are found from the raster
when they are needed and left out. `force` turns refusals of doubtful input into warnings.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .. import steps
from ..calibration import Array
from ..coefficient import STATED_ORIGIN, Coefficient, stated_coefficient
from ..errors import RadiometryError
from ..feedback import DEFAULT_FEEDBACK, Feedback
from ..files.file_finder import AnyPath
from ..inputs.band_lists import LEFT_OUT
from ..inputs.guards import Guard
from ..inputs.hints import is_result
from ..inputs.identification import IdentifiedLayer, StatedInput
from ..inputs.identify_raster import identify_raster
from ..inputs.open_rasters import Raster
from ..plans import stages
from ..plans.band_plan import BandPlan
from ..plans.block_kernel import Pointwise
from ..plans.choose_coefficients import choose, choose_for_band, to_our_unit, warn_of_sun
from ..plans.draft import Draft
from ..plans.thermal.temperature_from_response import temperature_stage
from ..products.published import earth_sun_distance
from ..quantity import Quantity
from ..raster.blocks import Block
from ..raster.target import Target, TargetBand
from .result import Written
from .writing import Extras, run_plans, write_target

_DIM_BELOW_ESUN = 800.0  # beyond 1 µm, real radiance can be as small as a reflectance


def zeros_to_nodata(
    raster: Raster,
    output: AnyPath,
    *,
    create_options: Sequence[str] = (),
    feedback: Feedback = DEFAULT_FEEDBACK,
) -> Written:
    """Turn the fill value 0 into NoData, keeping the data type."""
    layers = identify_raster(raster, feedback).layers
    sources = [layer.source for layer in layers]
    first = sources[0]
    if first.record and is_result(first):
        feedback.warn(
            f"{first.name} holds {first.record.quantity.label}, where 0 is a valid value."
        )
    dtype = np.result_type(*(source.dtype for source in sources))
    if dtype == np.int8:  # which GDAL before 3.7 would write as unsigned
        dtype = np.dtype(np.int16)
    nodata = np.nan if dtype.kind == "f" else 0
    plans = [BandPlan.of(layer, stages.ZEROS) for layer in layers]
    bands = [_without_zeros(plan, dtype, nodata) for plan in plans]
    target = Target(
        os.fspath(output), first.grid, bands, first.block, dtype, nodata, create_options
    )
    return write_target(target, sources, feedback, plans)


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
    for layer in _layers(raster, metadata, band, guard, per_band=(gain, bias)):
        guard.expect(layer, Quantity.DN)
        _require_what_is_not_stated(layer, per_band=(gain, bias))
        if layer.band:
            layer = replace(layer, band=layer.band.with_adjustment(adjust))
        stage = stages.radiance(
            choose_for_band("GAIN", gain, layer, feedback),
            choose_for_band("BIAS", bias, layer, feedback),
            stated_coefficient(dark_dn) or (layer.band.dark_dn if layer.band else None),
            stated_coefficient(quadratic) or (layer.band.quadratic if layer.band else None),
        )
        _expect_one_dark_level(layer, stage, guard)
        # Once the dark signal is off, 0 and below are real.
        has_fill = layer.scene and not layer.provenance.has_been_through(steps.SUBTRACT_DARK)
        fill = (stages.FILL,) if has_fill else ()
        plans.append(BandPlan.of(replace(layer, source=layer.source.unscaled()), *fill, stage))
    return run_plans(Draft(plans), output, create_options, feedback)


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
    for layer in _layers(raster, metadata, band, guard, (esun,), per_scene):
        _expect_no_other_quantity(layer, guard)
        _require_what_is_not_stated(layer, (esun,), per_scene)
        if layer.thermal:
            guard.refuse(
                f"{layer.title or layer.source.name} is a thermal band, which has no reflectance. "
                f"Use Radiance to brightness temperature.{_how_to_leave_out(layer)}"
            )
        declared = (
            layer.band.solar_irradiance(chander_esun and esun is None) if layer.band else None
        )
        irradiance = choose("ESUN", esun, declared, layer, feedback)
        guard.expect(layer, Quantity.RADIANCE, dim=irradiance.value < _DIM_BELOW_ESUN)
        declared = layer.scene.sun_elevation if layer.scene else None
        elevation = choose("SUN_ELEVATION", sun_elevation, declared, layer, feedback)
        distance = _distance(layer, earth_sun_distance, doy, feedback)
        stage = stages.reflectance(irradiance, elevation, distance)
        if not plans:
            warn_of_sun(elevation, layer.scene, feedback)
        plans.append(BandPlan.of(layer, *to_our_unit(layer, guard), stage))
    return run_plans(Draft(plans), output, create_options, feedback)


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
        raise RadiometryError("Both `RESPONSE` and `K1` or `K2` are given. Give one or the other.")
    guard = Guard(force, feedback)
    plans = []
    per_band = () if response else (k1, k2)
    for layer in _layers(raster, metadata, band, guard, per_band):
        _expect_no_other_quantity(layer, guard)
        _require_what_is_not_stated(layer, per_band)
        if layer.thermal is False:
            guard.refuse(
                f"{layer.title or layer.source.name} is a reflective band, which has no "
                f"temperature. Use Radiance to TOA reflectance.{_how_to_leave_out(layer)}"
            )
        guard.expect(layer, Quantity.RADIANCE, dim=True)
        if response:
            stage = temperature_stage(response, layer.provenance.band, celsius)
        else:
            stage = stages.temperature(
                choose_for_band("K1", k1, layer, feedback),
                choose_for_band("K2", k2, layer, feedback),
                celsius,
            )
        plans.append(BandPlan.of(layer, *to_our_unit(layer, guard), stage))
    return run_plans(Draft(plans), output, create_options, feedback, extras=Extras([response]))


def clamp_negatives(
    raster: Raster,
    output: AnyPath,
    *,
    create_options: Sequence[str] = (),
    feedback: Feedback = DEFAULT_FEEDBACK,
) -> Written:
    """Negative values become 0, which stays valid. `counts["clamped"]` says how many."""
    plans = [BandPlan.of(layer, stages.CLAMP) for layer in identify_raster(raster, feedback).layers]
    if plans[0].unit == stages.CELSIUS or plans[0].record.quantity is Quantity.NDVI:
        feedback.warn(f"In {plans[0].description}, negative values are real. They become 0.")
    written = run_plans(Draft(plans), output, create_options, feedback, counting=True)
    feedback.info(f"{written.counts['clamped']:,} negative pixels became 0.")
    return written


def _layers(
    raster: Raster,
    metadata: AnyPath | None,
    band: str | None,
    guard: Guard,
    per_band: tuple[float | None, ...],
    per_scene: tuple[float | None, ...] = (),
) -> tuple[IdentifiedLayer, ...]:
    """The raster's layers. Metadata is looked for only if one of the numbers is not typed."""
    stated_input = StatedInput(metadata, band, force=guard.force)
    search = None in (*per_band, *per_scene)
    layers = guard.accept(identify_raster(raster, guard.feedback, stated_input, search))
    for layer in layers:
        guard.expect_as_measured(layer)
    if len(layers) > 1 and any(number is not None for number in per_band):
        guard.feedback.warn(f"The typed coefficients apply to all {len(layers)} bands alike.")
    return layers


def _how_to_leave_out(layer: IdentifiedLayer) -> str:
    if layer.source.band_count == 1:
        return ""
    return f" For the other layers, list the bands in `BAND`, with {LEFT_OUT} for each such layer."


def _expect_no_other_quantity(layer: IdentifiedLayer, guard: Guard) -> None:
    """Nobody should be asked for the band or the metadata of a raster that is no radiance."""
    is_something_else = layer.quantity not in (Quantity.UNKNOWN, Quantity.RADIANCE)
    if not guard.force and (is_something_else or layer.source.is_whole):
        guard.expect(layer, Quantity.RADIANCE)


def _require_what_is_not_stated(
    layer: IdentifiedLayer,
    per_band: tuple[float | None, ...],
    per_scene: tuple[float | None, ...] = (),
) -> None:
    if None in per_scene:
        layer.require_scene()
    if None in per_band:
        layer.require_band()


def _expect_one_dark_level(layer: IdentifiedLayer, radiance: stages.Stage, guard: Guard) -> None:
    removed = layer.provenance.coefficients.get(stages.DARK_LEVEL)
    if removed and removed.value > 0 and radiance.apply(np.array(removed.value / 2)) < 0:
        guard.refuse(
            f"{layer.source.name} has had a dark level of {removed.value:.4g} DN subtracted, and "
            "these coefficients would subtract one again. Fit them to frames treated the same way."
        )


def _distance(
    layer: IdentifiedLayer, distance: float | None, doy: float | None, feedback: Feedback
) -> Coefficient:
    declared = layer.scene.distance if layer.scene else None
    if distance is not None:
        return Coefficient(distance, STATED_ORIGIN, overrides=declared)
    if doy is not None:
        return replace(earth_sun_distance(doy), overrides=declared)
    return choose("DOY", None, layer.require_scene().distance, layer, feedback)


def _without_zeros(plan: BandPlan, dtype: np.dtype[Any], nodata: float) -> TargetBand:
    source = plan.source
    is_fill = Pointwise(source.unscaled(), lambda dn: np.isnan(stages.ZEROS.apply(dn)), bool)

    def compute(block: Block) -> Array:
        stored = block.stored(source)
        fill = is_fill(stored) | block.hidden(source) if source.has_mask else is_fill(stored)
        return np.where(fill, nodata, stored).astype(dtype, copy=False)

    return TargetBand(
        compute, plan.record, plan.description, plan.unit, source.scale, source.offset
    )
