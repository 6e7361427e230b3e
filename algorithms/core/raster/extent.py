"""An area of interest, and the pixels of a raster that it takes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..errors import RadiometryError
from .crs import bounds_on
from .grid import Grid, Window


class Extent(NamedTuple):
    """An area. With no `crs`, it is in that of the bands."""

    xmin: float
    ymin: float
    xmax: float
    ymax: float
    crs: str = ""


def extent_of(grid: Grid) -> Extent | None:
    """The area of a north-up grid."""
    if not grid.upright:
        return None
    x, y = grid.coordinates(np.array([0, grid.width]), np.array([0, grid.height]))
    return Extent(x.min(), y.min(), x.max(), y.max(), grid.crs)


def window_of(extent: Extent, grid: Grid, name: str) -> Window:
    """The pixels that `extent` touches in the raster called `name`."""
    if not grid.upright or (extent.crs and not grid.crs):
        raise RadiometryError(
            f"An extent needs a georeferenced, north-up raster, which {name} is not. "
            "Leave it empty."
        )
    bounds = bounds_on(grid, extent[:4], extent.crs or grid.crs)
    window = grid.window_over(bounds) if bounds else None
    if not window:
        raise RadiometryError(
            f"The extent {tuple(extent[:4])} lies outside {name}. Check it and its CRS."
        )
    return window
