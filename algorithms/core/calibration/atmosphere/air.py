"""Scattering by the molecules of the air."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, as_float
from .phase import TERMS, Scatterer

DEPOLARISATION = 0.0279  # Young 1980, Applied Optics 19, 3427


def relative_pressure(elevation: Array) -> Array:
    """Pressure as a share of 1013.25 hPa, in the US Standard Atmosphere of 1976, up to 11 km."""
    return (1 - 2.25577e-5 * as_float(elevation)) ** 5.25588


def rayleigh_depth(wavelength: Array) -> Array:
    """The air's optical depth at 1013.25 hPa: Bodhaine et al. 1999, equation 30."""
    square = as_float(wavelength) ** 2
    above = 1.0455996 - 341.29061 / square - 0.90230850 * square
    below = 1 + 0.0027059889 / square - 85.968563 * square
    return 0.0021520 * above / below


def molecules(depth: Array, angle: float, depolarisation: float = DEPOLARISATION) -> Scatterer:
    """Air of these optical depths, seen at a scattering `angle`.

    Hansen and Travis 1974, equations 2.15 and 2.16, and the expansion of that matrix.
    """
    anisotropy = (1 - depolarisation) / (1 + depolarisation / 2)
    expansion = np.zeros((len(depth), 4, TERMS + 1))
    expansion[:, 0, 0] = 1
    expansion[:, :, 2] = anisotropy * np.array([1 / 2, 3, 0, -np.sqrt(6) / 2])
    phase = anisotropy * 3 / 4 * (1 + np.cos(np.radians(angle)) ** 2) + 1 - anisotropy
    return Scatterer(depth, np.ones(len(depth)), expansion, np.full(len(depth), phase))
