"""What a band's pixels turned out to be: exact counts, and a thinned-out copy."""

from __future__ import annotations

import threading
from collections import Counter
from collections.abc import Callable

import numpy as np

from ...calibration import Array
from ...raster.grid import Grid, Window

_SAMPLE_SIDE = 512


def sample_stride(grid: Grid) -> int:
    """One in so many rows and columns is sampled."""
    return -(-max(grid.width, grid.height) // _SAMPLE_SIDE)


class Counts(Counter[str]):
    """Numbers of pixels, which several threads may add to at once."""

    _lock = threading.Lock()

    def add(self, times: Array = None, /, **pixels: Array) -> None:
        """Count the true values of each array. With `times`, each stands for so many pixels."""
        totals = {
            name: int(np.count_nonzero(flags) if times is None else times.sum(where=flags))
            for name, flags in pixels.items()
        }
        with self._lock:
            self.update(totals)


class PixelStatistics:
    """Filled in by several threads at once. The preview holds values before clamping."""

    def __init__(self, grid: Grid) -> None:
        self._stride = sample_stride(grid)
        shape = -(-grid.height // self._stride), -(-grid.width // self._stride)
        self.preview = np.full(shape, np.nan, np.float32)
        self.counts = Counts()
        self.lowest, self.highest, self._total = np.inf, -np.inf, 0.0
        self._lock = threading.Lock()

    def measure(self, values: Array, times: Array = None) -> None:
        """Take finished `values` into the count of valid pixels, their range and their mean."""
        valid = ~np.isnan(values)
        self.counts.add(times, valid=valid)
        if not valid.any():
            return
        lowest, highest = np.fmin.reduce(values, None), np.fmax.reduce(values, None)
        weighted = values if times is None else values * times
        total = weighted.sum(axis=1, where=valid).sum(dtype=float)
        with self._lock:
            self.lowest = min(self.lowest, float(lowest))
            self.highest = max(self.highest, float(highest))
            self._total += total

    @property
    def mean(self) -> float:
        return self._total / self.counts["valid"]

    def keep(
        self, window: Window, pixels: Array, convert: Callable[[Array], Array] = np.asarray
    ) -> None:
        stride = self._stride
        kept = convert(pixels[-window.row % stride :: stride, -window.column % stride :: stride])
        top, left = -(-window.row // stride), -(-window.column // stride)
        self.preview[top : top + kept.shape[0], left : left + kept.shape[1]] = kept

    @property
    def sample(self) -> Array:
        return self.preview[np.isfinite(self.preview)]
