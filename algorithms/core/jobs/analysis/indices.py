"""Spectral indices from rasters of reflectance."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from ...colours import Colour
from ...common_refusals import out_of_range
from ...errors import RadiometryError, refusal
from ...feedback import DEFAULT_FEEDBACK, Feedback
from ...files.file_finder import AnyPath
from ...inputs.guards import Guard
from ...inputs.identification import IdentifiedLayer, StatedInput
from ...inputs.identify_raster import identify_raster
from ...inputs.open_rasters import Raster
from ...inputs.scene.ancillary_rasters import require_same_grid
from ...messages import EACH, warning
from ...plans.band_plan import BandPlan
from ...plans.kernels.index_kernel import IndexKernel, IndexPlan, band_missing
from ...plans.spectral_indices import NDVI, SpectralIndex, index_called
from ...quantity import Quantity
from ...raster.blocks import Block
from ...remedies import Remedy, Tool, clearing, setting, supplying
from ...warning_log import warns_once
from ..result import Written
from ..writing import write_target


@warns_once
def spectral_index(
    raster: Raster,
    output: AnyPath,
    index: str,
    *,
    band: str | None = None,
    force: bool = False,
    create_options: Sequence[str] = (),
    feedback: Feedback = DEFAULT_FEEDBACK,
) -> Written:
    """An index by its name. Its bands are found in a stack by what they measure.

    Args:
        raster: The path of a stack of reflectance.
        output: The path of the raster to write. Its extension chooses the format.
        index: Its name, such as "ndvi" or "nbr". help/spectralindex.md lists them.
        band: The band of each layer, such as "blue,green,red,nir", if no tag or name shows it.
        force: Turns each refusal of an input that looks wrong into a warning.
        create_options: GDAL's creation options for the output, such as "COMPRESS=DEFLATE".
        feedback: Gets the messages and the progress, and can cancel.

    Returns:
        A `Written` for a Float32 raster. A pixel at whose reflectance the index has no meaning is
        NoData, and `counts["not_positive"]` is the number of those.
    """
    wanted, guard = index_called(index), Guard(force, feedback)
    with _keeping_to(wanted):
        identification = identify_raster(raster, feedback, StatedInput(bands=band, force=force))
    layers = [one for one in identification.layers if not one.is_ancillary]
    chosen = [_layer_of(colour, layers) for colour in wanted.colours]
    found = tuple(filter(None, chosen))
    guard.accept(replace(identification, layers=found))
    with _keeping_to(wanted):
        for layer in found or layers[:1]:
            guard.expect_reflectance(layer)
    if missing := [colour for colour, layer in zip(wanted.colours, chosen) if not layer]:
        raise _lacking(wanted, missing, identification.layers)
    _require_one_run({one.file_and_layer: one for one in found}, guard, _another_stack())
    for colour, layer in zip(wanted.colours, found):
        feedback.info(f"The {colour.label} band is layer {layer.source.index}: {layer.title}")
        if layer.source.record:  # whose tags `BAND` may contradict
            _expect_colour(layer, colour, f"The {colour.label} band", clearing("BAND"), guard)
        _warn_if_assumed(layer, colour, _naming_colours("that is wrong"), feedback)
    return _write(wanted, found, output, create_options, feedback)


@warns_once
def ndvi(
    red: Raster,
    nir: Raster,
    output: AnyPath,
    *,
    red_band: int | None = None,
    nir_band: int | None = None,
    force: bool = False,
    create_options: Sequence[str] = (),
    feedback: Feedback = DEFAULT_FEEDBACK,
) -> Written:
    """The normalised difference vegetation index, (NIR − red) / (NIR + red).

    Args:
        red: The path of the red reflectance, or of a stack that holds it.
        nir: The path of the near-infrared reflectance, or of a stack, on the same grid.
        output: The path of the raster to write. Its extension chooses the format.
        red_band: The number of the red layer, from 1, if no tag or description shows it.
        nir_band: The same for the near-infrared layer.
        force: Turns each refusal of an input that looks wrong into a warning.
        create_options: GDAL's creation options for the output, such as "COMPRESS=DEFLATE".
        feedback: Gets the messages and the progress, and can cancel.

    Returns:
        A `Written` for a Float32 raster from −1 to 1. A pixel with a band of 0 or less is NoData,
        and `counts["not_positive"]` is the number of those.
    """
    guard = Guard(force, feedback)
    with _keeping_to(NDVI):
        layers = {
            "`RED`": _picked_layer(red, red_band, Colour.RED, guard),
            "`NIR`": _picked_layer(nir, nir_band, Colour.NIR, guard),
        }
    first, second = (layer.source for layer in layers.values())
    require_same_grid(first, second)
    if (first.path, first.index) == (second.path, second.index):
        raise refusal(
            "same-band",
            "`RED` and `NIR` are the same band.",
            supplying("RED", "NIR", what="two different bands"),
        )
    _require_one_run(layers, guard, supplying("RED", "NIR", what="two bands from one run"))
    return _write(NDVI, (layers["`NIR`"], layers["`RED`"]), output, create_options, feedback)


def _write(
    index: SpectralIndex,
    layers: Sequence[IdentifiedLayer],
    output: AnyPath,
    create_options: Sequence[str],
    feedback: Feedback,
) -> Written:
    """`layers` has one for each of the index's colours."""
    plan = IndexPlan(index, tuple(map(BandPlan.of, layers)))
    sources = [layer.source for layer in layers]
    kernel = IndexKernel(plan, [partial(Block.values, source=source) for source in sources])
    target = replace(kernel.target(os.fspath(output)), options=create_options)
    written = write_target(target, sources, feedback, [plan])
    kernel.report_losses(feedback)
    return replace(written, counts=kernel.counts)


@contextmanager
def _keeping_to(index: SpectralIndex) -> Iterator[None]:
    """A remedy that leads to Calibrate scene asks for the same index there."""
    asked = setting("INDICES", index.name)
    try:
        yield
    except RadiometryError as error:
        scene = Tool.CALIBRATE_SCENE.value
        remedies = (one.also(asked) if one.algorithm == scene else one for one in error.remedies)
        raise type(error)(error.message.with_remedies(remedies)) from error


def _layer_of(colour: Colour, layers: Sequence[IdentifiedLayer]) -> IdentifiedLayer | None:
    centres = {at: one.wavelength for at, one in enumerate(layers) if not one.is_panchromatic}
    position = colour.among(centres)
    return None if position is None else layers[position]


def _lacking(
    index: SpectralIndex, missing: Sequence[Colour], layers: Sequence[IdentifiedLayer]
) -> RadiometryError:
    name = layers[0].source.name
    if all(layer.wavelength or layer.is_ancillary for layer in layers):
        another = supplying("INDEX", what="another index")
        return band_missing(index, missing, f"which {name} lacks", _another_stack(), another)
    unknown = f"and nothing shows which layer of {name} that is"
    return band_missing(index, missing, unknown, _naming_colours())


def _naming_colours(when: str = "") -> Remedy:
    colours = "the colour of each layer, such as blue,green,red,nir,swir1, and not its number"
    return supplying("BAND", what=colours, when=when)


def _warn_if_assumed(
    layer: IdentifiedLayer, colour: Colour, remedy: Remedy, feedback: Feedback
) -> None:
    """A band's number stands for another colour on another sensor."""
    claim = layer.sensor_band
    is_numbered = claim and claim.value.id.lower() != claim.value.name
    if claim and is_numbered and not claim.evidence.is_firm and not layer.stated_band:
        cause = f"Assumed the sensor to be {layer.sensor}, and so {EACH}."
        taken = f"layer {layer.source.index} to be {colour.label}"
        feedback.warn(warning("colour-assumed", cause, remedy, each=taken))


def _another_stack() -> Remedy:
    return supplying("INPUT", what="a stack with all the bands of one run")


def _picked_layer(
    raster: Raster, number: int | None, colour: Colour, guard: Guard
) -> IdentifiedLayer:
    """The layer of `raster` that is the red or the NIR band, whose key is the colour's name."""
    layers, key = identify_raster(raster, guard.feedback).layers, colour.name
    name = layers[0].source.name
    if number is not None and not 1 <= number <= len(layers):
        raise out_of_range(f"{key}_BAND", number, f"from 1 to {len(layers)}, the layers of {name}")
    layer = layers[(number or 1) - 1]
    if number is None and len(layers) > 1:
        layer = _required_layer(colour, layers)
        guard.feedback.info(f"`{key}` is layer {layer.source.index}: {layer.source.description}")
        numbers = supplying("RED_BAND", "NIR_BAND", what="their numbers", when="that is wrong")
        _warn_if_assumed(layer, colour, numbers, guard.feedback)
    guard.expect_reflectance(layer)
    both = supplying("RED", what="the red band").also(
        supplying("NIR", what="the near-infrared band")
    )
    _expect_colour(layer, colour, f"`{key}`", both, guard)
    return layer


def _expect_colour(
    layer: IdentifiedLayer, colour: Colour, subject: str, remedy: Remedy, guard: Guard
) -> None:
    if (centre := layer.centre) and not colour.holds(centre.value):
        error = refusal(
            "wrong-colour",
            f"{subject} is {layer.source.description or layer.name} at {centre.value:g} µm "
            f"({centre.evidence.reason}), outside {colour.low:g} to {colour.high:g} µm.",
            remedy,
        )
        if centre.evidence.is_firm:
            guard.refuse(error)
        else:
            guard.feedback.warn(error.message)


def _required_layer(colour: Colour, layers: Sequence[IdentifiedLayer]) -> IdentifiedLayer:
    if layer := _layer_of(colour, layers):
        return layer
    raise refusal(
        "which-layer",
        f"{layers[0].source.name} has {len(layers)} bands.",
        supplying(
            f"{colour.name}_BAND", what=f"the number of its {colour.label} layer, counting from 1"
        ),
    )


def _require_one_run(layers: Mapping[str, IdentifiedLayer], guard: Guard, remedy: Remedy) -> None:
    """`layers` are keyed by what a message calls them."""
    (name, first), *others = ((name, layer.provenance) for name, layer in layers.items())
    for other_name, other in others:
        kinds, causes = (first.quantity, other.quantity), []
        if Quantity.UNKNOWN not in kinds and first.quantity != other.quantity:
            causes.append(
                f"{name} holds {kinds[0].label}, but {other_name} holds {kinds[1].label}."
            )
        if first.scene and other.scene and first.scene != other.scene:
            causes.append(
                f"{name} is from {first.scene}, but {other_name} is from another scene, "
                f"{other.scene}."
            )
        for cause in causes:
            guard.refuse(refusal("two-runs", cause, remedy))
