"""The choices of a whole-scene calibration."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

from ..files.file_finder import AnyPath
from ..inputs.open_rasters import Raster
from ..products.scene import Mask
from ..raster.extent import Extent


class Format(Enum):
    GEOTIFF = 0
    COMPRESSED = 1
    COG = 2
    VRT = 3


class Haze(Enum):
    NONE = 0
    DOS1 = 1
    COST = 2
    PHYSICAL = 3


class Aerosol(Enum):
    CONTINENTAL = 0
    MARITIME = 1
    DUST = 2
    SMOKE = 3
    RURAL = 4


@dataclass(frozen=True)
class Options:
    """The parameters of Calibrate scene. See help/calibratescene.md."""

    radiance: bool = False
    bands: str = ""
    clamp: bool = True
    per_pixel_sun: bool = False
    masks: tuple[Mask, ...] = ()
    extent: Extent | None = None
    format: Format = Format.GEOTIFF
    int16: bool = False
    chander_esun: bool = False
    force: bool = False
    threads: int | None = None
    haze: Haze = Haze.NONE
    adjust: bool = True
    offset_removed: bool = False
    aod: float | None = None
    aerosol: Aerosol = Aerosol.CONTINENTAL
    water_vapour: float | None = None
    ozone: float | None = None
    elevation: float | None = None
    dem: Raster | None = None
    response: AnyPath | None = None
