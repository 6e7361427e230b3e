"""What a layer's values look like. They can raise doubt, and never decide."""

from __future__ import annotations

import numpy as np

from .. import calibration
from ..calibration import Array
from ..products.band import Band, Scaling
from ..quantity import Quantity
from ..raster.source import Source, nonzero_sample, sample
from .evidence import Claim, Evidence, Rank
from .tags_and_names import is_result, tagged_quantity

BRIGHTEST_REFLECTANCE = 1.6
_BRIGHTEST_RADIANCE = 1500.0  # twice that of snow under an overhead sun
_POSSIBLE_KELVIN = (150.0, 400.0)
HOTTEST_CELSIUS = 100.0
EARTHLY_KELVIN = (175.0, 345.0)
USUAL_KELVIN = (250.0, 335.0)
_WHOLE_VALUES_OF_DN = 8  # so many distinct whole numbers are no accident
_OVERSHOOT = 1.05  # of the top DN, which cubic resampling can pass
LOWEST_REFLECTANCE = -0.04  # an atmospheric correction leaves dark water a little below 0
SHARE_OF_OUTLIERS = 0.05
_FEWEST_TO_JUDGE = 16
_PAST_ANY_FILL = 100_000  # that a 16-bit product can have


def appearance(source: Source) -> Claim[Quantity] | None:
    """What the values look like: DN, reflectance, kelvin, or else radiance."""

    def looks_like(quantity: Quantity, reason: str) -> Claim[Quantity]:
        return Claim(quantity, Evidence(Rank.VALUES, reason))

    if source.is_whole:
        return looks_like(Quantity.DN, f"it is stored as whole numbers ({source.dtype})")
    values = nonzero_sample(source)
    if not values.size:
        return None
    low, high = np.percentile(values, (2, 98))
    span = f"its values lie between {low:.4g} and {high:.4g}"
    if (values == np.round(values)).all():
        if np.unique(values).size >= _WHOLE_VALUES_OF_DN:
            return looks_like(Quantity.DN, "its values are all whole numbers")
        if high <= _BRIGHTEST_RADIANCE:
            return None
    if high > _BRIGHTEST_RADIANCE:
        return looks_like(Quantity.DN, span)
    if high <= BRIGHTEST_REFLECTANCE:
        return looks_like(Quantity.TOA_REFLECTANCE, span)
    if _POSSIBLE_KELVIN[0] < low and high < _POSSIBLE_KELVIN[1]:
        return looks_like(Quantity.BRIGHTNESS_TEMPERATURE, span)
    return looks_like(Quantity.RADIANCE, span)


def median_kelvin(source: Source, band: Band) -> float:
    """The typical temperature that `source` would give if it were the thermal `band`."""
    values = _positive_stored(source)
    if not values.size:
        return np.nan
    dn = np.median(values)
    if band.scale and band.offset:
        return float(calibration.rescale(dn, band.scale.value, band.offset.value))
    if not (band.gain and band.bias and band.k1 and band.k2):
        return np.nan
    radiance = calibration.dn_to_radiance(dn, band.gain.value, band.bias.value)
    return float(calibration.radiance_to_temperature(radiance, band.k1.value, band.k2.value))


def contrast(source: Source) -> float:
    """The spread of the stored numbers, as a share of their mean."""
    values = _positive_stored(source)
    return float(values.std() / values.mean()) if values.size else np.nan


def sign_of_stretched_result(source: Source) -> str:
    """Why a raster cannot be what our tags say. GDAL's programs keep them when they stretch it."""
    if source.dtype == np.int16 and tagged_quantity(source) is Quantity.RADIANCE:
        return ""  # Int16 radiance can have a step of exactly 1
    if is_result(source) and source.is_whole:
        return f"it is stored as whole numbers ({source.dtype}) with no scale"
    return ""


def sign_of_rescaling(source: Source, band: Band) -> str:
    """Why the stored numbers cannot be the ones that the vendor delivered for `band`, if so."""
    if source.dtype.itemsize == 1 and band.needs_16_bits:
        return "it has 8 bits, and the product has 16"
    scaling = band.scaling
    if source.is_scaled and scaling and not scaling.agrees_with(source.scale, source.offset):
        return f"it has its own scale {source.scale:g}, offset {source.offset:g}"
    if scaling and (sign := sign_of_passing_range(source, scaling)):
        return sign
    top = band.saturation or np.inf
    if source.dtype.kind != "f" and source.dtype.itemsize == (2 if top > 255 else 1):
        return ""  # the vendor's own type, in which a sample of JPEG 2000 would cost seconds
    values = sample(source.unscaled())
    high = np.percentile(values[values > 0], 90) if (values > 0).any() else np.nan
    if high > top * _OVERSHOOT:
        return f"its values reach {high:.5g}, past the top DN of {top:g}"
    if band.thermal and band.needs_16_bits and high < _POSSIBLE_KELVIN[1]:
        return f"its values reach only {high:.4g}, far below any DN of this band"
    if band.thermal and scaling and values.any() and np.abs(values).max() < HOTTEST_CELSIUS:
        return "its values look like °C already"
    return ""


def sign_of_passing_range(source: Source, scaling: Scaling) -> str:
    """Why these cannot be the stored numbers of a 16-bit product with a valid range, if so."""
    top = min((low for low, high in scaling.invalid if high == np.inf), default=np.inf)
    values = _positive_stored(source) if source.dtype.itemsize > 2 and top < np.inf else np.zeros(0)
    if not values.size or np.median(values) < max(top, _PAST_ANY_FILL):
        return ""
    return f"its values are around {np.median(values):.3g}, and the product's are under {top:g}"


def sign_of_removed_offset(source: Source, scaling: Scaling) -> str:
    """Why a negative offset cannot still be in the stored numbers, if so."""
    if scaling.offset.value >= 0:
        return ""
    share = share_far_below_0(_positive_stored(source), scaling)
    if share <= SHARE_OF_OUTLIERS:
        return ""
    return (
        f"{share:.0%} of its values are under {_lowest_stored(scaling):.0f}, which would be far "
        "below 0"
    )


def share_far_below_0(stored: Array, scaling: Scaling) -> float:
    return (
        float(np.mean(stored < _lowest_stored(scaling))) if stored.size >= _FEWEST_TO_JUDGE else 0.0
    )


def _lowest_stored(scaling: Scaling) -> float:
    return (LOWEST_REFLECTANCE - scaling.offset.value) / scaling.scale.value


def gives_possible_values(source: Source, quantity: Quantity, scale: float, offset: float) -> bool:
    """Whether these factors make the typical stored number one that `quantity` can have."""
    values = _positive_stored(source)
    low, high = (
        _POSSIBLE_KELVIN if quantity.is_temperature else (LOWEST_REFLECTANCE, BRIGHTEST_REFLECTANCE)
    )
    return not values.size or bool(
        low < calibration.rescale(np.median(values), scale, offset) < high
    )


def is_far_below_darkness(source: Source, band: Band) -> bool:
    """Whether the typical stored number is under half the DN at which `band` sees no light."""
    if not (band.gain and band.bias and band.needs_16_bits):
        return False
    values = _positive_stored(source)
    return bool(
        values.size
        and calibration.dn_to_radiance(2 * np.median(values), band.gain.value, band.bias.value) < 0
    )


def is_mostly_set(quality: Source, bits: int) -> bool | None:
    """Whether most pixels of a Landsat quality layer have one of `bits`. None if all are fill."""
    values = nonzero_sample(quality)
    values = values[values > 1].astype(np.int64)
    return bool(np.mean(values & bits != 0) > 0.5) if values.size else None


def _positive_stored(source: Source) -> Array:
    """A sample of the stored numbers, without those that may be fill."""
    values = sample(source.unscaled())
    return values[values > 0]
