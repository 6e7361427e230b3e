import re
import shutil

import numpy as np
import pytest
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRasterLayer,
)

from support import grass, rasters
from support.rasters import assert_close, read, tags
from support.real import needs_data, printed, scene_file

TOA = np.float32([[np.nan, 0.06, 0.1, 0.3]])


@pytest.mark.parametrize(
    ("typed", "haze", "transmittance"),
    [
        ({}, 0.05, 1),
        ({"DARK_VALUE": 0.005}, 0, 1),
        ({"METHOD": 1, "SUN_ELEVATION": 30, "WAVELENGTH": 0.66}, 0.055, 0.5),
        ({"METHOD": 1, "SUN_ELEVATION": 30, "WAVELENGTH": 1.6}, 0.05, 1),
    ],
)
def test_haze_formulas(run, tmp_path, typed, haze, transmittance):
    result = run("darkobjectsubtraction", INPUT=rasters.write(tmp_path / "toa.tif", TOA), **typed)
    assert result["HAZE"] == pytest.approx(haze, abs=1e-8)
    assert_close(read(result["OUTPUT"]), (TOA - haze) / transmittance, atol=1e-7)


def test_haze_warnings(run, log, tmp_path):
    run("darkobjectsubtraction", INPUT=rasters.write(tmp_path / "a.tif", np.nan_to_num(TOA)))
    run("darkobjectsubtraction", INPUT=rasters.write(tmp_path / "b.tif", [TOA] * 2), DARK_VALUE=0.1)
    assert log.warned("no haze is removed") and log.warned("applies to all 2 bands")


@pytest.mark.parametrize("percentile", [0, 0.01, 5])
def test_the_dark_value_is_the_exact_percentile(run, log, tmp_path, percentile):
    values = np.random.default_rng(1).uniform(0.02, 0.5, (900, 500)).astype("f4")
    values[:300, :200] = np.nan
    source = rasters.write(tmp_path / "toa.tif", values)
    result = run("darkobjectsubtraction", INPUT=source, PERCENTILE=percentile)["OUTPUT"]
    ordered = np.sort(values[np.isfinite(values)])
    assert float(tags(result)["DARK_VALUE"]) == ordered[max(round(percentile * 3900) - 1, 0)]
    assert any("DARK_VALUE = " in note for note in log.notes)


@needs_data
def test_a_small_16_bit_clip(run, log):
    mtl = scene_file("L8_C1_195025_2013", "MTL.txt")
    (toa,) = run("calibratescene", INPUT=mtl, BANDS="2")["LAYERS"]
    (corrected,) = run("calibratescene", INPUT=mtl, BANDS="2", HAZE=1)["LAYERS"]
    assert corrected.endswith("_dos_B2.tif")
    assert_close(read(corrected), read(toa) - read(toa).min() + 0.01, atol=1e-7)
    assert log.warned("from 1,681 pixels")


@needs_data
@pytest.mark.parametrize("sun", [0, 1])
def test_haze_in_one_pass_equals_the_step(run, sun):
    scene = {"INPUT": scene_file("L8_C1_016037_2017_RT", "MTL.txt"), "BANDS": "2,6,10", "SUN": sun}
    plain = run("calibratescene", CLAMP=False, **scene)["LAYERS"]
    cost = run("calibratescene", CLAMP=False, HAZE=2, **scene)["LAYERS"]
    for toa, layer in zip(plain[:2], cost):
        stepped = run("darkobjectsubtraction", INPUT=toa, METHOD=1)["OUTPUT"]
        assert_close(read(layer), read(stepped), atol=3e-7)
    assert_close(read(cost[2]), read(plain[2]))


@needs_data
def test_never_on_surface_reflectance_or_twice(run):
    mtl = scene_file("L5_TM_C2L2_090084_1998", "MTL.txt")
    with pytest.raises(QgsProcessingException, match="needs TOA reflectance"):
        run("calibratescene", INPUT=mtl, HAZE=1)
    level_1 = scene_file("L8_C1_195025_2013", "MTL.txt")
    for scene, held in (
        ({"INPUT": mtl}, "surface"),
        ({"INPUT": level_1, "HAZE": 1}, "haze-corrected"),
    ):
        with pytest.raises(QgsProcessingException, match=f"holds {held} reflectance"):
            run("darkobjectsubtraction", INPUT=run("calibratescene", **scene)["LAYERS"][0])


@needs_data
@grass.needs_grass
@pytest.mark.parametrize(("method", "theirs"), [(0, "dos1"), (1, "dos2")])
def test_against_grass_given_its_dark_value(run, tmp_path, method, theirs):
    mtl, bands = scene_file("L8_C1_041027_2015", "MTL.txt"), ["1", "2", "3", "4", "5", "6", "7"]
    expected, printout = grass.toar(mtl, tmp_path / "grass", bands, f"method={theirs} pixel=50")
    dark_dns = map(int, re.findall(r"\.\.\. DN = (\d+)", printout))
    layers = run("calibratescene", INPUT=mtl, BANDS=",".join(bands), CLAMP=False)["LAYERS"]
    for band, layer in zip(bands, layers):
        dark = (2e-5 * next(dark_dns) - 0.1) / np.sin(np.radians(printed(mtl, "SUN_ELEVATION")))
        result = run("darkobjectsubtraction", INPUT=layer, METHOD=method, DARK_VALUE=float(dark))
        # Where the dark value is under 1%, GRASS adds light and we do not.
        added = 0.01 - dark if band in "67" else 0
        ours, bright = read(result["OUTPUT"]) + added, expected[band] > 0.01
        assert_close(ours[bright], expected[band][bright], atol=2e-5)


def test_ndvi_values_and_a_zero_sum(run, tmp_path):
    red = rasters.write(tmp_path / "a.tif", np.float32([[0.1, 0, np.nan, 0.3, -0.1]]))
    stored = np.int16([[5000, 0, 1000, 1000, -32768]])
    nir = rasters.write(tmp_path / "b.tif", stored, -32768, Scale=[1e-4])
    result = run("ndvi", RED=red, NIR=nir)["OUTPUT"]
    assert_close(read(result), [2 / 3, np.nan, np.nan, -0.5, np.nan], atol=1e-7)


def test_ndvi_finds_its_bands_in_a_stack_and_loads_with_a_ramp(run, scene, tmp_path):
    stack = run("calibratescene", INPUT=scene.mtl, STACK=tmp_path / "s.vrt")["STACK"]
    context = QgsProcessingContext()
    output = QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", QgsProject.instance())
    result = run("ndvi", context, RED=stack, NIR=stack, OUTPUT=output)["OUTPUT"]
    assert read(result)[0, 4] == pytest.approx(
        (0.273786 - 0.180172) / (0.273786 + 0.180172), abs=1e-5
    )
    layer = QgsRasterLayer(result)
    context.layersToLoadOnCompletion()[result].postProcessor().postProcessLayer(
        layer, context, None
    )
    _, red, green, _, _ = layer.renderer().shader().shade(0.8)
    assert green > 2 * red


def test_ndvi_refusals(run, scene, tmp_path):
    _, _, red, nir, _ = run("calibratescene", INPUT=scene.mtl)["LAYERS"]
    radiance = run("dntoradiance", INPUT=scene.band("4"))["OUTPUT"]
    shifted = (500030, 30, 0, 5000000, 0, -30)
    for inputs, message in (
        ((scene.band("3"), scene.band("4")), "holds DN"),
        ((shutil.copy(scene.band("3"), tmp_path / "x_SR_B3.TIF"), nir), "holds DN"),
        ((red, radiance), "holds radiance"),
        ((nir, red), "red band as .*RED.*, and pick the near-infrared band"),
        ((red, rasters.write(tmp_path / "a.tif", read(nir), transform=shifted)), "different grids"),
        ((red, rasters.write(tmp_path / "b.tif", read(nir), epsg=32634)), "different grids"),
        (
            (rasters.write(tmp_path / "c.tif", [read(red)] * 2), nir),
            "Set “Red band of a stack” .RED_BAND.",
        ),
    ):
        with pytest.raises(QgsProcessingException, match=message):
            run("ndvi", RED=inputs[0], NIR=inputs[1])


@needs_data
def test_the_ndvi_model_on_a_real_etm_scene(command_line, tmp_path, out):
    scene = "L7_ETM_C1_092084_1999"
    mtl, inputs, scaled = scene_file(scene, "MTL.txt"), {}, []
    for key, band in (("RED", 3), ("NIR", 4)):
        inputs[key] = shutil.copy(scene_file(scene, f"_B{band}.TIF"), tmp_path)
        dn = np.where(read(inputs[key]), read(inputs[key]), np.nan).astype(float)
        line = (printed(mtl, f"REFLECTANCE_{term}_BAND_{band}") for term in ("MULT", "ADD"))
        scaled.append(np.maximum(np.polyval(list(line), dn), 0))
    command_line.run("NDVI from red and NIR DN", METADATA=mtl, **inputs, **{"ndvi:OUTPUT": out})
    with np.errstate(invalid="ignore"):
        assert_close(read(out), (scaled[1] - scaled[0]) / (scaled[1] + scaled[0]), atol=2e-4)
