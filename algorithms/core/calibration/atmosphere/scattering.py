"""What air and aerosol together do to sunlight, on its way to the ground and to the sensor."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .adding import Directions, Slab, between, on_top, turned_over, uniform_slab
from .phase import STOKES, STREAMS, Scatterer, fourier_term, truncated

AIR_HEIGHT, AEROSOL_HEIGHT = 8000.0, 2000.0  # over which each thins by a factor of e
_BOUNDARIES = (np.inf, 12000.0, 6500.0, 3600.0, 1600.0, 0.0)  # of the layers, above the ground
_FOURIER_TERMS = 4  # enough for light that is scattered more than once
_SUN, _VIEW = STOKES * STREAMS, STOKES * (STREAMS + 1)  # the places of their I in a matrix
_INTENSITIES = slice(None, None, STOKES)


class Geometry(NamedTuple):
    sun_zenith: float
    view_zenith: float = 0.0
    relative_azimuth: float = 0.0  # 0 with the sun behind the sensor
    sensor_height: float = np.inf  # above the ground

    @property
    def cosines(self) -> Array:
        """Those of the sun's and the sensor's zenith angles."""
        return np.cos(np.radians([self.sun_zenith, self.view_zenith]))

    @property
    def scattering_angle(self) -> float:
        sines = np.sin(np.radians([self.sun_zenith, self.view_zenith]))
        cosine = -self.cosines.prod() - sines.prod() * np.cos(np.radians(self.relative_azimuth))
        return float(np.degrees(np.arccos(np.clip(cosine, -1, 1))))


class Scattering(NamedTuple):
    """Each is an array over wavelength."""

    path: Array  # the reflectance of the atmosphere over black ground
    transmittance: Array  # direct and diffuse: from the sun to the ground, times that to the sensor
    spherical_albedo: Array  # the share of the ground's light that the atmosphere sends back


def scattering(air: Scatterer, aerosol: Scatterer, geometry: Geometry) -> Scattering:
    """Light scattered once is exact, and the rest is added to it: Nakajima and Tanaka 1988."""
    column = _Column(truncated(air), truncated(aerosol), geometry)
    path = column.scattered_once(column.mixed(*(one.phase for one in column.constituents)))
    is_symmetric = geometry.sun_zenith == 0 or geometry.view_zenith == 0
    terms = [column.fourier_term(m) for m in range(1 if is_symmetric else _FOURIER_TERMS)]
    from_forward = np.radians(180 - geometry.relative_azimuth)
    for m, (slabs, scattered_once) in enumerate(terms):
        scattered_more = column.upwelling(slabs) - scattered_once
        path += (2 if m else 1) * np.cos(m * from_forward) * scattered_more
    return Scattering(path, *column.fluxes(terms[0][0]))


class _Column:
    """The atmosphere as uniform layers. In its arrays, layers from the top precede wavelengths."""

    def __init__(self, air: Scatterer, aerosol: Scatterer, geometry: Geometry) -> None:
        self.constituents = air, aerosol
        self._cosines = geometry.cosines
        self._directions = Directions.including(*geometry.cosines)
        heights = np.array(sorted({*_BOUNDARIES, geometry.sensor_height}, reverse=True))
        self._above_sensor = int(np.count_nonzero(heights > geometry.sensor_height))
        depths = [
            np.outer(np.diff(np.exp(-heights / scale)), one.depth)
            for one, scale in ((air, AIR_HEIGHT), (aerosol, AEROSOL_HEIGHT))
        ]
        self._depth = depths[0] + depths[1]
        self._shares = [
            depth * one.albedo / self._depth for one, depth in zip(self.constituents, depths)
        ]

    def mixed(self, of_air: Array, of_aerosol: Array) -> Array:
        """Each layer's albedo times its phase function or matrix."""
        shape = self._depth.shape + (1,) * (of_air.ndim - 1)
        return self._shares[0].reshape(shape) * of_air + self._shares[1].reshape(shape) * of_aerosol

    def scattered_once(self, phase: Array) -> Array:
        """The reflectance at the sensor: each layer's, dimmed by the layers above it."""
        sun, view = self._cosines
        slant = self._depth * (1 / sun + 1 / view)
        overhead = np.cumsum(slant, axis=0) - slant
        overhead -= self._depth[: self._above_sensor].sum(axis=0) / view
        of_layers = phase * np.exp(-overhead) * -np.expm1(-slant) / (4 * (sun + view))
        return of_layers[self._above_sensor :].sum(axis=0)

    def fourier_term(self, m: int) -> tuple[list[Slab], Array]:
        """The layers as slabs, and the part of their reflectance that is scattered once."""
        cosines = self._directions.cosines
        backward, forward = (
            self.mixed(*(fourier_term(m, one.expansion, out, cosines) for one in self.constituents))
            for out in (-cosines, cosines)
        )
        slabs = uniform_slab(self._depth, backward, forward, self._directions)
        once = self.scattered_once(backward[..., _VIEW, _SUN])
        return [Slab(*layer) for layer in zip(*slabs)], once

    def upwelling(self, slabs: list[Slab]) -> Array:
        """The reflectance at the sensor."""
        above, below = slabs[: self._above_sensor], self._stacked(slabs[self._above_sensor :])
        if not above:
            return below.reflection[:, _VIEW, _SUN]
        underside = turned_over(self._stacked(above[::-1]).reflection)
        _, up = between(self._stacked(above), underside, below, self._directions)
        return up[:, _VIEW, _SUN]

    def fluxes(self, slabs: list[Slab]) -> tuple[Array, Array]:
        """The transmittance and the spherical albedo, from the Fourier term 0.

        By reciprocity, the ground's light reaches the sensor as the sensor's would the ground.
        """
        weights = self._directions.weights[_INTENSITIES]

        def transmitted(slab: Slab, source: int) -> Array:
            return slab.direct[:, 0, source] + slab.transmission[:, _INTENSITIES, source] @ weights

        whole = self._stacked(slabs)
        below_sensor = self._stacked(slabs[self._above_sensor :]) if self._above_sensor else whole
        from_below = self._stacked(slabs[::-1]).reflection[:, _INTENSITIES, _INTENSITIES]
        return (
            transmitted(whole, _SUN) * transmitted(below_sensor, _VIEW),
            from_below @ weights @ weights,
        )

    def _stacked(self, slabs: list[Slab]) -> Slab:
        stack = slabs[-1]
        for slab in slabs[-2::-1]:
            stack = on_top(slab, stack, self._directions)
        return stack
