"""The refusals of the jobs' own parameters: each remedy is followed, and the result is right."""

import shutil

import numpy as np
import pytest
from osgeo import gdal

import radiometry
from radiometry import Extent, Format, Haze, Mask, Options, RadiometryError, calibrate_scene
from support import DATA, rasters, synthetic
from support.rasters import assert_close, read
from support.real import needs_data
from support.synthetic import DN, EXAMPLE

RED, NIR = (EXAMPLE[band][3] for band in "34")
NDVI = (NIR[4] - RED[4]) / (NIR[4] + RED[4])
WHOLE_SCENE = Extent(14, 44, 16, 46, "EPSG:4326")


def one_band(product, folder, band="3", **options):
    (layer,) = calibrate_scene(product, folder, Options(bands=band, clamp=False, **options)).layers
    return layer


@pytest.mark.parametrize(
    ("wrong", "remedy", "right"),
    [
        ({"masks": (Mask.CLOUD,)}, "Set `MASK` to a choice without these masks", {}),
        ({"format": Format.VRT, "per_pixel_sun": True}, "Set `FORMAT` to GeoTIFF", {}),
        (
            {"extent": Extent(0, 0, 9, 9)},
            "an area within it, in the right CRS",
            {"extent": WHOLE_SCENE},
        ),
        ({"haze": Haze.DOS1, "radiance": True}, "Set `HAZE` to None", {}),
    ],
)
def test_change_the_option(scene, tmp_path, wrong, remedy, right):
    with pytest.raises(RadiometryError, match=remedy):
        one_band(scene.mtl, tmp_path, **wrong)
    assert_close(read(one_band(scene.mtl, tmp_path, **right)), RED, atol=1e-6)


@pytest.mark.parametrize(
    ("wrong", "remedy"),
    [
        ({"per_pixel_sun": True}, "Set `SUN` to the scene centre"),
        ({"extent": WHOLE_SCENE}, "Leave `EXTENT` empty"),
    ],
)
def test_options_that_need_a_map(scene, tmp_path, wrong, remedy):
    rasters.write(scene.band("3"), DN, transform=None)
    with pytest.raises(RadiometryError, match=remedy):
        one_band(scene.mtl, tmp_path, **wrong)
    assert_close(read(one_band(scene.mtl, tmp_path)), RED, atol=1e-6)


@pytest.mark.parametrize("program", ["-ot Float32", "-ot Int16 -dstalpha"])
def test_choose_a_geotiff_format(tmp_path, program):
    scene = synthetic.Scene(tmp_path, QUANTIZE_CAL_MAX_BAND_3=None)
    gdal.Warp(str(clip := tmp_path / "clip_B3.tif"), str(scene.band("3")), options=program)
    with pytest.raises(RadiometryError, match="Set `FORMAT` to GeoTIFF"):
        one_band(clip, tmp_path / "out", format=Format.VRT)
    assert_close(read(one_band(clip, tmp_path / "out")), RED, atol=1e-6)


def test_the_two_bands_of_ndvi(scene, tmp_path, out):
    other = synthetic.Scene(tmp_path / "other", scene_id="OTHER")
    red, nir = (one_band(scene.mtl, tmp_path, band) for band in "34")
    anonymous = rasters.write(tmp_path / "a.tif", read(red))
    shifted = rasters.write(
        tmp_path / "b.tif", np.roll(read(nir), -1), transform=(500030, 30, 0, 5000000, 0, -30)
    )
    cleared = radiometry.dark_object_subtraction(nir, tmp_path / "dos.tif").path
    for pair, numbers, remedy in (
        ((anonymous, anonymous), {}, "Pick two different bands"),
        ((red, nir), {"nir_band": 2}, "must be from 1 to 1"),
        ((red, cleared), {}, "from one run"),
        ((red, one_band(other.mtl, tmp_path, "4")), {}, "from one run"),
        ((red, shifted), {}, "Align them first"),
    ):
        with pytest.raises(RadiometryError, match=remedy):
            radiometry.ndvi(*pair, out, **numbers)
    aligned = str(tmp_path / "aligned.tif")
    gdal.Warp(aligned, str(shifted), outputBounds=(500000, 4999970, 500180, 5000000))
    for second in (nir, aligned):
        assert read(radiometry.ndvi(red, second, out).path)[0, 4] == pytest.approx(NDVI, abs=1e-5)


def test_type_the_sun_for_cost(tmp_path, out):
    toa = rasters.write(tmp_path / "toa.tif", np.float32([[0.06, 0.3]]))
    with pytest.raises(RadiometryError, match="type `SUN_ELEVATION`"):
        radiometry.dark_object_subtraction(toa, out, method=Haze.COST)
    radiometry.dark_object_subtraction(toa, out, method=Haze.COST, sun_elevation=30)
    assert_close(read(out), [0.01, 0.49], atol=1e-6)


def test_give_the_response_or_the_constants(tmp_path, out):
    source = rasters.write(tmp_path / "l.tif", np.float32([[9.1]]))
    constants = {"k1": 666.09, "k2": 1282.71}
    with pytest.raises(RadiometryError, match="only one can be used"):
        radiometry.radiance_to_temperature(source, out, response="r.csv", **constants)
    radiometry.radiance_to_temperature(source, out, **constants)
    assert read(out)[0, 0] == pytest.approx(1282.71 / np.log(666.09 / 9.1 + 1))


@pytest.mark.parametrize(
    ("wrong", "remedy"),
    [
        ({"esun": 15330}, "must be from"),
        ({"doy": 400}, "from 1 to 366"),
        ({"earth_sun_distance": 150e6}, "must be from"),
    ],
)
def test_correct_an_impossible_number(scene, tmp_path, out, wrong, remedy):
    radiance = radiometry.dn_to_radiance(scene.band("3"), tmp_path / "radiance.tif").path
    with pytest.raises(RadiometryError, match=remedy):
        radiometry.radiance_to_reflectance(radiance, out, **wrong)
    right = {"esun": 1533, "doy": 267, "earth_sun_distance": synthetic.DISTANCE}
    radiometry.radiance_to_reflectance(radiance, out, **{key: right[key] for key in wrong})
    assert_close(read(out), RED, atol=1e-6)


def test_correct_the_percentile(tmp_path, out):
    toa = rasters.write(tmp_path / "toa.tif", np.float32([[0.06, 0.3]]))
    with pytest.raises(RadiometryError, match="must be from 0 to 10"):
        radiometry.dark_object_subtraction(toa, out, percentile=50)
    radiometry.dark_object_subtraction(toa, out, percentile=1)
    assert_close(read(out), [0.01, 0.25], atol=1e-6)


@pytest.mark.parametrize("damaged", ["metadata", "band"])
def test_download_it_again(scene, tmp_path, damaged):
    file = scene.mtl if damaged == "metadata" else scene.band("3")
    whole = file.read_bytes()
    file.write_bytes(whole[: len(whole) // 3])
    with pytest.raises(RadiometryError, match="[Dd]ownload it again"):
        one_band(scene.mtl, tmp_path / "o")
    file.write_bytes(whole)
    assert_close(read(one_band(scene.mtl, tmp_path / "o")), RED, atol=1e-6)


def test_use_coefficients_for_frames_with_their_dark_level_off(tmp_path, out):
    image, dark = (
        rasters.write(tmp_path / name, np.uint16([values]), transform=None)
        for name, values in (("image.tif", [15, 30]), ("dark.tif", [10, 10]))
    )
    cleared = tmp_path / "cleared.tif"
    radiometry.subtract_dark(
        image, cleared, dark_frames=[dark], dark_temperatures=[290], temperature=290
    )
    with pytest.raises(RadiometryError, match="Fit them to frames treated the same way"):
        radiometry.dn_to_radiance(cleared, out, gain=2, bias=-20)
    radiometry.dn_to_radiance(cleared, out, gain=2, bias=0)
    assert_close(read(out), [10, 40], atol=1e-5)


@needs_data
@pytest.mark.parametrize("present", [1, 2])
def test_calibrate_the_tiles_one_by_one(tmp_path, out, present):
    imd = shutil.copy(next(DATA.glob("maxar/wv2_longmont_1k/*PAN/*.IMD")), tmp_path / "x.IMD")
    imd.with_suffix(".TIL").write_text(
        "".join(
            f'BEGIN_GROUP = TILE_{place}\nfilename = "R1C{place}.TIF";\n'
            f"ULColOffset = {place * 99};\nULRowOffset = 0;\nEND_GROUP = TILE_{place}\n"
            for place in (0, 1)
        )
        + "END;"
    )
    first, *_ = [
        rasters.write(tmp_path / f"R1C{place}.TIF", np.uint16([[100]]), transform=None)
        for place in range(present)
    ]
    with pytest.raises(RadiometryError, match="use DN to radiance, and pick each tile"):
        calibrate_scene(imd, tmp_path / "out")
    radiometry.dn_to_radiance(first, out, adjust=False)
    assert read(out)[0, 0] == pytest.approx(100 * 5.678345e-02 / 0.2846)
