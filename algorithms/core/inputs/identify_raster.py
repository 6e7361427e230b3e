"""Identifies one raster. Every raster that a job calibrates goes through `identify_layers`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..errors import Cancelled, RadiometryError, refusal
from ..feedback import Feedback
from ..products.band import Band
from ..products.quality_layouts import layout_called
from ..products.scene import Scene
from ..raster.source import Source
from ..remedies import supplying
from . import tags_and_names
from .band_lists import LEFT_OUT, all_left_out, readings_of, wrong_count
from .container_bands import open_bands
from .evidence import Evidence, Rank
from .export.one_raster import with_sensor_bands
from .find_metadata import MetadataFinder
from .identification import LAYER_BANDS, Identification, IdentifiedLayer, StatedInput
from .identify_band import with_bands
from .identify_quantity import with_quantity
from .match_scene import with_scene
from .open_rasters import Raster, open_raster

NOTHING_STATED = StatedInput()


def identify_raster(
    raster: Raster,
    feedback: Feedback,
    stated_input: StatedInput = NOTHING_STATED,
    search: bool = False,
) -> Identification:
    """What each layer of `raster` is. With `search`, metadata that is not stated is looked for."""
    with MetadataFinder(feedback) as finder:
        bands_key = "" if stated_input is NOTHING_STATED else stated_input.bands_key
        sources = open_bands(raster, finder, stated_input.bands, bands_key) or open_raster(raster)
        scene = finder.scene_at(stated_input.metadata) if stated_input.metadata else None
        layers = identify_layers(sources, finder, stated_input, scene, search)
        return Identification(tuple(layers), stated_input)


def identify_layers(
    sources: Sequence[Source],
    finder: MetadataFinder,
    stated_input: StatedInput,
    scene: Scene | None,
    search: bool = False,
) -> list[IdentifiedLayer]:
    """The scene, the band and the quantity of each of one raster's layers, in that order."""
    layers = [_with_its_scene(source, finder, stated_input, scene, search) for source in sources]
    layers = _with_stated_bands(layers, stated_input)
    layers = with_bands(layers, stated_input, finder.neighbours)
    layers = [with_quantity(layer) for layer in layers]
    return with_sensor_bands(layers, stated_input, finder)


def identify_listed(sources: Sequence[Source], scene: Scene, band: Band) -> IdentifiedLayer:
    """The layer of `band`, in a raster that was read from the address that the metadata gives."""
    if band.index > len(sources):
        raise refusal(
            "layer-missing",
            f"{scene.metadata} lists band {band.id} as layer {band.index} of {sources[0].name}, "
            f"which has {len(sources)}.",
            supplying("BANDS", what="the others"),
        )
    listed = Evidence(Rank.LISTED, "the metadata gives its address")
    layer = IdentifiedLayer(sources[band.index - 1], scene, listed, band, listed, is_tied=True)
    return with_quantity(layer)


def _with_its_scene(
    source: Source,
    finder: MetadataFinder,
    stated_input: StatedInput,
    scene: Scene | None,
    search: bool,
) -> IdentifiedLayer:
    if search and not scene:
        try:
            scene = finder.scene_of(source)
        except Cancelled:
            raise
        except RadiometryError as error:
            return IdentifiedLayer(source, why_no_scene=error.message)
    if not scene:
        return IdentifiedLayer(source)
    return with_scene(source, scene, bool(stated_input.metadata), finder.scenes_of_parts(source))


def _with_stated_bands(
    layers: list[IdentifiedLayer], stated_input: StatedInput
) -> list[IdentifiedLayer]:
    """The layers that the user has not left out, each with the band that they gave it."""
    key, readings = stated_input.bands_key, readings_of(stated_input.bands, layers[0].scene)
    if not readings[0]:
        return layers
    spectral = [layer for layer in layers if not tags_and_names.is_ancillary(layer.source)]
    fitting = (one for one in readings if len(one) in (len(spectral), len(layers)))
    stated = next(fitting, readings[0])
    named = spectral if len(stated) == len(spectral) else layers
    if len(stated) != len(named):
        raise wrong_count(key, len(stated), layers[0].source.name, len(layers))
    whole_list = stated_input.whole_list or ",".join(stated)
    kept = []
    for layer, text in zip(named, stated):
        if not layout_called(text):
            kept += [replace(layer, stated_band=text, stated_bands=whole_list)] * (text != LEFT_OUT)
        elif key == LAYER_BANDS:  # a whole scene has a use for it
            kept.append(replace(layer, source=replace(layer.source, description=text)))
    if named is spectral and key == LAYER_BANDS and kept:
        kept += [layer for layer in layers if layer not in spectral]
    if not kept:
        raise all_left_out(key)
    return kept
