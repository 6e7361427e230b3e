"""Where an ASTER L1T layer lies. GDAL gives it only control points."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ...raster.crs import wkt_of
from ...raster.grid import Grid

_PIXEL_METRES = (15, 30, 90)
_UTM_NORTH, _UTM_SOUTH = 32600, 32700  # plus the zone, on WGS 84
_FALSE_NORTHING = 10_000_000


def grid_in(tags: Sequence[str], grid: Grid) -> Grid | None:
    """The grid of a whole layer, or of GDAL's copy of one, which keeps these tags."""
    values = dict(tag.partition("=")[::2] for tag in tags)
    if values.get("SHORTNAME") != "AST_L1T":
        return None
    try:
        # Each corner is the centre of a pixel, in all three grids.
        top, left = map(float, values["UPPERLEFTM"].split(","))
        bottom, right = map(float, values["LOWERRIGHTM"].split(","))
        latitude = float(values["UPPERLEFT"].split(",")[0])
        zone = abs(int(values["UTMZONENUMBER"]))
    except (KeyError, ValueError):
        return None
    for side in _PIXEL_METRES:
        spanned = (grid.width - 1) * side, (grid.height - 1) * side
        if 1 <= zone <= 60 and math.dist(spanned, (right - left, top - bottom)) < 1:
            code = (_UTM_SOUTH if latitude < 0 else _UTM_NORTH) + zone
            # South of the equator the file has negative northings, which few programs expect.
            top += _FALSE_NORTHING if latitude < 0 and top < 0 else 0
            transform = left - side / 2, side, 0.0, top + side / 2, 0.0, -side
            return Grid(grid.width, grid.height, transform, wkt_of(f"EPSG:{code}"))
    return None
