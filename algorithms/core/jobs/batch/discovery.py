"""Finds each scene in a tree of downloads once."""

from __future__ import annotations

import os
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from ...errors import Cancelled, RadiometryError
from ...feedback import Feedback
from ...files.archive import EXTENSIONS, is_archive, open_archive
from ...files.folder import Entry
from ...files.names import safe_name, stem_of
from ...inputs.export.file_sets import FileSet
from ...inputs.export.find_exports import exports_in, is_export, shows_an_export
from ...inputs.find_metadata import MetadataFinder
from ...inputs.identification import StatedInput
from ...inputs.scene.candidate_files import survey, unlisted_rasters
from ...inputs.tagged_copies import index_with_copies
from ...products import conventions
from ...products.folder_index import (
    index_containers,
    index_folder,
    index_without_strays,
    without_copies,
)
from ...products.scene import Scene
from ...products.stac.scenes import ITEM_UNUSABLE, ITEM_WITHOUT_BANDS

_OTHER_ARCHIVES = (".bz2", ".xz", ".7z", ".rar")


@dataclass(frozen=True)
class Found:
    """A scene, or a file that should have been one. It is small, as there may be thousands."""

    id: str
    location: str
    sensor: str = ""
    date: str = ""
    kind: str = ""  # its time and quantity, which tell two products of one id apart
    files: int = 1  # how many of the product's files are on disk
    absent: int = 0  # and how many of its bands are not there
    packed: bool = False
    error: str = ""
    lead: str = ""  # the acquisition, for an error that holds only if that is found nowhere else
    copies: tuple[str, ...] = ()  # other locations of the same scene
    folder_name: str = ""  # for its results


def find_scenes(root: str, feedback: Feedback, stated_input: StatedInput) -> list[Found]:
    """Of a scene's copies, the fullest leads, and an unpacked one before a packed one."""
    groups: dict[str, list[Found]] = {}
    leads: dict[str, Found] = {}
    for found in _search(Entry.on_disk(root), feedback, stated_input):
        if found.lead:
            leads.setdefault(found.lead, found)
        else:
            key = found.location if found.error else safe_name(found.id).lower()
            groups.setdefault(key, []).append(found)
    scenes = [scene for group in groups.values() for scene in _products(group, feedback)]
    for scene in scenes:
        leads.pop(conventions.acquisition_in(scene.id), None)
    return [*scenes, *leads.values()]


def _products(group: list[Found], feedback: Feedback) -> Iterator[Found]:
    """One entry for each product among the finds of one id."""
    if len(group) > 1 and not any(found.kind and not found.absent for found in group):
        group = [found if found.kind else _opened(found, feedback) for found in group]
    kinds = list(dict.fromkeys(found.kind for found in group if found.kind)) or [""]
    for kind in kinds:
        own = (found for found in group if (found.kind or kinds[0]) == kind)
        best, *others = sorted(own, key=lambda found: (not found.kind, found.absent, found.packed))
        name = safe_name(best.id) + (f"_{kind}" if kinds[1:] else "")
        yield replace(best, copies=tuple(other.location for other in others), folder_name=name)


def _opened(found: Found, feedback: Feedback) -> Found:
    inside = (
        one for one in _in_archive(found.location, feedback, StatedInput()) if one.id == found.id
    )
    return replace(next(inside, found), location=found.location)


def _search(root: Entry, feedback: Feedback, stated_input: StatedInput) -> Iterator[Found]:
    pending, visited = [str(root)], set()
    while pending:
        feedback.check()
        path = pending.pop()
        if (real := os.path.realpath(path)) in visited:
            continue
        visited.add(real)
        folder = Entry.on_disk(path)  # a new one each time, so that no listing is kept
        if unlisted := folder.why_unlisted():
            if folder.path == root.path:
                raise RadiometryError(unlisted)
            yield Found(folder.name, path, error=unlisted)
        yield from _in_folder(folder, False, feedback, stated_input)
        for file in folder.files():
            # A download that is named after its scene need not be decompressed just to look.
            if scene_id := conventions.scene_id_of_download(file.name):
                yield Found(scene_id, str(file), packed=True)
            elif not file.has_raster_name() and is_archive(str(file)):
                yield from _in_archive(str(file), feedback, stated_input)
        pending += map(str, reversed(folder.folders()))


def _in_folder(
    folder: Entry, packed: bool, feedback: Feedback, stated_input: StatedInput
) -> Iterator[Found]:
    index, kept = index_folder(folder), index_without_strays(folder)
    exports = _exports(folder, kept.scenes, feedback, stated_input)
    taken = {file for files in exports for file in (*files.files, *files.quality_files)}
    for scene in without_copies(kept.scenes):
        if taken and _would_take_only(scene, taken):
            feedback.info(f"Passed over {scene.metadata}, since the rasters here are not its own.")
        else:
            yield _describe(scene, packed)
    # A product's own rasters need not be opened to see whether they are copies of another's.
    containers = index_containers(folder.files()) if kept.scenes else index_with_copies(folder)
    yield from (_describe(scene, packed) for scene in containers.scenes)
    kept_ids = {scene.id for scene in kept.scenes}
    passed_over = [scene.metadata for scene in index.scenes if scene.id not in kept_ids]
    for file, error in (*index.unreadable, *containers.unreadable):
        if error.code == ITEM_WITHOUT_BANDS or (error.code == ITEM_UNUSABLE and kept.scenes):
            passed_over.append(file)
        else:
            yield Found(file.name, str(file), error=str(error))
    for file in passed_over:
        feedback.info(f"Passed over {file}, an item with no band here to calibrate.")
    yield from (_describe_export(files, packed) for files in exports)
    for file in folder.files():
        if (
            file not in taken
            and (why := _obstacle(file.name, packed))
            and (lead := conventions.acquisition_in(file.name))
        ):
            yield Found(file.name, str(file), error=f"{file} {why}.", lead=lead)


def _exports(
    folder: Entry, scenes: Sequence[Scene], feedback: Feedback, stated_input: StatedInput
) -> list[FileSet]:
    """A product's own files are passed over without being opened."""
    listed = {stem_of(tile.file) for scene in scenes for band in scene.bands for tile in band.tiles}
    others = [one for one in exports_in(folder) if stem_of(one.files[0].name) not in listed]
    with MetadataFinder(feedback.silenced()) as finder:
        exports = [files for files in others if is_export(files, finder, stated_input)]
    if scenes and all(map(_has_a_band_as_delivered, scenes)):
        for files in others:
            if files not in exports and shows_an_export(files):
                feedback.info(
                    f"Passed over {files.files[0]}, which seems to be made from a product beside "
                    "it. If it is another image, move it to a folder of its own."
                )
    return exports


def _has_a_band_as_delivered(scene: Scene) -> bool:
    return any(map(scene.listed_files, scene.bands))


def _would_take_only(scene: Scene, files: set[Entry]) -> bool:
    """Whether these files are all that could be taken for the scene's bands."""
    if _has_a_band_as_delivered(scene):
        return False
    rasters = set(unlisted_rasters(scene, scene.metadata.parent))
    return bool(rasters) and rasters <= files


def _describe_export(files: FileSet, packed: bool) -> Found:
    """Exports of one name, such as export.tif, are different images wherever they lie."""
    location = str(files.files[0])
    kind = f"{zlib.crc32(os.fsencode(location)):08x}"
    count = len(files.files) + len(files.quality_files)
    return Found(files.name, location, kind=kind, files=count, packed=packed)


def _obstacle(name: str, packed: bool) -> str:
    """Why a scene that is known only by a file of this name cannot be calibrated."""
    if packed and name.lower().endswith(EXTENSIONS):
        return "is an archive inside an archive. Unpack the outer one"
    if name.lower().endswith(_OTHER_ARCHIVES):
        return "is not a .tar, .tar.gz or .zip. Unpack it"
    return "has no metadata with it. Download that" if conventions.is_band_file_name(name) else ""


def _in_archive(path: str, feedback: Feedback, stated_input: StatedInput) -> list[Found]:
    try:
        with open_archive(path, feedback) as archive:
            pending, found = [Entry(archive, "")], list[Found]()
            while pending:
                folder = pending.pop()
                found += _in_folder(folder, True, feedback, stated_input)
                pending += folder.folders()
            return found
    except Cancelled:
        raise
    except RadiometryError as error:
        return [Found(os.path.basename(path), path, error=str(error))]


def _describe(scene: Scene, packed: bool) -> Found:
    files, absent = survey(scene)
    return Found(
        scene.id,
        str(scene.metadata),
        scene.sensor,
        scene.date,
        f"{scene.acquired or datetime.min:%Y%m%dT%H%M%S}_{scene.bands[0].stores.suffix}",
        len(files),
        absent,
        packed,
    )
