"""Dark object subtraction: DOS1 of Chavez (1988) and COST of Chavez (1996)."""

from __future__ import annotations

from .arrays import Array, as_float
from .reflectance import illumination

_DARK_OBJECT_REFLECTANCE = 0.01
_COST_BELOW = 1.0  # µm


def cost_transmittance(sun_elevation: float, wavelength: float) -> float:
    """The transmittance from the sun to the ground that COST assumes.

    Args:
        sun_elevation: The sun's angle above the horizon, in degrees.
        wavelength: The band's centre, in µm.

    Returns:
        sin e below 1 µm, and 1 beyond it.

    Source:
        Chavez (1996).
    """
    return float(illumination(sun_elevation)) if wavelength < _COST_BELOW else 1.0


def haze_of(dark_reflectance: float, transmittance: float = 1.0) -> float:
    """The path reflectance, if the darkest object truly reflects 1%.

    Args:
        dark_reflectance: The TOA reflectance of that object.
        transmittance: The share of sunlight that reaches the ground, from 0 to 1.

    Returns:
        The reflectance of the haze, which is never negative.

    Source:
        Chavez (1988, 1996).
    """
    return max(0.0, dark_reflectance - _DARK_OBJECT_REFLECTANCE * transmittance)


def remove_haze(reflectance: Array, haze: float, transmittance: float = 1.0) -> Array:
    """(ρ − haze) / transmittance.

    Args:
        reflectance: TOA reflectance, which has no unit.
        haze: The path reflectance, from `haze_of`.
        transmittance: The share of sunlight that reaches the ground, from 0 to 1.

    Returns:
        An approximate surface reflectance.

    Source:
        DOS1 of Chavez (1988), and with a transmittance, COST of Chavez (1996).
    """
    return (as_float(reflectance) - haze) / transmittance
