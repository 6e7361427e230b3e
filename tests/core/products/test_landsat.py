from dataclasses import replace

import pytest

from radiometry import Quantity, RadiometryError, read_calibration, read_scene
from support import DATA
from support.real import name_of, needs_data, printed

pytestmark = needs_data
MTL = DATA / "landsat" / "mtl"
READABLE = [path for path in sorted(MTL.glob("**/*.*")) if path.parent.name != "other_formats"]
TWINS = [path for path in READABLE if path.suffix in (".xml", ".json")]


@pytest.mark.parametrize("path", READABLE, ids=name_of)
def test_every_mtl_reads_and_fits_its_own_ranges(path):
    scene = read_scene(path)
    assert scene.sun_elevation.value == printed(path, "SUN_ELEVATION")
    usable = [band for band in scene.bands if not band.problem]
    assert len(usable) >= 3
    for band in usable:
        legacy = band.id.replace("_VCID_", "")
        top = printed(path, f"(?:RADIANCE_MAXIMUM_BAND_{band.id}|LMAX_BAND{legacy})")
        if band.stores is Quantity.DN:
            assert band.gain.value * band.saturation + band.bias.value == pytest.approx(top, 2e-4)
            assert band.k1 if band.thermal else band.solar_irradiance(chander=False)


@pytest.mark.parametrize(
    "path", [path for path in TWINS if path.with_suffix(".txt").exists()], ids=name_of
)
def test_formats_of_one_scene_agree(path):
    assert read_scene(path) == read_scene(path.with_suffix(".txt"))


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("L71118038_03820020111_HPN.FST", "FAST"),
        ("L71230079_07920021111_HTM.FST", "FAST"),
        ("LE7134052000500350.H3", "NLAPS"),
    ],
)
def test_other_formats_are_refused_by_name(name, cause):
    with pytest.raises(RadiometryError, match=cause):
        read_scene(MTL / "other_formats" / name)


def test_legacy_and_later_mtl_of_one_acquisition_agree():
    legacy = read_scene(MTL / "L71090081_08120090415_MTL.txt")
    later = read_scene(MTL / "LE70900812009105ASA00_MTL.txt")
    assert (legacy.id, legacy.sensor) == ("L71090081_08120090415", "Landsat 7 ETM+")
    assert legacy.acquired == later.acquired
    for old, new in zip(legacy.bands, later.bands):
        assert (old.id, old.gain.value) == (new.id, pytest.approx(new.gain.value, rel=1e-4))


def test_rounded_gain_is_replaced_and_the_log_says_so(log):
    path = MTL / "LT52240631988227CUB02_MTL.txt"
    assert printed(path, "RADIANCE_MULT_BAND_6") == 0.055
    numbers = read_calibration(path, band="6", feedback=log.feedback)
    assert numbers["GAIN"] == pytest.approx((15.303 - 1.238) / 254)
    assert (numbers["K1"], numbers["K2"], numbers["ESUN"]) == (607.76, 1260.56, None)
    assert sum("other tools may use the rounded RADIANCE_MULT" in note for note in log.notes) == 1
    assert not any("disagrees" in note for note in log.notes)


def test_a_bias_that_is_a_whole_dn_off_is_called_a_disagreement(log):
    read_calibration(MTL / "test_legacy_L5_WithTrailingWhiteSpace_MTL.txt", feedback=log.feedback)
    assert any("Tools that use the printed value will differ" in note for note in log.notes)


def test_level_2_is_read_by_group():
    path = MTL / "LC08_L2SP_008059_20191201_20200825_02_T1_MTL.txt"
    scene = read_scene(path)
    assert (scene.id, scene.level) == (path.name[:-8], "L2SP")
    assert [band.id for band in scene.bands] == ["1", "2", "3", "4", "5", "6", "7", "10"]
    red, thermal = scene.bands[3], scene.bands[7]
    assert (red.scale.value, red.offset.value) == (2.75e-5, -0.2)
    assert (thermal.scale.value, thermal.offset.value) == (0.00341802, 149)
    assert read_calibration(path, band="4")["GAIN"] is None


@pytest.mark.parametrize(
    ("name", "ids", "red_esun"),
    [
        ("mss_MTL.txt", ["4", "5", "6", "7"], 1555),
        ("LM50490251987214PAC00_MTL.txt", ["1", "2", "3", "4"], 1570),
    ],
)
def test_mss_bands(name, ids, red_esun):
    scene = read_scene(MTL / name)
    assert [band.id for band in scene.bands if not band.thermal] == ids
    assert read_calibration(MTL / name, band="red", chander_esun=True)["ESUN"] == red_esun


@pytest.mark.parametrize(
    ("name", "unusable"),
    [
        ("LM01_L1GS_007019_19771009_20200907_02_T2_MTL.xml", ["4"]),
        ("LC80100202015018LGN00_MTL.txt", ["10", "11"]),
    ],
)
def test_unusable_bands(name, unusable):
    assert [band.id for band in read_scene(MTL / name).bands if band.problem] == unusable


def test_landsat_8_has_no_chander_esun():
    with pytest.raises(RadiometryError, match="Chander et al. 2009 give no ESUN"):
        read_calibration(MTL / "LC81060712016134LGN00_MTL.txt", band="4", chander_esun=True)


def test_distance_table_is_the_published_one():
    scene = read_scene(MTL / "test_MTL.txt")
    published = (DATA / "spectral" / "chander2009_earth_sun_distance.csv").read_text().split()[1:]
    new_year = scene.acquired.replace(year=2004, month=1, day=1)
    day = new_year.replace(day=2) - new_year
    ours = [replace(scene, acquired=new_year + n * day).distance.value for n in range(366)]
    assert ours == [float(row.split(",")[1]) for row in published]
