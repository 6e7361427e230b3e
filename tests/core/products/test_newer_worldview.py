"""WorldView-4 from real metadata, and Legion from WorldView-3's with its names changed."""

import bz2
import re
import shutil

import numpy as np
import pytest

import radiometry
from support import DATA, rasters
from support.items import by_band
from support.rasters import assert_close
from support.real import needs_data

pytestmark = needs_data


def from_the_response(name):
    """Each band's ESUN, in the file's order: Thuillier's spectrum weighted by its response."""

    def numbers(text):
        return np.array(
            [line.split()[:2] for line in text.splitlines() if re.match(r"\s*\d", line)], float
        ).T

    sun = numbers(
        bz2.decompress((DATA / "spectral/solar/Thuillier2003.txt.bz2").read_bytes()).decode()
    )
    parts = re.split(r"#.* Band .*", (DATA / f"spectral/rsr_acolite/{name}.txt").read_text())[1:]
    means = []
    for wavelengths, response in map(numbers, parts):
        nanometres = wavelengths * (1000 if wavelengths[0] < 10 else 1)
        means.append(np.average(np.interp(nanometres, *sun), weights=response))
    return means


def test_worldview_4(tmp_path):
    imd = shutil.copy(DATA / "maxar/worldview4/WV04.imd", tmp_path)
    rasters.write(tmp_path / "WV04.tif", np.full((4, 1, 1), 500, "u2"), transform=None)
    radiance = 500 * np.divide(
        [1.093053e-2, 1.330182e-2, 5.80211e-3, 9.33091e-3], [0.058972, 0.067195, 0.034426, 0.104893]
    )
    white = np.array([2009.45, 1831.88, 1492.12, 1023.1]) * np.sin(np.radians(70.4))
    bands = by_band(radiometry.calibrate_scene(imd, tmp_path / "o"))
    assert list(bands) == ["B", "G", "R", "N"]
    assert_close(list(bands.values()), np.pi * radiance * 1.00756**2 / white, rtol=1e-5)


def test_the_esun_of_worldview_4_agrees_with_its_response():
    files = (DATA / "maxar/worldview4" / name for name in ("WV04_PAN.imd", "WV04.imd"))
    ours = [band.esun.value for file in files for band in radiometry.read_scene(file).bands]
    assert_close(ours, from_the_response("WorldView4"), rtol=0.005)


@pytest.mark.parametrize("number", range(1, 7))
def test_legion(tmp_path, number):
    text = next(DATA.glob("maxar/wv3_longmont_1k/*MUL/*.IMD")).read_text()
    for old, new in (
        ("WV03", f"LG0{number}"),
        ("RE\n", "RE1\n"),
        ("_N\n", "_RE2\n"),
        ("N2\n", "N\n"),
    ):
        text = text.replace(old, new)
    (tmp_path / "a.IMD").write_text(text)
    scene = radiometry.read_scene(tmp_path / "a.IMD")
    factors = re.findall(r"absCalFactor = (.*?);.*?width = (.*?);", text, re.S)
    assert [band.name for band in scene.bands[-3:]] == ["rededge1", "rededge2", "nir"]
    assert_close(
        [band.gain.value for band in scene.bands],
        [float(a) / float(b) for a, b in factors],
        rtol=1e-12,
    )
    assert {band.bias.value for band in scene.bands} == {0}
    # Maxar's figures for Legion are not from Thuillier's spectrum.
    esun = [band.esun.value for band in scene.bands]
    assert_close(esun, from_the_response(f"WV_LG0{number}")[:8], rtol=0.03)
