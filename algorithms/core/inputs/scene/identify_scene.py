"""Identifies a whole scene: whether the input is a product or an export, and where to look."""

from __future__ import annotations

from dataclasses import replace

from ...errors import Cancelled, RadiometryError, refusal
from ...files.file_finder import AnyPath, path_of
from ...files.folder import Entry
from ...messages import no_effect
from ...products import conventions
from ...products.scene import Scene
from ...raster.downloads import Downloads
from ...remedies import clearing, supplying
from ..band_lists import wanted_bands
from ..export.export_or_product import metadata_set_aside, product_of
from ..export.file_sets import FileSet, set_of
from ..export.find_exports import exports_in, is_export, may_replace, only_export_in, the_only
from ..export.identify_export import identify_export
from ..export.signs_of_another_product import has_factors_of
from ..find_metadata import MetadataFinder, is_raster_file
from ..identification import (
    NO_METADATA,
    OFFSET_REMOVED,
    SceneIdentification,
    StatedInput,
)
from .band_search import BandSearch
from .second_downloads import with_second_downloads


def identify_scene(
    product: AnyPath,
    finder: MetadataFinder,
    stated_input: StatedInput,
    wanted: str = "",
    downloads: Downloads | None = None,
) -> SceneIdentification:
    """A layer for each of the `wanted` bands that is there, in the scene's order.

    `product` is a metadata file, an archive, a folder, or a raster that stands for all the
    rasters that are named like it. With `downloads`, missing bands are read from their addresses.
    """
    entry = finder.require(path_of(product))
    picked = entry if is_raster_file(entry) else None
    scene = _scene_for(entry, picked, finder, stated_input)
    if isinstance(scene, FileSet):
        return _in_export(scene, picked, finder, stated_input, wanted)
    found = _in_product(scene, entry, picked, finder, stated_input, wanted, downloads)
    may_be_export = entry.is_folder and not found.is_as_delivered and not stated_input.metadata
    if may_be_export and (export := _export_beside(found, finder, stated_input)):
        return _in_export(export, None, finder, stated_input, wanted)
    return found


def _in_export(
    files: FileSet,
    picked: Entry | None,
    finder: MetadataFinder,
    stated_input: StatedInput,
    wanted: str,
) -> SceneIdentification:
    remarks = metadata_set_aside(picked or files.files[0], finder, stated_input, files)
    return identify_export(files, picked, stated_input, wanted, remarks)


def _in_product(
    scene: Scene,
    entry: Entry,
    picked: Entry | None,
    finder: MetadataFinder,
    stated_input: StatedInput,
    wanted: str,
    downloads: Downloads | None,
) -> SceneIdentification:
    scene = _with_remarks_on_choices(scene, stated_input)
    if stated_input.offset_removed:
        scene = scene.without_offset(OFFSET_REMOVED)
    folder = scene.metadata.parent
    if stated_input.metadata and entry.is_folder and not scene.metadata.is_within(entry):
        folder = entry
    is_band_picked = bool(picked)
    if picked and not _stands_for_product(picked, scene, stated_input):
        folder = picked.parent
    else:
        picked = None
    search = BandSearch(scene, folder, picked, finder, stated_input, wanted_bands(scene, wanted))
    found = search.identify(downloads)
    return found if is_band_picked else with_second_downloads(found)


def _scene_for(
    entry: Entry, picked: Entry | None, finder: MetadataFinder, stated_input: StatedInput
) -> Scene | FileSet:
    """The scene of some metadata, or else the files of an export."""
    if stated_input.metadata:
        scene = finder.scene_at(stated_input.metadata)
        if not picked and not entry.is_folder and finder.scene_at(str(entry)).id != scene.id:
            raise refusal(
                "two-scenes-picked",
                f"`INPUT` is the metadata of another scene than `METADATA`, {scene.id}.",
                supplying("INPUT", what="a raster"),
                clearing("METADATA"),
            )
        return scene
    if picked:
        return product_of(picked, finder, stated_input) or set_of(picked)
    if entry.is_folder and (export := _export_beside_containers(entry, finder, stated_input)):
        return export
    try:
        return finder.scene_at(str(entry))
    except RadiometryError as error:
        if error.code == NO_METADATA and (export := only_export_in(entry, finder)):
            return export
        raise


def _export_beside_containers(
    folder: Entry, finder: MetadataFinder, stated_input: StatedInput
) -> FileSet | None:
    """An .hdf can be picked itself, so a folder that also holds one export stands for that."""
    if finder.has_metadata_file(folder) or not finder.has_container(folder):
        return None
    try:
        export = only_export_in(folder, finder)
    except Cancelled:
        raise
    except RadiometryError:
        return None
    return export if export and is_export(export, finder, stated_input) else None


def _export_beside(
    found: SceneIdentification, finder: MetadataFinder, stated_input: StatedInput
) -> FileSet | None:
    """Some portals deliver their own product with the metadata of the one that it was made from."""
    taken = {layer.source.name for layer in found.layers}
    sets = (one for one in exports_in(found.folder) if taken <= set(map(str, one.files)))
    exports = [
        one
        for one in sets
        if may_replace(one, found.scene) and is_export(one, finder, stated_input)
    ]
    return the_only(found.folder, exports) if exports else None


def _with_remarks_on_choices(scene: Scene, stated_input: StatedInput) -> Scene:
    """`SENSOR` and `PRESET` are for exports, and a batch may hold products too."""
    sensor, preset = stated_input.sensor, stated_input.preset
    against = {
        "SENSOR": sensor.facts and not sensor.is_that_of(scene),
        "PRESET": preset.encoding and not has_factors_of(scene, preset),
    }
    remarks = (
        no_effect(f"`{key}` is not used, since {scene.metadata.name} describes this product.")
        for key, differs in against.items()
        if differs
    )
    return replace(scene, warnings=(*scene.warnings, *remarks))


def _stands_for_product(picked: Entry, scene: Scene, stated_input: StatedInput) -> bool:
    """Whether the picked raster is a file of the product as delivered, and not a rework of it."""
    if stated_input.bands:
        return False
    if any(picked in scene.listed_files(band) for band in scene.bands):
        return True
    is_beside = picked.is_within(scene.metadata.parent)
    return is_beside and conventions.is_ancillary(picked.name)
