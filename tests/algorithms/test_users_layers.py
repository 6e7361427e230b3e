"""Layers and paths as people have them."""

import shutil

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException, QgsProject, QgsRasterLayer, QgsRasterRange

from support import rasters, synthetic
from support.rasters import assert_close, read
from support.synthetic import DN, EXAMPLE

RADIANCE = np.where(DN, 0.621654 * DN - 5.62, np.nan)
LESS_DN_100 = np.where(DN == 100, np.nan, RADIANCE)


def radiance_of(run, source, **parameters):
    return read(run("dntoradiance", INPUT=source, **parameters)["OUTPUT"])


@pytest.mark.parametrize(
    ("dtype", "stored", "declared"),
    [
        ("uint8", 100, 100),
        ("int16", -32768, -32768),
        ("int16", -9999, None),
        ("float32", -3.4028235e38, -3.4e38),
        ("float64", -1.7e308, -1.7e308),
        ("float32", np.nan, np.nan),
        ("float32", np.nan, None),
    ],
)
def test_nodata_spellings(run, scene, dtype, stored, declared):
    rasters.write(
        scene.band("3"), np.where(DN == 100, stored, DN.astype(float)).astype(dtype), declared
    )
    assert_close(radiance_of(run, scene.band("3")), LESS_DN_100, atol=1e-5)


def test_mask_band(run, scene):
    dataset = gdal.Open(str(scene.band("3")), gdal.GA_Update)
    dataset.CreateMaskBand(gdal.GMF_PER_DATASET)
    dataset.GetRasterBand(1).GetMaskBand().WriteArray(np.where(DN == 100, 0, 255))
    del dataset
    assert_close(radiance_of(run, scene.band("3")), LESS_DN_100, atol=1e-5)
    assert read(run("zerostonodata", INPUT=scene.band("3"))["OUTPUT"])[0, 4] == 0
    for format in (0, 3):
        layers = run("calibratescene", INPUT=scene.mtl, QUANTITY=1, FORMAT=format)["LAYERS"]
        assert_close(read(layers[2]), LESS_DN_100, atol=1e-5)


def test_a_fourth_byte_band_is_data_although_gdal_calls_it_alpha(run, scene):
    stack = rasters.write(scene.folder / "stack.tif", [DN, DN, DN, DN[:, ::-1]])
    result = radiance_of(run, stack, BAND="1,2,3,4")
    assert len(result) == 4
    assert_close(result[2], RADIANCE, atol=1e-5)


@pytest.mark.parametrize("given", ["layer", "id", "path"])
def test_user_set_nodata(run, scene, given):
    layer = QgsProject.instance().addMapLayer(QgsRasterLayer(str(scene.band("3"))))
    layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(100, 100)])
    source = {"layer": layer, "id": layer.id(), "path": scene.band("3")}[given]
    assert_close(radiance_of(run, source), LESS_DN_100, atol=1e-5)


def test_radiance_with_its_own_scale(run, scene):
    stored = np.int16([[-32768, 6000]])
    source = rasters.write(scene.folder / "red.tif", stored, -32768, Scale=[0.01], Offset=[-3.4546])
    result = run("radiancetoreflectance", INPUT=source)["OUTPUT"]
    assert_close(read(result), [np.nan, EXAMPLE["3"][3][4]], atol=1e-6)


def test_a_band_loaded_from_inside_an_archive(run, scene, tmp_path):
    archive = shutil.make_archive(tmp_path / "s", "zip", scene.folder)
    layer = QgsRasterLayer(f"/vsizip/{archive}/{scene.band('3').name}")
    assert_close(radiance_of(run, layer), RADIANCE, atol=1e-5)


def test_a_wms_layer(run):
    layer = QgsRasterLayer("type=xyz&url=file:///tiles/{z}/{x}/{y}.png", "Basemap", "wms")
    with pytest.raises(QgsProcessingException, match="Basemap is a WMS layer"):
        run("dntoradiance", INPUT=layer, GAIN=1, BIAS=0)


def test_files_of_the_wrong_kind(run, scene):
    with pytest.raises(
        QgsProcessingException, match=r"MTL\.txt is a metadata file.*use Calibrate scene"
    ):
        run("dntoradiance", INPUT=scene.mtl)
    with pytest.raises(QgsProcessingException, match="nowhere.txt does not exist"):
        run("dntoradiance", INPUT=scene.band("3"), METADATA=scene.folder / "nowhere.txt")
    scene.mtl.write_text("Dear diary")
    with pytest.raises(QgsProcessingException, match="not metadata of a supported product"):
        run("dntoradiance", INPUT=scene.band("3"))


@pytest.mark.parametrize("packing", [None, "zip", "tar"])
@pytest.mark.parametrize("format", [0, 3])
def test_awkward_paths(run, tmp_path, packing, format):
    folder = tmp_path / "R&D é 数据 (1), [x] 50%"
    scene = synthetic.Scene(folder / "in")
    source = shutil.make_archive(folder / "a&b", packing, scene.folder) if packing else scene.mtl
    outputs = {"OUTPUT": folder / "o'ut", "STACK": folder / "é&.vrt", "REPORT": folder / "é.html"}
    result = run("calibratescene", INPUT=source, QUANTITY=1, FORMAT=format, **outputs)
    assert_close(read(result["STACK"])[2], RADIANCE, atol=1e-5)
