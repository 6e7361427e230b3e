"""Which scenes the files of one folder describe."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..common_refusals import UNSUPPORTED
from ..errors import RadiometryError
from ..files.folder import Entry, per_folder
from ..files.names import holds, stem_of
from ..grouping import grouped
from . import conventions
from .metadata import read_metadata
from .metadata_beside import is_another_programs, is_named_as_item, plainest_first
from .reader import NOT_METADATA
from .scene import Scene
from .vendors import FINDERS


class Unreadable(NamedTuple):
    file: Entry
    error: RadiometryError


class FolderIndex(NamedTuple):
    """The metadata in one folder."""

    scenes: list[Scene]
    unreadable: list[Unreadable]

    @property
    def has_product(self) -> bool:
        """Whether anything is here but items whose pixels are not."""
        of_vendors = (file for file, _ in self.unreadable if not is_named_as_item(file))
        return any(of_vendors) or not all(map(_is_stray, self.scenes))

    def without_stray_items(self) -> FolderIndex:
        """People keep the items of a DEM, or of other dates, beside a product."""
        if len(self.scenes) + len(self.unreadable) < 2 or not self.has_product:
            return self
        scenes = [scene for scene in self.scenes if not _is_stray(scene)]
        return FolderIndex(
            scenes, [one for one in self.unreadable if not is_named_as_item(one.file)]
        )


@per_folder
def index_folder(folder: Entry) -> FolderIndex:
    """Each scene in `folder` once, however many files describe it."""
    named = (file for file in folder.files() if conventions.is_metadata_name(file.name))
    ours = plainest_first(file for file in named if not is_another_programs(file))
    twins = grouped(ours, lambda file: file.stem.lower())
    scenes: dict[str, Scene] = {}
    unreadable = []
    for formats in twins.values():
        read = _first_readable(formats)
        if isinstance(read, Scene):
            scenes.setdefault(read.id, read)
        elif read:
            unreadable.append(read)
    for find in FINDERS:
        for scene in find(folder):
            scenes.setdefault(scene.id, scene)
    # A damaged item is no loss where the vendor's own metadata is whole.
    known = set(map(conventions.acquisition_of, scenes.values())) - {""}
    unreadable = [
        entry
        for entry in unreadable
        if not conventions.is_shared_metadata_name(entry.file.name)
        or conventions.acquisition_in(entry.file.name) not in known
    ]
    return FolderIndex(list(scenes.values()), unreadable)


@per_folder
def index_without_strays(folder: Entry) -> FolderIndex:
    return index_folder(folder).without_stray_items()


def index_containers(files: Iterable[Entry]) -> FolderIndex:
    """The scenes among `files` that hold their own pixels, as an .hdf does.

    People keep hundreds of them in one folder, so `index_folder` does not read these.
    """
    scenes: dict[str, Scene] = {}
    unreadable: dict[str, Unreadable] = {}  # a sidecar fails as its file does
    for file in files:
        try:
            if conventions.is_container_name(file.name):
                scene = read_metadata(file)
                scenes.setdefault(scene.id, scene)
        except RadiometryError as error:
            if error.code not in (NOT_METADATA, UNSUPPORTED):
                unreadable.setdefault(str(error), Unreadable(file, error))
    return FolderIndex(list(scenes.values()), list(unreadable.values()))


def without_copies(scenes: Sequence[Scene]) -> list[Scene]:
    """GDAL leaves a copy of some metadata beside each raster that it converts."""
    originals = {(scene.sensor, scene.acquired) for scene in scenes if not scene.may_be_copy}
    return [
        scene
        for scene in scenes
        if not scene.may_be_copy or (scene.sensor, scene.acquired) not in originals
    ]


def _is_stray(scene: Scene) -> bool:
    """Whether it is an item with no band on disk, under its own name or one that shows it."""
    if not is_named_as_item(scene.metadata) or any(map(scene.listed_files, scene.bands)):
        return False
    folder = scene.metadata.parent
    if conventions.acquisition_of(scene) in _acquisitions_of_rasters(folder):
        return False
    alike = folder.rasters_holding(scene.id)
    return not any(holds(stem_of(file.name), scene.id.upper()) for file in alike)


@per_folder
def _acquisitions_of_rasters(folder: Entry) -> set[str]:
    return {conventions.acquisition_in(file.name) for file in folder.rasters()} - {""}


def _first_readable(formats: list[Entry]) -> Scene | Unreadable | None:
    """The scene in one of a file's formats, or None if the file is another program's."""
    failures = []
    for file in formats:
        try:
            return read_metadata(file)
        except RadiometryError as error:
            is_foreign = error.code == NOT_METADATA
            if not (is_foreign and conventions.is_shared_metadata_name(file.name)):
                failures.append(Unreadable(file, error))
    return failures[0] if failures else None
