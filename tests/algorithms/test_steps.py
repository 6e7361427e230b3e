import math
import shutil
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException

from support import rasters, synthetic
from support.rasters import assert_close, info, read, tags
from support.synthetic import DISTANCE, DN, EXAMPLE, SUN_ELEVATION


def chain(run, band_file, radiance=(), reflectance=()):
    result = run("zerostonodata", INPUT=band_file)["OUTPUT"]
    result = run("dntoradiance", INPUT=result, **dict(radiance))["OUTPUT"]
    return run("radiancetoreflectance", INPUT=result, **dict(reflectance))["OUTPUT"]


@pytest.mark.parametrize("band", EXAMPLE)
@pytest.mark.parametrize("source", ["typed", "picked", "beside"])
def test_worked_example(run, scene, tmp_path, band, source):
    gain, bias, esun, expected = EXAMPLE[band]
    if source == "typed":
        toa = chain(
            run,
            rasters.write(tmp_path / "anonymous.tif", DN),
            {"GAIN": gain, "BIAS": bias},
            {"ESUN": esun, "SUN_ELEVATION": SUN_ELEVATION, "DOY": 267},
        )
    elif source == "picked":
        toa = chain(run, scene.band(band), {"METADATA": shutil.move(scene.mtl, tmp_path / "m.txt")})
    else:
        toa = chain(run, scene.band(band))
    assert_close(read(toa), expected, atol=1e-6)

    clamped = run("clampnegatives", INPUT=toa)
    assert_close(read(clamped["OUTPUT"]), np.maximum(expected, 0), atol=1e-6)
    assert clamped["CLAMPED"] == np.sum(np.less(expected, 0))
    dataset = gdal.Open(clamped["OUTPUT"])
    assert dataset.GetRasterBand(1).GetMaskBand().ReadAsArray().tolist() == [[0] + [255] * 5]


def test_the_result_records_where_each_number_came_from(run, scene):
    toa = chain(run, scene.band("3"), reflectance={"SUN_ELEVATION": 30})
    assert tags(toa) == {
        "FORMAT": "1",
        "QUANTITY": "toa_reflectance",
        "SCENE": scene.id,
        "ACQUIRED": "2002-09-24T09:45:00Z",
        "SENSOR": "Landsat 7 ETM+",
        "VIEW_ZENITH": "0.0",
        "VIEW_ZENITH_ORIGIN": "Landsat looks straight down",
        "BAND": "3",
        "SOURCE": str(scene.band("3")),
        "METADATA": str(scene.mtl),
        "STEPS": "zerostonodata,dntoradiance,radiancetoreflectance",
        "WAVELENGTH": "0.66",
        "WAVELENGTH_ORIGIN": "band centre",
        "GAIN": "0.621654",
        "GAIN_ORIGIN": "RADIANCE_MULT_BAND_3",
        "BIAS": "-5.62",
        "BIAS_ORIGIN": "RADIANCE_ADD_BAND_3",
        "ESUN": "1533.0",
        "ESUN_ORIGIN": "Chander et al. 2009",
        "SUN_ELEVATION": "30.0",
        "SUN_ELEVATION_ORIGIN": "typed",
        "EARTH_SUN_DISTANCE": "1.00318",
        "EARTH_SUN_DISTANCE_ORIGIN": "Chander et al. 2009, day 267",
    }
    (band,) = info(toa)["bands"]
    assert (band["type"], band["description"]) == ("Float32", "B3 red, TOA reflectance")
    assert (band["unit"], str(band["noDataValue"]).lower()) == ("1", "nan")


@pytest.mark.parametrize(
    ("typed", "distance"),
    [({"DOY": 4, "EARTH_SUN_DISTANCE": 1.01}, 1.01), ({"DOY": 4}, 0.9833), ({}, 1.002)],
)
def test_precedence_of_the_distance(run, scene, typed, distance):
    scene.mtl.write_text(
        scene.mtl.read_text().replace("SUN_ELEV", "EARTH_SUN_DISTANCE = 1.002\nSUN_ELEV")
    )
    expected = np.multiply(EXAMPLE["3"][3], (distance / DISTANCE) ** 2)
    assert_close(read(chain(run, scene.band("3"), reflectance=typed)), expected, atol=1e-6)


def test_a_typed_zero_overrides_the_metadata_and_fill_needs_no_first_step(run, scene):
    result = run("dntoradiance", INPUT=scene.band("3"), BIAS=0)["OUTPUT"]
    assert_close(read(result), np.where(DN, DN * 0.621654, np.nan), rtol=1e-6)


@pytest.mark.parametrize(("unit", "zero", "name"), [(0, 0, "K"), (1, 273.15, "degC")])
def test_brightness_temperature(run, scene, unit, zero, name):
    radiance = run("dntoradiance", INPUT=scene.band("6_VCID_1"))["OUTPUT"]
    result = run("radiancetotemperature", INPUT=radiance, UNIT=unit)["OUTPUT"]
    kelvin = [
        1282.71 / math.log(666.09 / (0.067087 * dn - 0.06709) + 1) for dn in (9, 10, 100, 255)
    ]
    assert_close(read(result), np.subtract([np.nan, np.nan, *kelvin], zero), atol=1e-4)
    assert info(result)["bands"][0]["unit"] == name


@pytest.mark.parametrize("dtype", ["uint8", "int16", "uint32", "float64"])
def test_zeros_keeps_the_data_type_and_earlier_nodata(run, tmp_path, dtype):
    source = rasters.write(tmp_path / "dn.tif", DN.astype(dtype), nodata=255)
    dataset = gdal.Open(run("zerostonodata", INPUT=source)["OUTPUT"])
    valid = dataset.GetRasterBand(1).GetMaskBand().ReadAsArray() > 0
    assert dataset.ReadAsArray().dtype == dtype
    assert dataset.ReadAsArray()[valid].tolist() == [1, 9, 10, 100]


@pytest.mark.parametrize("described", [False, True])
def test_every_band_of_a_stack(run, scene, described):
    setters = {"Description": ["nir", "B3"]} if described else {}
    stack = rasters.write(scene.folder / "stack.tif", [DN, DN], **setters)
    toa = chain(run, stack, {} if described else {"BAND": "4, red"})
    assert_close(read(toa), [EXAMPLE["4"][3], EXAMPLE["3"][3]], atol=1e-6)


@pytest.mark.parametrize(
    ("pixels", "band", "message"),
    [
        (DN, "", "Set “Sensor band” .BAND. to one of 1, 2"),
        ([DN, DN], "", "list of 2"),
        ([DN, DN], "3", "has 2"),
    ],
)
def test_an_unknown_band_is_asked_for(run, scene, pixels, band, message):
    source = rasters.write(scene.folder / "clip.tif", pixels)
    with pytest.raises(QgsProcessingException, match=message):
        run("dntoradiance", INPUT=source, BAND=band)


def test_missing_metadata_is_asked_for(run, scene):
    scene.mtl.unlink()
    with pytest.raises(QgsProcessingException, match="No metadata was found"):
        run("dntoradiance", INPUT=scene.band("3"), GAIN=1)


def test_grid_crs_gcps_and_rpcs_are_kept(run, tmp_path):
    mapped = rasters.write(tmp_path / "mapped.tif", DN)
    raw = rasters.write(tmp_path / "raw.tif", DN, transform=None)
    dataset = gdal.Open(str(raw), gdal.GA_Update)
    points = [gdal.GCP(15 + x, 45 + y, 0, x, y) for x, y in ((0, 0), (6, 0), (0, 1))]
    dataset.SetGCPs(points, gdal.Open(str(mapped)).GetProjection())
    rpc = {
        f"{a}_{b}": "2" for a in ("LINE", "SAMP", "LAT", "LONG", "HEIGHT") for b in ("OFF", "SCALE")
    }
    rpc.update(
        {f"{a}_{b}_COEFF": " ".join("1" * 20) for a in ("LINE", "SAMP") for b in ("NUM", "DEN")}
    )
    dataset.SetMetadata(rpc, "RPC")
    del dataset
    for source, keys in ((mapped, ("geoTransform", "coordinateSystem")), (raw, ("gcps",))):
        before, after = (
            info(source),
            info(run("dntoradiance", INPUT=source, GAIN=1, BIAS=0)["OUTPUT"]),
        )
        assert [after[key] for key in keys] == [before[key] for key in keys]
    assert after["metadata"]["RPC"] == before["metadata"]["RPC"]


@pytest.mark.parametrize(
    ("extension", "driver"), [("img", "HFA"), ("dat", "ENVI"), ("sdat", "SAGA")]
)
def test_the_extension_picks_the_format(run, scene, out, extension, driver):
    path = out.with_suffix(f".{extension}")
    run("dntoradiance", INPUT=scene.band("3"), OUTPUT=path)
    assert info(path)["driverShortName"] == driver
    assert read(path)[0, 4] == pytest.approx(56.5454)
    assert not [file for file in path.parent.iterdir() if not file.name.startswith("result.")]


@pytest.mark.parametrize("extension", ["png", "xyz", "vrt"])
def test_a_format_that_would_change_the_values_is_refused(run, tmp_path, out, extension):
    scene = synthetic.Scene(tmp_path, synthetic.landscape)
    with pytest.raises(QgsProcessingException, match=r"Use \.tif"):
        run("dntoradiance", INPUT=scene.band("3"), OUTPUT=out.with_suffix(f".{extension}"))
    assert not list(out.parent.glob("*"))


def test_creation_options(run, scene):
    result = run("dntoradiance", INPUT=scene.band("3"), CREATE_OPTIONS="COMPRESS=LZW|TILED=YES")
    assert info(result["OUTPUT"])["metadata"]["IMAGE_STRUCTURE"]["COMPRESSION"] == "LZW"


def test_read_metadata_gives_built_in_numbers_and_a_report(run, scene, tmp_path):
    result = run("readmetadata", METADATA=scene.mtl, BAND="red", REPORT=tmp_path / "r.html")
    assert "RADIANCE_MULT_BAND_6_VCID_1" in Path(result.pop("REPORT")).read_text("utf-8")
    assert {key: value for key, value in result.items() if value} == {
        "SENSOR": "Landsat 7 ETM+",
        "LEVEL": "L1T",
        "DATE": "2002-09-24",
        "DOY": 267,
        "SUN_ELEVATION": SUN_ELEVATION,
        "EARTH_SUN_DISTANCE": DISTANCE,
        "GAIN": 0.621654,
        "BIAS": -5.62,
        "ESUN": 1533,
    }
    assert {"K1", "K2"} < set(result)
