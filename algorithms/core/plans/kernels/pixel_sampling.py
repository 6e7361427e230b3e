"""The values of several bands at the same regular points, in memory that does not grow."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...calibration import Array
from ...feedback import Feedback
from ...raster.area import Cutline
from ...raster.blocks import Block, sweep
from ...raster.grid import Grid, Window
from ...raster.source import Source
from ..band_plan import BandPlan
from .block_kernel import Kernel, sweep_kernels
from .pixel_statistics import PixelStatistics, sample_stride


def sample_grid(grid: Grid) -> Grid:
    """The points of `grid` that are sampled."""
    return grid.thinned(sample_stride(grid))


def sampled_pixels(grid: Grid) -> tuple[Array, Array]:
    """The columns and the rows of `grid` that its `sample_grid` holds."""
    return np.arange(0, grid.width, sample_stride(grid)), np.arange(
        0, grid.height, sample_stride(grid)
    )


def sample_plans(plans: Sequence[BandPlan], feedback: Feedback, threads: int | None) -> list[Array]:
    """Each plan's unclamped values on the `sample_grid` of the first. This reads all pixels."""
    samplers = [_Sampler(plan, plans[0].grid) for plan in plans]
    sweep_kernels(list(zip(plans, samplers)), feedback, threads)
    return [sampler.values for sampler in samplers]


def sample_stored(
    source: Source, grid: Grid, feedback: Feedback, cutline: Cutline | None = None
) -> Array:
    """The stored numbers of a raster that covers `grid`, on its `sample_grid`."""
    thinned = PixelStatistics(grid)

    def keep(block: Block) -> None:
        thinned.keep(block.window, block.stored(source))

    sweep(grid, source.block, keep, feedback, cutline=cutline)
    return thinned.preview


class _Sampler:
    def __init__(self, plan: BandPlan, reference: Grid) -> None:
        self._kernel = Kernel(plan)
        points = sample_grid(reference)
        self.values = np.full((points.height, points.width), np.nan, np.float32)
        if plan.grid.upright and reference.upright:
            whole = Window(0, 0, points.width, points.height)
            self._columns, self._rows = points.positions_in(plan.grid, whole)
        else:  # the bands of one image show the same ground
            self._columns = np.arange(points.width) * plan.grid.width // points.width
            self._rows = np.arange(points.height) * plan.grid.height // points.height

    def __call__(self, block: Block) -> None:
        window = block.window
        columns, rows = self._columns - window.column, self._rows - window.row
        inside = (rows >= 0) & (rows < window.height), (columns >= 0) & (columns < window.width)
        values = self._kernel.unclamped(block, block.stored(self._kernel.plan.source))
        self.values[np.ix_(*inside)] = values[np.ix_(rows[inside[0]], columns[inside[1]])]
