"""MODIS land products from their .hdf: real granules, and made-up ones for the other layouts."""

import csv
import shutil
import tarfile
import zipfile

import numpy as np
import pytest
from osgeo import gdal, osr

import radiometry
from radiometry import Format, Mask, Options, Quantity, RadiometryError
from support import DATA, hdf, rasters, synthetic
from support.real import needs_data, needs_hdf

DAILY = "MOD09GA.A2008296.h14v17.006.2015181011753"
WEEKLY = "MOD09A1.A2017193.h18v04.006.2017202035302"
HEAT = "MOD11B2.A2017001.h14v04.006.2017013155631"
GREENNESS = "MOD13A2.A2016145.h18v04.006.2016166145124"
NAN = np.nan
EARTH_RADIUS = 6371007.181


def delivered(granule):
    (file,) = (DATA / "modis").glob(f"{granule}*")
    return file


def unpacked(granule, folder):
    folder.mkdir(parents=True, exist_ok=True)
    file = delivered(granule)
    if file.suffix == ".zip":
        with zipfile.ZipFile(file) as archive:
            archive.extractall(folder)
    else:
        shutil.copyfile(file, folder / file.name)
    return folder / f"{granule}.hdf"


def layer_name(file, ending):
    names = (name for name, _ in gdal.Open(str(file)).GetSubDatasets())
    return next(name for name in names if name.rstrip('"').endswith(ending))


def stored(file, ending):
    return rasters.read(layer_name(file, ending)).astype(float)


def vegetation_indices(folder, name="MYD13Q1.A2020177.h18v04.061.2020340101010.hdf"):
    def numbers(values, fill):
        return np.int16([values]), {"_FillValue": fill, "scale_factor": 10000.0}

    layers = {
        "NDVI": numbers([8000, 0, -2000, -3000, -2500, 5000, 5000, 5000], -3000),
        "EVI": numbers([4000, 0, -100, -3000, 10001, 3000, 3000, 3000], -3000),
        "VI Quality": (np.uint16([[0, 0, 0, 0, 0, 0, 0, 1 << 15]]), {}),
        "red reflectance": numbers([400, 0, 900, -1000, 10001, 1000, 1000, 1000], -1000),
        "NIR reflectance": numbers([3600, 0, 600, -1000, 100, 3000, 3000, 3000], -1000),
        "MIR reflectance": numbers([1200, 0, 600, -1000, 100, 1000, 1000, 1000], -1000),
        "pixel reliability": (np.int8([[0, 1, 0, -1, 0, 3, 2, 0]]), {}),
    }
    return hdf.modis(folder / name, {f"250m 16 days {key}": one for key, one in layers.items()})


@needs_hdf
@needs_data
class TestRealGranules:
    @pytest.mark.parametrize(
        ("granule", "band", "row", "column", "worked"),
        [(DAILY, "1", 28, 2295, 0.6492), (HEAT, "LST_Day", 32, 47, 264.26)],
    )
    def test_the_worked_values(self, granule, band, row, column, worked, calibrated, log):
        result = calibrated(delivered(granule), Options(bands=band), feedback=log.feedback)
        assert rasters.read(result.layers[0])[row, column] == pytest.approx(worked, rel=1e-6)
        assert log.warnings == []

    @pytest.mark.parametrize(
        ("granule", "layers", "scale", "lowest", "date"),
        [
            (DAILY, [f"b0{band}_1" for band in range(1, 8)], 1e-4, -100, "2008-10-22"),
            (WEEKLY, [f"b0{band}" for band in range(1, 8)], 1e-4, -100, "2017-07-12"),
            (HEAT, ["LST_Day_6km", "LST_Night_6km"], 0.02, 7500, "2017-01-01"),
            (GREENNESS, ["NDVI"], 1e-4, -2000, "2016-05-24"),
        ],
    )
    def test_every_pixel(self, granule, layers, scale, lowest, date, calibrated, tmp_path):
        file, result = unpacked(granule, tmp_path), calibrated(delivered(granule))
        assert (result.scene.id, result.scene.date) == (granule, date)
        assert len(result.layers) == len(layers)
        for path, layer in zip(result.layers, layers):
            numbers = stored(file, layer)
            expected = np.where(numbers >= lowest, numbers * scale, NAN)
            rasters.assert_close(rasters.read(path), expected, rtol=1e-6)

    @pytest.mark.parametrize("granule", [DAILY, WEEKLY, HEAT, GREENNESS])
    def test_each_lies_in_the_tile_of_its_name(self, granule, calibrated):
        """A tile spans 10° of latitude, and as many of longitude times the latitude's cosine."""
        band = radiometry.read_scene(delivered(granule)).bands[0].id
        dataset = gdal.Open(calibrated(delivered(granule), Options(bands=band)).layers[0])
        values = dataset.ReadAsArray()
        rows, columns = (
            ends[[len(ends) // 2, -1]] + 0.5 for ends in np.nonzero(np.isfinite(values))
        )
        left, side, _, top, _, _ = dataset.GetGeoTransform()
        globe = osr.SpatialReference()
        globe.SetWellKnownGeogCS("CRS84")
        to_degrees = osr.CoordinateTransformation(dataset.GetSpatialRef(), globe)
        across, down = int(granule[18:20]), int(granule[21:23])
        for x, y in zip(left + columns * side, top - rows * side):
            longitude, latitude, _ = to_degrees.TransformPoint(x, y)
            assert latitude == pytest.approx(np.degrees(y / EARTH_RADIUS), abs=1e-6)
            assert (90 - latitude) // 10 == down
            assert (longitude * np.cos(np.radians(latitude)) + 180) // 10 == across

    def test_masks_come_from_the_coarser_state_layer(self, calibrated):
        file = delivered(DAILY)
        state = stored(file, "state_1km_1").astype(int).repeat(2, 0).repeat(2, 1)
        is_cloud = np.isin(state & 3, (1, 2)) | (state & 1024 > 0)
        result = calibrated(file, Options(bands="red", masks=(Mask.CLOUD,)))
        kept = np.isfinite(rasters.read(result.layers[0]))
        assert kept.any() and (kept == (stored(file, "b01_1") >= -100) & ~is_cloud).all()

    def test_the_best_temperatures_are_not_masked_as_fill(self, calibrated, tmp_path):
        file = unpacked(HEAT, tmp_path)
        quality, numbers = stored(file, "QC_Day").astype(int), stored(file, "LST_Day_6km")
        result = calibrated(file, Options(bands="daytime", masks=(Mask.CLOUD,), celsius=True))
        expected = np.where((numbers > 0) & (quality & 3 != 2), numbers * 0.02 - 273.15, NAN)
        assert np.isfinite(expected[quality == 0]).any()
        rasters.assert_close(rasters.read(result.layers[0]), expected, atol=1e-4)

    def test_a_batch(self, tmp_path):
        first = radiometry.calibrate_batch(DATA / "modis", tmp_path, Options(masks=(Mask.CLOUD,)))
        assert (first.done, first.failed) == (4, 0)
        with open(first.summary, encoding="utf-8-sig") as summary:
            assert {row["scene"] for row in csv.DictReader(summary)} == {
                DAILY,
                WEEKLY,
                HEAT,
                GREENNESS,
            }
        again = radiometry.calibrate_batch(DATA / "modis", tmp_path, Options(masks=(Mask.CLOUD,)))
        assert (again.done, again.skipped) == (0, 4)

    @pytest.mark.parametrize(
        ("granule", "layer", "quantity"),
        [(DAILY, "b01_1", Quantity.SURFACE_REFLECTANCE), (GREENNESS, "NDVI", Quantity.NDVI)],
    )
    @pytest.mark.parametrize("is_copied", [False, True])
    def test_gdals_scale_of_10000_is_not_applied(
        self, granule, layer, quantity, is_copied, tmp_path, out
    ):
        file = delivered(granule)
        raster = layer_name(file, layer)
        if is_copied:
            gdal.Translate(str(tmp_path / f"{granule}.{layer}.tif"), raster).FlushCache()
            raster = tmp_path / f"{granule}.{layer}.tif"
        assert radiometry.apply_scale_factors(raster, out).quantity is quantity
        numbers = stored(file, layer)
        rasters.assert_close(rasters.read(out), np.where(numbers > -2000, numbers / 1e4, NAN), 1e-6)

    def test_a_layer_that_qgis_has_saved(self, calibrated, tmp_path, out):
        """QGIS multiplies the stored numbers by the scale of 10000."""

        def saved(granule, layer, name):
            source = layer_name(delivered(granule), layer)
            options = {"unscale": True, "outputType": gdal.GDT_Float32, "srcWin": window}
            pixels = gdal.Translate("", source, format="MEM", **options).ReadAsArray()
            numbers = gdal.Open(source).ReadAsArray(*window)
            pixels[numbers <= -3000] = NAN
            return rasters.write(tmp_path / name, pixels), np.where(
                numbers > -3000, numbers / 1e4, NAN
            )

        window = [2250, 0, 150, 60]
        red, expected = saved(DAILY, "b01_1", "sur_refl_b01_1.tif")
        rasters.assert_close(rasters.read(calibrated(red).layers[0]), expected, 1e-6)
        with pytest.raises(RadiometryError, match="rescaled"):
            calibrated(red, metadata=delivered(DAILY))
        window = [0, 0, 100, 100]
        ndvi, expected = saved(GREENNESS, "NDVI", "MOD13A2_NDVI.tif")
        with pytest.raises(RadiometryError) as raised:
            radiometry.apply_scale_factors(ndvi, out)
        assert raised.value.remedies[0].parameters == {"SCALE": 1e-8}
        radiometry.apply_scale_factors(ndvi, out, scale=1e-8)
        rasters.assert_close(rasters.read(out), expected, 1e-6)

    def test_a_copy_that_is_named_after_its_layer(self, calibrated, tmp_path):
        file, copy = unpacked(HEAT, tmp_path), tmp_path / "MOD11B2_LST_Day_6km.tif"
        gdal.Translate(str(copy), layer_name(file, "LST_Day_6km")).FlushCache()
        result = calibrated(copy, metadata=file)
        assert rasters.read(result.layers[0])[32, 47] == pytest.approx(264.26)

    def test_thermal_means_day_and_night(self, calibrated):
        assert len(calibrated(delivered(HEAT), Options(bands="thermal")).layers) == 2

    def test_a_layer_that_is_no_band_keeps_its_own_factors(self, tmp_path, out):
        file = unpacked(HEAT, tmp_path)
        radiometry.apply_scale_factors(layer_name(file, "Emis_31"), out)
        numbers = stored(file, "Emis_31")
        expected = np.where(numbers > 0, numbers * 0.002 + 0.49, NAN)
        rasters.assert_close(rasters.read(out), expected, 1e-6)

    def test_a_renamed_granule_keeps_its_id(self, tmp_path):
        file = unpacked(HEAT, tmp_path).rename(tmp_path / "winter heat.hdf")
        scene = radiometry.read_scene(file)
        assert (scene.id, scene.sensor, scene.date) == (HEAT, "MODIS MOD11B2", "2017-01-01")


@needs_hdf
class TestMadeUpGranules:
    def test_vegetation_indices_and_their_bands(self, calibrated, tmp_path):
        result = calibrated(vegetation_indices(tmp_path), stack=True)
        by_ending = {path.rpartition("101010_")[2]: rasters.read(path) for path in result.layers}
        expected = {
            "sr_B1.tif": [0.04, 0, 0.09, NAN, NAN, 0.1, 0.1, 0.1],
            "sr_B2.tif": [0.36, 0, 0.06, NAN, 0.01, 0.3, 0.3, 0.3],
            "sr_B7.tif": [0.12, 0, 0.06, NAN, 0.01, 0.1, 0.1, 0.1],
            "ndvi.tif": [0.8, 0, -0.2, NAN, NAN, 0.5, 0.5, 0.5],
            "evi.tif": [0.4, 0, -0.01, NAN, NAN, 0.3, 0.3, 0.3],
        }
        assert list(by_ending) == list(expected)
        for ending, values in expected.items():
            rasters.assert_close(by_ending[ending], values, 1e-6)
        assert [record.band for record in result.stack.records] == ["1", "2", "7"]

    @pytest.mark.parametrize(
        ("mask", "column"), [(Mask.CLOUD, 5), (Mask.SNOW, 6), (Mask.SHADOW, 7)]
    )
    def test_each_mask_of_the_indices(self, mask, column, calibrated, tmp_path):
        result = calibrated(vegetation_indices(tmp_path), Options(bands="ndvi", masks=(mask,)))
        values = rasters.read(result.layers[0])[0]
        assert list(np.flatnonzero(np.isnan(values))) == [3, 4, column]
        assert values[2] == pytest.approx(-0.2)  # an index is not clamped

    def test_the_products_own_index_stands_for_one_that_is_asked(self, calibrated, tmp_path):
        for bands in ("", "red"):
            options = Options(bands=bands, indices="ndvi,nbr")
            result = calibrated(vegetation_indices(tmp_path), options)
            ndvi, nbr = (rasters.read(index.path)[0] for index in result.indices)
            assert (ndvi[0], ndvi[1], nbr[0]) == pytest.approx((0.8, 0, 0.5))

    def test_nadir_reflectance_with_only_one_layer(self, calibrated, tmp_path, out):
        pixels = np.int16([[0, 500, 20000, 32767]]), {"_FillValue": 32767, "scale_factor": 1e-4}
        name = "MCD43A4.A2020009.h18v04.061.2020320101010.hdf"
        file = hdf.modis(tmp_path / name, {"Nadir_Reflectance_Band2": pixels})
        result = calibrated(file)
        assert (result.scene.date, result.bands[0].records[0].band) == ("2020-01-09", "2")
        for path in (result.layers[0], radiometry.apply_scale_factors(file, out).path):
            rasters.assert_close(rasters.read(path), [0, 0.05, 2, NAN], 1e-6)

    def test_a_virtual_result_reads_the_layer(self, calibrated, tmp_path):
        result = calibrated(vegetation_indices(tmp_path), Options(bands="evi", format=Format.VRT))
        expected = [0.4, 0, -0.01, NAN, NAN, 0.3, 0.3, 0.3]
        rasters.assert_close(rasters.read(result.layers[0]), expected, 1e-6)

    def test_in_a_tar_and_through_its_sidecar(self, calibrated, tmp_path):
        file = vegetation_indices(tmp_path / "in")
        sidecar = file.with_name(f"{file.name}.xml")
        sidecar.write_text("<GranuleMetaDataFile/>")
        with tarfile.open(tmp_path / "order.tar", "w") as archive:
            archive.add(file, file.name)
            archive.add(sidecar, sidecar.name)
        for picked in (sidecar, file.parent, tmp_path / "order.tar", layer_name(file, "EVI")):
            assert rasters.read(calibrated(picked).layers[0])[0, 0] == pytest.approx(0.04)
        with pytest.raises(RadiometryError, match=r"packed \.hdf"):
            calibrated(tmp_path / "order.tar", Options(format=Format.VRT))

    def test_another_product_is_named_and_a_batch_passes_over_it(self, calibrated, tmp_path):
        layers = {name: (np.uint16([[15000]]), {}) for name in ("LST_Day_1KM", "QC_Day")}
        file = hdf.modis(tmp_path / "in" / "other.hdf", layers, SHORTNAME="MOD21A2")
        with pytest.raises(RadiometryError, match="the product MOD21A2"):
            calibrated(file)
        cut = vegetation_indices(file.parent, "cut.hdf")
        cut.write_bytes(cut.read_bytes()[:900])
        vegetation_indices(file.parent)
        result = radiometry.calibrate_batch(file.parent, tmp_path / "all")
        assert (result.done, result.failed) == (1, 1)

    def test_granules_do_not_disturb_a_product_in_their_folder(self, calibrated, scene, out):
        vegetation_indices(scene.folder)
        hdf.small_aster(scene.folder / "rocks.hdf")
        assert calibrated(scene.folder).scene.id == synthetic.SCENE_ID
        clip = shutil.copyfile(scene.band("3"), scene.folder / "clip_B3.tif")
        assert radiometry.dn_to_radiance(clip, out).records[0].scene == synthetic.SCENE_ID

    def test_a_folder_with_an_export_stands_for_the_export(self, calibrated, tmp_path):
        folder = vegetation_indices(tmp_path / "in").parent
        rasters.write(folder / "dem.tif", np.int16([[500]]))
        assert calibrated(folder).scene.level == "MYD13Q1"
        rasters.write(folder / "LC08_site_SR_B4.tif", np.uint16([[9000]]))
        assert calibrated(folder).scene.is_export

    def test_no_output_replaces_a_granule(self, scene, tmp_path):
        file = vegetation_indices(tmp_path)
        with pytest.raises(RadiometryError, match="would replace"):
            radiometry.read_calibration(scene.mtl, report=file)


def test_undeclared_fill_is_no_sign_of_a_divisor(tmp_path, out):
    raster = rasters.write(tmp_path / "sur_refl_b01.tif", np.float32([[65535, 65535, 2130]]))
    radiometry.apply_scale_factors(raster, out)
    rasters.assert_close(rasters.read(out), [NAN, NAN, 0.213], 1e-6)


@pytest.mark.skipif(hdf.HAS_DRIVER, reason="this GDAL has the HDF4 driver")
def test_with_no_hdf4_driver_the_error_says_so(calibrated, tmp_path):
    (tmp_path / "a.hdf").write_bytes(b"\x0e\x03\x13\x01" + bytes(100))
    with pytest.raises(RadiometryError) as raised:
        calibrated(tmp_path / "a.hdf")
    assert raised.value.code == "no-hdf4-driver"
