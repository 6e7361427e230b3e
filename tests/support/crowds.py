"""Inputs of any size: folders of many small scenes, and rasters of many bands.

Every pixel of the scenes stores `STORED`, so each kind has one right result.
"""

import shutil
from datetime import date, timedelta

import numpy as np

from . import hdf, items, rasters, synthetic

STORED = 100
_SIDE = 16
SCALE = 1e-4
REFLECTANCE = STORED * SCALE
LANDSAT_RED = synthetic.EXAMPLE["3"][3][4]  # the worked example's value for that DN


def _days(count):
    return [date(2020, 1, 1) + timedelta(number) for number in range(count)]


def _write_all(paths, kind="i2", stored=STORED):
    first, *others = paths
    rasters.write(first, np.full((_SIDE, _SIDE), stored, kind))
    for path in others:
        shutil.copyfile(first, path)


def hls(folder, count):
    """Scenes of three bands and a quality band, with no metadata file."""
    ids = [f"HLS.S30.T33TWM.{day:%Y%j}T100031.v2.0" for day in _days(count)]
    _write_all([folder / f"{one}.{band}.tif" for one in ids for band in ("B03", "B04", "B8A")])
    _write_all([folder / f"{one}.Fmask.tif" for one in ids], "u1", 64)
    return folder


def stac(folder, count):
    """Items of three bands, whose ids show no vendor."""
    centres, files = {"green": 0.56, "red": 0.66, "nir": 0.84}, []
    for day in _days(count):
        item_id = f"field-{day:%Y%m%d}"
        assets = {
            name: _asset(f"{item_id}_{name}.tif", [{"common_name": name, "center_wavelength": at}])
            for name, at in centres.items()
        }
        items.save(items.made_up(assets, item_id=item_id, datetime=f"{day}T10:00:00Z"), folder)
        files += [folder / asset["href"] for asset in assets.values()]
    _write_all(files)
    return folder


def landsat(folder, count):
    """Scenes that were unpacked into one folder. They differ only in their path and row."""
    ids = [f"LE7{1 + number % 200:03}{1 + number // 200:03}2002267EDC00" for number in range(count)]
    _write_all([folder / f"{one}_B{band}.TIF" for one in ids for band in synthetic.LINES], "u1")
    for one in ids:
        (folder / f"{one}_MTL.txt").write_text(synthetic.mtl_text(one))
    return folder


def exports(folder, count):
    """Sentinel-2 bands of many dates from Earth Engine."""
    names = (f"S2_SR_HARMONIZED_{day:%Y%m%d}" for day in _days(count))
    _write_all([folder / f"{name}.{band}.tif" for name in names for band in ("B3", "B4", "B8")])
    return folder


def modis(folder, count):
    folder.mkdir(parents=True)
    layer = np.full((_SIDE, _SIDE), STORED, "i2"), {"_FillValue": -28672, "scale_factor": SCALE}
    for day in _days(count):
        name = f"MOD09Q1.A{day:%Y%j}.h18v04.061.2021001000000.hdf"
        hdf.modis(folder / name, {"sur_refl_b01": layer, "sur_refl_b02": layer})
    return folder


def cube(folder, bands, side=_SIDE, options=()):
    """The item of one raster with so many bands, each of which stores its own number."""
    numbers = np.arange(1, bands + 1, dtype="i2").reshape(-1, 1, 1)
    rasters.write(folder / "cube.tif", np.tile(numbers, (side, side)), options=options)
    spectral = [
        {"name": f"B{number}", "center_wavelength": 0.4 + 2 * number / bands}
        for number in range(1, bands + 1)
    ]
    return items.save(items.made_up({"data": _asset("cube.tif", spectral)}), folder)


def _asset(file, spectral):
    stored = [{"scale": SCALE, "nodata": -9999}] * len(spectral)
    return {"href": file, "eo:bands": spectral, "raster:bands": stored, **items.REFLECTANCE}
