"""Which of a folder's scenes a file can be of, found without a look at each of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ..files.folder import Entry, per_folder
from ..grouping import grouped, indexed
from ..products import conventions
from ..products.folder_index import index_without_strays, without_copies
from ..products.scene import Scene
from . import band_names


@per_folder
def original_scenes(folder: Entry) -> Mapping[str, Scene]:
    """By their ids, and without the copies of metadata that GDAL leaves."""
    return {scene.id: scene for scene in without_copies(index_without_strays(folder).scenes)}


def scenes_shown_by(raster: Entry) -> Sequence[Scene]:
    """The scenes beside `raster` that its name points to most firmly."""
    folder, name = raster.parent, raster.name
    scenes = _scenes_by_raster(folder).get(raster, index_without_strays(folder).scenes)
    named = [scene for scene in scenes if band_names.names_scene(scene, name)]
    listing = [scene for scene in named if band_names.is_listed(scene, name)]
    originals = original_scenes(folder)
    acquisition = conventions.acquisition_in(name)
    return (
        [scene for scene in listing if scene.id in originals]
        or listing
        or [scene for scene in named if scene.id in originals]
        or (_scenes_by_acquisition(folder).get(acquisition, ()) if acquisition else ())
    )


@per_folder
def scenes_by_listed_file(folder: Entry) -> Mapping[Entry, Sequence[Scene]]:
    return indexed(
        original_scenes(folder).values(),
        lambda scene: (file for band in scene.bands for file in scene.listed_files(band)),
    )


@per_folder
def _scenes_by_raster(folder: Entry) -> Mapping[Entry, Sequence[Scene]]:
    scenes = index_without_strays(folder).scenes
    named = indexed(scenes, lambda scene: band_names.rasters_naming(scene, folder))
    return {file: named.get(file, ()) for file in folder.rasters()}


@per_folder
def _scenes_by_acquisition(folder: Entry) -> Mapping[str, Sequence[Scene]]:
    return grouped(index_without_strays(folder).scenes, conventions.acquisition_of)
