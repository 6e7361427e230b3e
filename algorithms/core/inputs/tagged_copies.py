"""Bands that GDAL has copied out of an .hdf, which carry that file's metadata in their tags."""

from __future__ import annotations

from contextlib import suppress

from ..errors import RadiometryError
from ..files.folder import Entry, per_folder
from ..products import conventions
from ..products.folder_index import FolderIndex, index_containers
from ..products.metadata import scene_in_tags
from ..products.scene import Scene
from .open_rasters import open_entry

_RASTERS_TRIED = 20  # of a folder, before it is taken to have no such copy


def tagged_scene(raster: Entry) -> Scene | None:
    with suppress(RadiometryError):  # whatever needs the raster will name its fault
        return scene_in_tags(open_entry(raster)[0].tags, raster)
    return None


@per_folder
def index_with_copies(folder: Entry) -> FolderIndex:
    """The scenes of a folder's .hdf files or, where it has none, those of its copies."""
    index, rasters = index_containers(folder.files()), folder.rasters()
    if any(index) or not any(map(tagged_scene, rasters[:_RASTERS_TRIED])):
        return index
    scenes = filter(None, map(tagged_scene, reversed(rasters)))
    return FolderIndex(list({conventions.acquisition_of(one): one for one in scenes}.values()), [])
