"""Takes a version from git, makes calls on it, and compares what two versions give."""

import csv
import hashlib
import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
import uuid
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from osgeo import gdal

from support import CACHE, ROOT, SCENES

# Add each version when it is released, the oldest first.
RELEASES = {"1.0.0": "21bc374", "1.1.0": "fae6a74"}


class Outcome(NamedTuple):
    folder: Path
    error: str = ""
    numbers: dict = {}  # noqa: RUF012


def checkout(commit):
    folder = CACHE / "releases" / commit
    if not folder.is_dir():
        packed = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
        assert not packed.returncode, f"{packed.stderr.decode()}Clone the whole history."
        unfinished = folder.with_name(uuid.uuid4().hex)
        with tarfile.open(fileobj=io.BytesIO(packed.stdout)) as archive:
            archive.extractall(unfinished)
        with suppress(OSError):  # another process was quicker
            unfinished.rename(folder)
    return folder


def today():
    """The working copy, or the commit in RADIOMETRY_CANDIDATE."""
    commit = os.environ.get("RADIOMETRY_CANDIDATE")
    return checkout(commit) if commit else ROOT


def outcomes(plugin, calls, folder):
    folder.mkdir()
    (folder / "calls.json").write_text(json.dumps(calls, default=str))
    command = [sys.executable, "-m", "promises.runner", plugin, folder / "calls.json", folder]
    done = subprocess.run(command, cwd=ROOT / "tests", capture_output=True, text=True)
    assert (folder / "outcomes.json").is_file(), done.stderr
    return _outcomes_in(folder, calls)


def _outcomes_in(folder, calls):
    found = json.loads((folder / "outcomes.json").read_text())
    return {name: Outcome(folder / str(number), **found[name]) for number, name in enumerate(calls)}


def of_each_release(build):
    """The calls that `build` makes, and their outcomes by version.

    A release does not change, so both are kept until the calls, their inputs or the libraries do.
    """
    folder = CACHE / "promises" / build.__name__
    made, fingerprint = folder / "made.json", _fingerprint()
    if not made.is_file() or json.loads(made.read_text())["fingerprint"] != fingerprint:
        shutil.rmtree(folder, ignore_errors=True)
        calls = build(folder / "inputs")
        for version, commit in RELEASES.items():
            outcomes(checkout(commit), calls, folder / version)
        made.write_text(json.dumps({"fingerprint": fingerprint, "calls": calls}, default=str))
    calls = json.loads(made.read_text())["calls"]
    return calls, {version: _outcomes_in(folder / version, calls) for version in RELEASES}


def _fingerprint():
    tests = ROOT / "tests"
    code = sorted([*tests.glob("promises/*.py"), *tests.glob("support/*.py")])
    setting = [sys.version, gdal.__version__, np.__version__, sorted(SCENES.glob("*"))]
    return hashlib.sha256(
        b"".join([*map(Path.read_bytes, code), repr(setting).encode()])
    ).hexdigest()


def breaks(then, now):
    """How each call that ran `then` differs `now`, by its name."""
    found = {name: _difference(old, now[name]) for name, old in then.items() if not old.error}
    return {name: difference for name, difference in found.items() if difference}


def _difference(old, new):
    if new.error:
        return new.error
    # A scene of a batch that failed did not run, and one that ran must still count as done.
    kept = {key: number for key, number in old.numbers.items() if key != "failed"}
    if kept != pytest.approx({key: new.numbers.get(key) for key in kept}):
        return f"It gave {old.numbers}, and gives {new.numbers}."
    readers = {".tif": _values, ".vrt": _values, ".csv": _numbers_of_table}
    for file in sorted(old.folder.rglob("*")):
        twin = new.folder / file.relative_to(old.folder)
        if not twin.exists():
            return f"{file.name} is no longer made."
        if file.suffix in readers and file.name != "radiometry_summary.csv":
            before, after = map(readers[file.suffix], (file, twin))
            if before.shape != after.shape or not np.allclose(before, after, 1e-6, 1e-7, True):
                return f"{file.name} has other values."
    return ""


def _values(path):
    """As QGIS shows them, followed by the raster's position."""
    dataset, values = gdal.Open(str(path)), []
    for number in range(dataset.RasterCount):
        band = dataset.GetRasterBand(number + 1)
        stored = band.ReadAsArray().astype(float).ravel()
        stored[stored == band.GetNoDataValue()] = np.nan
        values.append(stored * (band.GetScale() or 1) + (band.GetOffset() or 0))
    return np.concatenate([*values, dataset.GetGeoTransform()])


def _numbers_of_table(path):
    numbers = []
    for row in csv.reader(path.read_text("utf-8-sig").splitlines()):
        for cell in row:
            with suppress(ValueError):
                numbers.append(float(cell))
    return np.array(numbers)
