"""Absorption by gases, at each of the model's wavelengths."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .scattering import AIR_HEIGHT, Geometry

VAPOUR_HEIGHT = 2000.0  # over which it thins by a factor of e


class LineModel(NamedTuple):
    """A random band of absorption lines: Goody 1952, Quarterly Journal of the RMS 78, 165."""

    strength: Array
    strength_power: Array  # of pressure, which stands in for the cold of high ground
    saturation: Array  # how soon the lines' centres are black
    pressure_power: Array  # pressure widens them

    def depth(self, amount: float, pressure: float) -> Array:
        """The optical depth of an `amount` of gas along the path."""
        saturated = self.saturation * amount / pressure**self.pressure_power
        return self.strength * pressure**self.strength_power * amount / np.sqrt(1 + saturated)


class Absorption(NamedTuple):
    water: LineModel  # per g/cm²
    mixed: LineModel  # O₂, CO₂, CH₄, N₂O and CO, per vertical column at sea level
    ozone: Array  # per cm-atm


class GasTransmittance(NamedTuple):
    """From the sun to the sensor, for three kinds of light."""

    of_ground: Array
    of_aerosol: Array  # which lies among the vapour, so that its light meets half of that
    of_air: Array  # which scatters mostly above the vapour


def gas_transmittance(
    absorption: Absorption, water: float, ozone: float, pressure: float, geometry: Geometry
) -> GasTransmittance:
    """`water` in g/cm² and `ozone` in cm-atm are the columns above the ground.

    The three paths are those of Vermote and Vermeulen 1999, the MODIS algorithm's document.
    """
    down, up = 1 / geometry.cosines

    def air_mass(scale_height: float) -> float:
        return float(down - up * np.expm1(-geometry.sensor_height / scale_height))

    through_ozone = down + up if np.isinf(geometry.sensor_height) else down
    dry = absorption.ozone * ozone * through_ozone
    dry = dry + absorption.mixed.depth(pressure * air_mass(AIR_HEIGHT), pressure)
    vapour = water * air_mass(VAPOUR_HEIGHT)
    return GasTransmittance(
        *(np.exp(-dry - absorption.water.depth(vapour * share, pressure)) for share in (1, 0.5, 0))
    )
