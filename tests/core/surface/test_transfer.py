"""The model of the atmosphere, against published tables, 6S and MODTRAN."""

import csv
import json

import numpy as np
import pytest
from tables import aerosols, gases, mie
from tables import responses as response_table

import radiometry
from radiometry.algorithms.core.calibration.atmosphere import air, spectrum
from radiometry.algorithms.core.calibration.atmosphere.scattering import Geometry, scattering
from support import DATA, ROOT, sixs
from support.atmospheres import responses, toa_raster
from support.rasters import read, tags
from support.real import needs_data
from support.sixs import needs_sixs

SENSORS = {
    "L5_MSS": "Landsat 5 MSS",
    "L5_TM": "Landsat 5 TM",
    "L8_OLI": "Landsat 8 OLI/TIRS",
    "S2A_MSI_V4": "Sentinel-2A MSI",
    "WorldView3": "WorldView-3",
    "PHR1A": "Pléiades 1A",
}
ABSORBED = {("L8_OLI", "9"), ("S2A_MSI_V4", "9"), ("S2A_MSI_V4", "10")}


def shipped(name):
    lines = (ROOT / "resources" / "tables" / f"{name}.csv").read_text("utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


@needs_data
def test_rayleigh_scattering_equals_natrajs_table():
    table = np.loadtxt(DATA / "surface" / "natraj2009_I_tau0.5_mu0_0.2.tsv")
    errors = []
    for cosine, *intensities in table[table[:, 0] >= 0.4]:
        for from_forward, intensity in zip(range(0, 181, 30), intensities):
            geometry = Geometry(*np.degrees(np.arccos([0.2, cosine])), 180 - from_forward)
            layer = air.molecules(np.array([0.5]), geometry.scattering_angle, depolarisation=0)
            path = scattering(layer, layer._replace(depth=np.zeros(1)), geometry).path[0]
            errors.append(path * 0.2 / intensity - 1)
    assert len(errors) == 63
    assert np.abs(errors).max() < 2e-4


def test_the_air_is_that_of_the_standard_atmosphere():
    pressures = 1013.25 * air.relative_pressure([0, 1000, 5000])
    np.testing.assert_allclose(pressures, [1013.25, 898.75, 540.2], rtol=2e-4)
    micrometres = np.array([0.4, 0.55, 0.87])  # against Hansen and Travis 1974, equation 2.29
    theirs = 0.008569 * micrometres**-4 * (1 + 0.0113 / micrometres**2 + 0.00013 / micrometres**4)
    np.testing.assert_allclose(air.rayleigh_depth(micrometres), theirs, rtol=0.005)


def test_a_response_keeps_its_area_and_centre_on_the_models_wavelengths():
    narrow = spectrum.resampled(np.array([0.6001, 0.6006, 0.6011]), np.array([0, 2.0, 0]))
    assert narrow.sum() * spectrum.STEP == pytest.approx(0.001)
    assert spectrum.WAVELENGTHS[narrow.argmax()] == pytest.approx(0.6)


def test_mie_theory_gives_the_example_of_bohren_and_huffman():
    size = 2 * np.pi * 0.525 / 0.6328
    extinction, _, _ = mie.ensemble(np.array([size]), np.ones(1), 1.55, np.zeros(1))
    assert 2 * extinction / size**2 == pytest.approx(3.10543, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "albedos", "asymmetries"),  # at 0.44 and 0.87 µm, in Dubovik et al. 2002, table 1
    [
        ("continental", (0.98, 0.96), (0.68, 0.54)),
        ("maritime", (0.98, 0.97), (0.75, 0.69)),
        ("dust", (0.93, 0.99), (0.73, 0.71)),
        ("smoke", (0.88, 0.80), (0.64, 0.48)),
    ],
)
def test_the_aerosols_have_their_published_optics(name, albedos, asymmetries):
    rows = [row for row in shipped("aerosols") if row["aerosol"] == name]
    table = np.array(
        [(r["wavelength"], r["albedo"], r["alpha1"].split()[1]) for r in rows], float
    ).T
    ours = [np.interp((0.44, 0.87), table[0], column) for column in (table[1], table[2] / 3)]
    np.testing.assert_allclose(ours, (albedos, asymmetries), atol=0.03)  # the paper's own accuracy


@needs_sixs
@needs_data
def test_the_tables_are_what_their_scripts_make():
    def numbers(row):
        return np.array(" ".join(list(row.values())[1:]).split(), float)

    last = aerosols.row(aerosols.MODELS["rural"], spectrum.SOLVED[-1])
    np.testing.assert_allclose(numbers(shipped("aerosols")[-1]), numbers(last), atol=2e-5)
    vapour = gases.row(spectrum.WAVELENGTHS[236])
    np.testing.assert_allclose(numbers(shipped("gases")[236]), numbers(vapour), rtol=2e-3)
    assert shipped("responses") == response_table.rows()


def against_sixs(atmospheres, folder, drawn):
    """The errors in reflectance, and the relative ones in the gases' transmittance."""
    cases = [
        case._replace(band=responses(file)[band], aerosol=atmospheres.aerosol(aerosol))
        for file, band, aerosol, case in drawn
    ]
    errors = []
    for (file, band, aerosol, case), output in zip(drawn, atmospheres.run_all(cases)):
        written = radiometry.surface_reflectance(
            toa_raster(folder / "toa.tif", [[output.toa]], [band], SENSORS[file]),
            folder / "sr.tif",
            sun_elevation=90 - case.sun_zenith,
            view_zenith=case.view_zenith,
            relative_azimuth=case.relative_azimuth,
            sensor_height=case.sensor_height,
            aod=case.aod,
            aerosol=radiometry.Aerosol[aerosol.upper()],
            water_vapour=case.water,
            ozone=case.ozone,
            elevation=case.elevation,
            feedback=radiometry.Feedback().silenced(),
        )
        gas = float(tags(written.path)["GAS_TRANSMITTANCE"]) / output.transmittance()[2]
        errors.append((read(written.path).item() - case.ground, gas - 1))
    return np.transpose(errors)


def random_cases(count):
    random = np.random.default_rng(0)
    bands = [(file, band) for file in SENSORS for band in responses(file)]
    bands = [pair for pair in bands if pair not in ABSORBED]
    lowest, highest = (10, 0, 0, 0, 0.3, 0.2, 0, 0), (75, 40, 180, 0.6, 5, 0.45, 3000, 0.6)
    return [
        (
            *bands[random.integers(len(bands))],
            random.choice(list(aerosols.MODELS)),
            sixs.Case(None, *random.uniform(lowest, highest).round(3)),
        )
        for _ in range(count)
    ]


@needs_sixs
@needs_data
def test_random_atmospheres_agree_with_6s(atmospheres, tmp_path):
    reflectance, gas = against_sixs(atmospheres, tmp_path, random_cases(50))
    assert np.sqrt(np.mean(reflectance**2)) <= 0.001
    assert np.abs(reflectance).max() <= 0.003
    assert np.abs(gas).max() <= 0.005


@needs_sixs
@needs_data
def test_an_aircraft_and_the_ends_of_the_ranges_agree_with_6s(atmospheres, tmp_path):
    flown = sixs.Case(None, 40, 15, 60, 0.3, elevation=500, ground=0.1)
    drawn = [
        ("L5_TM", "1", "continental", flown._replace(sensor_height=300)),
        ("L5_TM", "1", "smoke", flown._replace(sensor_height=3000)),
        ("L5_TM", "4", "dust", flown._replace(sensor_height=9000, ground=0.4)),
        ("L8_OLI", "2", "continental", sixs.Case(None, 50, aod=1.5, ground=0.05)),
        ("L8_OLI", "4", "continental", sixs.Case(None, 60, 60, 150, 0.2, ground=0.05)),
        ("L8_OLI", "7", "continental", sixs.Case(None, 60, aod=0.1, water=7, ozone=0.7)),
        ("L8_OLI", "1", "continental", sixs.Case(None, 30, aod=0.05, water=0.1, elevation=8000)),
    ]
    reflectance, gas = against_sixs(atmospheres, tmp_path, drawn)
    assert np.abs(reflectance).max() <= 0.003
    assert np.abs(gas).max() <= 0.005


@needs_data
@pytest.mark.parametrize("band", ["1", "2", "3", "4", "5", "6", "7", "8", "8A", "11", "12"])
def test_modtrans_terms_are_undone_over_usual_ground(tmp_path, out, band):
    terms = json.loads(next(DATA.glob("surface/S2_*/*.json")).read_text())
    a, b, s, direct, through = (terms[f"{key}/BAND-{band}"] for key in ("A", "B", "S", "DIR", "TS"))
    ground = np.linspace(0, 0.1 if band in ["1", "2", "3"] else 0.3, 4)
    toa = np.pi * (b + a * ground / (1 - s * ground)) / (direct / through)
    radiometry.surface_reflectance(
        toa_raster(tmp_path / "toa.tif", [toa], [band], "Sentinel-2A MSI"),
        out,
        sun_elevation=90 - terms["SOLAR-ZENITH"],
        view_zenith=terms["SATELLITE-VIEW"],
        relative_azimuth=terms["RELATIVE-AZIMUTH"],
        aod=terms["AOD"],
        aerosol=radiometry.Aerosol.RURAL,
        water_vapour=terms["WATER"],
        ozone=terms["OZONE"],
        elevation=1000 * terms["ELEVATION_KM"],
    )
    assert np.abs(read(out) - ground).max() <= 0.006
