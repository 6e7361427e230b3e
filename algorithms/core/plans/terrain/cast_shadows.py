"""The shadows that the ground of a DEM casts on an image."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ...calibration import Array
from ...calibration.terrain import Horizon
from ...feedback import Feedback
from ...raster.blocks import Block
from ...raster.crs import ground_steps
from ...raster.grid import TILE, Grid, Window
from ..dem import Dem

_LONGEST_SIDE = 12000  # of the grid that is traced, whose shadows take a bit for each pixel
_LONGEST_SHADOW = 30000.0  # m
_UNSAMPLED_RISE = 1000.0  # m, by which a peak may top the range that a sample shows


class SunRays:
    """How the sun's rays cross an image, and the `ground` from which they can be stopped.

    That takes in the country on the sun's side, and is coarser than the image by `stride`.
    """

    def __init__(self, dem: Dem, grid: Grid, sun: tuple[float, float]) -> None:
        elevation, azimuth = map(math.radians, sun)
        lowest, self.highest = dem.range()
        self.stride = max(
            int(dem.coarseness(grid)), -(-max(grid.width, grid.height) // _LONGEST_SIDE)
        )
        traced = grid.thinned(self.stride)
        # The columns and the rows that a ray crosses in each metre, away from the sun.
        away = -np.array([math.sin(azimuth), math.cos(azimuth)])
        steps = ground_steps(traced, traced.width / 2, traced.height / 2)
        self.per_metre = away @ np.linalg.inv(steps)
        self.slope = math.tan(elevation)
        reach = min((self.highest - lowest + _UNSAMPLED_RISE) / self.slope, _LONGEST_SHADOW)
        margins = np.ceil(np.abs(self.per_metre) * reach).clip(max=_LONGEST_SIDE // 4).astype(int)
        left, top = map(int, np.where(self.per_metre > 0, margins, 0))
        width, height = map(int, margins + np.array([traced.width, traced.height]))
        self.window = Window(-left, -top, width, height)
        self.ground = traced.cropped(self.window)


class CastShadows:
    """They are traced once for the whole image, so that no block's edge can cut one off.

    Ground beyond the image casts shadows too, as far as the DEM holds it. With `at_worst`, all
    ground that it lacks is taken to be as high as its highest.
    """

    def __init__(self, dem: Dem, rays: SunRays, feedback: Feedback, at_worst: bool = False) -> None:
        self._rays, per_metre, grid = rays, rays.per_metre, rays.ground
        self._by_columns = bool(abs(per_metre[0]) > abs(per_metre[1]))
        onward, sideways = per_metre if self._by_columns else per_metre[::-1]
        count, length = (grid.width, grid.height) if self._by_columns else (grid.height, grid.width)
        horizon = Horizon(count, length, sideways / abs(onward), rays.slope / abs(onward))
        self._bits = np.zeros((count, -(-length // 8)), np.uint8)
        self.lacks_ground = False
        for number, heights in self._lines(dem, grid, 1 if onward > 0 else -1, feedback):
            gaps = np.isnan(heights)
            self.lacks_ground |= bool(gaps.any())
            ground = np.where(gaps, np.float32(rays.highest), heights) if at_worst else heights
            self._bits[number] = np.packbits(horizon.shadow_on(ground))

    def over(self, block: Block) -> Array:
        column, row, width, height = block.window
        return self.at(np.arange(column, column + width), np.arange(row, row + height))

    def at(self, columns: Array, rows: Array) -> Array:
        """Whether each pixel of these columns and rows of the image is in shadow."""
        stride, window = self._rays.stride, self._rays.window
        columns = (columns + stride // 2) // stride - window.column
        rows = (rows + stride // 2) // stride - window.row
        lines, places = (columns, rows) if self._by_columns else (rows, columns)
        stored = self._bits.take(lines, axis=0, mode="clip").take(places // 8, axis=1, mode="clip")
        hidden = stored & np.uint8(0x80 >> places % 8) != 0
        return hidden.T if self._by_columns else hidden

    def _lines(
        self, dem: Dem, grid: Grid, direction: int, feedback: Feedback
    ) -> Iterator[tuple[int, Array]]:
        """The heights of each row or column, with its number, from the sun's side on."""
        count = len(self._bits)
        for first in range(0, count, TILE)[::direction]:
            size = min(TILE, count - first)
            if self._by_columns:
                heights = dem.on(grid.cropped(Window(first, 0, size, grid.height)), feedback).T
            else:
                heights = dem.on(grid.cropped(Window(0, first, grid.width, size)), feedback)
            yield from list(enumerate(np.ascontiguousarray(heights), first))[::direction]
