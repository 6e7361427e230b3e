"""Multiple scattering by adding and doubling: Hansen and Travis 1974, section 3.3.

Each matrix is one Fourier term in azimuth. Its rows are I, Q and U of the outgoing directions,
and its columns those of the incoming ones. Any axes before those are worked on side by side.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from .phase import STOKES, STREAMS

_LEGENDRE: Any = np.polynomial.legendre  # which has no annotations
_THIN = 2e-3  # an optical depth in which light is scattered no more than twice


class Directions(NamedTuple):
    """Gauss's directions, and after them those of the sun and the sensor, which weigh nothing."""

    cosines: Array
    weights: Array  # 2 μ dμ for each row of a matrix, with which a sum is a flux

    @classmethod
    def including(cls, *cosines: float) -> Directions:
        nodes, weights = _LEGENDRE.leggauss(STREAMS)
        gauss = (nodes + 1) / 2
        of_flux = np.append(gauss * weights, np.zeros(len(cosines)))
        return cls(np.append(gauss, cosines), np.repeat(of_flux, STOKES))


class Slab(NamedTuple):
    """What a slab does to light from above."""

    reflection: Array
    transmission: Array  # the diffuse part
    direct: Array  # exp(−τ / μ), as one row


def uniform_slab(depth: Array, backward: Array, forward: Array, directions: Directions) -> Slab:
    """A uniform slab, given its albedo times its phase matrix for reflection and transmission."""
    doublings = int(np.ceil(np.log2(max(depth.max() / _THIN, 1))))
    thin = depth[..., np.newaxis, np.newaxis] / 2**doublings
    whole = _scattering_once(thin, backward, forward, directions)
    half = _scattering_once(thin / 2, backward, forward, directions)
    halves = on_top(half, half, directions)
    # Richardson's extrapolation: both lack some double scattering, the halves half as much.
    slab = Slab(*(2 * better - worse for better, worse in zip(halves, whole)))
    for _ in range(doublings):
        slab = on_top(slab, slab, directions)
    return slab


def on_top(uniform: Slab, below: Slab, directions: Directions) -> Slab:
    """A `uniform` slab laid on any other."""
    weights = directions.weights
    down, up = between(uniform, turned_over(uniform.reflection), below, directions)
    reflection = uniform.reflection + _as_column(uniform.direct) * up
    reflection += (turned_over(uniform.transmission) * weights) @ up
    transmission = _as_column(below.direct) * down + below.transmission * uniform.direct
    transmission += (below.transmission * weights) @ down
    return Slab(reflection, transmission, uniform.direct * below.direct)


def between(
    above: Slab, underside: Array, below: Slab, directions: Directions
) -> tuple[Array, Array]:
    """The diffuse light that goes down and up where two slabs meet.

    `underside` is the reflection of `above` for light from below.
    """
    weights = directions.weights
    bounced = (underside * weights) @ below.reflection
    endless = np.eye(len(weights)) - bounced * weights
    down = np.linalg.solve(endless, above.transmission + bounced * above.direct)
    return down, below.reflection * above.direct + (below.reflection * weights) @ down


def turned_over(matrix: Array) -> Array:
    """The same matrix with up and down exchanged, which changes the sign of U."""
    signs = np.resize([1, 1, -1], matrix.shape[-1])
    return matrix * np.outer(signs, signs)


def _scattering_once(depth: Array, backward: Array, forward: Array, directions: Directions) -> Slab:
    cosines = np.repeat(directions.cosines, STOKES)
    share = depth / (4 * np.outer(cosines, cosines))
    return Slab(share * backward, share * forward, 1 - depth / cosines)


def _as_column(row: Array) -> Array:
    return np.swapaxes(row, -2, -1)
