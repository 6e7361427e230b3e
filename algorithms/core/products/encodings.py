"""The table of encodings: the ways in which reflectance and temperature are stored as numbers.

The options of `PRESET` are its rows, and the readers of metadata take their factors from here.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from datetime import date
from enum import Enum

from ..calibration.thermal import ZERO_CELSIUS
from ..coefficient import Coefficient
from ..quantity import Quantity
from .band import USUAL_NEGATIVE_FILL, Scaling

_SURFACE, _TOA = Quantity.SURFACE_REFLECTANCE, Quantity.TOA_REFLECTANCE
_GROUND, _BRIGHTNESS = Quantity.SURFACE_TEMPERATURE, Quantity.BRIGHTNESS_TEMPERATURE
_TOP_OF_16_BITS = (65535, 65535)
OFFSET_SINCE = date(2022, 1, 25)  # Sentinel-2's older images have it only if they were reprocessed


def _scaling(quantity: Quantity, origin: str, scale: float, offset: float = 0.0) -> Scaling:
    return Scaling(quantity, Coefficient(scale, origin), Coefficient(offset, origin))


def _collection_2(quantity: Quantity) -> Scaling:
    factors = (0.00341802, 149.0) if quantity.is_temperature else (2.75e-5, -0.2)
    return _scaling(quantity, "Landsat Collection 2 Level 2", *factors)


def _times_10000(quantity: Quantity) -> Scaling:
    """The commonest way to store reflectance. Its makers mark NoData as −9999 or less, or 65535."""
    scaling = _scaling(quantity, "reflectance × 10000", 1e-4)
    return replace(scaling, invalid=(USUAL_NEGATIVE_FILL, _TOP_OF_16_BITS), signed=True)


def _plus_1000(quantity: Quantity) -> Scaling:
    scaling = _scaling(quantity, "reflectance × 10000 + 1000", 1e-4, -0.1)
    return replace(scaling, invalid=(_TOP_OF_16_BITS,), offset_may_be_removed=True)


def _plus_a_tenth(quantity: Quantity) -> Scaling:
    return replace(_scaling(quantity, "reflectance + 0.1", 1.0, -0.1), offset_may_be_removed=True)


def _full_range(quantity: Quantity, top: int) -> Scaling:
    return _scaling(quantity, f"reflectance × {top}", 1 / top)


def scaled_already(quantity: Quantity) -> Scaling:
    scaling = _scaling(quantity, "it is scaled already", 1.0)
    return replace(scaling, invalid=(USUAL_NEGATIVE_FILL,), signed=True)


_KELVIN_TIMES_10 = _scaling(_BRIGHTNESS, "kelvin × 10", 0.1)
_MODIS_REFLECTANCE = replace(_times_10000(_SURFACE), invalid=((-math.inf, -101), (16001, math.inf)))
_MODIS_TEMPERATURE = replace(_scaling(_GROUND, "kelvin × 50", 0.02), invalid=((0, 7499),))
_HLS_TEMPERATURE = Scaling(
    _BRIGHTNESS,
    Coefficient(0.01, "HLS user guide"),
    Coefficient(ZERO_CELSIUS, "HLS stores °C"),
    (USUAL_NEGATIVE_FILL,),
    signed=True,
    zero_is_valid=True,
)


@dataclass(frozen=True)
class Encoding:
    """How a product stores its reflective bands, and its thermal ones if it has any."""

    label: str
    reflective: Scaling
    thermal: Scaling | None = None
    top: int | None = None  # the stored number for a reflectance of 1 or more, if it stops there
    is_for_temperature: bool = False  # so a raster of unknown bands is taken to be thermal

    @property
    def factors(self) -> tuple[float, float]:
        """The scale and the offset of its reflective bands."""
        return self.reflective.scale.value, self.reflective.offset.value

    @property
    def is_scaled_already(self) -> bool:
        return self.factors == (1, 0)

    @property
    def is_at_the_surface(self) -> bool:
        return self.reflective.quantity is _SURFACE


class Preset(Enum):
    """How the values are stored. `AUTOMATIC` finds that from the input. See help/exports.md."""

    encoding: Encoding | None

    def __new__(cls, number: int, encoding: Encoding | None = None) -> Preset:
        preset = object.__new__(cls)
        preset._value_, preset.encoding = number, encoding
        return preset

    AUTOMATIC = 0
    LANDSAT_SURFACE_REFLECTANCE = (
        1,
        Encoding(
            "Landsat Collection 2 surface reflectance",
            _collection_2(_SURFACE),
            _collection_2(_GROUND),
        ),
    )
    LANDSAT_SURFACE_TEMPERATURE = (
        2,
        Encoding(
            "Landsat Collection 2 surface temperature",
            _collection_2(_SURFACE),
            _collection_2(_GROUND),
            is_for_temperature=True,
        ),
    )
    SURFACE_TIMES_10000 = (
        3,
        Encoding(
            "Surface reflectance × 10000 (Sentinel-2 with no offset, HLS, Planet, Landsat "
            "Collection 1)",
            _times_10000(_SURFACE),
            _KELVIN_TIMES_10,
        ),
    )
    SURFACE_TIMES_10000_PLUS_1000 = (
        4,
        Encoding(
            "Surface reflectance × 10000 + 1000 (Sentinel-2 from baseline 04.00)",
            _plus_1000(_SURFACE),
        ),
    )
    TOA_TIMES_10000 = 5, Encoding("TOA reflectance × 10000", _times_10000(_TOA), _KELVIN_TIMES_10)
    TOA_TIMES_10000_PLUS_1000 = 6, Encoding("TOA reflectance × 10000 + 1000", _plus_1000(_TOA))
    LANDSAT_TOA_REFLECTANCE = (
        7,
        Encoding(
            "Landsat Collection 2 TOA reflectance (ARD)",
            _collection_2(_TOA),
            _collection_2(_BRIGHTNESS),
        ),
    )
    SURFACE_SCALED = (
        8,
        Encoding("Surface reflectance from 0 to 1, scaled already", scaled_already(_SURFACE)),
    )
    TOA_SCALED = 9, Encoding("TOA reflectance from 0 to 1, scaled already", scaled_already(_TOA))
    SURFACE_TIMES_65535 = (
        10,
        Encoding(
            "Surface reflectance × 65535 (Copernicus Browser, 16-bit)",
            _full_range(_SURFACE, 65535),
            _scaling(_GROUND, "kelvin × 100", 0.01),
            top=65535,
        ),
    )
    TOA_TIMES_65535 = (
        11,
        Encoding(
            "TOA reflectance × 65535 (Copernicus Browser, 16-bit)",
            _full_range(_TOA, 65535),
            _scaling(_BRIGHTNESS, "kelvin × 100", 0.01),
            top=65535,
        ),
    )
    SURFACE_TIMES_255 = (
        12,
        Encoding(
            "Surface reflectance × 255 (Copernicus Browser, 8-bit)",
            _full_range(_SURFACE, 255),
            top=255,
        ),
    )
    TOA_TIMES_255 = (
        13,
        Encoding(
            "TOA reflectance × 255 (Copernicus Browser, 8-bit)", _full_range(_TOA, 255), top=255
        ),
    )
    SURFACE_TIMES_32768 = (
        14,
        Encoding(
            "Surface reflectance × 32768 (a drone's mosaic)",
            replace(_full_range(_SURFACE, 32768), invalid=(_TOP_OF_16_BITS,)),
            _scaling(_BRIGHTNESS, "kelvin × 100", 0.01),
        ),
    )
    MODIS_SURFACE_REFLECTANCE = (
        15,
        Encoding("MODIS surface reflectance", _MODIS_REFLECTANCE, _MODIS_TEMPERATURE),
    )
    MODIS_SURFACE_TEMPERATURE = (
        16,
        Encoding(
            "MODIS land surface temperature",
            _MODIS_REFLECTANCE,
            _MODIS_TEMPERATURE,
            is_for_temperature=True,
        ),
    )
    HLS = 17, Encoding("HLS, with its thermal bands", _times_10000(_SURFACE), _HLS_TEMPERATURE)

    SURFACE_SCALED_PLUS_OFFSET = (
        18,
        Encoding(
            "Surface reflectance + 0.1 (Sentinel-2 divided by 10000, with its offset)",
            _plus_a_tenth(_SURFACE),
        ),
    )
    TOA_SCALED_PLUS_OFFSET = 19, Encoding("TOA reflectance + 0.1", _plus_a_tenth(_TOA))
    MODIS_SAVED_BY_QGIS = (
        20,
        Encoding(
            "MODIS surface reflectance × 100 million (a layer that QGIS has saved)",
            _MODIS_REFLECTANCE.multiplied(10000),
        ),
    )

    @property
    def label(self) -> str:
        automatic = "From the metadata, the raster's own scale, or a vendor's naming"
        return self.encoding.label if self.encoding else automatic

    @property
    def row(self) -> Encoding:
        """The encoding of a preset that is known not to be `AUTOMATIC`."""
        if not self.encoding:
            raise ValueError(f"{self} has no encoding.")
        return self.encoding

    @property
    def scaling(self) -> Scaling | None:
        """The factors for a layer whose band is unknown."""
        if not self.encoding:
            return None
        return self.row.thermal if self.row.is_for_temperature else self.row.reflective

    def without_offset(self) -> Preset:
        """The same product, once a provider has taken the offset out of its pixels."""
        own = self.row.reflective
        if not own.offset_may_be_removed:
            return self
        wanted = own.quantity, (own.scale.value, 0.0)
        return next(
            one for one in PRESETS if (one.row.reflective.quantity, one.row.factors) == wanted
        )


PRESETS = tuple(preset for preset in Preset if preset.encoding)
