"""Means and spreads that are gathered block by block."""

from __future__ import annotations

import threading

import numpy as np

from ...calibration import Array


class Moments:
    """Of each of `size` groups. Blocks are merged by Chan's rule, which keeps a small spread."""

    def __init__(self, size: int = 1) -> None:
        self.count: Array = np.zeros(size)
        self._mean: Array = np.zeros(size)
        self._squares: Array = np.zeros(size)
        self._lock = threading.Lock()

    def add(self, values: Array, groups: Array = 0) -> None:
        """NaN is left out."""
        valid = ~np.isnan(values)
        groups, values, size = (
            np.broadcast_to(groups, values.shape)[valid],
            values[valid],
            len(self.count),
        )
        count = np.bincount(groups, minlength=size)
        mean = np.bincount(groups, values, size) / np.maximum(count, 1)
        squares = np.bincount(groups, (values - mean[groups]) ** 2, size)
        with self._lock:
            share, shift = count / np.maximum(self.count + count, 1), mean - self._mean
            self._squares += squares + shift**2 * self.count * share
            self._mean += shift * share
            self.count += count

    @property
    def mean(self) -> Array:
        return np.where(self.count > 0, self._mean, np.nan)

    @property
    def std(self) -> Array:
        """The sample standard deviation."""
        return np.sqrt(self._squares / np.where(self.count > 1, self.count - 1, np.nan))
