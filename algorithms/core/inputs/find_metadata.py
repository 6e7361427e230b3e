"""Finds the scene behind a metadata file, an archive, a folder or a raster."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache

from ..errors import Cancelled, RadiometryError, about_file, refusal
from ..feedback import DEFAULT_FEEDBACK, Feedback
from ..files.archive import is_archive
from ..files.file_finder import AnyPath, FileFinder, path_of
from ..files.folder import Entry, per_folder
from ..files.names import hdf_layer
from ..files.trees import Disk
from ..products import conventions
from ..products.folder_index import (
    FolderIndex,
    index_containers,
    index_without_strays,
    without_copies,
)
from ..products.metadata import read_metadata
from ..products.reader import is_raster
from ..products.scene import Scene
from ..products.sensors import names_a_sensor
from ..raster.source import Source
from ..remedies import Tool, advice, running
from . import band_names, footprint_checks, tags_and_names
from .folder_scenes import original_scenes, scenes_shown_by
from .identification import no_metadata, stating_metadata
from .match_scene import variant_of
from .tagged_copies import index_with_copies, tagged_scene

WHICH_SCENE = "which-scene"
_FOLDERS_DOWN = 5
_FOLDERS_UP = 4  # from a band to its metadata, in the deepest product
_NAMES_SHOWN = 4


def read_scene(path: AnyPath, feedback: Feedback = DEFAULT_FEEDBACK) -> Scene:
    """Read a product's metadata.

    Args:
        path: The path of a metadata file, an archive, a scene's folder or one of its rasters.
        feedback: Gets the messages and the progress, and can cancel.

    Returns:
        The `Scene`, with its bands and their coefficients.
    """
    with MetadataFinder(feedback) as finder:
        return finder.scene_at(path)


def is_raster_file(entry: Entry) -> bool:
    with about_file(entry):
        return not entry.is_folder and (entry.has_raster_name() or is_raster(entry))


class MetadataFinder(FileFinder):
    """Finds scenes for one run, reading each folder's metadata once."""

    def __init__(self, feedback: Feedback, disk: Disk | None = None) -> None:
        super().__init__(feedback, disk)
        self._tagged = cache(tagged_scene)
        self._picked: dict[str, Scene] = {}

    def scene_at(self, path: AnyPath) -> Scene:
        """The one scene that `path` stands for."""
        path = path_of(path)
        if path not in self._picked:
            self._picked[path] = self._scene_of_entry(self.require(path))
        return self._picked[path]

    def scene_of(self, source: Source) -> Scene | None:
        """The scene that a layer's tags name, or else the one that lies with its files."""
        if source.record and source.record.is_of_export:
            return None
        if source.record and source.record.metadata:
            with suppress(RadiometryError):  # it may have been moved since
                return self.scene_at(source.record.metadata)
        owners = (
            self._owner_at(path) for path in (*tags_and_names.file_names(source), source.name)
        )
        return next(filter(None, owners), None) or self._container_beside(source)

    def scenes_of_parts(self, source: Source) -> list[Scene]:
        """The scenes that lie with the files of a mosaic."""
        parts = tags_and_names.parts_of(source)
        scenes = []
        for part in parts if len(parts) > 1 else ():
            with suppress(RadiometryError):
                file = self.entry(part.path)
                scenes.append(self._owner_at(part.path) or (file and self._tagged(file)))
        return [scene for scene in scenes if scene and not scene.may_be_copy]

    def neighbours(self, scene: Scene, path: str) -> list[str]:
        """The names of the rasters beside `path` that could be of one set with it."""
        entry = self.entry(path)
        near = band_names.rasters_near(scene, path, entry.parent) if entry else ()
        return [file.name for file in near]

    def has_metadata_file(self, folder: Entry) -> bool:
        """Whether one lies in or under `folder`, apart from those that hold their own pixels."""
        return any(self._nearest_below(folder, index_without_strays))

    def has_container(self, folder: Entry) -> bool:
        return any(self._nearest_below(folder, index_with_copies))

    def entry(self, path: str) -> Entry | None:
        try:
            return self.find(path)
        except Cancelled:
            raise
        except RadiometryError:
            return None

    def _scene_of_entry(self, entry: Entry) -> Scene:
        if entry.is_folder:
            return self._only_scene(entry)
        if not is_raster_file(entry):
            return read_metadata(entry)
        scene = self._owner(entry) or self._container_of(entry)
        if not scene:
            raise no_metadata(f"{entry} is a raster with no metadata beside it.")
        content = conventions.content_in_name(entry.name)
        scene, conflict = variant_of(scene, entry.name, content.quantity if content else None)
        if conflict:
            raise conflict
        return scene

    def _only_scene(self, folder: Entry) -> Scene:
        index_of = index_without_strays if self.has_metadata_file(folder) else index_with_copies
        scenes, unreadable = self._nearest_below(folder, index_of)
        found = [scene.id for scene in scenes] + [file.name for file, _ in unreadable]
        if len(found) == 1 and unreadable:
            raise unreadable[0].error
        if not found:
            packed = [file for file in folder.files() if is_archive(str(file))]
            if len(packed) == 1:
                return self.scene_at(str(packed[0]))
            found = [file.name for file in packed]
        if len(found) > 1:
            has_file = not scenes or not scenes[0].metadata.has_raster_name()
            raise several_scenes(
                folder, found, "Pick the metadata file" if has_file else "Pick a raster"
            )
        scenes = scenes or [one for one in self._above(folder) if _keeps_bands_in(one, folder)]
        if not scenes and (unlisted := folder.why_unlisted()):
            raise RadiometryError(unlisted)
        if not scenes:
            raise no_metadata(f"{folder} holds no scene's metadata.")
        return scenes[0]

    def _nearest_below(
        self, folder: Entry, index_of: Callable[[Entry], FolderIndex]
    ) -> FolderIndex:
        level, strays = [folder], None
        for _ in range(_FOLDERS_DOWN):
            self._feedback.check()
            indexes = [index_of(inner) for inner in level]
            scenes = {scene.id: scene for index in reversed(indexes) for scene in index.scenes}
            unreadable = [file for index in indexes for file in index.unreadable]
            found = FolderIndex(without_copies(list(scenes.values())), unreadable)
            if found.has_product:
                return found.without_stray_items()
            if not strays and (scenes or unreadable):
                strays = found  # which count only if no product lies further down
            level = [inner for outer in level for inner in outer.folders()]
        return strays or FolderIndex([], [])

    def _owner_at(self, path: str) -> Scene | None:
        entry = self.entry(path)
        if not entry:
            return None
        if hdf_layer(path):
            scene = self.scene_at(str(entry))
            return scene if band_names.is_listed(scene, path) else None
        if entry.is_folder or conventions.is_metadata_name(entry.name):
            return self.scene_at(path)  # GDAL opens some products by their metadata
        return self._owner(entry)

    def _container_beside(self, source: Source) -> Scene | None:
        """That of `_container_of`, unless the raster is only kept in the same folder."""
        name = tags_and_names.file_names(source)[0]
        entry = None if hdf_layer(name) else self.entry(name)
        scene = self._container_of(entry) if entry else None
        if not scene or band_names.names_scene(scene, name):
            return scene
        return None if footprint_checks.lies_apart(source, scene) else scene

    def _container_of(self, raster: Entry) -> Scene | None:
        """The one product of DN that `raster` can have been copied out of."""
        scenes, tagged = _containers_of_dn(raster.parent), self._tagged(raster)
        acquisition = conventions.acquisition_in(tagged.id if tagged else raster.name)
        if not acquisition and names_a_sensor(raster.name):
            return None
        alike = [one for one in scenes if acquisition in ("", conventions.acquisition_of(one))]
        owners = [one for one in alike if band_names.names_scene(one, raster.name)] or alike
        return owners[0] if len(owners) == 1 else tagged

    def _owner(self, raster: Entry) -> Scene | None:
        """The one scene whose metadata lies with `raster` or, in a product's folders, above it."""
        owners, acquisition = scenes_shown_by(raster), conventions.acquisition_in(raster.name)
        if not owners and (unreadable := index_without_strays(raster.parent).unreadable):
            raise unreadable[0].error
        if not owners and not acquisition:  # the name says nothing, so the folder decides
            owners = list(original_scenes(raster.parent).values())
        if len(owners) > 1:
            raise refusal(
                WHICH_SCENE,
                f"{raster} could belong to {len(owners)} scenes beside it "
                f"({_some([scene.id for scene in owners])}).",
                stating_metadata(),
            )
        if owners:
            return owners[0]
        for scene in self._above(raster.parent):
            is_inside = _keeps_bands_in(scene, raster.parent, whole_tree=bool(acquisition))
            if band_names.listed_bands(scene, raster.name):
                return scene
            if is_inside and acquisition in ("", conventions.acquisition_of(scene)):
                return scene
        if unlisted := raster.parent.why_unlisted():
            raise RadiometryError(unlisted)
        return None

    def _above(self, folder: Entry) -> Iterator[Scene]:
        for _ in range(_FOLDERS_UP):
            folder = folder.parent
            yield from index_without_strays(folder).scenes


@per_folder
def _containers_of_dn(folder: Entry) -> Sequence[Scene]:
    files = (file for file in folder.files() if conventions.may_hold_dn(file.name))
    return [scene for scene in index_containers(files).scenes if scene.is_raw]


def several_scenes(folder: Entry, names: list[str], picking: str) -> RadiometryError:
    return refusal(
        "several-scenes",
        f"{folder} holds {len(names)} scenes ({_some(names)}).",
        advice(f"{picking} of one."),
        running(
            Tool.CALIBRATE_BATCH,
            "you want them all",
            INPUT=os.path.dirname(folder.disk_file)
            if os.path.isfile(folder.disk_file)
            else str(folder),
        ),
    )


def _keeps_bands_in(scene: Scene, folder: Entry, whole_tree: bool = False) -> bool:
    """Whether `folder` is on the way from the metadata to its bands, or branches off that way."""
    way = folder.path[len(scene.metadata.parent.path) :].strip("/")
    start = way.partition("/")[0] if whole_tree else way
    return any(tile.file.startswith(f"{start}/") for band in scene.bands for tile in band.tiles)


def _some(found: list[str]) -> str:
    return ", ".join(found[:_NAMES_SHOWN]) + (", …" if len(found) > _NAMES_SHOWN else "")
