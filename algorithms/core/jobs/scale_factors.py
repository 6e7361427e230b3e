"""Apply scale factors: from the numbers in which a calibrated product is stored to its quantity."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ..choices import chosen
from ..coefficient import Coefficient
from ..common_refusals import calibrated_already
from ..errors import RadiometryError, refusal
from ..feedback import DEFAULT_FEEDBACK, Feedback
from ..files.file_finder import AnyPath
from ..inputs import tags_and_names
from ..inputs.evidence_from_values import gives_possible_values, sign_of_passing_range
from ..inputs.export.export_or_product import outranks
from ..inputs.export.step_factors import ExportFactors, factors_of_export
from ..inputs.guards import Guard, calibrating_dn, could_be_dn, without_ancillary
from ..inputs.identification import Identification, IdentifiedLayer, StatedInput, stating_metadata
from ..inputs.identify_raster import identify_raster
from ..inputs.match_scene import SCALED_MOSAIC, scenes_merged
from ..inputs.open_rasters import Raster
from ..messages import EACH, warning
from ..plans import stages
from ..plans.band_plan import BandPlan
from ..plans.choose_coefficients import choose, warn_if_far
from ..plans.two_pass_draft import Draft
from ..products.band import Scaling
from ..products.encodings import Preset
from ..products.sensors import Sensor
from ..quantity import Quantity
from ..remedies import Remedy, advice, setting, supplying
from ..warning_log import warns_once
from .result import Written
from .writing import run_plans

_DIVISORS = (10, 100, 1000, 10000)
_LARGEST_SCALE_OF_WHOLE_NUMBERS = 1e-4  # a larger one may only change the unit


@warns_once
def apply_scale_factors(
    raster: Raster,
    output: AnyPath,
    *,
    metadata: AnyPath | None = None,
    band: str | None = None,
    preset: Preset = Preset.AUTOMATIC,
    sensor: Sensor = Sensor.AUTOMATIC,
    scale: float | None = None,
    offset: float | None = None,
    force: bool = False,
    create_options: Sequence[str] = (),
    feedback: Feedback = DEFAULT_FEEDBACK,
) -> Written:
    """Turn a product that its vendor has calibrated into real values: stored × scale + offset.

    Args:
        raster: The path of a band or a stack of stored numbers, such as 9000.
        output: The path of the raster to write. Its extension chooses the format.
        metadata: The path of the scene's metadata file, archive or folder. By default it is looked
            for with the raster.
        band: The band of each layer, such as "4" or "red,nir", with - for a layer to leave out. By
            default the tags, names and descriptions show it.
        preset: The product, if neither the raster nor its metadata shows the factors.
        sensor: That of an export whose names do not show it. It tells which layers are thermal.
        scale: In the result's unit per stored number. It overrides the product's.
        offset: In the result's unit, added after the scale. It overrides the product's.
        force: Turns each refusal of an input that looks wrong into a warning.
        create_options: GDAL's creation options for the output, such as "COMPRESS=DEFLATE".
        feedback: Gets the messages and the progress, and can cancel.

    Returns:
        A `Written` for a Float32 raster of reflectance, or of temperature in kelvin.
    """
    preset, sensor = chosen(Preset, preset, "preset"), chosen(Sensor, sensor, "sensor")
    guard = Guard(force, feedback)
    factors_are_stated = preset is not Preset.AUTOMATIC or scale is not None
    stated_input = StatedInput(metadata, band, force=force, sensor=sensor, preset=preset)
    identification = _identify(raster, stated_input, factors_are_stated, feedback)
    export = factors_of_export(identification, feedback) if scale is None else ExportFactors()
    layers = guard.accept(
        _only_bands(identification, export, feedback),
        _no_offset("it is gone") if offset is None else None,
    )
    plans = []
    for layer in layers:
        _expect_calibrated_product(layer, guard)
        if len(tags_and_names.scalings_of_parts(layer.source) - {None}) > 1:
            guard.refuse(
                scenes_merged(f"{layer.name} merges products that are stored differently.")
            )
        scaling = _scaling(layer, export, scale is not None, offset is not None, preset, guard)
        if not scaling and scale is None:
            raise _no_factors(layer, export)
        layer = replace(layer, source=export.sources.get(layer.source.index, layer.source))
        plan = _plan(layer, scaling, scale, offset, guard)
        if scaling and not preset.scaling:
            _question_stated_factors(layer, scaling, scale, offset, feedback)
        elif scale is not None:
            _question_lone_scale(layer, scale, offset, preset, feedback)
        plans.append(plan)
    return run_plans(Draft(plans), output, create_options, feedback)


def _identify(
    raster: Raster, stated_input: StatedInput, factors_are_stated: bool, feedback: Feedback
) -> Identification:
    """Metadata that is not the raster's own yields to any other source of the factors."""
    found = identify_raster(raster, feedback, stated_input, search=True)
    is_mosaic = {conflict.code for conflict in found.conflicts} == {SCALED_MOSAIC}
    is_made_from_dn = any(
        _has_raw_scene(layer) and not could_be_dn(layer) for layer in found.layers
    )
    is_ours = all(tags_and_names.is_result(layer.source) for layer in found.layers)
    needs_no_metadata = is_made_from_dn or (is_ours and found.conflicts)
    is_its_own = stated_input.metadata or any(layer.is_tied for layer in found.layers)
    sources = [layer.source for layer in found.layers]
    needs_no_metadata = needs_no_metadata or (
        not stated_input.metadata
        and any(
            outranks(sources, scene, StatedInput(bands=stated_input.bands))
            for scene in found.scenes
        )
    )
    if is_its_own and not is_mosaic and not needs_no_metadata:
        return found
    alone = identify_raster(raster, feedback, replace(stated_input, metadata=None))
    if needs_no_metadata or factors_are_stated or any(map(_own_scaling, alone.layers)):
        return alone
    return found


def _has_raw_scene(layer: IdentifiedLayer) -> bool:
    return bool(
        layer.scene and layer.scene.is_raw and layer.quantity in (Quantity.DN, Quantity.UNKNOWN)
    )


def _only_bands(
    identification: Identification, export: ExportFactors, feedback: Feedback
) -> Identification:
    """A layer of radar or an index is left out, unless factors are stated or shown for it too."""
    layers = tuple(
        one for one in identification.layers if one.source.index not in export.fill_layers
    )
    others = [
        layer.source.index
        for layer in layers
        if export.scalings and layer.source.index not in export.sources and not _own_scaling(layer)
    ]
    is_stated = identification.stated_input.preset.encoding
    return without_ancillary(
        replace(identification, layers=layers), feedback, () if is_stated else others
    )


def _scaling(
    layer: IdentifiedLayer,
    export: ExportFactors,
    has_scale: bool,
    has_offset: bool,
    preset: Preset,
    guard: Guard,
) -> Scaling | None:
    """The layer's factors, before those that are typed replace any."""
    own, shown = _own_scaling(layer), export.scalings.get(layer.source.index)
    if export.is_scaled_already and own and own.quantity.is_temperature and not has_offset:
        guard.refuse(calibrated_already(f"{layer.source.name} holds temperature already."))
    is_overruled = (
        own
        and shown
        and not preset.scaling
        and export.is_shown
        and (
            own.quantity is Quantity.UNKNOWN
            or not own.agrees_with(shown.scale.value, shown.offset.value)
        )
    )
    if not own or is_overruled:
        for conflict in export.conflicts:
            guard.refuse(RadiometryError(conflict))
        for message in () if has_offset else export.warnings:
            guard.feedback.warn(message)
    if not preset.scaling:
        return shown if is_overruled else own or shown
    # A stack has its thermal layers in its product's way, but one band must be what is chosen.
    is_one_band = own and layer.source.band_count == 1
    stated = shown if shown and not is_one_band else preset.scaling
    # Some files declare the number to divide by, and no product multiplies by more than 1.
    if not has_scale and not (shown and own and own.scale.value > 1):
        _expect_agreement(layer, own, stated, guard)
    return stated


def _expect_calibrated_product(layer: IdentifiedLayer, guard: Guard) -> None:
    if layer.quantity is Quantity.DN or _has_raw_scene(layer):
        guard.refuse(
            refusal(
                "raw-dn",
                f"{layer.name} holds raw DN, which no scale factor turns into reflectance.",
                *calibrating_dn(layer),
            )
        )


def _own_scaling(layer: IdentifiedLayer) -> Scaling | None:
    """The factors in the layer's metadata, or else in the raster itself, or else in its naming."""
    source = layer.source
    if layer.scene and not tags_and_names.is_result(source):
        bands = [layer.band] if layer.band else layer.scene.bands
        scalings = {band.scaling for band in bands}
        of_product = scalings.pop() if len(scalings) == 1 else None
        if of_product and of_product.quantity is layer.quantity:
            return of_product
    named = layer.named_scaling
    if source.is_scaled and not (named and named.agrees_with(source.scale, source.offset)):
        return tags_and_names.declared_scaling(source, layer.quantity)
    return named


def _expect_agreement(
    layer: IdentifiedLayer, own: Scaling | None, preset: Scaling, guard: Guard
) -> None:
    if own and not own.agrees_with(preset.scale.value, preset.offset.value):
        guard.refuse(
            refusal(
                "preset-conflict",
                f"`PRESET` has the scale {preset.scale} and offset {preset.offset.value:g}, but "
                f"{layer.file_and_layer} has {own.scale} and {own.offset.value:g}.",
                setting(
                    "PRESET",
                    Preset.AUTOMATIC.value,
                    "its first option, which takes them from the input",
                ),
                supplying("SCALE", "OFFSET", when="it was rescaled since"),
            )
        )


def _no_factors(layer: IdentifiedLayer, export: ExportFactors) -> RadiometryError:
    if layer.scene and not layer.band and layer.scene.bands[0].scaling:
        return RadiometryError(layer.why_no_band)
    looks = layer.appearance
    if tags_and_names.is_result(layer.source) or (looks and looks.value.is_reflectance):
        return calibrated_already(f"{layer.name} is calibrated already.")
    why = layer.why_no_scene.cause if layer.why_no_scene else export.what_each_gives
    return refusal(
        "no-scale-factors",
        f"Nothing shows the scale factors of {layer.file_and_layer}. {why}".strip(),
        *export.ways_to_state,
        stating_metadata(),
        supplying("SCALE", "OFFSET"),
    )


def _no_offset(when: str = "") -> Remedy:
    return setting("OFFSET", 0, when=when)


def _question_stated_factors(
    layer: IdentifiedLayer,
    own: Scaling,
    scale: float | None,
    offset: float | None,
    feedback: Feedback,
) -> None:
    """People type them for a raster that was rescaled, so the pixels must speak for its own."""
    is_offset_gone = offset == 0 and own.offset_may_be_removed
    typed_offset = None if is_offset_gone else offset
    if (scale, typed_offset) == (None, None):
        return
    stated = (
        own.scale.value if scale is None else scale,
        own.offset.value if offset is None else offset,
    )
    fits = partial(gives_possible_values, layer.source, own.quantity)
    # A name outlasts a rescaling, but that would have changed the scale too.
    may_be_rescaled = own is layer.named_scaling and not own.agrees_with(
        stated[0], own.offset.value
    )
    if fits(own.scale.value, own.offset.value) and not (may_be_rescaled and fits(*stated)):
        warn_if_far("SCALE", scale, own.scale, feedback)
        warn_if_far("OFFSET", typed_offset, own.offset, feedback)


def _question_lone_scale(
    layer: IdentifiedLayer, scale: float, offset: float | None, preset: Preset, feedback: Feedback
) -> None:
    """For a typed scale that no product's own can be compared with."""
    looks = None if layer.source.is_scaled else layer.appearance
    if looks and looks.value.is_reflectance and scale <= _LARGEST_SCALE_OF_WHOLE_NUMBERS:
        feedback.warn(
            warning(
                "may-be-scaled",
                f"The values look like reflectance already: {EACH}.",
                advice("If they are, use the raster as it is."),
                each=layer.file_and_layer,
            )
        )
    offsets = {
        one.scaling.offset.value
        for one in Preset
        if one.scaling and one.scaling.agrees_with(scale, one.scaling.offset.value)
    }
    used = preset.scaling.offset.value if preset.scaling else 0
    if offset is None and len(offsets) == 1 and (theirs := offsets.pop()) != used:
        feedback.warn(
            warning(
                "offset-missing",
                f"The typed scale {scale:g} is that of a product whose offset is {theirs:g}, and "
                "no offset was typed.",
                setting("OFFSET", theirs, when="this is such a product"),
            )
        )


def _expect_no_divisor_applied(layer: IdentifiedLayer, scaling: Scaling, guard: Guard) -> None:
    """Some files declare the number to divide by as their scale, and QGIS multiplies by it."""
    scale = scaling.scale.value
    if scale in _DIVISORS:
        cause = f"{layer.file_and_layer} declares a scale of {scale:g}, which is applied as it is."
        dividing = setting("SCALE", 1 / scale, when="it is the number to divide by, as in MODIS")
        guard.feedback.warn(warning("scale-may-divide", cause, dividing))
    elif 1 / scale in _DIVISORS and (sign := sign_of_passing_range(layer.source, scaling)):
        guard.refuse(
            refusal(
                "divisor-applied",
                f"{layer.source.name} seems to have been multiplied by {1 / scale:g}, as QGIS does "
                f"when it saves such a layer: {sign}.",
                setting("SCALE", float(f"{scale**2:.0e}")),
            )
        )


def _invalid(scaling: Scaling | None, scale: float | None) -> tuple[tuple[float, float], ...]:
    """The valid range has grown with the stored numbers, if those were multiplied by a divisor."""
    if not scaling:
        return ()
    growth = round(scaling.scale.value / scale) if scale else 1
    return scaling.multiplied(growth).invalid if growth == max(_DIVISORS) else scaling.invalid


def _plan(
    layer: IdentifiedLayer,
    scaling: Scaling | None,
    scale: float | None,
    offset: float | None,
    guard: Guard,
) -> BandPlan:
    quantity = scaling.quantity if scaling else layer.quantity
    if quantity in (Quantity.DN, Quantity.UNKNOWN):
        quantity = Quantity.UNKNOWN
        guard.feedback.warn(
            warning(
                "quantity-unknown",
                f"Nothing shows what quantity {layer.name} holds, so the result is not tagged as "
                "one.",
                supplying("PRESET", what="a product of its quantity"),
            )
        )
    # Our own Int16 results are tagged, and their scale is still to be applied.
    if not (tags_and_names.is_result(layer.source) and layer.source.is_scaled):
        guard.expect_stored(layer, quantity, supplying("PRESET", what="a product of that quantity"))
    known_offset = scaling.offset if scaling else None
    if offset is None and not known_offset:
        known_offset = Coefficient(0.0, "none was given")
    rescale = stages.rescale(
        choose("SCALE", scale, scaling.scale if scaling else None, layer),
        choose("OFFSET", offset, known_offset, layer),
        quantity,
    )
    if scaling and offset is None:
        guard.expect_offset(layer, scaling, _no_offset())
    if scaling and scale is None:
        _expect_no_divisor_applied(layer, scaling, guard)
    source = layer.source.as_stored(_invalid(scaling, scale))
    return BandPlan.of(replace(layer, source=source), *stages.fill(source, scaling), rescale)
