"""From digital numbers (DN) to spectral radiance, in W/(m² sr µm)."""

from __future__ import annotations

import numpy as np

from .arrays import Array, as_float


def zeros_to_nan(dn: Array) -> Array:
    """Mark the fill of a product, whose DN is 0.

    Args:
        dn: Digital numbers (DN).

    Returns:
        The DN as floats, with NaN for 0.

    Source:
        The convention of Landsat and Sentinel-2 products. See help/calibration.md.
    """
    dn = as_float(dn)
    return np.where(dn == 0, np.nan, dn)


def fill_to_nan(dn: Array) -> Array:
    """Mark the fill, and any negative DN, which is a NoData value that has lost its tag.

    Args:
        dn: Digital numbers (DN).

    Returns:
        The DN as floats, with NaN for 0 and below.

    Source:
        As `zeros_to_nan`.
    """
    return zeros_to_nan(np.maximum(as_float(dn), 0))


def rescale(stored: Array, scale: float, offset: float) -> Array:
    """scale × stored + offset.

    Args:
        stored: The numbers in a file, with no unit.
        scale: In the result's unit per stored number.
        offset: In the result's unit.

    Returns:
        The values as floats.

    Source:
        Each vendor's own factors. See help/applyscalefactors.md.
    """
    return as_float(stored) * scale + offset


def dn_to_radiance(
    dn: Array, gain: float, bias: float, dark_dn: float = 0.0, quadratic: float = 0.0
) -> Array:
    """L = gain × x + quadratic × x² + bias, with x = DN − dark_dn.

    Args:
        dn: Digital numbers (DN).
        gain: In W/(m² sr µm) per DN.
        bias: In W/(m² sr µm).
        dark_dn: The DN of darkness.
        quadratic: In W/(m² sr µm) per DN².

    Returns:
        Spectral radiance, in W/(m² sr µm).

    Source:
        With the defaults, equation 1 of Chander, Markham and Helder (2009).
    """
    signal = as_float(dn) - dark_dn if dark_dn else as_float(dn)
    radiance = rescale(signal, gain, bias)
    return radiance + quadratic * signal**2 if quadratic else radiance


def gain_and_bias(
    radiance_min: float, radiance_max: float, dn_min: float, dn_max: float
) -> tuple[float, float]:
    """The line through two points of DN and radiance, such as the ends of a quantize range.

    Args:
        radiance_min: The radiance at `dn_min`, in W/(m² sr µm).
        radiance_max: The radiance at `dn_max`, in W/(m² sr µm).
        dn_min: The lower DN.
        dn_max: The higher DN.

    Returns:
        The gain in W/(m² sr µm) per DN, and the bias in W/(m² sr µm).

    Source:
        Equation 1 of Chander, Markham and Helder (2009).
    """
    gain = (radiance_max - radiance_min) / (dn_max - dn_min)
    return gain, radiance_min - gain * dn_min
