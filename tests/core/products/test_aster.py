"""ASTER L1T: a real granule with planted pixels, real sidecars, and small made-up granules."""

import shutil

import numpy as np
import pytest
from osgeo import gdal, osr

import radiometry
from radiometry import Mask, Options, Quantity, RadiometryError
from support import DATA, grass, hdf, rasters
from support.grass import needs_grass
from support.hdf import ASTER_GAINS, ASTER_ID, aster_layer, small_aster
from support.made_up import flat
from support.real import needs_data, needs_hdf

RADIANCE, REFLECTANCE, KELVIN = 38.532, 0.07070, 292.12  # of DN 58 in band 1, and 1513 in band 13
WORKED = 0, 1  # the row and the column of those DN
NIGHT_ONLY_TIR = "AST_L1T_00303042000203404_20150409092553_2788"
DAY = "AST_L1T_00305032000040446_20150409135350_78838"
GRASS_ESUN = (1828.0, 1559.0, 1045.0, 226.73, 86.50, 81.99, 74.72, 66.41, 59.83)
OUR_ESUN = (1848, 1549, 1114, 225.4, 86.63, 81.85, 74.85, 66.49, 59.85)


def sidecar(granule):
    return DATA / "aster" / f"{granule}.hdf.xml"


def worked_pixel(path):
    return float(rasters.read(path)[WORKED])


def corners(path):
    """The latitude and longitude of the centre of each corner pixel, clockwise from the first."""
    dataset = gdal.Open(str(path))
    left, side, _, top, _, _ = dataset.GetGeoTransform()
    globe = osr.SpatialReference()
    globe.ImportFromEPSG(4326)
    to_degrees = osr.CoordinateTransformation(dataset.GetSpatialRef(), globe)
    right, bottom = dataset.RasterXSize - 0.5, dataset.RasterYSize - 0.5
    pixels = (0.5, 0.5), (right, 0.5), (right, bottom), (0.5, bottom)
    return [to_degrees.TransformPoint(left + x * side, top - y * side)[:2] for x, y in pixels]


def copy_of(file, band, name):
    name.parent.mkdir(exist_ok=True)
    gdal.Translate(str(name), aster_layer(file, band)).FlushCache()
    return name


@pytest.fixture
def granule(tmp_path):
    return small_aster(tmp_path / "in" / f"{ASTER_ID}.hdf")


@needs_hdf
@needs_data
def test_the_real_granule_gives_the_worked_values_in_the_right_place(calibrated, tmp_path, log):
    file = hdf.real_aster(tmp_path / "shrunk.hdf")
    result = calibrated(file, Options(bands="1,9,13"), feedback=log.feedback)
    assert (result.scene.id, log.warnings) == ("AST_L1T_00312272007012132_20150522171547", [])
    green, _, thermal = result.layers
    assert worked_pixel(green) == pytest.approx(REFLECTANCE, abs=5e-6)
    assert worked_pixel(thermal) == pytest.approx(KELVIN, abs=0.005)
    attributes = gdal.Open(str(file)).GetMetadata()
    keys = "UPPERLEFT", "UPPERRIGHT", "LOWERRIGHT", "LOWERLEFT"
    printed = [[float(number) for number in attributes[key].split(",")] for key in keys]
    for path, side in zip(result.layers, (15, 30, 90)):
        assert rasters.info(path)["geoTransform"][1] == side
        np.testing.assert_allclose(corners(path), printed, rtol=0, atol=1e-6)  # 0.1 m
    gains = {band.id: band.gain.value for band in result.scene.bands}
    assert gains == pytest.approx(ASTER_GAINS, rel=1e-6)


@needs_hdf
class TestGranule:
    def test_all_bands_on_their_grids(self, granule, calibrated, log):
        result = calibrated(granule, stack=True, feedback=log.feedback)
        assert (result.scene.id, result.scene.moment) == (ASTER_ID, "2007-12-27T01:21:32Z")
        assert [band.records[0].band for band in result.bands] == list(ASTER_GAINS)
        assert [rasters.info(path)["geoTransform"][1] for path in result.layers] == (
            [15] * 3 + [30] * 6 + [90] * 5
        )
        assert all(np.isnan(rasters.read(path)[0, 0]) for path in result.layers)
        assert rasters.read(result.stack).shape == (9, 55, 61)
        assert log.warnings == []

    def test_radiance_and_saturation(self, granule, calibrated):
        result = calibrated(granule, Options(radiance=True, masks=(Mask.SATURATED,)))
        for path, (band, gain) in zip(result.layers, ASTER_GAINS.items()):
            dn = rasters.read(aster_layer(granule, band)).astype(float)
            dn[0, [0, 2]] = np.nan
            rasters.assert_close(rasters.read(path), (dn - 1) * gain, rtol=1e-6)

    @pytest.mark.parametrize(
        ("latitude", "northing", "zone", "epsg", "top"),
        [
            (-32.77, -3628170, "52", 32752, 6371830),
            (-32.77, -3628170, "-52", 32752, 6371830),
            (32.77, 3628170, "52", 32652, 3628170),
            (0.001, 90, "52", 32652, 90),
        ],
    )
    def test_either_side_of_the_equator(
        self, latitude, northing, zone, epsg, top, calibrated, tmp_path
    ):
        file = small_aster(
            tmp_path / "a.hdf",
            UPPERLEFT=f"{latitude}, 131.25",
            UPPERLEFTM=f"{northing}, 710730",
            LOWERRIGHTM=f"{northing - 810}, 711630",
            UTMZONENUMBER=zone,
        )
        dataset = gdal.Open(calibrated(file, Options(bands="10")).layers[0])
        assert dataset.GetSpatialRef().GetAuthorityCode(None) == str(epsg)
        assert dataset.GetGeoTransform() == (710685, 90, 0, top + 45, 0, -90)

    def test_the_four_steps_from_a_layer(self, granule, tmp_path, log):
        raster = aster_layer(granule, "1")
        made = []
        for step in (
            "zeros_to_nodata",
            "dn_to_radiance",
            "radiance_to_reflectance",
            "clamp_negatives",
        ):
            raster = getattr(radiometry, step)(
                raster, tmp_path / f"{step}.tif", feedback=log.feedback
            )
            made.append(worked_pixel(raster))
            assert corners(raster.path)[0] == pytest.approx((-32.771265, 131.249798), abs=1e-6)
        assert made == pytest.approx([58, RADIANCE, REFLECTANCE, REFLECTANCE], rel=1e-4)
        assert log.warnings == []

    def test_a_step_takes_its_bands_out_of_the_file(self, granule, tmp_path, out, log):
        radiance = radiometry.dn_to_radiance(granule, tmp_path / "l.tif", band="13")
        radiometry.radiance_to_temperature(radiance, out)
        assert worked_pixel(out) == pytest.approx(KELVIN, abs=0.005)
        radiometry.dn_to_radiance(granule, out, band="1-3", feedback=log.feedback)
        assert rasters.read(out)[:, 0, 1] == pytest.approx(57 * np.array([0.676, 0.708, 0.862]))
        assert log.warnings == []
        with pytest.raises(RadiometryError, match="different grids"):
            radiometry.dn_to_radiance(granule, out, band="3,4")

    @pytest.mark.parametrize(
        "name",
        ["{id}_ImageData{band}", "{id}_B{band}", "site_b{band}", "ImageData{band}", "band {band}"],
    )
    def test_geotiffs_beside_the_file(self, name, granule, calibrated):
        copies = [
            copy_of(granule, band, granule.with_name(name.format(id=ASTER_ID, band=band) + ".tif"))
            for band in ("1", "3N", "4", "13")
        ]
        result = calibrated(copies[0])
        assert [band.records[0].band for band in result.bands] == ["1", "3N", "4", "13"]
        assert worked_pixel(result.layers[0]) == pytest.approx(REFLECTANCE, abs=5e-6)
        assert corners(result.layers[-1])[0] == pytest.approx((-32.771265, 131.249798), abs=1e-6)

    def test_a_copy_goes_by_its_own_tags(self, granule, calibrated, tmp_path, out, log):
        copies = [
            copy_of(granule, band, tmp_path / "copies" / f"site_B{band}.tif") for band in "12"
        ]
        rasters.write(copies[0].with_name("dem.tif"), flat(500))
        assert radiometry.calibrate_batch(copies[0].parent, tmp_path / "all").done == 1
        for picked in (copies[0], copies[0].parent):
            result = calibrated(picked, feedback=log.feedback)
            assert worked_pixel(result.layers[0]) == pytest.approx(REFLECTANCE, abs=5e-6)
        assert len(result.layers) == 2 and "scene-assumed" not in log.codes
        winter = {"CALENDARDATE": "20050621", "SOLARDIRECTION": "30, 28.6"}
        other = small_aster(copies[0].with_name("june.hdf"), **winter)
        dn = radiometry.zeros_to_nodata(copies[0], tmp_path / "dn.tif")
        radiometry.radiance_to_reflectance(radiometry.dn_to_radiance(dn, tmp_path / "l.tif"), out)
        for path in (out, calibrated(copies[0]).layers[0]):
            assert worked_pixel(path) == pytest.approx(REFLECTANCE, abs=5e-6)
        with pytest.raises(RadiometryError, match="its tags show .* 2007-12-27"):
            calibrated(copies[0], metadata=other)

    @pytest.mark.parametrize("merge", [gdal.BuildVRT, gdal.Warp])
    def test_a_mosaic_of_two_dates_is_refused(self, merge, granule, calibrated):
        parts = []
        for day, left in (("20071227", 710730), ("20050621", 711030)):
            tags = {**hdf.ASTER_ATTRIBUTES, "CALENDARDATE": day, "INCL4": "0.2174"}
            part = granule.parent.with_name(day) / "part_B4.tif"
            rasters.write(
                part, flat(90, "u1"), transform=(left, 30, 0, 6371830, 0, -30), epsg=32752
            )
            gdal.Open(str(part), gdal.GA_Update).SetMetadata(tags)
            parts.append(str(part))
        mosaic = granule.with_name("mosaic_B4" + (".tif" if merge is gdal.Warp else ".vrt"))
        merge(str(mosaic), parts).FlushCache()
        with pytest.raises(RadiometryError) as raised:
            calibrated(mosaic)
        assert raised.value.code == "scenes-merged"

    def test_a_raster_that_names_another_sensor_is_not_its_band(self, granule, out):
        clip = rasters.write(granule.with_name("landsat5_B4.tif"), flat(90, "u1"), transform=None)
        with pytest.raises(RadiometryError, match="No metadata was found"):
            radiometry.dn_to_radiance(clip, out)

    def test_a_raw_layer_lies_right_as_another_images_reference(self, granule, calibrated, out):
        toa = calibrated(granule, Options(bands="1")).layers[0]
        part = gdal.Translate(str(out.with_name("part.tif")), toa, srcWin=[5, 5, 50, 45])
        part.FlushCache()
        radiometry.cross_calibrate(part.GetDescription(), aster_layer(granule, "1"), out)
        dn = rasters.read(aster_layer(granule, "1"))[5:50, 5:55]
        rasters.assert_close(rasters.read(out), dn, atol=1e-3)

    @pytest.mark.parametrize("incl", ["0.0", "0.2174"])
    def test_dead_bands_are_skipped_with_the_reason(self, incl, calibrated, tmp_path, out, log):
        file = small_aster(tmp_path / "late.hdf", CALENDARDATE="20080401", INCL4=incl)
        result = calibrated(file, feedback=log.feedback)
        assert len(result.bands) == 8
        assert log.warned("4, 5, 6, 7, 8, 9") and log.warned("since April 2008")
        with pytest.raises(RadiometryError, match="since April 2008"):
            radiometry.dn_to_radiance(aster_layer(file, "5"), out)

    def test_a_night_scene(self, calibrated, tmp_path, log):
        thermal = [str(band) for band in range(10, 15)]
        file = small_aster(tmp_path / "night.hdf", thermal, SOLARDIRECTION="200.1, -30.5")
        result = calibrated(file, feedback=log.feedback)
        assert worked_pixel(result.layers[3]) == pytest.approx(KELVIN, abs=0.005)
        assert log.codes == ["band-skipped"] and log.warned("did not record")

    def test_no_emissivity_of_11_micrometres_is_used_near_9(self, granule, calibrated, log):
        result = calibrated(granule, Options(surface=True), feedback=log.feedback)
        assert [band.quantity for band in result.bands[8:]] == [
            Quantity.SURFACE_REFLECTANCE,
            *[Quantity.BRIGHTNESS_TEMPERATURE] * 3,
            *[Quantity.EMISSIVITY_CORRECTED] * 2,
        ]
        assert result.thermal.endswith("_B13.tif")
        assert "thermal-kept" in log.codes and "response-assumed" not in log.codes
        assert not calibrated(granule, Options(bands="10,11")).second_thermal

    def test_its_pictures_and_other_products_are_not_its_bands(self, granule, calibrated, out):
        picture = rasters.write(granule.with_name(f"{ASTER_ID}_V.tif"), [flat(90, "u1")] * 3)
        assert len(calibrated(picture).bands) == len(ASTER_GAINS)
        with pytest.raises(RadiometryError, match="nothing to calibrate"):
            radiometry.dn_to_radiance(picture, out, metadata=granule, band="1,2,3")
        name = "AST_07XT_00312272007012132_20250531042133_SRF_VNIR_B01.tif"
        surface = copy_of(granule, "1", granule.with_name(name))
        with pytest.raises(RadiometryError, match="product 07XT"):
            radiometry.dn_to_radiance(surface, out, metadata=granule)


def test_bands_with_no_metadata_are_one_scene(calibrated, tmp_path):
    for band in ("VNIR_B01", "VNIR_B03N", "SWIR_B04"):
        name = f"AST_L1T_00407222024142636_20251005235025_{band}.tif"
        rasters.write(tmp_path / "in" / name, flat(90, "u1"))
    with pytest.raises(RadiometryError, match="no metadata beside it"):
        calibrated(tmp_path / "in")


@needs_data
class TestSidecar:
    def test_geotiffs_with_it(self, calibrated, tmp_path, log):
        shutil.copyfile(sidecar(DAY), tmp_path / sidecar(DAY).name)
        for name, dn in {"VNIR_B01": 58, "VNIR_B03N": 58, "SWIR_B04": 58, "TIR_B13": 1513}.items():
            pixels = flat(dn, "u2" if dn > 255 else "u1")
            rasters.write(tmp_path / f"{DAY}_{name}.tif", pixels, transform=None)
        for picked in (tmp_path / sidecar(DAY).name, tmp_path / f"{DAY}_SWIR_B04.tif", tmp_path):
            result = calibrated(picked, Options(radiance=True))
            expected = 57 * 0.676, 57 * 0.862, 57 * 0.2174, 1512 * 0.005693
            assert [worked_pixel(path) for path in result.layers] == pytest.approx(expected)
        numbers = radiometry.read_calibration(sidecar(DAY), band="1")
        assert (numbers["DATE"], numbers["ESUN"]) == ("2000-05-03", 1848)
        assert f">{numbers['SUN_ELEVATION']}<" in sidecar(DAY).read_text()

    def test_bands_that_were_off_have_no_gain(self):
        scene = radiometry.read_scene(sidecar(NIGHT_ONLY_TIR))
        assert [band.id for band in scene.bands if band.gain] == ["10", "11", "12", "13", "14"]

    def test_an_unknown_gain_is_refused(self, tmp_path):
        text = sidecar(DAY).read_text().replace("02 HGH", "02 LO2")
        (tmp_path / "a.xml").write_text(text)
        with pytest.raises(RadiometryError, match="band 2 the unknown gain 'LO2'"):
            radiometry.read_scene(tmp_path / "a.xml")

    @needs_grass
    @pytest.mark.parametrize(
        ("flags", "vnir", "swir"),
        [
            ("", "NOR", "NOR"),
            ("-a -b", "HGH", "HGH"),
            ("-c -d", "LO1", "LO1"),
            ("-e", "NOR", "LO2"),
        ],
    )
    def test_against_grass_at_each_gain(self, flags, vnir, swir, calibrated, tmp_path):
        gains = [f"{band} {vnir}" for band in ("01", "02", "3N")]
        gains += [f"0{band} {swir}" for band in range(4, 10)]
        text = sidecar(DAY).read_text()
        own = text[text.index("01 HGH") : text.index("09 NOR") + 6]
        (tmp_path / sidecar(DAY).name).write_text(text.replace(own, ", ".join(gains)))
        bands = list(ASTER_GAINS)
        files = {
            band: rasters.write(tmp_path / f"{DAY}_B{band}.tif", hdf.aster_dn(band, (6, 6))[1:])
            for band in bands
        }
        files = dict([*list(files.items())[:3], ("3B", files["3N"]), *list(files.items())[3:]])
        scene = radiometry.read_scene(sidecar(DAY))
        sun = f"{flags} dayofyear={scene.day_of_year} sun_elevation={scene.sun_elevation.value}"
        radiance = grass.aster_toar(files, tmp_path / "l", bands, f"-r {sun}")
        reflectance = grass.aster_toar(files, tmp_path / "r", bands, sun)
        for band, path in zip(bands, calibrated(tmp_path, Options(radiance=True)).layers):
            # GRASS has 0.006822 for band 10, where the granule's own attribute is 0.006882.
            factor = 6882 / 6822 if band == "10" else 1
            rasters.assert_close(rasters.read(path), radiance[band] * factor, rtol=1e-6)
        ours = calibrated(tmp_path).layers
        for band, path, own, theirs in zip(bands, ours, OUR_ESUN, GRASS_ESUN):
            # What is left is GRASS's formula for the distance to the sun.
            rasters.assert_close(rasters.read(path), reflectance[band] * theirs / own, rtol=2e-3)
