"""Virtual rasters: outputs that copy no pixels.

The sources are written here and not by GDAL, which would round their numbers to six digits.
"""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from html import escape

import numpy as np
from osgeo import gdal

from ..calibration import Array
from .gdal_state import gdal_errors
from .grid import Grid, Window
from .source import Source, georeference
from .target import Target, gdal_type, label

_BAND_END = "</VRTRasterBand>"
_TOLERANCE = 3e-8  # of a value, or of 1 if that is more: half a Float32 step


def document(target: Target, sources: Sequence[str]) -> str:
    """The XML of `target`, given the source elements of each of its bands."""
    with gdal_errors(f"write {target.path}"):
        dataset = _empty(target.grid, len(target.bands), gdal_type(target.dtype))
        label(dataset, target)
        return _with_sources(dataset, sources)


def anchored(xml: str, vrt: str) -> str:
    """The XML of the file `vrt`, in a form that GDAL can open before that file exists."""
    folder = os.path.join(os.path.dirname(os.path.abspath(vrt)), "")
    return xml.replace('relativeToVRT="1">', f'relativeToVRT="0">{escape(folder)}')


def mosaic(tiles: Sequence[tuple[Source, int, int]]) -> str:
    """The XML of a raster made of tiles, each given with its first column and row."""
    first, column, row = min(tiles, key=lambda tile: tile[1:])
    width = max(left + tile.grid.width for tile, left, _ in tiles)
    height = max(top + tile.grid.height for tile, _, top in tiles)
    grid = first.grid.cropped(Window(-column, -row, width, height))
    with gdal_errors(f"join the tiles of {first.name}"):
        dataset = _empty(grid, first.band_count, gdal_type(first.dtype))
        georeference(dataset, grid)
        for index in range(1, first.band_count + 1) if first.nodata is not None else ():
            dataset.GetRasterBand(index).SetNoDataValue(first.nodata)
        bands = [
            "".join(_positioned(replace(tile, index=index), left, top) for tile, left, top in tiles)
            for index in range(1, first.band_count + 1)
        ]
        return _with_sources(dataset, bands)


def copied(source: Source, grid: Grid, vrt: str) -> str:
    """An element that shows `source` on `grid` by nearest neighbour."""
    return f"<SimpleSource>{_reference(source, grid, vrt)}</SimpleSource>"


def looked_up(source: Source, grid: Grid, vrt: str, table: Array, first: int) -> str:
    """An element that looks the DN of `source` up in `table`, which starts at the DN `first`."""
    pairs = ",".join(f"{first + position}:{float(table[position])!r}" for position in _knots(table))
    hiding = "<UseMaskBand>true</UseMaskBand>" if source.has_mask else ""
    if source.nodata is not None and not hiding:
        hiding = f"<NODATA>{source.nodata!r}</NODATA>"
    return (
        f"<ComplexSource>{_reference(source, grid, vrt)}{hiding}<LUT>{pairs}</LUT></ComplexSource>"
    )


def _empty(grid: Grid, bands: int, data_type: int) -> gdal.Dataset:
    return gdal.GetDriverByName("VRT").Create("", grid.width, grid.height, bands, data_type)


def _with_sources(dataset: gdal.Dataset, sources: Sequence[str]) -> str:
    xml = re.sub(r"(<VRTRasterBand[^>]*)/>", rf"\1>{_BAND_END}", dataset.GetMetadata("xml:VRT")[0])
    *bands, tail = xml.split(_BAND_END)
    return "".join(f"{band}{own}\n  {_BAND_END}" for band, own in zip(bands, sources)) + tail


def _positioned(tile: Source, left: int, top: int) -> str:
    size = tile.grid.width, tile.grid.height
    element = _element(tile, tile.path, 0, (0, 0, *size), (left, top, *size))
    return f"<SimpleSource>{element}</SimpleSource>"


def _element(
    source: Source, path: str, relative: int, taken: Sequence[float], shown: Sequence[float]
) -> str:
    rectangle = 'xOff="{}" yOff="{}" xSize="{}" ySize="{}"'
    return (
        f'<SourceFilename relativeToVRT="{relative}">{escape(path)}</SourceFilename>'
        f"<SourceBand>{source.index}</SourceBand>"
        f"<SrcRect {rectangle.format(*taken)}/><DstRect {rectangle.format(*shown)}/>"
    )


def _reference(source: Source, grid: Grid, vrt: str) -> str:
    path, relative = source.path, 0
    folder = os.path.join(os.path.dirname(os.path.abspath(vrt)), "")
    if path.startswith(folder):  # so that the folder can be moved
        path, relative = path[len(folder) :].replace(os.sep, "/"), 1
    left, top, width, height = 0.0, 0.0, float(grid.width), float(grid.height)
    if source.grid != grid and source.grid.upright and grid.upright:
        x, across, y, down = source.grid.upright
        left, top = round((grid.upright[0] - x) / across, 6), round((grid.upright[2] - y) / down, 6)
        width = round(width * grid.upright[1] / across, 6)
        height = round(height * grid.upright[3] / down, 6)
    return _element(
        source, path, relative, (left, top, width, height), (0, 0, grid.width, grid.height)
    )


def _knots(table: Array) -> list[int]:
    """Few enough entries, between which straight lines give all the others."""
    edges = np.flatnonzero(np.diff(np.isnan(table))).tolist()
    knots = sorted({0, len(table) - 1, *edges, *(edge + 1 for edge in edges)})
    spans = [(low, high) for low, high in zip(knots, knots[1:]) if not np.isnan(table[low])]
    while spans:
        low, high = spans.pop()
        values = table[low : high + 1]
        errors = np.abs(np.linspace(values[0], values[-1], len(values)) - values)
        if (errors > _TOLERANCE * np.maximum(np.abs(values), 1)).any():
            worst = low + int(errors.argmax())
            knots.append(worst)
            spans += [(low, worst), (worst, high)]
    return sorted(knots)
