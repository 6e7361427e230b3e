"""An export of one stack with its quality layer, as Earth Engine writes it."""

import subprocess

import numpy as np
from osgeo import gdal

from . import scenes
from .scenes import BANDS, SIDE, TO_FLOAT, band_file
from .timing import Case, require_agreement

CLEAR, CLOUD = 21824, 22280
CLOUD_FROM = 20000  # in band 2


def export(bench, work, _rio):
    stack, blue = _grow(work), band_file(work / "scene", 2)

    def check():
        def masked(dn):
            return np.where(dn > CLOUD_FROM, np.nan, np.maximum(2.75e-5 * dn - 0.2, 0))

        require_agreement(bench.out / "export_sr_B2.tif", blue, masked)

    copy = bench.out / "copy.tif"
    bands = [word for band in BANDS for word in ("-b", band)]
    cases = [
        Case(
            "An export's stack: gdal_translate",
            [[*TO_FLOAT, *bands, stack, copy]],
            check=lambda: require_agreement(copy, blue, abs, band=2),
        ),
        bench.ours("Calibrate scene, with clouds masked", check=check, INPUT=stack, MASK="1,2"),
        bench.start_up(),
    ]
    bench.compare(cases, rounds=3)
    plain, ours, start = (case.median for case in cases)
    print(f"Less start-up, that is {(ours - start) / plain:.2f} times the copy.")


def _grow(work):
    scenes.grow(work / "scene", SIDE)
    quality = work / "quality.tif"
    formula = f"where(A > {CLOUD_FROM}, {CLOUD}, where(A, {CLEAR}, 1))"
    calc = ["gdal_calc.py", "--quiet", "-A", band_file(work / "scene", 2), f"--calc={formula}"]
    subprocess.run([*calc, "--type=UInt16", "--NoDataValue=0", f"--outfile={quality}"], check=True)
    files = [*(band_file(work / "scene", band) for band in BANDS), quality]
    layers = gdal.BuildVRT("", list(map(str, files)), separate=True)
    for number, name in enumerate([*(f"SR_B{band}" for band in BANDS), "QA_PIXEL"], 1):
        layers.GetRasterBand(number).SetDescription(name)
    options = ["TILED=YES", "COMPRESS=LZW", "INTERLEAVE=PIXEL", "NUM_THREADS=ALL_CPUS"]
    gdal.Translate(str(work / "export.tif"), layers, creationOptions=options).FlushCache()
    return work / "export.tif"
