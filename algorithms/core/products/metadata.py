"""The scene of a metadata file, together with the other metadata of it in the same folder."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import takewhile

from ..errors import RadiometryError, about_file
from ..files.folder import Entry, grouped, per_folder
from ..raster import hdf
from . import conventions
from .reader import read_file
from .scene import Scene
from .stac import item as stac
from .stac.bands import counterpart
from .stac.joining import are_one_product, joined
from .stac.scenes import require_usable
from .vendors import TAG_READERS


def read_metadata(file: Entry) -> Scene:
    """The scene that a metadata file describes."""
    if hdf_file := _hdf_of_sidecar(file):
        return replace(read_metadata(hdf_file), sidecars=(file.name,))
    with about_file(file):
        return _with_its_neighbours(file)


def _hdf_of_sidecar(file: Entry) -> Entry | None:
    """The x.hdf beside x.hdf.xml says more than that does."""
    is_sidecar = file.stem.lower().endswith(".hdf") and hdf.has_driver()
    return file.parent.find(file.stem) if is_sidecar else None


def scene_in_tags(tags: Sequence[str], raster: Entry) -> Scene | None:
    """The scene whose metadata a raster carries in its tags, which are each KEY=VALUE."""
    return next(filter(None, (read(tags, raster) for read in TAG_READERS)), None)


def plainest_first(files: Iterable[Entry]) -> list[Entry]:
    """Of a product's metadata in several formats, the text is the quickest to read."""
    return sorted(files, key=lambda file: not file.name.lower().endswith((".txt", ".imd")))


def is_another_programs(file: Entry) -> bool:
    """Whether a file with a name that metadata can have is plainly not metadata."""
    return is_named_as_item(file) and not stac.may_be_item(file)


def _with_its_neighbours(file: Entry) -> Scene:
    """A STAC item and the vendor's metadata beside it are one scene, whichever is picked."""
    picked, is_item = read_file(file)
    if not is_item:
        return _with_items(picked)
    for other in _metadata_beside(picked, items=False):
        if are_one_product(other, picked):
            scene = _with_items(other)
            return scene if file.name.lower().endswith(stac.ENDINGS) else joined(scene, picked)
    return require_usable(_with_namesakes(picked))


def _with_items(scene: Scene) -> Scene:
    for item in () if scene.is_table else _metadata_beside(scene, items=True):
        if are_one_product(scene, item):
            scene = joined(scene, item)
    return scene


def _with_namesakes(item: Scene) -> Scene:
    """USGS once gave its items of reflectance and of temperature the same id."""
    for other in _read_beside(item, _items_starting(item.metadata.parent, item.id), items=True):
        more = [band for band in other.bands if not counterpart(band, item.bands)]
        if other.id == item.id and more:
            item = replace(
                item,
                bands=(*item.bands, *more),
                sidecars=(*item.sidecars, other.metadata.name),
                addresses={**item.addresses, **other.addresses},
            )
    return item


def _metadata_beside(scene: Scene, items: bool) -> Iterator[Scene]:
    """The items, or the vendors' metadata, that by their names could be of the same product."""
    by_name, ours = _metadata_by_name(scene.metadata.parent), conventions.acquisition_of(scene)
    keys = [(items, ""), (items, ours)] if ours else [key for key in by_name if key[0] == items]
    files = sorted((file for key in keys for file in by_name.get(key, ())), key=str)
    return _read_beside(scene, plainest_first(files), items)


@per_folder
def _metadata_by_name(folder: Entry) -> Mapping[tuple[bool, str], Sequence[Entry]]:
    """By whether a file is named as an item, and by the acquisition in its name."""
    files = (file for file in folder.files() if conventions.is_metadata_name(file.name))
    return grouped(
        files, lambda file: (is_named_as_item(file), conventions.acquisition_in(file.name))
    )


def _items_starting(folder: Entry, start: str) -> Iterator[Entry]:
    names = folder.tree.list(folder.path)[0]
    later = (names[position] for position in range(bisect_left(names, start), len(names)))
    files = filter(None, map(folder.find, takewhile(lambda name: name.startswith(start), later)))
    return filter(is_named_as_item, files)


def _read_beside(scene: Scene, files: Iterable[Entry], items: bool) -> Iterator[Scene]:
    ours = conventions.acquisition_of(scene)
    for file in files:
        is_of_another = ours and conventions.acquisition_in(file.name) not in ("", ours)
        if file == scene.metadata or is_of_another or is_another_programs(file):
            continue
        with suppress(RadiometryError):  # the folder's listing reports a damaged one
            other, is_item = read_file(file)
            if is_item == items:
                yield other


def is_named_as_item(file: Entry) -> bool:
    is_json = file.name.lower().endswith(stac.ENDINGS)
    return is_json and conventions.is_shared_metadata_name(file.name)
