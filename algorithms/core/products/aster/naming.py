"""The names of ASTER's files, and of the copies that people make of its layers."""

from __future__ import annotations

import re

from ...quantity import Quantity
from ..band import band_key
from ..naming import Content, NamedBand, Naming
from .bands import SENSOR, published_bands
from .grid import grid_in

# AST_L1T_00303042000203404_20150409092553_2788: the version, the start, and when it was made
GRANULE = r"AST_L1T_\d{17}_\d{14}(_\d+)?"
_ANY_PRODUCT = re.compile(r"AST_(\w{2,4})_\d{3}(\d\d)(\d\d)(\d{4})(\d\d)(\d\d)(\d\d)")
_BAND = r"AST_L1T_\d{17}[\d_]*_((VNIR|SWIR|TIR)_(SWATH_)?)?(IMAGEDATA|B)(?P<band>\d\d?N?)"


def acquisition_in(name: str) -> str:
    """ASTER's other products have other numbers and grids, so they are not of the same scene."""
    match = _ANY_PRODUCT.search(name)
    if not match:
        return ""
    product, month, day, year, *clock = match.groups()
    return f"ASTER's product {product} of {year}-{month}-{day} {':'.join(clock)}"


def _band_in(stem: str) -> NamedBand | None:
    match = re.search(rf"{_BAND}(?![A-Z\d])", stem)
    named = (band for band in published_bands() if match and band.id == band_key(match["band"]))
    return next((NamedBand(band.id, band.wavelength) for band in named), None)


NAMING = Naming(
    container=r".*\.hdf|AST_L1T_.*\.hdf\.xml",
    # The pictures that come with it are stretched composites of three bands.
    ancillary=(rf"{GRANULE}_(V|T|BR|QA)", r"AST_L1T_004\d{14}_\d{14}_(VNIR|TIR)$"),
    contents=(
        Content(rf"{_BAND}_RADIANCE", Quantity.RADIANCE),
        Content(rf"{_BAND}_REFLECTANCE", Quantity.TOA_REFLECTANCE),
        Content(rf"{_BAND}$", Quantity.DN),
    ),
    band_file=r"AST_L1T_[\d_]+(VNIR|SWIR|TIR)_B\d\dN?\.tif$",
    acquisition_in=acquisition_in,
    sensor_in=lambda name: SENSOR if re.search(r"AST_L1T_\d{17}", name) else "",
    band_in=_band_in,
    mosaic_tag=r"(CALENDARDATE|TIMEOFDAY)=\*",  # gdalwarp's mark of a tag that differs
    grid_in=grid_in,
)
