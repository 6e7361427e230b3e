"""Joins the tiles of a product into one raster."""

from __future__ import annotations

from dataclasses import replace

from ...errors import refusal
from ...files.folder import Entry
from ...products.band import Tile
from ...raster import vrt
from ...raster.grid import Grid, Window
from ...raster.source import Source, inspect
from ...remedies import Remedy, Tool, advice, running, supplying
from ..open_rasters import open_entry


def _one_by_one(folder: Entry, when: str = "") -> Remedy:
    return running(Tool.DN_TO_RADIANCE, when).also(
        supplying("INPUT", what=f"each tile in {folder} in turn")
    )


def open_tiles(folder: Entry, tiles: tuple[Tile, ...]) -> list[Source]:
    """The layers of a listed file in `folder`, or of the mosaic of its tiles."""
    opened = []
    for tile in tiles:
        file = folder.find(tile.file)
        if not file:
            raise refusal(
                "tile-missing",
                f"The tile {tile.file} is missing from {folder}.",
                advice("Download it."),
                _one_by_one(folder),
            )
        opened.append(open_entry(file))
    return opened[0] if len(tiles) == 1 else _mosaic(folder, opened, tiles)


def _mosaic(folder: Entry, opened: list[list[Source]], tiles: tuple[Tile, ...]) -> list[Source]:
    firsts = [layers[0] for layers in opened]
    positioned = [(first, tile.column, tile.row) for first, tile in zip(firsts, tiles)]
    covered = sum(first.grid.width * first.grid.height for first in firsts)
    layers = inspect(vrt.mosaic(positioned), firsts[0].name)
    whole = layers[0].grid
    if (
        covered < whole.width * whole.height / 4
        or any(first.band_count != len(layers) for first in firsts)
        or any(_strays(whole, *tile) for tile in positioned)
    ):
        raise refusal(
            "tiles-misplaced",
            f"{firsts[0].name} and the other tiles are not the size or in the place that their "
            "metadata says.",
            _one_by_one(folder, "they are clipped or resampled"),
        )
    files = tuple(file for first in firsts for file in first.files)
    return [
        replace(
            layer, files=files, block=tile.block, record=tile.record, description=tile.description
        )
        for layer, tile in zip(layers, opened[0])
    ]


def _strays(whole: Grid, tile: Source, column: int, row: int) -> bool:
    """Whether a tile's own georeferencing puts it elsewhere than its metadata does."""
    if not (whole.crs and whole.upright and tile.grid.upright):
        return False
    columns, rows = tile.grid.positions_in(whole, Window(0, 0, 1, 1))
    return bool(columns[0] != column or rows[0] != row)
