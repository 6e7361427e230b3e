"""Finds the aerosol's optical depth in an image."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TypeVar

import numpy as np

from ...calibration import Array
from ...calibration.atmosphere import depth
from ...calibration.atmosphere.surface import surface_to_toa, toa_to_surface
from ...coefficient import Coefficient
from ...feedback import Feedback
from ...messages import warning
from ...remedies import Remedy, advice, setting, supplying
from ..kernels.pixel_sampling import sample_grid
from ..scene_options import Aerosol
from .aerosol_map import Sighting, Tile, depth_map
from .atmosphere_model import DEPTHS
from .band_response import BandResponse
from .uneven_air import UnevenAir

Thing = TypeVar("Thing")
DEFAULT_DEPTH = 0.1
# The bands that an estimate looks at: the best centre for each, and the ends of its range, in µm.
_ROLES = {
    "visible": (0.48, 0.43, 0.6),
    "red": (0.66, 0.62, 0.69),
    "nir": (0.85, 0.72, 0.9),
    "swir": (2.2, 2.05, 2.3),
}
BLUE_UNTIL = 0.52
_DARKER_THAN_AIR = -0.02  # such a pixel is fill, or is blended with it
_WHOLE_IMAGE = np.s_[0:, 0:]
_SOME_SNOW, _MUCH_SNOW = 0.003, 0.02  # as shares of the pixels
_LEAST_WATER = 0.05  # of the pixels; fewer may be shadows
_BRIGHTEST_CLEAR_WATER = 0.01  # in the near infrared


def bands_by_role(centres: Mapping[Thing, float]) -> dict[str, Thing]:
    """Of some bands with these centres, those that an estimate looks at, by their role."""
    chosen = {}
    for role, (best, low, high) in _ROLES.items():
        apart = {
            band: abs(centre - best) for band, centre in centres.items() if low <= centre <= high
        }
        if apart:
            chosen[role] = min(apart, key=apart.__getitem__)
    return chosen


class AerosolEstimator:
    """`samples` hold TOA reflectance by role, at the points of `air`, which has no aerosol yet."""

    def __init__(
        self, air: UnevenAir, bands: Mapping[str, BandResponse], samples: Mapping[str, Array]
    ) -> None:
        self._air, self._bands = air, bands
        pixels = {role: self._air_taken_off(bands[role], toa) for role, toa in samples.items()}
        is_fill = np.any([values < _DARKER_THAN_AIR for values in pixels.values()], axis=0)
        self._without_air = {role: np.where(is_fill, np.nan, one) for role, one in pixels.items()}

    def estimate(self, may_vary: bool, feedback: Feedback) -> tuple[Coefficient, Array | None]:
        """A typical depth, and the depth at each sample if the image shows that it varies."""
        plants = self._over_dark_vegetation(_WHOLE_IMAGE)
        if plants and np.isfinite(plants.depth):
            sighting, share_of_water = plants, 0.0
        elif water := self._over_black_water(_WHOLE_IMAGE):
            sighting, share_of_water = water, 1.0
        else:
            return self._by_darkest_pixels(feedback), None
        is_valid, mapped = np.isfinite(self._without_air["nir"]), None
        if may_vary:
            sighters = self._over_vegetation_free_of_snow, self._over_black_water
            mapped = depth_map(sample_grid(self._air.grid), *sighters, is_valid, sighting.depth)
        share_of_water = mapped.share_of_water if mapped else share_of_water
        kinds = {"dark vegetation": share_of_water < 1, "black water": share_of_water > 0}
        ground = " and ".join(kind for kind, is_used in kinds.items() if is_used)
        found = Coefficient(
            sighting.depth, f"estimated from {sighting.pixels:,} pixels of {ground}"
        )
        if mapped:
            low, middle, high = np.percentile(mapped.depths[is_valid], (0, 50, 100))
            origin = f"the median of a map from {low:.2f} to {high:.2f}, estimated from {ground}"
            found = Coefficient(round(float(middle), 3), origin)
        if share_of_water > 0.5:
            self._warn_of_water(feedback)
        elif not mapped and self._share_of_snow(_WHOLE_IMAGE) > _MUCH_SNOW:
            feedback.warn(
                warning(
                    "aerosol-beside-snow",
                    f"The aerosol depth of {found.value:g} may be too high, since the image has "
                    "snow or ice cloud, a little of which passes for haze.",
                    _stating_depth(),
                )
            )
        if not found.value:
            feedback.warn(
                warning(
                    "aerosol-none",
                    f"The image's {ground} gives an aerosol depth of 0, and no real air is so "
                    "clear. Some haze is probably left in the result.",
                    _stating_depth(),
                    advice("Check the ground's elevation, which may be higher."),
                )
            )
        return found, mapped.depths if mapped else None

    def _warn_of_water(self, feedback: Feedback) -> None:
        if self._air.atmosphere.aerosol is Aerosol.CONTINENTAL:
            feedback.warn(
                warning(
                    "aerosol-from-water",
                    "The aerosol depth is mostly estimated from water, where the kind of aerosol "
                    "matters much. Glint, or shadow that looks like water, makes it too high.",
                    setting("AEROSOL", Aerosol.MARITIME.value, "Maritime", when="it is the sea"),
                    _stating_depth(),
                )
            )

    def _by_darkest_pixels(self, feedback: Feedback) -> Coefficient:
        most = self._most_that_darkest_allow()
        pixels = self._without_air
        if not {"red", "nir"} <= set(pixels):
            return _fallback(
                most, "that takes a red and a near-infrared band, in one stack", feedback
            )
        if (
            np.count_nonzero(depth.is_vegetation(pixels["red"], pixels["nir"]))
            < depth.FEWEST_PIXELS
        ):
            return _fallback(most, "the image shows too little cloud-free vegetation", feedback)
        if np.isinf(most):
            return _fallback(most, "even the image's darkest pixels are bright", feedback)
        caveat = "With no water or deep shadow in the image, it is too high."
        if not most:
            caveat = "No real air is so clear: check the elevation, and the calibration."
        feedback.warn(
            warning(
                "aerosol-at-most",
                f"The aerosol depth of {most:g} is the most that the darkest pixels allow. "
                f"{caveat}",
                _stating_depth(),
            )
        )
        return Coefficient(most, "estimated from the darkest pixels")

    def _over_dark_vegetation(self, tile: Tile) -> Sighting | None:
        if set(self._bands) != set(_ROLES) or self._bands["visible"].centre.value > BLUE_UNTIL:
            return None
        blue, red, nir, swir = (self._without_air[role][tile] for role in _ROLES)
        where = self._clearest(depth.is_dark_vegetation(red, nir, swir) & np.isfinite(blue), tile)
        if not where:
            return None
        in_blue, in_swir = (self._mean_at_each_depth(role, where) for role in ("visible", "swir"))
        excess = in_blue - depth.BLUE_PER_SWIR * in_swir
        return _sighting(depth.depth_that_explains(excess, DEPTHS), where)

    def _over_vegetation_free_of_snow(self, tile: Tile) -> Sighting | None:
        """Open snow in or beside a tile means that there is some among its trees too."""
        margin = (tile[0].stop - tile[0].start) // 2
        rows, columns = (slice(max(one.start - margin, 0), one.stop + margin) for one in tile)
        is_snowy = self._share_of_snow((rows, columns)) > _SOME_SNOW
        return None if is_snowy else self._over_dark_vegetation(tile)

    def _share_of_snow(self, tile: Tile) -> float:
        red, nir, swir = (self._without_air[role][tile] for role in ("red", "nir", "swir"))
        return float(depth.is_snow(red, nir, swir).sum() / max(np.isfinite(nir).sum(), 1))

    def _over_black_water(self, tile: Tile) -> Sighting | None:
        """The least depth that leaves water black in any band, which is usually at 2.2 µm."""
        if not {"red", "nir", "swir"} <= set(self._bands):
            return None
        red, nir, swir = (self._without_air[role][tile] for role in ("red", "nir", "swir"))
        is_water = depth.is_water(red, nir, swir)
        where = self._clearest(is_water, tile)
        if not where or is_water.sum() < _LEAST_WATER * np.isfinite(nir).sum():
            return None
        at_ground = {role: self._mean_at_each_depth(role, where) for role in self._bands}
        found = depth.depth_that_explains(np.min(list(at_ground.values()), axis=0), DEPTHS)
        if not 0 < found < np.inf:
            return None
        is_muddy = np.interp(found, DEPTHS, at_ground["nir"]) > _BRIGHTEST_CLEAR_WATER
        return None if is_muddy else _sighting(found, where)

    def _clearest(self, is_of_kind: Array, tile: Tile) -> tuple[Array, Array] | None:
        """The rows and columns of the samples to estimate from, if a tile has enough."""
        rows, columns = np.nonzero(is_of_kind)
        if len(rows) < depth.FEWEST_PIXELS:
            return None
        chosen = depth.clearest(self._without_air["red"][tile][is_of_kind])
        return rows[chosen] + tile[0].start, columns[chosen] + tile[1].start

    def _most_that_darkest_allow(self) -> float:
        """The largest depth that keeps the darkest pixels at or above 0."""
        limits = [np.inf]
        for role, values in self._without_air.items():
            valid = values[np.isfinite(values)]
            if role != "swir" and valid.size:
                darkest = depth.darkest(valid)
                rows, columns = np.nonzero(values <= darkest)
                at_ground = self._at_each_depth(role, darkest, (rows, columns))
                limits.append(depth.depth_that_explains(at_ground, DEPTHS))
        return float(min(limits))

    def _air_taken_off(self, band: BandResponse, toa: Array) -> Array:
        """The reflectance that the ground would have if there were no aerosol."""
        measured = np.where(toa > 0, toa.astype(float), np.nan)
        return toa_to_surface(measured, *self._air.at_samples(band))

    def _mean_at_each_depth(self, role: str, where: tuple[Array, Array]) -> Array:
        return self._at_each_depth(role, self._without_air[role][where].mean(), where)

    def _at_each_depth(self, role: str, without_air: float, where: tuple[Array, Array]) -> Array:
        """The ground's reflectance in one pixel, for each of `DEPTHS`."""
        terms = self._air.by_depth(self._bands[role], where)
        return toa_to_surface(surface_to_toa(without_air, *terms[:, 0]), *terms)


def _sighting(found: float, where: tuple[Array, Array]) -> Sighting:
    rows, columns = where
    return Sighting(found, rows.mean(), columns.mean(), len(rows))


def _fallback(most: float, reason: str, feedback: Feedback) -> Coefficient:
    found = Coefficient(DEFAULT_DEPTH, "assumed, as on a clear day")
    if most < DEFAULT_DEPTH:
        found = Coefficient(most, "assumed, as the most that the darkest pixels allow")
    feedback.warn(
        warning(
            "aerosol-assumed",
            f"The aerosol depth cannot be estimated, since {reason}. The default is used: {found}.",
            _stating_depth(),
        )
    )
    return found


def _stating_depth() -> Remedy:
    return supplying("AOD", when="you know it, as from AERONET or MODIS")
