"""Real STAC items. Expected values are the stored number × scale + offset, by hand."""

import json
import random
import shutil

import numpy as np
import pytest

import radiometry
from radiometry import Mask, Options, RadiometryError, read_scene
from support import DATA, fuzzing, items, rasters
from support.items import by_band, row, save
from support.rasters import assert_close, read, tags
from support.real import copies, needs_data, scene_file

NAN = np.nan
pytestmark = needs_data


@pytest.mark.parametrize("by_key", [False, True])
@pytest.mark.parametrize(
    ("name", "key", "stored", "band", "quantity", "expected"),
    [
        ("S2A_29RKH*", "nir08", 3400, "8A", "surface_reflectance", 0.34),
        ("S2B_T38XNF*", "swir16", 3400, "11", "surface_reflectance", 0.24),
        ("S2A_T01LAC*", "red", 3400, "4", "toa_reflectance", 0.34),
        ("HLS.S30*", "nir_narrow", 3400, "8A", "surface_reflectance", 0.34),
        ("HLS.S30*", "cirrus", 34, "10", "toa_reflectance", 0.0034),
        ("LC08*047027*", "red", 9000, "4", "surface_reflectance", 0.0475),
        ("LC08*047027*", "lwir11", 44947, "10", "surface_temperature", 302.62974),
        ("LC08*SR_stac", "SR_B5.TIF", 20000, "5", "surface_reflectance", 0.35),
        # π (100 × 0.66024 + 2.03976) × 1.01267² / (1570 sin 28.86981221°)
        ("LM05*", "red", 100, "2", "toa_reflectance", 0.28928),
    ],
)
def test_every_real_item(tmp_path, calibrated, by_key, name, key, stored, band, quantity, expected):
    item = items.real(name)
    file = item["assets"][key]["href"].rpartition("/")[2]
    row(tmp_path / (f"{key.removesuffix('.TIF')}.tif" if by_key else file), [stored])
    result = calibrated(save(item, tmp_path))
    (layer,) = result.layers
    assert (tags(layer)["BAND"], tags(layer)["QUANTITY"]) == (band, quantity)
    assert_close(read(layer), expected, rtol=1e-4)
    assert all(warning.startswith("Skipped band") for warning in result.warnings)


def test_the_real_level_2a_folder_with_its_mask(calibrated):
    result = calibrated(items.REAL_FOLDER, Options(masks=(Mask.CLOUD, Mask.CIRRUS)))
    classes = read(items.REAL_FOLDER / "SCL.tif")
    assert [tags(layer)["BAND"] for layer in result.layers] == ["1", "4", "8", "8A", "11"]
    for layer in result.layers:
        stored = read(items.REAL_FOLDER / layer.rpartition("_")[2])
        under = ((np.arange(len(stored)) + 0.5) * len(classes) / len(stored)).astype(int)
        hidden = np.isin(classes[np.ix_(under, under)], (8, 9, 10))
        assert 0.03 < hidden.mean() < 0.05  # the item says 4.05%
        assert_close(read(layer), np.where(hidden, NAN, stored / 10000), rtol=1e-6)


def test_bit_fields_serve_a_catalogue_that_is_not_known(tmp_path, calibrated):
    item = {**items.real("LC08*047027*"), "id": "unknown"}
    row(tmp_path / "red.tif", [9000] * 4)
    row(tmp_path / "qa_pixel.tif", [0b1000000, 0b1000, 0b10, 0b10000])
    result = calibrated(save(item, tmp_path), Options(masks=(Mask.CLOUD,)))
    assert_close(read(result.layers[0]), [0.0475, NAN, NAN, 0.0475], atol=1e-7)


def test_a_bare_name_does_not_tie_a_raster_to_an_item(tmp_path, calibrated):
    item = save(items.real("S2A_29RKH*"), tmp_path / "in")
    elsewhere = row(tmp_path / "other" / "B04.tif", [2000])
    assert "No name or tag ties B04.tif" in calibrated(elsewhere, metadata=item).warnings[0]
    rasters.write(tmp_path / "in" / "B04.tif", np.uint16([[2000]]))
    assert "lies outside the footprint" in calibrated(item).warnings[0]


def test_an_item_beside_the_vendors_metadata_is_one_scene(tmp_path, calibrated):
    mtl, band = copies("L8_C2L2_008059_2019", tmp_path / "in", "MTL.txt", "SR_B4.TIF")
    radiometry.calibrate_batch(mtl.parent, tmp_path / "batch")
    item = save(items.real("LC08*SR_stac"), mtl.parent)
    for picked in (item, mtl, mtl.parent, band):
        result = calibrated(picked)
        assert result.scene.metadata.name == mtl.name
        assert tags(result.layers[0])["SCALE_ORIGIN"] == "REFLECTANCE_MULT_BAND_4"
    item.write_text(item.read_text()[:5000] + '"stac_version"')
    assert calibrated(mtl.parent).layers
    save(items.real("LC08*SR_stac"), mtl.parent)
    batch = radiometry.calibrate_batch(mtl.parent, tmp_path / "batch")
    assert (batch.done, batch.skipped, batch.failed) == (0, 1, 0)


def test_an_item_of_level_2_is_not_joined_to_level_1(tmp_path):
    mtl = scene_file("L8_C2L1_089074_2022", "MTL.txt")
    text = json.dumps(items.real("LC08*047027*")).replace("047027_20201204", "089074_20220506")
    shutil.copy(mtl, tmp_path)
    assert read_scene(save(json.loads(text), tmp_path)).level == "L2SP"
    assert read_scene(tmp_path / mtl.name).bands[3].scale is None


def test_the_two_items_of_one_usgs_product(tmp_path, calibrated):
    item = items.real("LC08*SR_stac")
    thermal = {"ST_B10.TIF": {"href": f"{item['id']}_ST_B10.TIF"}}
    save(item, tmp_path, f"{item['id']}_SR_stac.json")
    save({**item, "assets": thermal}, tmp_path, f"{item['id']}_ST_stac.json")
    row(tmp_path / f"{item['id']}_SR_B4.TIF", [9000])
    row(tmp_path / f"{item['id']}_ST_B10.TIF", [44947])
    assert_close(list(by_band(calibrated(tmp_path)).values()), [0.0475, 302.62974], rtol=1e-6)


@pytest.mark.parametrize(("baseline", "expected"), [("05.11", 0.05), ("03.01", 0.15)])
def test_an_item_that_states_only_the_baseline(tmp_path, calibrated, baseline, expected):
    """As those of Planetary Computer do."""
    item = items.real("S2B_T38XNF*")
    item["properties"]["s2:processing_baseline"] = baseline
    for asset in item["assets"].values():
        asset.pop("raster:bands", None)
        asset["roles"] = ["data"]
    row(tmp_path / "B04.tif", [1500])
    result = calibrated(save(item, tmp_path))
    assert_close(read(result.layers[0]), expected, atol=1e-7)
    assert f"assumed from baseline {baseline}" in result.warnings[0]


@pytest.mark.parametrize("ending", ["json", "xml", "tif"])
def test_real_planetscope_pixels(calibrated, ending):
    folder = DATA / "planet" / "harvey_2017"
    image = folder / "20170831_172754_101c_3B_AnalyticMS.tif"
    xml = next(folder.glob("*.xml")).read_text()
    factors = [
        float(part.partition("<")[0]) for part in xml.split("<ps:reflectanceCoefficient>")[1:]
    ]
    result = calibrated(image if ending == "tif" else next(folder.glob(f"*.{ending}")))
    expected = np.where(read(image), read(image) * np.reshape(factors, (4, 1, 1)), NAN)
    assert_close([read(layer) for layer in result.layers], expected, rtol=1e-6)


def test_values_of_the_wrong_kind_are_read_or_refused(tmp_path):
    chance = random.Random(0)
    for path in sorted((DATA / "stac").glob("*/*.json")) * 30:
        damaged = fuzzing.damage_json(path.read_bytes(), chance)
        assert fuzzing.fault_in(damaged, tmp_path / "item.json") is None


def test_the_name_b1_only_counts_the_layers_of_a_file(tmp_path, calibrated):
    item = items.real("LC08*047027*")
    for key, stored in (("red", 9000), ("nir08", 20000)):
        item["assets"][key]["eo:bands"] = [{"name": "b1", "description": "gray"}]
        row(tmp_path / f"{key}.tif", [stored])
    bands = by_band(calibrated(save(item, tmp_path)))
    assert bands == {"4": pytest.approx([0.0475]), "5": pytest.approx([0.35])}


def test_saturation_with_only_a_landsat_item(tmp_path, calibrated):
    row(tmp_path / "red.tif", [9000] * 3)
    row(tmp_path / "qa_radsat.tif", [0, 0b1000, 0b100])
    result = calibrated(
        save(items.real("LC08*047027*"), tmp_path), Options(masks=(Mask.SATURATED,))
    )
    assert_close(read(result.layers[0]), [0.0475, NAN, 0.0475], atol=1e-7)


def test_a_band_that_the_item_does_not_describe(tmp_path, calibrated, out):
    item = items.real("LC08*SR_stac")
    save(item, tmp_path)
    thermal = row(tmp_path / f"{item['id']}_ST_B10.TIF", [44947])
    with pytest.raises(RadiometryError, match="describes no such band.* Apply scale factors"):
        calibrated(thermal)
    assert_close(read(radiometry.apply_scale_factors(thermal, out).path), 302.62974, rtol=1e-6)
