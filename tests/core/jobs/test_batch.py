import json
import os
import shutil
from collections import Counter
from pathlib import Path

import pytest

from radiometry import (
    Cancelled,
    Extent,
    Feedback,
    Mask,
    Options,
    RadiometryError,
    calibrate_batch,
    calibrate_scene,
)
from support import DATA, SCENES, child, rasters, synthetic
from support.batches import assert_same_rasters, summary_of
from support.real import needs_data

pytestmark = pytest.mark.slow


@pytest.fixture
def scenes(tmp_path):
    return [synthetic.Scene(tmp_path / "in" / "deep" / name, scene_id=name) for name in "ABC"]


@pytest.fixture
def batch(tmp_path):
    """Run the batch, with its output inside its input, and give each scene's status."""

    def run(options=None, **arguments):
        calibrate_batch(tmp_path / "in", run.out, options or Options(), **arguments)
        return "".join(row["status"][0] for row in summary_of(run.out))

    run.out = tmp_path / "in" / "out"
    return run


@needs_data
def test_real_products_with_a_truncated_archive(command_line, tmp_path):
    root, out = tmp_path / "in", tmp_path / "out"
    root.mkdir()
    (root / "landsat").symlink_to(SCENES)
    (root / "sentinel2").symlink_to(DATA / "sentinel2")
    whole = (SCENES / "bundles" / "LC09_L1TP_112081_20220209_20220209_02_T1.tar").read_bytes()
    (root / "cut.tar").write_bytes(whole[: len(whole) // 2])
    results = command_line.run("calibratebatch", INPUT=root, OUTPUT=out)
    rows = summary_of(out)
    # 20 Landsat folders and 3 scenes that are only in bundles; 5 Sentinel-2 products have pixels.
    # The other 12 Sentinel-2 products are metadata only, one of them multi-granule.
    assert Counter(row["status"] for row in rows) == {"done": 28, "failed": 13}
    assert (results["DONE"], results["SKIPPED"], results["FAILED"]) == (28, 0, 13)
    assert len({row["scene"] for row in rows}) == len(rows)
    for row in rows:
        if row["status"] == "done":
            single = calibrate_scene(row["input"], tmp_path / "single")
            assert_same_rasters(Path(row["output"]).glob("*.tif"), single.layers)
            assert (row["sensor"], row["date"]) == (single.scene.sensor, single.scene.date)
            # These tell of a renamed or incomplete download, and of a sun that truly is low.
            true = {"band-assumed", "scene-assumed", "factors-assumed", "band-skipped", "sun-low"}
            assert {warning.code for warning in single.warnings} <= true
        else:
            cause = (
                "truncated"
                if row["scene"] == "cut.tar"
                else "granule"
                if "OPER" in row["scene"]
                else "no file"
            )
            assert cause in row["message"] and not row["output"]
    assert {str(path) for path in out.glob("*/") if path.is_dir()} == {
        row["output"] for row in rows
    } - {""}
    assert command_line.run("calibratebatch", INPUT=root, OUTPUT=out)["SKIPPED"] == 28


def test_each_scene_is_found_once(scenes, batch, tmp_path, log):
    shutil.make_archive(tmp_path / "in" / "two", "gztar", tmp_path / "in" / "deep")
    shutil.copy(scenes[0].mtl, tmp_path / "in")
    (tmp_path / "in" / "loop").symlink_to(tmp_path / "in")
    (tmp_path / "in" / "metadata.xml").write_text("<notes/>")
    scenes[1].band("1").unlink()
    assert batch(feedback=log.feedback, stack=True, report=True) == "ddd"
    inputs = {row["scene"]: row["input"] for row in summary_of(batch.out)}
    assert inputs["A"] == str(scenes[0].mtl) and "two.tar.gz" in inputs["B"]
    assert log.progress == sorted(log.progress) and log.progress[-1] == 1
    assert batch(stack=True, report=True) == "sss"


def test_a_spare_copy_stands_in_for_a_broken_one(scenes, batch, tmp_path):
    shutil.make_archive(tmp_path / "in" / "a", "zip", scenes[0].folder)
    os.truncate(scenes[0].band("3"), 20)
    assert batch() == "ddd"
    assert "B3.TIF" in summary_of(batch.out)[0]["message"]


def test_a_broken_scene_does_not_stop_the_rest(scenes, batch):
    os.truncate(scenes[1].mtl, 300)
    assert batch() == "dfd"
    with pytest.raises(RadiometryError, match="None of the 3 scenes"):
        batch(Options(masks=(Mask.CLOUD,)))
    assert [row["status"] for row in summary_of(batch.out)] == ["failed"] * 3


@pytest.mark.parametrize(
    "change", ["input", "new band", "lost output", "cut output", "other run", "record"]
)
def test_only_what_changed_is_done_again(scenes, batch, tmp_path, change):
    spare = shutil.move(scenes[1].band("1"), tmp_path)
    assert batch() == "ddd"
    output = batch.out / "B" / "B_toa_B3.tif"
    {
        "input": lambda: rasters.write(scenes[1].band("3"), synthetic.DN[:, ::-1]),
        "new band": lambda: shutil.move(spare, scenes[1].folder),
        "lost output": output.unlink,
        "cut output": lambda: os.truncate(output, 99),
        "other run": lambda: calibrate_scene(scenes[1].mtl, output.parent, Options(clamp=False)),
        "record": lambda: output.with_name("radiometry.json").write_text("[]"),
    }[change]()
    assert batch() == "sds"


def test_options_count_but_threads_do_not(scenes, batch):
    options = {"extent": Extent(0, 0, 500090, 6e6), "masks": (Mask.SATURATED,)}
    assert [batch(Options(**options)), batch(Options(threads=1, **options))] == ["ddd", "sss"]
    assert [batch(), batch(stack=True), batch(stack=True, skip_done=False)] == ["ddd"] * 3


def test_resuming_after_a_cancel(scenes, batch):
    notes = []
    with pytest.raises(Cancelled):
        batch(feedback=Feedback(notes.append, cancelled=lambda: "A: done" in "".join(notes)))
    assert [row["status"] for row in summary_of(batch.out)] == ["done", "not done", "not done"]
    assert batch() == "sdd"


def test_resuming_after_a_kill(scenes, batch, tmp_path):
    script = """
feedback = radiometry.Feedback(progress=lambda done: done > 0.4 and die())
radiometry.calibrate_batch(*arguments, feedback=feedback)
"""
    assert child.python(child.KILL + script, tmp_path / "in", batch.out).returncode == child.KILLED
    assert batch() == "sdd"
    assert not list(batch.out.rglob(".*"))


def test_a_record_of_format_1_is_honoured(scenes, batch):
    def stamp(path):
        return [path.stat().st_size, path.stat().st_mtime_ns]

    output = rasters.write(batch.out / "A" / "A_toa_B3.tif", [[0.5]])
    options = {"bands": "3", "masks": [], "extent": None, "format": "GEOTIFF", "haze": "NONE"}
    task = {"locations": [str(scenes[0].mtl)], "files": 6, "folder": "", "options": options}
    record = {
        "format": 1,
        "task": {**task, "stack": False, "report": False},
        "summary": {"scene": "A", "message": "", "input": str(scenes[0].mtl)},
        "inputs": {str(path): stamp(path) for path in scenes[0].folder.iterdir()},
        "outputs": {output.name: stamp(output)},
    }
    output.with_name("radiometry.json").write_text(json.dumps(record))
    assert batch(Options(bands="3")) == "sdd"


def test_no_scene_at_all(tmp_path):
    with pytest.raises(RadiometryError, match="No scene was found"):
        calibrate_batch(tmp_path, tmp_path / "out")


def rename(scene, band):
    return scene.band(band).rename(scene.folder / f"{scene.id}_band{band}.tif")


def test_a_renamed_band_that_arrives_later_is_done(scenes, batch, tmp_path):
    first, *_ = (rename(scenes[1], band) for band in synthetic.LINES)
    late = shutil.move(first, tmp_path)
    assert [batch(), batch()] == ["ddd", "sss"]
    shutil.move(late, scenes[1].folder)
    assert batch() == "sds" and (batch.out / "B" / "B_toa_B1.tif").exists()


@pytest.mark.parametrize("rival", ["unpacked", "gzipped"])
def test_the_fullest_copy_is_used(batch, tmp_path, rival):
    name = "LE71920282002267EDC00"
    poor, full = (synthetic.Scene(tmp_path / "in" / one, scene_id=name) for one in ("a", "b"))
    for band in "1234":
        poor.band(band).unlink()
        rename(full, band)
    full.band("6_VCID_1").unlink()
    if rival == "gzipped":
        shutil.make_archive(tmp_path / "in" / name, "gztar", poor.folder)
        shutil.rmtree(poor.folder)
    assert [batch(), batch()] == ["d", "s"] and summary_of(batch.out)[0]["input"] == str(full.mtl)


def test_a_repaired_copy_is_used_again(scenes, batch, tmp_path):
    shutil.make_archive(tmp_path / "in" / "a", "zip", scenes[0].folder)
    os.truncate(scenes[0].band("3"), 20)
    assert [batch(), batch()] == ["ddd", "sss"]
    rasters.write(scenes[0].band("3"), synthetic.DN)
    assert batch() == "dss"


def test_products_that_share_an_id_are_not_copies(batch, tmp_path):
    for day in ("2002-09-24", "2003-01-01"):
        synthetic.Scene(tmp_path / "in" / day, scene_id="image", DATE_ACQUIRED=day)
    assert [batch(), batch()] == ["dd", "ss"]
    assert len({row["output"] for row in summary_of(batch.out)}) == 2


def test_what_cannot_be_opened_gets_a_row(scenes, batch, tmp_path):
    root, name = tmp_path / "in", "LE7192028200{}267EDC00"
    inner = shutil.make_archive(tmp_path / "order" / name.format(0), "tar", scenes[0].folder)
    shutil.make_archive(root / "order", "zip", Path(inner).parent)
    shutil.make_archive(root / name.format(1), "bztar", scenes[0].folder)
    synthetic.Scene(root / "lost", scene_id=name.format(2)).mtl.unlink()
    found = synthetic.Scene(root / "found", scene_id=name.format(3))
    shutil.make_archive(root / found.id, "bztar", found.folder)
    rasters.write(root / f"{name.format(4)}_radiance_B4.tif", [[0.5]])
    assert sorted(batch()) == list("ddddfff")
    messages = " ".join(row["message"] for row in summary_of(batch.out))
    assert all(cause in messages for cause in ("inside an archive", "not a .tar", "no metadata"))


def test_an_earlier_stack_is_not_left_to_misread_new_bands(scenes, batch):
    assert [batch(stack=True), batch(Options(int16=True))] == ["ddd", "ddd"]
    assert rasters.info(batch.out / "A" / "stack.vrt")["bands"][0]["scale"] == 1e-4
