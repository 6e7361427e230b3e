"""What a raster is, and the steps that calibrate it."""

from functools import partial

import numpy as np

from support import made_up, rasters, synthetic
from support.made_up import flat

from .following import call
from .workshop import CONSTANTS, DN, ELSEWHERE, GROUND, LINE, OTHER_ID, SUN

radiance = partial(call, "dntoradiance")
reflectance = partial(call, "radiancetoreflectance")
temperature = partial(call, "radiancetotemperature")
scale = partial(call, "applyscalefactors")
RADIANCE = np.float32(DN * 0.6 - 5.1)
THERMAL = np.float32(DN / 20 + 0.01)
STORED = np.uint16(DN) * 10


def _level_2(w, band="SR_B4"):
    return w.product(made_up.level_2).with_name(f"{made_up.LEVEL_2}_{band}.TIF")


def _two_scenes(w):
    w.changed(scene_id="OTHER")
    return w.scene.folder


def _mosaic(w, ending, second_ending=None):
    w.product(made_up.level_2)
    second = made_up.LEVEL_2.replace("190029", "190030")
    names = f"{made_up.LEVEL_2}_{ending}", f"{second}_{second_ending or ending}"
    parts = (w.raster(f"product/{name}.TIF", flat(9000)) for name in names)
    return w.mosaic("product/mosaic.vrt", *parts)


def _stored_reflectance(w):
    scene = w.changed(
        RADIANCE_MULT_BAND_4=0.01, RADIANCE_ADD_BAND_4=-50, QUANTIZE_CAL_MAX_BAND_4=65535
    )
    return w.raster(f"scene/{scene.id}_B4_toa.tif", flat(690))


def _sentinel_2_band(w, **made):
    return next(w.product(made_up.sentinel_2, **made).parent.rglob("*_B04.*"))


def _less_dark(w):
    return w.tagged(pixels=np.float32(DN), QUANTITY="dn", STEPS="subtractdark", DARK_LEVEL=9.0)


def _of_both_gains(w):
    gain = {"RADIANCE_MULT_BAND_6_VCID_2": 0.037, "RADIANCE_ADD_BAND_6_VCID_2": 3.16}
    return w.changed(**gain).mtl


def _renamed_planet(w):
    w.product(made_up.planet, [made_up.PLANET, f"{made_up.PLANET}_SR"])
    return w.raster("product/field.tif", [flat(1000)] * 4)


CASES = [
    ("no-metadata", lambda w: radiance(INPUT=w.raster("B3.tif")).given(METADATA=w.mtl, **LINE)),
    (
        "no-metadata",
        lambda w: radiance(INPUT=w.raster("B3.tif"), METADATA=w.raster("B3.tif")).given(
            METADATA=w.mtl
        ),
    ),
    (
        "which-scene",
        lambda w: radiance(INPUT=rasters.write(_two_scenes(w) / "B3.tif", DN)).given(
            METADATA=w.mtl
        ),
    ),
    ("several-scenes", lambda w: call("readmetadata", METADATA=_two_scenes(w))),
    (
        "another-scene",
        lambda w: radiance(
            INPUT=w.other_scene.band("3"), METADATA=w.product(made_up.level_2)
        ).given(METADATA=w.other_scene.mtl),
    ),
    (
        "another-level",
        lambda w: radiance(
            INPUT=w.other_scene.band("3"),
            METADATA=w.product(made_up.level_2, OTHER_ID.replace("L1TP", "L2SP")),
        ).given(METADATA=w.other_scene.mtl),
    ),
    (
        "another-processing",
        lambda w: radiance(
            INPUT=w.other_scene.band("3"),
            METADATA=w.changed(scene_id=OTHER_ID.replace("20200916", "20170101")).mtl,
        ).given(METADATA=w.other_scene.mtl),
    ),
    (
        "outside-footprint",
        lambda w: radiance(
            METADATA=w.changed(FILE_NAME_BAND_3="B3.TIF").mtl,
            INPUT=w.raster("scene/B3.TIF", transform=ELSEWHERE),
        ),
    ),
    ("which-product", lambda w: radiance(INPUT=_renamed_planet(w))),
    (
        "scenes-merged",
        lambda w: radiance(INPUT=w.mosaic("scene/mosaic.vrt", w.red, w.other_scene.band("3"))),
    ),
    (
        "scaled-mosaic",
        lambda w: call(
            "calibratescene",
            INPUT=_mosaic(w, "SR_B4"),
        ),
    ),
    (
        "scaled-mosaic",
        lambda w: scale(INPUT=_mosaic(w, "red")).given(PRESET=1),
    ),
    ("scene-assumed", lambda w: radiance(INPUT=w.beside("B3.tif")).unless("another date")),
    ("scene-assumed", lambda w: radiance(INPUT=w.beside("B3.tif")).given(METADATA=w.table())),
    ("band-assumed", lambda w: radiance(INPUT=w.beside("site_red.tif")).given(BAND="4")),
    (
        "gain-assumed",
        lambda w: radiance(
            METADATA=_of_both_gains(w), INPUT=w.raster("stack.tif", [DN] * 2), BAND="4,6"
        ),
    ),
    ("which-band", lambda w: radiance(INPUT=w.beside("site.tif")).given(BAND="3")),
    ("which-band", lambda w: radiance(INPUT=w.beside("site.tif", [DN] * 2)).given(BAND="3,4")),
    ("unknown-band", lambda w: radiance(INPUT=w.red, BAND="purple").given(BAND="red")),
    ("band-conflict", lambda w: radiance(INPUT=w.red, BAND="4").given(BAND="3")),
    ("band-count", lambda w: radiance(INPUT=w.red, BAND="3,4").given(BAND="3")),
    ("all-left-out", lambda w: radiance(INPUT=w.red, BAND="-").given(BAND="3")),
    (
        "not-in-product",
        lambda w: scale(
            METADATA=w.product(made_up.level_2), INPUT=w.raster("site_toa_B9.tif", STORED)
        ).given(
            PRESET=5,
            METADATA=w.text("tile/metadata.xml", made_up.sentinel_2_tile(baseline="03.00")),
        ),
    ),
    (
        "ancillary-band",
        lambda w: radiance(INPUT=w.beside("s.tif", [DN] * 2, Description=["B3", "QA_PIXEL"])).given(
            BAND="3,-"
        ),
    ),
    (
        "ancillary-left-out",
        lambda w: scale(
            INPUT=w.raster("s.tif", [flat(9000)] * 2, Description=["SR_B4", "QA_PIXEL"])
        ),
    ),
    ("wrong-quantity", lambda w: radiance(INPUT=w.radiance())),
    ("wrong-quantity", lambda w: radiance(INPUT=w.radiance("6_VCID_1"))),
    ("wrong-quantity", lambda w: radiance(INPUT=_level_2(w))),
    (
        "wrong-quantity",
        lambda w: radiance(INPUT=w.beside(f"RT_{w.red.name}", STORED, Scale=[1e-4])),
    ),
    ("wrong-quantity", lambda w: reflectance(INPUT=w.red)),
    (
        "wrong-quantity",
        lambda w: call("darkobjectsubtraction", INPUT=w.beside("B3.tif")).unless("large numbers"),
    ),
    ("wrong-quantity", lambda w: call("darkobjectsubtraction", INPUT=w.other_scene.band("3"))),
    (
        "wrong-quantity",
        lambda w: scale(INPUT=w.raster("ST_B10.tif", flat(44947)), PRESET=1, SCALE=0.0034).given(
            PRESET=2
        ),
    ),
    ("fractional-dn", lambda w: radiance(INPUT=w.beside("B3.tif", RADIANCE))),
    ("may-be-reflectance", lambda w: temperature(INPUT=w.raster("a.tif", GROUND), **CONSTANTS)),
    ("wrong-kind-of-band", lambda w: reflectance(INPUT=w.radiance("6_VCID_1"))),
    (
        "wrong-kind-of-band",
        lambda w: temperature(
            INPUT=w.beside("s.tif", [RADIANCE, THERMAL], Description=["B3", "B6_VCID_1"])
        ).given(BAND="-,61"),
    ),
    ("calibrated-already", lambda w: scale(INPUT=w.toa())),
    ("rescaled", lambda w: radiance(INPUT=w.beside("B3.tif", STORED))),
    (
        "adjusted-already",
        lambda w: call("darkobjectsubtraction", INPUT=w.tagged(STEPS="terraincorrection")),
    ),
    ("dark-twice", lambda w: radiance(INPUT=_less_dark(w), **LINE)),
    ("raw-dn", lambda w: scale(INPUT=w.red)),
    (
        "no-scale-factors",
        lambda w: scale(INPUT=w.raster("B4.tif", flat(9000))).given(
            PRESET=1, METADATA=w.product(made_up.level_2), SCALE=1e-4, OFFSET=0
        ),
    ),
    ("preset-conflict", lambda w: scale(INPUT=_level_2(w), PRESET=3).given(SCALE=1e-5, OFFSET=0)),
    (
        "quantity-unknown",
        lambda w: scale(INPUT=w.raster("a.tif", STORED), SCALE=1e-4).given(PRESET=3),
    ),
    ("offset-gone", lambda w: scale(INPUT=_sentinel_2_band(w, red=400))),
    (
        "offset-gone",
        lambda w: call("calibratescene", INPUT=_sentinel_2_band(w, red=400), BANDS="4"),
    ),
    (
        "offset-still-there",
        lambda w: call(
            "calibratescene", INPUT=_sentinel_2_band(w, extension="jp2"), OFFSET_REMOVED=True
        ),
    ),
    (
        "no-coefficient",
        lambda w: reflectance(INPUT=w.radiance(scene=w.changed(SUN_ELEVATION=None))).given(
            SUN_ELEVATION=40
        ),
    ),
    ("far-from-product", lambda w: radiance(INPUT=w.red, GAIN=2e-5)),
    (
        "one-for-all-bands",
        lambda w: radiance(INPUT=w.beside("s.tif", [DN] * 2, Description=["B3", "B4"]), GAIN=0.63),
    ),
    (
        "both-given",
        lambda w: temperature(
            INPUT=w.radiance("6_VCID_1"), RESPONSE=w.curve(10.4, 12.5), **CONSTANTS
        ),
    ),
    (
        "impossible-coefficient",
        lambda w: reflectance(INPUT=w.radiance(), ESUN=15330).given(ESUN=1533),
    ),
    ("out-of-range", lambda w: reflectance(INPUT=w.radiance(), DOY=400).given(DOY=267)),
    ("sun-down", lambda w: reflectance(INPUT=w.radiance(scene=w.changed(SUN_ELEVATION=-20)))),
    ("sun-low", lambda w: reflectance(INPUT=w.radiance(scene=w.changed(SUN_ELEVATION=12)))),
    (
        "sun-in-radians",
        lambda w: reflectance(INPUT=w.radiance(), SUN_ELEVATION=0.7).given(SUN_ELEVATION=40.3),
    ),
    (
        "sun-is-zenith",
        lambda w: reflectance(INPUT=w.radiance(), SUN_ELEVATION=49.67).given(SUN_ELEVATION=40.3),
    ),
    (
        "unit-unknown",
        lambda w: reflectance(INPUT=w.raster("a.tif", RADIANCE, UnitType=["W/(m2 sr)"]), **SUN),
    ),
    (
        "unit-assumed",
        lambda w: reflectance(INPUT=w.raster("a.tif", RADIANCE, UnitType=["lux"]), **SUN),
    ),
    (
        "response-not-thermal",
        lambda w: temperature(INPUT=w.radiance("6_VCID_1"), RESPONSE=w.curve()).given(
            RESPONSE=w.curve(10.4, 12.5, "warm.csv")
        ),
    ),
    (
        "which-response",
        lambda w: temperature(
            INPUT=w.raster("a.tif", THERMAL), RESPONSE=w.curve(10.4, 12.5, bands=("b10", "b11"))
        ).given(BAND="10"),
    ),
    ("fill-kept", lambda w: radiance(INPUT=w.raster("a.tif", synthetic.DN), **LINE)),
    ("implausible", lambda w: radiance(INPUT=w.raster("a.tif"), GAIN=0.6, BIAS=-500).given(**LINE)),
    ("implausible", lambda w: radiance(INPUT=_stored_reflectance(w)).given(PRESET=5)),
    ("bands-merged", lambda w: scale(INPUT=_mosaic(w, "SR_B4", "SR_B5"))),
    ("may-be-scaled", lambda w: scale(INPUT=w.raster("a.tif", flat(0.2, "f4")), SCALE=1e-4)),
    ("offset-missing", lambda w: scale(INPUT=w.raster("a.tif", flat(9000)), SCALE=2.75e-5)),
    (
        "thermal-doubted",
        lambda w: radiance(
            INPUT=w.beside("stack.tif", [flat(140, "u1"), flat(20, "u1")]), BAND="4,6_VCID_1"
        ).given(BAND="6_VCID_1,4"),
    ),
    (
        "not-per-micrometre",
        lambda w: radiance(
            INPUT=w.raster("a.tif"), METADATA=w.text("a.csv", "band,gain (W/m2/sr),bias\n1,0.5,0")
        ),
    ),
    ("all-nodata", lambda w: radiance(INPUT=w.changed(pixels=DN * 0).band("3"))),
    ("zero-is-valid", lambda w: call("zerostonodata", INPUT=w.toa())),
    ("negatives-real", lambda w: call("clampnegatives", INPUT=w.tagged(QUANTITY="ndvi"))),
]
