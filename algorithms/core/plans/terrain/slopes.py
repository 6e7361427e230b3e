"""How squarely the sun shines on each pixel of a DEM's ground."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...calibration import Array, illumination, terrain
from ...coefficient import Coefficient
from ...feedback import Feedback
from ...raster.blocks import Block, row_chunks, sweep
from ...raster.crs import ground_steps
from ...raster.grid import TILE, Grid, Window
from ..dem import Dem
from ..kernels.pixel_sampling import sampled_pixels


@dataclass(frozen=True)
class Slopes:
    """The ground of a DEM under one sun."""

    dem: Dem
    elevation: Coefficient
    azimuth: Coefficient

    @property
    def sun(self) -> tuple[float, float]:
        return self.elevation.value, self.azimuth.value

    @property
    def cos_z(self) -> float:
        return float(illumination(self.elevation.value))

    def cos_i(self, block: Block) -> Array:
        return block.shared(self, lambda: self._cosines(block))[0]

    def cos_s(self, block: Block) -> Array:
        return block.shared(self, lambda: self._cosines(block))[1]

    def at_samples(self, grid: Grid, feedback: Feedback) -> Array:
        """cos i and cos s at the `sampled_pixels`, of which only the neighbours are looked at."""
        columns, rows = sampled_pixels(grid)
        cosines = np.empty((2, len(rows), len(columns)), np.float32)

        def sample(block: Block) -> None:
            left, top, width, height = block.window
            heights = self.dem.over(block, margin=1)
            across = np.flatnonzero((columns >= left) & (columns < left + width))
            for strip in _strips(block.window):
                down = np.flatnonzero((rows >= strip.row) & (rows < strip.row + strip.height))
                patches = heights[
                    np.ix_(_threes(rows[down] - top), _threes(columns[across] - left))
                ]
                if patches.size:
                    found = np.array(self._of_heights(patches, _per_metre(grid, strip)))
                    cosines[:, down[:, np.newaxis], across] = found[:, ::3, ::3]

        sweep(grid, (TILE, TILE), sample, feedback)
        return cosines

    def _cosines(self, block: Block) -> Array:
        window, heights = block.window, self.dem.over(block, margin=1)
        cosines = np.empty((2, window.height, window.width), np.float32)
        for strip in _strips(window):
            top, per_metre = strip.row - window.row, _per_metre(block.grid, strip)
            cos_i, cos_s = cosines[:, top : top + TILE]
            around = heights[top : top + TILE + 2]
            for rows in row_chunks(cos_i):
                near = around[rows.start : rows.stop + 2]
                cos_i[rows], cos_s[rows] = self._of_heights(near, per_metre)
        return cosines

    def _of_heights(self, heights: Array, per_metre: Array) -> tuple[Array, Array]:
        across, down = terrain.gradients(heights)
        east, north = (by_column * across + by_row * down for by_column, by_row in per_metre)
        return terrain.incidence_cosine(east, north, *self.sun), terrain.slope_cosine(east, north)


def _strips(window: Window) -> list[Window]:
    """The same strips, whatever the blocks are."""
    end = window.row + window.height
    tops = range(window.row, end, TILE)
    return [window._replace(row=top, height=min(TILE, end - top)) for top in tops]


def _per_metre(grid: Grid, strip: Window) -> Array:
    """The columns and the rows in a metre east, and in a metre north."""
    steps = ground_steps(grid, grid.width / 2, strip.row + strip.height / 2)
    return np.linalg.inv(steps).astype(np.float32)


def _threes(firsts: Array) -> Array:
    return np.add.outer(firsts, np.arange(3)).ravel()
