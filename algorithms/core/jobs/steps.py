"""The calibration steps, each from one raster to another."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Optional

import numpy as np

from .. import steps
from ..calibration import Array
from ..coefficient import STATED_ORIGIN, Coefficient, stated_coefficient
from ..common_refusals import both_given
from ..errors import RadiometryError, refusal
from ..feedback import DEFAULT_FEEDBACK, Feedback
from ..files.file_finder import AnyPath
from ..inputs.band_lists import LEFT_OUT
from ..inputs.guards import Guard
from ..inputs.identification import BAND, IdentifiedLayer, StatedInput
from ..inputs.identify_raster import identify_raster
from ..inputs.open_rasters import Raster
from ..inputs.tags_and_names import is_result
from ..messages import one_for_all_bands, warning
from ..plans import stages
from ..plans.band_plan import BandPlan
from ..plans.choose_coefficients import choose, choose_for_band, to_our_unit, warn_of_sun
from ..plans.kernels.block_kernel import Pointwise
from ..plans.thermal.temperature_from_response import temperature_stage
from ..plans.two_pass_draft import Draft
from ..products.published import earth_sun_distance
from ..quantity import Quantity
from ..raster.blocks import Block
from ..raster.target import Target, TargetBand
from ..remedies import Tool, advice, supplying
from ..warning_log import warns_once
from .result import Written
from .writing import Extras, run_plans, write_target

Numbers = Mapping[str, Optional[float]]  # what the user has stated, by key
_NO_NUMBERS: Numbers = {}
_DIM_BELOW_ESUN = 800.0  # beyond 1 µm, real radiance can be as small as a reflectance


@warns_once
def zeros_to_nodata(
    raster: Raster,
    output: AnyPath,
    *,
    create_options: Sequence[str] = (),
    feedback: Feedback = DEFAULT_FEEDBACK,
) -> Written:
    """Step 1: turn the fill value 0 into NoData, and keep the data type.

    Args:
        raster: The path of a band or a stack, in DN.
        output: The path of the raster to write. Its extension chooses the format.
        create_options: GDAL's creation options for the output, such as "COMPRESS=DEFLATE".
        feedback: Gets the messages and the progress, and can cancel.

    Returns:
        A `Written` for the raster, which is still in DN.
    """
    layers = identify_raster(raster, feedback).layers
    sources = [layer.source for layer in layers]
    first = sources[0]
    if first.record and is_result(first):
        feedback.warn(
            warning(
                "zero-is-valid",
                f"{first.name} holds {first.record.quantity.label}, where 0 is a valid value.",
            )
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


@warns_once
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
    """Step 2: radiance = gain × x + quadratic × x² + bias, with x = DN − dark_dn.

    Args:
        raster: The path of a Level-1 band or stack, in DN.
        output: The path of the raster to write. Its extension chooses the format.
        metadata: The path of the scene's metadata file, archive or folder. By default it is looked
            for with the raster.
        band: The band of each layer, such as "4" or "red,nir", with - for a layer to leave out. By
            default the tags, names and descriptions show it.
        gain: In W/(m² sr µm) per DN. It overrides the metadata.
        bias: The radiance at x = 0, in W/(m² sr µm). It overrides the metadata.
        dark_dn: The DN of darkness, which is subtracted first.
        quadratic: In W/(m² sr µm) per DN².
        adjust: Applies the gain and offset that Maxar published after the launch.
        force: Turns each refusal of an input that looks wrong into a warning.
        create_options: GDAL's creation options for the output, such as "COMPRESS=DEFLATE".
        feedback: Gets the messages and the progress, and can cancel.

    Returns:
        A `Written` for a Float32 raster of radiance, in W/(m² sr µm).
    """
    if not metadata and bias is None and None not in (gain, dark_dn):
        bias = 0.0  # the dark level is the offset
    guard = Guard(force, feedback)
    plans = []
    for layer in _layers(raster, metadata, band, guard, {"GAIN": gain, "BIAS": bias}):
        guard.expect(layer, Quantity.DN)
        _require_what_is_not_stated(layer, {"GAIN": gain, "BIAS": bias})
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


@warns_once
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
    """Step 3: TOA reflectance = π L d² / (ESUN sin e).

    Args:
        raster: The path of a band or a stack of radiance, in W/(m² sr µm).
        output: The path of the raster to write. Its extension chooses the format.
        metadata: The path of the scene's metadata file, archive or folder. By default it is looked
            for with the raster.
        band: The band of each layer, such as "4" or "red,nir", with - for a layer to leave out. By
            default the tags, names and descriptions show it.
        esun: The band's solar irradiance, in W/(m² µm). It overrides the metadata.
        sun_elevation: The sun's angle above the horizon, in degrees. It overrides the tags and the
            metadata.
        doy: The day of the year, from 1 to 366, which gives the Earth–Sun distance.
        earth_sun_distance: That distance in AU. It overrides `doy` and the metadata.
        chander_esun: Takes ESUN from Chander et al. (2009), and not from the product.
        force: Turns each refusal of an input that looks wrong into a warning.
        create_options: GDAL's creation options for the output, such as "COMPRESS=DEFLATE".
        feedback: Gets the messages and the progress, and can cancel.

    Returns:
        A `Written` for a Float32 raster of TOA reflectance, which has no unit and is not clamped.
    """
    guard = Guard(force, feedback)
    per_band = {"ESUN": esun}
    day = doy if earth_sun_distance is None else earth_sun_distance
    per_scene = {"SUN_ELEVATION": sun_elevation, "DOY": day}
    plans: list[BandPlan] = []
    for layer in _layers(raster, metadata, band, guard, per_band, per_scene):
        _expect_no_other_quantity(layer, guard)
        _require_what_is_not_stated(layer, per_band, per_scene)
        if layer.thermal:
            guard.refuse(
                _wrong_kind(
                    layer, "a thermal band, which has no reflectance", Tool.RADIANCE_TO_TEMPERATURE
                )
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


@warns_once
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
    """Step 3 for a thermal band: brightness temperature = K2 / ln(K1 / L + 1).

    Args:
        raster: The path of a thermal band of radiance, in W/(m² sr µm).
        output: The path of the raster to write. Its extension chooses the format.
        metadata: The path of the scene's metadata file, archive or folder. By default it is looked
            for with the raster.
        band: The band of each layer, such as "4" or "red,nir", with - for a layer to leave out. By
            default the tags, names and descriptions show it.
        k1: The first thermal constant, in W/(m² sr µm). It overrides the metadata.
        k2: The second thermal constant, in kelvin. It overrides the metadata.
        response: The path of the band's spectral response, in nm or µm. It gives the exact
            temperature, in place of `k1` and `k2`.
        celsius: Writes degrees Celsius, and not kelvin.
        force: Turns each refusal of an input that looks wrong into a warning.
        create_options: GDAL's creation options for the output, such as "COMPRESS=DEFLATE".
        feedback: Gets the messages and the progress, and can cancel.

    Returns:
        A `Written` for a Float32 raster in kelvin or degrees Celsius.
    """
    constants = {"K1": k1, "K2": k2}
    if response and (stated := _stated_keys(constants)):
        raise both_given(["RESPONSE"], stated)
    guard = Guard(force, feedback)
    plans = []
    per_band = {} if response else constants
    for layer in _layers(raster, metadata, band, guard, per_band):
        _expect_no_other_quantity(layer, guard)
        _require_what_is_not_stated(layer, per_band)
        if layer.thermal is False:
            guard.refuse(
                _wrong_kind(
                    layer,
                    "a reflective band, which has no temperature",
                    Tool.RADIANCE_TO_REFLECTANCE,
                )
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


@warns_once
def clamp_negatives(
    raster: Raster,
    output: AnyPath,
    *,
    create_options: Sequence[str] = (),
    feedback: Feedback = DEFAULT_FEEDBACK,
) -> Written:
    """Step 4: negative values become 0, which stays a valid value.

    Args:
        raster: The path of a band or a stack, usually of reflectance.
        output: The path of the raster to write. Its extension chooses the format.
        create_options: GDAL's creation options for the output, such as "COMPRESS=DEFLATE".
        feedback: Gets the messages and the progress, and can cancel.

    Returns:
        A `Written` for a Float32 raster in the same unit. Its `counts["clamped"]` is the number of
        pixels that changed.
    """
    plans = [BandPlan.of(layer, stages.CLAMP) for layer in identify_raster(raster, feedback).layers]
    if plans[0].unit == stages.CELSIUS or plans[0].record.quantity.is_index:
        feedback.warn(
            warning(
                "negatives-real",
                f"In {plans[0].description}, negative values are real. They become 0.",
            )
        )
    written = run_plans(Draft(plans), output, create_options, feedback, counting=True)
    feedback.info(f"{written.counts['clamped']:,} negative pixels became 0.")
    return written


def _layers(
    raster: Raster,
    metadata: AnyPath | None,
    band: str | None,
    guard: Guard,
    per_band: Numbers,
    per_scene: Numbers = _NO_NUMBERS,
) -> tuple[IdentifiedLayer, ...]:
    """The raster's layers. Metadata is looked for only if one of the numbers is not typed."""
    stated_input = StatedInput(metadata, band, force=guard.force)
    search = None in (*per_band.values(), *per_scene.values())
    layers = guard.accept(identify_raster(raster, guard.feedback, stated_input, search))
    for layer in layers:
        guard.expect_as_measured(layer)
    if len(layers) > 1 and (stated := _stated_keys(per_band)):
        guard.feedback.warn(one_for_all_bands(stated, len(layers)))
    return layers


def _stated_keys(numbers: Numbers) -> list[str]:
    return [key for key, number in numbers.items() if number is not None]


def _wrong_kind(layer: IdentifiedLayer, kind: str, other_step: Tool) -> RadiometryError:
    remedy = layer.in_another(other_step)
    if layer.source.band_count > 1:  # of which the other step would refuse the rest
        remedy = supplying(BAND, what=f"the layers' bands, with {LEFT_OUT} for each such layer")
    return refusal("wrong-kind-of-band", f"{layer.title or layer.source.name} is {kind}.", remedy)


def _expect_no_other_quantity(layer: IdentifiedLayer, guard: Guard) -> None:
    """Nobody should be asked for the band or the metadata of a raster that is no radiance."""
    is_something_else = layer.quantity not in (Quantity.UNKNOWN, Quantity.RADIANCE)
    if not guard.force and (is_something_else or layer.source.is_whole):
        guard.expect(layer, Quantity.RADIANCE)


def _require_what_is_not_stated(
    layer: IdentifiedLayer, per_band: Numbers, per_scene: Numbers = _NO_NUMBERS
) -> None:
    if lacking := [key for key, number in {**per_band, **per_scene}.items() if number is None]:
        layer.require_scene(*lacking)
    if None in per_band.values():
        layer.require_band()


def _expect_one_dark_level(layer: IdentifiedLayer, radiance: stages.Stage, guard: Guard) -> None:
    removed = layer.provenance.coefficients.get(stages.DARK_LEVEL)
    if removed and removed.value > 0 and radiance.apply(np.array(removed.value / 2)) < 0:
        guard.refuse(
            refusal(
                "dark-twice",
                f"{layer.source.name} has had a dark level of {removed.value:.4g} DN subtracted, "
                "and these coefficients would subtract one again.",
                advice("Fit them to frames treated the same way."),
            )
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
