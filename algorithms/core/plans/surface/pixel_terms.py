"""Takes the atmosphere off a band with terms that each pixel has for itself."""

from __future__ import annotations

import numpy as np

from ...calibration import Array
from ...calibration.atmosphere.surface import toa_to_surface
from ...raster.blocks import Block, in_chunks, row_chunks
from ..dem import Dem
from .atmosphere_model import indices_in_elevations
from .band_response import BandResponse
from .uneven_air import UnevenAir

_ROWS_AT_ONCE = 64  # for which the smooth terms are held in memory


class PixelTerms:
    """The smooth part of each term is interpolated. What a DEM's height adds is looked up."""

    def __init__(self, air: UnevenAir, band: BandResponse, dem: Dem | None) -> None:
        self._dem, self._in_gaps = dem, air.elevation
        self._lattices = air.lattices(band) if air.varies else []
        if dem:
            by_elevation = np.array(air.atmosphere.by_elevation(band.response, air.depth)[:3])
            if self._lattices:  # which hold the terms of the typical height already
                by_elevation -= np.reshape(air.typical(band)[:3], (3, 1))
            self._by_elevation = by_elevation.astype(np.float32)

    def correct(self, toa: Array, block: Block) -> Array:
        indices = self._indices_of_heights(block)
        for top in range(0, len(toa), _ROWS_AT_ONCE):
            strip = toa[top : top + _ROWS_AT_ONCE]
            window = block.window._replace(row=block.window.row + top, height=len(strip))
            smooth = [lattice.over(window) for lattice in self._lattices]
            for rows in row_chunks(strip):
                terms = [term[rows] for term in smooth]
                if indices is not None:
                    at = indices[top : top + _ROWS_AT_ONCE][rows].astype(np.intp)
                    of_height = [table.take(at, mode="clip") for table in self._by_elevation]
                    terms = list(map(np.add, terms, of_height)) if terms else of_height
                strip[rows] = toa_to_surface(strip[rows], *terms)
        return toa

    def _indices_of_heights(self, block: Block) -> Array | None:
        dem, in_gaps = self._dem, np.float32(self._in_gaps)
        if not dem:
            return None

        def of_heights(heights: Array) -> Array:
            return indices_in_elevations(np.where(np.isnan(heights), in_gaps, heights))

        def indices() -> Array:
            return in_chunks(of_heights, dem.over(block, roughly=True), np.int16)

        return block.shared((dem, self._in_gaps), indices)
