"""The sensor, band and wavelength of a layer that has no metadata."""

from __future__ import annotations

from ..files.names import name_of
from ..products import conventions
from ..raster.source import Source
from . import band_names, tags_and_names
from .evidence import Claim, Evidence, Rank

# Nominal centres in µm, for a layer whose sensor is unknown.
_USUAL_CENTRES = {
    "COASTAL": 0.44,
    "BLUE": 0.48,
    "GREEN": 0.56,
    "YELLOW": 0.61,
    "RED": 0.66,
    **dict.fromkeys(("REDEDGE", "REDEDGE1", "REDEDGE2"), 0.72),
    "REDEDGE3": 0.78,
    **dict.fromkeys(("NIR", "NIR1", "NIR08", "NARROWNIR"), 0.84),
    **dict.fromkeys(("NIR2", "NIR09"), 0.91),
    **dict.fromkeys(("SWIR", "SWIR1", "SWIR16"), 1.6),
    **dict.fromkeys(("SWIR2", "SWIR22"), 2.2),
    **dict.fromkeys(("THERMAL", "TIRS", "TIRS1", "TIRS2", "LWIR", "LWIR11", "LWIR12"), 11.0),
}


def centre_of(source: Source) -> Claim[float] | None:
    """The band's centre in µm, from its tags, a vendor's name, or a colour that it is called."""
    if source.record and (tagged := source.record.coefficients.get("WAVELENGTH")):
        return Claim(tagged.value, Evidence(Rank.TAGS, "its tags say so"))
    description = tags_and_names.as_file_name(tags_and_names.own_description(source))
    if described := conventions.wavelength_in(description) or usual_centre(description):
        return Claim(described, Evidence(Rank.CONVENTION, "its description says so"))
    name = _own_file(source)
    if by_vendor := conventions.wavelength_in(name):
        return Claim(by_vendor, Evidence(Rank.CONVENTION, "its name says so"))
    if by_colour := usual_centre(name):
        return Claim(by_colour, Evidence(Rank.LOOSE, "its name suggests so"))
    return None


def named_sensor(source: Source) -> str:
    """The sensor that a product's id shows, in the layer's tags, description or names."""
    texts = source.record.scene if source.record else "", source.description
    own_names = (name_of(path) for path in tags_and_names.file_names(source))
    return next(filter(None, map(conventions.sensor_in, (*texts, *own_names))), "")


def named_band(source: Source) -> str:
    """The id of the band that a vendor's name shows, in the layer's description or its file's."""
    description = tags_and_names.as_file_name(tags_and_names.own_description(source))
    band = conventions.band_in(description) or conventions.band_in(_own_file(source))
    return band.id if band else ""


def _own_file(source: Source) -> str:
    """The file that held this layer alone, or else nothing."""
    parts = tags_and_names.parts_of(source)
    if not parts:
        return tags_and_names.original_name(source) if source.band_count == 1 else ""
    is_from_stack = parts[0].layer > 1 or parts[0].path == tags_and_names.original_name(source)
    return "" if is_from_stack else parts[0].path


def usual_centre(path: str) -> float | None:
    """The wavelength of the colour that a name ends in, whatever the sensor."""
    return _USUAL_CENTRES.get(band_names.last_word(path))
