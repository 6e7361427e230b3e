"""Reads the bands of a hyperspectral GeoTIFF several at a time.

Where the bands are interleaved by pixel, each of the file's blocks holds all of them. GDAL keeps
the others when it decodes one, but only in a file of under 128 bands.
"""

from __future__ import annotations

import numpy as np
from osgeo import gdal

from ..calibration import Array
from .grid import Window
from .source import Source

_BANDS_NOT_KEPT_FROM = 128
_BYTES_AHEAD = 2**25  # for each thread


def needs_read_ahead(dataset: gdal.Dataset) -> bool:
    is_large = is_interleaved(dataset) and dataset.RasterCount >= _BANDS_NOT_KEPT_FROM
    return bool(is_large and dataset.GetDriver().ShortName == "GTiff")


def is_interleaved(dataset: gdal.Dataset) -> bool:
    return bool(dataset.GetMetadataItem("INTERLEAVE", "IMAGE_STRUCTURE") == "PIXEL")


class ReadAhead:
    """Holds, of each file, the bands that follow the one that was read last."""

    def __init__(self, block: Window) -> None:
        self._pixels = block.width * block.height  # its parts are read one by one, and all held
        self._held: dict[tuple[str, Window], dict[int, Array]] = {}

    def read(self, dataset: gdal.Dataset, source: Source, window: Window) -> Array:
        held = self._held.setdefault((source.path, window), {})
        if source.index not in held:
            held.clear()
            count = _BYTES_AHEAD // (self._pixels * source.dtype.itemsize)
            indices = list(range(source.index, dataset.RasterCount + 1)[: max(count, 1)])
            pixels = dataset.ReadRaster(*window, band_list=indices)
            if pixels is None:
                raise RuntimeError("GDAL returned no pixels")
            bands = np.frombuffer(pixels, source.dtype).reshape(-1, window.height, window.width)
            for index, band in zip(indices, bands):
                held[index] = band
                dataset.GetRasterBand(index).FlushCache()
        return held[source.index].copy()
