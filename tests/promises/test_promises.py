"""What ran in a released version gives the same values now. See help/releasing.md."""

import re

import pytest
from osgeo import gdal

from promises import calls
from promises.corrections import CORRECTED, SIGNED_BYTES
from promises.versions import RELEASES, breaks, checkout, of_each_release, outcomes, today
from support import ROOT

pytestmark = [pytest.mark.slow, pytest.mark.apart]
# Version 1.1.0 refused these calls, which shows that the comparison can fail.
BROKEN_BY_1_1_0 = {
    calls.tables: "table of one row for field_B3",
    calls.mixed_folders: "its folder, beside the item of a DEM",
}


@pytest.mark.parametrize(
    "build", [calls.reworked_rasters, calls.tables, calls.mixed_folders, calls.products]
)
def test_what_ran_then_gives_the_same_values(build, tmp_path):
    made, released = of_each_release(build)
    now = outcomes(today(), made, tmp_path / "today")
    for version, then in released.items():
        assert sum(not outcome.error for outcome in then.values()) > len(made) / 3
        broken = breaks(then, now)
        assert not broken, "\n".join(
            f"Since {version}, {name}: {how}" for name, how in broken.items()
        )
    if build in BROKEN_BY_1_1_0:
        assert BROKEN_BY_1_1_0[build] in breaks(released["1.0.0"], released["1.1.0"])


@pytest.mark.parametrize("version", RELEASES)
def test_what_was_stored_then_is_read_whole(version, tmp_path):
    release, inputs = checkout(RELEASES[version]), tmp_path / "inputs"
    (stored,) = outcomes(release, calls.things_to_store(inputs), tmp_path / "stored").values()
    assert not stored.error
    made = calls.stored_things(inputs, stored.folder, release)
    then = outcomes(release, made, tmp_path / "then")
    assert {name: outcome.error for name, outcome in then.items() if outcome.error} == {}
    assert then["a batch record"].numbers["skipped"] == 1
    assert breaks(then, outcomes(today(), made, tmp_path / "today")) == {}


@pytest.mark.parametrize("version", RELEASES)
def test_the_corrected_results_are_those_of_the_changelog(version, tmp_path):
    changelog = (ROOT / "CHANGELOG.md").read_text("utf-8")
    table = re.search(rf"(?s)\| Input \| {version} gave \| Now \|\n.*?\n(.*?)\n\n", changelog)
    rows = [line.split("|")[1].strip() for line in table[1].splitlines()] if table else []
    corrected = CORRECTED.get(version, {})
    assert rows == list(corrected)

    made = {
        row: build(tmp_path / str(number)) for number, (row, build) in enumerate(corrected.items())
    }
    if int(gdal.VersionInfo()) >= 3_07_00_00:
        made.pop(SIGNED_BYTES, None)
    then = outcomes(checkout(RELEASES[version]), made, tmp_path / "then")
    assert list(breaks(then, outcomes(today(), made, tmp_path / "today"))) == list(made)
