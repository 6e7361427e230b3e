import csv
import re
from pathlib import Path

import numpy as np
import pytest
from qgis.core import (
    QgsProcessingException,
    QgsProcessingParameterFile,
    QgsProcessingParameterRasterLayer,
)

from support import DATA, rasters
from support.modeler import Model, given, output_of
from support.rasters import assert_close, read
from support.real import name_of, needs_data

SPECTRAL = DATA / "spectral"
TIRS = SPECTRAL / "rsr_acolite" / "L8_TIRS.txt"
SIGNAL = np.array([0, 200, 500, 900, 1300, 1500.0])
CURVED = 0.48 * SIGNAL + 2e-5 * SIGNAL**2
CURVED_TABLE = "radiance,dn\n" + "".join(f"{level},{52 + x}\n" for level, x in zip(CURVED, SIGNAL))


@pytest.fixture
def saved(tmp_path):
    def save(text, name="table.csv"):
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return save


def rows_of(path):
    return list(csv.DictReader(Path(path).read_text("utf-8").splitlines()))


def test_two_points(run, saved, tmp_path):
    result = run(
        "fitcalibration", INPUT=saved("radiance,dn\n0,52\n720,1550"), REPORT=tmp_path / "r.html"
    )
    assert (result["GAIN"], result["BIAS"]) == (
        pytest.approx(0.480641, abs=5e-7),
        pytest.approx(-24.9933, abs=5e-5),
    )
    assert (result["DARK_DN"], result["QUADRATIC"]) == (0, 0) and not result["GAIN_STD"]
    assert (tmp_path / "r.html").read_text("utf-8").count("<circle") == 4


def test_a_quadratic_table_goes_straight_into_the_picker(run, saved, tmp_path):
    result = run("fitcalibration", INPUT=saved(CURVED_TABLE), MODEL=1)
    terms = [result[key] for key in ("GAIN", "BIAS", "DARK_DN", "QUADRATIC")]
    assert terms == pytest.approx([0.48, 0, 52, 2e-5])
    frame = rasters.write(tmp_path / "frame.tif", np.uint16([52 + SIGNAL]))
    for coefficients in (
        {"METADATA": result["OUTPUT"]},
        {"GAIN": 0.48, "DARK_DN": 52, "QUADRATIC": 2e-5},
    ):
        assert_close(
            read(run("dntoradiance", INPUT=frame, **coefficients)["OUTPUT"]), CURVED, atol=1e-4
        )
    assert not run("readmetadata", METADATA=result["OUTPUT"], BAND="1")["GAIN"]


def test_several_bands_in_a_comma_locale(run, saved):
    text = "Band;Radiance;DN\nred;0;52\nnir;0;40\nRED;720,0;1550\nnir;50,5;1050"
    result = run("fitcalibration", INPUT=saved(text))
    gains = {row["band"]: float(row["gain"]) for row in rows_of(result["OUTPUT"])}
    assert gains == pytest.approx({"red": 720 / 1498, "nir": 0.05}) and not result["GAIN"]


def test_a_poor_fit_is_warned_of(run, saved, log):
    run(
        "fitcalibration",
        INPUT=saved(re.sub(r"(\d)\n", r"\1,0.5\n", CURVED_TABLE).replace("dn", "dn,dn_std")),
    )
    assert log.warned("further from the fit than their noise explains")
    run("fitcalibration", INPUT=saved("radiance,dn\n0,50\n1,2050\n2,4050\n3,4095"))
    assert log.warned("far off the fit")


@pytest.mark.parametrize(
    ("text", "model", "message"),
    [
        ("radiance,dn\n5,52\n5,53", 0, "1 radiance level.*at least 2"),
        ("radiance,dn\n0,1\n1,2\n2,3\n3,4\n3,5", 1, "4 radiance level.*at least 5"),
        ("radiance,dn\n0,52\n720,52", 0, "must rise"),
        ("radiance,dn\n0,50\n1,2050\n3,4095\n4,4095", 0, "saturated"),
        ("radiance,dn\n0,1550\n720,52", 0, "must rise"),
        ("radiance,dn,dn_std\n0,52,0\n720,1550,1", 0, "dn_std in line 2 is 0"),
        ("radiance,dn\n0,52\n#REF!,800\n720,1550", 0, "line 3 is '#REF!'"),
        ("light,dn\n0,52", 0, "columns radiance and dn"),
    ],
)
def test_fit_refusals(run, saved, text, model, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("fitcalibration", INPUT=saved(text), MODEL=model)


@needs_data
@pytest.mark.parametrize(
    ("response", "published"),
    [
        ("rsr_wagl/landsat5_vsir.flt", [1983, 1796, 1536, 1031, 220.0, 83.44]),
        ("rsr_acolite/L7_ETM.txt", [1997, 1812, 1533, 1039, 230.8, 84.9, 1362]),
    ],
)
def test_published_esun(run, response, published):
    sun = SPECTRAL / "solar" / "Thuillier2003.txt.bz2"
    rows = rows_of(run("bandeffective", RESPONSE=SPECTRAL / response, SPECTRUM=sun)["OUTPUT"])
    assert [float(row["value"]) for row in rows] == pytest.approx(published, rel=1e-3)


@needs_data
@pytest.mark.parametrize("response", sorted(SPECTRAL.glob("rsr_*/*")), ids=name_of)
def test_every_response_reads(run, response):
    sun = SPECTRAL / "solar" / "e490_00a.dat"
    rows = rows_of(run("bandeffective", RESPONSE=response, SPECTRUM=sun)["OUTPUT"])
    titles = re.findall(r"(?im)\bband[ -](?!RSR)(\w+)", response.read_text(errors="ignore"))
    assert [row["band"] for row in rows] == titles
    assert all(0.4 < float(row["wavelength"]) < 12.5 for row in rows)


@pytest.mark.parametrize(
    "text",
    [
        "500 0\n600 40\n700 0",
        "0.7,0\n0.6,1\n0.5,0",
        "Wavelength (µm);Response\n0,5;0\n0,6;1\n0,7;0",
        "band,wavelength,rsr\n3,500,0\n3,600,1\n3,700,0\n4,700,1\n4,900,1",
        "wl,B2,B3,remarks\n500,1,0,checked\n600,0,1,\n700,0,0,",
        "# nm RSR StdDev\n500 0 1\n600 1 0 # peak\n700 0 0",
        "wavelength (nm) B2 B3\n500 1 0\n600 0 1\n700 0 0",
        "# wavelength,Band 2,Band 3\n500,1,0\n600,0,1\n700,0,0",
        "band,channel,wavelength,response\n3,7,500,0\n3,7,600,1\n3,7,700,0",
    ],
)
def test_response_layouts(run, saved, text):
    result = run(
        "bandeffective", RESPONSE=saved(text), SPECTRUM=saved("400,4\n800,8", "s.csv"), BAND="3"
    )
    assert (result["VALUE"], result["WAVELENGTH"]) == pytest.approx((6, 0.6))


@pytest.mark.parametrize(
    ("response", "message"),
    [
        ("10000 1\n1e308 1", "within 0.1 to 100"),
        ("900 1\n950 1", "does not cover"),
        ("500 1\n600 1\n500 1\n700 1", "in order"),
        ("500 -20\n600 0\n700 -20", "linear scale"),
        ("500 1 0\n600 0 1", "no heading says whose"),
        ("band,wavelength,a,b\n1,500,1,0\n1,600,0,1", "Call one of them `response`"),
        ("x,B1,B2\n500,1,0\n600,0,1", "Call the one of wavelengths"),
    ],
)
def test_response_refusals(run, saved, response, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("bandeffective", RESPONSE=saved(response), SPECTRUM=saved("400,4\n800,8", "s.csv"))


def test_another_bands_response_is_not_used(run, saved):
    with pytest.raises(QgsProcessingException, match="holds the response of B10"):
        run("bandeffective", RESPONSE=saved("wavelength,B10\n10,1\n11,1"), BAND="11")
    both = saved("BAND-61\n10 1\n11 1\nBAND-62\n11 1\n12 1")
    assert run("bandeffective", RESPONSE=both, BAND="6_VCID_2")["WAVELENGTH"] == pytest.approx(11.5)


def test_a_spectrum_from_x_rays_on_with_a_gap(run, saved, log):
    spectrum = saved("wavelength_nm,sun\n0.5,0\n400,4\n600,\n800,8", "s.csv")
    result = run("bandeffective", RESPONSE=saved("500 1\n700 1"), SPECTRUM=spectrum)
    assert result["VALUE"] == pytest.approx(6) and log.warned("it is interpolated")


def test_exact_temperature_from_the_two_ends_of_a_band(run, saved, tmp_path):
    kelvin = np.array([250.0, 300.0])
    radiance = rasters.write(tmp_path / "l.tif", [radiance_in([7500, 13500], [1, 1], kelvin)])
    result = run("radiancetotemperature", INPUT=radiance, RESPONSE=saved("7.5 1\n13.5 1"))
    assert_close(read(result["OUTPUT"]), kelvin, atol=3e-3)


def radiance_in(nm, response, kelvin):
    """From h, c and k, with the response sampled every nanometre."""
    metres = np.arange(nm[0], nm[-1] + 1) * 1e-9
    h, c, k = 6.62607015e-34, 299792458.0, 1.380649e-23
    spectral = 2e-6 * h * c**2 / metres**5 / np.expm1(h * c / (metres * k * kelvin[:, np.newaxis]))
    return np.average(spectral, axis=1, weights=np.interp(metres * 1e9, nm, response))


@needs_data
def test_exact_temperature(run, tmp_path):
    kelvin = np.arange(220, 330.1, 3.7)
    band_10 = np.loadtxt(TIRS.read_text().split("BAND 10")[1].split(";;")[0].splitlines()).T
    radiance = rasters.write(tmp_path / "l.tif", [radiance_in(*band_10, kelvin)])

    def temperature(**parameters):
        return read(run("radiancetotemperature", INPUT=radiance, **parameters)["OUTPUT"])

    assert_close(temperature(RESPONSE=TIRS, BAND="10"), kelvin, atol=1e-3)
    assert_close(temperature(K1=774.8853, K2=1321.0789), kelvin + 0.12, atol=0.015)
    fitted = run("bandeffective", RESPONSE=TIRS, BAND="10")
    assert_close(temperature(K1=fitted["K1"], K2=fitted["K2"]), kelvin, atol=0.01)
    with pytest.raises(QgsProcessingException, match="10, 11. Set “Sensor band” .BAND."):
        temperature(RESPONSE=TIRS)


def test_a_model_from_a_laboratory_table_to_reflectance(plugin, command_line, saved, tmp_path, out):
    model = Model()
    model.ask(QgsProcessingParameterRasterLayer("INPUT"))
    for key in ("TABLE", "RESPONSE", "SUN"):
        model.ask(QgsProcessingParameterFile(key))
    model.step("fit", "fitcalibration", INPUT=given("TABLE"), MODEL=1)
    model.step("esun", "bandeffective", RESPONSE=given("RESPONSE"), SPECTRUM=given("SUN"))
    terms = {key: output_of("fit", key) for key in ("GAIN", "BIAS", "DARK_DN", "QUADRATIC")}
    model.step("radiance", "dntoradiance", INPUT=given("INPUT"), **terms)
    sun = {"ESUN": output_of("esun", "VALUE"), "SUN_ELEVATION": 80, "EARTH_SUN_DISTANCE": 1}
    model.step("toa", "radiancetoreflectance", "Result", INPUT=output_of("radiance"), **sun)
    path = model.save(tmp_path / "laboratory.model3")
    command_line.run(
        path,
        INPUT=rasters.write(tmp_path / "frame.tif", np.uint16([52 + SIGNAL])),
        TABLE=saved(CURVED_TABLE),
        RESPONSE=saved("500 0\n600 1\n700 0", "response.txt"),
        SUN=saved("400 2000\n800 1600", "sun.txt"),
        **{model.model.destinationParameterDefinitions()[0].name(): out},
    )
    assert_close(read(out), np.pi * CURVED / (1800 * np.sin(np.radians(80))), atol=1e-6)
