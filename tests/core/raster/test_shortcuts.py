"""The quick paths give the same pixels, and miss no damage."""

import shutil
import tempfile
import zipfile

import numpy as np
import pytest
from osgeo import gdal

import radiometry
from radiometry import Feedback, Format, Haze, Options, RadiometryError, calibrate_scene
from radiometry.algorithms.core.raster.output.formats import in_format
from support import rasters, synthetic
from support.rasters import assert_close, info, read
from support.system import needs_driver

pytestmark = pytest.mark.slow
TILED = ("COMPRESS=DEFLATE", "TILED=YES", "PREDICTOR=2")


def bordered(kind="u2"):
    """Whole blocks of zeros at the sides, above, and between two islands."""
    pixels = np.zeros((700, 1700), kind)
    noise = np.random.default_rng(0).integers(1, 120, pixels.shape)
    for island in (np.s_[300:690, 270:500], np.s_[260:400, 1030:1300]):
        pixels[island] = noise[island]
    return pixels


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    return tmp_path / "temporary"


@pytest.mark.parametrize("kind", ["u1", "u2", "i2", "f4"])
@pytest.mark.parametrize("interleave", ["BAND", "PIXEL"])
def test_blank_blocks_are_zeros(tmp_path, out, kind, interleave):
    pixels = np.array([bordered(kind), bordered(kind)[:, ::-1]])
    source = rasters.write(
        tmp_path / "dn.tif", pixels, options=(*TILED, f"INTERLEAVE={interleave}")
    )
    radiometry.dn_to_radiance(source, out, gain=2, bias=-1)
    assert_close(read(out), 2.0 * pixels - 1)


def test_a_border_of_another_number_is_not_blank(tmp_path, out):
    pixels = np.where(bordered(), bordered(), 7).astype("u2")
    source = rasters.write(tmp_path / "dn.tif", pixels, options=TILED)
    assert_close(read(radiometry.dn_to_radiance(source, out, gain=1, bias=0).path), pixels)


def test_damage_in_a_blank_block_is_an_error(tmp_path, out):
    source = rasters.write(tmp_path / "dn.tif", bordered(), options=TILED)
    dataset = gdal.Open(str(source))
    band = dataset.GetRasterBand(1)
    end = sum(int(band.GetMetadataItem(f"BLOCK_{key}_0_1", "TIFF")) for key in ("OFFSET", "SIZE"))
    del band, dataset
    data = bytearray(source.read_bytes())
    data[end - 1] ^= 0x55
    source.write_bytes(data)
    with pytest.raises(RadiometryError, match="corrupt"):
        radiometry.zeros_to_nodata(source, out)


def test_the_counts_of_a_table_are_those_of_the_pixels(tmp_path):
    dn = bordered("u1")
    dn[320, 300:340] = 255
    scene = synthetic.Scene(tmp_path / "in", dn, options=TILED)
    (band,) = calibrate_scene(scene.mtl, tmp_path, Options(bands="3"), report=True).bands
    valid = np.count_nonzero(dn)
    clamped = np.count_nonzero((dn > 0) & (dn < 10))
    expected = {"valid": valid, "fill": dn.size - valid, "saturated": 40, "clamped": clamped}
    assert +band.counts == expected


def test_jpeg_2000_is_decoded_once_for_haze_removal(tmp_path, temporary):
    scene = synthetic.Scene(tmp_path / "in", lambda band: synthetic.landscape(band, 600))
    options = Options(bands="3", haze=Haze.DOS1)
    expected = read(calibrate_scene(scene.mtl, tmp_path / "a", options).layers[0])
    packed, lossless = scene.band("3").with_suffix(".jp2"), ["REVERSIBLE=YES", "QUALITY=100"]
    gdal.Translate(
        str(packed), str(scene.band("3")), format="JP2OpenJPEG", creationOptions=lossless
    )
    scene.band("3").unlink()

    def empty_it_after_the_first_pass(message):
        if "DARK_VALUE" in message:
            packed.write_bytes(b"")

    feedback = Feedback(info=empty_it_after_the_first_pass)
    (layer,) = calibrate_scene(scene.mtl, tmp_path / "b", options, feedback=feedback).layers
    assert_close(read(layer), expected)
    assert packed.stat().st_size == 0 and not list(temporary.iterdir())


def test_a_deflated_zip_is_inflated_once_and_checked(tmp_path, temporary):
    scene = synthetic.Scene(tmp_path / "in", lambda band: synthetic.landscape(band, 600))
    expected = read(calibrate_scene(scene.mtl, tmp_path / "a").layers[2])
    archive = shutil.make_archive(tmp_path / "s", "zip", scene.folder)
    whole = (tmp_path / "s.zip").read_bytes()

    def empty_it_before_the_pixels(message):
        if "GAIN" in message:
            (tmp_path / "s.zip").write_bytes(b"")

    feedback = Feedback(info=empty_it_before_the_pixels)
    assert_close(
        read(calibrate_scene(archive, tmp_path / "b", feedback=feedback).layers[2]), expected
    )
    (tmp_path / "s.zip").write_bytes(whole)
    with zipfile.ZipFile(archive) as zipped:
        checksum = zipped.getinfo(scene.band("3").name).CRC.to_bytes(4, "little")
    (tmp_path / "s.zip").write_bytes(whole.replace(checksum, bytes(4)))
    with pytest.raises(RadiometryError, match="CRC"):
        calibrate_scene(archive, tmp_path / "c")
    assert not list(temporary.iterdir())


@pytest.mark.parametrize("int16", [False, True])
def test_a_cogs_overviews_average_its_valid_pixels(tmp_path, int16):
    scene = synthetic.Scene(tmp_path / "in", bordered("u1")[:, :1400])
    options = Options(bands="1,3,4", format=Format.COG, int16=int16, threads=2)
    for layer in calibrate_scene(scene.mtl, tmp_path / "o", options).layers:
        assert info(layer)["metadata"]["IMAGE_STRUCTURE"]["LAYOUT"] == "COG"
        dataset = gdal.Open(layer)
        band = dataset.GetRasterBand(1)
        assert [band.GetOverview(level).XSize for level in range(band.GetOverviewCount())] == [
            700,
            350,
        ]
        half = band.GetOverview(0).ReadAsArray()
        expected = band.ReadAsArray(300, 320, 40, 40).reshape(20, 2, 20, 2).mean(axis=(1, 3))
        assert_close(half[160:180, 150:170], expected, atol=0.51 if int16 else 1e-6)
        assert np.array_equal(half[0, 0], band.GetNoDataValue(), equal_nan=True)


def test_a_tif_can_be_asked_for_as_a_cog(scene, out):
    """As QGIS 4's dialog can."""
    step = radiometry.dn_to_radiance(scene.band("3"), in_format(str(out), "COG")).path
    stack = in_format(str(out.with_name("stack.tif")), "COG")
    stack = calibrate_scene(scene.mtl, out.parent, stack=stack).stack.path
    for path in (step, stack):
        assert type(path) is str and info(path)["metadata"]["IMAGE_STRUCTURE"]["LAYOUT"] == "COG"


@pytest.mark.parametrize(
    "setting", [("GDAL_DISABLE_READDIR_ON_OPEN", "EMPTY_DIR"), ("USE_RRD", "YES")]
)
def test_a_users_settings_do_not_change_a_cogs_overviews(tmp_path, setting):
    scene = synthetic.Scene(tmp_path / "in", bordered("u1"))

    def overview(folder):
        options = Options(bands="3", format=Format.COG)
        (layer,) = calibrate_scene(scene.mtl, tmp_path / folder, options).layers
        dataset = gdal.Open(layer)
        assert {file.suffix for file in (tmp_path / folder).iterdir()} <= {".tif", ".xml"}
        return dataset.GetRasterBand(1).GetOverview(0).ReadAsArray()

    usual = overview("a")
    gdal.SetConfigOption(*setting)
    try:
        assert_close(overview("b"), usual)
    finally:
        gdal.SetConfigOption(setting[0], None)


@needs_driver("ENVI")
def test_a_zipped_band_keeps_its_header(scene, tmp_path):
    gdal.Translate(str(scene.band("3").with_suffix(".dat")), str(scene.band("3")), format="ENVI")
    scene.band("3").unlink()
    archive = shutil.make_archive(tmp_path / "s", "zip", scene.folder)
    (layer,) = calibrate_scene(archive, tmp_path / "o", Options(bands="3", clamp=False)).layers
    assert_close(read(layer), synthetic.EXAMPLE["3"][3], atol=1e-6)


def test_signed_bytes_keep_their_sign(tmp_path, out):
    pixels = np.where(bordered() % 2, -bordered("i1"), bordered("i1")).astype("i1")
    is_a_type = hasattr(gdal, "GDT_Int8")
    options = TILED if is_a_type else (*TILED, "PIXELTYPE=SIGNEDBYTE")
    source = rasters.write(tmp_path / "dn.tif", pixels, options=options)
    assert_close(
        read(radiometry.dn_to_radiance(source, out, gain=2, bias=1).path), 2.0 * pixels + 1
    )
    assert_close(read(radiometry.zeros_to_nodata(source, out).path), pixels)
