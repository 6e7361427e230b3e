"""Averages over a band's spectral response. Wavelengths are in µm, and must ascend."""

from __future__ import annotations

import numpy as np

from . import least_squares
from .arrays import Array, as_float
from .thermal import radiance_to_temperature

# The radiation constants 2hc², in W µm⁴/(m² sr), and hc/k, in µm K, from the SI's exact values.
_C1, _C2 = 1.191042972e8, 1.438776877e4
_FITTED_KELVIN = np.arange(200.0, 341.0)
_FEWEST_SAMPLES = 2001  # a response may be given by its two ends alone
_INVERTED_KELVIN = np.geomspace(50, 3000, 4000)


def band_average(wavelength: Array, response: Array, at: Array, spectrum: Array) -> float:
    """∫ f R dλ / ∫ R dλ, which for the sun's spectrum is ESUN.

    Both curves are sampled on all their wavelengths together, so that a coarse response does not
    step over the spectrum's lines.

    Args:
        wavelength: The ascending wavelengths of the response, in µm.
        response: The band's relative response at each, on any linear scale.
        at: The ascending wavelengths of the spectrum, in µm.
        spectrum: Its value f at each, in any unit.

    Returns:
        The average, in the spectrum's unit.

    Source:
        The definition above, by the trapezoid rule.
    """
    grid, weights = _weights(wavelength, response, as_float(at))
    return float(weights @ np.interp(grid, at, spectrum))


def planck(wavelength: Array, kelvin: Array) -> Array:
    """A black body's spectral radiance.

    Args:
        wavelength: In µm.
        kelvin: The temperature, in kelvin.

    Returns:
        Spectral radiance, in W/(m² sr µm).

    Source:
        Planck's law, with the SI's exact values of h, c and k.
    """
    with np.errstate(over="ignore"):
        return _C1 / wavelength**5 / np.expm1(_C2 / (wavelength * kelvin))


def band_radiance(wavelength: Array, response: Array, kelvin: Array) -> Array:
    """A black body's radiance, averaged over a band.

    Args:
        wavelength: The ascending wavelengths of the response, in µm.
        response: The band's relative response at each, on any linear scale.
        kelvin: A list of temperatures, in kelvin.

    Returns:
        The radiance at each, in W/(m² sr µm).

    Source:
        Planck's law, with the SI's exact values of h, c and k.
    """
    grid, weights = _weights(wavelength, response)
    return np.array([weights @ planck(grid, one) for one in kelvin])


def temperature_table(wavelength: Array, response: Array) -> tuple[Array, Array]:
    """A table for `exact_temperature`, in which a straight line between rows is nearly exact.

    Args:
        wavelength: The ascending wavelengths of the response, in µm.
        response: The band's relative response at each, on any linear scale.

    Returns:
        ln L, with L in W/(m² sr µm), and 1 / T, with T from 50 to 3000 K.

    Source:
        Planck's law, with the SI's exact values of h, c and k.
    """
    radiance = band_radiance(wavelength, np.maximum(response, 0), _INVERTED_KELVIN)
    return np.log(radiance), 1 / _INVERTED_KELVIN


def exact_temperature(radiance: Array, table: tuple[Array, Array]) -> Array:
    """The inverse of `band_radiance`.

    Args:
        radiance: Spectral radiance, in W/(m² sr µm).
        table: The band's `temperature_table`.

    Returns:
        Brightness temperature in kelvin, or NaN outside the table.

    Source:
        Planck's law, with the SI's exact values of h, c and k.
    """
    radiance = as_float(radiance)
    logarithm = np.log(np.where(radiance > 0, radiance, np.nan))
    return 1 / np.interp(logarithm, *table, left=np.nan, right=np.nan)


def thermal_constants(wavelength: Array, response: Array) -> tuple[float, float, float]:
    """The K1 and K2 that fit a band best from 200 to 340 K.

    Args:
        wavelength: The ascending wavelengths of the response, in µm.
        response: The band's relative response at each, on any linear scale.

    Returns:
        K1 in W/(m² sr µm), K2 in kelvin, and their worst error in kelvin.

    Source:
        A least-squares fit to Planck's law of equation 3 of Chander, Markham and Helder (2009).
    """
    radiance = band_radiance(wavelength, response, _FITTED_KELVIN)
    centre = band_average(wavelength, response, wavelength, wavelength)

    def kelvin(terms: Array) -> Array:
        return radiance_to_temperature(radiance, terms[0], terms[1])

    start = _C1 / centre**5, _C2 / centre
    terms, _ = least_squares.solve(kelvin, start, _FITTED_KELVIN, np.ones(len(radiance)))
    return float(terms[0]), float(terms[1]), float(np.abs(kelvin(terms) - _FITTED_KELVIN).max())


def _weights(wavelength: Array, response: Array, also_at: Array = ()) -> tuple[Array, Array]:
    """Fine wavelengths over the band, and each one's share of ∫ R dλ by the trapezoid rule."""
    wavelength = as_float(wavelength)
    low, high = wavelength[[0, -1]]
    samples = wavelength, np.linspace(low, high, _FEWEST_SAMPLES), np.clip(also_at, low, high)
    grid = np.unique(np.concatenate(samples))
    gaps = np.diff(grid)
    shares = (np.append(gaps, 0) + np.append(0, gaps)) * np.interp(grid, wavelength, response)
    return grid, shares / shares.sum()
