"""Dark signal, which grows with temperature as D₀ exp(−Eₐ / kT)."""

from __future__ import annotations

import numpy as np

from .arrays import Array, as_float

BOLTZMANN = 8.617333262e-5  # eV/K
_HIGHEST_ENERGY = 1.5  # eV, above silicon's band gap of 1.12: a steeper slope is noise
_MAD_TO_STD = 1.4826
_LEAST_SPREAD = 0.02  # of the median, so that a nearly even frame has no hot pixels


def fit_arrhenius(signals: Array, kelvin: Array) -> tuple[Array, Array]:
    """Fit each pixel's dark signal as D₀ exp(−Eₐ / kT).

    Eₐ is the slope of the logarithms, each weighted by its signal as shot noise demands. It is 0
    for a pixel that is above 0 at fewer than two temperatures. D₀ makes the model's sum over the
    frames equal theirs, so noise below 0 counts too.

    Args:
        signals: Dark frames without the readout bias, in DN, stacked on the first axis.
        kelvin: The temperature of each frame, in kelvin.

    Returns:
        D₀ in DN, and the activation energy Eₐ in eV, for each pixel.

    Source:
        The Arrhenius law. See help/subtractdark.md.
    """
    signals = as_float(signals).astype(np.float64)
    coldness = (1 / (BOLTZMANN * as_float(kelvin))).reshape(-1, *[1] * (signals.ndim - 1))
    weights = np.where(signals > 0, signals, 0)
    logarithm = np.log(np.where(signals > 0, signals, 1))
    with np.errstate(divide="ignore", invalid="ignore"):
        total = weights.sum(axis=0)
        centred = coldness - (weights * coldness).sum(axis=0) / total
        spread = (weights * centred**2).sum(axis=0)
        slope = (weights * centred * logarithm).sum(axis=0) / spread
        energy = np.where(spread > 1e-12 * total, -slope, 0.0).clip(0, _HIGHEST_ENERGY)
        growth = np.isfinite(signals) * np.exp(-energy * coldness)
        return np.nansum(signals, axis=0) / growth.sum(axis=0), energy


def dark_signal(amplitude: Array, energy: Array, kelvin: float) -> Array:
    """D₀ exp(−Eₐ / kT).

    Args:
        amplitude: D₀, in DN.
        energy: The activation energy Eₐ, in eV.
        kelvin: The temperature, in kelvin.

    Returns:
        The dark signal, in DN.

    Source:
        The Arrhenius law.
    """
    return amplitude * np.exp(-energy / (BOLTZMANN * kelvin))


def hot_threshold(dark: Array, sigmas: float) -> float:
    """The dark signal above which a pixel is an outlier.

    Args:
        dark: The dark signal of many pixels, in DN.
        sigmas: The number of standard deviations above the median.

    Returns:
        The threshold, in DN.

    Source:
        The median absolute deviation, which times 1.4826 is a normal distribution's standard
        deviation.
    """
    median = np.median(dark)
    spread = max(_MAD_TO_STD * np.median(np.abs(dark - median)), _LEAST_SPREAD * abs(median))
    return float(median + sigmas * spread)
