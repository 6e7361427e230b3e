"""The scene of a metadata file, together with the other metadata of it in the same folder."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..errors import about_file
from ..files.folder import Entry
from ..raster import hdf
from .metadata_beside import items_named_after, metadata_tied_to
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


def _with_its_neighbours(file: Entry) -> Scene:
    """A STAC item and the vendor's metadata beside it are one scene, whichever is picked."""
    picked, is_item = read_file(file)
    if not is_item:
        return _with_items(picked)
    for other in metadata_tied_to(picked, is_item=True):
        if are_one_product(other, picked):
            scene = _with_items(other)
            return scene if file.name.lower().endswith(stac.ENDINGS) else joined(scene, picked)
    return require_usable(_with_namesakes(picked))


def _with_items(scene: Scene) -> Scene:
    for item in () if scene.is_table else metadata_tied_to(scene, is_item=False):
        if are_one_product(scene, item):
            scene = joined(scene, item)
    return scene


def _with_namesakes(item: Scene) -> Scene:
    """USGS once gave its items of reflectance and of temperature the same id."""
    for other in items_named_after(item):
        more = [band for band in other.bands if not counterpart(band, item.bands)]
        if other.id == item.id and more:
            item = replace(
                item,
                bands=(*item.bands, *more),
                sidecars=(*item.sidecars, other.metadata.name),
                addresses={**item.addresses, **other.addresses},
            )
    return item
