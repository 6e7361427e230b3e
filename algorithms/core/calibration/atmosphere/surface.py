"""Between the reflectance of uniform, matt ground and that at the top of the atmosphere.

ρ_TOA = path + T ρ / (1 − S ρ), after Tanré et al. 1979, Applied Optics 18, 3587.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array, as_float
from .gases import GasTransmittance
from .scattering import Scattering
from .spectrum import spread


class Terms(NamedTuple):
    """What the atmosphere does, at some wavelengths or in one band."""

    path: Array
    transmittance: Array  # down and up, gases included
    spherical_albedo: Array
    gas_transmittance: Array


def spectral_terms(solved: Scattering, path_of_air: Array, gases: GasTransmittance) -> Terms:
    """The terms at all wavelengths. `path_of_air` is the solved path with no aerosol."""
    of_air = spread(path_of_air)
    return Terms(
        of_air * gases.of_air + (spread(solved.path) - of_air) * gases.of_aerosol,
        np.exp(-spread(-np.log(solved.transmittance))) * gases.of_ground,
        spread(solved.spherical_albedo),
        gases.of_ground,
    )


def band_terms(spectral: Terms, weights: Array) -> Terms:
    """Averages over a band, whose `weights` are its response times the sun's spectrum."""
    from_ground = weights * spectral.transmittance
    return Terms(
        np.average(spectral.path, weights=weights),
        np.average(spectral.transmittance, weights=weights),
        np.average(spectral.spherical_albedo, weights=from_ground),
        np.average(spectral.gas_transmittance, weights=weights),
    )


def toa_to_surface(toa: Array, path: Array, transmittance: Array, spherical_albedo: Array) -> Array:
    """Surface reflectance. A value that no ground could give is NaN."""
    above_path = as_float(toa) - path
    divisor = transmittance + spherical_albedo * above_path
    return above_path / np.where(divisor > 0, divisor, np.nan)


def surface_to_toa(
    surface: Array, path: Array, transmittance: Array, spherical_albedo: Array
) -> Array:
    return path + transmittance * surface / (1 - spherical_albedo * as_float(surface))
