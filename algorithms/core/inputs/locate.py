"""Finds the scene behind whatever the user picked."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import NamedTuple, Union

from ..errors import RadiometryError
from ..feedback import DEFAULT_FEEDBACK, Feedback
from ..files.archive import is_archive, open_archive
from ..files.folder import Entry
from ..products import conventions
from ..products.reader import NotMetadata, is_metadata_name, is_raster, read_metadata
from ..products.scene import Scene
from . import names

AnyPath = Union[str, "os.PathLike[str]"]
_FOLDERS_DOWN = 5
_FOLDERS_UP = 4  # from a Sentinel-2 Level-2A band to its product
_NAMES_SHOWN = 4


def read_scene(path: AnyPath, feedback: Feedback = DEFAULT_FEEDBACK) -> Scene:
    """The scene of a metadata file, an archive, a scene's folder or one of its band files."""
    with open_scene(path, feedback) as (scene, _band_file):
        return scene


@contextmanager
def open_scene(path: AnyPath, feedback: Feedback) -> Iterator[tuple[Scene, Entry | None]]:
    """The scene at `path`, with its files readable, and the band file if one was picked."""
    with ExitStack() as archives:
        entry, is_folder = _enter(os.fspath(path), archives, feedback)
        if is_folder:
            yield _only_scene(entry, archives, feedback), None
        elif _is_band_file(entry):
            yield _scene_of_file(entry), entry
        else:
            yield read_metadata(entry), None


def scene_beside(raster: str, feedback: Feedback) -> Scene | None:
    """The one scene whose metadata lies with `raster`, or None if there is no metadata."""
    with ExitStack() as archives:
        try:
            entry, _ = _enter(raster, archives, feedback)
        except RadiometryError:
            feedback.check()
            return None
        return _owner(entry)


def metadata_files(folder: Entry) -> list[Entry]:
    """The files in `folder` that are named as metadata, with the plainest format first."""
    found = [file for file in folder.files() if is_metadata_name(file.name)]
    return sorted(found, key=lambda file: not file.name.lower().endswith((".txt", ".imd")))


class Unreadable(NamedTuple):
    file: Entry
    error: RadiometryError


def each_scene(files: list[Entry]) -> Iterator[Scene | Unreadable]:
    """The scene of each file, and of its twins in other formats only if that is unreadable."""
    twins: dict[str, list[Entry]] = {}
    for file in files:
        twins.setdefault(file.stem.lower() + file.parent.path, []).append(file)
    for formats in twins.values():
        failures = []
        for file in formats:
            try:
                yield read_metadata(file)
                break
            except RadiometryError as error:
                # Many programs write a metadata.xml of their own.
                if not (isinstance(error, NotMetadata) and "metadata" in file.name.lower()):
                    failures.append(Unreadable(file, error))
        else:
            yield from failures[:1]


def distinct_scenes(files: list[Entry]) -> tuple[list[Scene], list[Unreadable]]:
    """Each scene once, however many files describe it, and the files that are unreadable."""
    read = list(each_scene(files))
    scenes = {scene.id: scene for scene in reversed(read) if isinstance(scene, Scene)}
    return list(scenes.values())[::-1], [one for one in read if isinstance(one, Unreadable)]


def file_on_disk(path: str) -> str:
    """`path` itself, or the archive that it leads through."""
    return _split_at_disk(path)[0]


def _split_at_disk(path: str) -> tuple[str, list[str]]:
    outer = os.path.abspath(re.sub(r"^/vsi(zip/|tar/|subfile/[\d_]+,)\{?([^}]*)\}?", r"\2", path))
    inner: list[str] = []
    while not os.path.exists(outer) and os.path.basename(outer):
        outer, name = os.path.split(outer)
        inner.insert(0, name)
    return outer, inner


def _enter(path: str, archives: ExitStack, feedback: Feedback) -> tuple[Entry, bool]:
    """The entry at `path`, which may lead through an archive, and whether it is a folder."""
    outer, inner = _split_at_disk(path)
    if is_archive(outer):
        entry = Entry(archives.enter_context(open_archive(outer, feedback)), "/".join(inner))
        if not inner or entry in entry.parent.folders():
            return entry, True
        if entry in entry.parent.files():
            return entry, False
    elif path and not inner:
        return Entry.on_disk(outer), os.path.isdir(outer)
    raise RadiometryError(f"{path or 'An empty path'} does not exist.")


def _is_band_file(entry: Entry) -> bool:
    try:
        is_vrt = entry.name.lower().endswith(".vrt")
        return is_vrt or entry in entry.parent.rasters() or is_raster(entry)
    except RadiometryError as error:
        raise RadiometryError(f"{entry}: {error}") from error


def _only_scene(folder: Entry, archives: ExitStack, feedback: Feedback) -> Scene:
    level, files = [folder], []
    for _ in range(_FOLDERS_DOWN):
        feedback.check()
        files = [file for one in level for file in metadata_files(one)]
        if files:
            break
        level = [inner for one in level for inner in one.folders()]
    scenes, failures = distinct_scenes(files)
    found = [scene.id for scene in scenes] + [file.name for file, _ in failures]
    if len(found) == 1 and failures:
        raise failures[0].error
    if not found:
        packed = [file for file in folder.files() if is_archive(str(file))]
        if len(packed) == 1:
            return _only_scene(_enter(str(packed[0]), archives, feedback)[0], archives, feedback)
        found = [file.name for file in packed]
    if not found:
        raise RadiometryError(f"{folder} holds no scene's metadata, such as an MTL file.")
    if len(found) > 1:
        raise RadiometryError(
            f"{folder} holds {len(found)} scenes ({_some(found)}). Pick the metadata file of one, "
            "or use Calibrate many scenes."
        )
    return scenes[0]


def _scene_of_file(raster: Entry) -> Scene:
    scene = _owner(raster)
    if not scene:
        raise RadiometryError(
            f"{raster} is a raster with no metadata beside it. Pick the scene's MTL or other "
            "metadata file."
        )
    scene, doubt = names.variant_of(scene, raster.name, conventions.quantity_in_name(raster.name))
    if doubt:
        raise RadiometryError(doubt)
    return scene


def _owner(raster: Entry) -> Scene | None:
    scenes, failures = distinct_scenes(metadata_files(raster.parent))
    acquisition = conventions.acquisition_in(raster.name)
    owners = [scene for scene in scenes if names.names_scene(scene, raster.name)] or [
        scene
        for scene in scenes
        if acquisition and acquisition == conventions.acquisition_in(scene.id)
    ]
    if not owners and not acquisition and not failures:
        owners = scenes  # the name says nothing, so the folder decides
    if len(owners) > 1:
        raise RadiometryError(
            f"{raster} could belong to {len(owners)} scenes beside it "
            f"({_some([scene.id for scene in owners])}). Pick its metadata file."
        )
    if not owners and failures:
        raise failures[0].error
    return owners[0] if owners else _owner_above(raster)


def _owner_above(raster: Entry) -> Scene | None:
    folder, acquisition = raster.parent, conventions.acquisition_in(raster.name)
    for _ in range(_FOLDERS_UP):
        step, folder = folder.name, folder.parent
        for scene in distinct_scenes(metadata_files(folder))[0]:
            same = acquisition and acquisition == conventions.acquisition_in(scene.id)
            inside = any(
                tile.file.startswith(f"{step}/") for band in scene.bands for tile in band.tiles
            )
            if names.listed_bands(scene, raster.name) or (same and inside):
                return scene
    return None


def _some(found: list[str]) -> str:
    return ", ".join(found[:_NAMES_SHOWN]) + (", …" if len(found) > _NAMES_SHOWN else "")
