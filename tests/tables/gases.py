"""Absorption by gases at each wavelength, fitted to runs of 6S."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from radiometry.algorithms.core.calibration.atmosphere.air import relative_pressure
from radiometry.algorithms.core.calibration.atmosphere.gases import LineModel
from radiometry.algorithms.core.calibration.atmosphere.spectrum import WAVELENGTHS
from support import sixs

HEADING = """
Made by `make tables`, from the transmittances that 6SV2.1 prints (Vermote et al. 1997, IEEE
Transactions on Geoscience and Remote Sensing 35, 675-686) for the US Standard Atmosphere.
Wavelengths are in um, and the sun's spectrum in W/(m2 um). See calibration/atmosphere/gases.py.
"""
_MIXED = ("co2", "oxyg", "no2", "ch4", "co ")
_OZONE = 0.5
_SUN_ZENITH, _VIEW_ZENITH = 70, 50
_DOWN, _UP = 1 / np.cos(np.radians([_SUN_ZENITH, _VIEW_ZENITH]))
_AIR_MASSES = np.array([_DOWN, _UP, _DOWN + _UP])
# Elevation and water vapour
_SKIES = ((0, 0.5), (0, 4.5), (1500, 0.5), (1500, 2.5), (3000, 1.5), (5000, 0.3))
_SATURATIONS = np.append(0, np.geomspace(1e-3, 1e4, 300))
_POWERS = np.linspace(0, 3, 31)
_STRENGTH_POWERS = (-2, 4)


def fitted(amounts, pressures, transmittances):
    """The line model of least error in transmittance, by trying every saturation and power."""
    if transmittances.min() == 1:
        return LineModel(0, 0, 0, 0)
    measured = transmittances.clip(1e-5, 1 - 2e-6)  # 6S prints five decimals
    depths = -np.log(measured)
    saturation, power = (one.reshape(-1, 1) for one in np.meshgrid(_SATURATIONS, _POWERS))
    strengths = np.log(depths / LineModel(1, 0, saturation, power).depth(amounts, pressures))
    weights = measured * depths
    slope = np.polyfit(np.log(pressures), strengths.T, 1, w=weights)[0].clip(*_STRENGTH_POWERS)
    slope = slope[:, np.newaxis]
    level = np.average(strengths - slope * np.log(pressures), axis=1, weights=weights**2)
    models = LineModel(np.exp(level)[:, np.newaxis], slope, saturation, power)
    best = ((np.exp(-models.depth(amounts, pressures)) - measured) ** 2).sum(axis=1).argmin()
    return LineModel(*(term[best, 0] for term in models))


def row(wavelength):
    outputs = [
        sixs.run(
            sixs.Case(round(wavelength, 4), _SUN_ZENITH, _VIEW_ZENITH, 0, 0, water, _OZONE, up)
        )
        for up, water in _SKIES
    ]

    def measured(*gases):
        of_gases = [[output.transmittance(gas) for output in outputs] for gas in gases]
        return np.prod(of_gases, axis=0).ravel()

    elevations, waters = np.repeat(_SKIES, len(_AIR_MASSES), axis=0).T
    pressures, air_masses = relative_pressure(elevations), np.tile(_AIR_MASSES, len(_SKIES))
    models = {
        "water": fitted(waters * air_masses, pressures, measured("water")),
        "mixed": fitted(pressures * air_masses, pressures, measured(*_MIXED)),
    }
    numbers = {
        "sun": outputs[0].numbers(r"sol\. spect.*\n")[0],
        "ozone": np.mean(np.log(1 / measured("ozone")) / (_OZONE * air_masses)),
        **{
            f"{gas}_{name}": value
            for gas, model in models.items()
            for name, value in model._asdict().items()
        },
    }
    return {
        "wavelength": f"{wavelength:.4f}",
        **{key: f"{one:.4g}" for key, one in numbers.items()},
    }


def rows():
    with ThreadPoolExecutor() as pool:
        return list(pool.map(row, WAVELENGTHS))
