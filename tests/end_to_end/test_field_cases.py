"""Scenes as users have reported reworking them, from the command line."""

import csv
import shutil

import numpy as np
import pytest
from osgeo import gdal

from support import SCENES, rasters
from support.rasters import assert_close, read, tags
from support.real import copies, needs_data, printed, scene_file

pytestmark = needs_data
TM = "L5_TM_pre_224063_1988"
LEVEL_2 = "L8_C2L2_008059_2019"
ESUN = {"3": 1536, "4": 1031}  # Chander et al. 2009
DISTANCE = 1.01281  # the same, on day 227


def radiance(band):
    mtl, dn = scene_file(TM, "MTL.txt"), read(scene_file(TM, f"_B{band}.TIF")).astype(float)
    low, high = (printed(mtl, f"RADIANCE_{end}_BAND_{band}") for end in ("MINIMUM", "MAXIMUM"))
    return np.where(dn, low + (high - low) * (dn - 1) / 254, np.nan)


def reflectance(values, band):
    sun = np.sin(np.radians(printed(scene_file(TM, "MTL.txt"), "SUN_ELEVATION")))
    return np.maximum(np.pi * values * DISTANCE**2 / (ESUN[band] * sun), 0)


def assert_is_band(path, band, window=np.s_[:]):
    assert_close(read(path), reflectance(radiance(band), band)[window], atol=5e-5)


@pytest.fixture
def refusal(command_line, out):
    def call(algorithm, **parameters):
        message = command_line.refusal(algorithm, OUTPUT=out, **parameters)
        assert not out.exists()
        return message

    return call


@pytest.fixture
def layers(command_line, tmp_path):
    def call(product, **parameters):
        results = command_line.run(
            "calibratescene", INPUT=product, OUTPUT=tmp_path / "results", **parameters
        )
        return results["LAYERS"]

    return call


def constant(path, *values, **setters):
    pixels = [np.full((4, 4), value) for value in values]
    return rasters.write(path, pixels, transform=None, **setters)


@pytest.mark.parametrize(
    ("name", "is_asked"),
    [("Red_River_clip", 1), ("Blue_Nile", 1), ("near_infra_red", 0), ("Red_Sea_banda4", 0)],
)
def test_colour_in_name(command_line, refusal, tmp_path, out, name, is_asked):
    _, band = copies(TM, tmp_path, "MTL.txt", "_B4.TIF")
    renamed = band.rename(tmp_path / f"{name}.tif")
    if is_asked:
        assert "Set “Sensor band” (BAND) to one of" in refusal("dntoradiance", INPUT=renamed)
    command_line.run("dntoradiance", INPUT=renamed, OUTPUT=out, **({"BAND": 4} if is_asked else {}))
    assert_close(read(out), radiance("4"), atol=5e-3)
    assert np.nanmedian(read(out)) == pytest.approx(61.562, abs=2e-3)


def test_numbered_from_zero(refusal, layers, tmp_path):
    mtl, *bands = copies(TM, tmp_path, "MTL.txt", *(f"_B{band}.TIF" for band in "123457"))
    files = [band.rename(tmp_path / f"split_band_{place}.tif") for place, band in enumerate(bands)]
    for picked in (mtl, files[2]):
        assert "has no band 0" in refusal("calibratescene", INPUT=picked)
        results = layers(picked, LAYER_BANDS="1,2,3,4,5,7")
        assert [tags(layer)["BAND"] for layer in results] == list("123457")
        assert_is_band(results[2], "3")


@pytest.mark.parametrize("kind", ["vrt", "tif"])
def test_two_dates(refusal, tmp_path, kind):
    _, band = copies(TM, tmp_path, "MTL.txt", "_B4.TIF")
    left, step, _, top, _, _ = rasters.info(band)["geoTransform"]
    # A GeoTIFF keeps no trace of its parts, so its second one is the next scene to the south.
    corner = (left + 287 * step, top) if kind == "vrt" else (left, top - 300_000)
    later = rasters.write(
        tmp_path / "other" / "LT52240641988291CUB02_B4.TIF",
        read(band),
        transform=(corner[0], step, 0, corner[1], 0, -step * (1 if kind == "vrt" else 15)),
        epsg=32622,
    )
    mosaic = tmp_path / f"mosaic_B4.{kind}"
    if kind == "vrt":
        gdal.BuildVRT(str(mosaic), [str(band), str(later)]).FlushCache()
    else:
        gdal.Warp(str(mosaic), [str(band), str(later)], xRes=300, yRes=300)
    for algorithm in ("calibratescene", "dntoradiance"):
        assert "Calibrate each scene first, then merge" in refusal(algorithm, INPUT=mosaic)


def test_gdal_sidecar(command_line, layers, tmp_path):
    _, band = copies(TM, tmp_path / "in", "MTL.txt", "_B4.TIF")
    gdal.Translate(str(band.with_name("copy_B4.tif")), str(band))
    assert band.with_name("copy_B4.IMD").exists()
    for picked in (band.parent, band.with_name("copy_B4.tif")):
        assert_is_band(*layers(picked), "4")
    batch = command_line.run("calibratebatch", INPUT=band.parent, OUTPUT=tmp_path / "batch")
    with open(batch["SUMMARY"], encoding="utf-8-sig") as summary:
        assert [row["status"] for row in csv.DictReader(summary)] == ["done"]


def test_radiance_unit(command_line, tmp_path, out):
    copies(TM, tmp_path, "MTL.txt")
    source = constant(tmp_path / "radiance_B4.tif", np.float32(6.5), UnitType=["uW/(cm2 sr nm)"])
    command_line.run("radiancetoreflectance", INPUT=source, OUTPUT=out)
    assert read(out)[0, 0] == pytest.approx(reflectance(65, "4"), rel=1e-5)
    assert read(out)[0, 0] == pytest.approx(0.266, abs=5e-4)


def test_level_2_stack(command_line, refusal, layers, tmp_path, out):
    copies(LEVEL_2, tmp_path, "MTL.txt")
    stored = np.uint16([9000, 10000, 11000, 20000, 15000, 12000])
    stack, expected = constant(tmp_path / "merged.tif", *stored), stored * 2.75e-5 - 0.2
    assert "Set “Bands of the layers” (LAYER_BANDS, advanced)" in refusal(
        "calibratescene", INPUT=stack
    )
    assert "Apply scale factors" in refusal("dntoradiance", INPUT=stack)
    results = layers(stack, LAYER_BANDS="2,3,4,5,6,7")
    assert_close([read(layer)[0, 0] for layer in results], expected, atol=1e-7)
    command_line.run("applyscalefactors", INPUT=stack, BAND="2-7", OUTPUT=out)
    assert_close(read(out)[:, 0, 0], expected, atol=1e-7)


def test_no_metadata(command_line, refusal, tmp_path):
    export = constant(
        tmp_path / "export.tif", *np.uint16([9000, 20000]), Description=["SR_B4", "SR_B5"]
    )
    pair = {"RED_BAND": 1, "NIR_BAND": 2}
    assert "Apply scale factors" in refusal("ndvi", RED=export, NIR=export, **pair)
    assert "Apply scale factors" in refusal("calibratescene", INPUT=export)
    scaled, index = tmp_path / "scaled.tif", tmp_path / "ndvi.tif"
    command_line.run("applyscalefactors", INPUT=export, OUTPUT=scaled)
    assert_close(read(scaled)[:, 0, 0], [0.0475, 0.35], atol=1e-7)
    command_line.run("ndvi", RED=scaled, NIR=scaled, OUTPUT=index, **pair)
    assert read(index)[0, 0] == pytest.approx(0.761, abs=1e-4)


@pytest.mark.parametrize(
    ("extension", "driver"), [("dat", "ENVI"), ("bil", "EHdr"), ("sdat", "SAGA"), ("vrt", "VRT")]
)
def test_converted_bands(layers, tmp_path, extension, driver):
    (mtl,) = copies(TM, tmp_path / "in", "MTL.txt")
    band = scene_file(TM, "_B4.TIF")
    gdal.Translate(str(mtl.with_name(f"{band.stem}.{extension}")), str(band), format=driver)
    assert_is_band(*layers(mtl), "4")


def test_clips_elsewhere(refusal, layers, tmp_path):
    mtl, *bands = copies(TM, tmp_path / "download", "MTL.txt", "_B3.TIF", "_B4.TIF")
    (work := tmp_path / "work").mkdir()
    for band in bands:
        gdal.Translate(str(work / f"clip_{band.stem[-2:]}.tif"), str(band), srcWin=(0, 0, 20, 20))
    assert "as “Metadata file” (METADATA, advanced)" in refusal(
        "calibratescene", INPUT=work / "clip_B4.tif"
    )
    for picked in (work / "clip_B4.tif", work):
        red, nir = layers(picked, METADATA=mtl)
        for layer, band in ((red, "3"), (nir, "4")):
            assert_is_band(layer, band, np.s_[:20, :20])


def test_browser_renamed(layers, tmp_path):
    bundle = next((SCENES / "bundles").glob("LC08*.tar.gz"))
    renamed = shutil.copyfile(bundle, tmp_path / bundle.name.replace(".gz", " (1).gz"))
    shutil.unpack_archive(bundle, tmp_path / "unpacked")
    mtl, band = (next(tmp_path.glob(f"unpacked/**/*{end}")) for end in ("MTL.txt", "_B4.TIF"))
    sun = np.sin(np.radians(printed(mtl, "SUN_ELEVATION")))
    expected = np.where(read(band), (2e-5 * read(band) - 0.1) / sun, np.nan)
    assert_close(read(*layers(renamed, BANDS=4)), expected, atol=1e-4)
