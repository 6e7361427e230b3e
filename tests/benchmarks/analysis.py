"""Terrain correction, surface temperature and cross-calibration, on one band at two sizes."""

import math

import numpy as np
from osgeo import gdal

from . import scenes
from .scenes import SIDE, TO_FLOAT
from .timing import Case, require_agreement

K1, K2 = 774.8853, 1321.0789
_SUN = {"SUN_ELEVATION": 40, "SUN_AZIMUTH": 150}
_AIR = {"TRANSMITTANCE": 0.8, "UPWELLING": 1.6, "DOWNWELLING": 2.6, "K1": K1, "K2": K2}
_DN = (5000, 55000)
_SHADOWED = 0.1  # at most; rays over the mountains' formula find 9% in cast shadow


def analysis(bench, work, _rio):
    copy, terrain, *_ = cases = _cases(bench, work / "band", SIDE)
    start = bench.start_up()
    bench.compare([*cases, start], rounds=5)
    ratio = (terrain.median - start.median) / copy.median
    print(f"Less start-up, Terrain correction takes {ratio:.1f} times the copy.")


def large_analysis(bench, work, _rio):
    bench.compare(_cases(bench, work / "band", round(SIDE * math.sqrt(10))), rounds=1)


def _cases(bench, folder, side):
    dn, dem = scenes.grow_band(folder, 5, side), scenes.grow_dem(folder / "dem.tif", side)
    result = bench.out / "result.tif"

    def scaled(name, low, high):
        """The band's DN as another quantity, in a .vrt."""
        path = folder / f"{name}.vrt"
        gdal.Translate(
            str(path), str(dn), outputType=gdal.GDT_Float32, scaleParams=[[*_DN, low, high]]
        )
        return path

    def linear(values, low, high):
        return low + (values - _DN[0]) * (high - low) / (_DN[1] - _DN[0])

    def kelvin(values):
        black_body = ((linear(values, 7, 12) - 1.6) / 0.8 - 0.01 * 2.6) / 0.99
        return K2 / np.log(K1 / black_body + 1)

    shading = folder / "shading.tif"
    plain = scaled("plain", 0.05, 0.6)
    bench.profile.run(
        "terraincorrection",
        INPUT=plain,
        DEM=dem,
        ILLUMINATION=shading,
        OUTPUT=folder / "unused.tif",
        **_SUN,
    )
    (folder / "unused.tif").unlink()
    shaded = folder / "shaded.vrt"  # 0.3 × (cos i + 0.5), which the C correction makes level
    gdal.Translate(str(shaded), str(shading), scaleParams=[[0, 1, 0.15, 0.45]])

    def check_level():
        level = 0.3 * (math.sin(math.radians(40)) + 0.5)
        require_agreement(result, shading, lambda cos_i: 0 * cos_i + level, 1e-4, lost=_SHADOWED)

    def ours(name, algorithm, check, **parameters):
        return bench.ours(name, algorithm, check, OUTPUT=result, **parameters)

    return [
        Case("Plain copy: gdal_translate", [[*TO_FLOAT, plain, result]]),
        ours(
            "Terrain correction, DEM in degrees",
            "terraincorrection",
            check_level,
            INPUT=shaded,
            DEM=dem,
            METHOD=1,
            **_SUN,
        ),
        ours(
            "Land surface temperature, with NDVI",
            "surfacetemperature",
            lambda: require_agreement(result, dn, kelvin, 1e-3),
            INPUT=scaled("radiance", 7, 12),
            NDVI=scaled("leaves", 0.6, 0.9),
            **_AIR,
        ),
        ours(
            "Cross-calibrate",
            "crosscalibrate",
            lambda: require_agreement(result, dn, lambda values: linear(values, 0.02, 0.7), 1e-5),
            INPUT=plain,
            REFERENCE=scaled("reference", 0.02, 0.7),
        ),
    ]
