import contextlib
import os
import shutil
import subprocess
import threading
import zipfile

import numpy as np
import pytest
from osgeo import gdal

import radiometry
from radiometry import Cancelled, Feedback, Format, Options, RadiometryError, calibrate_scene
from radiometry.algorithms.core.raster.blocks import sweep
from radiometry.algorithms.core.raster.grid import Grid
from support import SCENES, child, rasters, synthetic
from support.rasters import read
from support.real import needs_data, scene_file
from support.system import needs_driver, needs_symlinks

pytestmark = pytest.mark.slow
SYMLINK = pytest.param("symlink", marks=needs_symlinks)
COMPRESSED = ("COMPRESS=DEFLATE", "TILED=YES")
needs_mounts = pytest.mark.skipif(
    subprocess.run("unshare -m true", shell=True, capture_output=True).returncode != 0,
    reason="a private mount needs root, outside a chroot",
)


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture
def fields(tmp_path):
    return synthetic.Scene(tmp_path / "in", lambda band: synthetic.landscape(band, 900))


@pytest.fixture
def earlier(fields, tmp_path):
    """A folder of results from before, which must survive."""
    calibrate_scene(fields.mtl, tmp_path / "out", Options(int16=True))
    return tmp_path / "out"


def test_overwriting_beside_the_mtl_keeps_it_and_drops_stale_sidecars(scene):
    before = contents(scene.folder)
    output = scene.folder / f"{scene.id}_B3_toa.tif"
    for gain in (1, 2):
        for sidecar in ("aux.xml", "ovr"):
            output.with_suffix(f".tif.{sidecar}").write_text("stale")
        radiometry.dn_to_radiance(scene.band("3"), output, gain=gain, bias=0)
    assert read(output)[0, 4] == 200
    output.unlink()
    assert contents(scene.folder) == before


@pytest.mark.parametrize("packing", [None, "gztar", "zip"])
def test_nothing_is_written_beside_the_inputs(run, fields, tmp_path, packing):
    source = fields.mtl
    if packing:
        source = shutil.move(
            shutil.make_archive(tmp_path / "s", packing, fields.folder), fields.folder
        )
    before = contents(fields.folder)
    run("calibratescene", INPUT=source, REPORT=tmp_path / "r.html")
    run("dntoradiance", INPUT=fields.band("3"), METADATA=source)
    assert contents(fields.folder) == before


def test_nothing_is_written_beside_the_input_of_qgis_process(qgis_process, scene, out):
    rasters.write(scene.band("3"), synthetic.DN.astype("u2"))
    before = contents(scene.folder)
    qgis_process.run("dntoradiance", INPUT=scene.band("3"), OUTPUT=out)
    assert contents(scene.folder) == before


@pytest.mark.parametrize(
    "how", ["same", "letter case", SYMLINK, "hard link", "vrt source", "nested vrt"]
)
def test_an_output_equal_to_an_input_is_refused(scene, tmp_path, how):
    source = output = scene.band("3")
    if how == "letter case":
        output = source.with_suffix(".tif")
    elif how == "vrt source":
        source = tmp_path / "view.vrt"
        gdal.Translate(str(source), str(output))
    elif how == "nested vrt":
        source = tmp_path / "view.vrt"
        gdal.Translate(str(tmp_path / "inner.vrt"), str(output))
        gdal.BuildVRT(str(source), [str(tmp_path / "inner.vrt")])
    elif how != "same":
        output = tmp_path / "link.tif"
        (os.symlink if how == "symlink" else os.link)(source, output)
    before = contents(tmp_path)
    with pytest.raises(RadiometryError, match="would replace the input"):
        radiometry.zeros_to_nodata(source, output)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("output", ["report", "stack"])
def test_no_output_replaces_any_file_of_the_product(scene, tmp_path, output):
    before = contents(scene.folder)
    path = scene.mtl if output == "report" else scene.band("4")
    with pytest.raises(RadiometryError, match="would replace the input"):
        calibrate_scene(scene.mtl, tmp_path / "out", Options(bands="3"), **{output: path})
    assert contents(scene.folder) == before


def test_a_step_does_not_replace_another_band_of_the_product(scene):
    with pytest.raises(RadiometryError, match="would replace the input"):
        radiometry.dn_to_radiance(scene.band("1"), scene.band("2"))


@needs_data
def test_level_2_results_never_share_a_name_with_its_unpacked_bands(tmp_path):
    shutil.copy(scene_file("L8_C2L2_008059_2019", "SR_B4.TIF"), tmp_path)
    with pytest.raises(RadiometryError, match=r"would replace the input .*SR_B4\.TIF"):
        calibrate_scene(SCENES / "L8_C2L2_008059_2019", tmp_path)


def test_a_world_file_takes_the_outputs_name(scene, out):
    radiometry.zeros_to_nodata(scene.band("3"), out, create_options=["TFW=YES"])
    assert sorted(os.listdir(out.parent)) == ["result.tfw", "result.tif"]


@needs_mounts
def test_a_file_that_cannot_be_replaced_leaves_the_others_as_they_were(fields, earlier):
    (earlier / f"{fields.id}_toa_B1.tif").unlink()
    before = contents(earlier)
    script = """
import subprocess
busy = arguments.pop()
subprocess.check_call(["mount", "--bind", busy, busy])
radiometry.calibrate_scene(*arguments)
"""
    busy = earlier / f"{fields.id}_toa_B4.tif"
    done = child.python(script, fields.mtl, earlier, busy, prefix=["unshare", "-m"])
    assert "Cannot replace" in done.stderr and contents(earlier) == before


@pytest.mark.parametrize(
    ("options", "damage"), [((), "cut"), (COMPRESSED, "cut"), (COMPRESSED, "garbled")]
)
def test_a_damaged_band_is_an_error_and_earlier_results_survive(fields, earlier, options, damage):
    data = rasters.write(
        fields.band("4"), synthetic.landscape("4", 900), options=options
    ).read_bytes()
    middle = len(data) // 2
    tail = bytes(2000) + data[middle + 2000 :] if damage == "garbled" else b""
    fields.band("4").write_bytes(data[:middle] + tail)
    before = contents(earlier)
    for format in (Format.GEOTIFF, Format.VRT)[: 1 + (damage == "cut")]:
        with pytest.raises(RadiometryError, match=r"B4\.TIF.*truncated or corrupt"):
            calibrate_scene(fields.mtl, earlier, Options(format=format))
    assert contents(earlier) == before


@pytest.mark.parametrize("layout", [("TILED=YES", "PREDICTOR=2"), ("BLOCKYSIZE=100",)])
@pytest.mark.parametrize("bands", [1, 3])
def test_no_flipped_byte_in_a_deflated_band_gets_through(tmp_path, out, layout, bands):
    pixels = [synthetic.landscape("4", 600).astype("u2") * 99] * bands
    source = rasters.write(tmp_path / "dn.tif", pixels, options=("COMPRESS=DEFLATE", *layout))
    assert (read(radiometry.zeros_to_nodata(source, out).path) == pixels).all()
    data = source.read_bytes()
    for place in np.linspace(0.2, 0.8, 25) * len(data):
        damaged = bytearray(data)
        damaged[int(place)] ^= 0x55
        source.write_bytes(damaged)
        with pytest.raises(RadiometryError, match="corrupt"):
            radiometry.zeros_to_nodata(source, out)


@needs_driver("ENVI")
def test_a_truncated_raw_file_is_an_error(fields, tmp_path, out):
    raw = tmp_path / "band.dat"
    gdal.Translate(str(raw), str(fields.band("3")), format="ENVI")
    os.truncate(raw, 1000)
    with pytest.raises(RadiometryError, match="truncated or corrupt"):
        radiometry.zeros_to_nodata(raw, out)


@pytest.mark.parametrize("packing", ["tar", "gztar", "zip"])
@pytest.mark.parametrize("share", [0.3, 0.9])
def test_a_truncated_archive_is_an_error(fields, tmp_path, packing, share):
    archive = shutil.make_archive(tmp_path / "s", packing, fields.folder)
    os.truncate(archive, int(os.path.getsize(archive) * share))
    with pytest.raises(RadiometryError, match="is truncated"):
        calibrate_scene(archive, tmp_path / "out")


def test_a_zipped_band_that_fails_its_checksum_is_an_error(fields, tmp_path):
    archive = tmp_path / "s.zip"
    with zipfile.ZipFile(archive, "w") as zipped:
        for file in (fields.band("3"), fields.mtl):
            zipped.write(file, file.name)
    data = archive.read_bytes()
    archive.write_bytes(data[:400_000] + bytes(100) + data[400_100:])
    with pytest.raises(RadiometryError, match="CRC"):
        calibrate_scene(archive, tmp_path / "out")


@pytest.mark.parametrize("format", [Format.GEOTIFF, Format.COG])
@pytest.mark.parametrize("after", [0, 0.5, 0.7, 0.9])
def test_earlier_results_survive_a_cancel(fields, earlier, format, after):
    before, done = contents(earlier), [0]
    feedback = Feedback(progress=done.append, cancelled=lambda: done[-1] > after)
    with pytest.raises(Cancelled):
        calibrate_scene(fields.mtl, earlier, Options(format=format), feedback=feedback)
    assert contents(earlier) == before


def test_after_a_cancel_no_thread_takes_another_block():
    cancelled, started = threading.Event(), []

    def work(block):
        started.append(block.window)
        cancelled.set()

    with pytest.raises(Cancelled):
        sweep(Grid(100_000, 100_000), (256, 256), work, Feedback(cancelled=cancelled.is_set), 2)
    assert len(started) <= 2


def test_earlier_results_survive_a_kill_and_the_next_run_tidies_up(fields, earlier):
    before = contents(earlier)
    script = "radiometry.calibrate_scene(*arguments, feedback=radiometry.Feedback(progress=die))"
    assert child.python(child.KILL + script, fields.mtl, earlier).returncode == child.KILLED
    after = contents(earlier)
    assert {path: data for path, data in after.items() if path.suffix == ".tif"} == before
    assert len(after) > len(before)
    calibrate_scene(fields.mtl, earlier)
    assert set(contents(earlier)) == set(before)


@child.needs_caps
@pytest.mark.parametrize("format", ["GEOTIFF", "COMPRESSED", "COG"])
@pytest.mark.parametrize("short_by", [1, 5000, 300_000])
def test_earlier_results_survive_a_write_that_fails(fields, earlier, tmp_path, format, short_by):
    options = Options(bands="3", format=Format[format], threads=1)
    size = os.path.getsize(calibrate_scene(fields.mtl, tmp_path / "whole", options).layers[0])
    before = contents(earlier)
    script = (
        f"options = radiometry.Options(bands='3', format=radiometry.Format.{format}, threads=1)\n"
        "radiometry.calibrate_scene(*arguments, options)"
    )
    done = child.python(script, fields.mtl, earlier, FSIZE=size - short_by)
    assert "RadiometryError: Cannot write" in done.stderr
    assert contents(earlier) == before


@needs_mounts
@pytest.mark.parametrize("format", [0, 1])
def test_a_full_disk(fields, tmp_path, format):
    disk = tmp_path / "disk"
    disk.mkdir()
    old = f"{fields.id}_toa_B3.tif"
    script = f"""
import os, subprocess
subprocess.check_call(["mount", "-t", "tmpfs", "-o", "size=900k", "tmpfs", arguments[1]])
os.chdir(arguments[1])
with open("{old}", "w") as stream:
    stream.write("earlier")
try:
    radiometry.calibrate_scene(*arguments, radiometry.Options(format=radiometry.Format({format})))
except radiometry.RadiometryError as error:
    print(os.listdir(), open("{old}").read(), error)
"""
    printed = child.python(script, fields.mtl, disk, prefix=["unshare", "-m"]).stdout
    assert printed.startswith(f"['{old}'] earlier Cannot write") and "disk" in printed


def test_no_block_is_left_sparse(tmp_path, out):
    source = rasters.write(tmp_path / "fill.tif", np.pad([[7]], (0, 599)).astype("u1"))
    dataset = gdal.Open(radiometry.zeros_to_nodata(source, out).path)
    assert dataset.GetRasterBand(1).GetMetadataItem("BLOCK_OFFSET_2_2", "TIFF")


@pytest.mark.parametrize("fails", [False, True])
def test_a_run_leaves_gdals_state_as_it_was(fields, tmp_path, fails):
    def state():
        keys = ("CPL_VSIL_GZIP_WRITE_PROPERTIES", "GTIFF_IGNORE_READ_ERRORS", "GDAL_NUM_THREADS")
        options = gdal.GetConfigOptions() if hasattr(gdal, "GetConfigOptions") else {}
        options.update({key: gdal.GetConfigOption(key) for key in (*keys, "GDAL_PAM_ENABLED")})
        return options, gdal.GetUseExceptions(), gdal.GetCacheMax(), gdal.GetDriverCount()

    if fails:
        os.truncate(fields.band("4"), 5000)
    heard, before = [], state()
    gdal.PushErrorHandler(lambda _level, _number, message: heard.append(message))
    try:
        with pytest.raises(RadiometryError) if fails else contextlib.nullcontext():
            calibrate_scene(
                fields.mtl, tmp_path, Options(format=Format.COG), stack=tmp_path / "s.tif"
            )
        gdal.Error(gdal.CE_Warning, 1, "still ours")
    finally:
        gdal.PopErrorHandler()
    assert (state(), heard[-1]) == (before, "still ours")
