"""Ten times the scenes in one folder, and ten times the bands in one raster."""

import sys
from functools import partial

import numpy as np

from support import crowds, rasters

_CUBE_SIDE = 256


def growth(bench, work, _rio):
    def batch(label, make, count):
        check = partial(_require, bench.out, "*/*_B*.tif", [crowds.REFLECTANCE] * 3 * count)
        folder = make(work / f"{label}{count}", count)
        return bench.ours(f"{count} {label} scenes", "calibratebatch", check, INPUT=folder)

    def cube(bands):
        check = partial(_require, bench.out, "*.tif", np.arange(1, bands + 1) * crowds.SCALE)
        item = crowds.cube(work / f"cube{bands}", bands, _CUBE_SIDE)
        return bench.ours(f"One asset of {bands:,} bands", check=check, INPUT=item)

    pairs = [
        [batch("HLS", crowds.hls, count) for count in (30, 300)],
        [batch("STAC", crowds.stac, count) for count in (30, 300)],
        [cube(100), cube(1000)],
    ]
    start = bench.start_up()
    bench.compare([*(case for pair in pairs for case in pair), start], rounds=3)
    for few, many in pairs:
        without = (many.median - start.median) / (few.median - start.median)
        print(
            f"{many.name}: {many.median / few.median:.1f} times a tenth of that, "
            f"or {without:.1f} less start-up."
        )


def _require(folder, pattern, expected):
    """Each result is even, and they have the `expected` values between them."""
    pixels = [rasters.read(file) for file in folder.glob(pattern)]
    ranges = sorted((one.min(), one.max()) for one in pixels)
    if len(ranges) != len(expected) or not np.allclose(np.transpose(ranges), expected, atol=1e-7):
        sys.exit(f"The {len(ranges)} results in {folder} do not have the right values.")
