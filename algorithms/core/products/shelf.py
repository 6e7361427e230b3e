"""Which scenes the files of one folder describe."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..errors import RadiometryError
from ..files.folder import Entry
from . import conventions
from .reader import NotMetadata, read_metadata
from .scene import Scene


class Unreadable(NamedTuple):
    file: Entry
    error: RadiometryError


class Shelf(NamedTuple):
    """The metadata in one folder."""

    scenes: list[Scene]
    unreadable: list[Unreadable]


def read_shelf(folder: Entry) -> Shelf:
    """Each scene in `folder` once, however many files describe it."""
    twins: dict[str, list[Entry]] = {}
    for file in _plainest_first(folder.files()):
        if conventions.is_metadata_name(file.name):
            twins.setdefault(file.stem.lower(), []).append(file)
    scenes: dict[str, Scene] = {}
    unreadable = []
    for formats in twins.values():
        read = _first_readable(formats)
        if isinstance(read, Scene):
            scenes.setdefault(read.id, read)
        elif read:
            unreadable.append(read)
    return Shelf(list(scenes.values()), unreadable)


def without_copies(scenes: Sequence[Scene]) -> list[Scene]:
    """GDAL leaves a copy of some metadata beside each raster that it converts."""
    originals = {(scene.sensor, scene.acquired) for scene in scenes if not scene.may_be_copy}
    return [
        scene
        for scene in scenes
        if not scene.may_be_copy or (scene.sensor, scene.acquired) not in originals
    ]


def _plainest_first(files: list[Entry]) -> list[Entry]:
    """Of a product's metadata in several formats, the text is the quickest to read."""
    return sorted(files, key=lambda file: not file.name.lower().endswith((".txt", ".imd")))


def _first_readable(formats: list[Entry]) -> Scene | Unreadable | None:
    """The scene in one of a file's formats, or None if the file is another program's."""
    failures = []
    for file in formats:
        try:
            return read_metadata(file)
        except RadiometryError as error:
            is_foreign = isinstance(error, NotMetadata)
            if not (is_foreign and conventions.is_shared_metadata_name(file.name)):
                failures.append(Unreadable(file, error))
    return failures[0] if failures else None
