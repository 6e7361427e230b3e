"""Pléiades, Pléiades Neo and SPOT 6/7: DIMAP version 2."""

from __future__ import annotations

import math
import re
from dataclasses import replace

from ..coefficient import Coefficient
from ..common_refusals import damaged, unsupported, wrong_metadata_file
from ..files.document import Node
from ..files.folder import Entry
from ..files.text import has_time_of_day, parse_moment, parse_number, quote
from ..messages import warning
from ..quantity import Quantity
from .angles import Angles
from .band import Band, Tile
from .naming import Naming
from .published import table
from .scene import PAN_SHARPENED, Scene

_MISSIONS = {"PHR": "Pléiades", "PNEO": "Pléiades Neo", "SPOT": "SPOT"}
_BANDS = {
    **dict.fromkeys(("B0", "B"), ("blue", 0.49)),
    **dict.fromkeys(("B1", "G"), ("green", 0.56)),
    **dict.fromkeys(("B2", "R"), ("red", 0.655)),
    **dict.fromkeys(("B3", "NIR"), ("nir", 0.83)),
    **dict.fromkeys(("P", "PAN"), ("pan", 0.63)),
    "DB": ("deepblue", 0.436),
    "RE": ("rededge", 0.723),
}
_ABSENT_ESUN = 999  # in Pléiades products of early 2012
_LEAST_RADIANCE_OF_WHITE = 1.0  # a smaller factor is the radiance of one DN, and not of ρ = 1
_CHANNELS = ("RED_CHANNEL", "GREEN_CHANNEL", "BLUE_CHANNEL", "ALPHA_CHANNEL")
_WARNINGS = {
    "REFLECTANCE": warning(
        "rayleigh-only",
        "Airbus's REFLECTANCE level is corrected for molecular scattering only, not for aerosols. "
        "Calibrate scene undoes that for radiance, and for a result at the surface.",
    ),
    "PMS": PAN_SHARPENED,
}


def _acquisition_in(name: str) -> str:
    match = re.search(r"(PHR1[AB]|SPOT[67]|PNEO\d)_(?:[A-Z-]+_)?(\d{15})", name)  # PHR1A_MS_2021…
    return f"{match[1]} at {match[2]}" if match else ""


NAMING = Naming(metadata=r"DIM_.*\.XML", acquisition_in=_acquisition_in)


def recognises(document: Node) -> bool:
    return any(child.name == "DIMAP_DOCUMENT" for child in document.children)


def read(document: Node, metadata: Entry) -> Scene:
    source = document.group("STRIP_SOURCE")
    mission = source.value("MISSION").upper()
    _refuse_other_missions(document)
    if mission not in _MISSIONS or not document.all("DATA_FILES"):
        raise wrong_metadata_file(
            "It is DIMAP, but not the main file of a Pléiades, Pléiades Neo or SPOT 6/7 product.",
            "Pick the file whose name starts with DIM_.",
        )
    level = document.required("RADIOMETRIC_PROCESSING").upper()
    if level not in ("BASIC", "REFLECTANCE"):
        raise unsupported(
            f"Its radiometric processing is {quote(level)}, which is stretched and cannot be "
            "calibrated.",
            "Order it as BASIC or REFLECTANCE.",
        )
    if document.value("SPECTRAL_PROCESSING").upper().endswith("-X"):
        raise unsupported(
            "It is a three-band false-colour product, whose band order is uncertain.",
            "Order the four-band product, or put its coefficients in a CSV table.",
        )
    bands = tuple(
        replace(_band(document, band_id, level), tiles=_tiles(document, files), index=index)
        for files in document.all("DATA_FILES")
        for index, band_id in enumerate(_order(files, document), 1)
    )
    if not bands or len({band.id for band in bands}) != len(bands):
        raise damaged("It does not say which band is which.")
    moment = f"{source.required('IMAGING_DATE')} {source.value('IMAGING_TIME')}"
    kinds = level, document.value("SPECTRAL_PROCESSING").upper()[:3]
    return Scene(
        id=metadata.stem.removeprefix("DIM_"),
        sensor=f"{_MISSIONS[mission]} {source.value('MISSION_INDEX')}".strip(),
        level=level,
        bands=bands,
        metadata=metadata,
        acquired=parse_moment(moment, "IMAGING_DATE"),
        timed=has_time_of_day(moment),
        sun_elevation=_centre_elevation(document),
        angles=_angles(_centre(document), mission),
        footprint=tuple(
            (vertex.number("LON"), vertex.number("LAT"))
            for vertex in document.group("DATASET_EXTENT").all("VERTEX")
        ),
        warnings=tuple(_WARNINGS[kind] for kind in kinds if kind in _WARNINGS),
    )


def _refuse_other_missions(document: Node) -> None:
    mission, number = (document.group(key).text for key in ("MISSION", "MISSION_INDEX"))
    is_older_spot = mission.upper() == "SPOT" and number in ("1", "2", "3", "4", "5")
    if is_older_spot or (mission and mission.upper() not in _MISSIONS):
        raise unsupported(
            f"It is from {quote(f'{mission} {number}'.strip())}. Of DIMAP products, only "
            "Pléiades, Pléiades Neo and SPOT 6/7 are supported.",
            "Put its coefficients in a CSV table.",
        )


def _order(files: Node, document: Node) -> list[str]:
    """The bands of a file, which is red first. The coefficients are listed in another order."""
    listed = files.all("RASTER_INDEX")
    numbers = [node.number("BAND_INDEX") for node in listed]
    if sorted(numbers) == list(range(1, len(listed) + 1)):
        listed = sorted(listed, key=lambda node: node.number("BAND_INDEX"))
    if listed:
        return [node.required("BAND_ID").upper() for node in listed]
    display = (files if files.all("BAND_DISPLAY_ORDER") else document).group("BAND_DISPLAY_ORDER")
    return list(dict.fromkeys(filter(None, (display.value(key).upper() for key in _CHANNELS))))


def _band(document: Node, band_id: str, level: str) -> Band:
    def measure(name: str) -> Node:
        found = (node for node in document.all(name) if node.value("BAND_ID").upper() == band_id)
        return next(found, Node(name))

    name, wavelength = _BANDS.get(band_id, ("", None))
    label = band_id if band_id[1:].isdigit() else f"B{band_id}"
    band = Band(band_id, label, name, wavelength, saturation=_saturation(document))
    group = "Band_Reflectance" if level == "REFLECTANCE" else "Band_Radiance"
    line = _line(measure(group), group)
    if not line:
        return replace(band, problem=f"its {group} has no usable GAIN and BIAS")
    esun = measure("Band_Solar_Irradiance").coefficient("VALUE")
    if esun and esun.value != _ABSENT_ESUN:
        esun = replace(esun, origin="Band_Solar_Irradiance")
    else:
        esun = _published_esun(document, band_id)
    if level != "REFLECTANCE":
        return replace(band, gain=line[0], bias=line[1], esun=esun)
    band = replace(band, stores=Quantity.SURFACE_REFLECTANCE, scale=line[0], offset=line[1])
    # At this level, Band_Radiance leads from the reflectance back to the radiance at the sensor.
    back = _line(measure("Band_Radiance"), "Band_Radiance")
    if not back or back[0].value < _LEAST_RADIANCE_OF_WHITE:
        return band
    origin = "Band_Radiance of Band_Reflectance"
    gain = Coefficient(back[0].value * line[0].value, origin)
    bias = Coefficient(back[0].value * line[1].value + back[1].value, origin)
    return replace(band, undoing=(gain, bias), esun=esun)


def _line(measure: Node, group: str) -> tuple[Coefficient, Coefficient] | None:
    divisor, bias = (measure.coefficient(key) for key in ("GAIN", "BIAS"))
    if not divisor or not bias or divisor.value <= 0:
        return None
    return (
        Coefficient(1 / divisor.value, f"1 / {group} GAIN"),
        Coefficient(bias.value, f"{group} BIAS"),
    )


def _published_esun(document: Node, band_id: str) -> Coefficient | None:
    satellite = document.group("STRIP_SOURCE").value("MISSION_INDEX").upper()
    for row in table("pleiades_esun"):
        if (row["satellite"], row["band"]) == (satellite, band_id):
            return Coefficient(float(row["esun"]), "CNES, as the product gives none")
    return None


def _saturation(document: Node) -> float | None:
    for special in document.all("SPECIAL_VALUE"):
        if special.value("SPECIAL_VALUE_TEXT").upper() == "SATURATED":
            return special.number("SPECIAL_VALUE_COUNT")
    return None


def _tiles(document: Node, files: Node) -> tuple[Tile, ...]:
    def start(file: Node, attribute: str, size: str, overlap: str) -> int:
        before = parse_number(file.attributes.get(attribute, "1"), attribute) - 1
        if not before:
            return 0
        step = parse_number(document.group("NTILES_SIZE").attributes.get(size, ""), "NTILES_SIZE")
        shared = document.group("NTILES_OVERLAP").attributes.get(size) or document.value(overlap)
        return int(before * (step - parse_number(shared or "0", overlap)))

    return tuple(
        Tile(
            file.group("DATA_FILE_PATH").attributes.get("HREF", ""),
            start(file, "TILE_C", "NCOLS", "OVERLAP_COL"),
            start(file, "TILE_R", "NROWS", "OVERLAP_ROW"),
        )
        for file in files.all("DATA_FILE")
    )


def _centre(document: Node) -> Node:
    locations = document.all("LOCATED_GEOMETRIC_VALUES")
    return next(
        (one for one in locations if one.value("LOCATION_TYPE").upper() == "CENTER"), Node("")
    )


def _centre_elevation(document: Node) -> Coefficient | None:
    centre = _centre(document)
    if not centre.children:
        return None
    return Coefficient(centre.number("SUN_ELEVATION"), "SUN_ELEVATION at Center")


def _angles(centre: Node, mission: str) -> Angles:
    """AZIMUTH_ANGLE is that of the satellite, but for Pléiades 1, where it is that of the scan."""
    azimuth = centre.if_readable("AZIMUTH_ANGLE")
    if mission == "PHR":
        azimuth = _turned_to_satellite(azimuth, centre)
    return Angles(centre.if_readable("SUN_AZIMUTH"), centre.if_readable("INCIDENCE_ANGLE"), azimuth)


def _turned_to_satellite(scan: Coefficient | None, centre: Node) -> Coefficient | None:
    across, along = (
        centre.if_readable(f"INCIDENCE_ANGLE_{way}_TRACK") for way in ("ACROSS", "ALONG")
    )
    if not (scan and across and along):
        return None
    turn = math.atan2(*(math.tan(math.radians(one.value)) for one in (across, along)))
    origin = "AZIMUTH_ANGLE and the incidence angles"
    return Coefficient((scan.value - math.degrees(turn)) % 360, origin)
