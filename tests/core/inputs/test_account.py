"""The account of an input: its evidence, its warnings, and what finds a scene."""

import shutil

import numpy as np
import pytest
from osgeo import gdal

import radiometry
from radiometry import Mask, Options, Quantity, RadiometryError, Rank, account_of, calibrate_scene
from support import DATA, rasters, synthetic
from support.rasters import assert_close, read, tags
from support.real import copies, needs_data, printed, scene_file
from support.synthetic import DN, EXAMPLE
from support.system import needs_driver

SAFE = "sentinel2/S2A_MSIL1C_20220125*"


def test_each_rank_of_evidence(scene, tmp_path):
    def evidence(path, **stated):
        (layer,) = account_of(path, **stated).layers
        assert (layer.scene.id, layer.band.id) == (scene.id, "4")
        return layer.band_evidence.rank

    band = scene.band("4")
    assert evidence(shutil.copy(band, scene.folder / "x.tif"), bands="nir") is Rank.STATED
    assert evidence(radiometry.dn_to_radiance(band, tmp_path / "y.tif").path) is Rank.TAGS
    assert evidence(band) is Rank.LISTED
    assert evidence(shutil.copy(band, scene.folder / f"clip_{band.name}")) is Rank.CONVENTION
    assert (
        evidence(rasters.write(scene.folder / "z.tif", DN, Description=["B4"])) is Rank.CONVENTION
    )
    assert evidence(shutil.copy(band, scene.folder / "site_nir.tif")) is Rank.LOOSE


def test_it_writes_nothing_and_returns_its_doubts(scene, tmp_path):
    before = sorted(tmp_path.rglob("*"))
    whole = account_of(scene.folder, whole_scene=True)
    assert [layer.band.id for layer in whole.layers] == list(synthetic.LINES)
    assert {layer.quantity for layer in whole.layers} == {Quantity.DN}
    assert whole.warnings == whole.doubts == []
    (doubt,) = account_of(scene.band("4"), bands="3").doubts
    assert "`BAND` is 3, but" in doubt
    assert sorted(tmp_path.rglob("*")) == before


def test_what_is_unknown_is_no_error_until_it_is_needed(tmp_path):
    (layer,) = account_of(rasters.write(tmp_path / "x.tif", DN)).layers
    assert (layer.scene, layer.band, layer.quantity) == (None, None, Quantity.UNKNOWN)
    with pytest.raises(RadiometryError, match="No metadata was found"):
        layer.require_band()


@pytest.mark.parametrize(
    ("name", "band"),
    [("RED.TIF", "3"), ("NIR_r.TIF", "4"), ("site_nir.tif", "4"), ("Red_River_B4.tif", "4")],
)
def test_a_loose_name_needs_no_band_and_is_told(scene, tmp_path, log, name, band):
    source = shutil.copy(scene.band(band), scene.folder / name)
    radiance = radiometry.dn_to_radiance(source, tmp_path / "l.tif", feedback=log.feedback).path
    toa = radiometry.radiance_to_reflectance(radiance, tmp_path / "r.tif", feedback=log.feedback)
    result = calibrate_scene(source, tmp_path / "out", Options(clamp=False))
    assert_close([read(toa.path)[0], read(*result.layers)[0]], [EXAMPLE[band][3]] * 2, atol=1e-6)
    for warnings in (log.warnings, result.warnings):
        assert sum(f"Assumed {name} as band {band}" in text for text in warnings) == 1
        assert sum(f"No name or tag ties {name}" in text for text in warnings) == 1


def test_a_stated_band_overrules_a_loose_name(scene, out, log):
    source = shutil.copy(scene.band("4"), scene.folder / "Lake_Red.tif")
    radiometry.dn_to_radiance(source, out, band="4", feedback=log.feedback)
    assert tags(out)["GAIN"] == "0.639764" and log.warned("`BAND` is 4, but")


def test_a_virtual_stack_is_known_by_its_files_even_after_a_step(scene, tmp_path, out, log):
    stack = tmp_path / "elsewhere.vrt"
    gdal.BuildVRT(str(stack), [str(scene.band(band)) for band in "43"], separate=True).FlushCache()
    step_one = radiometry.zeros_to_nodata(stack, tmp_path / "a.tif").path
    gdal.Translate(str(tmp_path / "b.tif"), step_one, bandList=[2, 1])
    radiometry.dn_to_radiance(tmp_path / "b.tif", out, feedback=log.feedback)
    assert [tags(out, layer)["GAIN"] for layer in (1, 2)] == ["0.621654", "0.639764"]
    assert not log.warned("Assumed") and "PARTS" not in tags(out)


def test_a_mosaic_of_renamed_bands_is_known_by_the_metadata_beside_each(scene, tmp_path, out):
    other = synthetic.Scene(tmp_path / "other", scene_id="OTHER")
    parts = [str(one.band("4").rename(one.folder / "B4.tif")) for one in (scene, other)]
    gdal.BuildVRT(str(tmp_path / "m.vrt"), parts).FlushCache()
    with pytest.raises(RadiometryError, match=f"merges {scene.id} and OTHER"):
        radiometry.dn_to_radiance(tmp_path / "m.vrt", out)


def test_a_virtual_raster_that_was_not_picked_reads_only_local_rasters(scene, tmp_path):
    for band in "1234":
        scene.band(band).unlink()
    scene.band("3").with_suffix(".vrt").write_text(
        '<VRTDataset rasterXSize="6" rasterYSize="1"><VRTRasterBand dataType="Byte" band="1" '
        f'subClass="VRTRawRasterBand"><SourceFilename>{scene.mtl}</SourceFilename>'
        "</VRTRasterBand></VRTDataset>"
    )
    with pytest.raises(RadiometryError, match="reads something other than rasters"):
        calibrate_scene(scene.mtl, tmp_path / "out")


@needs_data
def test_a_sixth_file_that_is_too_cold_is_not_the_thermal_band(tmp_path):
    tm = "L5_TM_pre_224063_1988"
    mtl, *bands = copies(tm, tmp_path, "MTL.txt", *(f"_B{band}.TIF" for band in "123457"))
    for place, band in enumerate(bands, 1):
        band.rename(tmp_path / f"band_{place}.tif")
    account = account_of(mtl, whole_scene=True)
    assert [layer.band.id for layer in account.layers] == list("12345")
    assert any("band_6.tif may count files" in text for text in account.warnings)


@needs_data
def test_a_level_2_band_renamed_beside_a_level_1_mtl_is_warned_of(tmp_path, out, log):
    copies("L8_C1_195025_2013", tmp_path, "MTL.txt")
    source = rasters.write(tmp_path / "B10.tif", np.uint16([[44947]]), transform=None)
    radiometry.dn_to_radiance(source, out, feedback=log.feedback)
    assert log.warned("No name or tag ties B10.tif") and log.warned("level L1TP")


@needs_data
def test_reflectance_factors_typed_as_gain_and_bias(tmp_path, out, log):
    band, mtl = (scene_file("L8_C1_195025_2013", end) for end in ("_B4.TIF", "MTL.txt"))
    gain, bias = (printed(mtl, f"REFLECTANCE_{term}_BAND_4") for term in ("MULT", "ADD"))
    typed = {"metadata": mtl, "gain": gain, "bias": bias, "feedback": log.feedback}
    radiance = radiometry.dn_to_radiance(band, tmp_path / "l.tif", **typed).path
    radiometry.radiance_to_reflectance(radiance, out, feedback=log.feedback)
    assert log.warned("2e-05 is far from the product's") and log.warned("leave `GAIN` empty")
    assert log.warned("darker than the air alone")


@pytest.mark.parametrize(
    ("unit", "factor"),
    [
        *((unit, 1) for unit in ("W/(m2 sr um)", "mW m-2 sr-1 nm-1", "Watts/(m² * srad * μm)")),
        ("µW/(cm² sr nm)", 10),
        ("mW/cm2/sr/um", 10),
        ("W/m2/sr/nm", 1000),
        ("mW/(m2 sr um)", 1e-3),
    ],
)
def test_units_of_radiance(tmp_path, out, unit, factor):
    source = rasters.write(tmp_path / "l.tif", np.float32([[9.1 / factor]]), UnitType=[unit])
    radiometry.radiance_to_temperature(source, out, k1=666.09, k2=1282.71)
    assert read(out)[0, 0] == pytest.approx(1282.71 / np.log(666.09 / 9.1 + 1), rel=1e-6)


@needs_data
@pytest.mark.parametrize(
    "picked",
    [
        "GRANULE",
        "GRANULE/*",
        "GRANULE/*/IMG_DATA",
        pytest.param("layer", marks=needs_driver("SENTINEL2")),
    ],
)
def test_any_part_of_a_sentinel_2_product(tmp_path, picked):
    (product,) = DATA.glob(SAFE)
    if picked == "layer":
        path = gdal.Open(str(product / "MTD_MSIL1C.xml")).GetSubDatasets()[0][0]
    else:
        (path,) = product.glob(picked)
    (layer,) = calibrate_scene(path, tmp_path, Options(bands="10", clamp=False)).layers
    dn = read(next(product.glob("**/IMG_DATA/*B10.jp2")))
    assert_close(read(layer), np.where(dn, dn / 1e4 - 0.1, np.nan), atol=1e-7)


@needs_data
def test_a_clip_saved_inside_a_sentinel_2_product(tmp_path):
    product = shutil.copytree(
        next(DATA.glob(SAFE)), tmp_path / "x.SAFE", copy_function=shutil.copyfile
    )
    (image,) = product.glob("**/IMG_DATA/*B01.jp2")
    image.parent.chmod(0o755)
    clip = image.with_name("farm_B01.tif")
    gdal.Translate(str(clip), str(image), srcWin=(1500, 900, 30, 30))
    (layer,) = calibrate_scene(clip, tmp_path / "out").layers
    assert_close(read(layer), read(clip) / 1e4 - 0.1, atol=1e-7)


@needs_data
def test_a_maxar_tile_list_and_gdals_copy_of_its_metadata(tmp_path):
    for file in DATA.glob("maxar/wv2_longmont_1k/*PAN/*.[IT][MI][DL]"):
        listing = shutil.copyfile(file, tmp_path / file.name)
    image = rasters.write(listing.with_suffix(".TIF"), np.uint16([[100]]), transform=None)
    gdal.Translate(str(tmp_path / "copy.tif"), str(image))
    assert (tmp_path / "copy.IMD").exists()
    for picked in (listing.with_suffix(".TIL"), tmp_path, tmp_path / "copy.tif"):
        options = Options(radiance=True, adjust=False)
        (layer,) = calibrate_scene(picked, tmp_path / "out", options).layers
        assert read(layer)[0, 0] == pytest.approx(100 * 5.678345e-02 / 0.2846)


@needs_data
def test_clips_elsewhere_take_the_whole_quality_band(tmp_path):
    band, quality, mtl = (
        scene_file("L8_C2L2_008059_2019", end) for end in ("SR_B4.TIF", "QA_PIXEL.TIF", "MTL.txt")
    )
    gdal.Translate(str(tmp_path / "B4.tif"), str(band), srcWin=(200, 100, 90, 80))
    options = Options(masks=(Mask.CLOUD,), clamp=False)
    (layer,) = calibrate_scene(tmp_path / "B4.tif", tmp_path / "out", options, metadata=mtl).layers
    hidden = (read(quality) & 0b1010 > 0) | (read(band) == 0)
    expected = np.where(hidden, np.nan, read(band) * 2.75e-5 - 0.2)[100:180, 200:290]
    assert np.isnan(expected).any()
    assert_close(read(layer), expected, atol=2e-7)


@pytest.mark.parametrize("step", ["zeros_to_nodata", "clamp_negatives", "destripe"])
@pytest.mark.parametrize("name", [None, "site_B4.tif"])
def test_no_output_replaces_another_band_of_the_product(scene, step, name):
    other = scene.band("4").rename(scene.folder / name) if name else scene.band("4")
    before = other.read_bytes()
    with pytest.raises(RadiometryError, match="would replace the input"):
        getattr(radiometry, step)(scene.band("3"), other)
    assert other.read_bytes() == before


def test_an_earlier_result_that_is_named_like_a_band_is_replaced(scene):
    for _again in range(2):
        result = radiometry.zeros_to_nodata(scene.band("3"), scene.folder / "nodata_B3.tif")
    assert tags(result.path)["STEPS"] == "zerostonodata"
