"""Pixel grids and the windows that tile them: pure arithmetic."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..calibration import Array

TILE = 256
_WINDOW_PIXELS = 2**21
_WIDEST_WINDOW = 2**15
_LONGEST_COMMON_SIDE = 2048
_SNAP = 1e-6  # of a pixel


class Window(NamedTuple):
    column: int
    row: int
    width: int
    height: int

    def shifted(self, columns: int, rows: int) -> Window:
        return self._replace(column=self.column + columns, row=self.row + rows)

    def grown(self, margin: int) -> Window:
        return Window(
            self.column - margin,
            self.row - margin,
            self.width + 2 * margin,
            self.height + 2 * margin,
        )

    def slices_in(self, outer: Window) -> tuple[slice, slice]:
        """Its rows and columns in the pixels of a window that holds it."""
        top, left = self.row - outer.row, self.column - outer.column
        return slice(top, top + self.height), slice(left, left + self.width)


class ControlPoint(NamedTuple):
    x: float
    y: float
    z: float
    column: float
    row: float


@dataclass(frozen=True)
class Grid:
    """The size and georeferencing of a raster."""

    width: int
    height: int
    transform: tuple[float, ...] | None = None
    crs: str = ""
    control_points: tuple[ControlPoint, ...] = ()
    control_crs: str = ""
    rpc: tuple[tuple[str, str], ...] = ()

    @property
    def upright(self) -> tuple[float, float, float, float] | None:
        """Left edge, pixel width, top edge and pixel height, unless the grid is rotated."""
        if not self.transform or self.transform[2] or self.transform[4]:
            return None
        return self.transform[0], self.transform[1], self.transform[3], self.transform[5]

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """xmin, ymin, xmax and ymax of an upright grid."""
        x, y = self.coordinates(np.array([0, self.width]), np.array([0, self.height]))
        return x.min(), y.min(), x.max(), y.max()

    def coordinates(self, columns: Array, rows: Array) -> tuple[Array, Array]:
        """Map coordinates of pixel positions, where (0, 0) is the first pixel's outer corner."""
        t = self.transform or (0, 1, 0, 0, 0, 1)
        return t[0] + columns * t[1] + rows * t[2], t[3] + columns * t[4] + rows * t[5]

    def positions_of(self, x: Array, y: Array) -> tuple[Array, Array]:
        """The inverse of `coordinates`."""
        t = self.transform or (0, 1, 0, 0, 0, 1)
        east, north, area = x - t[0], y - t[3], t[1] * t[5] - t[2] * t[4]
        return (east * t[5] - north * t[2]) / area, (north * t[1] - east * t[4]) / area

    def window_over(self, bounds: tuple[float, float, float, float]) -> Window | None:
        """The pixels of an upright grid that (xmin, ymin, xmax, ymax) touches, if any."""
        left, across, top, down = self.upright or (0, 1, 0, 1)
        column, width = _span(bounds[0::2], left, across, self.width)
        row, height = _span(bounds[1::2], top, down, self.height)
        return Window(column, row, width, height) if width > 0 and height > 0 else None

    def window_around(self, window: Window, side: int) -> Window:
        """`window`, grown within this grid until it is at least `side` pixels each way."""
        width = min(max(window.width, side), self.width)
        height = min(max(window.height, side), self.height)
        column = min(max(window.column - (width - window.width) // 2, 0), self.width - width)
        row = min(max(window.row - (height - window.height) // 2, 0), self.height - height)
        return Window(column, row, width, height)

    def cropped(self, window: Window) -> Grid:
        x, y = self.coordinates(window.column, window.row)
        t = self.transform
        shifts = {"SAMP_OFF": window.column, "LINE_OFF": window.row}
        return replace(
            self,
            width=window.width,
            height=window.height,
            transform=(x, t[1], t[2], y, t[4], t[5]) if t else None,
            control_points=tuple(
                point._replace(column=point.column - window.column, row=point.row - window.row)
                for point in self.control_points
            ),
            rpc=tuple(
                (key, repr(float(value.split()[0]) - shifts[key]) if key in shifts else value)
                for key, value in self.rpc
            ),
        )

    def thinned(self, stride: int) -> Grid:
        """A coarser grid, whose centres are those of every `stride`th pixel from the first."""
        t = self.transform or (0, 1, 0, 0, 0, 1)
        x, y = self.coordinates((1 - stride) / 2, (1 - stride) / 2)
        transform = x, t[1] * stride, t[2] * stride, y, t[4] * stride, t[5] * stride
        return Grid(-(-self.width // stride), -(-self.height // stride), transform, self.crs)

    def positions_in(self, other: Grid, window: Window) -> tuple[Array, Array]:
        """The column and row of upright `other` under each pixel centre of `window`."""
        left, across, top, down = other.upright or (0, 1, 0, 1)
        x, _ = self.coordinates(np.arange(window.width) + window.column + 0.5, 0)
        _, y = self.coordinates(0, np.arange(window.height) + window.row + 0.5)
        return (
            np.floor((x - left) / across + _SNAP).astype(np.intp),
            np.floor((y - top) / down + _SNAP).astype(np.intp),
        )

    def covered_by(self, other: Grid) -> bool:
        """Whether `other` has a pixel for each of ours, give or take one at the edges."""
        if not self.upright or not other.upright:
            return self.same_pixels(other)
        columns, rows = self.positions_in(other, Window(0, 0, self.width, self.height))
        return bool(
            min(columns.min(), rows.min()) >= -1
            and columns.max() <= other.width
            and rows.max() <= other.height
        )

    def same_pixels(self, other: Grid) -> bool:
        """Whether the grids agree to a hundredth of a pixel, CRS apart."""
        if (self.width, self.height) != (other.width, other.height):
            return False
        corners = np.array([0, self.width, 0]), np.array([0, 0, self.height])
        apart = np.subtract(self.coordinates(*corners), other.coordinates(*corners))
        pixel = np.hypot(*np.subtract(self.coordinates(1, 0), self.coordinates(0, 0)))
        return bool(np.abs(apart).max() <= pixel / 100)


def _span(ends: tuple[float, ...], origin: float, step: float, size: int) -> tuple[int, int]:
    low, high = sorted(min(max((end - origin) / step, 0), size) for end in ends)
    first = math.floor(low + _SNAP)
    return first, math.ceil(high - _SNAP) - first


def windows(width: int, height: int, block: tuple[int, int]) -> list[Window]:
    """Windows of bounded size that cover a raster once.

    They hold whole output tiles and, where they can, whole input blocks of shape `block`, so
    that no block is decoded twice.
    """
    if block[0] >= width:
        rows = _round_up(block[1], TILE)
        columns = width if block[1] > TILE else min(width, _WIDEST_WINDOW)
    else:
        step, rows = _whole_blocks(block[0]), _whole_blocks(block[1])
        columns = max(step, _WINDOW_PIXELS // rows // step * step)
    return [
        Window(column, row, min(columns, width - column), min(rows, height - row))
        for row in range(0, height, rows)
        for column in range(0, width, columns)
    ]


def _whole_blocks(side: int) -> int:
    common = math.lcm(side, TILE)
    return common if common <= _LONGEST_COMMON_SIDE else _round_up(side, TILE)


def _round_up(value: int, step: int) -> int:
    return -(-value // step) * step
