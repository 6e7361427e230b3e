"""The values of two images over the same ground."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...calibration import Array
from ...common_refusals import targets_elsewhere
from ...errors import refusal
from ...feedback import Feedback
from ...plans.band_plan import BandPlan
from ...plans.kernels.pixel_sampling import sample_grid, sample_plans
from ...plans.overlay_raster import Overlay
from ...plans.stages import ZEROS
from ...raster.blocks import Block
from ...raster.extent import overlap
from ...raster.grid import Grid
from ...raster.polygons import Polygon
from ...raster.warping import pixel_area
from ...remedies import clearing

_FINER = 2.0  # pixels of one image in one of the other's, from which they are averaged
_MOST_PIXELS = 2**18  # from all targets together
_LARGEST_VALUE = 1e37


class CommonGround:
    """Two lists of bands that belong together, compared on the grid of the coarser image.

    Interpolation would smooth one image and not the other, and so change the gain.
    """

    def __init__(self, own: Sequence[BandPlan], reference: Sequence[BandPlan]) -> None:
        image, other = own[0], reference[0]
        Overlay(other.source, "REFERENCE").require_over(image.source, image.grid, needs_map=False)
        area = pixel_area(image.grid, other.grid) if image.grid.transform else 1.0
        self._is_swapped = area < 1 / _FINER
        self._coarse, fine = (reference, own) if self._is_swapped else (own, reference)
        self._fine = [_with_fill_declared(plan) for plan in fine]
        self._nearest = 1 / _FINER <= area <= _FINER

    def samples(self, targets: Sequence[str], crs: str, feedback: Feedback) -> tuple[Array, Array]:
        """For each image a row for each band, with neighbours side by side. All are valid."""
        grid = self._coarse[0].grid
        if targets:
            parts = self._in_targets(targets, crs, feedback)
        else:
            window = overlap(grid, self._fine[0].source.grid)
            parts = [self._on(grid.cropped(window) if window else grid, feedback)]
        values = np.concatenate(parts, axis=1).astype(float)
        coarse, fine = np.split(values[:, (np.abs(values) < _LARGEST_VALUE).all(axis=0)], 2)
        return (fine, coarse) if self._is_swapped else (coarse, fine)

    def _in_targets(self, targets: Sequence[str], crs: str, feedback: Feedback) -> list[Array]:
        grid = self._coarse[0].grid
        if not grid.upright:
            raise refusal(
                "targets-need-map",
                "`TARGETS` needs georeferenced, north-up rasters.",
                clearing("TARGETS"),
            )
        own_crs = self._fine[0].source.grid.crs if self._is_swapped else grid.crs
        parts = []
        for number, wkt in enumerate(targets):
            polygon = Polygon(wkt, crs or own_crs, grid)
            if window := grid.window_over(polygon.bounds):
                around = grid.cropped(window)
                values = self._on(around, feedback.share(number, len(targets)))
                inside = values[:, polygon.covers(sample_grid(around)).ravel()]
                parts.append(
                    inside[:, :: 1 + inside.shape[1] * len(targets) // _MOST_PIXELS].copy()
                )
        if not parts:
            raise targets_elsewhere("No polygon of `TARGETS` lies in the images.")
        return parts

    def _on(self, grid: Grid, feedback: Feedback) -> Array:
        coarse = [replace(plan, crop=grid) for plan in self._coarse]
        fine = [coarse[0].showing(partial(self._resampled, one)) for one in self._fine]
        return np.array([one.ravel() for one in sample_plans([*coarse, *fine], feedback, None)])

    def _resampled(self, overlay: Overlay, block: Block) -> Array:
        return block.warped(overlay.source, nearest=self._nearest)


def _with_fill_declared(plan: BandPlan) -> Overlay:
    is_fill_undeclared = ZEROS in plan.stages
    return Overlay(
        replace(plan.source, nodata=0) if is_fill_undeclared else plan.source, "REFERENCE"
    )
