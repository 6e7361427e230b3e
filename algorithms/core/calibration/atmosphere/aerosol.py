"""An aerosol, from its tabulated optics."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .phase import Scatterer

ANGLES = np.arange(44.0, 181.0)  # of scattering: all that the sun and a sensor can make


class Optics(NamedTuple):
    """The first axis of each field is the solved wavelengths."""

    extinction: Array  # relative to that at 0.55 µm
    albedo: Array
    expansion: Array
    phase: Array  # at `ANGLES`


def particles(optics: Optics, depth: float, angle: float) -> Scatterer:
    """Aerosol of this optical `depth` at 0.55 µm, seen at a scattering `angle`."""
    phase = np.array([np.interp(angle, ANGLES, values) for values in optics.phase])
    return Scatterer(depth * optics.extinction, optics.albedo, optics.expansion, phase)
