"""The dialogs that go down to the surface, in QGIS Desktop."""

import numpy as np
import pytest

import radiometry
from support import hdf, panels, rasters, synthetic
from support.rasters import tags

ROWS, COLUMNS = np.mgrid[:400, :400]


@pytest.fixture
def toa(tmp_path):
    scene = synthetic.Scene(tmp_path / "scene", synthetic.landscape, SUN_AZIMUTH=150)
    return radiometry.calibrate_scene(scene.mtl, tmp_path / "toa", stack=True)


def shown_and_run(desktop, algorithm, **parameters):
    """The pane's text, and the result's layer."""
    desktop.open(algorithm, **parameters)
    text = desktop.preview()["text"]
    outcome = desktop.run()
    assert outcome["ok"], outcome["log"]
    path = outcome["results"]["OUTPUT"]
    return text, next((layer for layer in desktop.layers() if layer["source"] == path), None)


def test_the_pane_says_what_surface_reflectance_will_assume(desktop, toa):
    text, layer = shown_and_run(desktop, "surfacereflectance", INPUT=toa.stack.path)
    stored = tags(layer["source"])
    for key in ("ELEVATION", "WATER_VAPOUR", "OZONE", "AEROSOL", "RESPONSE_CENTRE"):
        assert stored[f"{key}_ORIGIN"] in text
    assert "estimated from the image during the run" in text
    assert "estimated from a global table" in text
    assert layer["name"].startswith("2002-09-24 Surface reflectance")


def test_with_a_typed_depth_the_scenes_pane_has_the_terms_of_its_run(desktop, toa, tmp_path):
    typed = {"HAZE": 3, "AOD": 0.2, "ELEVATION": 300, "OUTPUT": tmp_path / "sr"}
    text, _ = shown_and_run(desktop, "calibratescene", INPUT=toa.scene.metadata, **typed)
    path = float(tags(next((tmp_path / "sr").glob("*_sr_B1.tif")))["PATH_REFLECTANCE"])
    assert f"y = (ρ − {path:.4g})" in text


def test_terrain_temperature_and_cross_calibration_show_their_formulas(desktop, toa, tmp_path):
    dem = rasters.write(tmp_path / "dem.tif", 600 + 70 * np.sin(COLUMNS / 7) * np.cos(ROWS / 9))
    stack, thermal = toa.stack.path, toa.layers[-1]
    text, _ = shown_and_run(desktop, "terraincorrection", INPUT=stack, DEM=dem)
    assert "(cos s × cos z + c) / (cos i + c)" in text and "150 degrees" in text
    text, layer = shown_and_run(desktop, "surfacetemperature", INPUT=thermal, EMISSIVITY=0.98)
    assert "is not surface temperature" in text and "(1 − 0.98)" in text
    assert "emissivity-corrected brightness temperature" in layer["name"]
    text, layer = shown_and_run(desktop, "crosscalibrate", INPUT=toa.layers[2], REFERENCE=stack)
    assert "fitted to B3 red" in text
    assert "cross-calibrated" in layer["name"]


def test_the_empirical_line_shows_which_field_each_band_takes(desktop, tmp_path):
    image, targets = panels.mosaic(tmp_path / "mosaic.tif"), panels.layer(tmp_path / "t.geojson")
    fields = ["green", "red", "nir"]
    text, layer = shown_and_run(
        desktop, "empiricalline", INPUT=image, TARGETS=targets, REFERENCE=fields
    )
    assert all(f"fitted to {field} of the targets" in text for field in fields)
    rasters.assert_close(rasters.read(layer["source"]), panels.reflectance(), 0.002)


def test_a_products_own_index_loads_once_and_on_top(desktop, tmp_path):
    pixels = np.int16(ROWS * 20), {"_FillValue": -3000, "scale_factor": 10000.0}
    layers = {f"250m 16 days {name}": pixels for name in ("red reflectance", "NDVI")}
    granule = hdf.modis(tmp_path / "MOD13Q1.A2020177.h18v04.061.2020340101010.hdf", layers)
    text, _ = shown_and_run(desktop, "calibratescene", INPUT=granule, INDICES="ndvi")
    names = [layer["name"] for layer in desktop.layers()]
    assert "MOD13Q1" in text and [name for name in names if "NDVI" in name] == names[:1]
