"""Relative calibration: a gain and an offset for each detector."""

from __future__ import annotations

import numpy as np

from .arrays import Array


def match_moments(means: Array, stds: Array, neighbours: int = 0) -> tuple[Array, Array]:
    """Give each detector the reference's mean and spread.

    Args:
        means: Each detector's mean, in the image's unit.
        stds: Each detector's standard deviation, in the image's unit.
        neighbours: The reference is the average of so many detectors on each side, or with 0 of
            all.

    Returns:
        A gain, and an offset in the image's unit, for each detector. One with no spread gets NaN.

    Source:
        Moment matching. See help/destripe.md.
    """
    usable = stds > 0
    means, stds = (np.where(usable, values, np.nan) for values in (means, stds))
    gains = _reference(stds, neighbours) / stds
    return gains, _reference(means, neighbours) - gains * means


def flat_field_gains(means: Array) -> Array:
    """Make a view of uniform light uniform.

    Args:
        means: Each detector's mean in that view, in DN.

    Returns:
        The average of all detectors over each one. One that sees nothing gets NaN.

    Source:
        Flat-field correction. See help/destripe.md.
    """
    means = np.where(means > 0, means, np.nan)
    return _reference(means, 0) / means


def two_point_correction(flats: Array, darks: Array) -> tuple[Array, Array]:
    """Make both a view of uniform light and a view of darkness uniform.

    Args:
        flats: Each detector's mean in the light, in DN.
        darks: Each detector's mean in the dark, in DN.

    Returns:
        A gain, and an offset in DN, for each detector.

    Source:
        Two-point correction. See help/destripe.md.
    """
    gains = flat_field_gains(flats - darks)
    return gains, _reference(np.where(np.isnan(gains), np.nan, darks), 0) - gains * darks


def _reference(values: Array, neighbours: int) -> Array:
    known = np.isfinite(values)
    if not neighbours:
        return values[known].mean() if known.any() else np.nan
    window, middle = np.ones(2 * neighbours + 1), slice(neighbours, neighbours + len(values))
    total = np.convolve(np.where(known, values, 0), window)[middle]
    return total / np.maximum(np.convolve(known, window)[middle], 1)
