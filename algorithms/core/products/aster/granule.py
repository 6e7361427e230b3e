"""Reads an ASTER L1T granule from its .hdf, from the tags of a copy, or from its .hdf.xml."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import datetime

from ...coefficient import Coefficient
from ...common_refusals import damaged
from ...errors import RadiometryError
from ...files.document import Node
from ...files.folder import Entry
from ...files.text import parse_moment, parse_number, quote
from ...raster.hdf import layers_in
from ..angles import Angles
from ..band import Band, band_key
from ..scene import Scene
from . import bands
from .naming import GRANULE, NAMING, acquisition_in

__all__ = ["NAMING", "read", "recognises", "scene_in_tags"]

_CORNERS = ("UPPERLEFT", "UPPERRIGHT", "LOWERRIGHT", "LOWERLEFT")


def recognises(document: Node) -> bool:
    return document.group("ShortName").text.upper() == "AST_L1T"


def read(document: Node, metadata: Entry) -> Scene:
    return (_of_attributes if layers_in(document) else _of_sidecar)(document, metadata)


def scene_in_tags(tags: Sequence[str], raster: Entry) -> Scene | None:
    """GDAL gives a copy of a layer all the attributes of its .hdf. A mosaic's are spoilt."""
    if "SHORTNAME=AST_L1T" not in tags:
        return None
    document = Node("", children=[Node(*tag.partition("=")[::2]) for tag in tags])
    try:
        return _of_attributes(document, raster)
    except RadiometryError:
        return None


def _of_attributes(document: Node, file: Entry) -> Scene:
    clock = re.sub(r"^(\d\d):?(\d\d):?(\d\d).*", r"\1:\2:\3", document.required("TIMEOFDAY"))
    acquired = parse_moment(f"{document.required('CALENDARDATE')} {clock}", "CALENDARDATE")
    scene_id = _id(document, file, acquired)
    layers = {layer.name: layer for layer in layers_in(document)}

    def completed(band: Band) -> Band:
        usual = bands.layer_of(band, f"{scene_id}.hdf")
        is_in_copy = not layers and document.value(f"INCL{band.id}")
        layer = usual if is_in_copy else layers.get(usual.name)
        if not layer:
            return bands.with_gain(band, None, acquired.date())
        gain = Coefficient(document.number(f"INCL{band.id}"), f"INCL{band.id}")
        return bands.with_gain(bands.in_layer(band, layer, scene_id), gain, acquired.date())

    azimuth, elevation = _pair(document, "SOLARDIRECTION")
    corners = (_pair(document, key) for key in _CORNERS if all(map(document.value, _CORNERS)))
    return Scene(
        id=scene_id,
        sensor=bands.SENSOR,
        level="L1T",
        bands=tuple(map(completed, bands.published_bands())),
        metadata=file,
        acquired=acquired,
        sun_elevation=Coefficient(elevation, "SOLARDIRECTION"),
        cloud_cover=document.if_readable("SCENECLOUDCOVERAGE"),
        footprint=tuple((longitude, latitude) for latitude, longitude in corners),
        angles=Angles(Coefficient(azimuth, "SOLARDIRECTION")),
    )


def _pair(document: Node, key: str) -> tuple[float, float]:
    first, _, second = document.required(key).partition(",")
    return parse_number(first, key), parse_number(second, key)


def _id(document: Node, file: Entry, acquired: datetime) -> str:
    """Only the file's name has the whole id, so one is made like it if the file was renamed."""
    version = document.value("IDENTIFIER_PRODUCT_DOI")[-3:]
    made = re.sub(r"\D", "", document.value("PRODUCTIONDATETIME"))[:14]
    start = f"{version if version.isdecimal() else '003'}{acquired:%m%d%Y%H%M%S}"
    own = f"AST_L1T_{start}_{made}".rstrip("_")
    named = re.search(GRANULE, file.name.upper())
    return named[0] if named and acquisition_in(named[0]) == acquisition_in(own) else own


def _of_sidecar(document: Node, file: Entry) -> Scene:
    """It gives how each band's gain was set, and no coefficients."""
    attributes = Node(
        "PSAs",
        children=[
            Node(pair.group("PSAName").text.upper(), pair.group("PSAValue").text)
            for pair in document.all("PSA")
        ],
    )
    scene_id = re.sub(r"(?i)\.hdf$", "", document.required("LocalGranuleID"))
    moment = f"{document.required('CalendarDate')} {document.required('TimeofDay')}"
    acquired = parse_moment(moment, "CalendarDate")
    settings = re.findall(r"(\w+)\s+(\w+)", attributes.required("ASTERGains").upper())
    states = {band_key(band): state for band, state in settings}

    def completed(band: Band) -> Band:
        is_absent = attributes.value(f"Band{band.id}_Available").upper().startswith("NO")
        state = bands.NORMAL_GAIN if band.thermal else states.get(band.id, "")
        if is_absent or state == "OFF":
            return bands.with_gain(band, None, acquired.date())
        if not (gain := bands.published_gain(band, state)):
            raise damaged(f"ASTERGains gives band {band.id} the unknown gain {quote(state)}.")
        layer = bands.layer_of(band, f"{scene_id}.hdf")
        return bands.with_gain(bands.in_layer(band, layer, scene_id), gain, acquired.date())

    points = document.all("Point")
    return Scene(
        id=scene_id,
        sensor=bands.SENSOR,
        level="L1T",
        bands=tuple(map(completed, bands.published_bands())),
        metadata=file,
        acquired=acquired,
        sun_elevation=attributes.coefficient("Solar_Elevation_Angle"),
        cloud_cover=attributes.if_readable("SceneCloudCoverage"),
        footprint=tuple(
            (one.number("PointLongitude"), one.number("PointLatitude")) for one in points
        ),
        angles=Angles(attributes.if_readable("Solar_Azimuth_Angle")),
    )
