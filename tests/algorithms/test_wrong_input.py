"""Input that is wrong for the job is refused; input that is merely unusual is not."""

import shutil

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException

from support import DATA, rasters, synthetic
from support.rasters import assert_close, read
from support.real import needs_data, scene_file
from support.synthetic import DN

RAMP = np.arange(1, 201).reshape(10, 20)
SUN = {"ESUN": 1533, "SUN_ELEVATION": 40, "DOY": 267}
LINE = {"GAIN": 0.6, "BIAS": -5}
PLANCK = {"K1": 666.09, "K2": 1282.71}


@pytest.fixture
def refused(run, log, out):
    """Refused with `message`; with FORCE it runs, and the message is a warning."""

    def check(message, algorithm, **parameters):
        with pytest.raises(QgsProcessingException, match=message):
            run(algorithm, OUTPUT=out, **parameters)
        assert not out.exists()
        assert np.isfinite(read(run(algorithm, FORCE=True, **parameters)["OUTPUT"])).any()
        assert log.warned("for this job” (FORCE, advanced) is set")

    return check


@pytest.fixture
def radiance(run, scene):
    return lambda band: run("dntoradiance", INPUT=scene.band(band))["OUTPUT"]


def test_radiance_twice(refused, radiance):
    refused("holds radiance.*Radiance to TOA reflectance", "dntoradiance", INPUT=radiance("3"))


def test_reflectance_twice(refused, run, radiance):
    toa = run("radiancetoreflectance", INPUT=radiance("3"))["OUTPUT"]
    refused("holds TOA reflectance.*its tags", "radiancetoreflectance", INPUT=toa)


@pytest.mark.parametrize(
    ("values", "algorithm", "typed", "message"),
    [
        (RAMP / 300, "dntoradiance", LINE, "holds TOA reflectance, not DN: its values lie"),
        (RAMP / 300, "radiancetoreflectance", SUN, "holds TOA reflectance, not radiance"),
        (RAMP.astype("u1"), "radiancetoreflectance", SUN, "holds DN.*Run DN to radiance"),
        (RAMP.astype("f8"), "radiancetoreflectance", SUN, "holds DN.*whole numbers"),
        (RAMP.astype("u2"), "radiancetotemperature", PLANCK, "holds DN"),
        (280 + RAMP / 7, "radiancetotemperature", PLANCK, "holds brightness temperature"),
    ],
)
def test_untagged_data_is_judged_by_its_values(
    refused, tmp_path, values, algorithm, typed, message
):
    refused(message, algorithm, INPUT=rasters.write(tmp_path / "x.tif", values), **typed)


@pytest.mark.parametrize("dn", [RAMP.astype("i2"), RAMP.astype("f8"), RAMP + 0.37, RAMP * 99.1])
def test_dn_in_other_types_or_resampled_is_accepted(run, tmp_path, dn):
    result = run("dntoradiance", INPUT=rasters.write(tmp_path / "x.tif", dn), **LINE)
    assert_close(read(result["OUTPUT"]), 0.6 * dn - 5, atol=1e-5, rtol=1e-6)


def test_dim_infrared_radiance_is_not_taken_for_reflectance(run, tmp_path):
    source = rasters.write(tmp_path / "x.tif", RAMP / 300)
    result = run("radiancetoreflectance", INPUT=source, ESUN=80, SUN_ELEVATION=90, DOY=93)
    assert_close(read(result["OUTPUT"]), np.pi * RAMP / 300 / 80, rtol=1e-3)


def test_thermal_into_reflectance(refused, radiance):
    source = radiance("6_VCID_1")
    refused("thermal band.*brightness temperature", "radiancetoreflectance", INPUT=source, **SUN)


@pytest.mark.parametrize("typed", [{}, PLANCK])
def test_reflective_into_temperature(run, radiance, typed):
    with pytest.raises(QgsProcessingException, match=r"reflective band.*TOA reflectance"):
        run("radiancetotemperature", INPUT=radiance("3"), **typed)


@pytest.mark.parametrize(
    "ending", ["BQA", "QA_PIXEL", "QA_RADSAT", "SZA", "VAA", "GM_B4", "ST_TRAD"]
)
def test_quality_and_angle_bands(refused, run, scene, ending):
    source = rasters.write(scene.folder / f"{scene.id}_{ending}.TIF", DN)
    step_one = run("zerostonodata", INPUT=source)["OUTPUT"]
    refused("quality .QA., angle or other", "dntoradiance", INPUT=step_one, BAND="4")


def test_a_typed_band_that_the_vendors_name_contradicts(refused, scene):
    refused(
        "“Sensor band” .BAND. is 3, but .* shows band 4",
        "dntoradiance",
        INPUT=scene.band("4"),
        BAND="3",
    )


def test_dn_with_its_own_scale(refused, tmp_path):
    source = rasters.write(tmp_path / "x.tif", RAMP.astype("u2"), Scale=[2.75e-5], Offset=[-0.2])
    refused("has its own scale 2.75e-05", "dntoradiance", INPUT=source, **LINE)


@needs_data
@pytest.mark.parametrize("how", ["as delivered", "renamed", "typed"])
def test_level_2_into_radiance(refused, tmp_path, how):
    band, mtl = (scene_file("L8_C2L2_008059_2019", end) for end in ("SR_B4.TIF", "MTL.txt"))
    parameters = {
        "as delivered": {"INPUT": band},
        "renamed": {"INPUT": shutil.copy(band, tmp_path / "red.tif"), "METADATA": mtl},
        "typed": {"INPUT": band, **LINE},
    }[how]
    refused("holds surface reflectance.*[Uu]se Apply scale factors", "dntoradiance", **parameters)


@needs_data
@pytest.mark.parametrize(
    ("evidence", "message"),
    [("name", "from Landsat 8 path and row 195025"), ("tags", "195025"), ("place", "footprint")],
)
def test_an_mtl_from_another_scene(refused, run, tmp_path, evidence, message):
    band = scene_file("L8_C1_195025_2013", "_B4.TIF")
    other = DATA / "landsat" / "mtl" / "LC08_L1TP_016037_20170813_20170814_01_RT_MTL.txt"
    if evidence != "name":
        band = shutil.copy(band, tmp_path / "red.tif")
    if evidence == "tags":
        own = scene_file("L8_C1_195025_2013", "MTL.txt")
        band = run("dntoradiance", INPUT=band, METADATA=own)["OUTPUT"]
    algorithm = "radiancetoreflectance" if evidence == "tags" else "dntoradiance"
    refused(f"another scene.*{message}", algorithm, INPUT=band, METADATA=other)


@needs_data
def test_a_renamed_clipped_and_reprojected_band_is_accepted(run, tmp_path):
    band, mtl = (scene_file("L8_C1_041027_2015", end) for end in ("_B4.TIF", "MTL.txt"))
    clip = gdal.Translate("", str(band), format="MEM", srcWin=[200, 200, 50, 50])
    gdal.Warp(str(tmp_path / "site_red.tif"), clip, dstSRS="EPSG:4326", dstAlpha=True)
    result = run("dntoradiance", INPUT=tmp_path / "site_red.tif", METADATA=mtl)["OUTPUT"]
    assert rasters.tags(result)["GAIN_ORIGIN"] == "RADIANCE_MULT_BAND_4"
    assert_close(np.isnan(read(result)), read(tmp_path / "site_red.tif")[1] == 0)


def test_calibrated_files_in_a_scene(run, scene):
    rasters.write(scene.band("3"), RAMP / 300)
    with pytest.raises(QgsProcessingException, match="holds TOA reflectance, not DN"):
        run("calibratescene", INPUT=scene.mtl)


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"SUN_ELEVATION": 0}, "above 0 and at most 90 degrees.*horizon"),
        ({"SUN_ELEVATION": -20}, "horizon"),
        ({"SUN_ELEVATION": 91}, "at most 90"),
        ({"ESUN": 0}, "from 1 to 2500"),
        ({"ESUN": 15330}, "from 1 to 2500"),
        ({"DOY": 0}, "from 1 to 366"),
        ({"DOY": 367}, "from 1 to 366"),
        ({"EARTH_SUN_DISTANCE": 149.6}, "from 0.98 to 1.02 AU"),
        ({"ESUN": "1,533"}, "ambiguous. Type 1.533 or 1533"),
        ({"ESUN": "about 1500"}, "not a number"),
    ],
)
def test_impossible_numbers_are_refused_even_with_force(run, radiance, typed, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("radiancetoreflectance", INPUT=radiance("3"), FORCE=True, **typed)


@pytest.mark.parametrize(
    ("typed", "warning"),
    [
        ({}, None),
        ({"SUN_ELEVATION": 12}, "The sun is low"),
        ({"SUN_ELEVATION": 0.704}, "looks like radians"),
        ({"SUN_ELEVATION": 49.665}, "looks like the zenith"),
        ({"ESUN": 153.3}, "is above 1"),
    ],
)
def test_doubtful_numbers_are_warned_of(run, log, tmp_path, typed, warning):
    fields = synthetic.Scene(tmp_path, synthetic.landscape)
    source = run("dntoradiance", INPUT=fields.band("3"))["OUTPUT"]
    run("radiancetoreflectance", INPUT=source, **typed)
    assert log.warned(warning) if warning else not log.warnings


def test_clamping_does_not_hide_a_negative_result(run, log, tmp_path):
    wrong = synthetic.Scene(tmp_path, synthetic.landscape, RADIANCE_ADD_BAND_3=-562)
    run("calibratescene", INPUT=wrong.mtl, BANDS="3")
    assert log.warned("TOA reflectance is negative: 100% in")
