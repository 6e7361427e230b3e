"""The parts of the spectrum by which a band is found, whatever its sensor calls it."""

from __future__ import annotations

from collections.abc import Mapping
from enum import Enum
from typing import TypeVar

Thing = TypeVar("Thing")
NEAR_CENTRE = 0.08  # the share by which a band's true centre can differ from its nominal one
_WATER_VAPOUR = 0.92, 0.948  # µm; a band in there measures the air, and not the ground


class Colour(Enum):
    """Its name, the best centre of a band for it, and the range of such centres, in µm."""

    BLUE = ("blue", 0.48, 0.45, 0.52)
    GREEN = ("green", 0.56, 0.525, 0.58)
    RED = ("red", 0.66, 0.62, 0.69)
    RED_EDGE = ("red-edge", 0.705, 0.695, 0.735)
    NIR = ("near-infrared", 0.84, 0.745, 1.0)
    SWIR1 = ("first shortwave-infrared", 1.61, 1.55, 1.75)
    SWIR2 = ("second shortwave-infrared", 2.2, 2.05, 2.35)

    def __init__(self, label: str, best: float, low: float, high: float) -> None:
        self.label, self.best, self.low, self.high = label, best, low, high

    def holds(self, centre: float | None) -> bool:
        return centre is not None and self.low <= centre <= self.high

    def among(self, centres: Mapping[Thing, float | None]) -> Thing | None:
        """The band that suits it best, of some with these centres. Leave out a panchromatic one."""
        apart = {
            band: abs(centre - self.best)
            for band, centre in centres.items()
            if centre and self.holds(centre) and not _WATER_VAPOUR[0] < centre < _WATER_VAPOUR[1]
        }
        return min(apart, key=apart.__getitem__) if apart else None


TRUE_COLOUR = Colour.RED, Colour.GREEN, Colour.BLUE
FALSE_COLOUR = Colour.NIR, Colour.RED, Colour.GREEN
