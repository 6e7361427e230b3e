"""The optics of the aerosol models, by Mie theory."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from radiometry.algorithms.core.calibration.atmosphere.aerosol import ANGLES
from radiometry.algorithms.core.calibration.atmosphere.phase import TERMS, wigner_d
from radiometry.algorithms.core.calibration.atmosphere.spectrum import SOLVED

from . import mie

HEADING = f"""
Made by `make tables`: Mie theory for the sizes and refractive indices of Dubovik et al. (2002),
Journal of the Atmospheric Sciences 59, 590-608, table 1, and for the rural model of Shettle and
Fenn (1979), report AFGL-TR-79-0214. Wavelengths are in um, and extinction is relative to that at
0.55 um. alpha1 to beta1 expand the phase matrix, from l = 0. The phase function is given for each
degree from {ANGLES[0]:g} to {ANGLES[-1]:g}.
"""
_COSINES, _WEIGHTS = np.polynomial.legendre.leggauss(1000)


class Mode(NamedTuple):
    """A log-normal distribution of volume."""

    radius: float  # the median, in µm
    width: float  # the standard deviation of ln r
    volume: float  # in µm³ per µm² of ground


class Model(NamedTuple):
    name: str
    modes: tuple
    index: Callable  # of refraction, at a wavelength
    radii: tuple = (0.02, 15.0)


# Dubovik et al. give each site as a function of its optical depth. These are at its mean depth.
def _greenbelt(depth=0.24):
    fine = Mode(0.12 + 0.11 * depth, 0.38, 0.15 * depth)
    coarse = Mode(3.03 + 0.49 * depth, 0.75, 0.01 + 0.04 * depth)
    return Model("continental", (fine, coarse), lambda _: 1.41 - 0.03 * depth + 0.003j)


def _lanai(depth=0.04):
    modes = Mode(0.16, 0.48, 0.40 * depth), Mode(2.70, 0.68, 0.80 * depth)
    return Model("maritime", modes, lambda _: 1.36 + 0.0015j)


def _cape_verde(depth=0.30):
    fine = Mode(0.12, 0.49 + 0.10 * depth, 0.02 + 0.02 * depth)
    coarse = Mode(1.90, 0.63 - 0.10 * depth, 0.9 * depth)
    return Model("dust", (fine, coarse), _dust_index)


def _dust_index(wavelength):
    """A smooth curve through the paper's 0.0025, 0.0007 and 0.0006 at 0.44, 0.67 and 0.87 µm."""
    return complex(1.48, 0.0006 + 0.0019 * np.exp((0.44 - wavelength) / 0.078))


def _zambia(depth=0.38):
    fine = Mode(0.12 + 0.025 * depth, 0.40, 0.12 * depth)
    coarse = Mode(3.22 + 0.71 * depth, 0.73, 0.09 * depth)
    return Model("smoke", (fine, coarse), lambda _: 1.51 + 0.021j)


def _rural():
    """Shettle and Fenn give numbers, radii and widths in log₁₀. These are at 50% humidity."""
    modes = []
    for number, radius, decades in ((0.999875, 0.02748, 0.35), (0.000125, 0.4377, 0.4)):
        width = decades * np.log(10)
        volume = number * 4 / 3 * np.pi * radius**3 * np.exp(4.5 * width**2)
        modes.append(Mode(radius * np.exp(3 * width**2), width, volume))
    return Model("rural", tuple(modes), _rural_index)


def _rural_index(wavelength):
    indices = {
        0.3371: 1.52 + 0.0056j,
        0.5145: 1.52 + 0.0056j,
        0.55: 1.52 + 0.00626j,
        0.6328: 1.52 + 0.00626j,
        0.6943: 1.52 + 0.00692j,
        0.86: 1.51 + 0.0102j,
        1.06: 1.51 + 0.0136j,
        1.3: 1.486 + 0.0156j,
        1.536: 1.469 + 0.0176j,
        1.8: 1.415 + 0.0136j,
        2.0: 1.369 + 0.00765j,
        2.25: 1.357 + 0.00922j,
        2.5: 1.344 + 0.0106j,
    }
    return complex(np.interp(wavelength, list(indices), list(indices.values())))


MODELS = {one.name: one for one in (_greenbelt(), _lanai(), _cape_verde(), _zambia(), _rural())}


def optics(model, wavelength):
    """Extinction, albedo, the expansion, and the phase function at `ANGLES`."""
    radii = np.geomspace(*model.radii, 3000)
    volumes = sum(
        mode.volume / mode.width * np.exp(-(np.log(radii / mode.radius) ** 2) / (2 * mode.width**2))
        for mode in model.modes
    )
    cosines = np.append(_COSINES, np.cos(np.radians(ANGLES)))
    extinction, scattering, matrix = mie.ensemble(
        2 * np.pi * radii / wavelength, volumes / radii**3, model.index(wavelength), cosines
    )
    f11, f12, f33 = (element[: len(_COSINES)] for element in matrix)
    plus, minus = _expanded(f11 + f33, 2, 2), _expanded(f11 - f33, 2, -2)  # for spheres F22 = F11
    expansion = _expanded(f11, 0, 0), (plus + minus) / 2, (plus - minus) / 2, _expanded(f12, 0, 2)
    phase = matrix[0][len(_COSINES) :]
    return extinction * wavelength**2, scattering / extinction, expansion, phase


def _expanded(element, m, n):
    return (np.arange(TERMS + 1) + 0.5) * (
        wigner_d(m, n, _COSINES, TERMS + 1) @ (_WEIGHTS * element)
    )


def row(model, wavelength):
    extinction, albedo, expansion, phase = optics(model, wavelength)
    lists = dict(zip(("alpha1", "alpha2", "alpha3", "beta1", "phase"), (*expansion, phase)))
    return {
        "aerosol": model.name,
        "wavelength": f"{wavelength:g}",
        "extinction": f"{extinction / optics(model, 0.55)[0]:.6f}",
        "albedo": f"{albedo:.6f}",
        **{name: " ".join(f"{one:.5f}" for one in values) for name, values in lists.items()},
    }


def rows():
    return [row(model, wavelength) for model in MODELS.values() for wavelength in SOLVED]
