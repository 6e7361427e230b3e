"""The view across a wide swath, from a product's rasters of the sensor's angles."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...calibration import Array
from ...calibration.atmosphere.scattering import Geometry
from ...feedback import Feedback
from ...inputs.scene.ancillary_rasters import AncillaryRasters, covers
from ...raster.grid import Grid
from ...raster.source import Source
from ..band_plan import BandPlan
from ..kernels.pixel_sampling import sample_stored

_STEEPEST = 60.0  # degrees from the vertical; a larger number is fill
_LEAST_SPAN = 1.0  # degrees


@dataclass(frozen=True)
class Swath:
    """A sensor looks to both sides of its track, so one signed angle gives each pixel's view."""

    angles: Array  # from the vertical, at the samples; positive with the sensor towards `azimuth`
    azimuth: float  # from the sun's

    @property
    def nodes(self) -> tuple[float, ...]:
        """The angles at which the atmosphere is solved."""
        low, high = np.floor(self.angles.min()), np.ceil(self.angles.max())
        return tuple(map(float, np.linspace(low, max(high, low + _LEAST_SPAN), 3)))

    def geometry(self, of_centre: Geometry, angle: float) -> Geometry:
        azimuth = self.azimuth if angle >= 0 else self.azimuth + 180
        return of_centre._replace(view_zenith=abs(angle), relative_azimuth=azimuth % 360)


def view_rasters(plan: BandPlan, ancillary: AncillaryRasters) -> list[Source]:
    """Those of the zenith and the azimuth, if both are there and cover the band."""
    if "SUN_AZIMUTH" not in plan.record.coefficients:
        return []
    found = [
        ancillary.layer(file, 1, plan.source, plan.grid) for file in ancillary.scene.view_files
    ]
    usable = [one for one in found if one and covers(one, plan.grid) and not one.is_scaled]
    return usable if len(usable) == len(found) else []


def read_swath(
    rasters: list[Source], grid: Grid, sun_azimuth: float, feedback: Feedback
) -> Swath | None:
    zenith, azimuth = (sample_stored(one, grid, feedback) / 100 for one in rasters)
    known = (zenith > 0) & (zenith < _STEEPEST) & (np.abs(azimuth) <= 360)
    if not known.any():
        return None
    from_sun = np.radians(np.nan_to_num(azimuth) - sun_azimuth)
    # The two sides of the swath look opposite ways, so their azimuths agree once they are doubled.
    doubled, weights = 2 * from_sun[known], zenith[known] ** 2
    twice_the_axis = np.arctan2(weights @ np.sin(doubled), weights @ np.cos(doubled))
    axis = round(float(np.degrees(twice_the_axis)) / 2, 1)
    angles = zenith * np.cos(from_sun - np.radians(axis))
    # The border has no angles, and a jump to 0 there would reach the pixels beside it.
    places = np.stack([np.ones(known.shape), *np.indices(known.shape)], axis=-1)
    plane = places @ np.linalg.lstsq(places[known], angles[known], rcond=None)[0]
    in_gaps = plane.clip(angles[known].min(), angles[known].max())
    return Swath(np.where(known, angles, in_gaps), axis)
