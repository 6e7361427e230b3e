"""From thermal radiance, in W/(m² sr µm), to brightness and surface temperature."""

from __future__ import annotations

import numpy as np

from .arrays import Array, as_float

ZERO_CELSIUS = 273.15
_BARE_NDVI, _LEAFY_NDVI = 0.2, 0.5
_OF_SOIL, _OF_LEAVES = 0.97, 0.99  # emissivities


def radiance_to_temperature(radiance: Array, k1: float, k2: float) -> Array:
    """T = K2 / ln(K1 / L + 1).

    Args:
        radiance: Spectral radiance, in W/(m² sr µm).
        k1: The first thermal constant, in W/(m² sr µm).
        k2: The second thermal constant, in kelvin.

    Returns:
        Brightness temperature in kelvin, or NaN where the radiance is 0 or less.

    Source:
        Equation 3 of Chander, Markham and Helder (2009).
    """
    radiance = as_float(radiance)
    with np.errstate(over="ignore", divide="ignore"):
        return k2 / np.log1p(k1 / np.where(radiance > 0, radiance, np.nan))


def kelvin_to_celsius(kelvin: Array) -> Array:
    """T − 273.15.

    Args:
        kelvin: The temperature, in kelvin.

    Returns:
        The temperature in degrees Celsius.

    Source:
        The SI's definition of the degree Celsius.
    """
    return as_float(kelvin) - ZERO_CELSIUS


def temperature_to_radiance(kelvin: Array, k1: float, k2: float) -> Array:
    """L = K1 / (exp(K2 / T) − 1).

    Args:
        kelvin: The temperature, in kelvin.
        k1: The first thermal constant, in W/(m² sr µm).
        k2: The second thermal constant, in kelvin.

    Returns:
        Spectral radiance, in W/(m² sr µm).

    Source:
        The inverse of equation 3 of Chander, Markham and Helder (2009).
    """
    kelvin = as_float(kelvin)
    with np.errstate(over="ignore"):
        return k1 / np.expm1(k2 / np.where(kelvin > 0, kelvin, np.nan))


def black_body_radiance(
    radiance: Array, emissivity: Array, transmittance: Array, upwelling: Array, downwelling: Array
) -> Array:
    """B = ((L − L↑) / τ − (1 − ε) L↓) / ε.

    Args:
        radiance: L, at the sensor, in W/(m² sr µm).
        emissivity: ε, of the ground, from 0 to 1.
        transmittance: τ, of the air, from 0 to 1.
        upwelling: L↑, which the air sends to the sensor, in W/(m² sr µm).
        downwelling: L↓, which the air sends to the ground, in W/(m² sr µm).

    Returns:
        The radiance of a black body as warm as the ground, in W/(m² sr µm).

    Source:
        The transfer equation as Barsi et al. (2003) write it.
    """
    from_ground = (as_float(radiance) - upwelling) / transmittance
    return (from_ground - (1 - emissivity) * downwelling) / emissivity


def emissivity_from_ndvi(ndvi: Array) -> Array:
    """The ground's emissivity at 10 to 12 µm.

    Args:
        ndvi: NDVI, from −1 to 1.

    Returns:
        The emissivity, from 0.97 for bare ground to 0.99 for leaves.

    Source:
        The simplified NDVI thresholds of Sobrino et al. (2008). That method leaves out water and
        snow. Their NDVI is negative, and they emit as leaves do.
    """
    ndvi = as_float(ndvi)
    cover = np.clip((ndvi - _BARE_NDVI) / (_LEAFY_NDVI - _BARE_NDVI), 0, 1) ** 2
    return _OF_SOIL + (_OF_LEAVES - _OF_SOIL) * np.where(ndvi < 0, 1, cover)


def thermal_atmosphere(water_vapour: float, coefficients: Array) -> tuple[float, float, float]:
    """A thermal band's atmosphere, from the water vapour alone.

    Args:
        water_vapour: In g/cm².
        coefficients: Three rows, which are the polynomials in water vapour of ψ₁ = 1 / τ, ψ₂ = −L↓
            − L↑ / τ and ψ₃ = L↓, the highest power first.

    Returns:
        The transmittance τ, and the upwelling L↑ and the downwelling L↓ in W/(m² sr µm).

    Source:
        Jiménez-Muñoz et al. (2009).
    """
    first, second, third = (float(np.polyval(row, water_vapour)) for row in coefficients)
    return 1 / first, max(-(second + third) / first, 0.0), max(third, 0.0)
