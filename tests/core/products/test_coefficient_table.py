import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import radiometry
from radiometry import Options, RadiometryError, calibrate_scene, read_calibration
from radiometry.algorithms.core.files.spreadsheet import read_rows, to_csv
from support import fuzzing, rasters
from support.rasters import assert_close, read, tags
from support.synthetic import DN, EXAMPLE, SUN_ELEVATION

PLAIN = "band,gain,bias,esun\nred,0.621654,-5.62,1533\nnir,0.639764,-5.74,1039\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        PLAIN.replace(",", ";").replace(".", ",").replace("\n", "\r\n"),
        PLAIN.replace(",", "\t").replace(".", ","),
        "sep=;\nBand;Gain;Bias;ESUN [W/m²/µm]\n;;;\nRed;6,21654E-01;-5,62;1.533\n",
        'Caméra 2\n\n"ESUN", "Bias", "Gain", "Band",notes\n"1,533",-5.62,0.621654,red,"a, b"\n',
        'band,gain,bias,esun,,\nred,"0,621654","-5,62","1 533,0",,\n',
    ],
)
def test_any_locale(tmp_path, text, encoding):
    (tmp_path / "camera.csv").write_bytes(text.encode(encoding))
    numbers = read_calibration(tmp_path / "camera.csv", band="red")
    assert (numbers["GAIN"], numbers["BIAS"], numbers["ESUN"]) == (0.621654, -5.62, 1533)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("band,gain,bias\n1,0,62,-5,6", "Line 2 has more cells"),
        ("band;gain;bias\n1;1.533;0", "gain in line 2 is '1.533', which is ambiguous"),
        ("band,gain,bias\n1,,0", "gain in line 2 is empty"),
        ("band,gain,bias\n1,#REF!,0", "not a number"),
        ("band,gain,bias\n1,1,0\nB1,2,0", "a band of its own"),
        ("band,gain,gain,bias\n1,1,2,0", "two columns"),
        ("band,gain,bias\n", "no rows"),
        ("band,gain (mW/cm2/sr/um),bias\n1,1,0", "Multiply gain by 10,"),
        ("band,gain,bias,esun [W/m2/nm]\n1,1,0,1.5", "Multiply esun by 1000,"),
        ("band,slope,bias\n1,1,0", "columns band, gain and bias"),
        ("band,gain,bias,radiometry_format\n1,1,0,2", "newer Radiometry"),
    ],
)
def test_the_cause_is_named(tmp_path, text, message):
    (tmp_path / "camera.csv").write_text(text)
    with pytest.raises(RadiometryError, match=message):
        read_calibration(tmp_path / "camera.csv")


def test_the_steps(tmp_path, out):
    (tmp_path / "camera.csv").write_text(PLAIN)
    stack = rasters.write(tmp_path / "flight.tif", [DN, DN])
    radiance = radiometry.dn_to_radiance(
        stack, tmp_path / "l.tif", metadata=tmp_path / "camera.csv"
    )
    radiometry.radiance_to_reflectance(radiance.path, out, sun_elevation=SUN_ELEVATION, doy=267)
    assert_close(read(out), [EXAMPLE["3"][3], EXAMPLE["4"][3]], atol=1e-6)
    assert tags(out)["ESUN_ORIGIN"] == "camera.csv, esun"


def test_calibrate_scene(tmp_path):
    table = tmp_path / "camera.csv"
    table.write_text(PLAIN)
    rasters.write(tmp_path / "flight_nir.tif", DN)
    with pytest.raises(RadiometryError, match="gives no sun elevation"):
        calibrate_scene(table, tmp_path / "out")
    assert len(calibrate_scene(table, tmp_path / "out", Options(radiance=True)).layers) == 1
    table.write_text(
        PLAIN.replace("esun", "esun,sun_elevation,date").replace(
            "1533", f"1533,{SUN_ELEVATION},24.9.2002"
        )
    )
    (layer,) = calibrate_scene(table, tmp_path / "out").layers
    assert_close(read(layer), np.maximum(EXAMPLE["4"][3], 0), atol=1e-6)


def test_other_columns_do_not_set_the_decimal_mark(tmp_path):
    (tmp_path / "t.csv").write_text(
        "band;gain (mW/m2/sr/nm);bias (W/m2/sr/um at 550 nm);firmware\nred;1,234;0;2.1"
    )
    assert read_calibration(tmp_path / "t.csv", band="red")["GAIN"] == 1.234


@pytest.mark.parametrize(("rows", "name"), [(["nir"], "red.tif"), (["3", "2", "1"], "frame.tif")])
def test_the_rows_order_is_not_used_against_the_evidence(tmp_path, out, rows, name):
    table = tmp_path / "t.csv"
    table.write_text("band,gain,bias\n" + "".join(f"{band},1,0\n" for band in rows))
    image = rasters.write(tmp_path / name, [DN] * len(rows))
    with pytest.raises(RadiometryError, match="Cannot tell which band"):
        radiometry.dn_to_radiance(image, out, metadata=table)
    with pytest.raises(RadiometryError, match="Cannot tell which band"):
        calibrate_scene(table, out.parent, Options(radiance=True))


def test_a_vendors_raster_is_found_and_two_images_are_not_mixed(tmp_path):
    table, options = tmp_path / "camera.csv", Options(radiance=True)
    table.write_text(PLAIN)
    image = rasters.write(tmp_path / "02MAY01101010-M2AS-0_01_P001.TIF", [DN, DN])
    assert len(calibrate_scene(table, tmp_path, options).layers) == 2
    image.unlink()
    for name in ("may_red.tif", "august_nir.tif"):
        rasters.write(tmp_path / name, DN)
    with pytest.raises(RadiometryError, match="different images. Give each image a folder"):
        calibrate_scene(table, tmp_path, options)


def test_ndvi_knows_a_tables_bands_by_name(tmp_path, out):
    table, stack = tmp_path / "camera.csv", tmp_path / "s.vrt"
    dated = PLAIN.replace("esun", "esun,sun_elevation,date")
    table.write_text(dated.replace("1533", f"1533,{SUN_ELEVATION},2002-09-24"))
    rasters.write(tmp_path / "flight.tif", [DN, DN])
    red, nir = calibrate_scene(table, tmp_path / "out", stack=stack).layers
    assert read(radiometry.ndvi(stack, stack, out).path)[0, 4] == pytest.approx(0.206217, abs=1e-5)
    with pytest.raises(
        RadiometryError, match="red band as .*RED.*, and pick the near-infrared band"
    ):
        radiometry.ndvi(nir, red, out)


def test_text_cannot_become_a_formula():
    text = to_csv([["band", "gain"], ["=1+1", -2.5]])
    assert text.splitlines()[1] == "'=1+1,-2.5"
    assert read_rows(text, ["band"])[0].text("band") == "=1+1"


@given(st.randoms(use_true_random=False))
def test_a_damaged_table_reads_or_is_refused(tmp_path_factory, random):
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    assert fuzzing.fault_in(fuzzing.damage(PLAIN.encode(), random), path) is None
