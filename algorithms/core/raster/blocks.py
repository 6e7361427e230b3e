"""The block engine: runs a function over the windows of a grid, on several threads."""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

import numpy as np
from osgeo import gdal

from ..calibration import Array
from ..errors import Cancelled
from ..feedback import Feedback
from ..threads import run_together, thread_count
from .area import Cutline
from .checksums import DeflatedBlocks, is_checkable
from .crs import same_crs
from .gdal_state import gdal_errors
from .grid import Grid, Window, windows
from .lattice import Lattice
from .read_ahead import ReadAhead, is_interleaved, needs_read_ahead
from .source import Source, open_dataset, unreadable_raster
from .wanted_pixels import gathered, grown, parts_to_read
from .warping import warped

_CHUNK_PIXELS = 2**16


class Block:
    """One window of the grid, as one thread sees it.

    If only some of its pixels are `wanted`, the others may read as 0.
    """

    def __init__(
        self,
        grid: Grid,
        window: Window,
        datasets: dict[str, gdal.Dataset],
        stop: threading.Event,
        wanted: Array | None = None,
    ) -> None:
        self.grid = grid
        self.window = window
        self.wanted = None if wanted is None or wanted.all() else wanted
        self._datasets = datasets
        self._stop = stop
        self._own: Window | None = None  # the window less its margin, if it has one
        self._checked: set[Hashable] = set()
        self._shared: dict[Hashable, Any] = {}
        self._ahead = ReadAhead(window)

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

    def warped(
        self, source: Source, margin: int = 0, stride: int = 1, nearest: bool = False
    ) -> Array:
        """The values of a source on any grid, over this window and `margin` pixels around it.

        With a `stride`, only every so many are warped, and the rest are interpolated.
        """
        around = self.window.grown(margin)
        if self.grid.same_pixels(source.grid) and self._shares_crs(source):
            return self._with_outside(source, around)
        stride = stride if around.height > stride else 1
        nodes = self.grid.cropped(around).thinned(stride)
        with gdal_errors(f"read {source.name} onto the image's grid", unreadable_raster):
            values = warped(self._dataset(source), source, nodes, nearest, self._stop)
        if stride == 1:
            return values
        columns, rows = (np.arange(count) * stride + 0.5 for count in (nodes.width, nodes.height))
        return Lattice(columns + around.column, rows + around.row, values).over(around)

    def widened(self, margin: int, whole: Grid) -> tuple[Block, tuple[tuple[int, int], ...]]:
        """This window with a margin, on the `whole` grid that this one was cropped from.

        Also the rows and the columns of the margin that lie beyond that grid, as NumPy pads them.
        """
        column, row, width, height = self.window
        if whole != self.grid:
            column, row = (int(ends[0]) for ends in self.grid.positions_in(whole, self.window))
        left, top = max(column - margin, 0), max(row - margin, 0)
        right = min(column + width + margin, whole.width)
        bottom = min(row + height + margin, whole.height)
        beyond = (
            (top - row + margin, row + height + margin - bottom),
            (left - column + margin, column + width + margin - right),
        )
        window = Window(left, top, right - left, bottom - top)
        wanted = None
        if self.wanted is not None:
            full = Window(column, row, width, height).grown(margin)
            wanted = grown(self.wanted, margin)[window.slices_in(full)]
        around = Block(whole, window, self._datasets, self._stop, wanted)
        around._own = Window(column, row, width, height)
        return around, beyond

    def resampled(self, grid: Grid, compute: Callable[[Block], Array]) -> Array:
        """What `compute` gives on another grid, brought to this window by nearest neighbour."""
        if grid == self.grid or not (grid.upright and self.grid.upright):
            return compute(self)
        columns, rows = self.grid.positions_in(grid, self.window)
        columns, rows = columns.clip(0, grid.width - 1), rows.clip(0, grid.height - 1)
        left, top = int(columns.min()), int(rows.min())
        window = Window(left, top, int(columns.max()) - left + 1, int(rows.max()) - top + 1)
        is_one_to_one = (np.diff(columns) == 1).all() and (np.diff(rows) == 1).all()

        def block_there() -> Block:
            wanted = self.wanted
            if wanted is not None and not is_one_to_one:
                wanted = gathered(wanted, columns, rows)
            return Block(grid, window, self._datasets, self._stop, wanted)

        pixels = compute(self.shared(grid, block_there))
        if is_one_to_one:
            return pixels
        return pixels.take(columns - left, axis=1).take(rows - top, axis=0)

    def shared(self, key: Hashable, compute: Callable[[], Any]) -> Any:
        """What `compute` returns, computed once for all the bands of this window."""
        if key not in self._shared:
            self._shared[key] = compute()
        return self._shared[key]

    def _shares_crs(self, source: Source) -> bool:
        return not (self.grid.crs and source.grid.crs) or same_crs(self.grid.crs, source.grid.crs)

    def _with_outside(self, source: Source, around: Window) -> Array:
        """The values of a source on this very grid, with NaN where `around` passes its edges."""
        left, top = max(around.column, 0), max(around.row, 0)
        right = min(around.column + around.width, self.grid.width)
        bottom = min(around.row + around.height, self.grid.height)
        inside = Window(left, top, right - left, bottom - top)
        values = np.full((around.height, around.width), np.nan, np.float32)
        part = values[inside.slices_in(around)]
        in_chunks(source.values, self._read_window(source, inside, False), np.float32, out=part)
        if source.has_mask:
            part[self._read_window(source, inside, True) == 0] = np.nan
        return values

    def _dataset(self, source: Source) -> gdal.Dataset:
        path = source.shortcuts.unpacked or source.path
        if path not in self._datasets:
            self._datasets[path] = open_dataset(path)
        return self._datasets[path]

    def _read(self, source: Source, mask: bool) -> Array:
        if self._stop.is_set():
            raise Cancelled
        return self.resampled(source.grid, lambda block: block._read_wanted(source, mask))

    def _read_wanted(self, source: Source, mask: bool) -> Array:
        window = self.window
        if self.wanted is None:
            return self._read_window(source, window, mask)
        parts = self.shared(source.block, partial(parts_to_read, self.wanted, window, source.block))
        pixels = np.zeros((window.height, window.width), np.uint8 if mask else source.dtype)
        for part in parts:
            read = self._read_window(source, part, mask)
            pixels[part.slices_in(window)] = read != 0 if mask else read
        return pixels

    def _read_window(self, source: Source, window: Window, mask: bool) -> Array:
        decode = partial(self._decode, source, window, mask)
        if kept := source.shortcuts.decoded:
            return kept.get((source.path, source.index, window, mask), decode)
        return decode()

    def _decode(self, source: Source, window: Window, mask: bool) -> Array:
        with gdal_errors(f"read {source.name}", unreadable_raster):
            dataset = self._dataset(source)
            band = source.mask_in(dataset) if mask else dataset.GetRasterBand(source.index)
            if not mask and is_checkable(dataset) and self._is_first_read(dataset, source, window):
                own = self._own if window == self.window else None
                pixels = _read_checked(dataset, source, window, own)
            elif not mask and needs_read_ahead(dataset):
                pixels = self._ahead.read(dataset, source, window)
            else:
                pixels = _read_band(band, window)
            # The cache's size belongs to all of QGIS, so empty our share instead of shrinking it.
            band.FlushCache()
        return pixels

    def _is_first_read(self, dataset: gdal.Dataset, source: Source, window: Window) -> bool:
        """The bands of an interleaved file share their blocks."""
        key = source.path, 0 if is_interleaved(dataset) else source.index, window
        first = key not in self._checked
        self._checked.add(key)
        return first


def _read_band(band: gdal.Band, window: Window, into: Array = None) -> Array:
    pixels = band.ReadAsArray(*window, buf_obj=into)
    if pixels is None:
        raise RuntimeError("GDAL returned no pixels")
    return pixels


def _read_checked(
    dataset: gdal.Dataset, source: Source, window: Window, own: Window | None
) -> Array:
    """A third of a scene is its border, which need not be decoded to be known."""
    band = dataset.GetRasterBand(source.index)
    with DeflatedBlocks(dataset, source.index) as blocks:
        content = blocks.without_blank_sides(window)
        if content == window:
            pixels = inner = _read_band(band, window)
        else:
            pixels = np.zeros((window.height, window.width), source.dtype)
            inner = pixels[:, content.column - window.column :][:, : content.width]
            if not content.width:
                return pixels
            _read_band(band, content, inner)
        blocks.check(content, inner, own)
    return pixels


def sweep(
    grid: Grid,
    block_shape: tuple[int, int],
    work: Callable[[Block], object],
    feedback: Feedback,
    threads: int | None = None,
    cutline: Cutline | None = None,
) -> None:
    """Call `work` once for each window of `grid`, in no fixed order."""
    pending = windows(grid.width, grid.height, block_shape)[::-1]
    total = len(pending)
    count = min(total, thread_count(threads))

    def worker(stop: threading.Event) -> None:
        datasets: dict[str, gdal.Dataset] = {}
        try:
            while not stop.is_set() and not feedback.cancelled() and (window := _next(pending)):
                wanted = cutline.covers(grid.cropped(window)) if cutline else None
                work(Block(grid, window, datasets, stop, wanted))
                for dataset in datasets.values():
                    _drop_cached_blocks(dataset)
        finally:
            datasets.clear()

    def done(running: int) -> float:
        return max(0, total - len(pending) - running) / total

    run_together([worker] * count, count, feedback, done)


def in_chunks(
    function: Callable[[Array], Array], pixels: Array, dtype: Any, out: Array = None
) -> Array:
    """A pointwise `function` of `pixels`, a few rows at a time so that it runs in the CPU cache."""
    result = np.empty(pixels.shape, dtype) if out is None else out
    with np.errstate(over="ignore", invalid="ignore"):
        for rows in row_chunks(pixels):
            result[rows] = function(pixels[rows])
    return result


def row_chunks(pixels: Array, size: int = _CHUNK_PIXELS) -> list[slice]:
    step = max(1, size // max(1, pixels.shape[1]))
    return [slice(row, row + step) for row in range(0, len(pixels), step)]


def _next(pending: list[Window]) -> Window | None:
    try:
        return pending.pop()
    except IndexError:
        return None


def _drop_cached_blocks(dataset: gdal.Dataset) -> None:
    """Reading one band of an interleaved file caches the others too."""
    for index in range(1, dataset.RasterCount + 1):
        dataset.GetRasterBand(index).FlushCache()
