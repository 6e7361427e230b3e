"""The ground's heights under an image."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from ..calibration import Array
from ..errors import refusal
from ..feedback import Feedback
from ..files.units import metres_in
from ..inputs.open_rasters import Raster, open_raster
from ..inputs.tags_and_names import is_delivered_band, is_result
from ..raster.blocks import Block
from ..raster.grid import Grid
from ..raster.output.working_copy import WorkingCopy, working_copy
from ..raster.source import sample
from ..remedies import advice, supplying
from .kernels.pixel_sampling import sample_grid
from .overlay_raster import Overlay

HEIGHTS = (-500.0, 9000.0)  # m; from the Dead Sea's shore to Everest
_LARGEST_SHARE_TOO_HIGH = 0.01
_HIGHEST_SHORE = 30.0  # m


class Dem(Overlay):
    """Heights in metres. One that no land has counts as a gap."""

    def __init__(self, raster: Raster) -> None:
        source, *others = open_raster(raster)
        if others or is_delivered_band(source) or is_result(source):
            raise refusal(
                "dem-is-image",
                f"`DEM` is {source.name}, which is an image.",
                supplying(
                    "DEM", what="a raster of one band that holds the ground's heights in metres"
                ),
            )
        unit = metres_in(source.unit)
        in_metres = replace(source, scale=source.scale * unit, offset=source.offset * unit)
        super().__init__(in_metres, "DEM")
        self._copy: WorkingCopy | None = None

    @contextmanager
    def resampled_once(self, grid: Grid, feedback: Feedback) -> Iterator[None]:
        """Meanwhile, the heights on any window of `grid` are read back, not resampled again."""
        with working_copy(grid, self.over, feedback) as self._copy:
            try:
                yield
            finally:
                self._copy = None

    def values_at_samples(self, grid: Grid, feedback: Feedback) -> Array:
        values = super().on(sample_grid(grid), feedback, nearest=True)
        if np.isnan(values).all():
            raise self.elsewhere()
        heights = _on_land(values.copy())
        share_too_high = np.mean(values > HEIGHTS[1])
        if share_too_high > _LARGEST_SHARE_TOO_HIGH or np.isnan(heights).all():
            raise refusal(
                "dem-not-metres",
                f"`DEM` is {self.source.name}, whose values run from {np.nanmin(values):g} to "
                f"{np.nanmax(values):g}. Heights must be in metres, from {HEIGHTS[0]:g} to "
                f"{HEIGHTS[1]:g}.",
                advice("Convert them with the Raster calculator, or declare its NoData."),
            )
        return heights

    def on(self, grid: Grid, feedback: Feedback, nearest: bool = False) -> Array:
        feedback.check()
        kept = self._copy.on(grid) if self._copy and not nearest else None
        return _on_land(super().on(grid, feedback, nearest)) if kept is None else kept

    def range(self) -> tuple[float, float]:
        """Its lowest and highest ground, as a sample shows them."""
        heights = _on_land(sample(self.source))
        heights = heights[~np.isnan(heights)]
        return (float(heights.min()), float(heights.max())) if heights.size else HEIGHTS

    def has_fill_of_zeros(self, heights: Array) -> bool:
        """Warping leaves 0 around a DEM with no NoData. A real sea has low ground beside it."""
        land = heights[heights > 0]
        if self.source.nodata is not None or not land.size or not (heights == 0).any():
            return False
        return bool(np.percentile(land, 0.5) > _HIGHEST_SHORE)

    def over(self, block: Block, margin: int = 0, roughly: bool = False) -> Array:
        kept = self._copy.on(block.grid.cropped(block.window.grown(margin))) if self._copy else None
        return _on_land(super().over(block, margin, roughly)) if kept is None else kept


def _on_land(values: Array) -> Array:
    """Changes `values` in place, since a block of them is large."""
    values[(values < HEIGHTS[0]) | (values > HEIGHTS[1])] = np.nan
    return values
