"""A second raster, on any grid, that gives a value for each pixel of an image."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..calibration import Array
from ..errors import RadiometryError, refusal
from ..feedback import Feedback
from ..raster.blocks import Block, sweep
from ..raster.extent import overlap
from ..raster.grid import TILE, Grid
from ..raster.source import Source, sample
from ..raster.warping import pixel_area
from ..remedies import advice, supplying
from .kernels.pixel_sampling import sample_grid

_USUAL_VOIDS = (-32768.0, -32767.0, -9999.0)
_LONGEST_STRIDE = 8


class Overlay:
    """`key` is its parameter."""

    def __init__(self, source: Source, key: str) -> None:
        self.source, self.key = _with_voids(source), key

    def require_over(self, image: Source, grid: Grid, needs_map: bool = True) -> None:
        """Refuse what can be known without reading pixels."""
        if not needs_map and not grid.transform and grid.same_pixels(self.source.grid):
            return
        for source in (image, self.source):
            if not source.grid.transform:
                raise refusal(
                    "not-on-map",
                    f"{source.name} is not on a map, so `{self.key}` cannot be laid over the "
                    "image.",
                    advice("Georeference or orthorectify it first."),
                )
        if not overlap(self.source.grid, grid):
            raise self.elsewhere()

    def values_at_samples(self, grid: Grid, feedback: Feedback) -> Array:
        """Its values on the `sample_grid` of `grid`."""
        return self.on(sample_grid(grid), feedback, nearest=True)

    def on(self, grid: Grid, feedback: Feedback, nearest: bool = False) -> Array:
        """Its values on a grid that is small enough to hold in memory."""
        values = np.empty((grid.height, grid.width), np.float32)

        def read(block: Block) -> None:
            column, row, width, height = block.window
            values[row : row + height, column : column + width] = block.warped(
                self.source, nearest=nearest
            )

        sweep(grid, (grid.width, TILE), read, feedback)
        return values

    def over(self, block: Block, margin: int = 0, roughly: bool = False) -> Array:
        """`roughly` is quicker where this raster is the coarser, and rounds off its corners."""
        stride = 1
        if roughly:
            stride = int(np.clip(np.rint(self.coarseness(block.grid)), 1, _LONGEST_STRIDE))
        return block.warped(self.source, margin, stride)

    def coarseness(self, grid: Grid) -> float:
        """The width of its pixels, in those of `grid`."""
        return float(pixel_area(grid, self.source.grid) ** -0.5)

    def elsewhere(self) -> RadiometryError:
        return refusal(
            "lies-elsewhere",
            f"`{self.key}` is {self.source.name}, which has no value within the image.",
            supplying(self.key, what="a raster of the same area, with the right CRS"),
        )


def _with_voids(source: Source) -> Source:
    """NoData that the file does not declare would be blended into the pixels beside it."""
    if source.nodata is not None:
        return source
    of_user = (low for low, high in source.ignored if low == high)
    values = sample(source.unscaled())
    usual = (void for void in _USUAL_VOIDS if void in values)
    return replace(source, nodata=next(of_user, next(usual, None)))
