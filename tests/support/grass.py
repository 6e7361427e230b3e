"""GRASS GIS's i.landsat.toar, i.aster.toar and i.topo.corr, as independent references."""

import os
import shutil
import subprocess

import pytest

from . import rasters

needs_grass = pytest.mark.skipif(not shutil.which("grass"), reason="GRASS is not installed")
_TOPO = """set -e
r.in.gdal -o --quiet input="{dem}" output=dem
r.in.gdal -o --quiet input="{band}" output=single
g.region raster=dem
r.mapcalc "band = double(single)"
i.topo.corr -i basemap=dem zenith={zenith} azimuth={azimuth} output=sun
i.topo.corr input=band basemap=sun zenith={zenith} method=c-factor output=c
i.topo.corr input=band basemap=sun zenith={zenith} method=minnaert output=minnaert
for name in sun c.band minnaert.band; do
  r.out.gdal -fc --quiet input=$name output="{folder}/$name.tif" type=Float64
done
"""
_TOAR = """set -e
for file in {imports}; do r.in.gdal -o --quiet input="${{file#*=}}" output="dn.${{file%%=*}}"; done
g.region raster=dn.1
i.landsat.toar --verbose input=dn. output=out. metfile="{mtl}" {options}
for band in {bands}; do
  r.out.gdal -fc --quiet input=out.$band output="{folder}/$band.tif" type=Float64
done
"""
_ASTER = """set -e
for file in {imports}; do r.in.gdal -o --quiet input="${{file#*=}}" output="dn.${{file%%=*}}"; done
g.region raster=dn.1
i.aster.toar input={names} output=out {options}
for band in {bands}; do
  r.out.gdal -fc --quiet input=out.$band output="{folder}/$band.tif" type=Float64
done
"""


def aster_toar(files, folder, bands, options):
    """The results of `bands`. `files` are on one grid, by band, with 3B among them."""
    script = _ASTER.format(
        imports=" ".join(f'"{band}={path}"' for band, path in files.items()),
        names=",".join(f"dn.{band}" for band in files),
        options=options,
        bands=" ".join(bands),
        folder=folder,
    )
    _run(script, files["1"], folder)
    return {band: rasters.read(folder / f"{band}.tif") for band in bands}


def toar(mtl, folder, bands, options=""):
    """The results of `bands`, numbered as GRASS does, and its log."""
    files = {
        path.stem.rpartition("_B")[2].replace("_VCID_", ""): path
        for path in mtl.parent.glob("*_B[0-9]*.TIF")
        if "_GM_" not in path.name
    }
    imports = " ".join(f'"{band}={path}"' for band, path in files.items())
    script = _TOAR.format(
        imports=imports, mtl=mtl, options=options, bands=" ".join(bands), folder=folder
    )
    log = _run(script, files["1"], folder)
    return {band: rasters.read(folder / f"{band}.tif") for band in bands}, log


def topo_corr(band, dem, zenith, azimuth, folder):
    """The illumination, and `band` by the methods c-factor and minnaert."""
    _run(
        _TOPO.format(band=band, dem=dem, zenith=zenith, azimuth=azimuth, folder=folder), dem, folder
    )
    return [rasters.read(folder / f"{name}.tif") for name in ("sun", "c.band", "minnaert.band")]


def _run(script, like, folder):
    folder.mkdir(parents=True)
    (folder / "script.sh").write_text(script)
    done = subprocess.run(
        ["grass", "--tmp-location", like, "--exec", "bash", folder / "script.sh"],
        env={**os.environ, "HOME": str(folder), "PATH": "/usr/bin:/bin", "GDAL_PAM_ENABLED": "NO"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stderr
