"""The directions of the sun and the sensor, as seen from the centre of a scene."""

from __future__ import annotations

from typing import NamedTuple

from ..coefficient import Coefficient


class Angles(NamedTuple):
    """In degrees. Azimuths run clockwise from north. Each is stored under its name in capitals."""

    sun_azimuth: Coefficient | None = None
    view_zenith: Coefficient | None = None
    view_azimuth: Coefficient | None = None

    @property
    def coefficients(self) -> dict[str, Coefficient]:
        return {name.upper(): angle for name, angle in self._asdict().items() if angle}

    def completed_by(self, other: Angles) -> Angles:
        return Angles(*(own or others for own, others in zip(self, other)))


def complement(angle: Coefficient | None) -> Coefficient | None:
    """An elevation from a zenith angle, or the reverse."""
    return Coefficient(90 - angle.value, f"90 − {angle.origin}") if angle else None
