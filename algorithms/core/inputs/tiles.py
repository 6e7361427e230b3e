"""Joins the tiles of a product into one raster."""

from __future__ import annotations

from dataclasses import replace

from ..errors import RadiometryError
from ..products.scene import Tile
from ..raster import vrt
from ..raster.grid import Grid, Window
from ..raster.source import Source, inspect


def mosaic(firsts: list[Source], tiles: tuple[Tile, ...]) -> list[Source]:
    """The bands of the whole, given the first band of each of `tiles`."""
    placed = [(first, tile.column, tile.row) for first, tile in zip(firsts, tiles)]
    covered = sum(first.grid.width * first.grid.height for first in firsts)
    layers = inspect(vrt.mosaic(placed), firsts[0].name)
    whole = layers[0].grid
    if covered < whole.width * whole.height / 4 or any(_strays(whole, *one) for one in placed):
        raise RadiometryError(
            f"{firsts[0].name} and the other tiles are not the size or in the place that their "
            "metadata says. Calibrate clipped or resampled tiles one by one with the steps."
        )
    files = tuple(file for first in firsts for file in first.files)
    return [
        replace(layer, files=files, block=firsts[0].block, record=firsts[0].record)
        for layer in layers
    ]


def _strays(whole: Grid, tile: Source, column: int, row: int) -> bool:
    """Whether a tile's own georeferencing puts it elsewhere than its metadata does."""
    if not (whole.crs and whole.upright and tile.grid.upright):
        return False
    columns, rows = tile.grid.positions_in(whole, Window(0, 0, 1, 1))
    return bool(columns[0] != column or rows[0] != row)
