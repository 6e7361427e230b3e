"""Hostile files are refused quickly, and their text and names stay harmless."""

import gzip
import io
import tarfile
import zipfile

import pytest

from radiometry import Format, Options, RadiometryError, calibrate_scene, read_calibration
from support import child, rasters, synthetic
from support.rasters import read, tags
from support.synthetic import DN, mtl_text

pytestmark = pytest.mark.slow
LAUGHS = "".join(f'<!ENTITY e{n} "{f"&e{n - 1};" * 10}">' for n in range(1, 10))
HUGE_VRT = (
    '<VRTDataset rasterXSize="2000000000" rasterYSize="2000000000"><VRTRasterBand/></VRTDataset>'
)


def refusal(call, *paths):
    """The message of a call that has 1 GiB of data and 20 seconds of CPU."""
    done = child.python(f"radiometry.{call}(*arguments)", *paths, DATA=2**30, CPU=20)
    assert "RadiometryError" in done.stderr.splitlines()[-1], done.stderr[-500:]
    return done.stderr.splitlines()[-1]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: "GROUP = A\n" * 100_000, "nested past the limit"),
        (lambda: "<a>" * 100_000, "nested past the limit"),
        (lambda: '{"a":' * 100_000, "nested past the limit"),
        (lambda: '{"a":' + "[" * 100_000, "nested past the limit"),
        (lambda: "<a>" + "<b/>" * 5_000_000, "500,000 entries"),
        (lambda: '{"a":[' + "[]," * 9_000_000, "500,000 entries"),
        (lambda: "GROUP = A\n" + "B = 1\n" * 5_000_000, "500,000 entries"),
        (lambda: f'<!DOCTYPE a [<!ENTITY e0 "ha">{LAUGHS}]><a>&e9;</a>', "XML entities"),
        (lambda: '<!DOCTYPE a [<!ENTITY e SYSTEM "beside.txt">]><a>&e;</a>', "XML entities"),
    ],
)
def test_metadata_past_a_limit(tmp_path, make, message):
    (tmp_path / "a_MTL.txt").write_bytes(make().encode())
    assert message in refusal("read_scene", tmp_path / "a_MTL.txt")


def test_metadata_too_large(tmp_path):
    with open(tmp_path / "a_MTL.txt", "wb") as stream:
        stream.truncate(8 * 2**30)
    assert "limit of 32 MiB" in refusal("read_scene", tmp_path / "a_MTL.txt")


def test_too_many_members(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for number in range(20_001):
            archive.writestr(str(number), "")
    assert "20,000 members" in refusal("read_scene", tmp_path / "a.zip")


def test_an_archive_that_expands_too_far(tmp_path):
    (tmp_path / "a.tar.gz").write_bytes(gzip.compress(bytes(2**26)) * 1000)
    assert "expands past the limit" in refusal("read_scene", tmp_path / "a.tar.gz")


def test_a_tar_header_of_gigabytes(tmp_path):
    header = tarfile.TarInfo("name")
    header.type, header.size = tarfile.GNUTYPE_LONGNAME, 4 * 2**30
    with open(tmp_path / "a.tar", "wb") as stream:
        stream.write(header.tobuf(tarfile.GNU_FORMAT))
        stream.truncate(5 * 2**30)
    assert "a header of" in refusal("read_scene", tmp_path / "a.tar")


def test_a_raster_too_large(tmp_path):
    (tmp_path / "a.vrt").write_text(HUGE_VRT)
    assert "past the limit" in refusal("zeros_to_nodata", tmp_path / "a.vrt", tmp_path / "b.tif")


@pytest.mark.parametrize(
    "listed",
    ["../secret.tif", "..\\secret.tif", "{outside}", "/vsicurl/http://127.0.0.1:9/secret.tif"],
)
def test_a_listed_file_cannot_lead_outside_the_product(tmp_path, listed):
    outside = rasters.write(tmp_path / "secret.tif", DN)
    scene = synthetic.Scene(tmp_path / "in", FILE_NAME_BAND_3=listed.format(outside=outside))
    scene.band("3").unlink()
    with pytest.raises(RadiometryError, match="no file for it"):
        calibrate_scene(scene.mtl, tmp_path / "out", Options(bands="3"))


def test_a_band_that_points_at_another_file_is_not_followed(scene, tmp_path):
    outside = rasters.write(tmp_path / "secret.tif", DN)
    scene.band("3").write_text(
        '<VRTDataset rasterXSize="6" rasterYSize="1"><VRTRasterBand><SimpleSource>'
        f"<SourceFilename>{outside}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"
    )
    with pytest.raises(RadiometryError, match=r"Cannot open .*B3\.TIF"):
        calibrate_scene(scene.mtl, tmp_path / "out")


def test_links_and_climbing_members_are_left_out(scene, tmp_path):
    with tarfile.open(tmp_path / "a.tar", "w") as tar:
        tar.add(scene.mtl, scene.mtl.name)
        tar.add(scene.band("1"), scene.band("1").name)
        tar.add(scene.band("2"), f"../{scene.band('2').name}")
        link = tarfile.TarInfo(scene.band("3").name)
        link.type, link.linkname = tarfile.SYMTYPE, str(scene.band("3"))
        tar.addfile(link, io.BytesIO())
    (layer,) = calibrate_scene(tmp_path / "a.tar", tmp_path / "out").layers
    assert layer.endswith("B1.tif")


@pytest.mark.parametrize(
    "name", ["../../up", "/abs/path", "C:\\x", "<script>&]]></VRTRasterBand>\x07"]
)
def test_a_scene_id_stays_text_and_inside_the_output_folder(scene, tmp_path, name):
    scene.mtl.write_text(mtl_text(LANDSAT_PRODUCT_ID=name))
    out = tmp_path / "a" / "out"
    outputs = {"stack": out / "s.vrt", "report": out / "r.html"}
    result = calibrate_scene(scene.mtl, out, Options(format=Format.VRT), **outputs)
    read_calibration(scene.mtl, report=out / "m.html")
    assert set(result.layers) < set(map(str, out.iterdir()))
    assert read(out / "s.vrt").shape == (4, 1, 6)
    assert tags(out / "s.vrt")["SCENE"].strip() == name.strip("\x07")
    assert all("<script>" not in (out / page).read_text("utf-8") for page in ("r.html", "m.html"))


def test_metadata_cannot_send_control_characters_to_the_log(run, scene, log):
    scene.mtl.write_text(mtl_text(LANDSAT_PRODUCT_ID="A\x1b[2JB"))
    run("readmetadata", METADATA=scene.mtl)
    assert log.notes[0].startswith("A [2JB")


def test_a_tar_header_is_bounded_however_python_reads_it(tmp_path):
    """Python 3.14 reads a long one in pieces of 1 MiB. A chain of short ones is alike."""
    header = tarfile.TarInfo("name")
    header.type, header.size = tarfile.GNUTYPE_LONGNAME, 2**19
    (tmp_path / "a.tar").write_bytes((header.tobuf(tarfile.GNU_FORMAT) + b"n" * 2**19) * 20)
    assert "a header of" in refusal("read_scene", tmp_path / "a.tar")
