"""Real metadata with generated rasters. Expected values are worked out apart from the readers."""

import csv
import re
import shutil
from datetime import date
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import radiometry
from radiometry import Format, Mask, Options, RadiometryError, calibrate_scene, read_scene
from support import DATA, rasters
from support.rasters import assert_close, read, tags
from support.real import name_of, needs_data, printed

pytestmark = needs_data
IMDS = sorted(path for path in DATA.glob("maxar/**/*") if path.suffix == ".IMD")
PLANETS = sorted(DATA.glob("planet/*.xml"))
DIMAPS = sorted(DATA.glob("dimap/[ps]*/DIM_*"))
WORLDVIEW_2 = "maxar/wv2_longmont_1k/*MUL/*.IMD"
DOVE = "planet/20181001*"


def copy(pattern, folder, *replacements):
    source = pattern if isinstance(pattern, Path) else next(DATA.glob(pattern))
    text = source.read_text("utf-8")
    for old, new in replacements:
        assert re.search(old, text), old
        text = re.sub(old, new, text)
    (folder / source.name).write_text(text, "utf-8")
    return folder / source.name


def layers(path, count, first=1):
    """Layer n holds fill and 100 n."""
    pixels = np.uint16([[[0, 100 * number]] for number in range(first, first + count)])
    return rasters.write(path, pixels, transform=None)


def second_pixels(metadata, folder, **options):
    result = calibrate_scene(metadata, folder / "out", Options(clamp=False, **options))
    assert all(np.isnan(read(layer)[0, 0]) for layer in result.layers)
    return {tags(layer)["BAND"]: read(layer)[0, 1] for layer in result.layers}


def white(day, elevation):
    """The radiance of a white surface for each unit of ESUN."""
    rows = (DATA / "spectral" / "chander2009_earth_sun_distance.csv").read_text().split()
    distance = float(rows[date.fromisoformat(day[:10]).timetuple().tm_yday].split(",")[1])
    return np.sin(np.radians(float(elevation))) / (np.pi * distance**2)


@pytest.mark.parametrize("imd", IMDS, ids=name_of)
def test_maxar(imd, tmp_path):
    text = imd.read_text()
    groups = re.findall(
        r"BEGIN_GROUP = BAND_(\w+).*?absCalFactor = (.*?);.*?width = (.*?);", text, re.S
    )
    satellite, time = (
        re.search(rf'{key} = "?([^";]+)', text)[1] for key in ("satId", "firstLineTime")
    )
    with open(DATA / "maxar" / "constants.csv") as stream:
        published = {
            row["band"]: row for row in csv.DictReader(stream) if row["satellite"] == satellite
        }
    plain, radiance, reflectance = {}, {}, {}
    for number, (band, factor, width) in enumerate(groups, 1):
        gain, offset, esun = map(float, list(published[band].values())[3:])
        plain[band] = 100 * number * float(factor) / float(width)
        radiance[band] = gain * plain[band] + offset
        reflectance[band] = radiance[band] / (esun * white(time, printed(imd, "meanSunEl")))
    metadata = copy(imd, tmp_path)
    image = layers(metadata.with_suffix(".TIF"), len(groups))
    assert second_pixels(metadata, tmp_path) == pytest.approx(reflectance, rel=1e-6)
    assert second_pixels(metadata, tmp_path, radiance=True, adjust=False) == pytest.approx(
        plain, 1e-6
    )
    stepped = radiometry.dn_to_radiance(image, tmp_path / "radiance.tif").path
    assert_close(read(stepped)[..., 1], list(radiance.values()), rtol=1e-6)
    assert published[band]["version"] in tags(stepped, len(groups))["GAIN_ORIGIN"]
    if imd.with_suffix(".XML").exists():
        numbers = [
            radiometry.read_calibration(one, band=band) for one in (imd, imd.with_suffix(".XML"))
        ]
        assert numbers[0] == pytest.approx(numbers[1])


def test_quickbird_from_edited_metadata(tmp_path):
    metadata = copy("maxar/metadata_only/21MAR*.IMD", tmp_path, ("GE01", "QB02"))
    assert radiometry.read_calibration(metadata, band="blue")["BIAS"] == -2.82


@pytest.mark.parametrize(
    ("edits", "message"),
    [
        ([('Enhancement = "Off"', 'Enhancement = "DRA/Color"')], "stretched for display"),
        ([('Enhancement = "Off"', 'Enhancement = "ACOMP"')], "atmospherically compensated"),
        ([("WV02", "GE01"), (r"1\.\d+e-02", "8.9e-04")], "a tenth of GeoEye-1's usual"),
        ([("WV02", "LG07")], "'LG07'"),
        ([("WV02", "QB02"), ("Time = 2014", "Time = 2002")], "before 2003-06-06"),
    ],
)
def test_maxar_refusals(tmp_path, edits, message):
    with pytest.raises(RadiometryError, match=message):
        read_scene(copy(WORLDVIEW_2, tmp_path, *edits))


@pytest.mark.parametrize("pattern", ["maxar/metadata_only/16AUG*.IMD", "dimap/spot67/*"])
def test_pan_sharpened_products_are_warned_of(pattern, log):
    radiometry.read_calibration(next(DATA.glob(pattern)), feedback=log.feedback)
    assert log.warned("pan-sharpened")


@pytest.mark.parametrize("format", [Format.GEOTIFF, Format.VRT])
def test_maxar_tiles(tmp_path, format):
    metadata = copy("maxar/wv2_longmont_1k/*PAN/*.IMD", tmp_path)
    whole = np.arange(100, 124, dtype="u2").reshape(4, 6)
    listing = ""
    for number, (row, column) in enumerate([(2, 4), (0, 0), (0, 4), (2, 0)], 1):
        corner = (487550 + column, 1, 0, 4443550 - row, 0, -1)
        part = whole[row : row + 2, column : column + 4]
        tile = rasters.write(tmp_path / f"R{row}C{column}.TIF", part, transform=corner, epsg=32613)
        listing += (
            f'BEGIN_GROUP = TILE_{number}\nfilename = "{tile.name}";\nULColOffset = {column};\n'
            f"ULRowOffset = {row};\nEND_GROUP = TILE_{number}\n"
        )
    metadata.with_suffix(".TIL").write_text(listing + "END;")
    options = Options(radiance=True, adjust=False, format=format)
    (layer,) = calibrate_scene(metadata, tmp_path / "out", options).layers
    assert_close(read(layer), whole * 5.678345e-02 / 0.2846, rtol=1e-6)
    assert rasters.info(layer)["geoTransform"] == [487550, 1, 0, 4443550, 0, -1]
    rasters.write(tile, part, transform=(487550, 2, 0, 4443540, 0, -2), epsg=32613)
    with pytest.raises(RadiometryError, match="not the size or in the place"):
        calibrate_scene(metadata, tmp_path / "out")
    tile.unlink()
    with pytest.raises(RadiometryError, match=r"tile R2C0\.TIF is missing"):
        calibrate_scene(metadata, tmp_path / "out")


@pytest.mark.parametrize("xml", PLANETS, ids=name_of)
def test_planetscope(xml, tmp_path):
    factors = [
        float(node.text) for node in ElementTree.parse(xml).iterfind(".//{*}reflectanceCoefficient")
    ]
    metadata = copy(xml, tmp_path)
    image = layers(
        tmp_path / xml.name.replace("_metadata", "").replace(".xml", ".tif"), len(factors)
    )
    expected = [100 * number * factor for number, factor in enumerate(factors, 1)]
    assert list(second_pixels(metadata, tmp_path).values()) == pytest.approx(expected, rel=1e-6)
    radiance = radiometry.dn_to_radiance(image, tmp_path / "l.tif", metadata=metadata).path
    assert_close(read(radiance)[..., 1], np.arange(1, len(factors) + 1), rtol=1e-6)
    toa = radiometry.radiance_to_reflectance(radiance, tmp_path / "r.tif", force=True).path
    assert_close(read(toa)[..., 1], expected, rtol=1e-6)
    names = [band.name for band in read_scene(xml).bands]
    assert (names.index("red"), names.index("blue")) == {3: (0, 2), 4: (2, 0), 8: (5, 1)}[
        len(names)
    ]


def test_planetscope_surface_reflectance_takes_neither_factor(tmp_path, out):
    metadata = copy(DOVE, tmp_path)
    surface = layers(tmp_path / "20181001_015433_1027_3B_AnalyticMS_SR.tif", 4)
    assert second_pixels(metadata, tmp_path)["4"] == pytest.approx(0.04)
    layers(tmp_path / "20181001_015433_1027_3B_AnalyticMS.tif", 4)
    assert second_pixels(surface, tmp_path)["4"] == pytest.approx(0.04)
    assert second_pixels(metadata, tmp_path)["4"] == pytest.approx(400 * 3.30920389986e-05)
    with pytest.raises(RadiometryError, match="holds surface reflectance"):
        radiometry.dn_to_radiance(surface, out)


def test_planetscope_toar_says_what_it_assumed(tmp_path):
    layers(tmp_path / "20181001_015433_1027_3B_AnalyticMS_toar.tif", 4)
    result = calibrate_scene(copy(DOVE, tmp_path), tmp_path / "out")
    assert read(result.layers[0])[0, 1] == pytest.approx(0.01) and "10000" in result.warnings[0]


def test_planetscope_cloud_mask(tmp_path):
    metadata = copy(DOVE, tmp_path)
    rasters.write(tmp_path / "20181001_015433_1027_3B_AnalyticMS.tif", np.full((4, 1, 8), 99, "u2"))
    with pytest.raises(RadiometryError, match="no usable quality band"):
        calibrate_scene(metadata, tmp_path / "out", Options(masks=(Mask.CLOUD,)))
    rasters.write(
        tmp_path / "20181001_015433_1027_3B_udm2.tif", np.eye(8, dtype="u1")[:, np.newaxis]
    )
    result = calibrate_scene(metadata, tmp_path / "out", Options(masks=(Mask.CLOUD, Mask.SHADOW)))
    assert np.flatnonzero(np.isnan(read(result.layers[0]))).tolist() == [2, 5]


@pytest.mark.parametrize("xml", DIMAPS, ids=name_of)
def test_dimap(xml, tmp_path):
    root = ElementTree.parse(xml)
    if root.find(".//NTILES_SIZE") is not None:
        metadata = copy(
            xml, tmp_path, (r"<NTILES_SIZE [^>]*?(/?)>", r'<NTILES_SIZE nrows="1" ncols="2"\1>')
        )
    else:
        metadata = copy(xml, tmp_path)
    order = [node.text for node in root.iterfind(".//Raster_Index/BAND_ID")]
    order = order or (["P"] if "_P_" in xml.name else ["B2", "B1", "B0", "B3"])
    for path in root.iter("DATA_FILE_PATH"):
        name = path.get("href")
        layers(
            tmp_path / name, 3 if len(order) == 6 else len(order), first=4 if "_NED_" in name else 1
        )
    centre = root.find(".//Located_Geometric_Values[LOCATION_TYPE='Center']")
    unit = white(root.findtext(".//IMAGING_DATE"), centre.findtext(".//SUN_ELEVATION"))
    expected = {}
    for number, band in enumerate(order, 1):
        gain = float(root.findtext(f".//Band_Radiance[BAND_ID='{band}']/GAIN"))
        esun = float(root.findtext(f".//Band_Solar_Irradiance[BAND_ID='{band}']/VALUE"))
        expected[band] = 100 * number / gain / (esun * unit)
    assert second_pixels(metadata, tmp_path) == pytest.approx(expected, rel=1e-6)
    places = [(int(tile.get("tile_R")), int(tile.get("tile_C"))) for tile in root.iter("Data_File")]
    result = read(next((tmp_path / "out").iterdir()))
    assert result.shape == (max(places)[0], 2 * max(places)[1])
    assert np.isfinite(result[:, 1::2]).all()


def test_red_and_blue_are_the_right_way_round(tmp_path):
    metadata = copy("dimap/pleiades/DIM_PHR1A_MS_*ORT*", tmp_path)
    image = layers(tmp_path / metadata.name.replace("DIM", "IMG").replace(".XML", "_R1C1.TIF"), 4)
    stepped = radiometry.dn_to_radiance(image, tmp_path / "l.tif").path
    assert_close(
        read(stepped)[..., 1], [100 / 9.95, 200 / 8.89, 300 / 8.85, 400 / 15.24], rtol=1e-6
    )
    options = Options(radiance=True)
    stack = calibrate_scene(metadata, tmp_path / "out", options, stack=tmp_path / "s.vrt").stack
    assert read(stack.path)[stack.true_colour[0] - 1, 0, 1] == pytest.approx(100 / 9.95)


def test_dimap_reflectance_is_only_rescaled(tmp_path, log):
    folder = DATA / "dimap" / "SYNTHETIC_gdal_autotest" / "vhr2020_ms_fs"
    metadata = Path(shutil.copy(folder / "MS-FS" / "DIM_MS-FS.XML", tmp_path))
    layers(tmp_path / "IMG_RGB_R1C1.TIF", 3), layers(tmp_path / "IMG_NED_R1C1.TIF", 3, first=4)
    expected = {"R": 0.01, "G": 0.02, "B": 0.03, "NIR": 0.04, "RE": 0.05, "DB": 0.06}
    assert second_pixels(metadata, tmp_path) == pytest.approx(expected)
    assert len(calibrate_scene(folder, tmp_path / "own", feedback=log.feedback).layers) == 6
    assert log.warned("molecular scattering only")
    with pytest.raises(RadiometryError, match="starts with DIM_"):
        read_scene(folder / "VOL_PNEO.XML")


@pytest.mark.parametrize("level", ["DISPLAY", "SEAMLESS", "LINEAR_STRETCH"])
def test_dimap_for_display_is_refused(tmp_path, level):
    with pytest.raises(RadiometryError, match=f"{level}.*cannot be calibrated"):
        read_scene(copy("dimap/spot67/*", tmp_path, (">BASIC<", f">{level}<")))


def test_dimap_false_colour_is_refused(tmp_path):
    with pytest.raises(RadiometryError, match="band order is uncertain"):
        read_scene(copy("dimap/spot67/*", tmp_path, (">PMS<", ">PMS-X<")))


def test_planet_ortho_tile_surface_reflectance(tmp_path):
    tile = "1739428_5255320_2018-10-01_1027_BGRN"
    metadata = copy(DOVE, tmp_path, ("20181001_015433_1027_3B_AnalyticMS", f"{tile}_Analytic"))
    layers(tmp_path / f"{tile}_SR_clip.tif", 4)
    for _again_beside_its_own_results in range(2):
        result = calibrate_scene(metadata, tmp_path)
        assert read(result.layers[3])[0, 1] == pytest.approx(0.04)


@pytest.mark.parametrize("name", ["field_SR.tif", "x_3B_Visual.tif", "byte.tif"])
def test_planet_rasters_that_are_not_radiance(tmp_path, out, name):
    image = rasters.write(
        tmp_path / name, np.ones((4, 1, 2), "u1" if "byte" in name else "u2"), transform=None
    )
    metadata = copy(DOVE, tmp_path)
    with pytest.raises(RadiometryError, match="surface reflectance|ancillary band|8 bits"):
        radiometry.dn_to_radiance(image, out)
    with pytest.raises(RadiometryError, match="surface reflectance|no file for it|8 bits"):
        calibrate_scene(metadata, out.parent)


def test_a_planet_radiance_clip_beside_surface_reflectance(tmp_path, out):
    copy(DOVE, tmp_path)
    layers(tmp_path / "20181001_015433_1027_3B_AnalyticMS_SR.tif", 4)
    clip = layers(tmp_path / "20181001_015433_1027_3B_AnalyticMS_clip.tif", 4)
    assert second_pixels(clip, tmp_path)["4"] == pytest.approx(400 * 3.30920389986e-05)
    assert read(radiometry.dn_to_radiance(clip, out).path)[3, 0, 1] == pytest.approx(4)
    unnamed = layers(tmp_path / "field.tif", 4)
    for algorithm in (calibrate_scene, radiometry.dn_to_radiance):
        with pytest.raises(RadiometryError, match="does not say which this is"):
            algorithm(unnamed, tmp_path / "x.tif")


def test_a_renamed_raster_is_reflectance_where_planet_delivered_nothing_else(tmp_path, out):
    copy(DOVE, tmp_path)
    layers(tmp_path / "20181001_015433_1027_3B_AnalyticMS_SR.tif", 4)
    merged = layers(tmp_path / "merged.tif", 4)
    assert second_pixels(merged, tmp_path)["4"] == pytest.approx(0.04)
    with pytest.raises(RadiometryError, match="holds surface reflectance"):
        radiometry.dn_to_radiance(merged, out)


@pytest.mark.parametrize("ending", ["_R1C1.TIF", "_R1C1_reordered.tif"])
def test_descriptions_outrank_the_vendors_order(tmp_path, out, ending):
    metadata = copy("dimap/pleiades/DIM_PHR1A_MS_*ORT*", tmp_path)
    image = tmp_path / metadata.name.replace("DIM", "IMG").replace(".XML", ending)
    pixels = np.uint16([[[0, 100 * number]] for number in (1, 2, 3, 4)])
    rasters.write(image, pixels, transform=None, Description=["blue", "green", "red", "nir"])
    assert second_pixels(metadata, tmp_path, radiance=True)["B2"] == pytest.approx(300 / 9.95)
    assert read(radiometry.dn_to_radiance(image, out).path)[2, 0, 1] == pytest.approx(300 / 9.95)


def test_layer_numbers_are_not_taken_for_pleiades_bands(tmp_path, out):
    metadata = copy("dimap/pleiades/DIM_PHR1A_MS_*ORT*", tmp_path)
    first, *_ = [layers(tmp_path / f"clip_band{number}.tif", 1) for number in (1, 2, 3, 4)]
    with pytest.raises(RadiometryError, match="clip_band1.tif is there, but is not named as"):
        calibrate_scene(metadata, out.parent)
    with pytest.raises(RadiometryError, match="Cannot tell which band"):
        radiometry.dn_to_radiance(first, out)
    serial = {"Description": ["b1", "b2", "b3", "b4"], "transform": None}
    stack = rasters.write(tmp_path / "s.tif", np.full((4, 1, 1), 100, "u2"), **serial)
    radiometry.dn_to_radiance(stack, out)
    assert [tags(out, layer)["BAND"] for layer in (1, 2, 3, 4)] == ["B2", "B1", "B0", "B3"]


def test_a_maxar_product_of_several_images_is_warned_of(tmp_path, log):
    second = "END_GROUP = IMAGE_1\nBEGIN_GROUP = IMAGE_2\nmeanSunEl = 20;\nEND_GROUP = IMAGE_2"
    metadata = copy(WORLDVIEW_2, tmp_path, ("END_GROUP = IMAGE_1", second))
    radiometry.read_calibration(metadata, feedback=log.feedback)
    assert log.warned("joins several images")
