"""Between radiance and top-of-atmosphere (TOA) reflectance.

Radiance is in W/(m² sr µm), ESUN in W/(m² µm), sun elevation in degrees and distance in AU.
"""

from __future__ import annotations

import numpy as np

from .arrays import Array, as_float


def illumination(sun_elevation: Array) -> Array:
    """sin e, the share of sunlight that falls on level ground.

    Args:
        sun_elevation: The sun's angle above the horizon, in degrees.

    Returns:
        That share, or NaN where the sun is down.

    Source:
        The term cos θ in equation 2 of Chander, Markham and Helder (2009).
    """
    elevation = as_float(sun_elevation)
    return np.where(elevation > 0, np.sin(np.radians(elevation)), np.nan)


def _white_radiance(esun: float, sun_elevation: Array, distance: float) -> Array:
    """The radiance of a perfect diffuse reflector."""
    return esun * illumination(sun_elevation) / (np.pi * distance**2)


def radiance_to_reflectance(
    radiance: Array, esun: float, sun_elevation: Array, distance: float
) -> Array:
    """ρ = π L d² / (ESUN sin e).

    Args:
        radiance: Spectral radiance, in W/(m² sr µm).
        esun: The band's solar irradiance at 1 AU, in W/(m² µm).
        sun_elevation: The sun's angle above the horizon, in degrees.
        distance: From the Earth to the sun, in AU.

    Returns:
        TOA reflectance, which has no unit.

    Source:
        Equation 2 of Chander, Markham and Helder (2009).
    """
    return as_float(radiance) / _white_radiance(esun, sun_elevation, distance)


def reflectance_to_radiance(
    reflectance: Array, esun: float, sun_elevation: Array, distance: float
) -> Array:
    """L = ρ ESUN sin e / (π d²).

    Args:
        reflectance: TOA reflectance, which has no unit.
        esun: The band's solar irradiance at 1 AU, in W/(m² µm).
        sun_elevation: The sun's angle above the horizon, in degrees.
        distance: From the Earth to the sun, in AU.

    Returns:
        Spectral radiance, in W/(m² sr µm).

    Source:
        The inverse of equation 2 of Chander, Markham and Helder (2009).
    """
    return as_float(reflectance) * _white_radiance(esun, sun_elevation, distance)


def implied_esun(
    gain: float, reflectance_gain: float, distance: float, sun_elevation: float = 90.0
) -> float:
    """The ESUN at which a vendor's gains for radiance and for reflectance agree.

    Args:
        gain: In W/(m² sr µm) per DN.
        reflectance_gain: In reflectance per DN.
        distance: From the Earth to the sun, in AU.
        sun_elevation: In degrees. Give it only if `reflectance_gain` includes the sun term.

    Returns:
        ESUN, in W/(m² µm).

    Source:
        Equation 2 of Chander, Markham and Helder (2009), solved for ESUN.
    """
    return float(radiance_to_reflectance(gain, 1.0, sun_elevation, distance)) / reflectance_gain


def clamp_negatives(values: Array) -> Array:
    """max(value, 0).

    Args:
        values: In any unit.

    Returns:
        The values in the same unit, with 0 for each negative one. NaN stays NaN.

    Source:
        The definition above.
    """
    return np.maximum(as_float(values), 0)
