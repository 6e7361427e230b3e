"""The sun's elevation at each pixel."""

from __future__ import annotations

import numpy as np

from .. import calibration
from ..calibration import Array
from ..errors import refusal
from ..inputs.scene.ancillary_rasters import covers
from ..products.scene import Scene, ZenithGrid
from ..raster.blocks import Block
from ..raster.crs import longitude_latitude, same_crs
from ..raster.grid import Grid
from ..raster.lattice import Lattice
from ..raster.source import Source
from ..remedies import setting

_NODES = 33  # a side; between them a straight line is good to 0.001°
# Further than this from the computed sun, a zenith pixel is fill or is blended with fill.
_ZENITH_TOLERANCE = 0.5


class Sunlight:
    """The sun over one grid: from the product's own angles if it has any, else computed."""

    def __init__(self, scene: Scene, grid: Grid, zenith: Source | None) -> None:
        declared = _declared(scene.zenith_grid, grid) if scene.zenith_grid else None
        self._lattice = declared or _computed(scene, grid)
        self.zenith = zenith if zenith and covers(zenith, grid) else None
        self.origin = (
            "SZA band" if self.zenith else "angle grid" if declared else "time and location"
        )

    def elevation(self, block: Block) -> Array:
        computed = self._lattice.over(block.window)
        if not self.zenith:
            return computed
        declared = 90 - block.stored(self.zenith).astype(np.float32) / 100
        return np.where(np.abs(declared - computed) <= _ZENITH_TOLERANCE, declared, computed)

    def relative_to(self, centre_elevation: float, block: Block) -> Array:
        """Each pixel's illumination as a share of that at the scene's centre."""
        centre = float(calibration.illumination(centre_elevation))
        return calibration.illumination(self.elevation(block)) / centre


def _declared(nodes: ZenithGrid, grid: Grid) -> Lattice | None:
    if not grid.upright or grid.upright[3] > 0 or not same_crs(nodes.crs, grid.crs):
        return None
    left, across, top, down = grid.upright
    zenith = np.array(nodes.angles)
    x = nodes.left + nodes.column_step * np.arange(zenith.shape[1])
    y = nodes.top - nodes.row_step * np.arange(zenith.shape[0])
    return Lattice((x - left) / across, (y - top) / down, 90 - zenith)


def _computed(scene: Scene, grid: Grid) -> Lattice:
    columns, rows = (np.linspace(0, size, _NODES) for size in (grid.width, grid.height))
    location = longitude_latitude(grid, columns, rows[:, np.newaxis])
    if not location or not scene.acquired or not scene.timed:
        lacking = "a time of day in its metadata" if location else "georeferenced bands"
        raise refusal(
            "no-per-pixel-sun",
            f"A per-pixel sun needs {lacking}, which {scene.id} lacks.",
            setting("SUN", 0, "the scene centre"),
        )
    return Lattice(columns, rows, calibration.sun_elevation(scene.acquired.timestamp(), *location))
