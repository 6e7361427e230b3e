"""Files, tables, metadata and outputs that are damaged, foreign or not allowed."""

from functools import partial

import numpy as np
from osgeo import gdal
from qgis.core import QgsRasterLayer

import radiometry
from radiometry.algorithms.core.files.archive import KeptArchives
from radiometry.algorithms.core.jobs.dry_run import run_dry
from support import items, made_up
from support.made_up import flat, xml
from support.system import restricted

from .following import call
from .workshop import DN

read = partial(call, "readmetadata")
zeros = partial(call, "zerostonodata")


def _locked_zip(w):
    archive = w.zip("locked.zip", w.mtl)
    data = bytearray(archive.read_bytes())
    data[data.index(b"PK\x01\x02") + 8] |= 1  # the flag of a password
    archive.write_bytes(data)
    return read(METADATA=archive)


def _container(w):
    source = gdal.Open(str(w.raster("two.tif", [DN, DN])))
    gdal.Translate(str(w.path("two.nc")), source, format="netCDF").FlushCache()
    return zeros(INPUT=w.path("two.nc"))


def _vrt_of_nothing(w):
    gone = w.raster("gone.tif")
    w.mosaic(f"scene/{w.red.stem}.vrt", gone)
    gone.unlink(), w.red.unlink()
    return call("calibratescene", INPUT=w.mtl)


def _not_a_file_layer(w):
    layer = QgsRasterLayer(f"type=xyz&url={w.folder.as_uri()}/{{z}}/{{x}}/{{y}}.png", "map", "wms")
    return zeros(INPUT=layer)


def _raising(error):
    def job(feedback):
        raise error

    return call(job)


def _cancelled(w):
    stop = radiometry.Feedback(cancelled=lambda: True)
    return call(lambda feedback: radiometry.zeros_to_nodata(w.red, w.path("x.tif"), feedback=stop))


def _target_of_no_shape(w):
    target = radiometry.GroundTarget("a", "a circle", [0.2])
    return call(partial(radiometry.assess_targets, w.red, w.path("a.csv"), targets=[target]))


def _unlisted_folder(w):
    w.enter_context(restricted(w.scene.folder, "entered"))
    return read(METADATA=w.scene.folder)


def _too_large_for_any_disk(w):
    layers = "".join(
        f'<VRTRasterBand dataType="Float64" band="{band + 1}"/>' for band in range(999)
    )
    vrt = f'<VRTDataset rasterXSize="300000" rasterYSize="300000">{layers}</VRTDataset>'
    return zeros(INPUT=w.text("huge.vrt", vrt))


def _beside_planet(w, name):
    w.product(made_up.planet)
    return call("dntoradiance", INPUT=w.raster(f"product/{name}.tif", [flat(1000)] * 4))


def _remote_pane(w):
    job = partial(radiometry.calibrate_scene, w.remote_item, w.path("out"), remote=True)
    return call(
        lambda feedback: list(map(feedback.warn, run_dry(job, bool, KeptArchives()).warnings))
    )


def _lone_tile(w, name="metadata.xml"):
    w.raster("tile/B04.tif", flat(1400))
    return w.text(f"tile/{name}", made_up.sentinel_2_tile())


def _earth_search(w):
    product = w.product(made_up.sentinel_2)
    w.raster("tile/B04.tif", flat(1400))
    w.text("tile/granule_metadata.xml", made_up.sentinel_2_tile())
    tile_id = made_up.sentinel_2_tile().split("<TILE_ID>")[1].split("<")[0]
    text = product.read_text().replace("<Granule>", f'<Granule granuleIdentifier="{tile_id}">')
    return w.text("tile/product_metadata.xml", text)


def _scaling_instead(w, metadata):
    return read(METADATA=metadata).given(INPUT=w.raster("r.tif", flat(500)), PRESET=3)


CASES = [
    ("other", lambda w: _raising(radiometry.RadiometryError("One that a caller has raised."))),
    ("cancelled", _cancelled),
    ("file-missing", lambda w: read(METADATA=w.path("nothing.txt"))),
    ("file-damaged", lambda w: read(METADATA=w.text("a_MTL.txt", w.mtl.read_text()[:300]))),
    ("file-system", lambda w: call("bandeffective", RESPONSE=w.path("nothing.csv"))),
    ("not-a-file", lambda w: call("bandeffective", RESPONSE=w.folder)),
    ("not-a-path", lambda w: call(partial(radiometry.clamp_negatives, None, w.path("x.tif")))),
    ("past-limit", lambda w: read(METADATA=w.text("a.xml", "<a>" * 100))),
    ("archive-unreadable", _locked_zip),
    ("key-repeated", lambda w: read(METADATA=w.changed(SENSOR_ID='"ETM"\nSENSOR_ID = "TM"').mtl)),
    (
        "xml-entities",
        lambda w: read(METADATA=w.text("a.xml", '<!DOCTYPE a [<!ENTITY b "c">]><a/>')),
    ),
    ("web-address", lambda w: read(METADATA=f"{w.url}/item.json").given(INPUT=w.remote_item)),
    (
        "download-failed",
        lambda w: call(
            "calibratescene",
            INPUT=w.item({"red": items.red(f"{w.url}/no.tif", scale=1e-4)}),
            REMOTE=True,
        ),
    ),
    ("not-read-yet", _remote_pane),
    ("table-invalid", lambda w: read(METADATA=w.text("a.csv", "band,gain,bias\n"))),
    ("newer-release", lambda w: read(METADATA=w.table(",radiometry_format", ",2"))),
    ("not-a-number", lambda w: read(METADATA=w.table(",esun", ",bright"))),
    ("number-ambiguous", lambda w: call("dntoradiance", INPUT=w.red, GAIN="1,533")),
    ("not-a-date", lambda w: read(METADATA=w.table(",date", ",soon"))),
    ("date-ambiguous", lambda w: read(METADATA=w.table(",date", ",03/04/2002"))),
    ("not-metadata", lambda w: read(METADATA=w.text("a.txt", "Dear diary"))),
    (
        "wrong-metadata-file",
        lambda w: read(METADATA=w.text("a.xml", xml("Dimap_Document", {"MISSION": "PHR"}))),
    ),
    (
        "product-unsupported",
        lambda w: read(METADATA=w.product(made_up.maxar, radiometricEnhancement="DRA")),
    ),
    (
        "hls-unsupported",
        lambda w: _scaling_instead(
            w, w.text("a.xml", xml("Granule", {"GranuleUR": "HLS.S30.v1.4"}))
        ),
    ),
    ("item-unusable", lambda w: _scaling_instead(w, w.item({"red": items.red(about={})}))),
    (
        "item-without-bands",
        lambda w: _scaling_instead(w, w.item({"data": {"href": "heights.tif"}})),
    ),
    (
        "level-assumed",
        lambda w: read(
            METADATA=w.item({"red": items.red(about={"roles": ["reflectance"]}, scale=1e-4)})
        ),
    ),
    ("factors-assumed", lambda w: read(METADATA=_lone_tile(w))),
    ("offset-may-be-gone", lambda w: call("calibratescene", INPUT=_earth_search(w), BANDS="4")),
    (
        "offset-may-be-gone",
        lambda w: call(
            "applyscalefactors", METADATA=_earth_search(w), INPUT=w.path("tile/B04.tif")
        ),
    ),
    ("rayleigh-only", lambda w: read(METADATA=w.product(made_up.dimap, "REFLECTANCE"))),
    ("pan-sharpened", lambda w: read(METADATA=w.product(made_up.dimap, spectral="PMS"))),
    (
        "several-images",
        lambda w: read(METADATA=w.product(made_up.maxar, more=made_up.odl("IMAGE_2", {"a": 1}))),
    ),
    (
        "toar-scale-assumed",
        lambda w: read(METADATA=w.product(made_up.planet, [f"{made_up.PLANET}_toar"])),
    ),
    ("band-math", lambda w: _beside_planet(w, f"{made_up.PLANET}_bandmath")),
    ("uncalibrated-dn", lambda w: _beside_planet(w, f"{made_up.PLANET}_DN")),
    ("composite", lambda w: _beside_planet(w, "composite")),
    ("band-remark", lambda w: read(METADATA=w.table(",dark_dn", ",9"), BAND="1")),
    (
        "no-chander-esun",
        lambda w: read(METADATA=w.product(made_up.maxar), ESUN_SOURCE=1, BAND="red"),
    ),
    ("raster-unreadable", lambda w: zeros(INPUT=w.text("a.tif", "no pixels"))),
    (
        "not-a-raster",
        lambda w: call("dntoradiance", INPUT=w.zip("scene.zip", *w.scene.folder.iterdir())),
    ),
    ("no-bands", _container),
    ("not-optical", lambda w: zeros(INPUT=w.raster("a.tif", np.complex64(DN)))),
    ("vrt-leads-elsewhere", _vrt_of_nothing),
    ("tags-damaged", lambda w: zeros(INPUT=w.tagged(PARTS="["))),
    ("folder-unlisted", _unlisted_folder),
    ("disk-full", _too_large_for_any_disk),
    ("gdal-failed", _target_of_no_shape),
    ("layer-unreadable", lambda w: zeros(INPUT="no such layer").given(INPUT=w.red)),
    (
        "layer-unreadable",
        lambda w: call("assesstarget", INPUT=w.red, TARGETS="nothing", REFERENCE="known").given(
            TARGETS=w.polygons()
        ),
    ),
    ("not-a-file-layer", _not_a_file_layer),
    (
        "arrow-clicked",
        lambda w: call("dntoradiance", INPUT=w.red, BIAS=-999999999).given(BIAS=-5.6),
    ),
    ("not-a-flag", lambda w: call("dntoradiance", INPUT=w.red, ADJUST="maybe").given(ADJUST=True)),
    ("cannot-write", lambda w: zeros(INPUT=w.red, OUTPUT=w.path("x" * 300 + ".tif"))),
    ("replaces-input", lambda w: zeros(INPUT=w.red, OUTPUT=w.scene.band("4"))),
    (
        "outputs-alike",
        lambda w: call(
            "crosscalibrate",
            INPUT=w.toa(),
            REFERENCE=w.toa(),
            TABLE=w.path("a.csv"),
            REPORT=w.path("a.csv"),
        ),
    ),
    ("format-unsuitable", lambda w: zeros(INPUT=w.red, OUTPUT=w.path("a.vrt"))),
    ("write-failed", lambda w: zeros(INPUT=w.red, CREATE_OPTIONS="TILED=YES|BLOCKXSIZE=7")),
    (
        "creation-option-invalid",
        lambda w: zeros(INPUT=w.red, CREATE_OPTIONS="small").given(CREATE_OPTIONS="COMPRESS=LZW"),
    ),
]
