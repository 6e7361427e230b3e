"""What a band's pixels turned out to be: exact counts, and a thinned-out copy."""

from __future__ import annotations

import threading
from collections import Counter
from collections.abc import Callable

import numpy as np

from .. import steps
from ..calibration import Array
from ..calibration.thermal import ZERO_CELSIUS
from ..feedback import Feedback
from ..quantity import Quantity
from ..raster.grid import Grid, Window
from ..raster.tags import Provenance
from .stages import CELSIUS

_PREVIEW_SIDE = 512
_LARGE_SHARE = 0.25
_EARTHLY_KELVIN = (175.0, 345.0)
_NEARLY_BLACK = -0.01
_DARKEST_AIR = 0.003  # the air alone reflects more, up to the near infrared
_NEAR_INFRARED_ESUN = 900.0


class Counts(Counter[str]):
    """Numbers of pixels, which several threads may add to at once."""

    _lock = threading.Lock()

    def add(self, times: Array = None, /, **pixels: Array) -> None:
        """Count the true values of each array. With `times`, each stands for so many pixels."""
        totals = {
            name: int(np.count_nonzero(flags) if times is None else times.sum(where=flags))
            for name, flags in pixels.items()
        }
        with self._lock:
            self.update(totals)


class PixelStatistics:
    """Filled in by several threads at once. The preview holds values before clamping."""

    def __init__(self, grid: Grid) -> None:
        self._stride = -(-max(grid.width, grid.height) // _PREVIEW_SIDE)
        shape = -(-grid.height // self._stride), -(-grid.width // self._stride)
        self.preview = np.full(shape, np.nan, np.float32)
        self.counts = Counts()
        self.lowest, self.highest, self._total = np.inf, -np.inf, 0.0
        self._lock = threading.Lock()

    def measure(self, values: Array, times: Array = None) -> None:
        """Take finished `values` into the count of valid pixels, their range and their mean."""
        valid = ~np.isnan(values)
        self.counts.add(times, valid=valid)
        if not valid.any():
            return
        lowest, highest = np.fmin.reduce(values, None), np.fmax.reduce(values, None)
        weighted = values if times is None else values * times
        total = weighted.sum(axis=1, where=valid).sum(dtype=float)
        with self._lock:
            self.lowest = min(self.lowest, float(lowest))
            self.highest = max(self.highest, float(highest))
            self._total += total

    @property
    def mean(self) -> float:
        return self._total / self.counts["valid"]

    def keep(
        self, window: Window, pixels: Array, convert: Callable[[Array], Array] = np.asarray
    ) -> None:
        stride = self._stride
        kept = convert(pixels[-window.row % stride :: stride, -window.column % stride :: stride])
        top, left = -(-window.row // stride), -(-window.column // stride)
        self.preview[top : top + kept.shape[0], left : left + kept.shape[1]] = kept

    @property
    def sample(self) -> Array:
        return self.preview[np.isfinite(self.preview)]

    def warn_if_implausible(
        self, title: str, record: Provenance, unit: str, feedback: Feedback
    ) -> None:
        """Clamping would hide a slip in the coefficients as an image of zeros."""
        if self.counts["overflowed"]:
            feedback.warn(
                f"{title}: {self.counts['overflowed']:,} pixels are past the range of Int16 and "
                "stop at its end. Float32 keeps them."
            )
        sample = self.sample
        if not sample.size:
            feedback.warn(f"{title}: the result is all NoData, or nearly so.")
            return
        quantity, shares = record.quantity, {}
        advice = "the band, the coefficients and the sun, and that no offset was applied before"
        if record.has_been_through(
            steps.SURFACE_REFLECTANCE
        ):  # which leaves clear water on both sides of 0
            advice = "the aerosol depth and the elevation, and that the input is TOA reflectance"
            shares[f"under {_NEARLY_BLACK:g}"] = np.mean(sample < _NEARLY_BLACK)
        elif quantity.is_reflectance or quantity is Quantity.RADIANCE:
            shares["negative"] = np.mean(sample < 0)
        if quantity.is_reflectance:
            shares["above 1"] = np.mean(sample > 1)
        if quantity is Quantity.TOA_REFLECTANCE and _sees_scattered_light(record):
            too_dark = np.mean((sample >= 0) & (sample < _DARKEST_AIR))
            shares[f"under {_DARKEST_AIR:g}, darker than the air alone"] = too_dark
        if quantity.is_temperature:
            kelvin = sample + ZERO_CELSIUS if unit == CELSIUS else sample
            low, high = _EARTHLY_KELVIN
            shares[f"outside {low:g} to {high:g} K"] = np.mean((kelvin < low) | (kelvin > high))
        for fault, share in shares.items():
            if share > _LARGE_SHARE:
                feedback.warn(
                    f"{title}: {share:.0%} of the {quantity.label} is {fault}. Check {advice}."
                )


def _sees_scattered_light(record: Provenance) -> bool:
    """Whether the band is short enough for the air to scatter light into it."""
    esun = record.coefficients.get("ESUN")
    return bool(esun and esun.value >= _NEAR_INFRARED_ESUN)
