"""What a raster holds, as its tags, its names and its values show."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..products import conventions
from ..products.scene import Band
from ..quantity import Quantity
from ..raster.source import Source, sample

_BRIGHTEST_REFLECTANCE = 1.6
_KELVIN = (150.0, 400.0)
_WHOLE_VALUES_OF_DN = 8  # so many distinct whole numbers are no accident
_OVERSHOOT = 1.05  # of the top DN, which cubic resampling can pass


class Evidence(NamedTuple):
    quantity: Quantity
    reason: str


def original_name(source: Source) -> str:
    """The file that a chain of steps began with."""
    return source.record.source if source.record and source.record.source else source.name


def tagged_quantity(source: Source) -> Quantity | None:
    quantity = source.record.quantity if source.record else Quantity.UNKNOWN
    return None if quantity is Quantity.UNKNOWN else quantity


def is_result(source: Source) -> bool:
    """Whether its tags say that this plugin has calibrated it."""
    return tagged_quantity(source) not in (None, Quantity.DN)


def is_auxiliary(source: Source) -> bool:
    return any(map(conventions.is_auxiliary, (original_name(source), f"{source.description}.tif")))


def held_quantity(source: Source, band: Band | None = None) -> Evidence | None:
    """What `source` holds, where its tags, product, name or descriptions tell."""
    if tagged := tagged_quantity(source):
        return Evidence(tagged, "its tags say so")
    if band and band.stores is not Quantity.DN:
        return Evidence(band.stores, "the product's level says so")
    if named := conventions.quantity_in_name(original_name(source)):
        return Evidence(named, "its name says so")
    described = conventions.quantity_in_name(f"{source.description}.tif")
    described = described or conventions.quantity_in_remark(source.remark)
    return Evidence(described, "its description says so") if described else None


def judge_values(source: Source) -> Evidence | None:
    """What the values of `source` look like: DN, reflectance, kelvin, or else radiance."""
    if source.is_whole:
        return Evidence(Quantity.DN, f"it is stored as whole numbers ({source.dtype})")
    values = sample(source)
    values = values[values != 0]
    if not values.size:
        return None
    if (values == np.round(values)).all():
        many = np.unique(values).size >= _WHOLE_VALUES_OF_DN
        return Evidence(Quantity.DN, "its values are all whole numbers") if many else None
    low, high = np.percentile(values, (2, 98))
    span = f"its values lie between {low:.4g} and {high:.4g}"
    if high <= _BRIGHTEST_REFLECTANCE:
        return Evidence(Quantity.TOA_REFLECTANCE, span)
    like_kelvin = _KELVIN[0] < low and high < _KELVIN[1]
    return Evidence(Quantity.BRIGHTNESS_TEMPERATURE if like_kelvin else Quantity.RADIANCE, span)


def sign_of_stale_tags(source: Source) -> str:
    """GDAL's programs keep our tags on a raster that they stretch."""
    # Int16 radiance can have a step of exactly 1.
    ours = source.dtype == np.int16 and tagged_quantity(source) is Quantity.RADIANCE
    stale = is_result(source) and source.is_whole and not ours
    return f"it is stored as whole numbers ({source.dtype}) with no scale" if stale else ""


def sign_of_rescaling(source: Source, band: Band) -> str:
    """Why the stored numbers cannot be the ones that the vendor delivered for `band`, if so."""
    if source.dtype.itemsize == 1 and band.needs_16_bits:
        return "it has 8 bits, and the product has 16"
    if source.is_scaled and band.scale and band.offset:
        own, stated = (source.scale, source.offset), (band.scale.value, band.offset.value)
        if not np.allclose(own, stated, rtol=1e-5, atol=0):
            return f"it has its own scale {source.scale:g}, offset {source.offset:g}"
    top = band.saturation or np.inf
    if source.dtype.kind != "f" and source.dtype.itemsize == (2 if top > 255 else 1):
        return ""  # the vendor's own type, in which a sample of JPEG 2000 would cost seconds
    values = sample(source.unscaled())
    high = np.percentile(values[values > 0], 90) if (values > 0).any() else np.nan
    if high > top * _OVERSHOOT:
        return f"its values reach {high:.5g}, past the top DN of {top:g}"
    if band.thermal and band.needs_16_bits and high < _KELVIN[1]:
        return f"its values reach only {high:.4g}, far below any DN of this band"
    return ""
