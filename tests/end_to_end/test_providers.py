"""Scenes as providers deliver them, from the command line."""

import json
import re
import shutil

import numpy as np
import pytest
from osgeo import gdal

import radiometry
from radiometry import Mask, Options, RadiometryError, calibrate_scene
from support import DATA, items, rasters
from support.items import by_band, row
from support.rasters import assert_close, read, tags
from support.real import copies, needs_data

pytestmark = needs_data
DARK = [300, 450, 700, 1800] * 4  # a forest, with no offset in it


def sentinel_2(folder, **names):
    """Copies of a real product's XML files, of baseline 04.00, under a catalogue's names."""
    safe = next(DATA.glob("sentinel2/S2B_MSIL2A_20220413*"))
    files = {"product": safe / "MTD_MSIL2A.xml", "tile": next(safe.glob("GRANULE/*/MTD_TL.xml"))}
    folder.mkdir(parents=True, exist_ok=True)
    return [shutil.copyfile(files[kind], folder / name) for kind, name in names.items()]


def earth_search(folder, flag):
    assets = {
        key: items.red(f"./B04.{extension}", {"roles": ["reflectance"]}, scale=1e-4, offset=-0.1)
        for key, extension in (("red", "tif"), ("red-jp2", "jp2"))
    }
    properties = {
        "datetime": "2022-04-13T15:07:59Z",
        "platform": "sentinel-2b",
        "earthsearch:boa_offset_applied": flag,
    }
    item = items.made_up(assets, item_id="S2B_33XWJ_20220413_0_L2A", **properties)
    return items.save(item, folder)


def planet(folder, name, remark=""):
    folder.mkdir(exist_ok=True)
    xml = shutil.copy(next(DATA.glob("planet/harvey_2017/*_metadata.xml")), folder)
    stored = np.reshape([350, 600, 500, 3000], (4, 1, 1)).astype("u2")
    image = rasters.write(folder / name, stored, transform=None)
    gdal.Open(str(image), gdal.GA_Update).SetMetadataItem("TIFFTAG_IMAGEDESCRIPTION", remark)
    return xml, image


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "in"


@pytest.fixture
def as_one_scene(command_line, folder, tmp_path):
    """The first row of each band, on which Calibrate scene and a batch of one scene agree."""

    def call(**parameters):
        scene = command_line.run(
            "calibratescene", INPUT=folder, OUTPUT=tmp_path / "o", **parameters
        )
        batch = command_line.run(
            "calibratebatch", INPUT=folder, OUTPUT=tmp_path / "b", **parameters
        )
        assert (batch["DONE"], batch["FAILED"]) == (1, 0)
        for layer in scene["LAYERS"]:
            (twin,) = (tmp_path / "b").glob(f"*/{layer.rpartition('/')[2]}")
            assert_close(read(twin), read(layer))
        return {tags(layer)["BAND"]: read(layer)[0] for layer in scene["LAYERS"]}

    return call


def test_offset_removed_as_the_item_says(as_one_scene, folder, tmp_path, out):
    (tile,) = sentinel_2(folder, tile="granule_metadata.xml")
    item, band = earth_search(folder, True), row(folder / "B04.tif", [1800])
    assert_close(as_one_scene()["4"], 0.18, atol=1e-7)
    for picked in (tile, item, band):
        result = calibrate_scene(picked, tmp_path / "p", Options(bands="red"))
        assert_close(by_band(result)["4"], 0.18, atol=1e-7)
        assert not result.warnings
    assert_close(read(radiometry.apply_scale_factors(band, out).path), 0.18, atol=1e-7)
    tile.unlink()
    assert_close(by_band(calibrate_scene(folder, tmp_path / "p"))["4"], 0.18, atol=1e-7)


@pytest.mark.parametrize("name", ["B04.jp2", "red.jp2"])
def test_esas_own_file_keeps_its_offset_whatever_the_flag(folder, tmp_path, name):
    sentinel_2(folder, tile="granule_metadata.xml")
    earth_search(folder, True)
    row(folder / name, [1800])
    assert_close(by_band(calibrate_scene(folder, tmp_path / "o"))["4"], 0.08, atol=1e-7)
    stated = calibrate_scene(folder, tmp_path / "o", Options(offset_removed=True))
    assert "with the offset still in them" in " ".join(stated.warnings)


@pytest.mark.parametrize("with_xml", [False, True])
def test_the_offset_follows_the_file_that_is_read(folder, tmp_path, out, with_xml):
    if with_xml:
        sentinel_2(folder, tile="granule_metadata.xml")
    item = earth_search(folder, True)
    for start in ("in/", "in/site_", "clips/site_"):
        for ending, stored in (("B04.tif", 2000), ("B04.jp2", 3000)):
            file = row(tmp_path / f"{start}{ending}", [stored])
            result = calibrate_scene(file, tmp_path / "o", metadata=item)
            assert_close(by_band(result)["4"], 0.2, atol=1e-7)
            radiometry.apply_scale_factors(file, out, metadata=item)
            assert_close(read(out), 0.2, atol=1e-7)


def test_earth_searchs_xml_with_no_item_gets_a_warning(folder, tmp_path):
    sentinel_2(folder, tile="granule_metadata.xml", product="product_metadata.xml")
    row(folder / "B04.tif", [2000])
    runs = [
        calibrate_scene(folder, tmp_path / "o", Options(offset_removed=stated))
        for stated in (False, True)
    ]
    assert ["set `OFFSET_REMOVED`" in " ".join(run.warnings) for run in runs] == [True, False]


def test_offset_removed_as_the_user_says(as_one_scene, folder):
    sentinel_2(folder, tile="granule_metadata.xml")
    row(folder / "B04.tif", [1800])
    assert_close(as_one_scene()["4"], 0.08, atol=1e-7)
    assert_close(as_one_scene(OFFSET_REMOVED="true")["4"], 0.18, atol=1e-7)


def test_a_wrong_flag_shows_in_the_values(folder, tmp_path, out):
    item, band = earth_search(folder, False), row(folder / "B04.tif", DARK)
    with pytest.raises(RadiometryError, match="taken out of .* already.* Set `OFFSET_REMOVED`"):
        calibrate_scene(item, tmp_path / "o")
    result = calibrate_scene(item, tmp_path / "o", Options(offset_removed=True))
    assert_close(by_band(result)["4"], np.divide(DARK, 10000), atol=1e-7)
    assert not result.warnings
    with pytest.raises(RadiometryError, match="Set `OFFSET` to 0"):
        radiometry.apply_scale_factors(band, out)
    radiometry.apply_scale_factors(band, out, offset=0)
    assert_close(read(out), np.divide(DARK, 10000), atol=1e-7)


def test_water_a_little_below_zero_is_no_sign_of_that(folder, tmp_path):
    row(folder / "B04.tif", [900, 950, 990, 1020] * 4)
    result = calibrate_scene(earth_search(folder, False), tmp_path / "o", Options(clamp=False))
    assert_close(by_band(result)["4"][:4], [-0.01, -0.005, -0.001, 0.002], atol=1e-7)
    assert "Earth Search gets wrong" in result.warnings[0]


def test_the_new_option_leaves_a_released_batch_record_fresh(scene, tmp_path):
    radiometry.calibrate_batch(scene.folder, tmp_path / "o")
    (path,) = (tmp_path / "o").glob("*/radiometry.json")
    record = json.loads(path.read_text())
    del record["task"]["options"]["offset_removed"]
    path.write_text(json.dumps(record))
    assert radiometry.calibrate_batch(scene.folder, tmp_path / "o").skipped == 1


def test_two_xml(as_one_scene, folder):
    sentinel_2(folder, tile="metadata.xml", product="product_metadata.xml")
    for name, values in {"red": [1500] * 2, "nir": [4000] * 2, "SCL": [4, 9]}.items():
        row(folder / f"{name}.tif", values)
    bands = as_one_scene(MASK=1)
    assert_close([bands["4"], bands["8"]], [[0.05, np.nan], [0.3, np.nan]], atol=1e-7)


@pytest.mark.parametrize(
    ("tile", "product", "start"),
    [
        ("granule-metadata.xml", "product-metadata.xml", ""),
        ("MTD_TL.xml", "MTD_MSIL2A.xml", "T33XWJ_20220413T150759_"),
    ],
)
def test_two_xml_as_planetary_computer_names_them(folder, tmp_path, tile, product, start):
    files = sentinel_2(folder, tile=tile, product=product)
    row(folder / f"{start}B04_10m.tif", [1500, 1500])
    row(folder / f"{start}SCL_20m.tif", [4, 3])
    for picked in (folder, *files):
        result = calibrate_scene(picked, tmp_path / "o", Options(masks=(Mask.SHADOW,)))
        assert_close(by_band(result)["4"], [0.05, np.nan], atol=1e-7)
        assert result.scene.id.startswith("S2B_MSIL2A") and result.scene.sun_elevation


def test_the_xml_of_another_tile_is_another_scene(folder):
    _, product = sentinel_2(folder, tile="metadata.xml", product="product_metadata.xml")
    shutil.copyfile(next(DATA.glob("sentinel2/S2A_MSIL2A_2022*/MTD_MSIL2A.xml")), product)
    with pytest.raises(RadiometryError, match="holds 2 scenes"):
        radiometry.read_scene(folder)


def test_a_mean_sun_of_nan(folder, tmp_path):
    (tile,) = sentinel_2(folder, tile="metadata.xml")
    text, count = re.subn(
        r"(<Mean_Sun_Angle>\s*<ZENITH_ANGLE[^>]*>)[^<]*", r"\1NaN", tile.read_text()
    )
    tile.write_text(text)
    row(folder / "B04.tif", [1500])
    assert count == 1
    assert_close(by_band(calibrate_scene(folder, tmp_path / "o"))["4"], 0.05, atol=1e-7)


def test_asset_names(as_one_scene, folder):
    copies("L8_C2L2_008059_2019", folder, "MTL.txt")
    stored = dict.fromkeys(("red", "nir08", "swir16", "swir22"), 20000)
    for name, value in {**stored, "lwir11": 44947}.items():
        row(folder / f"{name}.tif", [value, value])
    row(folder / "qa_pixel.tif", [64, 8])
    bands = as_one_scene(MASK=1)
    assert list(bands) == ["4", "5", "6", "7", "10"]
    assert_close(list(bands.values()), [[0.35, np.nan]] * 4 + [[302.63, np.nan]], rtol=1e-5)


def test_planet_composite_whose_description_shows_the_correction(as_one_scene, folder):
    planet(folder, "composite.tif", '{"atmospheric_correction": {"aot_used": 0.1}}')
    assert_close(list(as_one_scene().values()), [0.035, 0.06, 0.05, 0.3], atol=1e-7)


def test_planet_composite_that_shows_nothing(folder, tmp_path, out):
    xml, image = planet(folder, "composite.tif")
    for job, picked in ((calibrate_scene, xml), (radiometry.dn_to_radiance, image)):
        with pytest.raises(
            RadiometryError, match="add _SR .* `PRESET` to surface .* add _AnalyticMS"
        ):
            job(picked, out)
    radiometry.apply_scale_factors(image, out, preset=radiometry.Preset(3))
    assert_close(read(out)[2], 0.05, atol=1e-7)
    image = image.rename(folder / "composite_SR.tif")
    for picked in (image, xml):
        assert_close(by_band(calibrate_scene(picked, tmp_path / "o"))["3"], 0.05, atol=1e-7)
    image = image.rename(folder / "composite_AnalyticMS.tif")
    assert_close(read(radiometry.dn_to_radiance(image, out).path)[2], 5.0, atol=1e-6)


@pytest.mark.parametrize("ending", ["bandmath", "SR_bandmath", "DN"])
def test_planet_rasters_that_no_factor_fits(folder, out, ending):
    xml, image = planet(folder, f"20170831_172754_101c_3B_AnalyticMS_{ending}.tif")
    for picked in (xml, image):
        with pytest.raises(RadiometryError, match="band math|uncalibrated DN"):
            calibrate_scene(picked, out.parent)


@pytest.mark.parametrize(
    ("pattern", "published"),
    [
        ("DIM_PHR1A_MS_20210820*", {"B2": 1594.06, "B1": 1830.57, "B0": 1915.01, "B3": 1060.01}),
        ("DIM_PHR1B_P_2019*", {"P": 1529.00}),
    ],
)
def test_dummy_esun(as_one_scene, folder, tmp_path, pattern, published):
    real = next((DATA / "dimap" / "pleiades").glob(pattern))
    image = re.search(r'DATA_FILE_PATH href="([^"]+)', real.read_text())[1]
    rasters.write(folder / image, np.full((len(published), 1, 1), 800, "u2"), transform=None)
    irradiance = r"(?s)(<Band_Solar_Irradiance>.*?<BAND_ID>(\w+).*?<VALUE>)[^<]*"
    (folder / real.name).write_text(
        re.sub(irradiance, lambda match: f"{match[1]}{published[match[2]]}", real.read_text())
    )
    expected = by_band(calibrate_scene(folder, tmp_path / "true"))
    (folder / real.name).write_text(re.sub(irradiance, r"\g<1>999", real.read_text()))
    bands = as_one_scene()
    assert list(bands) == list(published)
    assert_close(list(bands.values()), list(expected.values()))


@pytest.mark.parametrize(("mission", "number"), [("KOMPSAT", "3"), ("SPOT", "5")])
def test_a_dimap_file_of_another_mission(tmp_path, mission, number):
    real = next(DATA.glob("dimap/spot67/DIM_*"))
    text = real.read_text().replace("<MISSION>SPOT<", f"<MISSION>{mission}<")
    (tmp_path / real.name).write_text(
        text.replace("<MISSION_INDEX>6<", f"<MISSION_INDEX>{number}<")
    )
    with pytest.raises(RadiometryError, match=f"from '{mission} {number}'.* CSV table"):
        radiometry.read_scene(tmp_path)
