"""Whether a layer is from the scene whose metadata was picked or found."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace

from ..errors import RadiometryError, refusal
from ..files.file_finder import file_on_disk, is_layer_of_file
from ..files.names import stem_of
from ..messages import warning
from ..products import conventions
from ..products.band import Scaling
from ..products.conventions import acquisition_of
from ..products.metadata import scene_in_tags
from ..products.scene import Scene
from ..quantity import Quantity
from ..raster.source import Source
from ..raster.tags import SEVERAL_SCENES
from ..remedies import Tool, advice, running, supplying
from . import band_names, footprint_checks, tags_and_names
from .evidence import Evidence, Rank
from .identification import IdentifiedLayer, stating_metadata
from .identify_quantity import own_quantity

_MERGE_LATER = advice("Calibrate each scene first, then merge the results.")
SCALED_MOSAIC = "scaled-mosaic"  # which needs only its scale factors, and no scene


def with_scene(
    source: Source, scene: Scene, is_stated: bool, scenes_of_parts: Sequence[Scene]
) -> IdentifiedLayer:
    """The identification of `source` as a layer of `scene`, with whatever speaks against that."""
    own = own_quantity(source)
    delivered = Quantity.DN if tags_and_names.is_result(source) else own.value if own else None
    scene, unsure_variant = variant_of(scene, tags_and_names.original_name(source), delivered)
    tie = _tie(source, scene)
    evidence = tie or Evidence(Rank.LOOSE, "the metadata lies with it")
    if is_stated:
        evidence = Evidence(Rank.STATED, "the metadata was picked")
    layer = IdentifiedLayer(source, scene, evidence, is_tied=bool(tie))
    if unsure_variant:
        layer = layer.with_conflict(unsure_variant)
    for name in () if tags_and_names.is_result(source) else scene.conflicting_names:
        if any(map(name.fits, tags_and_names.file_names(source))):
            layer = layer.with_conflict(name.refusal_of(layer.name))
    if not scene.acquired or (tie and tie.rank is Rank.TAGS):
        return layer
    if conventions.tags_show_mosaic(source.tags):
        return layer.with_conflict(scenes_merged(f"{layer.name} merges several scenes."))
    if (tagged := _acquisition_in_tags(source, scene)) not in ("", acquisition_of(scene)):
        return _of_another_scene(layer, scene, f"its tags show {tagged}")
    if merged := _merged_scenes(source, scenes_of_parts):
        return layer.with_conflict(
            _mosaic(
                layer, scene, f"{layer.name} merges {' and '.join(merged[:2])}.", scenes_of_parts
            )
        )
    return _checked_against(layer, scene)


def variant_of(
    scene: Scene, path: str, holds: Quantity | None
) -> tuple[Scene, RadiometryError | None]:
    """Which of the products of one metadata file a raster is, with a conflict if unsure."""
    raw = scene.holding(Quantity.DN)
    if holds or band_names.names_scene(raw, path):
        return scene.holding(holds or Quantity.DN), None
    if not scene.variants or scene.bands != raw.bands:
        return scene, None
    return scene, refusal(
        "which-product",
        f"{scene.metadata.name} lies with radiance and with reflectance, and the name of {path} "
        "does not say which this is.",
        advice("Keep the vendor's name in it."),
    )


def _tie(source: Source, scene: Scene) -> Evidence | None:
    """What the layer itself shows of being from `scene`."""
    if source.record and source.record.scene:
        return Evidence(Rank.TAGS, "its tags say so") if source.record.scene == scene.id else None
    files = tags_and_names.file_names(source)
    listed = [file for file in files if band_names.is_listed(scene, file)]
    if any(
        band_names.is_listed_by_full_name(scene, file) or _lies_with(scene, file) for file in listed
    ):
        return Evidence(Rank.LISTED, "the metadata lists that file")
    if is_layer_of_file(files[-1]) and file_on_disk(files[-1]) == scene.metadata.disk_file:
        return Evidence(Rank.LISTED, "GDAL reads it through that metadata")
    if _acquisition_in_tags(source, scene) == (acquisition_of(scene) or None):
        return Evidence(Rank.CONVENTION, "its tags hold that metadata")
    named = (*files, tags_and_names.as_file_name(source.description))
    if any(band_names.names_scene(scene, name) and not _is_bare(scene, name) for name in named):
        return Evidence(Rank.CONVENTION, "its name holds the product's")
    return None


def _acquisition_in_tags(source: Source, scene: Scene) -> str:
    tagged = scene_in_tags(source.tags, scene.metadata)
    return acquisition_of(tagged) if tagged else ""


def _is_bare(scene: Scene, path: str) -> bool:
    """Whether it is listed by a name that every scene of its provider has, such as B04."""
    return band_names.is_listed(scene, path) and not band_names.is_listed_by_full_name(scene, path)


def _lies_with(scene: Scene, path: str) -> bool:
    return path.startswith(os.path.join(str(scene.metadata.parent), ""))


def _mosaic(
    layer: IdentifiedLayer, scene: Scene, sign: str, scenes_of_parts: Sequence[Scene] = ()
) -> RadiometryError:
    source = layer.source

    factors = {_factors_of(one.bands[0].scaling) for one in (scene, *scenes_of_parts)}
    scalings = tags_and_names.scalings_of_parts(source)
    differ = len(factors) > 1 or len(scalings - {None}) > 1
    if tags_and_names.is_result(source) or differ or None in factors:
        return scenes_merged(sign)
    scaling = running(Tool.APPLY_SCALE_FACTORS, INPUT=source.name)
    if not scalings or None in scalings:
        scaling = scaling.also(
            supplying("PRESET", what="their product", when="all have the same scale factors")
        )
    return refusal(SCALED_MOSAIC, f"{sign} It is not one scene.", scaling, _MERGE_LATER)


def scenes_merged(sign: str) -> RadiometryError:
    return refusal(
        "scenes-merged", f"{sign} Each scene has its own coefficients and sun.", _MERGE_LATER
    )


def _factors_of(scaling: Scaling | None) -> tuple[Quantity, float, float] | None:
    return (scaling.quantity, scaling.scale.value, scaling.offset.value) if scaling else None


def _merged_scenes(source: Source, scenes_of_parts: Sequence[Scene]) -> list[str]:
    """The scenes of a mosaic, if its parts are from more than one."""
    in_names = (
        conventions.acquisition_in(stem_of(part.path)) for part in tags_and_names.parts_of(source)
    )
    for scenes in (filter(None, in_names), (scene.id for scene in scenes_of_parts)):
        distinct = list(dict.fromkeys(scenes))
        if len(distinct) > 1:
            return distinct
    return []


def _checked_against(layer: IdentifiedLayer, scene: Scene) -> IdentifiedLayer:
    source, ours = layer.source, acquisition_of(scene)
    tagged = source.record.scene if source.record else ""
    files = (
        file
        for file in tags_and_names.file_names(source)
        if not band_names.names_scene(scene, file)
    )
    for name in [tagged] if tagged else map(stem_of, files):
        theirs = conventions.acquisition_in(name)
        if theirs and theirs == ours:
            return _of_another_processing(layer, scene)
        if theirs and ours:
            return _of_another_scene(layer, scene, f"it is from {theirs}")
    if tagged == SEVERAL_SCENES:
        return layer.with_conflict(_mosaic(layer, scene, f"{source.name} merges several scenes."))
    if tagged:
        return _of_another_scene(layer, scene, f"its tags name {tagged}")
    if not layer.is_tied and footprint_checks.lies_apart(source, scene):
        return _of_another_scene(layer, scene, "it lies outside that scene's footprint")
    if _is_bare(scene, layer.name) and footprint_checks.lies_apart(source, scene):
        return layer.with_warning(
            warning(
                "outside-footprint",
                f"{layer.name} lies outside the footprint of {scene.id}.",
                advice(
                    "Check that it came with this scene, since others have files of that name too."
                ),
            )
        )
    if not band_names.is_listed(scene, layer.name) and footprint_checks.reaches_outside(
        source, scene
    ):
        return layer.with_conflict(
            _mosaic(
                layer,
                scene,
                f"{layer.name} has pixels far outside the footprint of {scene.id}, as a mosaic of "
                "several scenes does.",
            )
        )
    return layer


def _of_another_processing(layer: IdentifiedLayer, scene: Scene) -> IdentifiedLayer:
    own = own_quantity(layer.source)
    if scene.stores(Quantity.DN) or layer.is_tied or (own and scene.stores(own.value)):
        return replace(layer, is_tied=True).with_warning(
            warning(
                "another-processing",
                f"{layer.name} is named as another processing of {scene.id}, whose coefficients "
                "may differ.",
                stating_metadata(),
            )
        )
    return layer.with_conflict(
        refusal(
            "another-level",
            f"{layer.name} is named as another level of {scene.id}.",
            stating_metadata(),
        )
    )


def _of_another_scene(layer: IdentifiedLayer, scene: Scene, reason: str) -> IdentifiedLayer:
    return layer.with_conflict(
        refusal(
            "another-scene",
            f"{scene.metadata} describes {scene.id}, but {layer.source.name} is from another "
            f"scene: {reason}.",
            stating_metadata(),
        )
    )
