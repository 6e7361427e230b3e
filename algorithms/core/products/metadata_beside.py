"""The other metadata in a scene's folder that could describe the same product."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import takewhile

from ..errors import RadiometryError
from ..files.folder import Entry, per_folder
from ..grouping import grouped, indexed
from . import conventions
from .reader import read_file
from .scene import Scene
from .stac import item as stac


def metadata_tied_to(scene: Scene, is_item: bool) -> list[Scene]:
    """For an item the vendors' metadata, and for those the items, that share a tie with it.

    A tie is the acquisition, or the name of the vendor's file, which an item lists.
    """
    folder, ours = scene.metadata.parent, conventions.acquisition_of(scene)
    found: dict[Entry, Scene] = {}
    for in_name in ("", ours) if ours else (None,):
        read = partial(_by_tie, folder, not is_item, in_name)
        by_tie = folder.tree.remembered(folder.path, (_by_tie, is_item, in_name), read)
        found.update(pair for tie in _ties(scene, is_item) for pair in by_tie.get(tie, ()))
    found.pop(scene.metadata, None)
    return [found[file] for file in plainest_first(sorted(found, key=str))]


def items_named_after(item: Scene) -> Iterator[Scene]:
    """The other items whose file's name starts with its id."""
    folder, ours = item.metadata.parent, conventions.acquisition_of(item)
    names = folder.tree.list(folder.path)[0]
    later = (names[position] for position in range(bisect_left(names, item.id), len(names)))
    for file in map(folder.find, takewhile(lambda name: name.startswith(item.id), later)):
        if not file or file == item.metadata or not is_named_as_item(file):
            continue
        if not ours or conventions.acquisition_in(file.name) in ("", ours):
            yield from (other for _, other in _read([file], items=True))


def plainest_first(files: Iterable[Entry]) -> list[Entry]:
    """Of a product's metadata in several formats, the text is the quickest to read."""
    return sorted(files, key=lambda file: not file.name.lower().endswith((".txt", ".imd")))


def is_another_programs(file: Entry) -> bool:
    """Whether a file with a name that metadata can have is plainly not metadata."""
    return is_named_as_item(file) and not stac.may_be_item(file)


def is_named_as_item(file: Entry) -> bool:
    is_json = file.name.lower().endswith(stac.ENDINGS)
    return is_json and conventions.is_shared_metadata_name(file.name)


def _ties(scene: Scene, is_item: bool) -> set[str]:
    if is_item:
        return {scene.acquisition, *scene.sidecars} - {""}
    return {conventions.acquisition_of(scene), scene.metadata.name} - {""}


def _by_tie(
    folder: Entry, items: bool, in_name: str | None
) -> Mapping[str, Sequence[tuple[Entry, Scene]]]:
    """Of the files whose names show this acquisition, or with None of all."""
    by_name = _metadata_by_acquisition(folder)
    groups = by_name.values() if in_name is None else [by_name.get(in_name, ())]
    files = (file for group in groups for file in group if is_named_as_item(file) == items)
    return indexed(_read(files, items), lambda pair: _ties(pair[1], items))


@per_folder
def _metadata_by_acquisition(folder: Entry) -> Mapping[str, Sequence[Entry]]:
    files = (file for file in folder.files() if conventions.is_metadata_name(file.name))
    return grouped(files, lambda file: conventions.acquisition_in(file.name))


def _read(files: Iterable[Entry], items: bool) -> Iterator[tuple[Entry, Scene]]:
    for file in files:
        if not is_another_programs(file):
            with suppress(RadiometryError):  # the folder's listing reports a damaged one
                scene, is_item = read_file(file)
                if is_item == items:
                    yield file, scene
