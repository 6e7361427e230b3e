"""Imports point one way, as help/code.md shows: pick, identify, plan, blocks, file."""

import ast
import re
import subprocess
import sys

import pytest

from support import ROOT

ALGORITHMS = ROOT / "algorithms"
CORE = ALGORITHMS / "core"
GROUPS = ["scenes", "steps", "analysis", "characterisation"]
# Each folder may import only those after it. The groups of the toolbox stand side by side.
ORDER = [
    GROUPS,
    ["support"],
    ["desktop"],
    *(
        [f"core/{name}"]
        for name in ("jobs", "reports", "plans", "inputs", "products", "raster", "files")
    ),
    ["core/calibration"],
]
FOLDERS = [folder for level in ORDER for folder in level]
TRANSLATION = "algorithms.support.translation"  # which has no import of ours, and all of QGIS needs
VENDORS = r"landsat|sentinel|maxar|worldview|planetscope|dimap|pl[eé]iades|usgs"


def imports(path):
    """The first name of each import, with relative ones resolved from `algorithms`."""
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else ()
            for alias in node.names:
                yield ".".join(filter(None, (*base, node.module, alias.name)))


def offenders(folder, prefixes, outside=None):
    files = [path for path in folder.rglob("*.py") if outside not in path.parents]
    assert files
    return [
        (path.name, name) for path in files for name in imports(path) if name.startswith(prefixes)
    ]


def module_of(folder):
    return f"algorithms.{folder.replace('/', '.')}."


def test_calibration_imports_numpy_alone():
    names = {name for path in (CORE / "calibration").rglob("*.py") for name in imports(path)}
    allowed = ("numpy", "algorithms.core.calibration", "typing", "__future__")
    assert [name for name in names if not name.startswith(allowed)] == []


def test_only_raster_imports_gdal():
    assert offenders(ROOT / "algorithms", ("osgeo",), outside=CORE / "raster") == []


def test_core_does_not_import_qgis():
    assert offenders(CORE, ("qgis", "PyQt", "processing")) == []
    script = "import sys, support; support.import_plugin().read_scene; print('qgis' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT / "tests") == b"False\n"


def test_every_folder_has_its_place_in_the_order():
    packages = [*ALGORITHMS.glob("*/__init__.py"), *CORE.glob("*/__init__.py")]
    found = {path.parent.relative_to(ALGORITHMS).as_posix() for path in packages}
    assert found == {"core", *FOLDERS}


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_folder_imports_only_those_below_it(folder):
    level = next(place for place, folders in enumerate(ORDER) if folder in folders)
    not_below = [other for folders in ORDER[: level + 1] for other in folders if other != folder]
    found = offenders(ALGORITHMS / folder, (*map(module_of, not_below), "algorithms.provider"))
    allowed = TRANSLATION if folder == "desktop" else "nothing"
    assert [(file, name) for file, name in found if not name.startswith(allowed)] == []


def test_what_all_of_core_shares_imports_none_of_its_folders():
    shared = [path for path in CORE.glob("*.py") if path.name != "__init__.py"]
    folders = tuple(map(module_of, FOLDERS))
    assert shared
    assert [name for path in shared for name in imports(path) if name.startswith(folders)] == []


def test_only_products_and_the_dialogs_know_a_vendor():
    """Docstrings and comments may cite one as a source or an example."""
    found = []
    for path in CORE.rglob("*.py"):
        if CORE / "products" not in path.parents:
            tree = ast.parse(path.read_text("utf-8"))
            for node in ast.walk(tree):
                if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
                    node.value.value = ""
            found += [(path.name, word) for word in re.findall(VENDORS, ast.unparse(tree), re.I)]
    assert found == []


def test_no_job_reads_a_files_name():
    naming = ("algorithms.core.inputs.band_names", "algorithms.core.products.conventions")
    jobs = offenders(CORE / "jobs", naming, outside=CORE / "jobs" / "batch")
    assert jobs + offenders(CORE / "plans", naming) == []


def test_the_guide_shows_the_folders_in_that_order():
    guide = (ROOT / "help" / "code.md").read_text("utf-8")
    tree = guide.split("```")[1]
    shown = re.findall(r"(?<![\w/])(\w+)/", tree)
    expected = [folder.rpartition("/")[2] for folder in FOLDERS]
    assert [name for name in shown if name in expected] == expected
