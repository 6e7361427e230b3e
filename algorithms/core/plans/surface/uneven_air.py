"""The terms of an atmosphere whose haze, ground or view varies over the image."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from ...calibration import Array
from ...calibration.atmosphere.spectrum import polynomial_through
from ...calibration.atmosphere.surface import Terms
from ...raster.crs import reproject, same_crs
from ...raster.grid import Grid
from ...raster.lattice import Lattice
from ..kernels.pixel_sampling import sample_grid
from .atmosphere_model import DEPTHS, Atmosphere, indices_in_elevations
from .band_response import BandResponse
from .swath import Swath

_NODES = 128  # a side; between them the terms are interpolated
_ALL = np.s_[:, :]


@dataclass(frozen=True)
class UnevenAir:
    """Each array holds values at the samples of `grid`, and is None where those are all alike.

    Its methods give the path reflectance, the transmittance and the spherical albedo, along the
    first axis of one array.
    """

    atmosphere: Atmosphere
    grid: Grid
    elevation: float  # a typical one
    heights: Array | None = None
    swath: Swath | None = None
    depth: float = 0.0  # a typical one
    depths: Array | None = None
    _by_depth: dict[tuple[Atmosphere, BandResponse], Array] = field(
        default_factory=dict, init=False
    )

    @property
    def varies(self) -> bool:
        return any(one is not None for one in (self.heights, self.swath, self.depths))

    def typical(self, band: BandResponse) -> Terms:
        return self.atmosphere.terms(band.response, self.depth, self.elevation)

    def at_samples(self, band: BandResponse, where: tuple[Array, Array] = _ALL) -> Array:
        """What the height changes is added to the rest, on which it hardly depends."""

        def seen_through(atmosphere: Atmosphere) -> Array:
            if self.depths is None:
                return _as_column(atmosphere.terms(band.response, self.depth, self.elevation))
            indices = np.rint(self.depths[where] * (len(DEPTHS) - 1)).astype(np.intp)
            return self._solved_by_depth(atmosphere, band)[:, indices]

        terms = self._across_swath(seen_through, self.swath.angles[where] if self.swath else 0.0)
        if self.heights is None:
            return terms
        by_elevation = np.array(self.atmosphere.by_elevation(band.response, self.depth)[:3])
        at_heights = by_elevation[:, indices_in_elevations(self.heights[where])]
        return at_heights + (terms - _as_column(self.typical(band)))

    def by_depth(self, band: BandResponse, where: tuple[Array, Array]) -> Array:
        """At each of `DEPTHS`, in the mean view of some samples."""
        angle = float(self.swath.angles[where].mean()) if self.swath else 0.0
        return self._across_swath(lambda one: self._solved_by_depth(one, band), angle)

    def lattices(self, band: BandResponse) -> list[Lattice]:
        """The three terms over the band's own grid."""
        columns, rows, where = self._nodes_of(band.plan.grid)
        terms = np.broadcast_to(self.at_samples(band, where), (3, len(rows), len(columns)))
        return [Lattice(columns, rows, np.float32(term)) for term in terms]

    def depth_lattice(self, grid: Grid) -> Lattice:
        columns, rows, where = self._nodes_of(grid)
        even = np.full((len(rows), len(columns)), self.depth)
        return Lattice(columns, rows, even if self.depths is None else self.depths[where])

    def _across_swath(self, seen_through: Callable[[Atmosphere], Array], angles: Array) -> Array:
        if not self.swath:
            return seen_through(self.atmosphere)
        nodes, centre = self.swath.nodes, self.atmosphere.geometry
        return sum(
            polynomial_through(nodes, only_this, angles)
            * seen_through(replace(self.atmosphere, geometry=self.swath.geometry(centre, node)))
            for node, only_this in zip(nodes, np.eye(len(nodes)))
        )

    def _solved_by_depth(self, atmosphere: Atmosphere, band: BandResponse) -> Array:
        if (atmosphere, band) not in self._by_depth:
            terms = atmosphere.by_depth(band.response, self.elevation)
            self._by_depth[atmosphere, band] = np.array(terms[:3])
        return self._by_depth[atmosphere, band]

    def _nodes_of(self, grid: Grid) -> tuple[Array, Array, tuple[Array, Array]]:
        """Pixel positions from edge to edge of `grid`, and the sample that is nearest to each."""
        columns, rows = (
            np.unique(np.linspace(0, size - 1, _NODES).round()) + 0.5
            for size in (grid.width, grid.height)
        )
        across, down = np.meshgrid(columns, rows)
        samples = sample_grid(self.grid)
        if grid.transform and self.grid.transform:
            x, y = grid.coordinates(across, down)
            if grid.crs and samples.crs and not same_crs(grid.crs, samples.crs):
                x, y = reproject(x, y, grid.crs, samples.crs)
        else:  # the bands of one image show the same ground
            shares = self.grid.width / grid.width, self.grid.height / grid.height
            x, y = self.grid.coordinates(across * shares[0], down * shares[1])
        across, down = (one.astype(np.intp) for one in samples.positions_of(x, y))
        where = down.clip(0, samples.height - 1), across.clip(0, samples.width - 1)
        return columns, rows, where


def _as_column(terms: Terms) -> Array:
    return np.reshape(terms[:3], (3, 1, 1))
