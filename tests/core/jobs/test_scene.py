"""Calibrate scene on generated scenes."""

import base64
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal

import radiometry
from radiometry import Extent, Format, Mask, Options, RadiometryError, calibrate_scene
from support import rasters, synthetic
from support.rasters import assert_close, info, read, tags
from support.synthetic import DN, EXAMPLE, landscape

RED, NIR = (np.maximum(EXAMPLE[band][3], 0) for band in "34")


@pytest.fixture
def fields(tmp_path):
    return synthetic.Scene(tmp_path / "fields", lambda band: landscape(band, 700))


def calibrated(product, folder, **options):
    return calibrate_scene(product, folder, Options(**options)).layers


def test_names_and_values(scene, tmp_path):
    layers = calibrated(scene.mtl, tmp_path / "out")
    endings = ["toa_B1", "toa_B2", "toa_B3", "toa_B4", "bt_B6_VCID_1"]
    assert layers == [str(tmp_path / "out" / f"{scene.id}_{ending}.tif") for ending in endings]
    assert sorted(map(str, (tmp_path / "out").iterdir())) == sorted(layers)
    assert_close(read(layers[2]), RED, atol=1e-6)


def test_radiance_and_no_clamp(scene, tmp_path):
    (radiance,) = calibrated(scene.mtl, tmp_path, bands="red", radiance=True)
    assert radiance.endswith("_rad_B3.tif")
    assert_close(read(radiance), np.where(DN, 0.621654 * DN - 5.62, np.nan), atol=1e-5)
    (toa,) = calibrated(scene.mtl, tmp_path, bands="3", clamp=False)
    assert_close(read(toa), EXAMPLE["3"][3], atol=1e-6)


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_equals_the_four_steps_whatever_the_threads(fields, tmp_path, threads):
    path = fields.band("4")
    for step in ("zeros_to_nodata", "dn_to_radiance", "radiance_to_reflectance", "clamp_negatives"):
        path = getattr(radiometry, step)(path, tmp_path / f"{step}.tif").path
    layers = calibrated(fields.mtl, tmp_path / "out", threads=threads)
    assert_close(read(layers[3]), read(path), rtol=2.4e-7)
    assert tags(layers[3]) == tags(path)


@pytest.mark.parametrize("kind", ["folder", "band", "zip", "tar", "gztar", "folder of an archive"])
def test_whatever_the_user_picks(scene, tmp_path, kind):
    picked = {"folder": scene.folder, "band": scene.band("1")}.get(kind)
    if not picked:
        packing = "tar" if " " in kind else kind
        picked = Path(shutil.make_archive(tmp_path / "download" / "s", packing, tmp_path, "scene"))
        picked = picked.parent if " " in kind else picked
    assert_close(read(calibrated(picked, tmp_path / "out")[2]), RED, atol=1e-6)


@pytest.mark.parametrize(
    "pattern", ["{id}_B{band}.tif", "{id}_band{band}.tif", "clip_{id}_B{band}.TIF", "b0{band}.tif"]
)
def test_renamed_and_absent_bands(scene, tmp_path, log, pattern):
    for band in synthetic.LINES:
        scene.band(band).unlink()
    rasters.write(scene.folder / pattern.format(id=scene.id, band=4), DN)
    rasters.write(scene.folder / f"{scene.id}_GM_B4.TIF", DN * 0)
    for _again_beside_its_own_results in range(2):
        (layer,) = calibrate_scene(scene.mtl, scene.folder, feedback=log.feedback).layers
        assert_close(read(layer), NIR, atol=1e-6)
    if pattern == "{id}_B{band}.tif":  # the vendor's own name, so the download is incomplete
        assert log.warned("Skipped band 1, 2, 3, 6_VCID_1: no file")
    else:
        assert "Band 1, 2, 3, 6_VCID_1 of the product is not among these rasters." in log.notes
        assert not log.warned("Skipped")


def test_a_picked_clip_stands_for_the_clips(scene, tmp_path):
    for band in "34":
        clip = rasters.write(scene.folder / f"{scene.id}_B{band}_clip.tif", DN[:, 4:])
    red, nir = calibrated(clip, tmp_path / "out")
    assert_close([read(red)[0], read(nir)[0]], [RED[4:], NIR[4:]], atol=1e-6)


def test_stacked_input(scene, tmp_path):
    stack = rasters.write(scene.folder / "s.tif", [DN[:, ::-1], DN], Description=["B4", "B3"])
    red, nir = calibrated(stack, tmp_path / "out")
    assert_close([read(red)[0], read(nir)[0]], [RED, NIR[::-1]], atol=1e-6)
    with pytest.raises(RadiometryError, match="Cannot tell which bands"):
        calibrated(rasters.write(stack, [DN, DN]), tmp_path / "out")


def test_several_scenes_in_one_folder(scene, tmp_path):
    other = synthetic.Scene(scene.folder, DN[:, ::-1], "OTHER")
    assert_close(read(calibrated(other.band("3"), tmp_path, bands="3")[0]), RED[::-1], atol=1e-6)
    with pytest.raises(RadiometryError, match="holds 2 scenes"):
        calibrated(scene.folder, tmp_path)
    for band in synthetic.LINES:
        scene.band(band).unlink()
    with pytest.raises(RadiometryError, match="No band of .* can be calibrated"):
        calibrated(scene.mtl, tmp_path)


def test_a_night_scene_gives_temperature_and_radiance(tmp_path, log):
    night = synthetic.Scene(tmp_path / "night", SUN_ELEVATION=-30)
    (layer,) = calibrate_scene(night.mtl, tmp_path, feedback=log.feedback).layers
    assert "_bt_" in layer and log.warned("below the horizon")
    assert len(calibrated(night.mtl, tmp_path, radiance=True)) == 5
    with pytest.raises(RadiometryError, match="below the horizon"):
        calibrated(night.mtl, tmp_path, bands="3")


@pytest.mark.parametrize("format", Format)
@pytest.mark.parametrize("extent", [None, Extent(503010, 4990000, 512000, 4997000)])
@pytest.mark.slow
def test_formats_and_extent(fields, tmp_path, format, extent):
    whole = calibrated(fields.mtl, tmp_path / "plain")
    layers = calibrated(fields.mtl, tmp_path / "out", format=format, extent=extent)
    window = np.s_[100:334, 100:400] if extent else np.s_[:]
    for layer, plain in zip(layers, whole):
        assert_close(read(layer), read(plain)[window], atol=6e-8, rtol=1.2e-7)
        assert tags(layer) == tags(plain)
    about = info(layers[0])
    assert about["geoTransform"][0::3] == ([503000, 4997000] if extent else [500000, 5000000])
    structure = about["metadata"].get("IMAGE_STRUCTURE", {})
    assert (about["driverShortName"], structure.get("COMPRESSION"), structure.get("LAYOUT")) == {
        Format.GEOTIFF: ("GTiff", None, None),
        Format.COMPRESSED: ("GTiff", "DEFLATE", None),
        Format.COG: ("GTiff", "DEFLATE", "COG"),
        Format.VRT: ("VRT", None, None),
    }[format]


def test_extent_in_another_crs_or_outside(fields, tmp_path):
    # In UTM zone 33, 15° E is x = 500,000, and a hundredth of a degree is about 790 m here.
    (layer,) = calibrated(
        fields.mtl, tmp_path, bands="1", extent=Extent(14, 40, 15.01, 50, "EPSG:4326")
    )
    assert info(layer)["size"] == [pytest.approx(27, abs=2), 700]
    with pytest.raises(RadiometryError, match="lies outside"):
        calibrated(fields.mtl, tmp_path, extent=Extent(0, 0, 10, 10))


@pytest.mark.parametrize(
    ("dtype", "nodata"), [("uint8", 100), ("int16", -32768), ("float64", -1.7e308)]
)
def test_vrt_honours_nodata(tmp_path, dtype, nodata):
    scene = synthetic.Scene(tmp_path)
    rasters.write(scene.band("3"), np.array([[0, 1, nodata, 255]], dtype), nodata)
    (layer,) = calibrated(scene.mtl, tmp_path, bands="3", format=Format.VRT)
    assert_close(read(layer), [np.nan, 0, np.nan, 0.487195], atol=1e-6)


@pytest.mark.parametrize(
    ("option", "word"),
    [
        ({"per_pixel_sun": True}, "sun"),
        ({"masks": (Mask.SATURATED,)}, "masks"),
        ({"int16": True}, "Int16"),
    ],
)
def test_what_a_vrt_cannot_express_is_refused(scene, tmp_path, option, word):
    with pytest.raises(RadiometryError, match=f"VRT cannot express .*{word}"):
        calibrated(scene.mtl, tmp_path, format=Format.VRT, **option)


@pytest.mark.parametrize("radiance", [False, True])
@pytest.mark.parametrize("format", [Format.GEOTIFF, Format.COG])
@pytest.mark.slow
def test_int16_is_within_half_a_step(fields, tmp_path, radiance, format):
    floats = calibrated(fields.mtl, tmp_path / "floats", radiance=radiance)
    scaled = calibrated(fields.mtl, tmp_path, radiance=radiance, int16=True, format=format)
    for layer, exact in zip(scaled, floats):
        (band,) = info(layer)["bands"]
        stored = np.where(read(layer) == band["noDataValue"], np.nan, read(layer))
        assert band["type"] == "Int16" and band["scale"] <= 0.01
        assert_close(
            stored * band["scale"] + band["offset"], read(exact), atol=0.51 * band["scale"]
        )


def test_int16_never_wraps(tmp_path, log):
    dusk = synthetic.Scene(tmp_path, SUN_ELEVATION=3)
    options = Options(bands="4", int16=True)
    (layer,) = calibrate_scene(dusk.mtl, tmp_path, options, feedback=log.feedback).layers
    assert read(layer)[0, [0, 1, 4, 5]].tolist() == [-32768, 0, 32767, 32767]
    assert log.warned("Int16, and stop at its end: 2 pixels")


@pytest.mark.parametrize("extension", ["vrt", "tif"])
@pytest.mark.parametrize("format", [Format.GEOTIFF, Format.COG, Format.VRT])
@pytest.mark.slow
def test_stack(fields, tmp_path, extension, format):
    stack = tmp_path / "out" / f"stack.{extension}"
    result = calibrate_scene(fields.mtl, stack.parent, Options(format=format), stack=stack)
    expected = [read(layer) for layer in result.layers[:4]]
    moved = Path(shutil.move(stack.parent, tmp_path / "moved")) / stack.name
    assert_close(read(moved), expected)
    assert result.stack.true_colour == (3, 2, 1)
    assert [tags(moved, band)["BAND"] for band in (1, 2, 3, 4)] == ["1", "2", "3", "4"]


@pytest.mark.parametrize("format", [Format.GEOTIFF, Format.VRT])
def test_report(scene, tmp_path, format):
    report = tmp_path / "report.html"
    calibrate_scene(scene.mtl, tmp_path / "out", Options(format=format), report=report)
    page = report.read_text("utf-8")
    # Valid, fill, saturated, masked and clamped.
    assert "<td>B3 red</td><td>5</td><td>1</td><td>1</td><td>0</td><td>2</td>" in page
    assert "Gain</td><td>0.621654 W/(m² sr µm) per DN</td><td><small>RADIANCE_MULT_BAND_3" in page
    assert page.count("<svg") == 5 and "True colour" in page and "http" not in page
    (tmp_path / "look.png").write_bytes(base64.b64decode(re.search('base64,([^"]+)', page)[1]))
    assert gdal.Open(str(tmp_path / "look.png")).ReadAsArray()[3].tolist() == [[0] + [255] * 5]


def test_progress_rises_to_the_end(fields, tmp_path, log):
    calibrate_scene(fields.mtl, tmp_path, stack=tmp_path / "s.tif", feedback=log.feedback)
    assert log.progress == sorted(log.progress) and log.progress[-1] == 1
