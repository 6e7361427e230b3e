"""Landsat 1–9: the MTL of every generation, at Levels 1 and 2."""

from __future__ import annotations

import re
from dataclasses import replace

from ... import calibration
from ...coefficient import Coefficient
from ...common_refusals import damaged, unsupported
from ...files.document import Node
from ...files.folder import Entry
from ...files.text import has_time_of_day, parse_moment, quote
from ...quantity import Quantity
from ..angles import Angles
from ..band import Band, Tile
from ..scene import Scene
from . import naming, quality
from .bands import level_2_thermal, published_bands

NAMING = naming.NAMING
_ROOTS = ("L1_METADATA_FILE", "LANDSAT_METADATA_FILE")
_INSTRUMENTS = {"MSS": "MSS", "TM": "TM", "ETM": "ETM+", "ETM+": "ETM+"}
_INSTRUMENTS.update(dict.fromkeys(("OLI", "TIRS", "OLI_TIRS"), "OLI"))
_LEGACY_IDS = {"6_VCID_1": "61", "6_VCID_2": "62"}
# These groups repeat keys of the product with other values.
_APART = ("LEVEL1_PROCESSING_RECORD", "LEVEL1_PROJECTION_PARAMETERS", "LEVEL2_")
_GAIN_TOLERANCE = 1e-4
_BIAS_TOLERANCE_DN = 0.5
_FEWEST_DECIMALS = 3  # of RADIANCE_MULT, in files of 2012 to 2015
_LEAST_ROLL = 0.5  # degrees
_FROM_RANGES = "radiance and quantize ranges"
_LESS_ROUNDED = f"{_FROM_RANGES}; other tools may use the rounded RADIANCE_MULT"


def recognises(document: Node) -> bool:
    return any(child.name in _ROOTS for child in document.children)


def read(document: Node, metadata: Entry) -> Scene:
    groups = [group for root in document.children for group in root.children]
    fields = Node("", children=[group for group in groups if not group.name.startswith(_APART)])
    satellite, instrument, sensor = _sensor(fields)
    level = fields.value("PROCESSING_LEVEL", "DATA_TYPE", "PRODUCT_TYPE").upper() or "L1"
    day = fields.required("DATE_ACQUIRED", "ACQUISITION_DATE")
    clock = fields.value("SCENE_CENTER_TIME", "SCENE_CENTER_SCAN_TIME")
    scene = Scene(
        id=_scene_id(fields, metadata),
        sensor=sensor,
        level=level,
        bands=(),
        metadata=metadata,
        acquired=parse_moment(f"{day} {clock}".strip(), "DATE_ACQUIRED"),
        timed=has_time_of_day(clock),
        sun_elevation=fields.coefficient("SUN_ELEVATION"),
        stated_distance=fields.coefficient("EARTH_SUN_DISTANCE"),
        cloud_cover=fields.if_readable("CLOUD_COVER"),
        footprint=_footprint(fields),
        zenith_file=fields.value("FILE_NAME_ANGLE_SOLAR_ZENITH_BAND_4"),
        view_files=_view_files(fields),
        angles=Angles(fields.if_readable("SUN_AZIMUTH"), _view_zenith(fields)),
    )
    published = published_bands(satellite, instrument)
    bands = [
        band for known in published if (band := _level1_band(fields, known, instrument, scene))
    ]
    if level.startswith("L2"):
        bands = [surface for band in bands if (surface := _level2_band(document, fields, band))]
    if not bands:
        raise damaged(f"It gives coefficients for no band of {sensor}.")
    return replace(scene, bands=tuple(bands), notes=_disagreement(fields, bands))


def _sensor(fields: Node) -> tuple[str, str, str]:
    spacecraft, name = fields.required("SPACECRAFT_ID"), fields.required("SENSOR_ID").upper()
    satellite = re.fullmatch(r"LANDSAT[_ -]?0?([1-9])", spacecraft.upper())
    if not satellite or name not in _INSTRUMENTS:
        raise unsupported(
            f"It is from {quote(spacecraft)}, sensor {quote(name)}, which is not one of Landsat "
            "1–9 MSS, TM, ETM+, OLI or TIRS.",
            "Put its coefficients in a CSV table.",
        )
    instrument = _INSTRUMENTS[name]
    shown = name.replace("_", "/") if instrument == "OLI" else instrument
    return satellite[1], instrument, f"Landsat {satellite[1]} {shown}"


def _scene_id(fields: Node, metadata: Entry) -> str:
    legacy_name = fields.value("METADATA_L1_FILE_NAME") or metadata.stem
    declared = fields.value("LANDSAT_PRODUCT_ID", "LANDSAT_SCENE_ID")
    return declared or re.split(r"(?i)[_.]MTL", legacy_name)[0]


def _view_zenith(fields: Node) -> Coefficient:
    """Landsat 8 and 9 are rolled aside for a few scenes."""
    roll = fields.if_readable("ROLL_ANGLE")
    if roll and abs(roll.value) >= _LEAST_ROLL:
        return Coefficient(abs(roll.value), roll.origin)
    return Coefficient(0.0, "Landsat looks straight down")


def _view_files(fields: Node) -> tuple[str, ...]:
    keys = (f"FILE_NAME_ANGLE_SENSOR_{angle}_BAND_4" for angle in ("ZENITH", "AZIMUTH"))
    files = tuple(map(fields.value, keys))
    return files if all(files) else ()


def _footprint(fields: Node) -> tuple[tuple[float, float], ...]:
    corners = []
    for corner in ("UL", "UR", "LR", "LL"):
        longitude, latitude = (
            fields.coefficient(f"CORNER_{corner}_{axis}_PRODUCT", f"PRODUCT_{corner}_CORNER_{axis}")
            for axis in ("LON", "LAT")
        )
        if not longitude or not latitude:
            return ()
        corners.append((longitude.value, latitude.value))
    return tuple(corners)


def _level1_band(fields: Node, known: Band, instrument: str, scene: Scene) -> Band | None:
    """A published band with this product's numbers, or None if the product does not have it."""
    band_id = known.id
    legacy = _LEGACY_IDS.get(band_id, band_id)
    keys = (f"RADIANCE_MULT_BAND_{band_id}", f"RADIANCE_MAXIMUM_BAND_{band_id}")
    file = fields.value(f"FILE_NAME_BAND_{band_id}", f"BAND{legacy}_FILE_NAME")
    if not file and not any(fields.all(key) for key in (*keys, f"LMAX_BAND{legacy}")):
        return None
    top = fields.coefficient(f"QUANTIZE_CAL_MAX_BAND_{band_id}", f"QCALMAX_BAND{legacy}")
    band = replace(
        known,
        tiles=(Tile(file),) if file else (),
        k1=fields.coefficient(f"K1_CONSTANT_BAND_{band_id}") or known.k1,
        k2=fields.coefficient(f"K2_CONSTANT_BAND_{band_id}") or known.k2,
        saturation=top.value if top else None,
        flags=quality.flags(fields, instrument, band_id),
    )
    line = _gain_and_bias(fields, band_id, top)
    if not line:
        return replace(band, problem="its radiance coefficients are NULL or missing")
    gain, bias = line
    if gain.value <= 0:
        return replace(band, problem=f"its gain is {gain.value:g}")
    return replace(band, gain=gain, bias=bias, esun=_own_esun(fields, band_id, gain, scene))


def _gain_and_bias(
    fields: Node, band_id: str, top: Coefficient | None
) -> tuple[Coefficient, Coefficient] | None:
    legacy = _LEGACY_IDS.get(band_id, band_id)
    gain = fields.coefficient(f"RADIANCE_MULT_BAND_{band_id}")
    bias = fields.coefficient(f"RADIANCE_ADD_BAND_{band_id}")
    printed = (gain, bias) if gain and bias else None
    low = fields.coefficient(f"RADIANCE_MINIMUM_BAND_{band_id}", f"LMIN_BAND{legacy}")
    high = fields.coefficient(f"RADIANCE_MAXIMUM_BAND_{band_id}", f"LMAX_BAND{legacy}")
    bottom = fields.coefficient(f"QUANTIZE_CAL_MIN_BAND_{band_id}", f"QCALMIN_BAND{legacy}")
    if not (low and high and bottom and top) or top.value == bottom.value:
        return printed
    exact = calibration.gain_and_bias(low.value, high.value, bottom.value, top.value)
    if gain and bias:
        gains_agree = abs(exact[0] - gain.value) <= _GAIN_TOLERANCE * gain.value
        # ESA's files print the radiance minimum as RADIANCE_ADD, which is a whole DN off.
        biases_agree = abs(exact[1] - bias.value) <= _BIAS_TOLERANCE_DN * gain.value
        if gain.value == 0 or (gains_agree and biases_agree):
            return printed
        if biases_agree and round(exact[0], _FEWEST_DECIMALS) == gain.value:
            return Coefficient(exact[0], _LESS_ROUNDED), Coefficient(exact[1], _FROM_RANGES)
    return Coefficient(exact[0], _FROM_RANGES), Coefficient(exact[1], _FROM_RANGES)


def _own_esun(fields: Node, band_id: str, gain: Coefficient, scene: Scene) -> Coefficient | None:
    """The ESUN with which the chain equals USGS's (MULT × DN + ADD) / sin e."""
    multiplier = fields.coefficient(f"REFLECTANCE_MULT_BAND_{band_id}")
    if not multiplier or multiplier.value <= 0 or not scene.distance:
        return None
    esun = calibration.implied_esun(gain.value, multiplier.value, scene.distance.value)
    return Coefficient(esun, f"implied by {multiplier.origin}")


def _level2_band(document: Node, fields: Node, band: Band) -> Band | None:
    """The surface product made from a Level-1 band, or None if there is none."""
    if band.thermal:
        if band.id in ("11", "6_VCID_2"):
            return None
        band = level_2_thermal(band)
        key, kind, stores = f"ST_B{band.id}", "TEMPERATURE", Quantity.SURFACE_TEMPERATURE
    else:
        key, kind, stores = band.id, "REFLECTANCE", Quantity.SURFACE_REFLECTANCE
    group = document.group(f"LEVEL2_SURFACE_{kind}_PARAMETERS")
    scale, offset = (group.coefficient(f"{kind}_{term}_BAND_{key}") for term in ("MULT", "ADD"))
    file = fields.value(f"FILE_NAME_BAND_{key}")
    if not file and not scale:
        return None
    top = group.coefficient(f"QUANTIZE_CAL_MAX_BAND_{key}", f"QUANTIZE_CAL_MAXIMUM_BAND_{key}")
    return replace(
        band,
        tiles=(Tile(file),) if file else (),
        stores=stores,
        scale=scale,
        offset=offset,
        saturation=top.value if top else None,
        problem="" if scale and offset and scale.value > 0 else "its scale factors are missing",
    )


def _disagreement(fields: Node, bands: list[Band]) -> tuple[str, ...]:
    disputed = [
        band.id
        for band in bands
        if band.gain
        and band.gain.origin == _FROM_RANGES
        and fields.value(f"RADIANCE_MULT_BAND_{band.id}")
    ]
    note = (
        f"RADIANCE_MULT or _ADD disagrees with the {_FROM_RANGES} in band {', '.join(disputed)}, "
        "so gain and bias come from the ranges. Tools that use the printed value will differ."
    )
    return (note,) if disputed else ()
