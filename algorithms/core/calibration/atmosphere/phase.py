"""The phase matrix for the Stokes parameters I, Q and U, and its Fourier terms in azimuth.

After de Haan, Bosma and Hovenier 1987, Astronomy and Astrophysics 183, 371, with Wigner's real
functions d in place of their complex P, as in Mishchenko, Travis and Lacis 2002, section 4.11.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array

STREAMS = 8  # directions in each hemisphere
TERMS = 2 * STREAMS  # of an expansion that they can resolve
STOKES = 3


class Scatterer(NamedTuple):
    """One constituent of the atmosphere. The first axis of each field is wavelength."""

    depth: Array  # of extinction, for the whole column
    albedo: Array  # of single scattering
    expansion: Array  # α₁, α₂, α₃ and β₁, each for l from 0 to TERMS
    phase: Array  # the exact phase function at the scattering angle; its mean over a sphere is 1


def wigner_d(m: int, n: int, cosine: Array, count: int) -> Array:
    """dˡₘₙ for l from 0 to `count` − 1: Mishchenko et al. 2002, equations B.22 to B.24."""
    first, apart, together = max(abs(m), abs(n)), abs(m - n), abs(m + n)
    sign = 1 if n >= m else (-1) ** apart
    binomial = np.prod(np.arange(together + 1, 2 * first + 1) / np.arange(1, apart + 1))
    d = np.zeros((count, len(cosine)))
    d[first] = (1 - cosine) ** (apart / 2) * (1 + cosine) ** (together / 2)
    d[first] *= sign * np.sqrt(binomial) / 2**first
    if first == 0:
        d[1] = cosine
    for degree in range(max(first, 1), count - 1):
        following = degree + 1
        own = (2 * degree + 1) * (degree * following * cosine - m * n)
        earlier = following * np.sqrt((degree**2 - m**2) * (degree**2 - n**2))
        divisor = degree * np.sqrt((following**2 - m**2) * (following**2 - n**2))
        d[following] = (own * d[degree] - earlier * d[degree - 1]) / divisor
    return d


def truncated(scatterer: Scatterer) -> Scatterer:
    """The forward peak counted as unscattered light: delta-M, of Wiscombe 1977.

    `phase` stays exact, in that the same light is scattered once at its angle as before.
    """
    peak = scatterer.expansion[:, 0, TERMS] / (2 * TERMS + 1)
    of_peak = np.zeros((4, TERMS))
    of_peak[:3] = 2 * np.arange(TERMS) + 1
    of_peak[1:, :2] = 0
    share = peak[:, np.newaxis, np.newaxis]
    kept = 1 - scatterer.albedo * peak
    return Scatterer(
        scatterer.depth * kept,
        scatterer.albedo * (1 - peak) / kept,
        (scatterer.expansion[:, :, :TERMS] - share * of_peak) / (1 - share),
        scatterer.phase / (1 - peak),
    )


def fourier_term(m: int, expansion: Array, outgoing: Array, incoming: Array) -> Array:
    """Zᵐ between directions with these cosines: de Haan et al. 1987, equation 66.

    For each wavelength it is one matrix, with a row for I, Q and U of each outgoing direction.
    """
    alpha1, alpha2, alpha3, beta1 = np.moveaxis(expansion, 1, 0)
    zero = np.zeros_like(alpha1)
    scattering = np.array([[alpha1, beta1, zero], [beta1, alpha2, zero], [zero, zero, alpha3]])
    scattering = np.moveaxis(scattering, (0, 1), (-2, -1))
    into = np.swapaxes(_basis(m, incoming), -2, -1)
    return (_basis(m, outgoing) @ scattering @ into).sum(axis=1)


def _basis(m: int, cosine: Array) -> Array:
    """For each l, the matrices Pˡₘ of all directions, one below the other."""
    plain, plus, minus = (wigner_d(m, n, cosine, TERMS) for n in (0, 2, -2))
    even, odd, zero = (plus + minus) / 2, (plus - minus) / 2, np.zeros_like(plain)
    matrices = np.array([[plain, zero, zero], [zero, even, odd], [zero, odd, even]])
    return np.moveaxis(matrices, (0, 1), (-2, -1)).reshape(TERMS, -1, STOKES)
