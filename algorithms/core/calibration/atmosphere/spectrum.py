"""The wavelengths of the model, and how a few solutions stand for all of them."""

from __future__ import annotations

import numpy as np

from ..arrays import Array

STEP = 0.0025
WAVELENGTHS = 0.35 + STEP * np.arange(881)  # to 2.55 µm


def chebyshev_nodes(low: float, high: float, count: int) -> Array:
    """Ascending points between which one polynomial follows a smooth function best."""
    return (high + low) / 2 - (high - low) / 2 * np.cos(np.pi * (np.arange(count) + 0.5) / count)


def polynomial_through(nodes: Array, values: Array, at: Array) -> Array:
    """The polynomial through `values` at `nodes`, evaluated `at` other points."""
    middle, span = np.mean(nodes), np.ptp(nodes)
    powers = np.linalg.solve(np.vander((np.asarray(nodes) - middle) / span), values)
    return np.polyval(powers, (at - middle) / span)


SOLVED = np.round(np.exp(chebyshev_nodes(np.log(WAVELENGTHS[0]), np.log(WAVELENGTHS[-1]), 10)), 4)


def spread(solved: Array) -> Array:
    """A positive quantity at all `WAVELENGTHS`, from its values at the `SOLVED` ones.

    Scattering follows nearly a power of wavelength, so this works on the logarithms.
    """
    return np.exp(polynomial_through(np.log(SOLVED), np.log(solved), np.log(WAVELENGTHS)))


def resampled(wavelength: Array, response: Array) -> Array:
    """The mean of a curve over the step around each of `WAVELENGTHS`. Outside it, it is 0."""
    edges = np.append(WAVELENGTHS - STEP / 2, WAVELENGTHS[-1] + STEP / 2)
    points = np.union1d(wavelength, np.clip(edges, wavelength[0], wavelength[-1]))
    values = np.interp(points, wavelength, np.maximum(response, 0))
    area = np.append(0, np.cumsum(np.diff(points) * (values[1:] + values[:-1]) / 2))
    return np.diff(np.interp(edges, points, area)) / STEP
