"""Weighted non-linear least squares, and the uncertainty of its result."""

from __future__ import annotations

from typing import Callable

import numpy as np

from .arrays import Array

_ITERATIONS = 12
_CONVERGED = 1e-12
_IMAGINARY_STEP = 1e-30

Model = Callable[[Array], Array]


def jacobian(model: Model, parameters: Array) -> Array:
    """The derivatives of `model`, by complex steps, which lose no digits to cancellation."""
    steps = np.eye(len(parameters)) * _IMAGINARY_STEP * 1j
    return np.column_stack([model(parameters + step).imag for step in steps]) / _IMAGINARY_STEP


def solve(model: Model, start: Array, observed: Array, weights: Array) -> tuple[Array, Array]:
    """The best parameters by Gauss–Newton, and how much each observation moves each of them."""
    parameters, root = np.asarray(start, float), np.sqrt(weights)
    for _ in range(_ITERATIONS):
        design = jacobian(model, parameters) * root[:, np.newaxis]
        size = np.linalg.norm(design, axis=0)  # the parameters differ by many powers of ten
        influence = np.linalg.pinv(design / size) / size[:, np.newaxis] * root
        step = influence @ (observed - model(parameters))
        parameters = parameters + step
        if np.linalg.norm(step * size) <= _CONVERGED * np.linalg.norm(parameters * size):
            break
    return parameters, influence


def uncertainty(
    influence: Array, leverage: Array, variances: Array, freedom: Array
) -> tuple[Array, Array]:
    """Standard deviations of the parameters, and their degrees of freedom.

    Weights that were estimated with few degrees of `freedom` make a fit look better than it is.
    Meier's (1953) factor allows for that, and Satterthwaite's (1946) rule gives the freedom left.
    """
    parts = influence**2 * variances
    inflated = parts * (1 + 4 * (1 - leverage) / freedom)
    with np.errstate(divide="ignore"):
        left = parts.sum(axis=1) ** 2 / (parts**2 / freedom).sum(axis=1)
    return np.sqrt(inflated.sum(axis=1)), left


def student_95(freedom: float) -> float:
    """The half-width of a 95% interval, in standard deviations, from Student's t distribution."""
    freedom = min(max(freedom, 1.0), 10_000.0)
    # With t = √ν tan θ, the density of θ is in proportion to cos θ to the power ν − 1.
    edges = np.linspace(0, np.pi / 2, 4001)
    mass = np.cumsum(np.cos((edges[1:] + edges[:-1]) / 2) ** (freedom - 1))
    return float(np.sqrt(freedom) * np.tan(np.interp(0.95 * mass[-1], mass, edges[1:])))
