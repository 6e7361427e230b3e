"""Apply scale factors. The factors here are those that USGS, ESA and Planet publish."""

import numpy as np
import pytest

import radiometry
from radiometry import Options, Preset, RadiometryError, apply_scale_factors, calibrate_scene
from support import DATA, rasters
from support.rasters import assert_close, read, tags
from support.real import copies, needs_data, scene_file

STORED = np.uint16([[0, 900, 9000, 44947]])
VALID = np.where(STORED, STORED, np.nan)
LEVEL_2 = "L8_C2L2_008059_2019"


@pytest.mark.parametrize(
    ("preset", "scale", "offset", "quantity"),
    [
        (1, 2.75e-5, -0.2, "surface_reflectance"),
        (2, 0.00341802, 149, "surface_temperature"),
        (3, 1e-4, 0, "surface_reflectance"),
        (4, 1e-4, -0.1, "surface_reflectance"),
        (5, 1e-4, 0, "toa_reflectance"),
        (6, 1e-4, -0.1, "toa_reflectance"),
    ],
)
def test_presets(run, tmp_path, preset, scale, offset, quantity):
    source = rasters.write(tmp_path / "export.tif", STORED)
    result = run("applyscalefactors", INPUT=source, PRESET=preset)["OUTPUT"]
    assert_close(read(result), VALID * scale + offset, rtol=1e-6)
    assert tags(result)["QUANTITY"] == quantity


def test_typed_numbers_override_each_on_its_own(tmp_path, out, log):
    source = rasters.write(tmp_path / "export.tif", STORED)
    apply_scale_factors(source, out, preset=Preset(4), offset=0, feedback=log.feedback)
    assert_close(read(out), VALID / 10000, rtol=1e-6)
    assert (
        "far-from-product" not in log.codes
    )  # a refusal of this preset tells the user to type just that
    apply_scale_factors(source, out, scale=0.5, feedback=log.feedback)
    assert_close(read(out), VALID / 2)
    assert tags(out)["QUANTITY"] == "unknown" and log.warned("Nothing shows what quantity")
    with pytest.raises(RadiometryError, match="applied already"):
        apply_scale_factors(out, tmp_path / "twice.tif", scale=0.5)


def test_an_export_with_temperature_and_quality_layers(tmp_path, out, log):
    names = ["SR_B4", "QA_PIXEL", "ST_B10"]
    source = rasters.write(tmp_path / "export.tif", [np.float32(STORED)] * 3, Description=names)
    apply_scale_factors(source, out, feedback=log.feedback)
    assert_close(read(out), [VALID[0] * 2.75e-5 - 0.2, VALID[0] * 0.00341802 + 149], rtol=1e-6)
    assert [tags(out, band)["QUANTITY"][8:] for band in (1, 2)] == ["reflectance", "temperature"]
    assert log.warned("left out: 2 QA_PIXEL")


def test_a_signed_product_keeps_zero_and_negatives(tmp_path, out):
    stored = np.int16([[-9999, -120, 0, 3000]])
    source = rasters.write(tmp_path / "HLS.tif", stored, nodata=-9999, Scale=[1e-4])
    for preset in (Preset.AUTOMATIC, Preset.SURFACE_TIMES_10000):
        apply_scale_factors(source, out, preset=preset)
        assert_close(read(out), [np.nan, -0.012, 0, 0.3], atol=1e-7)


def test_our_own_int16_result_gets_its_scale(scene, tmp_path, out):
    floats, stored = (
        calibrate_scene(scene.mtl, tmp_path / str(int16), Options(bands="4", int16=int16)).layers[0]
        for int16 in (False, True)
    )
    apply_scale_factors(stored, out)
    assert_close(read(out), read(floats), atol=5.1e-5)
    assert tags(out)["QUANTITY"] == "toa_reflectance"


def test_another_scenes_metadata_in_the_folder_yields_to_the_name(scene, out):
    source = rasters.write(scene.folder / "export.tif", STORED, Description=["SR_B4"])
    apply_scale_factors(source, out)
    assert_close(read(out), VALID * 2.75e-5 - 0.2, rtol=1e-6)
    assert "SCENE" not in tags(out)


@needs_data
@pytest.mark.parametrize("band", ["SR_B4", "ST_B10"])
def test_the_step_equals_calibrate_scene(tmp_path, out, band):
    file = scene_file(LEVEL_2, f"{band}.TIF")
    (layer,) = calibrate_scene(file, tmp_path, Options(bands=band, clamp=False)).layers
    apply_scale_factors(file, out)
    assert_close(read(out), read(layer))
    assert tags(out) == tags(layer)


@needs_data
def test_a_sentinel_2_band_takes_its_products_offset(out, tmp_path):
    (image,) = DATA.glob("sentinel2/S2A_MSIL1C_20220125*/**/IMG_DATA/*B10.jp2")
    apply_scale_factors(image, out)
    assert_close(read(out), np.where(read(image), read(image) / 1e4 - 0.1, np.nan), atol=1e-7)
    radiometry.dark_object_subtraction(out, tmp_path / "dos.tif", dark_value=0.0)
    with pytest.raises(RadiometryError, match="`PRESET` has the scale"):
        apply_scale_factors(image, out, preset=Preset.TOA_TIMES_10000)


@needs_data
def test_a_renamed_band_is_told_that_only_its_folder_ties_it_to_the_metadata(tmp_path, out, log):
    copies(LEVEL_2, tmp_path, "MTL.txt")
    source = rasters.write(tmp_path / "B4.tif", STORED, transform=None)
    apply_scale_factors(source, out, feedback=log.feedback)
    assert log.warned("No name or tag ties B4.tif") and log.warned("level L2SP")
