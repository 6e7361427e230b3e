"""A full ASTER granule: the real one's structure, with pixels planted in it."""

import math

import numpy as np

from support import DATA, hdf

from .scenes import TO_FLOAT
from .timing import Case, require_agreement

SCENE = "AST_L1T_00312272007012132_20150522171547"
SINE, DISTANCE = math.sin(math.radians(63.647931)), 0.98344  # its sun, and that of day 361


def aster(bench, work, _rio):
    if not DATA.is_dir():
        print("ASTER needs the real products.")
        return
    file = hdf.real_aster(work / "aster.hdf", _noise)

    def check():
        def reflectance(dn):
            return math.pi * (dn - 1) * 0.676 * DISTANCE**2 / (1848 * SINE)

        def kelvin(dn):
            return 1350.069147 / np.log(866.468575 / ((dn - 1) * 0.005693) + 1)

        require_agreement(
            bench.out / f"{SCENE}_toa_B1.tif", hdf.aster_layer(file, "1"), reflectance
        )
        require_agreement(
            bench.out / f"{SCENE}_bt_B13.tif", hdf.aster_layer(file, "13"), kelvin, 1e-4
        )

    layers = [hdf.aster_layer(file, band) for band in hdf.ASTER_GAINS]
    copies = [
        [*TO_FLOAT, layer, bench.out / f"{number}.tif"] for number, layer in enumerate(layers)
    ]
    cases = [
        Case("An ASTER granule: gdal_translate of each band", copies),
        Case("Starting gdal_translate 14 times", [["gdal_translate", "--version"]] * len(copies)),
        bench.ours("Calibrate scene", check=check, INPUT=file),
        bench.start_up(),
    ]
    bench.compare(cases, rounds=5)
    plain, idle, ours, start = (case.median for case in cases)
    print(
        f"Less the start-up of both, that is {(ours - start) / (plain - idle):.2f} times the copy."
    )


def _noise(band, shape):
    dn = hdf.aster_dn(band, shape)
    return dn + np.random.default_rng(0).integers(0, 60, shape, dn.dtype) * (dn != dn.max())
