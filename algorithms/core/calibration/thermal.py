"""From thermal radiance, in W/(m² sr µm), to brightness and surface temperature."""

from __future__ import annotations

import numpy as np

from .arrays import Array, as_float

ZERO_CELSIUS = 273.15
_BARE_NDVI, _LEAFY_NDVI = 0.2, 0.5
_OF_SOIL, _OF_LEAVES = 0.97, 0.99  # emissivities


def radiance_to_temperature(radiance: Array, k1: float, k2: float) -> Array:
    """T = K2 / ln(K1 / L + 1) in kelvin: equation 3 of Chander, Markham and Helder (2009).

    L ≤ 0 gives NaN.
    """
    radiance = as_float(radiance)
    with np.errstate(over="ignore", divide="ignore"):
        return k2 / np.log1p(k1 / np.where(radiance > 0, radiance, np.nan))


def kelvin_to_celsius(kelvin: Array) -> Array:
    """Degrees Celsius."""
    return as_float(kelvin) - ZERO_CELSIUS


def temperature_to_radiance(kelvin: Array, k1: float, k2: float) -> Array:
    """The inverse of `radiance_to_temperature`."""
    kelvin = as_float(kelvin)
    with np.errstate(over="ignore"):
        return k1 / np.expm1(k2 / np.where(kelvin > 0, kelvin, np.nan))


def black_body_radiance(
    radiance: Array, emissivity: Array, transmittance: Array, upwelling: Array, downwelling: Array
) -> Array:
    """B = ((L − L↑) / τ − (1 − ε) L↓) / ε, that of a black body as warm as the ground.

    This is the transfer equation as Barsi et al. 2003 write it.
    """
    from_ground = (as_float(radiance) - upwelling) / transmittance
    return (from_ground - (1 - emissivity) * downwelling) / emissivity


def emissivity_from_ndvi(ndvi: Array) -> Array:
    """At 10 to 12 µm, by the simplified NDVI thresholds of Sobrino et al. 2008.

    That method leaves out water and snow. Their NDVI is negative, and they emit as leaves do.
    """
    ndvi = as_float(ndvi)
    cover = np.clip((ndvi - _BARE_NDVI) / (_LEAFY_NDVI - _BARE_NDVI), 0, 1) ** 2
    return _OF_SOIL + (_OF_LEAVES - _OF_SOIL) * np.where(ndvi < 0, 1, cover)


def thermal_atmosphere(water_vapour: float, coefficients: Array) -> tuple[float, float, float]:
    """τ, L↑ and L↓ from water vapour in g/cm²: Jiménez-Muñoz et al. 2009.

    The rows of `coefficients` are the polynomials of ψ₁ = 1 / τ, ψ₂ = −L↓ − L↑ / τ and ψ₃ = L↓.
    """
    first, second, third = (float(np.polyval(row, water_vapour)) for row in coefficients)
    return 1 / first, max(-(second + third) / first, 0.0), max(third, 0.0)
