"""Windows, macOS, network drives and several runs at once. Those for Windows run under Wine."""

import csv
import os
import shutil
import stat
import tempfile
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal

import radiometry
from radiometry import Feedback, Format, Haze, Options, RadiometryError, calibrate_scene
from support import child, rasters, synthetic
from support.rasters import read
from support.system import ON_WINDOWS, needs_driver, needs_windows, restricted

pytestmark = pytest.mark.slow
HAZE = Options(haze=Haze.DOS1)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "results").mkdir()
    return tmp_path / "results"


@pytest.fixture
def toa(scene, tmp_path):
    return calibrate_scene(scene.mtl, tmp_path / "toa", Options(bands="3")).layers[0]


def refused_at_once(log, message, job, *arguments, **keywords):
    """With no progress made, so before any pass over the pixels."""
    with pytest.raises(RadiometryError, match=message):
        job(*arguments, feedback=log.feedback, **keywords)
    assert log.progress == []


def test_an_unwritable_folder_is_refused_before_the_computing(scene, toa, folder, log):
    message = "Cannot write into .*results.*Choose another folder"
    frames = {"dark_frames": [scene.band("4")], "dark_temperatures": [290], "temperature": 290}
    with restricted(folder, "read"):
        refused_at_once(log, message, calibrate_scene, scene.mtl, folder / "new", HAZE)
        refused_at_once(
            log, message, calibrate_scene, scene.mtl, toa + "s", HAZE, report=folder / "r"
        )
        refused_at_once(log, message, radiometry.calibrate_batch, scene.folder, folder)
        refused_at_once(log, message, radiometry.dark_object_subtraction, toa, folder / "a.tif")
        refused_at_once(log, message, radiometry.destripe, toa, folder / "a.tif")
        refused_at_once(log, message, radiometry.subtract_dark, toa, folder / "a.tif", **frames)
    assert not list(folder.iterdir())
    assert calibrate_scene(scene.mtl, folder / "new", HAZE).layers


def test_a_name_that_is_too_long_is_refused_before_the_computing(scene, folder, log):
    name = folder / f"{'n' * 260}.tif"
    refused_at_once(log, "Shorten that name", radiometry.dn_to_radiance, scene.band("3"), name)


@needs_windows
def test_a_path_past_windows_limit_is_refused_and_one_just_within_it_works(scene, tmp_path, log):
    longest = len(f"/{scene.id}_bt_B6_VCID_1.tif")
    fitting = tmp_path / ("f" * (259 - longest - len(str(tmp_path)) - 1))
    refused_at_once(log, "1 characters longer", calibrate_scene, scene.mtl, f"{fitting}f", HAZE)
    layers = calibrate_scene(scene.mtl, fitting, Options(format=Format.COG)).layers
    assert max(map(len, layers)) == 259
    refused_at_once(
        log, "allows no \\?", radiometry.dn_to_radiance, scene.band("3"), tmp_path / "a?.tif"
    )


@needs_windows
def test_an_open_output_is_refused_before_the_computing(scene, folder, log):
    held = calibrate_scene(scene.mtl, folder, HAZE).layers[2]
    with open(held, "rb"):
        refused_at_once(log, "B3.tif: it is in use", calibrate_scene, scene.mtl, folder, HAZE)
        with pytest.raises(RadiometryError) as refusal:
            calibrate_scene(scene.mtl, folder, HAZE)
        assert refusal.value.code == "file-in-use"
    os.chmod(held, stat.S_IREAD)
    refused_at_once(log, "read-only", calibrate_scene, scene.mtl, folder, HAZE)
    os.chmod(held, stat.S_IWRITE)
    assert calibrate_scene(scene.mtl, folder, HAZE).layers


@needs_windows
def test_a_caller_that_lets_go_of_an_output_can_have_it_replaced(scene, out):
    """As QGIS does for a loaded layer."""
    loaded = [gdal.Open(radiometry.dn_to_radiance(scene.band("3"), out).path)]

    def let_go(_files, move):
        loaded.clear()
        move()
        loaded.append(gdal.Open(str(out)))

    feedback = Feedback(replacing=let_go)
    radiometry.dn_to_radiance(scene.band("3"), out, gain=2, bias=0, feedback=feedback)
    assert loaded[0].ReadAsArray()[0, 4] == 200


@needs_windows
def test_a_scanner_that_holds_the_new_file_for_a_moment_costs_nothing(scene, out):
    def scan(done):
        if done == 1:
            held = next(out.parent.rglob("partial~")).open("rb")
            threading.Timer(0.7, held.close).start()

    radiometry.dn_to_radiance(
        scene.band("3"), out, gain=2, bias=0, feedback=Feedback(progress=scan)
    )
    assert read(out)[0, 4] == 200 and os.listdir(out.parent) == [out.name]


@needs_windows
def test_a_summary_that_excel_holds_gets_another_name(scene, folder, log):
    first = radiometry.calibrate_batch(scene.folder, folder).summary
    with open(first, "rb"):
        second = radiometry.calibrate_batch(scene.folder, folder, feedback=log.feedback).summary
    assert second.endswith("summary_2.csv") and "skipped" in Path(second).read_text("utf-8")
    assert log.warned("open in another program") and log.codes == ["summary-renamed"]


@pytest.mark.parametrize(("name", "start"), [("plain", b"scene"), ("Zürich", b"\xef\xbb\xbfscene")])
def test_a_table_has_a_byte_order_mark_only_if_excel_needs_one(tmp_path, folder, name, start):
    scene = synthetic.Scene(tmp_path / name, synthetic.landscape)
    summary = Path(radiometry.calibrate_batch(scene.folder, folder).summary)
    assert summary.read_bytes().startswith(start)
    (row,) = csv.DictReader(summary.read_text("utf-8-sig").splitlines())
    assert row["input"] == str(scene.mtl)


def test_the_working_folder_is_hidden_and_as_open_to_others_as_its_parent(scene, folder):
    seen = []

    def look(_done):
        seen.extend(one.stat() for one in folder.iterdir())

    radiometry.dn_to_radiance(scene.band("3"), folder / "a.tif", feedback=Feedback(progress=look))
    if ON_WINDOWS:
        assert seen[0].st_file_attributes & stat.FILE_ATTRIBUTE_HIDDEN
    else:  # Python makes a private folder private on Windows too, and its files stay so
        assert seen[0].st_mode == folder.stat().st_mode


@pytest.mark.parametrize("in_another_process", [False, True])
def test_two_runs_to_one_name_leave_each_other_alone(scene, out, in_another_process):
    def second_run(done):
        if done == 1 and in_another_process:
            script = "radiometry.dn_to_radiance(*arguments, gain=1, bias=0)"
            assert child.python(script, scene.band("3"), out).returncode == 0
        elif done == 1:
            radiometry.dn_to_radiance(scene.band("3"), out, gain=1, bias=0)

    feedback = Feedback(progress=second_run)
    radiometry.dn_to_radiance(scene.band("3"), out, gain=2, bias=0, feedback=feedback)
    assert read(out)[0, 4] == 200 and os.listdir(out.parent) == [out.name]


def test_the_next_run_clears_a_killed_runs_unpacked_archive(scene, tmp_path, out, monkeypatch):
    packed = shutil.make_archive(tmp_path / "s", "gztar", scene.folder)
    temporary = tmp_path / "temporary"
    temporary.mkdir()
    monkeypatch.setenv("TMPDIR", str(temporary))
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    script = "radiometry.calibrate_scene(*arguments, feedback=radiometry.Feedback(progress=die))"
    assert child.python(child.KILL + script, packed, tmp_path / "o").returncode == child.KILLED
    assert list(temporary.rglob("*.tar"))
    radiometry.dn_to_radiance(scene.band("3"), out)
    assert not list(temporary.iterdir())


def test_a_run_that_was_killed_as_it_made_its_folder_is_cleared_too(scene, folder):
    script = "radiometry.dn_to_radiance(*arguments, feedback=radiometry.Feedback(progress=die))"
    child.python(child.KILL + script, scene.band("3"), folder / "a.tif")
    (lock,) = folder.glob(".radiometry-*/lock")
    lock.write_bytes(b"")
    radiometry.dn_to_radiance(scene.band("3"), folder / "a.tif")
    assert os.listdir(folder) == ["a.tif"]


def test_a_working_folder_of_another_computer_is_cleared_only_after_a_day(scene, folder):
    recent, old = (folder / f".radiometry-elsewhere-{name}" for name in ("recent", "old"))
    for one in (recent, old):
        one.mkdir()
    os.utime(old, (time.time() - 25 * 3600,) * 2)
    radiometry.dn_to_radiance(scene.band("3"), folder / "a.tif")
    assert (recent.exists(), old.exists()) == (True, False)


@pytest.mark.skipif(ON_WINDOWS, reason="under Wine, a folder that can be entered can be listed")
def test_a_folder_that_cannot_be_listed_is_reported_as_that(scene, folder):
    message = "The folder .*scene cannot be listed: Permission denied"
    with restricted(scene.folder, "entered"):
        for job, picked, output in (
            (calibrate_scene, scene.folder, folder),
            (calibrate_scene, scene.folder.parent, folder),
            (calibrate_scene, scene.mtl, folder),
            (calibrate_scene, scene.band("3"), folder),
            (radiometry.dn_to_radiance, scene.band("3"), folder / "a.tif"),
            (radiometry.calibrate_batch, scene.folder, folder),
        ):
            with pytest.raises(RadiometryError, match=message):
                job(picked, output)
        assert radiometry.dn_to_radiance(scene.band("3"), folder / "a.tif", metadata=scene.mtl)


def test_a_drive_with_no_file_ids_takes_a_second_run(scene, out, monkeypatch):
    """No WebDAV drive is at hand, so the ids are blanked as it blanks them."""
    real = os.stat

    def without_id(path, **options):
        status = real(path, **options)
        times = {name: getattr(status, name) for name in dir(status) if "time" in name}
        return os.stat_result((status.st_mode, 0, *status[2:]), times)

    monkeypatch.setattr(os, "stat", without_id)
    for gain in (1, 2):
        radiometry.dn_to_radiance(scene.band("3"), out, gain=gain, bias=0)
    assert read(out)[0, 4] == 200
    with pytest.raises(RadiometryError, match="would replace the input"):
        radiometry.dn_to_radiance(scene.band("3"), scene.band("3"))


@needs_windows
def test_a_scene_at_the_root_of_a_drive(tmp_path, monkeypatch, out):
    scene = synthetic.Scene(tmp_path / "in")
    root = Path(tmp_path.anchor)
    copies = [
        Path(shutil.copyfile(file, root / file.name)) for file in (scene.mtl, scene.band("3"))
    ]
    monkeypatch.chdir(tmp_path)  # which is what C: alone means
    try:
        assert len(calibrate_scene(copies[0], tmp_path / "o").layers) == 1
        assert radiometry.dn_to_radiance(copies[1], out).coefficients["GAIN"].value == 0.621654
    finally:
        for copy in copies:
            copy.unlink()


@needs_windows
def test_a_band_that_is_typed_in_another_case_still_stands_for_its_scene(scene, folder):
    assert len(calibrate_scene(str(scene.band("3")).lower(), folder).layers) == 5


def test_two_outputs_may_not_differ_only_in_case(scene, folder, log):
    outputs = {"stack": folder / "A.vrt", "report": folder / "a.VRT"}
    refused_at_once(log, "Two outputs", calibrate_scene, scene.mtl, folder, **outputs)


@needs_driver("HFA")
def test_erdas_pyramids_go_with_their_raster_and_no_other(tmp_path, out):
    source = rasters.write(tmp_path / "dn.tif", np.full((64, 64), 100, np.uint8))

    def with_pyramids(path):
        gdal.SetConfigOption("USE_RRD", "YES")
        try:
            gdal.Open(str(path)).BuildOverviews("NEAREST", [4])
        finally:
            gdal.SetConfigOption("USE_RRD", None)

    with_pyramids(radiometry.dn_to_radiance(source, out, gain=1, bias=0).path)
    assert out.with_suffix(".aux").exists()
    radiometry.dn_to_radiance(source, out, gain=2, bias=0)
    assert (gdal.Open(str(out)).ReadAsArray(buf_xsize=8, buf_ysize=8) == 200).all()
    with_pyramids(shutil.copyfile(source, out.with_suffix(".tiff")))
    radiometry.dn_to_radiance(source, out, gain=2, bias=0)
    assert out.with_suffix(".aux").exists()


def test_a_users_setting_cannot_turn_damage_into_zeros(tmp_path, out):
    """That takes an option for our threads alone, which Python has only from GDAL 3.4."""
    source = rasters.write(tmp_path / "dn.tif", synthetic.landscape("3"))
    os.truncate(source, 90_000)
    gdal.SetConfigOption("GTIFF_IGNORE_READ_ERRORS", "YES")
    try:
        with pytest.raises(RadiometryError, match="truncated or corrupt"):
            radiometry.zeros_to_nodata(source, out)
        assert gdal.GetConfigOption("GTIFF_IGNORE_READ_ERRORS") == "YES"
    finally:
        gdal.SetConfigOption("GTIFF_IGNORE_READ_ERRORS", None)


@needs_windows
@pytest.mark.parametrize("opened_at", ["the start", "the end"])
def test_pyramids_that_are_held_open_keep_their_own_raster(scene, out, opened_at):
    radiometry.dn_to_radiance(scene.band("3"), out, gain=1, bias=0)
    pyramids = Path(f"{out}.ovr")
    pyramids.write_text("of the earlier raster")
    held = [pyramids.open()] if opened_at == "the start" else []
    feedback = Feedback(progress=lambda _done: held.append(pyramids.open()))
    with pytest.raises(RadiometryError, match=r"Cannot replace .*\.ovr.*close it there"):
        radiometry.dn_to_radiance(scene.band("3"), out, gain=2, bias=0, feedback=feedback)
    for stream in held:
        stream.close()
    assert read(out)[0, 4] == 100 and (opened_at == "the end" or len(held) == 1)
