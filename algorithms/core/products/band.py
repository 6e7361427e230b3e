"""One band of a product: where its pixels are, how they are stored, and its coefficients."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from enum import Enum
from functools import lru_cache

from ..calibration.thermal import ZERO_CELSIUS
from ..coefficient import Coefficient
from ..errors import refusal
from ..quantity import Quantity
from ..remedies import setting

THERMAL_FROM = 3.0  # µm
_NANOMETRES_FROM = 100
USUAL_NEGATIVE_FILL = (-math.inf, -9999)


@lru_cache(maxsize=4096)
def band_key(text: str) -> str:
    """One spelling for `3`, `B3`, `b03` and `Band 3`."""
    plain = re.sub(r"[\s_-]", "", text.upper())
    return re.sub(r"^(BAND|B)?0*(?=\d)", "", plain)


def in_micrometres(wavelength: float) -> float:
    """A band's centre, which people also give in nanometres."""
    return wavelength / 1000 if wavelength > _NANOMETRES_FROM else wavelength


class Mask(Enum):
    """A kind of pixel that can be turned into NoData."""

    SATURATED = "saturated"
    CLOUD = "cloud"
    SHADOW = "shadow"
    CIRRUS = "cirrus"
    SNOW = "snow"


@dataclass(frozen=True)
class Flag:
    """Where a quality raster marks one kind of pixel: `pixel & bits` is one of `values`."""

    mask: Mask
    file: str
    bits: int
    values: tuple[int, ...]
    index: int = 1
    short_name: str = ""  # what people and catalogues call the file, such as QA_PIXEL

    @classmethod
    def of_bit(cls, mask: Mask, file: str, bit: int, short_name: str = "") -> Flag:
        return cls(mask, file, 1 << bit, (1 << bit,), short_name=short_name)


@dataclass(frozen=True)
class Tile:
    """A file that holds all or part of a band, and where its first pixel lies in the band.

    A layer of an HDF file counts as a file, under the name that `HdfLayer` gives it.
    """

    file: str
    column: int = 0
    row: int = 0


@dataclass(frozen=True)
class Scaling:
    """How a calibrated product is stored: its quantity is scale × stored number + offset."""

    quantity: Quantity
    scale: Coefficient
    offset: Coefficient
    invalid: tuple[tuple[float, float], ...] = ()  # closed ranges that stand for no measurement
    signed: bool = False  # whether stored numbers under 0 are measurements
    zero_is_valid: bool = False  # the product is known to mark its fill with another number
    offset_may_be_removed: bool = False  # some providers take it out of the pixels

    def multiplied(self, factor: float) -> Scaling:
        """The same product, once each of its stored numbers has been multiplied."""
        scale = Coefficient(
            self.scale.value / factor, f"{self.scale.origin}, and × {factor:g} again"
        )
        invalid = tuple((low * factor, high * factor) for low, high in self.invalid)
        return replace(self, scale=scale, invalid=invalid)

    def agrees_with(self, scale: float, offset: float) -> bool:
        """A raster may declare the factors of a temperature in °C, or the number to divide by."""
        if scale > 1 > self.scale.value and not offset:
            scale = 1 / scale
        offsets = (offset, offset + ZERO_CELSIUS) if self.quantity.is_temperature else (offset,)
        return math.isclose(self.scale.value, scale, rel_tol=1e-5) and any(
            math.isclose(self.offset.value, one, rel_tol=1e-5) for one in offsets
        )


@dataclass(frozen=True)
class Band:
    """One spectral band. Radiance is always gain × DN + bias.

    Where the vendor has calibrated the pixels already, `stores` says to what, and that quantity
    is scale × DN + offset.
    """

    id: str
    label: str
    name: str = ""
    wavelength: float | None = None  # µm
    thermal: bool = False
    aliases: tuple[str, ...] = ()
    file_aliases: tuple[str, ...] = ()  # spellings that hold only in file names
    tiles: tuple[Tile, ...] = ()
    index: int = 1  # its place within its files
    stores: Quantity = Quantity.DN
    gain: Coefficient | None = None
    bias: Coefficient | None = None
    dark_dn: Coefficient | None = None  # these two only from a table of Fit calibration
    quadratic: Coefficient | None = None
    unadjusted: tuple[Coefficient, Coefficient] | None = None  # gain and bias as delivered
    undoing: tuple[Coefficient, Coefficient] | None = None  # gain and bias, for a corrected band
    esun: Coefficient | None = None
    chander_esun: Coefficient | None = None
    k1: Coefficient | None = None
    k2: Coefficient | None = None
    scale: Coefficient | None = None
    offset: Coefficient | None = None
    saturation: float | None = None
    saturation_is_flag: bool = False  # that DN stands for no measurement
    sixteen_bit: bool = False  # for a product that states no saturation
    flags: tuple[Flag, ...] = ()
    problem: str = ""  # why it cannot be calibrated
    other_files: tuple[str, ...] = ()  # the same band at other resolutions, or under other names
    nodata: float | None = None  # the stored number that marks fill, if that is not 0
    signed: bool = False  # whether stored numbers under 0 are measurements
    offset_may_be_removed: bool = False  # some providers take it out of the pixels
    original_offset: Coefficient | None = None  # what the vendor's own files keep, where one has
    out_of_range: tuple[tuple[float, float], ...] = ()  # stored numbers that are no measurement

    @property
    def invalid(self) -> tuple[tuple[float, float], ...]:
        """The closed ranges of stored numbers that stand for no measurement, 0 apart."""
        flag = self.saturation if self.saturation_is_flag else None
        declared = (*((one, one) for one in (flag, self.nodata) if one), *self.out_of_range)
        is_unmarked = self.signed and not self.nodata and self.stores.is_reflectance
        return (*declared, USUAL_NEGATIVE_FILL) if is_unmarked else declared

    @property
    def scaling(self) -> Scaling | None:
        """The vendor's scale factors, where the vendor has calibrated the pixels."""
        if not self.scale or not self.offset:
            return None
        return Scaling(
            self.stores,
            self.scale,
            self.offset,
            self.invalid,
            self.signed,
            bool(self.nodata),
            self.offset_may_be_removed,
        )

    @property
    def listed_names(self) -> tuple[str, ...]:
        return (*(tile.file for tile in self.tiles), *self.other_files)

    @property
    def has_removable_offset(self) -> bool:
        return bool(self.offset_may_be_removed and self.offset and self.offset.value)

    @property
    def title(self) -> str:
        if self.stores.is_index:
            return self.label
        return self.name if self.name == self.id.lower() else f"{self.label} {self.name}".strip()

    @property
    def needs_16_bits(self) -> bool:
        return self.sixteen_bit or (self.saturation or 0) > 255

    @property
    def panchromatic(self) -> bool:
        return self.name == "pan"

    @property
    def is_stacked(self) -> bool:
        """Whether a scene's stack has it."""
        return not (self.thermal or self.panchromatic or self.stores.is_index)

    def with_adjustment(self, adjust: bool) -> Band:
        """This band with, or without, the correction that its vendor published later."""
        if adjust or not self.unadjusted:
            return self
        return replace(self, gain=self.unadjusted[0], bias=self.unadjusted[1])

    def at_the_sensor(self) -> Band:
        """This band as DN, if its vendor has published how to undo a partial correction."""
        if not self.undoing:
            return self
        gain, bias = self.undoing
        return replace(self, stores=Quantity.DN, scale=None, offset=None, gain=gain, bias=bias)

    def stored_with(self, scale: Coefficient, offset: Coefficient) -> Band:
        """This band as a provider has stored it again. Its radiance is still gain × DN + bias."""
        if not (self.scale and self.gain):
            return replace(self, scale=scale, offset=offset)
        radiance_of_1 = self.gain.value / self.scale.value
        gain, bias = (
            Coefficient(one.value * radiance_of_1, f"{one.origin}, at the mean sun")
            for one in (scale, offset)
        )
        return replace(self, scale=scale, offset=offset, gain=gain, bias=bias)

    def encoded_as(self, scaling: Scaling) -> Band:
        """This band of a sensor, in a product that stores it so."""
        return replace(
            self,
            stores=scaling.quantity,
            scale=scaling.scale,
            offset=scaling.offset,
            out_of_range=scaling.invalid,
            signed=scaling.signed,
            nodata=math.inf if scaling.zero_is_valid else None,
            offset_may_be_removed=scaling.offset_may_be_removed,
        )

    def without_offset(self, origin: str) -> Band:
        band = self.as_original()
        if not band.scale or not band.has_removable_offset:
            return band
        return band.stored_with(band.scale, Coefficient(0.0, origin))

    def as_original(self) -> Band:
        """This band as the vendor's own files hold it, and not as a provider converted it."""
        if not self.scale or not self.original_offset:
            return self
        return replace(self.stored_with(self.scale, self.original_offset), original_offset=None)

    def solar_irradiance(self, chander: bool) -> Coefficient | None:
        """ESUN: the product's own or else the published one, or strictly Chander's."""
        if chander and self.esun and not self.chander_esun:
            raise refusal(
                "no-chander-esun",
                f"Chander et al. 2009 give no ESUN for band {self.id} of this sensor.",
                setting("ESUN_SOURCE", 0, "the product's own"),
            )
        return self.chander_esun if chander else self.esun or self.chander_esun
