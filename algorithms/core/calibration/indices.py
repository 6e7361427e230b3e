"""Spectral indices."""

from __future__ import annotations

import numpy as np

from .arrays import Array, as_float


def ndvi(red: Array, nir: Array) -> Array:
    """(NIR − red) / (NIR + red).

    Args:
        red: The reflectance in red.
        nir: The reflectance in the near infrared.

    Returns:
        NDVI from −1 to 1, or NaN where either reflectance is 0 or less.

    Source:
        Rouse et al. (1974).
    """
    red, nir = as_float(red), as_float(nir)
    return (nir - red) / np.where((red > 0) & (nir > 0), nir + red, np.nan)
