"""The sunlight on sloping ground, and the factors that take it off reflectance.

z is the sun's zenith angle, s the slope, and i the angle between the sun and the ground's normal.
"""

from __future__ import annotations

import numpy as np

from .arrays import Array

LARGEST_FACTOR = 4.0  # past it, a pixel is lit mostly by the sky, which these methods ignore
_DARKEST_LAND = 0.25  # as a share of the median


def gradients(heights: Array) -> tuple[Array, Array]:
    """The rise from one column to the next, and from one row to the next: Horn 1981.

    `heights` has a margin of one pixel. A missing neighbour is taken to go on the pixel's slope.
    """
    across, down = _horn(heights)
    if not np.isnan(heights).any():
        return across, down
    rows, columns = np.nonzero(np.isnan(across + down) & ~np.isnan(heights[1:-1, 1:-1]))
    steps = np.arange(3)
    around = heights[steps[:, None, None] + rows, steps[None, :, None] + columns]
    centre = around[1, 1]
    around = np.where(np.isnan(around), 2 * centre - around[::-1, ::-1], around)
    on_plane = around[:, 1:2] + around[1:2, :] - centre  # for the corners of a corner
    around = np.where(np.isnan(around), on_plane, around)
    mended = _horn(np.where(np.isnan(around), centre, around))
    across[rows, columns], down[rows, columns] = (rise[0, 0] for rise in mended)
    across[np.isnan(heights[1:-1, 1:-1])] = np.nan
    return across, down


def _horn(heights: Array) -> tuple[Array, Array]:
    by_column, by_row = heights[:, 2:] - heights[:, :-2], heights[2:] - heights[:-2]
    return (
        (by_column[:-2] + 2 * by_column[1:-1] + by_column[2:]) / 8,
        (by_row[:, :-2] + 2 * by_row[:, 1:-1] + by_row[:, 2:]) / 8,
    )


def slope_cosine(east: Array, north: Array) -> Array:
    """cos s, from the ground's rise for each metre towards the east and the north."""
    return 1 / np.sqrt(1 + east**2 + north**2)


def incidence_cosine(east: Array, north: Array, sun_elevation: float, sun_azimuth: float) -> Array:
    """cos i = cos z cos s + sin z sin s cos(azimuth − aspect), with the sun in degrees."""
    elevation, azimuth = np.radians([sun_elevation, sun_azimuth])
    sunward = east * float(np.sin(azimuth)) + north * float(np.cos(azimuth))
    return (float(np.sin(elevation)) - float(np.cos(elevation)) * sunward) * slope_cosine(
        east, north
    )


def cloud_limit(reflectance: Array) -> float:
    """Tukey's outer fence, past which a pixel is too bright to be the ground that the rest are."""
    low, high = np.percentile(reflectance, (25, 75))
    return float(high + 3 * (high - low))


def fit_c(cos_i: Array, reflectance: Array) -> float:
    """c = b / m, of the line ρ = m cos i + b: Teillet et al. 1982."""
    slope, intercept = np.polyfit(cos_i, reflectance, 1)
    return float(intercept / slope)


def fit_minnaert(cos_i: Array, reflectance: Array) -> float:
    """k, of ρ ∝ (cos i)ᵏ: Smith et al. 1980. Water is left out, as its logarithms would decide."""
    land = reflectance > _DARKEST_LAND * np.median(reflectance[reflectance > 0])
    return float(np.polyfit(np.log(cos_i[land]), np.log(reflectance[land]), 1)[0])


def c_factor(cos_i: Array, level: Array, c: float) -> Array:
    """(level + c) / (cos i + c), where `level` is the sunlight that the pixel is brought to.

    That is cos z in the C correction, and cos s cos z in SCS+C (Soenen et al. 2005).
    """
    return (level + c) / np.maximum(cos_i + c, 1e-6)


def minnaert_factor(cos_i: Array, cos_z: float, k: float) -> Array:
    return (cos_z / np.maximum(cos_i, 1e-6)) ** k


def bounded(factor: Array) -> Array:
    return np.clip(factor, 1 / LARGEST_FACTOR, LARGEST_FACTOR)


class Horizon:
    """Follows the sun's rays over the ground, one line of pixels after another from its side.

    From one line to the next a ray moves `shift` pixels along the line, and falls by `fall`.
    """

    def __init__(self, lines: int, length: int, shift: float, fall: float) -> None:
        self._shift, self._fall, self._length = shift, fall, length
        self._first = lines + 1  # the ray that starts over the first pixel
        # For each ray, the height under which the ground that it has passed hides the sun.
        self._heights = np.full(length + 2 * self._first, np.nan, np.float32)
        self._line = 0

    def shadow_on(self, ground: Array) -> Array:
        """Which pixels of the next line lie in the shadow of earlier lines."""
        whole, part = divmod(self._line * self._shift, 1)
        self._line += 1
        # Each pixel lies between two of these rays, and each inner ray between two pixels.
        rays = self._heights[self._first - int(whole) - 1 :][: self._length + 1]
        rays -= self._fall
        hidden = ground < part * rays[:-1] + (1 - part) * rays[1:]
        beside = np.concatenate([ground[:1], ground, ground[-1:]])
        np.fmax(rays, (1 - part) * beside[:-1] + part * beside[1:], out=rays)
        return hidden
