"""The scale factors that a user can choose by name."""

from __future__ import annotations

from enum import Enum

from ..quantity import Quantity
from .landsat import naming as landsat_naming
from .scene import Scaling, times_10000
from .sentinel2 import naming as sentinel2_naming


class Preset(Enum):
    """The options of Apply scale factors. `AUTOMATIC` takes the factors from the input."""

    AUTOMATIC = 0
    LANDSAT_SURFACE_REFLECTANCE = 1
    LANDSAT_SURFACE_TEMPERATURE = 2
    SURFACE_TIMES_10000 = 3
    SURFACE_TIMES_10000_PLUS_1000 = 4
    TOA_TIMES_10000 = 5
    TOA_TIMES_10000_PLUS_1000 = 6

    @property
    def scaling(self) -> Scaling | None:
        return _SCALINGS.get(self)


_SCALINGS = {
    Preset.LANDSAT_SURFACE_REFLECTANCE: landsat_naming.SURFACE_REFLECTANCE,
    Preset.LANDSAT_SURFACE_TEMPERATURE: landsat_naming.SURFACE_TEMPERATURE,
    Preset.SURFACE_TIMES_10000: times_10000(Quantity.SURFACE_REFLECTANCE),
    Preset.SURFACE_TIMES_10000_PLUS_1000: sentinel2_naming.with_offset(
        Quantity.SURFACE_REFLECTANCE
    ),
    Preset.TOA_TIMES_10000: times_10000(Quantity.TOA_REFLECTANCE),
    Preset.TOA_TIMES_10000_PLUS_1000: sentinel2_naming.with_offset(Quantity.TOA_REFLECTANCE),
}
