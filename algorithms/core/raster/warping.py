"""Reads a band onto another grid."""

from __future__ import annotations

import threading

import numpy as np
from osgeo import gdal

from ..calibration import Array
from .grid import Grid
from .source import Source, georeference

_TOLERANCE = 0.01  # of a pixel, for positions that are interpolated and not transformed


def warped(
    dataset: gdal.Dataset, source: Source, grid: Grid, method: str, stop: threading.Event
) -> Array:
    """The values of `source` on `grid` as Float32, with NaN where it has none."""
    target = gdal.GetDriverByName("MEM").Create("", grid.width, grid.height, 1, gdal.GDT_Float32)
    georeference(target, grid)
    band = target.GetRasterBand(1)
    band.SetNoDataValue(np.nan)
    band.Fill(np.nan)
    if dataset.RasterCount > 1:
        mask = source.alpha or f"mask,{source.index}" if source.has_mask else None
        dataset = gdal.Translate("", dataset, format="VRT", bandList=[source.index], maskBand=mask)
    gdal.Warp(
        target,
        dataset,
        options=["-novshiftgrid"],  # heights stay above the sea, whatever the two CRSs say
        srcNodata=None if source.nodata is None else repr(source.nodata),
        resampleAlg=method,
        warpOptions=["XSCALE=1", "YSCALE=1"],  # or each window gets a wider kernel of its own
        errorThreshold=_TOLERANCE,
        callback=lambda *_progress: not stop.is_set(),
    )
    values = band.ReadAsArray()
    return (
        values * np.float32(source.scale) + np.float32(source.offset)
        if source.is_scaled
        else values
    )
