"""Surface temperature from two thermal bands, whose difference measures the air."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ... import calibration
from ...calibration import Array
from ...calibration.smoothing import local_mean
from ...feedback import Feedback
from ...messages import warning
from ...products.thermal_methods import SPLIT_WINDOW
from ...raster.blocks import Block
from ...raster.crs import pixel_metres
from ...raster.grid import Grid
from ...remedies import advice
from ..band_plan import BandPlan
from ..formula_numbers import plus
from ..kernels.block_kernel import Kernel
from .thermal_band import ThermalBand, sampled_differences
from .thermal_terms import ThermalTerm

# The difference is averaged over 5 × 5 pixels of 30 m, which is little more than the bands resolve.
_USUAL_RADIUS, _USUAL_PIXEL, _LARGEST_RADIUS = 2, 30.0, 6
_ROWS_AT_ONCE = 32
_USUAL_DIFFERENCE = (-0.5, 6.0)  # K
_SAME_BAND = 0.001  # K
_FAR_TOO_WARM, _SHARE_OF_STRAYS = -1.5, 0.04  # the edges of clouds give fewer such differences
# The emissivities of soil, leaves and water, each with the two bands along its first axis.
_OF_BOTH_BANDS = np.array(SPLIT_WINDOW.emissivities, np.float32).T.reshape(3, 2, 1, 1)

_C0, _C1, _C2, _C3, _C4, _C5, _C6 = SPLIT_WINDOW.coefficients
FORMULA = (
    "With the bands' difference ΔT, the mean ε and the difference Δε of their emissivities, and "
    f"the water vapour w, Ts = T{plus(_C1)} × ΔT{plus(_C2)} × ΔT² + ({_C3:g}{plus(_C4)} × w) × "
    f"(1 − ε) − ({-_C5:g}{plus(-_C6)} × w) × Δε{plus(_C0)}"
)


def difference_in_words(kelvin: float) -> str:
    """Of the second band, given the first less the second."""
    side = "colder" if kelvin > 0 else "warmer"
    return f"{abs(kelvin):.1f} K {side} than the first band, and is usually up to 5 K colder"


def warn_if_mismatched(first: ThermalBand, second: ThermalBand, feedback: Feedback) -> None:
    if sign := _sign_of_mismatch(sampled_differences(first, second)):
        feedback.warn(
            warning(
                "bands-mismatched",
                f"The second thermal band is {sign}. Unless cloud or very dry air explains that, "
                "the temperature is wrong.",
                advice("Check that the bands are of one scene, line up, and are not swapped."),
            )
        )


def _sign_of_mismatch(differences: Array) -> str:
    if not differences.size:
        return ""
    typical, (low, high) = float(np.median(differences)), _USUAL_DIFFERENCE
    if np.abs(differences).max() < _SAME_BAND:
        return "the same as the first"
    if not low <= typical <= high:
        return difference_in_words(typical)
    share = np.mean(differences < _FAR_TOO_WARM)
    if share > _SHARE_OF_STRAYS:
        return f"far warmer than the first in {share:.0%} of the pixels"
    return ""


def split_window_of(
    first: BandPlan, second: BandPlan, emissivity: ThermalTerm, water_vapour: float
) -> Callable[[Array, Block, slice], Array]:
    """The ground's temperature in some rows of a block, from the first band's. All is in kelvin."""
    difference = _SmoothedDifference(first, second)

    def at_the_ground(kelvin: Array, block: Block, rows: slice) -> Array:
        apart = block.shared(difference, lambda: difference.over(block))[rows]
        of_bands = emissivity.over(block, rows, _OF_BOTH_BANDS)
        emissivities = of_bands if emissivity.is_ndvi else (of_bands, of_bands)
        return calibration.split_window(
            kelvin, apart, emissivities, water_vapour, SPLIT_WINDOW.coefficients
        )

    return at_the_ground


class _SmoothedDifference:
    """The method multiplies each band's noise, and any shift between the two, about threefold."""

    def __init__(self, first: BandPlan, second: BandPlan) -> None:
        self._kernels = [Kernel(plan.without_masks()) for plan in (first, second)]
        self._masks = first.masks
        self._grid = first.source.grid  # which goes on beyond an extent
        self._radius = _radius_on(self._grid)

    def over(self, block: Block) -> Array:
        radius = self._radius
        around, padding = block.widened(radius, self._grid)
        first, second = self._kernels
        apart = first.unclamped(around, around.stored(first.plan.source))
        apart -= second.unclamped(around, around.stored(second.plan.source))
        is_gap = np.isnan(apart)
        for find in self._masks:  # which hide their own pixels later, and count them
            apart[find(around)] = np.nan
        if np.any(padding):
            apart, is_gap = np.pad(apart, padding, constant_values=np.nan), np.pad(is_gap, padding)
        smoothed = np.empty((block.window.height, block.window.width), np.float32)
        for top in range(0, len(smoothed), _ROWS_AT_ONCE):
            strip = apart[top : top + _ROWS_AT_ONCE + 2 * radius]
            smoothed[top : top + _ROWS_AT_ONCE] = local_mean(strip, radius)
        smoothed[is_gap[radius:, radius:][: len(smoothed), : smoothed.shape[1]]] = np.nan
        return smoothed


def _radius_on(grid: Grid) -> int:
    if not grid.crs:
        return _USUAL_RADIUS
    return min(round(_USUAL_RADIUS * _USUAL_PIXEL / pixel_metres(grid)), _LARGEST_RADIUS)
