"""An export of each portal, with nothing typed. The values are worked out from its maker's rule."""

import pytest
from export_tables import PAGE, tables
from osgeo import gdal

from radiometry.algorithms.core.inputs.export.hints import Hints
from radiometry.algorithms.core.products.portals import PORTALS
from radiometry.algorithms.core.raster.source import inspect
from support.exports import by_band, stack

L1 = "LC08_L1TP_190029_20200405_20200410_01_T1"
ARD = "LC08_CU_003008_20190701_20210504"
ESA = "subset_0_of_S2A_MSIL2A_20220214T070051_N{}_R120_T38KQA_20220214T085403_resampled"
EARTH_ENGINE = "https://developers.google.com/earth-engine/datasets/catalog/COPERNICUS_S2_SR#terms"
# By maker: the layers of each file, the tags of the first, and what comes out.
CASES = {
    "Copernicus Browser, EO Browser": (
        {"2024-05-01-00_00_2024-05-01-23_59_Sentinel-2_L2A_B8A_(Raw).tiff": [13107, 1]},
        {},
        {"sr_B8A": 0.2},
    ),
    "Copernicus Browser, quarterly mosaics": (
        {"2020-07-01-00_00_2020-07-01-23_59_Sentinel-2_Quarterly_Mosaics_B04_(Raw).tiff": [800]},
        {},
        {"sr_B04": 0.08},
    ),
    "geedim, harmonized Sentinel-2": (
        {"x.tif": {"B4": 1400, "B8": 4000}},
        {"LICENSE": EARTH_ENGINE.replace("SR", "SR_HARMONIZED"), "PROCESSING_BASELINE": "05.09"},
        {"sr_B04": 0.14},
    ),
    "SCP": ({f"RT_{L1}_B4.tif": [690]}, {}, {"sr_B4": 0.069}),
    "sen2r": (
        {"S2A1C_20190723_022_x_TOA_10.tif": range(1001, 1013)},
        {},
        {"toa_B10": 0.101, "toa_B08": 0.1008},
    ),
    "sen2r, at 20 or 60 m": (
        {"S2A2A_20190723_022_x_BOA_20.tif": range(501, 512)},
        {},
        {"sr_B8A": 0.0508},
    ),
    "FORCE, Sentinel-2": (
        {"20160823_LEVEL2_SEN2A_BOA.tif": {"RED": 400, "BROADNIR": 3000, "NIR": 3100}},
        {},
        {"sr_B04": 0.04, "sr_B08": 0.3, "sr_B8A": 0.31},
    ),
    "FORCE, Landsat": (
        {"20160823_LEVEL2_LND08_BOA.tif": range(501, 507)},
        {},
        {"sr_B2": 0.0501, "sr_B7": 0.0506},
    ),
    "Theia": (
        {"SENTINEL2A_20180706-110918-241_L2A_T31TCJ_C_V2-2_FRE_B4.tif": [1400]},
        {},
        {"sr_B04": 0.14},
    ),
    "Digital Earth Australia, Sentinel-2": (
        {"x.tif": {"nbart_nir_1": 3000, "nbart_swir_2": 2000, "nbart_swir_3": 1000}},
        {},
        {"sr_B08": 0.3, "sr_B11": 0.2, "sr_B12": 0.1},
    ),
    "Digital Earth Australia": (
        {"ga_ls8c_nbart_3-2-1_090084_2020-01-01_final_band04.tif": [800]},
        {},
        {"sr_B4": 0.08},
    ),
    "Geoscience Australia's older NBAR": (
        {"LS7_ETM_NBAR_P54_GANBAR01-002_090_084_20020323_B10.tif": [800]},
        {},
        {"sr_B1": 0.08},
    ),
    "Digital Earth Africa's GeoMAD": (
        {"gm_ls8_annual_x17y156_2020--P1Y_SR_B2.tif": [800]},
        {},
        {"sr_B2": 0.08},
    ),
    "Landsat ARD, Collection 2": (
        {
            f"{ARD}_02_TOA_B4.TIF": [9091],
            f"{ARD}_02_BT_B10.TIF": [44947],
            f"{ARD}_02_SR_B4.TIF": [8000],
        },
        {},
        {"toa_B4": 0.0500025, "bt_B10": 302.6297},
    ),
    "Landsat ARD, Collection 1": (
        {f"{ARD}_C01_V01_TAB4.tif": [500], f"{ARD}_C01_V01_BTB10.tif": [2950]},
        {},
        {"toa_B4": 0.05, "bt_B10": 295},
    ),
    "ESPA, Collection 1": (
        {f"{L1}_sr_band4.tif": [500], f"{L1}_bt_band10.tif": [2950]},
        {},
        {"sr_B4": 0.05, "bt_B10": 295},
    ),
    "Earth Engine, Landsat Collection 1": (
        {"x.tif": {"B3": 350, "B4": 3000, "B6": 2950, "pixel_qa": 66}},
        {},
        {"sr_B3": 0.035, "bt_B6": 295},
    ),
    "Earth Engine or USGS, Landsat Collection 2": (
        {"x.tif": {"SR_B4": 20000, "ST_B6": 44947}},
        {},
        {"sr_B4": 0.35, "st_B6": 302.6297},
    ),
    "AppEEARS or Earth Engine, MODIS": (
        {
            f"MOD09GA.061_sur_refl_b0{band}_1_doy2020001_aid0001.tif": [1000 * band]
            for band in (1, 2)
        },
        {},
        {"sr_B1": 0.1, "sr_B2": 0.2},
    ),
    "HLS, renamed or from Earth Engine": (
        {"site_B04_L30.tif": [500], "site_B10_L30.tif": [2000]},
        {},
        {"sr_B4": 0.05, "bt_B10": 293.15},
    ),
    "Earth Engine, harmonized Sentinel-2": (
        {"S2_SR_HARMONIZED_desert.tif": {"B4": 3500, "B8": 4200}},
        {},
        {"sr_B04": 0.35},
    ),
    "geedim, Sentinel-2": (
        {"x.tif": {"B4": 400, "B8": 4000}},
        {"system-index": "0", "PROCESSING_BASELINE": "05.09"},
        {"sr_B04": 0.04},
    ),
    "SNAP or ArcGIS, from baseline 04.00": (
        {f"{ESA.format('0400')}.tif": {"B4": 1400, "B8": 4400}},
        {},
        {"sr_B04": 0.04},
    ),
    "SNAP or ArcGIS, before baseline 04.00": (
        {f"{ESA.format('0214')}.tif": {"B4": 1400, "B8": 4400}},
        {},
        {"sr_B04": 0.14},
    ),
    "GDAL's copy of Sentinel-2, from baseline 04.00": (
        {"x.tif": {"B4, central wavelength 665 nm": 1400}},
        {"PROCESSING_BASELINE": "04.00", "PRODUCT_TYPE": "S2MSI1C"},
        {"toa_B04": 0.04},
    ),
    "GDAL's copy of Sentinel-2, before baseline 04.00": (
        {"x.tif": {"B4, central wavelength 665 nm": 1400}},
        {"PROCESSING_BASELINE": "02.14", "PRODUCT_TYPE": "S2MSI2A"},
        {"sr_B04": 0.14},
    ),
    "GDAL's copy of a layer of MOD09": (
        {"x.tif": {"500m Surface Reflectance Band 2 - first layer": 3000}},
        {},
        {"sr_B2": 0.3},
    ),
    "GeoMAD, renamed": ({"landsat8_geomad_SR_B2.tif": [800]}, {}, {"sr_B2": 0.08}),
    "Landsat ARD, Collection 1, renamed": ({"landsat8_SRB4.tif": [500]}, {}, {"sr_B4": 0.05}),
    "Theia, renamed": ({"S2_site_FRE_B4.tif": [1400]}, {}, {"sr_B04": 0.14}),
    "Landsat Collection 2, renamed": ({"landsat8_site_SR_B4.tif": [9000]}, {}, {"sr_B4": 0.0475}),
}


@pytest.mark.parametrize("portal", PORTALS, ids=lambda portal: portal.maker)
def test_an_export_of_each_portal(portal, calibrated, tmp_path):
    files, tags, expected = CASES[portal.maker]
    paths = [stack(tmp_path / "in" / name, layers) for name, layers in files.items()]
    first = paths[0]
    gdal.Open(str(first), gdal.GA_Update).SetMetadata(tags)
    assert Hints.of(inspect(str(first))).portal is portal
    found = by_band(calibrated(first).layers)
    assert {band: found.get(band) for band in expected} == pytest.approx(expected, rel=1e-6)


def test_the_manual_has_the_tables_of_the_rows():
    """`make manual` writes them."""
    page = PAGE.read_text("utf-8")
    assert [table for table in tables() if f"\n{table}\n\n" not in f"{page}\n"] == []
