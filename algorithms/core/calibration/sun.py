"""The sun's position."""

from __future__ import annotations

import numpy as np

from .arrays import Array

_J2000 = 946_728_000.0  # 2000-01-01 12:00 UTC, in seconds since 1970


def sun_elevation(timestamp: float, longitude: Array, latitude: Array) -> Array:
    """The sun's angle above the horizon, without refraction.

    Args:
        timestamp: The time, in seconds since 1970 in UTC.
        longitude: In degrees east.
        latitude: In degrees north.

    Returns:
        The elevation, in degrees.

    Source:
        The Astronomical Almanac's low-precision formulas, which are good to about 0.01° from 1950
        to 2050.
    """
    days = (timestamp - _J2000) / 86400
    anomaly = np.radians(357.528 + 0.9856003 * days)
    along_ecliptic = np.radians(
        280.460 + 0.9856474 * days + 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly)
    )
    tilt = np.radians(23.439 - 4e-7 * days)
    declination = np.arcsin(np.sin(tilt) * np.sin(along_ecliptic))
    ascension = np.arctan2(np.cos(tilt) * np.sin(along_ecliptic), np.cos(along_ecliptic))
    hour_angle = np.radians(280.46061837 + 360.98564736629 * days + longitude) - ascension
    north = np.radians(latitude)
    sine = np.sin(north) * np.sin(declination)
    sine = sine + np.cos(north) * np.cos(declination) * np.cos(hour_angle)
    return np.degrees(np.arcsin(np.clip(sine, -1, 1)))
