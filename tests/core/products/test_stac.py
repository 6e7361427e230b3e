"""Made-up STAC items. Expected values are the stored number × scale + offset, by hand."""

import json
import shutil

import numpy as np
import pytest

import radiometry
from radiometry import Mask, Options, RadiometryError, read_scene
from support import items, rasters
from support.items import by_band, made_up, red, row, save
from support.rasters import assert_close, read, tags

NAN = np.nan
RED_1_1 = {"name": "red", "eo:common_name": "red", "eo:center_wavelength": 0.66}
FACTORS_1_1 = {"raster:scale": 2e-4, "raster:offset": -0.1, "nodata": -1}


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
    for options in (
        Options(clamp=False),
        Options(bands="red", clamp=False, format=radiometry.Format.VRT),
    ):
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
    with pytest.raises(RadiometryError, match="from june or from july.* `METADATA`"):
        calibrated(first)
    assert_close(read(calibrated(first, metadata=first).layers[0]), 0.2, atol=1e-7)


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
