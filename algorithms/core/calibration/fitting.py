"""A sensor's coefficients, from its DN at known radiances."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from . import least_squares
from .arrays import Array

_ENOUGH_FRAMES = 10


class Levels(NamedTuple):
    """Each radiance, with its mean DN. `variance` is of that mean, or None if nothing tells it."""

    radiance: Array
    dn: Array
    variance: Array = None
    freedom: Array = None
    weights: Array = None  # where they are not 1 / variance


class FittedValue(NamedTuple):
    """A value with its standard deviation and 95% half-width, which are NaN if unknown."""

    value: float
    std: float = 0.0
    half_width: float = 0.0


class Fit(NamedTuple):
    """L = gain × x + quadratic × x² + bias, with x = DN − dark_dn."""

    gain: FittedValue
    bias: FittedValue
    dark_dn: FittedValue
    quadratic: FittedValue
    reduced_chi_square: float

    @property
    def terms(self) -> dict[str, FittedValue]:
        """The coefficients by name, in the order that `dn_to_radiance` takes them."""
        return {
            "gain": self.gain,
            "bias": self.bias,
            "dark_dn": self.dark_dn,
            "quadratic": self.quadratic,
        }


def levels_of(radiance: Array, dn: Array, dn_std: Array = None) -> Levels:
    """Group frames by their radiance, for `fit_calibration`.

    Args:
        radiance: That of each frame, in W/(m² sr µm).
        dn: The DN of each frame.
        dn_std: The standard deviation of each, in DN. By default repeated frames give it.

    Returns:
        The `Levels`: each radiance, its mean DN, and the variance of that mean in DN².

    Source:
        The mean weighted by inverse variance. See help/fitcalibration.md.
    """
    levels, position, count = np.unique(radiance, return_inverse=True, return_counts=True)
    weights = np.ones(len(position)) if dn_std is None else np.asarray(dn_std, float) ** -2.0
    total = np.bincount(position, weights)
    mean = np.bincount(position, weights * dn) / total
    if dn_std is not None:
        return Levels(levels, mean, 1 / total, np.full(len(levels), np.inf))
    spread = np.bincount(position, (dn - mean[position]) ** 2) / np.maximum(count - 1, 1)
    known = spread > (1e-12 * mean) ** 2
    if not known.any():
        return Levels(levels, mean)
    # A level with one frame, or with equal ones, takes its noise from its neighbours.
    spread, freedom = (np.interp(levels, levels[known], one[known]) for one in (spread, count - 1))
    few = count.min() < _ENOUGH_FRAMES and len(levels) > 2
    smoothed = count / _noise_line(levels, spread) if few else None
    return Levels(levels, mean, spread / count, freedom, smoothed)


def _noise_line(radiance: Array, variance: Array) -> Array:
    """Read noise plus shot noise. A few frames give variances too erratic to weight by."""
    line = np.full(len(variance), variance.mean())
    for _ in range(3):
        fitted = np.polyval(np.polyfit(radiance, variance, 1, w=1 / line), radiance)
        line = np.maximum(fitted, variance.min())
    return line


def fit_calibration(levels: Levels, quadratic: bool = False) -> Fit:
    """Fit a sensor's coefficients, with DN as a function of radiance, as the noise is in the DN.

    Args:
        levels: The measurements, from `levels_of`.
        quadratic: Fits a quadratic, whose offset is `dark_dn`. That of a line is `bias`.

    Returns:
        The `Fit`, whose terms have the units of `dn_to_radiance`.

    Source:
        Weighted least squares. See help/fitcalibration.md.
    """
    radiance, dn = levels.radiance, levels.dn

    def predicted(terms: Array) -> Array:
        if not quadratic:
            return (radiance - terms[1]) / terms[0]
        return terms[1] + 2 * radiance / (
            terms[0] + np.sqrt(terms[0] ** 2 + 4 * terms[2] * radiance)
        )

    slope, dark = np.polyfit(radiance, dn, 1)
    start = (1 / slope, dark, 0.0) if quadratic else (1 / slope, -dark / slope)
    weights: Array = np.ones(len(dn)) if levels.variance is None else 1 / levels.variance
    weights = weights if levels.weights is None else levels.weights
    terms, influence = least_squares.solve(predicted, start, dn, weights)
    spare = len(dn) - len(terms)
    scatter = float(np.sum(weights * (dn - predicted(terms)) ** 2)) / spare if spare else np.nan
    if levels.variance is None:
        stds, freedom = np.sqrt((influence**2).sum(axis=1) * scatter), np.full(len(terms), spare)
    else:
        leverage = np.sum(least_squares.jacobian(predicted, terms) * influence.T, axis=1)
        leverage = leverage if levels.weights is None else 1.0  # which adds no allowance
        stds, freedom = least_squares.uncertainty(
            influence, leverage, levels.variance, levels.freedom
        )
    gain, offset, *curve = (
        FittedValue(float(value), float(std), float(std * least_squares.student_95(left)))
        for value, std, left in zip(terms, stds, freedom)
    )
    zero, chi_square = FittedValue(0.0), np.nan if levels.variance is None else scatter
    if quadratic:
        return Fit(gain, zero, offset, curve[0], chi_square)
    return Fit(gain, offset, zero, zero, chi_square)


Estimate = FittedValue  # its name up to version 1.1
