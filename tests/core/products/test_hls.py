"""HLS. The expected values follow from tables 6, 7 and 9 of its user guide."""

import shutil

import numpy as np
import pytest

import radiometry
from radiometry import Format, Haze, Mask, Options, RadiometryError, calibrate_scene
from support import DATA, items, rasters
from support.items import by_band, row
from support.rasters import assert_close, read, tags
from support.real import needs_data

L30, S30 = "HLS.L30.T17SLU.2020209T155956.v2.0", "HLS.S30.T13RCN.2024128T173909.v2.0"
STORED = [-9999, -150, 0, 2500]
REFLECTANCE, KELVIN = [np.nan, -0.015, 0, 0.25], [np.nan, 271.65, 273.15, 298.15]


@pytest.mark.parametrize("declares", [False, True])
@pytest.mark.parametrize(
    ("scene_id", "label", "name", "quantity"),
    [
        (L30, "B05", "nir", "surface_reflectance"),
        (L30, "B09", "cirrus", "toa_reflectance"),
        (L30, "B11", "tirs2", "brightness_temperature"),
        (S30, "B05", "rededge1", "surface_reflectance"),
        (S30, "B10", "cirrus", "toa_reflectance"),
        (S30, "B11", "swir1", "surface_reflectance"),
    ],
)
def test_a_band_with_no_item(tmp_path, out, declares, scene_id, label, name, quantity):
    is_thermal = "temperature" in quantity
    own = {"nodata": -9999, "Scale": [0.01 if is_thermal else 1e-4]} if declares else {}
    band = row(tmp_path / "in" / f"{scene_id}.{label}.tif", STORED, "i2", **own)
    results = [radiometry.apply_scale_factors(band, out).path]
    for picked, kind in ((band, Format.GEOTIFF), (band.parent, Format.VRT)):
        options = Options(bands=name, clamp=False, format=kind)
        results += calibrate_scene(picked, tmp_path / "o", options).layers
    for result in results:
        assert (tags(result)["QUANTITY"], tags(result)["SCENE"]) == (quantity, scene_id)
        assert_close(read(result), KELVIN if is_thermal else REFLECTANCE, rtol=1e-6)


@needs_data
@pytest.mark.parametrize("with_item", [False, True])
@pytest.mark.parametrize(
    ("masks", "bits"), [((Mask.CLOUD,), 0b110), ((Mask.SHADOW, Mask.SNOW, Mask.CIRRUS), 0b11000)]
)
def test_the_real_fmask(tmp_path, with_item, masks, bits):
    fmask = shutil.copy(DATA / "stac" / "hls" / f"{S30}.Fmask.tif", tmp_path)
    transform = rasters.info(fmask)["geoTransform"]
    stored = np.full((3660, 3660), 2500, "i2")
    rasters.write(tmp_path / f"{S30}.B04.tif", stored, transform=transform, epsg=32613)
    if with_item:
        item = items.real("HLS.S30*")
        for asset in item["assets"].values():
            asset["href"] = asset["href"].replace(item["id"], S30)
        items.save({**item, "id": S30, "geometry": None}, tmp_path)
    result = calibrate_scene(tmp_path, tmp_path / "o", Options(masks=masks))
    hidden = read(fmask) & bits > 0
    assert 0.001 < hidden.mean() < 0.5
    assert_close(read(result.layers[0]), np.where(hidden, np.nan, 0.25))
    assert ("does not mark cirrus" in " ".join(result.warnings)) == (Mask.CIRRUS in masks)


def test_clips_of_many_scenes_in_one_folder_run_twice(tmp_path):
    for scene_id in (L30, S30):
        row(tmp_path / f"{scene_id}.B04.subset.tif", [2500, 2500], "i2")
        row(tmp_path / f"{scene_id}.Fmask.subset.tif", [64, 66], "u1")
    (tmp_path / f"{L30}.json").write_text('{"checksums": []}')
    (tmp_path / f"{L30}.cmr.xml").write_text(f"<Granule><GranuleUR>{L30}</GranuleUR></Granule>")
    options = Options(masks=(Mask.CLOUD,))
    runs = [radiometry.calibrate_batch(tmp_path, tmp_path / "o", options) for _ in range(2)]
    assert [(run.done, run.skipped, run.failed) for run in runs] == [(2, 0, 0), (0, 2, 0)]
    for _again_beside_its_own_results in range(2):
        result = calibrate_scene(tmp_path / f"{S30}.B04.subset.tif", tmp_path, options)
        assert_close(by_band(result)["4"], [0.25, np.nan])


def test_haze_is_not_removed_from_its_cirrus_band_alone(tmp_path):
    for label in ("B04", "B09"):
        row(tmp_path / f"{L30}.{label}.tif", STORED, "i2")
    with pytest.raises(RadiometryError, match="gives surface reflectance. Set `HAZE` to"):
        calibrate_scene(tmp_path, tmp_path / "o", Options(haze=Haze.DOS1))


def test_a_thermal_band_in_celsius_is_not_scaled_again(tmp_path, out):
    band = row(tmp_path / f"{L30}.B10.tif", [25.0, 24.37], "f4")
    for job in (calibrate_scene, radiometry.apply_scale_factors):
        with pytest.raises(RadiometryError, match="look like °C already"):
            job(band, out)
