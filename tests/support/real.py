"""The real products, read without the code under test."""

import re
import shutil

import pytest

from . import DATA, SCENES, hdf

needs_data = pytest.mark.skipif(
    not DATA.is_dir(), reason=f"no real products at {DATA}: set RADIOMETRY_DATA"
)
needs_hdf = pytest.mark.skipif(not hdf.CAN_BE_MADE, reason="needs GDAL's HDF4 driver and pyhdf")


def scene_file(scene, ending):
    (found,) = (SCENES / scene).glob(f"*{ending}")
    return found


def printed(mtl, key):
    """The first number that an MTL of any format prints for `key`, or None."""
    match = re.search(rf"\b{key}\b[\s\"=:>]+(-?\d[\d.eE+-]*)", mtl.read_text(errors="ignore"))
    return float(match[1]) if match else None


def name_of(value):
    return getattr(value, "name", None)


def copies(scene, folder, *endings):
    """Copies of some of a real scene's files."""
    folder.mkdir(parents=True, exist_ok=True)
    files = (scene_file(scene, ending) for ending in endings)
    return [shutil.copyfile(file, folder / file.name) for file in files]
