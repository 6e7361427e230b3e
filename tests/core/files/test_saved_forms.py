"""Metadata and values as people and their programs save them."""

import json
from datetime import datetime, timezone

import pytest
from hypothesis import given
from hypothesis import strategies as st

from radiometry import RadiometryError, read_scene
from radiometry.algorithms.core.files.text import parse_moment, parse_number
from support import fuzzing
from support.synthetic import mtl_text

TEXT = mtl_text(ORIGIN='"Café Zürich"')
FIELDS = dict(line.strip().replace('"', "").split(" = ") for line in TEXT.splitlines()[2:-3])
XML = "".join(f"<{key}>{value}</{key}>" for key, value in FIELDS.items())
SYNTAXES = {
    "odl": TEXT,
    "xml": f'<?xml version="1.0"?>\n<L1_METADATA_FILE><G>{XML}</G></L1_METADATA_FILE>',
    "json": json.dumps({"L1_METADATA_FILE": {"G": FIELDS}}, indent=1, ensure_ascii=False),
}
SAVED = {
    **{
        encoding: lambda text, encoding=encoding: text.encode(encoding)
        for encoding in (
            "utf-8-sig",
            "utf-16",
            "utf-16-le",
            "utf-16-be",
            "utf-32",
            "cp1252",
            "cp850",
        )
    },
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "  \n\n")).encode(),
    "padded": lambda text: text.encode().ljust(65535, b"\0"),
    "lower case": lambda text: text.replace("RADIANCE", "radiance")
    .replace("GROUP", "group")
    .encode(),
    "decimal comma": lambda text: text.replace("0.62", "0,62").replace("40.33", "40,33").encode(),
    "date": lambda text: text.replace("2002-09-24", "24/09/2002").encode(),
}


def read_bytes(folder, data):
    (folder / "a_MTL.TXT").write_bytes(data)
    return read_scene(folder / "a_MTL.TXT")


@pytest.mark.parametrize("syntax", SYNTAXES)
@pytest.mark.parametrize("saved", SAVED)
def test_the_clean_result(tmp_path, syntax, saved):
    scene = read_bytes(tmp_path, SAVED[saved](SYNTAXES[syntax]))
    assert scene.bands[2].gain.value == 0.621654
    assert scene == read_bytes(tmp_path, TEXT.encode())


@pytest.mark.parametrize("syntax", SYNTAXES)
def test_every_truncation_is_refused(tmp_path, syntax):
    data = SYNTAXES[syntax].encode()
    for length in range(40, len(data) - 30, 7):
        with pytest.raises(RadiometryError, match=r"a_MTL\.TXT: .*truncated"):
            read_bytes(tmp_path, data[:length])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"SUN_ELEVATION": "high"}, "SUN_ELEVATION is 'high', which is not a number"),
        ({"SUN_ELEVATION": "40\nSUN_ELEVATION = 50"}, "given twice"),
        ({"RADIANCE_MULT_BAND_3": "nan"}, "not a number"),
        ({"DATE_ACQUIRED": "03/04/2002"}, "day and month are ambiguous"),
        ({"DATE_ACQUIRED": "2002-02-30"}, "not a date"),
        ({"DATE_ACQUIRED": None}, "DATE_ACQUIRED is missing"),
        ({"EARTH_SUN_DISTANCE": 1e-320, "REFLECTANCE_MULT_BAND_1": 1}, "out of range"),
        ({"SPACECRAFT_ID": "EO1"}, "'EO1'"),
    ],
)
def test_the_cause_is_named(tmp_path, changes, message):
    with pytest.raises(RadiometryError, match=message):
        read_bytes(tmp_path, mtl_text(**changes).encode())


@pytest.mark.parametrize(
    "text",
    [
        "2002-09-24",
        "2002/9/24",
        "20020924",
        "24.09.2002",
        "9/24/2002",
        "24 Sep 2002",
        "September 24, 2002",
    ],
)
def test_dates(text):
    assert parse_moment(text, "date") == datetime(2002, 9, 24, tzinfo=timezone.utc)


@pytest.mark.parametrize("time", ["T13:05:00Z", " 13:05", "T15:05:00+02:00", " 1:05:00 PM"])
def test_times(time):
    expected = datetime(2002, 9, 24, 13, 5, tzinfo=timezone.utc)
    assert parse_moment("2002-09-24" + time, "date") == expected


@pytest.mark.parametrize(
    "text", ["-1234.5", "−1234,5", "-1.234,5", "-1,234.5", "-1 234,5", "-1.2345E+03"]
)
def test_numbers(text):
    assert parse_number(text, "number") == -1234.5


@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from(".,"))
def test_any_number_round_trips(value, mark):
    assert parse_number(repr(value).replace(".", mark), "number") == value


@given(st.datetimes(datetime(1972, 1, 1), datetime(2100, 1, 1)))
def test_any_moment_round_trips(moment):
    assert parse_moment(moment.isoformat(), "date") == moment.replace(tzinfo=timezone.utc)


@given(st.sampled_from(sorted(SYNTAXES)), st.randoms(use_true_random=False))
def test_damaged_metadata_reads_or_is_refused(tmp_path_factory, syntax, random):
    path = tmp_path_factory.getbasetemp() / "damaged.txt"
    assert fuzzing.fault_in(fuzzing.damage(SYNTAXES[syntax].encode(), random), path) is None


@pytest.mark.parametrize("name", ["MTL.json", "a_MTL_copy.json", "a_MTL (1).JSON"])
def test_an_mtl_in_json_is_not_passed_over_as_another_programs(tmp_path, name):
    (tmp_path / name).write_text(SYNTAXES["json"], "utf-8")
    assert read_scene(tmp_path).bands[2].gain.value == 0.621654
