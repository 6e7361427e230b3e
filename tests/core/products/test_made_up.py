"""Each vendor's reader on a made-up product, for a checkout that has no real ones.

The expected values are worked out here from the vendor's own formula.
"""

import numpy as np
import pytest

import radiometry
from radiometry import Mask, Options, RadiometryError
from support import made_up, rasters
from support.made_up import flat
from support.rasters import assert_close, read, tags

DISTANCE = 1.00069  # on day 96, in table 6 of Chander et al. 2009
SINE = 0.5


def by_band(result):
    return {tags(layer)["BAND"]: read(layer) for layer in result.layers}


def test_landsat_level_2(tmp_path, calibrated):
    bands = by_band(calibrated(made_up.level_2(tmp_path / "in"), Options(masks=(Mask.CLOUD,))))
    assert np.isnan(bands["4"][0]).all()
    assert_close(bands["4"][1:], 9000 * 2.75e-5 - 0.2, rtol=1e-6)
    assert_close(bands["10"][1:], 44947 * 0.00341802 + 149, rtol=1e-6)


@pytest.mark.parametrize(("baseline", "red"), [("03.00", 0.14), ("04.00", 0.04)])
@pytest.mark.parametrize("level", ["L1C", "L2A"])
def test_sentinel_2_has_the_offset_of_its_baseline(tmp_path, calibrated, level, baseline, red):
    product = made_up.sentinel_2(tmp_path / "in", level, baseline)
    for picked in (product, next(product.parent.rglob("MTD_TL.xml"))):
        assert_close(by_band(calibrated(picked))["4"], red, rtol=1e-6)


def test_sentinel_2_radiance_follows_the_grid_of_sun_angles(tmp_path, calibrated):
    options = Options(radiance=True, per_pixel_sun=True)
    radiance = by_band(calibrated(made_up.sentinel_2(tmp_path / "in"), options))["4"]
    zenith = 59 + 2 * (np.arange(8) + 0.5) / 8
    assert_close(radiance[0], 0.04 * 1500 * np.cos(np.radians(zenith)) / np.pi, rtol=1e-5)


def test_sentinel_2_masks_by_its_classes(tmp_path, calibrated):
    red = by_band(
        calibrated(made_up.sentinel_2(tmp_path / "in", "L2A"), Options(masks=(Mask.CLOUD,)))
    )["4"]
    assert np.isnan(red[0]).all() and np.isfinite(red[1:]).all()


@pytest.mark.parametrize("tiles", [(), (0, 8)])
def test_maxar(tmp_path, calibrated, tiles):
    bands = by_band(
        calibrated(made_up.maxar(tmp_path / "in", tiles), Options(radiance=True, adjust=False))
    )
    assert bands["R"].shape == (8, 16 if tiles else 8)
    assert_close(bands["R"], 200 * 0.01 / 0.05, rtol=1e-6)
    assert_close(bands["N"], 400 * 0.01 / 0.05, rtol=1e-6)


@pytest.mark.parametrize(("ending", "red"), [("", 3000 * 4e-5), ("_SR", 0.3), ("_toar", 0.3)])
def test_planet(tmp_path, calibrated, ending, red):
    metadata = made_up.planet(tmp_path / "in", [made_up.PLANET + ending])
    assert_close(by_band(calibrated(metadata))["3"], red, rtol=1e-6)


@pytest.mark.parametrize(
    ("level", "red"), [("BASIC", np.pi * 30 * DISTANCE**2 / (1500 * SINE)), ("REFLECTANCE", 0.03)]
)
def test_pleiades_has_red_first(tmp_path, calibrated, level, red):
    bands = by_band(calibrated(made_up.dimap(tmp_path / "in", level)))
    assert_close(bands["B2"], red, rtol=1e-5)
    assert_close(bands["B0"], red / 3, rtol=1e-5)


def test_hls_needs_only_its_names(tmp_path, calibrated):
    granule = tmp_path / "in" / "HLS.L30.T33TWM.2020096T100000.v2.0"
    for band, stored in (("B04", 500), ("B10", 2000)):
        rasters.write(granule.with_name(f"{granule.name}.{band}.tif"), flat(stored, "i2"))
    bands = by_band(calibrated(granule.parent))
    assert_close(bands["4"], 0.05, rtol=1e-6)
    assert_close(bands["10"], 293.15, rtol=1e-6)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda folder: made_up.dimap(folder, "DISPLAY"), "stretched"),
        (lambda folder: made_up.dimap(folder, spectral="MS-X"), "false-colour"),
        (lambda folder: made_up.maxar(folder, radiometricLevel="ACOMP"), "compensated"),
    ],
)
def test_what_cannot_be_calibrated(tmp_path, make, message):
    with pytest.raises(RadiometryError, match=message):
        radiometry.read_scene(make(tmp_path))


def test_pleiades_reflectance_goes_back_to_radiance_and_on_to_the_surface(tmp_path, calibrated):
    metadata = made_up.dimap(tmp_path / "in", "REFLECTANCE")
    way_back = "<GAIN>0.004</GAIN><BIAS>25</BIAS>"
    metadata.write_text(metadata.read_text().replace("<GAIN>10</GAIN><BIAS>0</BIAS>", way_back))

    def red(**options):
        (written,) = calibrated(metadata, Options(bands="red", **options)).bands
        return written

    assert read(red().path)[0, 0] == pytest.approx(0.03)
    assert read(red(radiance=True).path)[0, 0] == pytest.approx(0.03 / 0.004 + 25)
    ground = red(surface=True, aod=0.1, elevation=0)
    path, through, back = (
        ground.coefficients[name].value
        for name in ("PATH_REFLECTANCE", "TRANSMITTANCE", "SPHERICAL_ALBEDO")
    )
    above = np.pi * 32.5 * 1.00069**2 / (1500 * 0.5) - path
    assert read(ground.path)[0, 0] == pytest.approx(above / (through + back * above), abs=1e-5)


@pytest.mark.parametrize("mark", [" (1)", "(2)", " - Copy", " copy"])
@pytest.mark.parametrize("ending", ["_SR", "_toar"])
def test_a_copy_of_planets_reflectance_is_not_radiance(tmp_path, calibrated, ending, mark):
    metadata = made_up.planet(tmp_path / "in", [made_up.PLANET + ending + mark])
    assert_close(by_band(calibrated(metadata))["3"], 0.3, rtol=1e-6)
