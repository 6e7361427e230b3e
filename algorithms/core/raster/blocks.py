"""The block engine: runs a function over the windows of a grid, on several threads."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Hashable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import Any

import numpy as np
from osgeo import gdal

from ..calibration import Array
from ..errors import Cancelled, RadiometryError
from ..feedback import Feedback
from .checksums import check_deflated_blocks
from .gdal_state import gdal_errors
from .grid import Grid, Window, windows
from .source import DAMAGED, Source, open_dataset

# Each thread opens every file of a scene, and macOS allows a process 256 files.
_MOST_DEFAULT_THREADS = 8
_PROGRESS_SECONDS = 0.1
_CHUNK_PIXELS = 2**16


class Block:
    """One window of the grid, as one thread sees it."""

    def __init__(
        self, grid: Grid, window: Window, datasets: dict[str, gdal.Dataset], stop: threading.Event
    ) -> None:
        self.grid = grid
        self.window = window
        self._datasets = datasets
        self._stop = stop
        self._checked: set[Hashable] = set()
        self._shared: dict[Hashable, Any] = {}

    def stored(self, source: Source) -> Array:
        """The pixels as stored. A source on another grid is read by nearest neighbour."""
        return self._read(source, mask=False)

    def hidden(self, source: Source) -> Array | None:
        """Where the source's mask band hides pixels, if it has one."""
        return self._read(source, mask=True) == 0 if source.has_mask else None

    def values(self, source: Source) -> Array:
        """The pixels as `Source.values` gives them, with the mask band applied."""
        values = source.values(self.stored(source))
        if source.has_mask:
            values[self.hidden(source)] = np.nan
        return values

    def shared(self, key: Hashable, compute: Callable[[], Any]) -> Any:
        """What `compute` returns, computed once for all the bands of this window."""
        if key not in self._shared:
            self._shared[key] = compute()
        return self._shared[key]

    def _read(self, source: Source, mask: bool) -> Array:
        if self._stop.is_set():
            raise Cancelled("Cancelled.")
        if source.grid == self.grid or not (source.grid.upright and self.grid.upright):
            return self._read_window(source, self.window, mask)
        columns, rows = self.grid.positions_in(source.grid, self.window)
        columns, rows = columns.clip(0, source.grid.width - 1), rows.clip(0, source.grid.height - 1)
        left, top = int(columns.min()), int(rows.min())
        around = Window(left, top, int(columns.max()) - left + 1, int(rows.max()) - top + 1)
        pixels = self._read_window(source, around, mask)
        if (np.diff(columns) == 1).all() and (np.diff(rows) == 1).all():
            return pixels
        return pixels.take(columns - left, axis=1).take(rows - top, axis=0)

    def _read_window(self, source: Source, window: Window, mask: bool) -> Array:
        with gdal_errors(f"read {source.name}", DAMAGED):
            if source.path not in self._datasets:
                self._datasets[source.path] = open_dataset(source.path)
            dataset = self._datasets[source.path]
            band = source.mask_in(dataset) if mask else dataset.GetRasterBand(source.index)
            pixels = band.ReadAsArray(*window)
            if pixels is None:
                raise RuntimeError("GDAL returned no pixels")
            if not mask and self._is_first_read(source, window):
                check_deflated_blocks(dataset, source.index, window, pixels)
            # The cache's size belongs to all of QGIS, so empty our share instead of shrinking it.
            band.FlushCache()
        return pixels

    def _is_first_read(self, source: Source, window: Window) -> bool:
        """The bands of an interleaved file share their blocks."""
        layout = self._datasets[source.path].GetMetadataItem("INTERLEAVE", "IMAGE_STRUCTURE")
        key = source.path, 0 if layout == "PIXEL" else source.index, window
        first = key not in self._checked
        self._checked.add(key)
        return first


def sweep(
    grid: Grid,
    block_shape: tuple[int, int],
    work: Callable[[Block], object],
    feedback: Feedback,
    threads: int | None = None,
) -> None:
    """Call `work` once for each window of `grid`, in no fixed order."""
    if threads is not None and threads < 1:
        raise RadiometryError(f"`THREADS` is {threads}, but must be 1 or more.")
    pending = windows(grid.width, grid.height, block_shape)[::-1]
    total = len(pending)
    stop = threading.Event()

    def worker() -> None:
        datasets: dict[str, gdal.Dataset] = {}
        try:
            while not stop.is_set() and not feedback.cancelled() and (window := _next(pending)):
                work(Block(grid, window, datasets, stop))
                for dataset in datasets.values():
                    _drop_cached_blocks(dataset)
        finally:
            datasets.clear()

    feedback.check()
    count = min(total, threads or default_threads())
    with ThreadPoolExecutor(count) as pool:
        running = {pool.submit(worker) for _ in range(count)}
        try:
            while running:
                ended, running = wait(running, _PROGRESS_SECONDS, FIRST_EXCEPTION)
                for future in ended:
                    future.result()
                feedback.progress(max(0, total - len(pending) - len(running)) / total)
                feedback.check()
        finally:
            stop.set()


def in_chunks(
    function: Callable[[Array], Array], pixels: Array, dtype: Any, out: Array = None
) -> Array:
    """A pointwise `function` of `pixels`, a few rows at a time so that it runs in the CPU cache."""
    result = np.empty(pixels.shape, dtype) if out is None else out
    with np.errstate(over="ignore", invalid="ignore"):
        for rows in row_chunks(pixels):
            result[rows] = function(pixels[rows])
    return result


def row_chunks(pixels: Array) -> list[slice]:
    step = max(1, _CHUNK_PIXELS // max(1, pixels.shape[1]))
    return [slice(row, row + step) for row in range(0, len(pixels), step)]


def default_threads() -> int:
    usable = getattr(os, "sched_getaffinity", None)
    return min(len(usable(0)) if usable else os.cpu_count() or 1, _MOST_DEFAULT_THREADS)


def _next(pending: list[Window]) -> Window | None:
    try:
        return pending.pop()
    except IndexError:
        return None


def _drop_cached_blocks(dataset: gdal.Dataset) -> None:
    """Reading one band of an interleaved file caches the others too."""
    for index in range(1, dataset.RasterCount + 1):
        dataset.GetRasterBand(index).FlushCache()
