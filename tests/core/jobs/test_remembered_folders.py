"""What a run remembers of a folder neither goes stale nor burdens its result."""

import gc
import pickle

import pytest

import radiometry
from support import crowds


@pytest.mark.parametrize("change", ["arrives", "is deleted", "is renamed"])
def test_a_band_that_changes_during_a_batch(tmp_path, change):
    inputs = crowds.landsat(tmp_path / "in", 2)
    band, aside = sorted(inputs.glob("*_B3.TIF"))[1], tmp_path / "aside"
    moves = {"arrives": (aside, band), "is deleted": (band, aside)}
    old, new = moves.get(change, (band, band.with_suffix(".tiff")))
    band.rename(old)

    def after_a_scene(text):
        if ": done." in text and old.exists():
            old.rename(new)

    feedback = radiometry.Feedback(info=after_a_scene)
    assert radiometry.calibrate_batch(inputs, tmp_path / "out", feedback=feedback).done == 2
    assert len(list(tmp_path.glob("out/*/*.tif"))) == (9 if change == "is deleted" else 10)


def test_results_can_be_sent_to_another_process(scene, tmp_path):
    result = radiometry.calibrate_scene(scene.band("3"), tmp_path / "out")
    assert result.scene.files()
    copy = pickle.loads(pickle.dumps(result))
    assert copy.layers == result.layers and sorted(copy.scene.files()) == sorted(
        result.scene.files()
    )
    identification = pickle.loads(pickle.dumps(radiometry.identify(scene.band("3"))))
    assert identification.layers[0].band.id == "3"


def test_a_result_does_not_keep_the_other_scenes_of_its_folder(tmp_path):
    first, _ = sorted(crowds.hls(tmp_path / "in", 2).glob("*B04.tif"))
    result = radiometry.calibrate_scene(first, tmp_path / "out")
    gc.collect()
    scenes = (one for one in gc.get_objects() if type(one) is radiometry.Scene)
    kept = {one.id for one in scenes if one.metadata.tree is result.scene.metadata.tree}
    assert kept == {first.name.removesuffix(".B04.tif")}
