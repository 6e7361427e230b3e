"""Solves the atmosphere over one scene, with the tables of aerosols and gases."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from ...calibration import Array
from ...calibration.atmosphere.aerosol import Optics, particles
from ...calibration.atmosphere.air import molecules, rayleigh_depth, relative_pressure
from ...calibration.atmosphere.gases import VAPOUR_HEIGHT, Absorption, LineModel, gas_transmittance
from ...calibration.atmosphere.scattering import Geometry, Scattering, scattering
from ...calibration.atmosphere.spectrum import SOLVED, chebyshev_nodes, polynomial_through
from ...calibration.atmosphere.surface import Terms, band_terms, spectral_terms
from ...products.published import table
from ..dem import HEIGHTS
from ..scene_options import Aerosol

DEPTHS = np.arange(1001) / 1000  # those that an estimate can take
ELEVATIONS = np.arange(HEIGHTS[0], HEIGHTS[1] + 1)
_SOLVED_DEPTHS = (0.0, 0.25, 0.75, 1.0)
_SOLVED_ELEVATIONS = tuple(chebyshev_nodes(*HEIGHTS, 5))
_VAPOUR_AT_SEA_LEVEL = 2.0


@dataclass(frozen=True)
class Atmosphere:
    """All of an atmosphere but the aerosol's depth and the ground's elevation.

    A band is given by its response at each of the model's wavelengths.
    """

    geometry: Geometry
    aerosol: Aerosol
    water_vapour: float | None  # None is the usual amount for the ground's elevation
    ozone: float

    def terms(self, response: Array, depth: float, elevation: float) -> Terms:
        pressure = float(relative_pressure(elevation))
        water = usual_vapour(elevation) if self.water_vapour is None else self.water_vapour
        gases = gas_transmittance(_absorption(), water, self.ozone, pressure, self.geometry)
        hazy, clear = (_solved(self.geometry, self.aerosol, one, pressure) for one in (depth, 0.0))
        return band_terms(spectral_terms(hazy, clear.path, gases), response * _column("sun"))

    def by_depth(self, response: Array, elevation: float) -> Terms:
        """The terms at each of `DEPTHS`."""
        solved = [self.terms(response, depth, elevation) for depth in _SOLVED_DEPTHS]
        return _between(_SOLVED_DEPTHS, solved, DEPTHS)

    def by_elevation(self, response: Array, depth: float) -> Terms:
        """The terms at each of `ELEVATIONS`."""
        solved = [self.terms(response, depth, elevation) for elevation in _SOLVED_ELEVATIONS]
        return _between(_SOLVED_ELEVATIONS, solved, ELEVATIONS)


def usual_vapour(elevation: float) -> float:
    """The water vapour above the ground, in g/cm², that is usual over land."""
    return float(np.round(_VAPOUR_AT_SEA_LEVEL * np.exp(-elevation / VAPOUR_HEIGHT), 4))


def gas_alone(response: Array, water_vapour: float) -> float:
    """A band's transmittance of gases, from a sun at 45° to sea level and straight up."""
    gases = gas_transmittance(_absorption(), water_vapour, 0.0, 1.0, Geometry(45.0))
    return float(np.average(gases.of_ground, weights=response * _column("sun")))


def indices_in_elevations(heights: Array) -> Array:
    return np.rint(heights - np.float32(ELEVATIONS[0])).astype(np.intp)


def _between(nodes: Sequence[float], solved: Sequence[Terms], at: Array) -> Terms:
    return Terms(*(polynomial_through(nodes, term, at) for term in zip(*solved)))


@lru_cache(maxsize=64)
def _solved(geometry: Geometry, aerosol: Aerosol, depth: float, pressure: float) -> Scattering:
    angle = geometry.scattering_angle
    air = molecules(pressure * rayleigh_depth(SOLVED), angle)
    return scattering(air, particles(_optics(aerosol), depth, angle), geometry)


@cache
def _optics(aerosol: Aerosol) -> Optics:
    rows = [row for row in table("aerosols") if row["aerosol"] == aerosol.name.lower()]

    def column(name: str) -> Array:
        return np.array([row[name].split() for row in rows], float)

    expansion = np.stack([column(name) for name in ("alpha1", "alpha2", "alpha3", "beta1")], axis=1)
    return Optics(column("extinction")[:, 0], column("albedo")[:, 0], expansion, column("phase"))


def _absorption() -> Absorption:
    water, mixed = (
        LineModel(*(_column(f"{gas}_{name}") for name in LineModel._fields))
        for gas in ("water", "mixed")
    )
    return Absorption(water, mixed, _column("ozone"))


@cache
def _column(name: str) -> Array:
    return np.array([row[name] for row in table("gases")], float)
