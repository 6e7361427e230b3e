"""The ground's rough elevation, from the global table that comes with the plugin."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from ...calibration import Array
from ...errors import RadiometryError
from ...feedback import DEFAULT_FEEDBACK
from ...inputs.open_rasters import open_raster
from ...paths import RESOURCES
from ...raster.crs import WGS84, longitude_latitude
from ...raster.grid import Grid
from ..band_plan import BandPlan
from ..kernels.pixel_sampling import sample_grid
from ..overlay_raster import Overlay

_TABLE = RESOURCES / "tables" / "elevation.tif"
_POINT = 0.001  # degrees
_ICE_SHEETS = ((-180, -90, 180, -65), (-53, 60, -30, 68), (-68, 68, -20, 82))


def tabled_heights(plan: BandPlan) -> Array | None:
    """Those at the samples of a band. If it is not on a map, that of its scene's centre."""
    points = _points_of(plan)
    if not points:
        return None
    with suppress(RadiometryError):  # as for a CRS that is not the Earth's
        heights = Overlay(open_raster(_TABLE)[0], "ELEVATION").on(points, DEFAULT_FEEDBACK)
        if not np.isnan(heights).all():
            return np.nan_to_num(heights, nan=float(np.nanmedian(heights)))
    return None


def may_be_ice_sheet(plan: BandPlan) -> bool:
    """In much of Greenland and Antarctica, the table holds the rock under the ice."""
    points = _points_of(plan)
    place = longitude_latitude(points, points.width / 2, points.height / 2) if points else None
    if not place:
        return False
    x, y = place
    return any(
        west <= x <= east and south <= y <= north for west, south, east, north in _ICE_SHEETS
    )


def _points_of(plan: BandPlan) -> Grid | None:
    if longitude_latitude(plan.grid, np.zeros(1), np.zeros(1)):
        return sample_grid(plan.grid)
    return _centre_of(plan.scene.footprint) if plan.scene and plan.scene.footprint else None


def _centre_of(footprint: tuple[tuple[float, float], ...]) -> Grid:
    longitudes, latitudes = np.transpose(footprint)
    turns = np.radians(longitudes)  # whose mean is taken so that it holds across 180° too
    longitude = np.degrees(np.arctan2(np.sin(turns).sum(), np.cos(turns).sum()))
    return Grid(1, 1, (float(longitude), _POINT, 0, float(latitudes.mean()), 0, -_POINT), WGS84)
