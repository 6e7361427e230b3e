"""Makes calls on one version of the plugin. Usage: runner.py PLUGIN CALLS_JSON OUTPUT_FOLDER

A call is a list of steps. Each names a function of the Python API, or "qgis" with an algorithm or
a model. In its arguments, {out} stands for the call's own folder.
"""

import dataclasses
import importlib.util
import json
import sys
from functools import cache
from pathlib import Path


def load(plugin):
    spec = importlib.util.spec_from_file_location("radiometry", plugin / "__init__.py")
    sys.modules["radiometry"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["radiometry"])
    return sys.modules["radiometry"]


def decoded(value, out):
    """{"Options": {…}} is that record, and {"Haze": "DOS1"} is that member."""
    if isinstance(value, str):
        return value.replace("{out}", str(out))
    if isinstance(value, list):
        return tuple(decoded(one, out) for one in value)
    if not isinstance(value, dict):
        return value
    ((name, content),) = value.items()
    kind = getattr(radiometry, name)
    if isinstance(content, str):
        return kind[content]
    return kind(**{key: decoded(one, out) for key, one in content.items()})


@cache
def started_qgis():
    from qgis.core import QgsApplication

    application = QgsApplication([], False, str(OUTPUT / "profile"))
    application.initQgis()
    sys.path.append(f"{application.pkgDataPath()}/python/plugins")
    plugin = radiometry.classFactory(None)
    plugin.initProcessing()
    return application, plugin


def run_in_qgis(name, **parameters):
    from qgis.core import QgsProcessingContext, QgsProcessingFeedback, QgsProcessingModelAlgorithm

    registry = started_qgis()[0].processingRegistry()
    if name.endswith(".model3"):
        algorithm = QgsProcessingModelAlgorithm()
        assert algorithm.fromFile(name)
        (output,) = algorithm.destinationParameterDefinitions()
        parameters[output.name()] = parameters.pop("OUTPUT")
    else:
        algorithm = registry.createAlgorithmById(f"radiometry:{name}")
    values = {key: list(one) if isinstance(one, tuple) else one for key, one in parameters.items()}
    results, _ = algorithm.run(values, QgsProcessingContext(), QgsProcessingFeedback(), {}, False)
    return {} if name.endswith(".model3") else results


def save_model(path):
    """The four steps with typed numbers, as a user of this version would have saved them."""
    from qgis.core import QgsProcessingParameterRasterLayer

    from support.modeler import Model, given, output_of

    started_qgis()
    model = Model()
    model.ask(QgsProcessingParameterRasterLayer("INPUT"))
    model.step("zeros", "zerostonodata", INPUT=given("INPUT"))
    model.step("radiance", "dntoradiance", INPUT=output_of("zeros"), GAIN=0.62, BIAS=-5.6)
    sun = {"ESUN": 1533, "SUN_ELEVATION": 40, "DOY": 267}
    model.step("toa", "radiancetoreflectance", INPUT=output_of("radiance"), **sun)
    model.step("clamp", "clampnegatives", "result", INPUT=output_of("toa"))
    model.save(path)


def numbers_in(result):
    """The plain numbers that a call returns. Its files are compared apart."""
    if dataclasses.is_dataclass(result):
        result = vars(result)
    found = result.items() if isinstance(result, dict) else ()
    return {key: value for key, value in found if isinstance(value, (int, float))}


def outcome(steps, out):
    own = {"qgis": run_in_qgis, "save_model": save_model}
    out.mkdir(parents=True)
    try:
        for name, arguments, keywords in steps:
            function = own.get(name) or getattr(radiometry, name)
            result = function(
                *decoded(arguments, out),
                **{key: decoded(one, out) for key, one in keywords.items()},
            )
    except Exception as error:  # an old version may also lack the function or a keyword
        return {"error": f"{type(error).__name__}: {error}"}
    return {"numbers": numbers_in(result)}


if __name__ == "__main__":
    PLUGIN, CALLS, OUTPUT = map(Path, sys.argv[1:])
    radiometry = load(PLUGIN)
    calls = json.loads(CALLS.read_text())
    outcomes = {
        name: outcome(calls[name], OUTPUT / str(number)) for number, name in enumerate(calls)
    }
    (OUTPUT / "outcomes.json").write_text(json.dumps(outcomes))
