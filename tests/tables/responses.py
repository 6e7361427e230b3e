"""The agencies' spectral responses, on the model's wavelengths."""

import re

import numpy as np

from radiometry.algorithms.core.calibration.atmosphere.spectrum import WAVELENGTHS, resampled
from radiometry.algorithms.core.products.published import table
from support import DATA

HEADING = """
Made by `make tables`, from the agencies' figures as ACOLITE (RBINS) tabulates them. `sensor` is a
pattern for the sensor's name, and `band` lists the band's ids and names. The response is in
thousandths of its peak, in steps of 0.0025 um from the wavelength `first`.
"""
FOLDER = DATA / "spectral" / "rsr_acolite"
_FOUR = "blue, green, red, nir"
_AIRBUS = "B0 blue, B1 green, B2 red, B3 nir, P PAN"
_NEO = "DB deepblue coastal, B blue, G green, R red, RE rededge, NIR, P PAN"
_MAXAR_FOUR = "P pan, B blue, G green, R red, N nir"
_MAXAR_SIX = "C coastal, B blue, G green, Y yellow, R red"
_MAXAR_EIGHT = f"{_MAXAR_SIX}, RE rededge, N nir nir08, N2 nir2 nir09"
_SWIR = ", ".join(f"S{number}" for number in range(1, 9))
_LEGION = f"{_MAXAR_SIX}, RE1 rededge1, RE2 rededge2, N nir, P pan"
_SUPERDOVE = "coastal coastal_blue, blue, green1 green_i, green, yellow, red, rededge, nir"
_MSI = "1, 2, 3, 4, 5, 6, 7, 8, 8A, 9, 10, 11, 12"
# The file, its name, the agency, the pattern of the sensor's name, and its bands in their order.
SENSORS = (
    *((f"L{n}_MSS", f"Landsat {n} MSS", "NASA", f"Landsat {n} MSS", "4, 5, 6, 7") for n in "123"),
    *((f"L{n}_MSS", f"Landsat {n} MSS", "NASA", f"Landsat {n} MSS", "1, 2, 3, 4") for n in "45"),
    ("L5_TM", "Landsat 4-5 TM", "NASA", "Landsat (4-)?[45] TM", "1, 2, 3, 4, 5, 7"),
    ("L7_ETM", "Landsat 7 ETM+", "NASA", "Landsat 7", "1, 2, 3, 4, 5, 7, 8"),
    *(
        (f"L{n}_OLI", f"Landsat {n} OLI", "NASA", f"Landsat {n}", "1, 2, 3, 4, 5, 6, 7, 8, 9")
        for n in "89"
    ),
    ("S2A_MSI_V4", "Sentinel-2A", "ESA", "Sentinel-2A?( |$)", _MSI),
    ("S2B_MSI_V4", "Sentinel-2B", "ESA", "Sentinel-2B", _MSI),
    ("S2C_MSI_V4", "Sentinel-2C", "ESA", "Sentinel-2[CD]", _MSI),
    ("QuickBird2", "QuickBird", "Maxar", "QuickBird|QB02", _MAXAR_FOUR),
    ("GeoEye1", "GeoEye-1", "Maxar", "GeoEye|GE01", _MAXAR_FOUR),
    ("WorldView2", "WorldView-2", "Maxar", "WorldView-0?2|WV02", f"{_MAXAR_EIGHT}, P pan"),
    ("WorldView3", "WorldView-3", "Maxar", "WorldView-0?3|WV03", f"{_MAXAR_EIGHT}, {_SWIR}, P pan"),
    ("WorldView4", "WorldView-4", "Maxar", "WorldView-0?4|WV04", _MAXAR_FOUR),
    *(
        (f"WV_LG0{n}", f"WorldView Legion {n}", "Maxar", f"Legion.0?{n}|LG0{n}", _LEGION)
        for n in "123456"
    ),
    *((f"PHR1{n}", f"Pléiades 1{n}", "Airbus", f"(Pl[eé]iades|PHR).?1{n}", _AIRBUS) for n in "AB"),
    *((f"PNEO{n}", f"Pléiades Neo {n}", "Airbus", f"(Pl[eé]iades.|P)Neo.?{n}", _NEO) for n in "34"),
    *((f"SPOT{n}", f"SPOT {n}", "Airbus", f"SPOT.?{n}", _AIRBUS) for n in "67"),
    ("PlanetScope_SD8", "SuperDove", "Planet", r"PSB\.SD", _SUPERDOVE),
    ("PlanetScope_22", "Dove-R", "Planet", r"PS2\.SD", _FOUR),
    ("PlanetScope_0c", "Dove 0c and 0d", "Planet", "PS2 0[cd]", _FOUR),
    ("PlanetScope_0e", "Dove 0e", "Planet", "PS2 0e", _FOUR),
    ("PlanetScope_0f", "Dove 0f and 10", "Planet", "PS2( |$)", _FOUR),
)
# No curve of WorldView-1 is at hand, only the ends of its band on Maxar's data sheet.
_WORLDVIEW_1 = "WorldView-1, flat between its ends", "Maxar", "WorldView-0?1|WV01", "P pan"


def _aster():
    """Likewise, only the ends of ASTER's bands are at hand."""
    for band in table("aster_bands")[:9]:
        ends = np.array([band["low"], band["high"]], float)
        yield row("ASTER, flat between its ends", "NASA", "ASTER", band["band"], (ends, np.ones(2)))


def curves(name):
    """The wavelengths in µm and the response of each band of a file, in order."""
    text = (FOLDER / f"{name}.txt").read_text(encoding="latin-1")
    found = []
    for part in re.split(r"(?im)^[#;].* band .*$", text):
        rows = [line.split()[:2] for line in part.splitlines() if line.strip()[:1].isdigit()]
        if rows:
            wavelength, response = np.array(sorted(np.array(rows, float).tolist())).T
            found.append((wavelength / 1000 if wavelength[0] > 100 else wavelength, response))
    return found


def row(name, agency, sensor, band, curve):
    response = resampled(*curve)
    thousandths = np.rint(1000 * response / response.max()).astype(int)
    first, last = np.flatnonzero(thousandths)[[0, -1]]
    return {
        "sensor": sensor,
        "band": band,
        "source": f"{name}, from {agency}",
        "first": f"{WAVELENGTHS[first]:.4f}",
        "response": " ".join(map(str, thousandths[first : last + 1])),
    }


def rows():
    listed = [
        row(name, agency, sensor, band, curve)
        for file, name, agency, sensor, bands in SENSORS
        for band, curve in zip(bands.split(", "), curves(file), strict=True)
    ]
    return [*listed, row(*_WORLDVIEW_1, (np.array([0.4, 0.9]), np.ones(2))), *_aster()]
