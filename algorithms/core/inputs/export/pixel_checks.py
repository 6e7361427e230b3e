"""Holds an encoding against the pixels, by what each band can be.

The pixels can rule an encoding out, or raise a doubt of it. A name or the user must choose it.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ... import calibration
from ...calibration import Array
from ...products.band import USUAL_NEGATIVE_FILL, Band, Scaling
from ...products.encodings import Encoding
from ...raster.source import Source, samples
from ..evidence_from_values import (
    BRIGHTEST_REFLECTANCE,
    LOWEST_REFLECTANCE,
    SHARE_OF_OUTLIERS,
    share_far_below_0,
)

_QUANTILES = 1001
_TOP_OF_16_BITS = 65535
_LARGE_SHARE = 0.25
_BLACK_IN_8_BITS = 10
_BLACK = 0.002  # no image is darker than this in all its bands
_DARKEST_LAND = 0.12  # in the near infrared, where land is brighter and water is not
_BRIGHTEST_LAND = 0.6  # in the visible, where only snow and cloud are brighter
_DARKEST_BLUE_SKY = 0.045  # of blue at the top of the atmosphere, over the highest ground
_VISIBLE_UNTIL, _BLUE_UNTIL, _RED_FROM = 0.7, 0.5, 0.62  # µm
_NEAR_INFRARED = (0.75, 0.9)
_FLOOR_OF_AN_OFFSET = (0.09, 0.16)  # the darkest pixels of an image, if 0.1 is still to come off


class Pixels(NamedTuple):
    """A sample of one layer's stored numbers, in rising order and without its zeros."""

    source: Source
    band: Band | None
    stored: Array

    @property
    def name(self) -> str:
        if self.band:
            return self.band.name or self.band.label
        return f"layer {self.source.index}" if self.source.band_count > 1 else "value"

    def lies_between(self, low: float, high: float) -> bool:
        """Whether its band is known to, in µm."""
        return bool(self.band and low <= (self.band.wavelength or -1) <= high)

    def values(self, scaling: Scaling) -> Array:
        stored = self.stored
        for low, high in scaling.invalid:
            stored = stored[(stored < low) | (stored > high)]
        return calibration.rescale(stored, scaling.scale.value, scaling.offset.value)

    def typical(self, scaling: Scaling) -> float:
        """The top of 16 bits is often fill that nobody has declared."""
        stored = self.stored[self.stored != _TOP_OF_16_BITS]
        middle = np.median(stored if stored.size else self.stored)
        return float(calibration.rescale(middle, scaling.scale.value, scaling.offset.value))


def pixels_of(layers: Sequence[tuple[Source, Band | None]]) -> list[Pixels]:
    """Those of the layers that have any valid pixel in their sample."""
    found = samples([source.as_stored((USUAL_NEGATIVE_FILL,)) for source, _ in layers])
    every = (
        Pixels(*layer, _quantiles(values[values != 0])) for layer, values in zip(layers, found)
    )
    return [pixels for pixels in every if pixels.stored.size]


def _quantiles(values: Array) -> Array:
    """Fewer values with the same spread, since every encoding is tried on them."""
    positions = np.linspace(0, values.size - 1, min(values.size, _QUANTILES))
    return np.sort(values)[np.rint(positions).astype(int)]


def look_scaled(layers: Sequence[Pixels]) -> bool:
    """Whether the stored numbers of most layers are reflectance themselves."""
    scaled = [
        one.source.dtype.kind == "f" and np.percentile(one.stored, 90) <= BRIGHTEST_REFLECTANCE
        for one in layers
    ]
    return bool(sum(scaled) > len(scaled) / 2)


def fault_of(encoding: Encoding, layers: Sequence[Pixels]) -> str:
    """Why these reflective layers cannot have this encoding, if so."""
    scaling = encoding.reflective
    if layers and look_scaled(layers) != (scaling.scale.value == 1):
        return (
            "the values are reflectance already"
            if look_scaled(layers)
            else _too_bright(layers, scaling)
        )
    for one in layers:
        if one.source.dtype.itemsize == 1 and scaling.scale.value < 1 / 1000:
            return "the raster has only 8 bits"
        if (
            encoding.top == 255
            and one.source.dtype.itemsize > 1
            and (one.source.is_whole or one.stored[-1] < _BLACK_IN_8_BITS)
        ):
            return "the raster has more than 8 bits"
        if encoding.top and one.stored.min() == encoding.top:
            return f"the {one.name} would be saturated everywhere"
        if encoding.top and one.stored.max() > encoding.top * 1.2:  # cubic resampling overshoots
            return f"its values reach {one.stored.max():g}"
        values = one.values(scaling)
        most = SHARE_OF_OUTLIERS if scaling.offset_may_be_removed else _LARGE_SHARE
        if scaling.offset.value < 0 and (share := share_far_below_0(one.stored, scaling)) > most:
            return f"{share:.0%} of the {one.name} would be far below 0"
        if not values.size or one.typical(scaling) > BRIGHTEST_REFLECTANCE:
            return _too_bright([one], scaling)
    has_only_ones = all(one.source.is_whole and one.stored.max() == 1 for one in layers)
    if layers and (has_only_ones or max(one.values(scaling).max() for one in layers) < _BLACK):
        return "every pixel would be black"
    return ""


def doubt_of(scaling: Scaling, layers: Sequence[Pixels]) -> str:
    """Why the result would be unusual, though possible, if so."""
    for one in layers:
        if not (values := one.values(scaling)).size:
            continue
        darkest, brightest = np.percentile(values, (1, 99))
        is_visible = one.lies_between(0, _VISIBLE_UNTIL) or not one.band
        if is_visible and darkest > _BRIGHTEST_LAND:
            return f"the darkest {one.name} is {darkest:.2f}, as only over snow or cloud"
        if one.lies_between(*_NEAR_INFRARED) and brightest < _DARKEST_LAND:
            return f"the brightest {one.name} is {brightest:.3f}, as only over water"
        if scaling.offset.value < 0 and np.percentile(values, 2) < LOWEST_REFLECTANCE / 2:
            return f"the darkest {one.name} is {darkest:.3f}, which is below 0"
    brightest = max((np.percentile(one.values(scaling), 99) for one in layers), default=np.inf)
    if brightest < _DARKEST_LAND / 3:
        return f"no pixel is much brighter than {brightest:.3f}"
    return ""


def floor_of_an_offset(scaling: Scaling, layers: Sequence[Pixels]) -> float | None:
    """The darkest value, if it lies where an offset of 0.1 that is still in the pixels puts it.

    Haze alone lifts blue and green so far.
    """
    clear = [one for one in layers if not one.lies_between(0, _RED_FROM)]
    sampled = [values for one in clear if (values := one.values(scaling)).size]
    floor = min((float(np.percentile(values, 0.5)) for values in sampled), default=0.0)
    return floor if _FLOOR_OF_AN_OFFSET[0] <= floor <= _FLOOR_OF_AN_OFFSET[1] else None


def is_darker_than_the_sky(scaling: Scaling, layers: Sequence[Pixels]) -> bool:
    """Whether its blue is too dark to have been seen through the air."""
    blue = (one.values(scaling) for one in layers if one.lies_between(0, _BLUE_UNTIL))
    return any(
        values.size and np.mean(values < _DARKEST_BLUE_SKY) > SHARE_OF_OUTLIERS for values in blue
    )


def _too_bright(layers: Sequence[Pixels], scaling: Scaling) -> str:
    brightest = max(layers, key=lambda one: one.typical(scaling))
    return f"the typical {brightest.name} would be {brightest.typical(scaling):.4g}"
