"""Empirical line, on a mosaic that is made from a known reflectance and on real Landsat pairs."""

import csv
import re

import numpy as np
import pytest
from osgeo import gdal

import radiometry
from radiometry import GroundTarget, Quantity, RadiometryError
from radiometry.algorithms.core.files.field_spectra import read_spectra
from support import panels, rasters
from support.made_up import save
from support.pairs import PAIRS, Pair
from support.panels import COLOURS, DARK, GAINS, PANELS, targets
from support.real import needs_data

NOISE = 0.002  # five times that of the mosaic
NANOMETRES = np.arange(400, 1001, 2)
CENTRES = (560, 668, 842)


@pytest.fixture
def line(tmp_path, out, log):
    def call(pixels=None, names=COLOURS, nodata=None, **stated):
        image = panels.mosaic(tmp_path / "mosaic.tif", pixels, names, nodata=nodata)
        stated = {"targets": targets(), **stated}
        return radiometry.empirical_line(image, out, feedback=log.feedback, **stated)

    return call


def rows_of(path):
    with open(path, encoding="utf-8-sig") as stream:
        return list(csv.DictReader(stream))


def test_it_gives_back_the_reflectance(line, out, log, tmp_path):
    pixels = panels.dn()
    pixels[:, -1, -1] = 0
    written = line(pixels, table=tmp_path / "lines.csv")
    expected = panels.reflectance()
    expected[:, -1, -1] = np.nan
    rasters.assert_close(rasters.read(out), expected, NOISE)
    assert written.quantity is Quantity.SURFACE_REFLECTANCE and log.warnings == []
    rows = rows_of(tmp_path / "lines.csv")
    assert [float(row["gain"]) for row in rows] == pytest.approx(1 / GAINS, rel=1e-3)
    assert [float(row["bias"]) for row in rows] == pytest.approx(-DARK / GAINS, abs=2e-4)
    assert all(float(row["rmse_after"]) < 5e-4 for row in rows)


def test_the_report_gives_each_targets_error_when_it_is_left_out(line, tmp_path):
    """The grey panel is said to be 0.01 brighter than it is. Two points fix each other line."""
    line(panels.dn(noise=0), targets=targets(grey=(0.23, 0.21, 0.2)), report=tmp_path / "r.html")
    text = (tmp_path / "r.html").read_text("utf-8")
    expected = {"black": 0.01 * 0.47 / 0.28, "grey": -0.01, "white": 0.01 * 0.47 / 0.19}
    for name, error in expected.items():
        cells = re.search(rf"<tr><td>{name}</td>(.*?)</tr>", text)[1].split("</td><td>")
        assert float(cells[4]) == pytest.approx(error, abs=1e-4)


@pytest.mark.parametrize(
    "twin", [[], [GroundTarget("twin", targets()[2].polygon, PANELS["white"])]]
)
def test_one_brightness_gives_a_line_through_zero(twin, line, out, log, tmp_path):
    pixels = panels.dn() - DARK
    written = line(pixels, targets=targets("white") + twin, report=tmp_path / "r.html")
    rasters.assert_close(rasters.read(out), panels.reflectance(), NOISE)
    assert written.coefficients["CROSS_BIAS"].value == 0 and log.codes == ["line-through-zero"]
    assert "goes through zero" in (tmp_path / "r.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("top", "kind", "nodata"),
    [(65535, "u2", None), (65520, "u2", None), (65535, "u2", 65535), (61234.5, "f4", None)],
)
def test_a_saturated_target_is_left_out_of_its_band(top, kind, nodata, line, out, log):
    bright = {**PANELS, "white": (0.9, 0.52, 0.54)}
    pixels = np.minimum(panels.dn(panels.reflectance(bright)), top).astype(kind)
    pixels[0, 1, 21] = top - 500  # a speck of dirt
    line(pixels, nodata=nodata, targets=targets(**bright))
    rasters.assert_close(rasters.read(out)[:, 10:], panels.reflectance()[:, 10:], NOISE)
    assert [one.items for one in log.warnings if one.code == "target-saturated"] == [
        ("white in green",)
    ]
    assert nodata or log.warned("63 values of the image are saturated")


def test_a_target_with_no_value_or_no_pixel_is_left_out(line, out, log):
    far = GroundTarget("far", panels.wkt(panels.square(500, 0, 5)), PANELS["grey"])
    line(targets=[*targets(grey=(None, 0.21, None)), far])
    rasters.assert_close(rasters.read(out), panels.reflectance(), NOISE)
    assert log.codes == ["target-empty"]


def test_percent(line, out):
    line(targets=targets(**{name: np.multiply(one, 100) for name, one in PANELS.items()}))
    rasters.assert_close(rasters.read(out), panels.reflectance(), NOISE)


@pytest.mark.parametrize(
    "fields",
    [
        ["NIR", "refl_red", "green"],
        ["n", "R", "refl_g"],
        ["NIRRefl", "red_refl", "green_pct"],
        ["nir_r", "red_r", "green_r"],
        ["nir_2023", "red_1030", "green_2023"],
        ["R842", "R668", "R560"],
        ["nir", "x", "green"],
    ],
)
def test_fields_go_to_the_bands_of_their_names(fields, line, out):
    backwards = {name: values[::-1] for name, values in PANELS.items()}
    line(targets=targets(**backwards), fields=fields)
    rasters.assert_close(rasters.read(out), panels.reflectance(), NOISE)


@pytest.mark.parametrize(
    "stated", [{"fields": COLOURS}, {"band": "560,668,842"}, {"band": "green,red,nir"}]
)
def test_an_index_finds_the_bands_of_the_result(stated, line, tmp_path):
    index = radiometry.spectral_index(line(names=(), **stated), tmp_path / "i.tif", index="ndvi")
    _, red, nir = PANELS["white"]
    assert rasters.read(index)[3, 23] == pytest.approx((nir - red) / (nir + red), abs=0.002)


def test_a_thermal_layer_and_an_alpha_layer_need_no_reflectance(out, log, tmp_path):
    heat, alpha = np.full((2, 1, panels.SIDE, panels.SIDE), [[[[29000]]], [[[65535]]]], "u2")
    alpha[0, -1] = 0
    colours = [gdal.GCI_Undefined] * 4 + [gdal.GCI_AlphaBand]
    image = panels.mosaic(
        tmp_path / "m.tif",
        np.concatenate([panels.dn(), heat, alpha]),
        (*COLOURS, "LWIR", ""),
        ColorInterpretation=colours,
    )
    radiometry.empirical_line(image, out, targets=targets(), feedback=log.feedback)
    rasters.assert_close(rasters.read(out), np.where(alpha, panels.reflectance(), np.nan), NOISE)
    assert log.codes == ["band-without-reference"]


@pytest.mark.parametrize(
    "fields", [["a", "b", "c"], ["b1_r", "b2_r", "b3_r"], ["x_1030", "y_1030", "z_2024"]]
)
def test_fields_whose_names_show_no_band_keep_their_order(fields, line, out, log):
    line(names=("green", "red", "blue"), fields=fields)
    rasters.assert_close(rasters.read(out), panels.reflectance(), NOISE)
    assert log.warnings == []


def test_fields_for_some_bands_give_those_bands(line, out, log):
    line(
        targets=targets(**{name: one[:0:-1] for name, one in PANELS.items()}), fields=["nir", "red"]
    )
    rasters.assert_close(rasters.read(out), panels.reflectance()[1:], NOISE)
    assert log.codes == ["band-without-reference"]


@pytest.mark.parametrize(("top", "kind"), [(65408, "u2"), (41234.5, "f4")])
def test_a_lone_saturated_panel_is_refused(top, kind, line):
    bright = {**PANELS, "white": (0.9, 0.52, 0.54)}
    pixels = np.minimum(panels.dn(panels.reflectance(bright)), top).astype(kind)
    with pytest.raises(RadiometryError, match="In green, every target is saturated"):
        line(pixels, targets=targets("white", **bright))


def test_a_gamma_is_refused(line):
    with pytest.raises(RadiometryError) as raised:
        line(np.uint8(255 * panels.reflectance() ** (1 / 3)))
    assert raised.value.code == "targets-off-line"


def spectrum(name):
    """It is straight through each band, so its mean there is its value at the centre."""
    knots = [centre + side for centre in CENTRES for side in (-30, 30)]
    values = [value + side for value in PANELS[name] for side in (-0.01, 0.01)]
    return np.interp(NANOMETRES, knots, values)


def columns(header, delimiter=",", unit=1, scale=1):
    rows = zip(NANOMETRES * unit, *(spectrum(name) * scale for name in PANELS))
    return header + "\n" + "\n".join(delimiter.join(f"{one:.6g}" for one in row) for row in rows)


def rows_for_targets(prefix=""):
    header = ",".join(["site", "name", *(f"{prefix}{nm}" for nm in NANOMETRES)])
    rows = (",".join(["farm", name, *map(str, spectrum(name))]) for name in PANELS)
    return "\n".join([header, *rows])


LAYOUTS = {
    "csv": columns("Wavelength (nm),Black,Grey,White"),
    "micrometres": columns("wavelength_um,black,grey,white", unit=0.001),
    "percent": columns("wavelength;black (%);grey (%);white (%)", ";", scale=100).replace(".", ","),
    "asd": columns("Wavelength\tblack.asd\tgrey.asd\twhite.asd", "\t"),
    "spaces": columns("# wavelength black grey white", "  "),
    "envi": columns(
        "ENVI ASCII Plot File [Mon Jun 3 2024]\nColumn 1: Wavelength\nColumn 2: black~~2\n"
        "Column 3: grey~~3\nColumn 4: white~~4",
        "   ",
    ),
    "gaps": columns("wvl,black,grey,white,remark") + "\n1400,NA,-1.23e34,,wet\n1410,nan,0.2,-9999",
    "no title": columns(",black.asd.ref,grey.txt:C2,white.mn"),
    "german": columns("Wellenlänge;black;grey;white", ";"),
    "centres": "wavelength,black,grey,white\n"
    + "\n".join(",".join(map(str, row)) for row in zip(CENTRES, *PANELS.values())),
    "replicates": "panel,wavelength,reflectance\n"
    + "\n".join(
        f"{name},{nm},{value + error}"
        for name in PANELS
        for error in (-0.01, 0.01)
        for nm, value in zip(NANOMETRES, spectrum(name))
    ),
    "rows of 2151": "\n".join(
        ",".join([name, *map(str, np.interp(range(350, 2501), NANOMETRES, values))])
        for name, values in zip(PANELS, map(spectrum, PANELS))
    ).join([",".join(["name", *map(str, range(350, 2501))]) + "\n", ""]),
    "numbered by r": "\n".join(
        f'"{number or ""}",{row}'
        for number, row in enumerate(columns("lambda_nm,black,grey,white").split("\n"))
    ),
    "rows with another title": rows_for_targets()
    .replace("site,name", "Probe")
    .replace("farm,", ""),
    "rows": rows_for_targets(),
    "rows from r": rows_for_targets("X"),
    "long": "sample,wavelength,reflectance,sd\n"
    + "\n".join(
        f"{name},{nm},{value},0.001"
        for name in PANELS
        for nm, value in zip(NANOMETRES, spectrum(name))
    ),
}


def unvalued():
    return [target._replace(references=()) for target in targets()[::-1]]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_field_spectra_in_each_layout(layout, line, out, tmp_path):
    spectra = save(tmp_path / "field.txt", LAYOUTS[layout])
    line(names=[f"{nm} nm" for nm in CENTRES], targets=unvalued(), spectra=spectra)
    rasters.assert_close(rasters.read(out), panels.reflectance(), NOISE)


def test_a_stated_centre_is_narrow_among_colours(line, log, tmp_path):
    spectra = save(tmp_path / "field.csv", LAYOUTS["csv"])
    line(names=("Green-560", "", ""), band="green,668,nir", targets=unvalued(), spectra=spectra)
    assert log.warned("0.555 to 0.565") and log.warned("0.663 to 0.673") and log.warned("0.798 to")


def test_one_spectrum_must_not_be_another_targets(line, out, tmp_path):
    white = [targets("white")[0]._replace(references=())]
    text = "\n".join(f"{nm},0.5" for nm in NANOMETRES)
    line(targets=white, spectra=save(tmp_path / "a.csv", f"wavelength,reflectance\n{text}"))
    assert rasters.read(out)[:, 3, 23] == pytest.approx(0.5, abs=NOISE)
    with pytest.raises(RadiometryError, match="no spectrum for target white"):
        line(
            targets=white, spectra=save(tmp_path / "b.csv", f"wavelength,reflectance_grey\n{text}")
        )


@pytest.mark.parametrize("count", [2, 3])
def test_a_cube_loses_only_the_bands_in_which_water_absorbs(count, line, out, log, tmp_path):
    centres = np.arange(1000, 1600, 10)
    pixels = panels.dn()[[1] * len(centres)]
    pixels[38] = np.random.default_rng(2).integers(90, 110, pixels.shape[1:])  # noise alone
    pixels[38, :8, 10:] += 1  # which happens to be brighter on the brighter targets
    pixels[39] = 0
    values = {nm: ",".join(str(one[1]) for one in PANELS.values()) for nm in range(990, 1610, 2)}
    values.update({1400: "37,-12,5", **dict.fromkeys(range(1442, 1500, 2), ",,")})
    rows = (f"{nm},{cells}" for nm, cells in values.items())
    spectra = save(tmp_path / "f.csv", "\n".join(["wavelength,black,grey,white", *rows]))
    written = line(
        pixels, [f"{nm}.0" for nm in centres], targets=unvalued()[-count:], spectra=spectra
    )
    kept = {round(record.coefficients["WAVELENGTH"].value * 1000) for record in written.records}
    assert set(centres) - kept == {1380, 1390, 1400, 1470} and "bands-opaque" in log.codes
    rasters.assert_close(rasters.read(out), panels.reflectance()[[1] * len(kept)], NOISE)


def test_titles_that_differ_only_in_brackets(line, out, tmp_path):
    titles = dict(zip(PANELS, ("Tarp (3%)", "Tarp (22%)", "Tarp (50%)")))
    spectra = save(tmp_path / "f.csv", columns(",".join(["wavelength", *titles.values()])))
    named = [target._replace(name=titles[target.name]) for target in unvalued()]
    line(names=(), band="560,668,842", targets=named, spectra=spectra)
    rasters.assert_close(rasters.read(out), panels.reflectance(), NOISE)


def test_spectra_are_averaged_over_the_cameras_response(line, out, log, tmp_path):
    """Each band lies 15 nm above its centre, where the spectra are 0.005 higher."""
    rows = (f"{name},{nm + side},1" for name, nm in zip(COLOURS, CENTRES) for side in (5, 25))
    response = save(tmp_path / "camera.csv", "\n".join(["band,wavelength,response", *rows]))
    spectra = save(tmp_path / "field.csv", LAYOUTS["csv"])
    line(targets=unvalued(), spectra=spectra, response=response)
    rasters.assert_close(rasters.read(out), panels.reflectance() + 0.005, NOISE)
    assert log.warnings == []


def uniform_targets(pair, transform, side=3):
    """Of the evenest clear squares, the darkest, the brightest and the greenest."""
    height, width = (length // side for length in pair.clear.shape)

    def squares(pixels):
        cut = pixels[..., : height * side, : width * side]
        return (
            cut.reshape(-1, height, side, width, side)
            .swapaxes(2, 3)
            .reshape(-1, height * width, side**2)
        )

    values = squares(pair.reference)
    means, spread = values.mean(axis=2), values.std(axis=2).mean(axis=0)
    clear = squares(pair.clear).all(axis=2)[0]
    even = np.flatnonzero(clear & (spread <= np.percentile(spread[clear], 50)))
    scores = -means[3:].sum(axis=0), means[:3].sum(axis=0), means[3] - means[2]
    left, across, _, top, _, down = transform
    for name, score in zip(("dark", "bright", "green"), scores):
        best = even[score[even].argmax()]
        row, column = np.multiply(divmod(best, width), side)
        corners = ((0, 0), (side, 0), (side, side), (0, side), (0, 0))
        ring = [(left + (column + x) * across, top + (row + y) * down) for x, y in corners]
        yield GroundTarget(name, panels.wkt(ring), means[:, best])


@needs_data
@pytest.mark.parametrize("name", PAIRS)
def test_three_targets_bring_a_real_scene_to_usgs(name, tmp_path, out):
    pair = Pair(name, tmp_path / "toa")
    transform = rasters.info(pair.file("*_[sS][rR]_[bB]*4.*"))["geoTransform"]
    radiometry.empirical_line(pair.toa, out, targets=list(uniform_targets(pair, transform)))
    rmse = np.sqrt(np.mean(pair.errors(out) ** 2, axis=1))
    if not name.startswith("L8"):
        assert rmse.max() < 0.005
        return
    # Over this volcano USGS's own air varies, so no one line reaches that in the visible bands.
    errors = pair.errors(out)
    for band, (error, reference) in enumerate(zip(errors, pair.reference[:, pair.clear])):
        values = reference + error
        best = np.std(np.polyval(np.polyfit(values, reference, 1), values) - reference)
        assert 0.005 < best < rmse[band] < 2 * best if band < 3 else rmse[band] < 0.005


def test_a_small_bright_roof_shows_that_a_cubes_flat_panel_is_not_saturated(line, out):
    true = np.full((600, 600), 0.3)
    true[:8, 10:18], true[:8, 20:28], true[100:130, 100:130] = 0.2, 0.5, 0.9
    pixels = 4000 * true + 95
    pixels[:8, 10:18] += np.indices((8, 8)).sum(axis=0) % 2 * 4 - 2
    known = targets("grey", "white", grey=[0.2] * 20, white=[0.5] * 20)
    line(np.uint16([pixels.round()] * 20), names=(), targets=known)
    assert rasters.read(out)[:, 110, 110] == pytest.approx(0.9, abs=1e-4)


def test_layers_that_are_named_after_the_fields_get_a_warning(line, log):
    line(names=(), fields=["nir", "red", "green"])
    assert log.codes == ["bands-named-by-fields"] and log.warned("layer 1 as nir")


@pytest.mark.parametrize("mark", [",", ".", " "])
def test_a_header_of_wavelengths_with_thousands_marks(mark):
    (spectrum,) = read_spectra(f"name;900;950;1{mark}000;1{mark}050\nwhite;1;2;3;4\n")
    wavelengths, values = spectrum.wavelength, spectrum.values
    assert list(wavelengths) == pytest.approx([0.9, 0.95, 1, 1.05]) and list(values) == [1, 2, 3, 4]
