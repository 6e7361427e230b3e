import json
import os
from importlib.util import find_spec

import pytest
from hypothesis import settings
from osgeo import gdal

from support import import_plugin, synthetic
from support.process import Profile, ThisProcess
from support.real import needs_data

radiometry = import_plugin()
if "RADIOMETRY_GDAL_EXCEPTIONS" in os.environ:
    {"on": gdal.UseExceptions, "off": gdal.DontUseExceptions}[
        os.environ["RADIOMETRY_GDAL_EXCEPTIONS"]
    ]()
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


_IN_QGIS = {"plugin", "command_line", "qgis_process"}
_IN_ANOTHER_QGIS = {"qgis_process", "desktop", "own_desktop"}
_SLOW = _IN_ANOTHER_QGIS | {"atmospheres", "server"}
_SLOW_FOLDERS = {"desktop", "end_to_end"}
_PROJECT = pytest.StashKey()


def pytest_sessionstart(session):
    """Hold the project as Desktop does. PyQt drops its slots if Python collects its wrapper."""
    if session.config.pluginmanager.has_plugin("pytest_qgis"):
        from qgis.core import QgsProject

        session.stash[_PROJECT] = QgsProject.instance()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    has_qgis = find_spec("qgis")
    for item in items:
        fixtures = set(item.fixturenames)
        if fixtures & _IN_QGIS and not has_qgis:  # the core's tests also run without it
            item.add_marker(pytest.mark.skip("needs QGIS"))
        if fixtures & _IN_ANOTHER_QGIS:
            item.add_marker(pytest.mark.apart)
        if (
            fixtures & _SLOW
            or item.path.parent.name in _SLOW_FOLDERS
            or needs_data.mark in item.iter_markers()
        ):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def plugin(qgis_app):
    loaded = radiometry.classFactory(None)
    loaded.initProcessing()
    yield loaded
    loaded.unload()


@pytest.fixture(scope="session")
def qgis_process(tmp_path_factory):
    return Profile(tmp_path_factory.mktemp("profile")).with_checkout()


@pytest.fixture(scope="session")
def command_line(request):
    """For tests of what a run gives. `.ci/run` repeats them in the real qgis_process."""
    if os.environ.get("RADIOMETRY_COMMAND_LINE") == "qgis_process":
        return request.getfixturevalue("qgis_process")
    request.getfixturevalue("plugin")
    return ThisProcess()


@pytest.fixture(scope="session")
def common_results(tmp_path_factory, worker_id):
    """Adds one part's result to those of a test whose parts run in several processes.

    It returns the results so far, so the last part to end gets all of them.
    """
    own = tmp_path_factory.getbasetemp()

    def add(test, part, result):
        folder = (own if worker_id == "master" else own.parent) / f"results of {test}"
        folder.mkdir(exist_ok=True)
        (folder / f"{part}.new").write_text(json.dumps(result))
        (folder / f"{part}.new").replace(folder / f"{part}.json")
        return [json.loads(path.read_text()) for path in folder.glob("*.json")]

    return add


@pytest.fixture
def scene(tmp_path):
    return synthetic.Scene(tmp_path / "scene")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out" / "result.tif"


@pytest.fixture
def calibrated(tmp_path):
    """Calibrate a scene, by default with its negative values kept."""

    def call(product, options=None, **stated):
        options = options or radiometry.Options(clamp=False)
        return radiometry.calibrate_scene(product, tmp_path / "out", options, **stated)

    return call


class Log:
    def __init__(self):
        self.notes, self.warnings, self.progress = [], [], []
        self.feedback = radiometry.Feedback(
            self.notes.append, self.warnings.append, self.progress.append
        )

    @property
    def codes(self):
        return [warning.code for warning in self.warnings]

    def warned(self, text):
        return any(text in warning for warning in self.warnings)


@pytest.fixture
def log():
    return Log()


@pytest.fixture
def run(plugin, log, tmp_path):
    """Run an algorithm as the toolbox does, with a fresh output unless one is given."""
    from qgis.core import (
        QgsApplication,
        QgsProcessingContext,
        QgsProcessingFeedback,
        QgsProject,
    )

    class Feedback(QgsProcessingFeedback):
        def pushInfo(self, text):
            log.notes.append(text)

        def pushWarning(self, text):
            log.warnings.append(text)

    def run(name, context=None, **parameters):
        algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"radiometry:{name}")
        output = algorithm.parameterDefinition("OUTPUT")
        if output and "OUTPUT" not in parameters:
            run.count += 1
            extension = "" if "folder" in output.type() else f".{output.defaultFileExtension()}"
            parameters["OUTPUT"] = tmp_path / "runs" / f"{run.count}{extension}"
        values = {
            key: str(value) if isinstance(value, os.PathLike) else value
            for key, value in parameters.items()
        }
        context = context or QgsProcessingContext()
        context.setProject(QgsProject.instance())
        accepted, reason = algorithm.checkParameterValues(values, context)
        assert accepted, reason
        return algorithm.run(values, context, Feedback(), {}, False)[0]

    run.count = 0
    yield run
    QgsProject.instance().removeAllMapLayers()
