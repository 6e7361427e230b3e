"""Expected values are read from the XML here with ElementTree, apart from the reader."""

import shutil
import zipfile
from xml.etree import ElementTree

import numpy as np
import pytest
from osgeo import gdal

import radiometry
from radiometry import Format, Haze, Mask, Options, RadiometryError, calibrate_scene, read_scene
from support import DATA, rasters
from support.rasters import assert_close, info, read, tags
from support.real import name_of, needs_data

pytestmark = needs_data
S2 = DATA / "sentinel2"
PRODUCTS = sorted(S2.glob("**/*MTD_MSIL*.xml"))
FULL = S2 / "S2A_MSIL1C_20220125T151701_N0400_R125_T18LTM_20220125T190036.SAFE"
SURFACE = S2 / "S2A_MSIL2A_20220214T070051_N0400_R120_T38KQA_20220214T085403.SAFE"
ORDER = ["01", "02", "03", "04", "05", "06", "07", "08", "8A", "09", "10", "11", "12"]


def texts(path, tag):
    return [node.text for node in ElementTree.parse(path).iter(tag)]


def with_pixels(xml, folder, pixels):
    """A copy of the metadata with generated rasters. `pixels` gives one for a listed name."""
    shutil.copytree(
        xml.parent, folder, ignore=shutil.ignore_patterns("*.jp2"), copy_function=shutil.copyfile
    )
    for name in texts(xml, "IMAGE_FILE"):
        if (values := pixels(name)) is not None:
            size = 60 // values.shape[-1]
            rasters.write(folder / f"{name}.tif", values, transform=(0, size, 0, 0, 0, -size))
    return folder / xml.name


def only(product, folder, **options):
    (layer,) = calibrate_scene(product, folder, Options(**options)).layers
    return layer


@pytest.mark.parametrize("xml", PRODUCTS, ids=name_of)
def test_dn_1427_with_and_without_the_offset(xml, tmp_path):
    dn = np.uint16([[0, 1427, 5]])
    copy = with_pixels(xml, tmp_path / "in", lambda name: dn if "_B8A" in name else None)
    layer = only(copy, tmp_path / "out", clamp=False)
    expected = [0.0427, -0.0995] if "_ADD_OFFSET" in xml.read_text("utf-8") else [0.1427, 0.0005]
    assert_close(read(layer), [np.nan, *expected], atol=1e-8)
    assert layer.endswith("_sr_B8A.tif" if "2A" in xml.name[-6:] else "_toa_B8A.tif")


def test_offsets_go_by_band_index(tmp_path):
    xml = with_pixels(FULL / "MTD_MSIL1C.xml", tmp_path / "in", lambda name: np.uint16([[1427]]))
    xml.write_text(xml.read_text("utf-8").replace('"8">-1000', '"8">-400'), "utf-8")
    values = [read(layer)[0, 0] for layer in calibrate_scene(xml, tmp_path / "out").layers]
    assert values == pytest.approx([0.1027 if band == "8A" else 0.0427 for band in ORDER])


@pytest.mark.parametrize("tile", sorted(S2.glob("*MSIL1C_2*/GRANULE/*/MTD_TL.xml")), ids=name_of)
def test_gain_gives_radiance_at_the_mean_sun(tile):
    xml = tile.parents[2] / "MTD_MSIL1C.xml"
    zenith = float(ElementTree.parse(tile).findtext(".//Mean_Sun_Angle/ZENITH_ANGLE"))
    esun, factor = float(texts(xml, "SOLAR_IRRADIANCE")[8]), float(texts(xml, "U")[0])
    numbers = radiometry.read_calibration(tile, band="8A")
    assert (numbers["ESUN"], numbers["LEVEL"]) == (esun, "L1C")
    assert numbers["GAIN"] == pytest.approx(
        1e-4 * esun * factor * np.cos(np.radians(zenith)) / np.pi
    )


@pytest.mark.parametrize("per_pixel", [False, True])
def test_radiance_of_real_pixels(tmp_path, per_pixel):
    (tile,), (image,) = FULL.glob("GRANULE/*/MTD_TL.xml"), FULL.glob("**/IMG_DATA/*B01.jp2")
    grid = ElementTree.parse(tile).findall(".//Sun_Angles_Grid/Zenith//VALUES")
    nodes = np.array([row.text.split() for row in grid], float)[:22:3, :22:3]
    at = np.s_[::250, ::250]  # 250 pixels of 60 m are three nodes of 5 km
    reflectance = np.where(read(image), read(image) - 1000.0, np.nan)[at] / 10000
    cosine = np.cos(np.radians(nodes if per_pixel else 28.3757146482271))
    layer = only(FULL, tmp_path, bands="1", radiance=True, per_pixel_sun=per_pixel)
    expected = reflectance * 1884.69 * 1.03256721071865 * cosine / np.pi
    assert_close(read(layer)[at], expected, rtol=1e-5)


def test_cloud_mask_of_real_pixels(tmp_path, log):
    (classes,) = FULL.glob("**/MSK_CLASSI_B00.jp2")
    options = Options(bands="9", masks=(Mask.CLOUD, Mask.CIRRUS, Mask.SHADOW))
    (layer,) = calibrate_scene(FULL, tmp_path / "masked", options, feedback=log.feedback).layers
    cloudy = read(classes)[:2].any(axis=0)
    assert cloudy.any() and log.warned("does not mark shadow")
    assert_close(read(layer), np.where(cloudy, np.nan, read(only(FULL, tmp_path, bands="9"))))


def test_level_2a_takes_the_finest_band_and_masks_by_scene_class(tmp_path):
    def pixels(name):
        if "SCL_20m" in name:
            return np.uint8([[4, 9, 3], [10, 11, 8], [5, 6, 7]])
        side = 60 // int(name[-3:-1])
        return (
            np.full((side, side), 2000 + side, "u2") if "_B04_" in name or "_B11_" in name else None
        )

    xml = with_pixels(SURFACE / "MTD_MSIL2A.xml", tmp_path / "in", pixels)
    options = Options(masks=(Mask.CLOUD, Mask.SNOW))
    result = calibrate_scene(xml, tmp_path / "out", options, stack=tmp_path / "s.tif")
    clear = np.where([[1, 0, 1], [1, 0, 0], [1, 1, 1]], 1, np.nan)
    assert_close(read(result.layers[1]), 0.1003 * clear, atol=1e-8)
    fine = np.kron(clear, np.ones((2, 2)))
    assert_close(read(result.stack.path), [0.1006 * fine, 0.1003 * fine], atol=1e-8)
    assert tags(result.stack.path, 2)["STEPS"].endswith("nearestneighbour")
    for option, message in (
        ({"radiance": True}, "no radiance"),
        ({"haze": Haze.DOS1}, "needs TOA"),
    ):
        with pytest.raises(RadiometryError, match=message):
            calibrate_scene(xml, tmp_path / "out", Options(**option))


def test_saturation(tmp_path):
    xml = with_pixels(
        FULL / "MTD_MSIL1C.xml", tmp_path / "in", lambda _: np.uint16([[65535, 65534]])
    )
    for options in ({}, {"masks": (Mask.SATURATED,)}, {"format": Format.VRT}):
        assert_close(read(only(xml, tmp_path, bands="4", **options)), [np.nan, 6.4534], rtol=1e-7)
    (band,) = calibrate_scene(xml, tmp_path, Options(bands="4"), report=tmp_path / "r.html").bands
    assert +band.counts == {"valid": 1, "saturated": 1, "masked": 1}


def test_cost_takes_the_tiles_sun(tmp_path):
    xml = with_pixels(FULL / "MTD_MSIL1C.xml", tmp_path / "in", lambda _: np.uint16([[1500, 3000]]))
    layer = only(xml, tmp_path, bands="4", haze=Haze.COST)
    assert_close(read(layer), [0.01, 0.01 + 0.15 / np.cos(np.radians(28.3757146))], atol=1e-7)
    assert str(next(xml.parent.glob("GRANULE/*/MTD_TL.xml"))) in read_scene(xml).files()


def test_a_coarser_level_2a_band_as_the_input(tmp_path):
    xml = with_pixels(
        SURFACE / "MTD_MSIL2A.xml",
        tmp_path / "in",
        lambda name: np.uint16([[2000 + int(name[-3:-1])]]) if "_B04_" in name else None,
    )
    layer = only(next(xml.parent.glob("**/*_B04_20m.tif")), tmp_path / "out")
    assert read(layer)[0, 0] == pytest.approx(0.102)


def test_a_tile_folder_does_not_take_another_tiles_clip(tmp_path):
    (folder,) = S2.glob("aws_tile_layout/*")
    shutil.copy(folder / "metadata.xml", tmp_path)
    shutil.copy(folder / "B04.jp2", tmp_path / "T18LTM_20220125T151701_B04_clip.jp2")
    with pytest.raises(RadiometryError, match="not named as a band of this product"):
        calibrate_scene(tmp_path, tmp_path / "out")


def test_masks_and_clips_in_a_tile_folder_are_not_bands(tmp_path):
    (folder,) = S2.glob("aws_tile_layout/*")
    for name in ("B04.jp2", "metadata.xml"):
        shutil.copy(folder / name, tmp_path)
    for stray in ("AOI_B04.tif", "qi/DETFOO_B04.tif", "qi/QUALIT_B09.tif"):
        rasters.write(tmp_path / stray, np.uint16([[3]]))
    dn = read(folder / "B04.jp2")
    for _again_beside_its_own_results in range(2):
        layer = only(tmp_path, tmp_path / "out")
        assert_close(read(layer), np.where(dn, dn / 10000, np.nan), atol=1e-7)


@pytest.mark.parametrize("archive", sorted(S2.glob("zips/*")), ids=name_of)
@pytest.mark.parametrize("format", [Format.GEOTIFF, Format.VRT])
def test_zipped_products(archive, tmp_path, format):
    result = calibrate_scene(archive, tmp_path, Options(format=format), stack=tmp_path / "s.vrt")
    assert [layer[-7:-4] for layer in result.layers] == [f"B{band}" for band in ORDER]
    (member,) = (name for name in zipfile.ZipFile(archive).namelist() if name.endswith("_B04.jp2"))
    dn = gdal.Open(f"/vsizip/{archive}/{member}").ReadAsArray()
    assert_close(read(result.layers[3]), np.where(dn, dn / 10000, np.nan), rtol=1e-7)
    assert info(result.stack.path)["size"] == info(result.layers[3])["size"]
    with pytest.raises(RadiometryError, match="no usable quality band"):
        calibrate_scene(archive, tmp_path, Options(masks=(Mask.CLOUD,)))


@pytest.mark.parametrize(("baseline", "offset"), [("02.09", 0), ("05.00", -1000)])
def test_a_tile_folder_says_what_it_assumed(tmp_path, log, baseline, offset):
    (folder,) = S2.glob("aws_tile_layout/*")
    shutil.copy(folder / "B04.jp2", tmp_path)
    text = (folder / "metadata.xml").read_text("utf-8")
    (tmp_path / "metadata.xml").write_text(text.replace("N02.09", f"N{baseline}"), "utf-8")
    result = calibrate_scene(
        tmp_path, tmp_path / "out", Options(clamp=False), feedback=log.feedback
    )
    dn = read(folder / "B04.jp2").astype(float)
    assert_close(read(result.layers[0]), np.where(dn, (dn + offset) / 10000, np.nan), atol=1e-7)
    assert log.warned(f"offset of {offset} is assumed from baseline {baseline}")


def test_the_multi_granule_format_is_refused_by_name():
    with pytest.raises(RadiometryError, match="multi-granule"):
        read_scene(next(S2.glob("S2A_OPER*")))


def test_a_band_file_finds_its_product_and_is_refused_by_the_steps(tmp_path, out):
    (image,) = FULL.glob("**/IMG_DATA/*B10.jp2")
    assert read_scene(image).id == FULL.stem
    with pytest.raises(RadiometryError, match=r"holds TOA reflectance.*Calibrate scene"):
        radiometry.dn_to_radiance(image, out)
    with pytest.raises(RadiometryError, match="holds DN"):
        radiometry.dark_object_subtraction(image, out)
