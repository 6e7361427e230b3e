"""A histogram of a block's DN that gives the same figures in a report as its true one would.

To count every DN takes longer than to calibrate it. But over most of a table the values lie on a
straight line, and there the count, the least, the greatest and the sum of the DN tell all that a
report gives. So those pixels are replaced by others that have the same four figures.
"""

from __future__ import annotations

import numpy as np

from ...calibration import Array
from ...raster.blocks import row_chunks

_ROUNDING = 2.0**-22  # of Float32, as a share of the largest value
_PIXELS_AT_ONCE = 2**18


class DnHistogram:
    """`is_ordinary` marks the entries of `table` that are valid, and need no count of their own."""

    def __init__(self, table: Array, is_ordinary: Array) -> None:
        self._size = table.size
        self._line = _straight_run(table, is_ordinary)

    def of(self, indices: Array) -> Array:
        histogram = np.zeros(self._size, np.int64)
        for rows in row_chunks(indices, _PIXELS_AT_ONCE):
            self._add(indices[rows], histogram)
        return histogram

    def _add(self, indices: Array, histogram: Array) -> None:
        filled = np.count_nonzero(indices)
        histogram[0] += indices.size - filled
        if not filled:
            return
        # The 0 of the fill wraps round to the top, and so is never the least.
        least, greatest = int((indices - indices.dtype.type(1)).min()) + 1, int(indices.max())
        if least in self._line and greatest in self._line:
            exact = np.uint32 if indices.shape[1] <= 2**16 else np.int64
            total = int(indices.sum(axis=1, dtype=exact).sum(dtype=np.int64))
            _add_alike(histogram, filled, least, greatest, total)
        else:
            histogram[1 : greatest + 1] += np.bincount(_without_border(indices).ravel())[1:]


def _without_border(indices: Array) -> Array:
    """Runs of one number, as in a scene's border, are the slowest to count."""
    filled = np.flatnonzero(indices.max(axis=0))
    return indices[:, filled[0] : filled[-1] + 1].astype(np.intp)


def _add_alike(histogram: Array, count: int, least: int, greatest: int, total: int) -> None:
    """Add `count` pixels that have this least, greatest and total DN."""
    histogram[least] += 1
    histogram[greatest] += count > 1
    if count > 2:
        mean, above = divmod(total - least - greatest, count - 2)
        histogram[mean] += count - 2 - above
        histogram[mean + bool(above)] += above


def _straight_run(table: Array, is_ordinary: Array) -> range:
    """The longest run of ordinary entries after 0, if their values lie on a straight line."""
    edges = np.flatnonzero(np.diff(is_ordinary[1:], prepend=False, append=False)) + 1
    if not edges.size:
        return range(0)
    starts, ends = edges[0::2], edges[1::2]
    longest = np.argmax(ends - starts)
    values = table[starts[longest] : ends[longest]].astype(float)
    bend = np.abs(values - np.linspace(values[0], values[-1], values.size)).max()
    is_straight = bend <= _ROUNDING * np.abs(values).max()
    return range(starts[longest], ends[longest]) if is_straight else range(0)
