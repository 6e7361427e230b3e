"""Spectral indices."""

from __future__ import annotations

import numpy as np

from .arrays import Array, as_float


def ndvi(red: Array, nir: Array) -> Array:
    """(NIR − red) / (NIR + red), of reflectance. A band of 0 or less gives NaN."""
    red, nir = as_float(red), as_float(nir)
    return (nir - red) / np.where((red > 0) & (nir > 0), nir + red, np.nan)
