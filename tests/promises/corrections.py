"""A call for each row under "Corrected results" in the changelog. No other result may change."""

import numpy as np
from osgeo import gdal

from support import items, landsat_8, made_up, rasters, synthetic
from support.atmospheres import toa_raster
from support.exports import stack
from support.made_up import flat, save

from .calls import DN, LANDSAT_7, RESULT, landsat, radiance_call, scene_call, step

_SUN = {"esun": 1533, "sun_elevation": 40, "doy": 267}


def _earth_search(folder):
    product = made_up.sentinel_2(folder, "L2A", red=1400)
    file = next(product.parent.rglob("*_B04_10m.tif")).relative_to(product.parent).as_posix()
    properties = {
        "platform": "sentinel-2a",
        "earthsearch:boa_offset_applied": True,
        "s2:product_uri": product.parent.name,
    }
    items.save(
        items.made_up({"red": items.red(file, scale=1e-4, offset=-0.1)}, **properties),
        product.parent,
    )
    return scene_call(product, bands="4")


def _early_pleiades(folder):
    metadata = made_up.dimap(folder)
    return scene_call(save(metadata, metadata.read_text().replace("1500", "999")))


def _composite(folder):
    return radiance_call(folder / "composite.tif", metadata=made_up.planet(folder, ["composite"]))


def _copy_of_planets_reflectance(folder):
    return scene_call(made_up.planet(folder, [f"{made_up.PLANET}_SR (1)"]))


def _place_with_a_colour(folder):
    return radiance_call(rasters.write(landsat(folder).folder / "Red_River_clip.tif", DN))


def _two_dates(folder):
    later = synthetic.Scene(folder / "later", DN, LANDSAT_7.replace("20020924", "20021010"))
    scene = landsat(folder)
    gdal.BuildVRT(
        str(folder / "mosaic.vrt"), [str(one.band("3")) for one in (scene, later)]
    ).FlushCache()
    return radiance_call(folder / "mosaic.vrt", band="3")


def _another_unit(folder):
    raster = rasters.write(folder / "a.tif", np.float32(DN / 17), UnitType=["uW/(cm2 sr nm)"])
    return [step("radiance_to_reflectance", raster, RESULT, **_SUN)]


def _ndvi(folder, red, nir, name):
    files = (
        rasters.write(folder / f"{one}.tif", flat(value, "f4"), Description=[one])
        for one, value in (("red", red), (name, nir))
    )
    return [step("ndvi", *files, RESULT)]


def _responses_by_colour(folder):
    text = "# Band Coastal\n0.40 1\n0.45 1\n# Band Yellow\n0.58 1\n0.62 1\n"
    return [step("band_effective", save(folder / "responses.txt", text), "{out}/values.csv")]


def _signed_bytes(folder):
    raster = rasters.write(folder / "a.tif", flat(200, "u1"), options=["PIXELTYPE=SIGNEDBYTE"])
    return [step("clamp_negatives", raster, RESULT)]


def _mosaic_of_two_collections(folder):
    names = f"{made_up.LEVEL_2}_SR_B4.TIF", "LC08_L1TP_190030_20200405_20200410_01_T1_sr_band4.tif"
    return _scaling_a_mosaic(folder, names)


def _mosaic_of_two_bands(folder):
    second = made_up.LEVEL_2.replace("190029", "190030")
    names = f"{made_up.LEVEL_2}_SR_B4.TIF", f"{second}_SR_B5.TIF"
    return _scaling_a_mosaic(folder, names)


def _scaling_a_mosaic(folder, names):
    parts = [str(rasters.write(folder / name, flat(9000))) for name in names]
    gdal.BuildVRT(str(folder / "mosaic.vrt"), parts).FlushCache()
    return [step("apply_scale_factors", folder / "mosaic.vrt", RESULT)]


def _inverse_gain(folder):
    table = save(folder / "table.csv", "band,gain (DN/(W/m2/sr/um)),bias\n1,1.6,-5\n")
    return radiance_call(rasters.write(folder / "a.tif", DN), metadata=table)


def _times_10000(raster):
    return [step("apply_scale_factors", raster, RESULT, preset={"Preset": "SURFACE_TIMES_10000"})]


def _thermal_in_a_stack(folder):
    return _times_10000(stack(folder / "tm.tif", {"B3": 350, "B6": 2950, "pixel_qa": 66}, "i2"))


def _browser(folder):
    return _times_10000(stack(folder / "2024-05-01_Sentinel-2_L2A_B04_(Raw).tiff", [6000]))


def _modis(folder):
    raster = stack(folder / "MOD09GA_sur_refl_b01_1.tif", [6492], Scale=[10000])
    return [step("apply_scale_factors", raster, RESULT)]


def _modis_index(folder):
    raster = stack(folder / "MOD13Q1_250m_16_days_NDVI.tif", [6492], Scale=[10000])
    return [step("apply_scale_factors", raster, RESULT)]


def _beside_another_product(folder):
    metadata = made_up.sentinel_2(folder, "L2A")
    return scene_call(stack(metadata.with_name("S2_SR_HARMONIZED.tif"), {"B4": 1776}))


def _blended_quality(folder):
    metadata = made_up.level_2(folder)
    blends = np.uint16(np.linspace(21824, 22280, 64).reshape(8, 8))
    blends[:3] = 21824
    rasters.write(folder / f"{made_up.LEVEL_2}_QA_PIXEL.TIF", blends)
    return scene_call(metadata, masks=[{"Mask": "CLOUD"}])


def _downloaded_twice(folder):
    for name, stored in (("B04.tif", 3400), ("B04(1).tif", 1700)):
        rasters.write(folder / name, flat(stored))
    return scene_call(items.save(items.made_up({"red": items.red("B04.tif", scale=1e-4)}), folder))


def _prefixed_nodata(folder):
    rasters.write(folder / "r.tif", np.uint16([[500, 7]]))
    asset = {**items.red(scale=1e-4), "raster:nodata": 7}
    return scene_call(items.save(items.made_up({"red": asset}), folder))


def _from_water_vapour(folder):
    kelvin = rasters.write(folder / f"{LANDSAT_7}_bt_B6_VCID_1.tif", flat(300, "f4"))
    given = {"emissivity": 0.98, "water_vapour": 2.4, "k1": 666.09, "k2": 1282.71}
    return [step("surface_temperature", kelvin, RESULT, **given)]


def _at_the_surface(folder, pixels, **typed):
    return [step("surface_reflectance", toa_raster(folder / "toa.tif", pixels), RESULT, **typed)]


def _seen(ground, side=120):
    return np.multiply.outer(landsat_8.TOA[ground], np.ones((side, side)))


def _uneven_haze(folder):
    pixels = _seen("leaves")
    pixels[0] += np.linspace(0, 0.04, 120)
    return _at_the_surface(folder, pixels, elevation=0)


def _across_the_swath(folder):
    views = {"VZA": flat(800, "i2"), "VAA": flat(10000, "i2")}
    metadata = landsat_8.write(folder, {**landsat_8.reflective("leaves", (8, 8)), **views})
    return scene_call(metadata, haze={"Haze": "PHYSICAL"}, aod=0.1, elevation=0)


def _cast_shadow(folder):
    hills = np.float32(500 + 150 * np.add.outer(*[np.sin(np.arange(60) / 4)] * 2))
    image = rasters.write(folder / "lit.tif", np.float32(0.3 - np.gradient(hills, axis=0) / 200))
    dem, sun = (
        rasters.write(folder / "heights.tif", hills),
        {"sun_elevation": 20, "sun_azimuth": 160},
    )
    return [step("terrain_correction", image, dem, RESULT, **sun)]


_COLOUR_IN_A_NAME = "A band with a colour in its name that is not its own, or bands numbered from 0"
SIGNED_BYTES = "Signed bytes, before GDAL 3.7"
# By the last release that was wrong, and by the first cell of the row.
CORRECTED = {
    "1.0.0": {
        "Sentinel-2 from Earth Search, whose offset was removed already": _earth_search,
        "Pléiades of early 2012, with an ESUN of 999": _early_pleiades,
        "A Planet composite of surface reflectance": _composite,
        _COLOUR_IN_A_NAME: _place_with_a_colour,
        "The DN of two dates in one mosaic": _two_dates,
        "Radiance that declares another unit, such as µW/(cm² sr nm)": _another_unit,
        "A red-edge band in NDVI": lambda folder: _ndvi(folder, 0.05, 0.2, "rededge"),
        "A file of spectral responses whose bands are titled by colour": _responses_by_colour,
        SIGNED_BYTES: _signed_bytes,
    },
    "1.1.0": {
        "NDVI where the red or the near-infrared reflectance is 0 or less": lambda folder: _ndvi(
            folder, -0.002, 0.0022, "nir"
        ),
        "A mosaic of products that have different scale factors": _mosaic_of_two_collections,
        "A thermal layer in a stack of reflectance × 10000": _thermal_in_a_stack,
        "A download of the Copernicus Browser, scaled as reflectance × 10000": _browser,
        "A MODIS band that declares a scale of 10000": _modis,
        "A MODIS vegetation index that declares that scale": _modis_index,
        "An export that lies beside the metadata of another product": _beside_another_product,
        "A mask from a quality layer that was resampled or averaged": _blended_quality,
        "A STAC item whose band was downloaded twice, from two scenes": _downloaded_twice,
        "A STAC item's thick cloud, `raster:nodata` or uncertainty in kelvin": _prefixed_nodata,
        "Planet's reflectance under the name of a copy, such as `…_SR (1).tif`": (
            _copy_of_planets_reflectance
        ),
        "A VRT with different bands in one layer": _mosaic_of_two_bands,
        "A table that gives its gain in DN per radiance, or its bias in DN": _inverse_gain,
        "Land surface temperature from the water vapour": _from_water_vapour,
        "Surface reflectance with no elevation or DEM": lambda folder: _at_the_surface(
            folder, _seen("soil"), aod=0.1
        ),
        "Surface reflectance under uneven haze, with no typed depth": _uneven_haze,
        "Surface reflectance of water with no dark vegetation, with no typed depth": (
            lambda folder: _at_the_surface(folder, _seen("water") + 0.005, elevation=0)
        ),
        "Surface reflectance of Landsat with its `VZA` and `VAA`": _across_the_swath,
        "Terrain correction where hills cast shadows": _cast_shadow,
    },
}
