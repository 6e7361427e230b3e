"""Opens the rasters that a job is given or finds."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Union

from ..errors import RadiometryError, refusal
from ..feedback import DEFAULT_FEEDBACK
from ..files.archive import is_archive
from ..files.file_finder import AnyPath, FileFinder, file_on_disk, path_of
from ..files.folder import Entry
from ..files.names import hdf_layer, name_of
from ..products import conventions
from ..raster.source import Source, inspect
from ..remedies import Tool, advice, running


@dataclass(frozen=True)
class RasterWithNoData:
    """A raster with NoData of the user's own: closed ranges of values, by band number."""

    path: str
    nodata: Mapping[int, Sequence[tuple[float, float]]] = field(default_factory=dict)


Raster = Union[AnyPath, RasterWithNoData]


def open_raster(raster: Raster) -> list[Source]:
    layer = raster if isinstance(raster, RasterWithNoData) else RasterWithNoData(path_of(raster))
    path = _absolute(layer.path)
    try:
        sources = _placed(inspect(path))
    except RadiometryError:
        if not (
            is_archive(path) or os.path.isdir(path) or conventions.is_metadata_name(name_of(path))
        ) or not os.path.exists(path):
            raise
        sources = _only_raster_in(path)
    return [
        replace(source, ignored=tuple(layer.nodata.get(source.index, ()))) for source in sources
    ]


def _absolute(path: str) -> str:
    if layer := hdf_layer(path):
        return layer.within(os.path.abspath(layer.file))
    return os.path.abspath(path) if os.path.exists(path) else path


def _placed(sources: list[Source]) -> list[Source]:
    """On the grid that their vendor's tags give, where GDAL finds none."""
    first = sources[0]
    grid = None if first.grid.transform else conventions.grid_in_tags(first.tags, first.grid)
    return [replace(source, grid=grid) for source in sources] if grid else sources


def _only_raster_in(path: str) -> list[Source]:
    """`path` is an archive, a folder or a metadata file, which GDAL could not open."""
    if is_archive(path):
        with FileFinder(DEFAULT_FEEDBACK) as finder:
            folders, rasters = [finder.require(path)], list[Entry]()
            for folder in folders:
                folders += folder.folders()
                rasters += [file for file in folder.files() if file.has_raster_name()]
            if len(rasters) == 1 and rasters[0].tree.lasting:
                return open_entry(rasters[0])
    kind = (
        "an archive"
        if is_archive(path)
        else "a folder"
        if os.path.isdir(path)
        else "a metadata file"
    )
    single = "Unpack it, and pick one of its rasters." if is_archive(path) else "Pick one raster."
    raise refusal(
        "not-a-raster",
        f"{path} is {kind}, and this input must be one raster.",
        running(Tool.CALIBRATE_SCENE, "it is a scene with its metadata", INPUT=path),
        advice(single),
    )


def open_entry(file: Entry, picked: bool = False) -> list[Source]:
    """The layers of a product's file. Only one that the user `picked` may point elsewhere."""
    on_disk = file.raster_path == file.disk_file
    sources = _placed(inspect(file.raster_path, str(file), in_product=not (picked and on_disk)))
    if on_disk:
        return sources
    return [replace(source, files=(file.disk_file,)) for source in sources]


def input_files(sources: Iterable[Source], others: Iterable[AnyPath | None] = ()) -> list[str]:
    """The files on disk that must outlive a run."""
    paths = [path for source in sources for path in (source.name, *source.files)]
    found = (file_on_disk(os.fspath(path)) for path in {*paths, *others} if path)
    return [path for path in found if os.path.isfile(path)]
