"""What users' models, scripts and rasters depend on. Add to interface.json; never change it."""

import inspect
import json
import re
from enum import Enum
from pathlib import Path

import pytest
from osgeo import gdal
from qgis.core import QgsApplication

import radiometry
from support import ROOT, rasters
from support.rasters import assert_close, read, tags
from support.synthetic import EXAMPLE

PINNED = json.loads(Path(__file__).with_name("interface.json").read_text("utf-8"))


def describe_algorithm(algorithm):
    """One line of text for each fact, so that a later release can add lines."""
    facts = [f"output {one.name()} {one.type()}" for one in algorithm.outputDefinitions()]
    for one in algorithm.parameterDefinitions():
        facts.append(f"{one.name()} {one.type()}, default {one.defaultValue() or None}")
        if not one.flags() & one.Flag.FlagOptional and one.defaultValue() is None:
            facts.append(f"requires {one.name()}")
        options = one.options() if one.type() == "enum" else ()
        facts += [f"{one.name()} {number} {label}" for number, label in enumerate(options)]
    return facts


def describe_python(thing):
    if isinstance(thing, type) and issubclass(thing, Enum):
        return [member.name for member in thing]
    if isinstance(thing, type) and issubclass(thing, Exception):
        return [base.__name__ for base in thing.__mro__]
    facts = []
    for place, one in enumerate(inspect.signature(thing).parameters.values()):
        by_place = one.kind is not one.KEYWORD_ONLY and thing not in (
            radiometry.Band,
            radiometry.Scene,
        )
        plain = isinstance(one.default, (bool, int, float, str, Enum))
        facts.append(
            f"{place if by_place else '*'} {one.name}" + (f"={one.default}" if plain else "")
        )
        if one.default is one.empty:
            facts.append(f"requires {one.name}")
    return facts


def assert_compatible(now, pinned):
    def required(facts):
        return {fact for fact in facts if fact.startswith("requires")}

    assert set(pinned) - required(pinned) <= set(now)
    assert required(now) <= required(pinned)


@pytest.mark.parametrize("name", PINNED["algorithms"])
def test_algorithms(plugin, name):
    algorithm = QgsApplication.processingRegistry().algorithmById(f"radiometry:{name}")
    assert_compatible(describe_algorithm(algorithm), PINNED["algorithms"][name])


def test_every_algorithm_is_pinned(plugin):
    provider = QgsApplication.processingRegistry().providerById("radiometry")
    assert {algorithm.name() for algorithm in provider.algorithms()} == set(PINNED["algorithms"])


@pytest.mark.parametrize("name", PINNED["python"])
def test_python_api(name):
    module = radiometry.calibration if "." in name else radiometry
    assert_compatible(
        describe_python(getattr(module, name.rpartition(".")[2])), PINNED["python"][name]
    )


def tagged(path, **items):
    rasters.write(path, [[56.5454]])
    dataset = gdal.Open(str(path), gdal.GA_Update)
    dataset.GetRasterBand(1).SetMetadata({f"RADIOMETRY_{key}": text for key, text in items.items()})
    return path


def test_a_raster_with_format_1_tags_is_read_whole(scene, tmp_path, out):
    stored = {
        "FORMAT": "1",
        "SCENE": scene.id,
        "BAND": "3",
        "SOURCE": "/gone/red.tif",
        "METADATA": str(scene.mtl),
        "GAIN": "0.621654",
        "GAIN_ORIGIN": "RADIANCE_MULT_BAND_3",
    }
    source = tagged(tmp_path / "x.tif", QUANTITY="radiance", STEPS="dntoradiance", **stored)
    radiometry.radiance_to_reflectance(source, out)
    assert_close(read(out), EXAMPLE["3"][3][4], atol=1e-6)
    assert tags(out).items() >= {**stored, "STEPS": "dntoradiance,radiancetoreflectance"}.items()


def test_a_newer_tag_format_is_refused(tmp_path, out):
    with pytest.raises(radiometry.RadiometryError, match="newer Radiometry"):
        radiometry.clamp_negatives(tagged(tmp_path / "x.tif", FORMAT="2"), out)


def test_editors_can_see_the_api():
    core = radiometry.algorithms.core
    pinned = {name for name in PINNED["python"] if "." not in name}
    assert pinned | {"calibration"} <= set(core.__all__) <= set(dir(radiometry))
    public = {name for name, one in vars(core).items() if callable(one) and name[0] != "_"}
    assert sorted(core.__all__) == sorted({*public, "calibration"})
    assert all(getattr(radiometry, name) is getattr(core, name) for name in core.__all__)
    assert (ROOT / "py.typed").is_file()


@pytest.mark.parametrize("file", ["metadata.txt", "pyproject.toml"])
def test_the_version_is_the_same_everywhere(file):
    stated = re.search(r'(?m)^version ?= ?"?([\d.]+)', (ROOT / file).read_text("utf-8"))[1]
    assert radiometry.__version__ == stated
