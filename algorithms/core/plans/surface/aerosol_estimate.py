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
from ...remedies import Remedy, supplying
from .atmosphere_model import DEPTHS, Atmosphere, indices_in_elevations
from .band_response import BandResponse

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
    """`samples` hold TOA reflectance by role, and `heights` the ground's at the same points."""

    def __init__(
        self,
        atmosphere: Atmosphere,
        bands: Mapping[str, BandResponse],
        samples: Mapping[str, Array],
        elevation: float,
        heights: Array | None,
    ) -> None:
        self._atmosphere, self._bands, self._elevation = atmosphere, bands, elevation
        pixels = {
            role: self._air_taken_off(bands[role], toa, heights) for role, toa in samples.items()
        }
        is_fill = np.any([values < _DARKER_THAN_AIR for values in pixels.values()], axis=0)
        self._without_air = {role: np.where(is_fill, np.nan, one) for role, one in pixels.items()}

    def depth(self, feedback: Feedback) -> Coefficient:
        if found := self._over_dark_vegetation():
            return found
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

    def _over_dark_vegetation(self) -> Coefficient | None:
        if set(self._bands) != set(_ROLES) or self._bands["visible"].centre.value > BLUE_UNTIL:
            return None
        blue, red, nir, swir = (self._without_air[role] for role in _ROLES)
        is_dark = depth.is_dark_vegetation(red, nir, swir) & np.isfinite(blue)
        if np.count_nonzero(is_dark) < depth.FEWEST_PIXELS:
            return None
        chosen = depth.clearest(red[is_dark])
        excess = self._at_each_depth("visible", blue[is_dark][chosen].mean())
        excess -= depth.BLUE_PER_SWIR * self._at_each_depth("swir", swir[is_dark][chosen].mean())
        found = depth.depth_that_explains(excess, DEPTHS)
        if np.isinf(found):
            return None
        return Coefficient(found, f"estimated from {len(chosen):,} pixels of dark vegetation")

    def _most_that_darkest_allow(self) -> float:
        """The largest depth that keeps the darkest pixels at or above 0."""
        limits = [np.inf]
        for role, values in self._without_air.items():
            valid = values[np.isfinite(values)]
            if role != "swir" and valid.size:
                at_ground = self._at_each_depth(role, depth.darkest(valid))
                limits.append(depth.depth_that_explains(at_ground, DEPTHS))
        return float(min(limits))

    def _air_taken_off(self, band: BandResponse, toa: Array, heights: Array | None) -> Array:
        """The reflectance that the ground would have if there were no aerosol."""
        if heights is None:
            terms = list(self._atmosphere.terms(band.response, 0.0, self._elevation)[:3])
        else:
            indices = indices_in_elevations(heights)
            terms = [
                term[indices] for term in self._atmosphere.by_elevation(band.response, 0.0)[:3]
            ]
        return toa_to_surface(np.where(toa > 0, toa.astype(float), np.nan), *terms)

    def _at_each_depth(self, role: str, without_air: float) -> Array:
        """The ground's reflectance in one pixel, for each of `DEPTHS`."""
        terms = self._atmosphere.by_depth(self._bands[role].response, self._elevation)[:3]
        return toa_to_surface(surface_to_toa(without_air, *(term[0] for term in terms)), *terms)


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
