"""Surface reflectance of a whole scene, beside a plain copy and GRASS's i.atcorr."""

import math
import sys

import numpy as np
from osgeo import gdal

from support import rasters

from . import scenes
from .scenes import ADDEND, BANDS, MULTIPLIER, SCENE_ID, SIDE, SINE, band_file
from .timing import Case, require_agreement

# Geometry, a standard atmosphere, continental aerosol of depth 0.1, sea level, orbit, the band
_GRASS_PARAMETERS = "18\n6 4 18.4 -114.2 47.4\n2\n1\n0\n0.1\n0\n-1000\n{code}\n"
_GRASS_BANDS = (115, 116, 117, 118, 120, 122, 123)
_GRASS_SCRIPT = """set -e
r.external --quiet input={source} output=dn
g.region raster=dn
i.atcorr --quiet -r input=dn range={range} rescale=0,1 parameters={parameters} output=sr
r.out.gdal --quiet -fc input=sr output={result} type=Float32
"""


def surface(bench, work, _rio):
    folder = work / "scene"
    mtl, dem = scenes.grow(folder, SIDE), scenes.grow_dem(work / "dem.tif", SIDE)
    results = {band: bench.out / f"{SCENE_ID}_sr_B{band}.tif" for band in BANDS}

    def check(tolerance):
        for band, result in results.items():
            require_agreement(result, band_file(folder, band), _as_tagged(result), tolerance)
        tags = rasters.tags(results[2])
        if "estimated" not in tags["AOD_ORIGIN"]:
            sys.exit(f"The aerosol depth is {tags['AOD_ORIGIN']}.")

    def check_dem():
        check(0.06)  # the tags hold the terms of the median height alone
        sample = gdal.Translate("", str(results[1]), format="MEM", width=200, height=200)
        dn = gdal.Translate("", str(band_file(folder, 1)), format="MEM", width=200, height=200)
        apart = sample.ReadAsArray() - _as_tagged(results[1])(dn.ReadAsArray())
        if not np.nanstd(apart) > 0.002:
            sys.exit("The DEM has changed nothing.")

    toa = work / "toa" / "stack.tif"
    bench.profile.run("calibratescene", INPUT=mtl, CLAMP=False, OUTPUT=toa.parent, STACK=toa)
    scene = bench.profile.run(
        "calibratescene", INPUT=mtl, HAZE=3, BANDS=2, CLAMP=False, OUTPUT=work
    )
    step = bench.out / "step.tif"

    def check_step():
        blue = gdal.Translate(str(work / "blue.vrt"), str(step), bandList=[2]).ReadAsArray(
            0, 0, SIDE, 4000
        )
        rasters.assert_close(blue, rasters.read(scene["LAYERS"][0])[:4000], atol=1e-6)

    cases = [
        scenes.plain_copy(folder, results),
        bench.ours(
            "Calibrate scene, aerosol estimated", check=lambda: check(1e-6), INPUT=mtl, HAZE=3
        ),
        bench.ours("The same, with a DEM in degrees", check=check_dem, INPUT=mtl, HAZE=3, DEM=dem),
        bench.ours(
            "The step, on a TOA stack", "surfacereflectance", check_step, INPUT=toa, OUTPUT=step
        ),
        Case("GRASS i.atcorr, aerosol typed, two at a time", _grass(folder, results, work), 2),
    ]
    bench.compare(cases, rounds=3)


def _as_tagged(result):
    tags = rasters.tags(result)
    path, through, back = (
        float(tags[name]) for name in ("PATH_REFLECTANCE", "TRANSMITTANCE", "SPHERICAL_ALBEDO")
    )

    def ground(dn):
        y = ((MULTIPLIER * dn + ADDEND) / SINE - path) / through
        return np.maximum(y / (1 + back * y), 0)

    return ground


def _grass(folder, results, work):
    zero = -ADDEND / MULTIPLIER
    commands = []
    for (band, result), code in zip(results.items(), _GRASS_BANDS):
        source, parameters, script = (
            band_file(folder, band),
            work / f"{band}.6s",
            work / f"{band}.sh",
        )
        parameters.write_text(_GRASS_PARAMETERS.format(code=code))
        ends = f"{zero:.0f},{math.floor(zero + SINE / MULTIPLIER)}"
        script.write_text(
            _GRASS_SCRIPT.format(source=source, range=ends, parameters=parameters, result=result)
        )
        environment = ["env", f"HOME={work}", "PATH=/usr/bin:/bin", "GDAL_PAM_ENABLED=NO"]
        commands.append([*environment, "grass", "--tmp-location", source, "--exec", "bash", script])
    return commands
