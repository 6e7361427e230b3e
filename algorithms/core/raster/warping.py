"""Reads a band onto another grid."""

from __future__ import annotations

import threading
from functools import lru_cache

import numpy as np
from osgeo import gdal

from ..calibration import Array
from .crs import reproject
from .grid import Grid, Window
from .source import Source, georeference

_TOLERANCE = 0.01  # of a pixel, for positions that are interpolated and not transformed
_MOST_INTERPOLATED = 3.9  # of a source's pixels in one of the grid's; more are averaged
_PIXELS_AT_ONCE = 2**23  # of the source, which GDAL keeps in its cache meanwhile
# In pixels of the source. GDAL holds the box around a piece, which is large if that is slanted.
_WIDEST_PIECE = 2600


def warped(
    dataset: gdal.Dataset, source: Source, grid: Grid, nearest: bool, stop: threading.Event
) -> Array:
    """The values of `source` on `grid` as Float32, with NaN where it has none."""
    area = pixel_area(grid, source.grid)
    method = "near" if nearest else "average" if area > _MOST_INTERPOLATED else "bilinear"
    layer = dataset
    if dataset.RasterCount > 1:
        mask = source.alpha or f"mask,{source.index}" if source.has_mask else None
        layer = gdal.Translate("", dataset, format="VRT", bandList=[source.index], maskBand=mask)
    elif source.grid.transform and not dataset.GetGeoTransform(can_return_null=True):
        layer = gdal.Translate("", dataset, options=["-of", "VRT", "-nogcp"])
        georeference(layer, source.grid)  # which only its vendor's tags give
    values = np.empty((grid.height, grid.width), np.float32)
    rows = max(1, int(_PIXELS_AT_ONCE / (area * grid.width)))
    columns = max(1, int(_WIDEST_PIECE / max(area, 1) ** 0.5))
    for top in range(0, grid.height, rows):
        for left in range(0, grid.width, columns):
            part = values[top : top + rows, left : left + columns]
            piece = grid.cropped(Window(left, top, part.shape[1], part.shape[0]))
            part[:] = _warp(layer, source.nodata, piece, method, stop)
        dataset.FlushCache()
    if source.is_scaled:
        return values * np.float32(source.scale) + np.float32(source.offset)
    return values


@lru_cache(maxsize=16)
def pixel_area(grid: Grid, other: Grid) -> float:
    """How many pixels of `other` would fit in the middle one of `grid`."""
    x, y = grid.coordinates(
        np.array([0, 1, 0]) + grid.width / 2, np.array([0, 0, 1]) + grid.height / 2
    )
    if grid.crs and other.crs:
        x, y = reproject(x, y, grid.crs, other.crs)
    own = np.linalg.det([x[1:] - x[0], y[1:] - y[0]])
    others = np.linalg.det(np.reshape(other.transform or (), (2, 3))[:, 1:])
    return float(abs(own / others))


def _warp(
    layer: gdal.Dataset, nodata: float | None, grid: Grid, method: str, stop: threading.Event
) -> Array:
    target = gdal.GetDriverByName("MEM").Create("", grid.width, grid.height, 1, gdal.GDT_Float32)
    georeference(target, grid)
    band = target.GetRasterBand(1)
    band.SetNoDataValue(np.nan)
    band.Fill(np.nan)
    gdal.Warp(
        target,
        layer,
        options=["-novshiftgrid"],  # heights stay above the sea, whatever the two CRSs say
        srcNodata=None if nodata is None else repr(nodata),
        resampleAlg=method,
        warpOptions=["XSCALE=1", "YSCALE=1"],  # or each window gets a wider kernel of its own
        errorThreshold=_TOLERANCE,
        callback=lambda *_progress: not stop.is_set(),
    )
    return band.ReadAsArray()
