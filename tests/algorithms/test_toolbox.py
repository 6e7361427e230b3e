"""What a QGIS user expects of every algorithm."""

import re
import runpy
from html import escape
from pathlib import Path
from urllib.parse import unquote, urlparse

import pytest
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingModelAlgorithm,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRasterLayer,
)

from support import ROOT, synthetic


@pytest.fixture
def algorithms(plugin):
    return QgsApplication.processingRegistry().providerById("radiometry").algorithms()


def page_of(algorithm):
    url = urlparse(algorithm.helpUrl())
    assert url.scheme == "file"
    return Path(unquote(url.path))


def test_every_algorithm_and_parameter_has_help(algorithms):
    for algorithm in algorithms:
        page = page_of(algorithm).read_text("utf-8")
        assert f"<h1>{algorithm.displayName()}</h1>" in page
        assert page.count("<th>Box</th><th>Key</th>") == 1, algorithm.name()
        rows = re.findall(r"<tr><td><b>([^<]+)</b></td><td><code>([^<]+)</code></td>", page)
        labels = {key: label for label, key in rows}
        assert algorithm.group() and algorithm.shortHelpString() and algorithm.outputDefinitions()
        is_model = isinstance(algorithm, QgsProcessingModelAlgorithm)
        assert is_model or (len(algorithm.tags()) > 3 and not algorithm.icon().pixmap(16).isNull())
        for parameter in algorithm.parameterDefinitions():
            assert parameter.help(), parameter.name()
            label = re.split("[,:] ", parameter.description())[0]
            assert labels.pop(parameter.name(), "").startswith(escape(label)), (
                algorithm.name(),
                label,
            )
        assert labels == {}, algorithm.name()


def test_links_of_the_manual_lead_somewhere(algorithms):
    folder = page_of(algorithms[0]).parent
    pages = {page.name: page.read_text("utf-8") for page in folder.glob("*.html")}
    for name, page in pages.items():
        for file, anchor in re.findall(r'(?:href|src)="([^"#]*)#?([^"]*)"', page):
            assert (folder / (file or name)).is_file(), (name, file)
            assert not anchor or f' id="{anchor}"' in pages[file or name], (name, file, anchor)
    for link in re.findall(r"\]\(([^)]+)\)", (ROOT / "README.md").read_text("utf-8")):
        assert (ROOT / link).exists(), link


def test_each_page_of_the_manual_leads_to_every_other(algorithms):
    names = {page.stem for page in (ROOT / "help").glob("*.md")}
    for name in names:
        page = page_of(algorithms[0]).with_stem(name).read_text("utf-8")
        navigation = page.partition("<nav")[2]
        assert sorted(re.findall(r'href="(.+?)\.html"', navigation)) == sorted(names - {name})


def test_labels_can_be_collected_for_translation(algorithms):
    strings = runpy.run_path(str(ROOT / ".ci" / "collect_strings.py"))["collect"]()
    for algorithm in algorithms:
        if not isinstance(algorithm, QgsProcessingModelAlgorithm):
            labels = [parameter.description() for parameter in algorithm.parameterDefinitions()]
            assert {algorithm.displayName(), algorithm.shortHelpString(), *labels} <= set(strings)


def test_bundled_models_are_valid(algorithms):
    models = [one for one in algorithms if isinstance(one, QgsProcessingModelAlgorithm)]
    assert len(models) == len(list((ROOT / "resources" / "models").iterdir()))
    assert [model.validate() for model in models] == [(True, [])] * len(models)


def test_number_widgets_keep_small_gains(algorithms):
    gain = QgsApplication.processingRegistry().algorithmById("radiometry:dntoradiance")
    assert gain.parameterDefinition("GAIN").metadata()["widget_wrapper"]["decimals"] >= 10


def test_a_model_result_loads_named_and_stretched(run, tmp_path):
    scene = synthetic.Scene(tmp_path, synthetic.landscape)
    context = QgsProcessingContext()
    output = QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", QgsProject.instance())
    run("DN to TOA reflectance", context, INPUT=scene.band("3"), **{"clamp:OUTPUT": output})
    ((path, details),) = context.layersToLoadOnCompletion().items()
    layer = QgsRasterLayer(path)
    details.setOutputLayerName(layer)
    details.postProcessor().postProcessLayer(layer, context, None)
    assert layer.name() == f"2002-09-24 B3 red, TOA reflectance, clamped ({scene.id})"
    stretch = layer.renderer().contrastEnhancement()
    statistics = layer.dataProvider().bandStatistics(1)
    assert statistics.minimumValue < stretch.minimumValue() < 0.05
    assert 0.12 < stretch.maximumValue() < statistics.maximumValue
