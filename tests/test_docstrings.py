"""Each public function says what it takes and gives, and each formula where it is from."""

import inspect
import re

import pytest

import radiometry


def functions_of(module, names):
    return [one for one in (getattr(module, name) for name in names) if inspect.isfunction(one)]


JOBS = functions_of(radiometry, radiometry.__all__)
FORMULAS = functions_of(radiometry.calibration, dir(radiometry.calibration))
# A parameter with one of these words in its name has a unit, which its line must give.
UNITS = {
    r"elevation|azimuth|zenith|(lat|long|alt)itude$": r"degrees|metres",
    r"^(radiance|upwelling|downwelling|bias|gain|k1|esun)$": r"W/\(m²",
    r"temperatures?$|kelvin|^k2$": r"kelvin",
    r"wavelength": r"µm",
    r"distance": r"AU",
    r"water_vapour": r"g/cm²",
}


def section(thing, title):
    found = re.search(rf"(?ms)^{title}:\n(.*?)(\n\n|\Z)", inspect.getdoc(thing))
    return found[1] if found else ""


def entries(text):
    return dict(re.findall(r"(?ms)^    (\w+): (.*?)(?=^    \w|\Z)", text))


@pytest.mark.parametrize("function", JOBS + FORMULAS, ids=lambda function: function.__name__)
def test_each_parameter_and_the_result_are_described(function):
    described = entries(section(function, "Args"))
    assert list(described) == list(inspect.signature(function).parameters)
    assert section(function, "Returns")
    assert function in JOBS or section(function, "Source")
    for name, text in described.items():
        for words, unit in UNITS.items():
            assert not re.search(words, name) or re.search(unit, " ".join(text.split())), name


@pytest.mark.parametrize("record", [radiometry.Options, radiometry.Remedy])
def test_each_field_is_described(record):
    assert list(entries(section(record, "Attributes"))) == list(
        inspect.signature(record).parameters
    )
