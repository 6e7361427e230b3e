"""Opens the rasters that a job is given or finds."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Union

from ..files.file_finder import AnyPath, file_on_disk
from ..files.folder import Entry
from ..raster.source import Source, inspect


@dataclass(frozen=True)
class RasterWithNoData:
    """A raster with NoData of the user's own: closed ranges of values, by band number."""

    path: str
    nodata: Mapping[int, Sequence[tuple[float, float]]] = field(default_factory=dict)


Raster = Union[AnyPath, RasterWithNoData]


def open_raster(raster: Raster) -> list[Source]:
    layer = raster if isinstance(raster, RasterWithNoData) else RasterWithNoData(os.fspath(raster))
    path = os.path.abspath(layer.path) if os.path.exists(layer.path) else layer.path
    return [
        replace(source, ignored=tuple(layer.nodata.get(source.index, ())))
        for source in inspect(path)
    ]


def open_entry(file: Entry, picked: bool = False) -> list[Source]:
    """The layers of a product's file. Only one that the user `picked` may point elsewhere."""
    on_disk = file.raster_path == file.disk_file
    sources = inspect(file.raster_path, str(file), in_product=not (picked and on_disk))
    if on_disk:
        return sources
    return [replace(source, files=(file.disk_file,)) for source in sources]


def input_files(sources: Iterable[Source], others: Iterable[AnyPath | None] = ()) -> list[str]:
    """The files on disk that must outlive a run."""
    paths = [path for source in sources for path in (source.name, *source.files)]
    found = (file_on_disk(os.fspath(path)) for path in {*paths, *others} if path)
    return [path for path in found if os.path.isfile(path)]
