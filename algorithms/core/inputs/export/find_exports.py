"""Finds the exports in a folder or an archive."""

from __future__ import annotations

import os

from ...errors import Cancelled, RadiometryError
from ...files.archive import is_archive
from ...files.folder import Entry
from ...products import conventions
from ...products.scene import Scene
from .. import tags_and_names
from ..find_metadata import MetadataFinder, several_scenes
from ..identification import StatedInput
from ..identify_quantity import needs_metadata
from .export_or_product import product_of
from .file_sets import FileSet, sets_among
from .identify_export import read_export

_FOLDERS_DOWN = 3


def may_replace(files: FileSet, scene: Scene) -> bool:
    """Whether a folder with this scene's metadata can have been picked for these files."""
    name = files.files[0].name
    acquisition = conventions.acquisition_in(name)
    return not acquisition or acquisition == conventions.acquisition_of(scene)


def is_export(files: FileSet, finder: MetadataFinder, stated_input: StatedInput) -> bool:
    """Whether these files, which nobody has picked, are an export and no part of a product."""
    try:
        if product_of(files.files[0], finder, stated_input, files):
            return False
    except Cancelled:
        raise
    except RadiometryError:
        return False
    return shows_an_export(files)


def only_export_in(folder: Entry, finder: MetadataFinder) -> FileSet | None:
    """That of the nearest level of folders that has any raster. A lone archive is a folder too."""
    level = [folder]
    for _ in range(_FOLDERS_DOWN):
        if sets := [one for inner in level for one in exports_in(inner)]:
            return the_only(folder, sets)
        packed = [file for inner in level for file in inner.files() if is_archive(str(file))]
        level = [inner for outer in level for inner in outer.folders()]
        level += [finder.require(str(packed[0]))] if len(packed) == 1 else []
    return None


def exports_in(folder: Entry) -> list[FileSet]:
    """A raster in a vendor's format comes before its conversion."""
    return sets_among(sorted(folder.rasters(), key=lambda file: not file.in_delivery_format))


def shows_an_export(files: FileSet) -> bool:
    """Whether its names or tags show a portal, a sensor or a band, unlike those of a DEM."""
    try:
        _, export = read_export(files, None, StatedInput())
    except Cancelled:
        raise
    except RadiometryError:
        return bool(files.files[1:])  # whose run will name the fault
    if not export.spectral or tags_and_names.is_result(source := export.spectral[0].source):
        return False
    if needs_metadata(source) or (export.hints.is_picture and not export.has_named_bands):
        return False
    return bool(export.hints.portal or export.hints.sensors or export.has_named_bands)


def the_only(folder: Entry, sets: list[FileSet]) -> FileSet:
    shown = list(filter(shows_an_export, sets)) if sets[1:] else sets
    if len(shown) == 1:
        return shown[0]
    first_files = [one.files[0].name for one in sets]
    is_one_scene = len(set(map(conventions.acquisition_in, first_files))) == 1
    if not shown and is_one_scene and all(map(conventions.is_band_file_name, first_files)):
        return sets[0]  # whose run will ask for its metadata
    names = [one.files[0].name for one in shown or sets]
    is_packed = os.path.isfile(folder.disk_file)
    raise several_scenes(
        folder, names, "Unpack it, and pick a raster" if is_packed else "Pick a raster"
    )
