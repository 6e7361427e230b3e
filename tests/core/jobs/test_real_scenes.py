"""Calibrate scene on real Landsat products."""

import shutil
import tarfile

import numpy as np
import pytest
from osgeo import gdal

import radiometry
from radiometry import Format, Mask, Options, RadiometryError, calibrate_scene, read_scene
from support import DATA, SCENES, grass
from support.rasters import assert_close, read, tags
from support.real import name_of, needs_data, printed, scene_file

pytestmark = needs_data
BUNDLES = sorted(SCENES.glob("bundles/*"))
FOLDERS = sorted(SCENES.glob("L*"))
SKY = (Mask.CLOUD, Mask.SHADOW, Mask.CIRRUS, Mask.SNOW)


def one_band(scene, folder, band, **options):
    (layer,) = calibrate_scene(SCENES / scene, folder, Options(bands=band, **options)).layers
    return read(layer)


def dn_of(scene, ending):
    dn = read(scene_file(scene, ending)).astype(float)
    return np.where(dn > 0, dn, np.nan)


@pytest.mark.parametrize("product", FOLDERS + BUNDLES, ids=name_of)
def test_every_scene_and_bundle_calibrates(product, tmp_path):
    result = calibrate_scene(
        product, tmp_path, stack=tmp_path / "s.vrt", report=tmp_path / "r.html"
    )
    assert len(result.layers) >= (1 if "lowsun" in product.name else 7)
    for band in result.bands:
        low, high = (200, 320) if band.quantity.is_temperature else (0, 0.9)
        assert low < np.nanmedian(read(band.path)) < high, band.path


@pytest.mark.parametrize("bundle", BUNDLES, ids=name_of)
def test_a_bundle_equals_its_unpacked_files(bundle, tmp_path):
    with tarfile.open(bundle) as tar:
        for member in filter(tarfile.TarInfo.isfile, tar):
            (tmp_path / member.name.rpartition("/")[2]).write_bytes(tar.extractfile(member).read())
    packed = calibrate_scene(bundle, tmp_path / "packed").layers
    unpacked = calibrate_scene(tmp_path, tmp_path / "unpacked").layers
    assert len(packed) == len(unpacked)
    for ours, theirs in zip(packed, unpacked):
        assert_close(read(ours), read(theirs))


@pytest.mark.parametrize("scene", ["L5_TM_C1_193024_stack", "L8_C1_193024_stack"])
def test_reference_stacks(scene, tmp_path, log):
    layers = calibrate_scene(SCENES / scene, tmp_path, feedback=log.feedback).layers
    (reference,) = (DATA / "landsat" / "expected" / scene).iterdir()
    assert_close([read(layer) for layer in layers], read(reference), atol=3e-5, rtol=4e-6)
    assert log.warned("is read in that order")


@pytest.mark.parametrize(
    ("scene", "thermal"), [("L8_C2L2_008059_2019", "10"), ("L5_TM_C2L2_090084_1998", "6")]
)
def test_level_2_gets_its_own_scale_factors(scene, thermal, tmp_path):
    surface = np.maximum(dn_of(scene, "SR_B4.TIF") * 2.75e-5 - 0.2, 0)
    assert_close(one_band(scene, tmp_path, "4"), surface, atol=2e-7)
    kelvin = dn_of(scene, f"ST_B{thermal}.TIF") * 0.00341802 + 149
    assert_close(one_band(scene, tmp_path, thermal), kelvin, atol=2e-5)
    assert sorted(path.stem[41:] for path in tmp_path.iterdir()) == ["sr_B4", f"st_B{thermal}"]
    with pytest.raises(RadiometryError, match="holds surface reflectance"):
        one_band(scene, tmp_path, "4", radiance=True)


@pytest.mark.parametrize(
    "product", ["L8_C1_041027_2015", "bundles/" + BUNDLES[1].name] if BUNDLES else []
)
def test_vrt_of_16_bit_bands(product, tmp_path):
    virtual = calibrate_scene(SCENES / product, tmp_path, Options(format=Format.VRT)).layers
    for ours, theirs in zip(virtual, calibrate_scene(SCENES / product, tmp_path).layers):
        assert_close(read(ours), read(theirs), atol=6e-8, rtol=1.2e-7)


def test_vrt_of_a_gzipped_bundle_is_refused(tmp_path):
    with pytest.raises(RadiometryError, match=r"VRT cannot express reading from a \.tar\.gz"):
        calibrate_scene(BUNDLES[0], tmp_path, Options(format=Format.VRT))


@pytest.mark.parametrize(
    ("scene", "quality", "mask", "flagged"),
    [
        ("L8_C2L2_008059_2019", "QA_PIXEL", Mask.CLOUD, lambda qa: qa & 0b1010 > 0),
        ("L8_C2L2_008059_2019", "QA_PIXEL", Mask.CIRRUS, lambda qa: qa >> 2 & 1 > 0),
        ("L8_C2L2_008059_2019", "QA_PIXEL", Mask.SHADOW, lambda qa: qa >> 4 & 1 > 0),
        ("L8_C1_041027_2015", "BQA", Mask.CLOUD, lambda qa: qa >> 4 & 1 > 0),
        ("L8_C1_041027_2015", "BQA", Mask.SHADOW, lambda qa: qa >> 7 & 3 == 3),
        ("L8_C1_041027_2015", "BQA", Mask.SNOW, lambda qa: qa >> 9 & 3 == 3),
        ("L8_C1_016037_2017_RT", "BQA", Mask.CIRRUS, lambda qa: qa >> 11 & 3 == 3),
        ("L5_TM_C2L2_090084_1998", "QA_RADSAT", Mask.SATURATED, lambda qa: qa & 1 > 0),
        ("L5_TM_pre_041027_1997", "B1", Mask.SATURATED, lambda dn: dn == 255),
    ],
)
def test_masks(scene, quality, mask, flagged, tmp_path):
    plain = one_band(scene, tmp_path, "1")
    hidden = flagged(read(scene_file(scene, f"_{quality}.TIF")))
    assert np.isfinite(plain[hidden]).any()
    assert_close(one_band(scene, tmp_path, "1", masks=(mask,)), np.where(hidden, np.nan, plain))


def test_masks_on_the_pan_grid(tmp_path):
    scene = "L8_C1_041027_2015"
    pan = gdal.Info(str(scene_file(scene, "_B8.TIF")), format="json")["cornerCoordinates"]
    bounds = (*pan["lowerLeft"], *pan["upperRight"])
    quality = gdal.Warp(
        "", str(scene_file(scene, "BQA.TIF")), format="MEM", outputBounds=bounds, xRes=15, yRes=15
    )
    cloud = quality.ReadAsArray() >> 4 & 1 > 0
    expected = np.where(cloud, np.nan, one_band(scene, tmp_path, "8"))
    assert_close(one_band(scene, tmp_path, "8", masks=(Mask.CLOUD,)), expected)


def test_masks_that_a_product_lacks(tmp_path, log):
    with pytest.raises(RadiometryError, match="no usable quality band"):
        one_band("L8_pre_040028_2014", tmp_path, "1", masks=(Mask.CLOUD, Mask.SATURATED))
    with pytest.raises(RadiometryError, match=r"needs .*BQA\.TIF"):
        one_band("L8_C1_193024_stack", tmp_path, "1", masks=(Mask.CLOUD,))
    options = Options(masks=SKY)
    calibrate_scene(SCENES / "L7_ETM_C1_092084_1999", tmp_path, options, feedback=log.feedback)
    assert log.warned("does not mark cirrus")


@pytest.mark.parametrize("zenith_file", sorted(SCENES.glob("*/*_SZA.TIF")), ids=name_of)
@pytest.mark.parametrize("with_zenith", [True, False])
def test_per_pixel_sun(zenith_file, with_zenith, tmp_path):
    scene = zenith_file.parent.name
    mtl = scene_file(scene, "MTL.txt")
    for file in (mtl, scene_file(scene, "_T?_B4.TIF"), zenith_file)[: 2 + with_zenith]:
        shutil.copyfile(file, tmp_path / file.name)
    options = Options(per_pixel_sun=True, clamp=False)
    (layer,) = calibrate_scene(tmp_path, tmp_path / "out", options).layers
    scaled = dn_of(scene, "_T?_B4.TIF") * printed(mtl, "REFLECTANCE_MULT_BAND_4")
    used = np.degrees(np.arccos((scaled + printed(mtl, "REFLECTANCE_ADD_BAND_4")) / read(layer)))
    assert np.nanmedian(abs(used - read(zenith_file) / 100)) < (0.005 if with_zenith else 0.05)
    # Zenith pixels that are blended with fill must not get through.
    assert np.nanmax(abs(90 - used - read_scene(mtl).sun_elevation.value)) < 2
    assert ("SZA" in tags(layer)["SUN_ELEVATION_ORIGIN"]) == with_zenith


@grass.needs_grass
@pytest.mark.parametrize(
    ("scene", "reflective", "thermal"),
    [
        ("L8_C1_041027_2015", "1 2 3 4 5 6 7", "10 11"),
        ("L7_ETM_C1_092084_1999", "", "61 62"),
        ("L5_TM_pre_224063_1988", "", "6"),
    ],
)
def test_against_grass(scene, reflective, thermal, tmp_path):
    bands = [*reflective.split(), *thermal.split()]
    theirs, _ = grass.toar(scene_file(scene, "MTL.txt"), tmp_path / "grass", bands)
    for band in bands:
        tolerance = 1e-3 if band in thermal.split() else 1e-5
        assert_close(one_band(scene, tmp_path, band, clamp=False), theirs[band], atol=tolerance)


@grass.needs_grass
def test_against_grass_with_its_esun(tmp_path):
    scene, bands = "L7_ETM_C1_092084_1999", ["1", "2", "3", "4", "5", "7"]
    theirs, printout = grass.toar(scene_file(scene, "MTL.txt"), tmp_path / "grass", bands)
    irradiances = [line.split()[-1] for line in printout.splitlines() if "(ESUN)" in line]
    for band, esun in zip(bands, irradiances):
        radiance = radiometry.dn_to_radiance(scene_file(scene, f"_B{band}.TIF"), tmp_path / "l.tif")
        toa = radiometry.radiance_to_reflectance(
            radiance.path, tmp_path / "r.tif", esun=float(esun)
        )
        assert_close(read(toa.path), theirs[band], atol=1e-5)
