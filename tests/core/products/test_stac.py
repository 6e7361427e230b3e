"""STAC items. Expected values are the stored number × scale + offset, worked out by hand."""

import json
import random
import shutil

import numpy as np
import pytest

import radiometry
from radiometry import Mask, Options, RadiometryError, calibrate_scene, read_scene
from support import DATA, fuzzing, items, rasters
from support.items import by_band, made_up, red, row, save
from support.rasters import assert_close, read, tags
from support.real import copies, needs_data, scene_file

NAN = np.nan
UNCLAMPED = Options(clamp=False)
RED_1_1 = {"name": "red", "eo:common_name": "red", "eo:center_wavelength": 0.66}
FACTORS_1_1 = {"raster:scale": 2e-4, "raster:offset": -0.1, "nodata": -1}


@pytest.fixture
def calibrated(tmp_path):
    def call(product, options=UNCLAMPED, **stated):
        return calibrate_scene(product, tmp_path / "out", options, **stated)

    return call


@needs_data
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


@needs_data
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


@pytest.mark.parametrize(
    ("version", "asset", "properties"),
    [
        ("1.0.0", red(scale=2e-4, offset=-0.1, nodata=-1), {}),
        ("1.1.0", {"bands": [{**RED_1_1, **FACTORS_1_1}]}, {}),
        ("1.1.0", {"bands": [RED_1_1], **FACTORS_1_1}, {}),
        ("1.1.0", {"eo:common_name": "red"}, FACTORS_1_1),
        ("1.1.0", {"bands": [{"name": "red"}]}, {"bands": [{**RED_1_1, **FACTORS_1_1}]}),
        ("1.1.0", {"bands": [{**RED_1_1, **FACTORS_1_1}], "raster:scale": 7}, {}),
        (
            "0.9.0",
            {"eo:bands": [1], "raster:bands": [{"scale": 2e-4, "offset": -0.1, "nodata": -1}]},
            {"eo:bands": [{"name": "blue"}, {"name": "red"}]},
        ),
    ],
)
def test_each_place_for_a_bands_fields(tmp_path, calibrated, version, asset, properties):
    asset = {"href": "r.tif", **items.REFLECTANCE, **asset}
    row(tmp_path / "r.tif", [-1, 0, -50, 2000], "i2")
    path = save(made_up({"image": asset}, version, **properties), tmp_path)
    for options in (UNCLAMPED, Options(bands="red", clamp=False, format=radiometry.Format.VRT)):
        result = calibrated(path, options)
        assert_close(read(result.layers[0]), [NAN, -0.1, -0.11, 0.3], atol=1e-7)


@pytest.mark.parametrize(
    ("about", "raster", "level", "quantity", "expected"),
    [
        ({"roles": ["reflectance"]}, {"scale": 1e-4}, "L1C", "toa_reflectance", 0.2),
        ({"roles": ["reflectance"]}, {"scale": 1e-4}, "L2", "surface_reflectance", 0.2),
        ({"title": "TOA reflectance"}, {"scale": 0.01, "unit": "%"}, "L2", "toa_reflectance", 0.2),
        ({}, {"scale": 0.01, "unit": "celsius"}, "L1", "brightness_temperature", 293.15),
        ({}, {"scale": 0.1, "offset": 100, "unit": "K"}, "L2", "surface_temperature", 300),
    ],
)
def test_what_the_numbers_are(tmp_path, calibrated, about, raster, level, quantity, expected):
    row(tmp_path / "r.tif", [2000])
    item = made_up({"red": red(about=about, **raster)}, **{"processing:level": level})
    (layer,) = calibrated(save(item, tmp_path)).layers
    assert tags(layer)["QUANTITY"] == quantity
    assert_close(read(layer), expected, rtol=1e-6)


def test_reflectance_of_no_stated_level_says_what_it_is_taken_for(tmp_path, calibrated):
    row(tmp_path / "r.tif", [0.25, NAN], "f4")
    asset = red(about={"roles": ["reflectance"]}, data_type="float32", nodata="nan")
    result = calibrated(save(made_up({"red": asset}), tmp_path))
    assert_close(read(result.layers[0]), [0.25, NAN])
    assert "labelled as those of the surface" in result.warnings[0]


@pytest.mark.parametrize("declared", [{}, {"Scale": [0.0621654], "Offset": [-0.562]}])
def test_radiance_takes_the_items_sun(tmp_path, calibrated, out, declared):
    """The manual's worked example, in another unit."""
    band = row(tmp_path / "r.tif", [0, 100], **declared)
    asset = red(about={}, scale=0.0621654, offset=-0.562, unit="uW/(cm2 sr nm)")
    asset["eo:bands"][0]["solar_illumination"] = 1533
    if declared:
        asset["raster:bands"][0]["unit"] = "W/(m2 sr um)"
    tenth = 0.1 if declared else 1
    path = save(made_up({"red": asset}, **{"view:sun_elevation": 40.33496985}), tmp_path)
    assert_close(read(calibrated(path).layers[0]), [NAN, 0.180172 * tenth], atol=1e-6)
    radiometry.dn_to_radiance(band, out)
    assert_close(read(out), [NAN, 56.5454 * tenth], rtol=1e-6)


def test_one_file_of_several_bands_with_a_mask_of_classes(tmp_path, calibrated):
    spectral = [{"common_name": name} for name in ("nir", "red")]
    image = {"href": "i.tif", "eo:bands": spectral, **items.REFLECTANCE}
    image["raster:bands"] = [{"scale": 2e-4}, {"scale": 1e-4}]
    classes = [{"value": 1, "name": "clear"}, {"value": 4, "name": "cloud"}]
    assets = {"image": image, "qa": {"href": "q.tif", "classification:classes": classes}}
    rasters.write(tmp_path / "i.tif", np.full((2, 1, 2), 2000, "u2"), transform=None)
    row(tmp_path / "q.tif", [1, 4], "u1")
    bands = by_band(calibrated(save(made_up(assets), tmp_path), Options(masks=(Mask.CLOUD,))))
    assert_close([bands["nir"], bands["red"]], [[0.4, NAN], [0.2, NAN]], atol=1e-7)


@needs_data
def test_bit_fields_serve_a_catalogue_that_is_not_known(tmp_path, calibrated):
    item = {**items.real("LC08*047027*"), "id": "unknown"}
    row(tmp_path / "red.tif", [9000] * 4)
    row(tmp_path / "qa_pixel.tif", [0b1000000, 0b1000, 0b10, 0b10000])
    result = calibrated(save(item, tmp_path), Options(masks=(Mask.CLOUD,)))
    assert_close(read(result.layers[0]), [0.0475, NAN, NAN, 0.0475], atol=1e-7)


@pytest.mark.parametrize(
    ("asset", "cause"),
    [
        (red(), "does not say what its numbers are"),
        (red(scale=1, offset=0, data_type="uint16"), "does not say what its numbers are"),
        (red(about={"roles": ["data"]}, scale=1e-4), "does not say what its numbers are"),
        ({"href": "r.tif"}, "does not say what its numbers are"),
        (red(scale=0), "its scale is 0"),
        (red(scale=0.01, unit="W⋅sr−1⋅m−3"), "cannot be converted"),
    ],
)
def test_an_item_that_does_not_say_is_not_guessed_at(tmp_path, calibrated, out, asset, cause):
    band = row(tmp_path / "r.tif", [2000])
    save(made_up({"image": asset}), tmp_path)
    for picked in (tmp_path, band):
        with pytest.raises(RadiometryError, match=f"{cause}.*Apply scale factors"):
            calibrated(picked)
    radiometry.apply_scale_factors(band, out, preset=radiometry.Preset.SURFACE_TIMES_10000)
    assert_close(read(out), 0.2, atol=1e-7)


def test_other_json_is_passed_over(tmp_path, calibrated):
    item = made_up({"red": red(scale=1e-4)})
    folder = save(item, tmp_path / "in").parent
    row(folder / "r.tif", [2000])
    others = {
        "tileInfo.json": '{"path": "tiles/29"}',
        "list.json": "[1, 2]",
        "broken.json": '{"a": ',
        "empty.json": "",
        "field.geojson": '{"type": "Feature", "id": "a", "properties": {}}',
        "collection.json": '{"type": "Collection", "stac_version": "1.0.0", "id": "c"}',
        "search.json": json.dumps({"type": "FeatureCollection", "features": [item, item]}),
        "radar.json": json.dumps(
            made_up({"vv": {"href": "vv.tif"}}, **{"sar:instrument_mode": "IW"})
        ),
    }
    for name, text in others.items():
        (folder / name).write_text(text)
    assert_close(read(calibrated(folder).layers[0]), 0.2, atol=1e-7)
    batch = radiometry.calibrate_batch(folder, tmp_path / "batch")
    assert (batch.done, batch.failed) == (1, 0)
    with pytest.raises(RadiometryError, match="2 items in it. Save one item"):
        read_scene(folder / "search.json")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_search_result_of_one_item_as_a_shell_saves_it(tmp_path, encoding):
    found = {"type": "FeatureCollection", "features": [made_up({"red": red(scale=1e-4)})]}
    (tmp_path / "search.geojson").write_text(json.dumps(found), encoding)
    assert read_scene(tmp_path).id == "scene-1"


def test_bands_in_a_folder_below_the_item_and_in_an_archive(tmp_path, calibrated):
    row(tmp_path / "in" / "scene-1" / "r 1.tif", [2000])
    save(
        made_up({"red": red("https://example.invalid/a/scene-1/r%201.tif", scale=1e-4)}),
        tmp_path / "in",
    )
    for picked in (tmp_path / "in", shutil.make_archive(tmp_path / "a", "zip", tmp_path / "in")):
        assert_close(read(calibrated(picked).layers[0]), 0.2, atol=1e-7)


def test_assets_whose_files_have_one_name_are_told_by_their_keys(tmp_path, calibrated):
    nir = {**red("b/data.tif", scale=1e-4), "eo:bands": [{"common_name": "nir"}]}
    path = save(made_up({"red": red("a/data.tif", scale=1e-4), "nir": nir}), tmp_path)
    row(tmp_path / "data.tif", [1000])
    row(tmp_path / "nir.tif", [4000])
    assert by_band(calibrated(path)) == {"nir": pytest.approx([0.4])}


def test_two_items_cannot_share_a_file(tmp_path, calibrated):
    row(tmp_path / "r.tif", [2000])
    first, _ = (
        save(made_up({"red": red(scale=1e-4, offset=offset)}, item_id=name), tmp_path)
        for name, offset in (("june", 0), ("july", -0.1))
    )
    with pytest.raises(RadiometryError, match="from june or from july.* METADATA"):
        calibrated(first)
    assert_close(read(calibrated(first, metadata=first).layers[0]), 0.2, atol=1e-7)


@needs_data
def test_a_bare_name_does_not_tie_a_raster_to_an_item(tmp_path, calibrated):
    item = save(items.real("S2A_29RKH*"), tmp_path / "in")
    elsewhere = row(tmp_path / "other" / "B04.tif", [2000])
    assert "No name or tag ties B04.tif" in calibrated(elsewhere, metadata=item).warnings[0]
    rasters.write(tmp_path / "in" / "B04.tif", np.uint16([[2000]]))
    assert "lies outside the footprint" in calibrated(item).warnings[0]


@needs_data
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


@needs_data
def test_an_item_of_level_2_is_not_joined_to_level_1(tmp_path):
    mtl = scene_file("L8_C2L1_089074_2022", "MTL.txt")
    text = json.dumps(items.real("LC08*047027*")).replace("047027_20201204", "089074_20220506")
    shutil.copy(mtl, tmp_path)
    assert read_scene(save(json.loads(text), tmp_path)).level == "L2SP"
    assert read_scene(tmp_path / mtl.name).bands[3].scale is None


@needs_data
def test_the_two_items_of_one_usgs_product(tmp_path, calibrated):
    item = items.real("LC08*SR_stac")
    thermal = {"ST_B10.TIF": {"href": f"{item['id']}_ST_B10.TIF"}}
    save(item, tmp_path, f"{item['id']}_SR_stac.json")
    save({**item, "assets": thermal}, tmp_path, f"{item['id']}_ST_stac.json")
    row(tmp_path / f"{item['id']}_SR_B4.TIF", [9000])
    row(tmp_path / f"{item['id']}_ST_B10.TIF", [44947])
    assert_close(list(by_band(calibrated(tmp_path)).values()), [0.0475, 302.62974], rtol=1e-6)


@needs_data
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


@needs_data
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


@needs_data
def test_values_of_the_wrong_kind_are_read_or_refused(tmp_path):
    chance = random.Random(0)
    for path in sorted((DATA / "stac").glob("*/*.json")) * 30:
        damaged = fuzzing.damage_json(path.read_bytes(), chance)
        assert fuzzing.fault_in(damaged, tmp_path / "item.json") is None


@needs_data
def test_the_name_b1_only_counts_the_layers_of_a_file(tmp_path, calibrated):
    item = items.real("LC08*047027*")
    for key, stored in (("red", 9000), ("nir08", 20000)):
        item["assets"][key]["eo:bands"] = [{"name": "b1", "description": "gray"}]
        row(tmp_path / f"{key}.tif", [stored])
    bands = by_band(calibrated(save(item, tmp_path)))
    assert bands == {"4": pytest.approx([0.0475]), "5": pytest.approx([0.35])}


def test_bands_that_share_a_name_are_all_kept(tmp_path, calibrated):
    assets = {
        "raw": red("raw.tif", about={}),
        "toa": red("toa.tif", {"title": "TOA reflectance"}, scale=1e-4),
        "boa": red("boa.tif", scale=2e-4),
    }
    for key in assets:
        row(tmp_path / f"{key}.tif", [1000])
    result = calibrated(save(made_up(assets), tmp_path))
    values = {tags(layer)["QUANTITY"]: read(layer)[0, 0] for layer in result.layers}
    assert values == pytest.approx({"toa_reflectance": 0.1, "surface_reflectance": 0.2})
    assert "band raw: the item does not say" in result.warnings[0]


def test_an_assets_own_sun_outranks_the_items(tmp_path):
    asset = {**red(scale=1e-4), "view:sun_elevation": 60, "datetime": "2002-09-25T00:00:00Z"}
    scene = read_scene(save(made_up({"red": asset}, **{"view:sun_elevation": 30}), tmp_path))
    assert (scene.sun_elevation.value, scene.date) == (60, "2002-09-25")


@pytest.mark.parametrize(
    ("raster", "stored", "expected"),
    [
        ({"scale": 1e-4, "nodata": 0, "data_type": "int16"}, [0, -50], [NAN, -0.005]),
        ({"scale": 1e-4}, [-28672, -50], [NAN, -0.005]),
        ({"scale": 0.1, "unit": "Cel"}, [0, -50], [273.15, 268.15]),
        ({"scale": 0.02, "unit": "Kelvin", "nodata": 0}, [0, 15000], [NAN, 300]),
    ],
)
def test_fill_in_a_raster_with_no_spectral_band(tmp_path, calibrated, raster, stored, expected):
    row(tmp_path / "a.tif", stored, "i2")
    asset = {"href": "a.tif", "bands": [{**raster, "roles": ["reflectance"]}]}
    result = calibrated(save(made_up({"day": asset}, "1.1.0"), tmp_path))
    assert_close(read(result.layers[0]), expected, rtol=1e-6)


def test_masks_from_several_rasters_of_several_kinds(tmp_path, calibrated):
    state = [{"value": 0, "name": "clear"}, {"value": 1, "name": "cloudy"}]
    assets = {
        "red": red(scale=1e-4),
        "state": {
            "href": "state.tif",
            "classification:bitfields": [{"offset": 2, "length": 2, "classes": state}],
        },
        "layers": {
            "href": "layers.tif",
            "roles": ["snow-ice"],
            "eo:bands": [{"name": "clear"}, {"name": "snow"}],
        },
    }
    row(tmp_path / "r.tif", [2000] * 3)
    row(tmp_path / "state.tif", [0b0100, 0b1100, 0])
    rasters.write(tmp_path / "layers.tif", np.uint8([[[0, 1, 0]], [[0, 0, 1]]]), transform=None)
    result = calibrated(save(made_up(assets), tmp_path), Options(masks=(Mask.CLOUD, Mask.SNOW)))
    assert_close(read(result.layers[0]), [NAN, 0.2, NAN], atol=1e-7)


@needs_data
def test_saturation_with_only_a_landsat_item(tmp_path, calibrated):
    row(tmp_path / "red.tif", [9000] * 3)
    row(tmp_path / "qa_radsat.tif", [0, 0b1000, 0b100])
    result = calibrated(
        save(items.real("LC08*047027*"), tmp_path), Options(masks=(Mask.SATURATED,))
    )
    assert_close(read(result.layers[0]), [0.0475, NAN, 0.0475], atol=1e-7)


@needs_data
def test_a_band_that_the_item_does_not_describe(tmp_path, calibrated, out):
    item = items.real("LC08*SR_stac")
    save(item, tmp_path)
    thermal = row(tmp_path / f"{item['id']}_ST_B10.TIF", [44947])
    with pytest.raises(RadiometryError, match="describes no such band.* Apply scale factors"):
        calibrated(thermal)
    assert_close(read(radiometry.apply_scale_factors(thermal, out).path), 302.62974, rtol=1e-6)
