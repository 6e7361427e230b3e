"""Where a grid lies on Earth."""

from __future__ import annotations

import numpy as np
from osgeo import osr

from ..calibration import Array
from ..errors import RadiometryError
from .gdal_state import gdal_errors, gdal_failed
from .grid import Grid

WGS84 = "EPSG:4326"
Bounds = tuple[float, float, float, float]  # xmin, ymin, xmax, ymax
_EQUATORIAL_RADIUS, _ECCENTRICITY_SQUARED = 6378137.0, 0.00669438  # of WGS 84
_EDGE_POINTS = 21  # along each side of a box, which another CRS bends


def same_crs(first: str, second: str) -> bool:
    if not first or not second or first == second:
        return first == second
    with gdal_errors("compare coordinate systems"):
        return bool(spatial_reference(first).IsSame(spatial_reference(second)))


def reproject(x: Array, y: Array, source: str, target: str) -> tuple[Array, Array]:
    """Points in another CRS, always with easting or longitude first."""
    x, y = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float))
    if same_crs(source, target):
        return x, y
    with gdal_errors("transform coordinates"):
        transformation = osr.CoordinateTransformation(
            spatial_reference(source), spatial_reference(target)
        )
        points = np.array(transformation.TransformPoints(list(zip(x.ravel(), y.ravel()))))
    if not np.isfinite(points[:, :2]).all():
        raise gdal_failed("Cannot transform coordinates: they lie outside the CRS's area.")
    return points[:, 0].reshape(x.shape), points[:, 1].reshape(x.shape)


def bounds_on(grid: Grid, bounds: Bounds, crs: str) -> Bounds | None:
    """A box of `crs` in the CRS of an upright `grid`, or None if it lies far from that grid."""
    if same_crs(crs, grid.crs):
        return bounds
    # Far parts of the box may have no place in the grid's CRS, so cut those off first.
    ends = np.array([-0.1, 1.1])
    x, y = grid.coordinates(ends * grid.width, ends * grid.height)
    near = moved_bounds((x.min(), y.min(), x.max(), y.max()), grid.crs, crs)
    low, high = np.maximum(bounds[:2], near[:2]), np.minimum(bounds[2:], near[2:])
    return (
        moved_bounds((low[0], low[1], high[0], high[1]), crs, grid.crs) if all(low < high) else None
    )


def moved_bounds(bounds: Bounds, source: str, target: str) -> Bounds:
    x, y = reproject(*points_over(bounds), source, target)
    return x.min(), y.min(), x.max(), y.max()


def points_over(bounds: Bounds) -> tuple[Array, Array]:
    x, y = (np.linspace(bounds[axis], bounds[axis + 2], _EDGE_POINTS) for axis in (0, 1))
    return x, y[:, np.newaxis]


def longitude_latitude(grid: Grid, columns: Array, rows: Array) -> tuple[Array, Array] | None:
    """The location of pixel positions, or None if the grid is not on a map of the Earth."""
    if not grid.transform or not grid.crs:
        return None
    try:
        return reproject(*grid.coordinates(columns, rows), grid.crs, WGS84)
    except RadiometryError:
        return None


def spatial_reference(definition: str) -> osr.SpatialReference:
    reference = osr.SpatialReference()
    if reference.SetFromUserInput(definition):
        raise RuntimeError(f"{definition[:60]!r} is not a known CRS")
    reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return reference


def wkt_of(definition: str) -> str:
    with gdal_errors(f"look up {definition}"):
        return str(spatial_reference(definition).ExportToWkt())


def pixel_metres(grid: Grid) -> float:
    """The side of a square that is as large as the grid's middle pixel."""
    return float(abs(np.linalg.det(ground_steps(grid, grid.width / 2, grid.height / 2))) ** 0.5)


def ground_steps(grid: Grid, column: float, row: float) -> Array:
    """Metres east and north for a step of one column, and in a second row for one row.

    A map's north is not true north, and its unit may be degrees or stretched metres. With no CRS,
    the unit is taken for the metre.
    """
    columns, rows = column + np.array([0, 1, 0]), row + np.array([0, 0, 1])
    position = longitude_latitude(grid, columns, rows)
    if not position:
        east, north = grid.coordinates(columns, rows)
        return np.transpose([east[1:] - east[0], north[1:] - north[0]])
    longitude, latitude = np.radians(position)
    shortening = 1 - _ECCENTRICITY_SQUARED * np.sin(latitude[0]) ** 2
    across = _EQUATORIAL_RADIUS / np.sqrt(shortening)
    along = across * (1 - _ECCENTRICITY_SQUARED) / shortening
    eastward = (longitude[1:] - longitude[0] + np.pi) % (2 * np.pi) - np.pi
    return np.transpose(
        [eastward * across * np.cos(latitude[0]), (latitude[1:] - latitude[0]) * along]
    )
