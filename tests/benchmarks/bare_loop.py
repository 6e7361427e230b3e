"""The floor of a calibration in Python: decode, multiply and write, with no check and no tag.

Usage: bare_loop.py GAIN BIAS, and then each band's path followed by that of its result.
"""

import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from osgeo import gdal

_ROWS = 256


def convert(source, result, gain, bias):
    dataset = gdal.Open(source)
    width, height = dataset.RasterXSize, dataset.RasterYSize
    options = ["TILED=YES", "SPARSE_OK=YES"]
    out = gdal.GetDriverByName("GTiff").Create(result, width, height, 1, gdal.GDT_Float32, options)
    for top in range(0, height, _ROWS):
        values = dataset.ReadAsArray(0, top, width, min(_ROWS, height - top)).astype(np.float32)
        values *= gain
        values += bias
        out.GetRasterBand(1).WriteArray(values, 0, top)
        for one in (dataset, out):
            one.GetRasterBand(1).FlushCache()


if __name__ == "__main__":
    line, paths = [np.float32(number) for number in sys.argv[1:3]], sys.argv[3:]
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda *pair: convert(*pair, *line), paths[0::2], paths[1::2]))
