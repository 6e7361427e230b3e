"""The choices of a whole-scene calibration."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import Field, dataclass, fields
from enum import Enum
from typing import Any, Optional, cast

import numpy as np

from ..choices import chosen
from ..common_refusals import both_given
from ..files.file_finder import AnyPath
from ..inputs.band_lists import split_list
from ..inputs.identification import LAYER_BANDS, StatedInput
from ..inputs.open_rasters import Raster
from ..products.band import Mask
from ..products.encodings import Preset
from ..products.scene import Scene
from ..products.sensors import Sensor
from ..quantity import Quantity
from ..raster.area import Area, read_area
from ..raster.extent import Extent
from ..raster.region import Region
from .spectral_indices import indices_called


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
    """The parameters of Calibrate scene. See help/calibratescene.md.

    Attributes:
        radiance: Writes radiance in W/(m² sr µm), and not reflectance and temperature.
        bands: The bands to calibrate, such as "2,3,4" or "red,nir". By default all are.
        clamp: Turns negative reflectance into 0.
        per_pixel_sun: Uses the sun's elevation at each pixel, and not at the scene's centre.
        masks: The kinds of pixel that become NoData.
        extent: The area to read and write.
        format: The kind of file for each band.
        int16: Stores Int16 with a scale and an offset, and not Float32.
        chander_esun: Takes ESUN from Chander et al. (2009), and not from the product.
        force: Turns each refusal of an input that looks wrong into a warning.
        threads: The number of threads. By default there is one for each core, up to 8.
        haze: The method that removes haze. `Haze.PHYSICAL` also reads the fields from `aod` on.
        adjust: Applies the gain and offset that Maxar published after the launch.
        offset_removed: Says that the provider has taken Sentinel-2's offset out of the pixels.
        aod: The aerosol's optical depth at 550 nm. By default it is estimated.
        aerosol: The kind of particles.
        water_vapour: Above the ground, in g/cm².
        ozone: In cm-atm.
        elevation: The ground's height in metres. With `dem`, it fills the gaps.
        dem: The path of a raster of heights in metres.
        response: The path of a table of spectral responses, in nm or µm.
        sensor: That of an export with no metadata, if its names do not show it.
        preset: How such an export stores its values, if its names do not show it.
        surface: Writes surface reflectance and land surface temperature. It reads the fields from
            `aod` to `response`.
        celsius: Writes every temperature in degrees Celsius, and not in kelvin.
        mask_optional: Goes on with a warning where a product cannot give the `masks`.
        area: The study area, as an `Area` or the path of a file of polygons.
        indices: The spectral indices to write too, such as "ndvi,nbr".
    """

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
    sensor: Sensor = Sensor.AUTOMATIC
    preset: Preset = Preset.AUTOMATIC
    surface: bool = False
    celsius: bool = False
    mask_optional: bool = False
    area: Area | AnyPath | None = None
    indices: str = ""

    def __post_init__(self) -> None:
        for field in fields(self):
            given = getattr(self, field.name)
            object.__setattr__(self, field.name, _as_meant(field, given))
        if self.radiance and self.surface:
            raise both_given(["radiance"], ["surface"])

    @property
    def runs_physical_model(self) -> bool:
        return self.surface or self.haze is Haze.PHYSICAL

    @property
    def region(self) -> Region:
        return Region(self.extent, cast(Optional[Area], self.area))

    def estimates_haze_of(self, scene: Scene) -> bool:
        if self.runs_physical_model:
            stored = (band.at_the_sensor().stores for band in scene.bands)
            return self.aod is None and Quantity.SURFACE_REFLECTANCE not in stored
        return self.haze is not Haze.NONE

    @property
    def stated_input(self) -> StatedInput:
        """What these options say about the input."""
        return StatedInput(
            bands_key=LAYER_BANDS,
            force=self.force,
            offset_removed=self.offset_removed,
            sensor=self.sensor,
            preset=self.preset,
        )


def _as_meant(field: Field[Any], given: Any) -> object:
    """One form for each meaning, so that a batch can record it and compare it with the last."""
    if isinstance(field.default, Enum):
        return chosen(type(field.default), given, field.name)
    if field.name == "masks":
        return tuple(chosen(Mask, one, "masks") for one in _as_list(given))
    if field.name == "bands" and not isinstance(given, str):
        return ",".join(map(str, _as_list(given)))
    if field.name == "indices":
        return ",".join(index.name for index in indices_called(_as_list(given)))
    if field.name == "area" and given is not None:
        return _as_area(given)
    if field.name == "extent" and given is not None:
        return Extent(*map(_plain, given))
    return _plain(given)


def _as_area(given: Any) -> Area:
    if isinstance(given, (str, os.PathLike)):
        return read_area(given)
    polygons, *rest = given
    return Area((polygons,) if isinstance(polygons, str) else tuple(polygons), *rest)


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def _as_list(given: object) -> Iterable[object]:
    if given is None or isinstance(given, str):
        return split_list(given)
    return given if isinstance(given, Iterable) else [given]
