"""What a newcomer does first: install, open the menu, and follow the tutorial."""

import re
import shutil
import subprocess

import numpy as np
import pytest

from support import ROOT
from support.desktop import Desktop
from support.synthetic import EXAMPLE

STEPS = [
    "1. Reclassify zeros to NoData",
    "2. DN to radiance",
    "3. Radiance to TOA reflectance",
    "4. Clamp negatives",
]
TASKS = [
    "Calibrate scene",
    "Cloud-free NDVI and other indices",
    "Land surface temperature in Celsius",
    "Surface reflectance of a scene",
]
SAMPLE = "Try a synthetic sample scene…"
# The middle of each test square, by its DN.
SQUARES = {dn: (505400 + 2400 * place, 4994600) for place, dn in enumerate((1, 10, 100, 255))}


def test_the_menu_and_the_toolbox_have_the_steps_in_order(desktop):
    more = "Calibrate many scenes", "Spectral index", "Empirical line"
    entries = [f"{name}…" for name in (*TASKS, *more, *STEPS)]
    assert desktop.menu() == [*entries, SAMPLE, "Manual"]
    assert desktop.toolbox("2. Step by step")[:4] == STEPS


def test_the_sample_runs_at_once_and_says_that_it_is_synthetic(desktop):
    desktop.menu(SAMPLE)
    assert re.match(
        r".*\nSYNTHETIC_SAMPLE\nMakes .*\nLayer", desktop.preview()["text"]
    )  # no warning
    assert desktop.run()["ok"]
    desktop.fill(MASK=[1], HAZE=1)
    assert "dark value" not in desktop.run()["log"]
    desktop.menu(SAMPLE)
    assert desktop.groups() == [
        "2002-09-24 Cloud masked, DOS1: SYNTHETIC_SAMPLE",
        "2002-09-24 SYNTHETIC_SAMPLE",
        "Synthetic sample, not real data",
    ]


def test_the_tutorials_second_run_needs_only_ticks_and_shows_where_the_cloud_was(desktop):
    cloud, field, outside = (512300, 4990950), (509000, 4992000), (504000, 4992000)
    desktop.menu(SAMPLE)
    desktop.run()
    desktop.menu("Calibrate scene…")
    assert desktop.value("INPUT").endswith("SYNTHETIC_SAMPLE_MTL.txt")
    assert desktop.drawn_at(*cloud) == "#ffffff"
    desktop.tick("Cloud")
    desktop.run()
    across = {desktop.drawn_at(cloud[0] + east, cloud[1]) for east in range(-300, 300, 30)}
    assert any(colour[3:5] < "80" < colour[1:3] for colour in across)  # the magenta hatching
    desktop.tick("NDVI")
    desktop.fill(AREA=desktop.layers()[-1]["id"])
    desktop.run()
    values = [desktop.layers(*point)[0]["value"] for point in (field, cloud, outside)]
    assert 0.1 < values[0] < 0.8 and np.isnan(values[1:]).all()


@pytest.mark.parametrize(("name", "band", "column"), [("RED.TIF", "3", 2), ("NIR.TIF", "4", 5)])
def test_the_tutorial_reaches_the_worked_example(desktop, name, band, column):
    desktop.menu(SAMPLE)
    (source,) = [layer["source"] for layer in desktop.layers() if layer["name"] == name]
    results = []
    for step in STEPS:
        desktop.menu(f"{step}…")
        desktop.fill(INPUT=results[-1] if results else source)
        assert "Assumed" not in desktop.preview()["text"]
        results.append(desktop.run()["results"]["OUTPUT"])
    tutorial = (ROOT / "help" / "tutorial.md").read_text("utf-8").replace("−", "-")
    expected = dict(zip((0, 1, 9, 10, 100, 255), EXAMPLE[band][3]))
    for dn, point in SQUARES.items():
        shown = {layer["source"]: layer.get("value") for layer in desktop.layers(*point)}
        values = [shown[path] for path in results]
        assert values[0] == dn
        assert values[2:] == pytest.approx([expected[dn], max(expected[dn], 0)], abs=1e-6)
        cells = re.search(rf"(?m)^\| {dn} \|.*", tutorial)[0].split("|")
        assert list(map(float, cells[column : column + 3])) == pytest.approx(values[1:], abs=5e-5)


def test_a_code_hosts_zip_installs_from_the_plugin_manager(scene, tmp_path):
    source, archive = tmp_path / "source", tmp_path / "radiometry-main.zip"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".git", "build", "dist"))
    for arguments in (("init", "-q"), ("add", "-A")):
        subprocess.run(["git", *arguments], cwd=source, check=True)
    tree = subprocess.check_output(["git", "write-tree"], cwd=source, text=True).strip()
    packing = ["git", "archive", "--prefix=radiometry-main/", "-o", archive, tree]
    subprocess.run(packing, cwd=source, check=True)
    with Desktop(tmp_path / "profile", installed=False) as desktop:
        desktop.python(
            "import pyplugin_installer\n"
            f"pyplugin_installer.instance().installFromZipFile({str(archive)!r})"
        )
        desktop.menu("Calibrate scene…")
        desktop.fill(INPUT=scene.mtl)
        assert "0.621654" in desktop.preview()["text"] and desktop.run()["ok"]
        assert "radiometry-main" in desktop.python(
            "import radiometry; result = radiometry.__file__"
        )
        desktop.python("import qgis.utils; qgis.utils.reloadPlugin('radiometry-main'); pause(0.1)")
        assert desktop.python("from qgis.PyQt import sip; result = sip.isdeleted(user.dialog)")
        assert SAMPLE in desktop.menu()  # which finds exactly one menu


def test_a_bundled_model_opens_as_a_copy(desktop):
    opened = desktop.python("""
from processing.gui.ProviderActions import ProviderContextMenuActions
from processing.modeler.ModelerDialog import ModelerDialog
from qgis.core import QgsApplication
(action,) = [one for one in ProviderContextMenuActions.actions if "Edit a Copy" in str(one.name)]
result = []
for name in ("dntoradiance", "DN to TOA reflectance"):
    action.setData(QgsApplication.processingRegistry().algorithmById(f"radiometry:{name}"), None)
    result.append(action.isEnabled())
action.execute()
modeler = ModelerDialog.dlgs[-1]
copy = modeler.model()
result += [copy.name(), copy.sourceFilePath(), len(copy.childAlgorithms())]
modeler.close()
""")
    assert opened == [False, True, "DN to TOA reflectance (copy)", "", 4]


def test_the_algorithms_load_in_a_qgis_that_lacks_the_modeler(own_desktop, scene):
    own_desktop.python("""
import sys, qgis.utils
qgis.utils.unloadPlugin("radiometry")
sys.modules["processing.gui.ContextAction"] = sys.modules["processing.modeler.ModelerDialog"] = None
qgis.utils.loadPlugin("radiometry")
assert qgis.utils.startPlugin("radiometry")
pause(0.1)
""")
    own_desktop.menu("2. DN to radiance…")
    own_desktop.fill(INPUT=scene.band("3"))
    outcome = own_desktop.run()
    assert outcome["ok"], outcome["log"]
