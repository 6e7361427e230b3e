"""QGIS goes on working, whatever happens to a run, and Run can be reached."""

import numpy as np
import pytest

from support import synthetic
from support.desktop import Desktop

RUN_AND_UNLOAD = """
import gc, qgis.utils
from qgis.PyQt.QtCore import QTimer
was_running = []
def untick(dialog=user.dialog):
    was_running.append(not dialog.runButton().isEnabled())
    qgis.utils.unloadPlugin("radiometry")
QTimer.singleShot(300, untick)
user.dialog.runButton().click()
user.dialog = None
del untick
pause(0.5)
gc.collect()
pause(1.5)
qgis.utils.loadPlugin("radiometry")
result = *was_running, qgis.utils.startPlugin("radiometry")
"""
BATCH_MODE = """
from qgis.core import QgsApplication, QgsProcessingContext
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
algorithm = QgsApplication.processingRegistry().createAlgorithmById("radiometry:calibratescene")
user.dialog = BatchAlgorithmDialog(algorithm, parent=iface.mainWindow())
user.dialog.show()
panel = user.dialog.mainWidget()
panel.addRow(len({rows!r}) - 1)
for row, (scene, output) in enumerate({rows!r}):
    boxes = {{one.parameterDefinition().name(): one for one in panel.wrappers[row] if one}}
    boxes["INPUT"].setParameterValue(scene, QgsProcessingContext())
    panel.tblParameters.cellWidget(row + 1, panel.parameter_to_column["OUTPUT"]).setValue(output)
"""
RELOAD_DURING_THE_RUN = """
import qgis.utils
from qgis.PyQt.QtCore import QTimer
QTimer.singleShot(300, lambda: qgis.utils.reloadPlugin("radiometry"))
user.dialog.runButton().click()
pause(1)
"""
RUN_AND_COUNT_TASKS = """
from qgis.core import QgsApplication
user.dialog.runButton().click()
pause(0.3)
while not user.dialog.runButton().isEnabled():
    pause(0.1)
pause(0.5)
result = len(QgsApplication.taskManager().activeTasks())
"""


def test_the_plugin_can_be_unticked_during_a_run(own_desktop, scene, tmp_path):
    large = synthetic.Scene(tmp_path / "large", np.full((9000, 9000), 99, "u1"))
    rows = [(str(large.mtl), str(tmp_path / "o" / name)) for name in "ab"]
    for open_dialog in (
        lambda: own_desktop.open("calibratescene", INPUT=large.mtl, OUTPUT=tmp_path / "o", HAZE=1),
        lambda: own_desktop.open("DN to TOA reflectance", INPUT=large.band("3")),
        lambda: own_desktop.python(BATCH_MODE.format(rows=rows)),
    ):
        open_dialog()
        assert own_desktop.python(RUN_AND_UNLOAD) == [True, True]
    assert list(tmp_path.glob("o/**/*.tif")) == []
    own_desktop.python(BATCH_MODE.format(rows=rows) + RELOAD_DURING_THE_RUN)
    own_desktop.open("calibratescene", INPUT=scene.mtl)
    assert own_desktop.run()["ok"]


def test_a_refused_row_of_batch_mode_leaves_no_task_behind(desktop, scene, tmp_path):
    (tmp_path / "notes.txt").write_text("no metadata")
    rows = [(str(one), str(tmp_path / one.stem)) for one in (tmp_path / "notes.txt", scene.mtl)]
    desktop.python(BATCH_MODE.format(rows=rows))
    assert desktop.python(RUN_AND_COUNT_TASKS) == 0
    assert len(list((tmp_path / scene.mtl.stem).glob("*.tif"))) == 5


@pytest.mark.parametrize("typed", ["1.5", "1,5"])
def test_a_bundled_models_number_box_takes_what_is_typed(desktop, typed):
    desktop.open("Scene to surface temperature")
    desktop.nudge("WATER_VAPOUR")
    assert desktop.value("WATER_VAPOUR") is None
    desktop.type_into("WATER_VAPOUR", typed)
    assert desktop.value("WATER_VAPOUR") == 1.5


def test_run_is_on_a_small_screen_at_125_percent(tmp_path):
    with Desktop(tmp_path, scale=1.25) as desktop:
        for algorithm in ("calibratescene", "dntoradiance", "DN to TOA reflectance"):
            desktop.open(algorithm)
            height, is_in_sight = desktop.python("""
pause(0.2)
room, button = user.dialog.screen().availableGeometry(), user.dialog.runButton()
result = room.height(), room.contains(button.mapToGlobal(button.rect().bottomRight()))
""")
            assert height < 620 and is_in_sight


def test_batch_mode_loads_a_scenes_group_at_once(desktop, scene, tmp_path):
    desktop.python(BATCH_MODE.format(rows=[(str(scene.mtl), str(tmp_path / "o"))]))
    desktop.python(
        "panel = user.dialog.mainWidget(); panel.checkLoadLayersOnCompletion.setChecked(True)"
    )
    desktop.python(RUN_AND_COUNT_TASKS)
    log = desktop.python("""
from qgis.PyQt.QtWidgets import QTextEdit
result = user.dialog.findChild(QTextEdit, "txtLog").toPlainText()""")
    assert desktop.groups() == [f"2002-09-24 {scene.id}"] and "not correctly" not in log


DIALOG_AFTER_DIALOG = """
import gc, weakref
from qgis.PyQt.QtCore import QCoreApplication, QEvent
gc.disable()
try:
    user.open("calibratescene")
    boxes = [weakref.ref(one) for one in user.dialog.mainWidget().wrappers.values()]
    user.close()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    user.open("calibratescene")
    result = len(boxes), sum(box() is not None for box in boxes)
finally:
    gc.enable()
"""


def test_a_closed_dialog_is_not_left_for_the_previews_thread_to_collect(desktop):
    boxes, left = desktop.python(DIALOG_AFTER_DIALOG)
    assert boxes > 20 and left == 0
