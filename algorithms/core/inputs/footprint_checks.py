"""Where a raster lies against a scene's footprint.

Places are compared as points on a unit sphere, so the poles and the antimeridian need no care.
"""

from __future__ import annotations

import numpy as np

from ..calibration import Array
from ..products.scene import Scene
from ..raster.crs import longitude_latitude
from ..raster.source import Source, values_at

_POINTS_A_SIDE = 9
_SLACK = 1e-4  # about 600 m
_FAR = 0.1  # of the footprint's width
_FEWEST_VALUES = 3  # fill that nobody declared has only one or two


def lies_apart(source: Source, scene: Scene) -> bool:
    """Whether no part of the raster can be inside the footprint."""
    steps = np.linspace(0, 1, _POINTS_A_SIDE)
    ours = _points(source, steps * source.grid.width, steps[:, np.newaxis] * source.grid.height)
    if ours is None or not scene.footprint:
        return False
    theirs = _on_sphere(*np.transpose(scene.footprint))
    gaps = np.maximum(ours.min(axis=0) - theirs.max(axis=0), theirs.min(axis=0) - ours.max(axis=0))
    return bool(gaps.max() > _bulge(ours) + _bulge(theirs) + _SLACK)


def reaches_outside(source: Source, scene: Scene) -> bool:
    """Whether the raster has measurements far outside the footprint, which it overlaps."""
    if not scene.footprint or lies_apart(source, scene):
        return False
    steps = (np.arange(_POINTS_A_SIDE) + 0.5) / _POINTS_A_SIDE
    columns, rows = np.meshgrid(steps * source.grid.width, steps * source.grid.height)
    ours = _points(source, columns, rows)
    if ours is None:
        return False
    theirs = _on_sphere(*np.transpose(scene.footprint))
    gaps = np.maximum(ours - theirs.max(axis=0), theirs.min(axis=0) - ours).max(axis=1)
    far = gaps > _FAR * np.ptp(theirs, axis=0).max() + _bulge(theirs) + _SLACK
    if not far.any():
        return False
    values = values_at(source, columns.ravel()[far], rows.ravel()[far])
    return len(np.unique(values[np.isfinite(values)])) >= _FEWEST_VALUES


def _points(source: Source, columns: Array, rows: Array) -> Array | None:
    located = longitude_latitude(source.grid, columns, rows)
    return _on_sphere(*located) if located else None


def _bulge(points: Array) -> float:
    """How far the Earth's surface between `points` can rise out of the box around them."""
    return float(np.ptp(points, axis=0).max() ** 2 / 2)


def _on_sphere(longitude: Array, latitude: Array) -> Array:
    lon, lat = np.radians(longitude).ravel(), np.radians(latitude).ravel()
    return np.column_stack((np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)))
