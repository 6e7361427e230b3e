"""Writes a small made-up scene, so that the plugin can be tried with nothing to download."""

from __future__ import annotations

import json
import os
from typing import NamedTuple

import numpy as np

from ..calibration import Array
from ..feedback import DEFAULT_FEEDBACK
from ..files.file_finder import AnyPath
from ..products.vendors import SAMPLE
from ..raster.crs import WGS84, reproject
from ..raster.grid import Grid
from ..raster.output.staging import staged_outputs
from ..raster.output.writer import write_plain

_SIDE = 600
_FIELD_SIDE = 38
_GRID = Grid(_SIDE, _SIDE, (500000.0, 30.0, 0.0, 5000000.0, 0.0, -30.0), "EPSG:32633")
# The DN of each cover, in the order of `SAMPLE.BANDS`: blue, green, red, near infrared, thermal.
_FIELDS = (
    (61, 55, 38, 128, 131),  # crops
    (65, 60, 48, 112, 135),  # grass
    (73, 69, 72, 94, 142),  # stubble
    (68, 61, 70, 72, 148),  # bare soil
    (57, 47, 33, 96, 126),  # forest
)
_SAND = (104, 96, 118, 104, 154)
_WATER = (62, 44, 28, 16, 120)
_CLOUD = (200, 185, 215, 170, 85)
_AREA_CORNERS = ((250, 190), (470, 150), (510, 330), (400, 450), (220, 400))  # as pixels
_TEST_SQUARES = (1, 10, 100, 255)  # the DN of the worked example, from west to east
_SQUARES_FROM, _SQUARE_PITCH, _SQUARE_SIDE = 150, 80, 60  # pixels
_SCENE, _EXAMPLE = SAMPLE.SCENE_ID, SAMPLE.EXAMPLE_ID
# The files of each product, by band.
_PRODUCTS = {
    _SCENE: {band: SAMPLE.file_name(band) for band in (*SAMPLE.BANDS, SAMPLE.QUALITY)},
    _EXAMPLE: {"3": "RED.TIF", "4": "NIR.TIF"},
}


class Sample(NamedTuple):
    scene: str  # the MTL of the whole scene
    red: str  # the two bands of the worked example, which have an MTL of their own
    nir: str
    area: str  # a polygon around the cloud


def write_sample(folder: AnyPath) -> Sample:
    """Write the sample into `folder`. A layer that is there stays, as QGIS may have it open."""
    bands, area = _landscape(), os.path.join(folder, "study_area.geojson")
    with staged_outputs((), DEFAULT_FEEDBACK) as staging:
        if not os.path.isfile(area):
            staging.write_text(area, _study_area())
        for product, names in _PRODUCTS.items():
            metadata = os.path.join(folder, product, SAMPLE.mtl_name(product))
            staging.write_text(metadata, SAMPLE.mtl(product, names))
            for band, name in names.items():
                path = os.path.join(folder, product, name)
                dn = _with_squares(bands[band]) if product == _EXAMPLE else bands[band]
                if not os.path.isfile(path):
                    write_plain(staging.path_for(path), dn, _GRID)
    red, nir = (os.path.join(folder, _EXAMPLE, name) for name in _PRODUCTS[_EXAMPLE].values())
    return Sample(os.path.join(folder, _SCENE, SAMPLE.mtl_name(_SCENE)), red, nir, area)


def _study_area() -> str:
    x, y = _GRID.coordinates(*np.transpose([*_AREA_CORNERS, _AREA_CORNERS[0]]))
    ring = np.transpose(reproject(x, y, _GRID.crs, WGS84)).round(6).tolist()
    return json.dumps({"type": "Polygon", "coordinates": [ring]})


def _landscape() -> dict[str, Array]:
    """Fields, a river and a cloud, inside a tilted border of fill."""
    random = np.random.default_rng(0)
    rows, columns = np.mgrid[:_SIDE, :_SIDE] - _SIDE / 2
    along, across = 0.98 * rows - 0.2 * columns, 0.98 * columns + 0.2 * rows
    inside = np.maximum(abs(along), abs(across)) < 0.42 * _SIDE
    from_river = abs(along - 90 - 45 * np.sin(across / 55))
    cloud = np.hypot(across - 110, 1.5 * (along + 20)) < 45 + 7 * np.sin(across / 7 + along / 9)

    covers = random.integers(len(_FIELDS), size=(_SIDE, _SIDE))
    positions = (axis.astype(int) for axis in (along // _FIELD_SIDE, across // (1.5 * _FIELD_SIDE)))
    dn = np.array(_FIELDS)[covers[tuple(positions)]]
    dn[from_river < 19], dn[from_river < 12], dn[cloud] = _SAND, _WATER, _CLOUD
    dn = np.where(inside[..., np.newaxis], dn + random.normal(0, 0.8, dn.shape).round(), 0)
    bands = dict(zip(SAMPLE.BANDS, np.moveaxis(dn.astype(np.uint8), -1, 0)))
    return {**bands, SAMPLE.QUALITY: np.where(cloud, SAMPLE.CLOUD, SAMPLE.CLEAR).astype(np.uint16)}


def _with_squares(dn: Array) -> Array:
    marked = dn.copy()
    for position, value in enumerate(_TEST_SQUARES):
        left = _SQUARES_FROM + position * _SQUARE_PITCH
        marked[_SQUARES_FROM : _SQUARES_FROM + _SQUARE_SIDE, left : left + _SQUARE_SIDE] = value
    return marked
