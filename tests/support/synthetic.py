"""A made-up ETM+ scene with the coefficients of the manual's worked example."""

from functools import lru_cache

import numpy as np

from . import rasters

SCENE_ID = "SYNTHETIC_ETM_20020924"
SUN_ELEVATION = 40.33496985
DISTANCE = 1.00318
DN = np.array([[0, 1, 9, 10, 100, 255]], np.uint8)
# gain, bias, ESUN, and the reflectance of DN
EXAMPLE = {
    "3": (0.621654, -5.62, 1533, [np.nan, -0.015926, -0.000080, 0.001901, 0.180172, 0.487195]),
    "4": (0.639764, -5.74, 1039, [np.nan, -0.023978, 0.000084, 0.003092, 0.273786, 0.739981]),
}
LINES = {
    "1": (0.778740, -6.98),
    "2": (0.798819, -7.20),
    "3": EXAMPLE["3"][:2],
    "4": EXAMPLE["4"][:2],
    "6_VCID_1": (0.067087, -0.06709),
}


def mtl_text(scene_id=SCENE_ID, **changes):
    """`changes` add or replace keys; None drops one."""
    fields = {
        "ORIGIN": '"Synthetic: not a real acquisition"',
        "LANDSAT_SCENE_ID": f'"{scene_id}"',
        "DATA_TYPE": '"L1T"',
        "SPACECRAFT_ID": '"LANDSAT_7"',
        "SENSOR_ID": '"ETM"',
        "DATE_ACQUIRED": "2002-09-24",
        "SCENE_CENTER_TIME": "09:45:00.0Z",
        "SUN_ELEVATION": SUN_ELEVATION,
    }
    for corner, lon, lat in (("UL", 14, 46), ("UR", 16, 46), ("LR", 16, 44), ("LL", 14, 44)):
        fields.update({f"CORNER_{corner}_LON_PRODUCT": lon, f"CORNER_{corner}_LAT_PRODUCT": lat})
    for band, (gain, bias) in LINES.items():
        fields[f"FILE_NAME_BAND_{band}"] = f'"{scene_id}_B{band}.TIF"'
        fields[f"RADIANCE_MULT_BAND_{band}"] = gain
        fields[f"RADIANCE_ADD_BAND_{band}"] = bias
        fields[f"QUANTIZE_CAL_MAX_BAND_{band}"] = 255
    fields.update(changes)
    body = "".join(f"    {key} = {value}\n" for key, value in fields.items() if value is not None)
    return (
        f"GROUP = L1_METADATA_FILE\n  GROUP = PRODUCT_METADATA\n{body}"
        "  END_GROUP = PRODUCT_METADATA\nEND_GROUP = L1_METADATA_FILE\nEND\n"
    )


class Scene:
    def __init__(self, folder, pixels=DN, scene_id=SCENE_ID, options=(), **changes):
        """`pixels` is one array for all bands, or a function of the band."""
        self.folder, self.id = folder, scene_id
        for band in LINES:
            dn = pixels(band) if callable(pixels) else pixels
            rasters.write(self.band(band), dn, options=options)
        self.mtl = folder / f"{scene_id}_MTL.txt"
        self.mtl.write_text(mtl_text(scene_id, **changes), encoding="utf-8")

    def band(self, band):
        return self.folder / f"{self.id}_B{band}.TIF"


def landscape(band, size=400):
    """Fields and a lake inside a tilted border of fill."""
    return _landscape(band, size).copy()


@lru_cache(maxsize=16)
def _landscape(band, size):
    y, x = np.mgrid[-1 : 1 : size * 1j, -1 : 1 : size * 1j]
    green = (np.sin(9 * x + 2 * np.sin(5 * y)) * np.cos(7 * y) + 1) / 2
    soil, crop, water = {
        "1": (80, 60, 58),
        "2": (72, 52, 40),
        "3": (90, 42, 28),
        "4": (80, 130, 9),
        "6_VCID_1": (150, 130, 118),
    }[band]
    dn = np.where(np.hypot(x - 0.25, 1.6 * (y + 0.1)) < 0.3, water, soil + (crop - soil) * green)
    dn = dn + np.random.default_rng(0).normal(0, 1.2, dn.shape)
    return np.where(inside_tilted_border(x, y), dn.clip(1, 255), 0).astype(np.uint8)


def inside_tilted_border(x, y):
    cos, sin = np.cos(0.22), np.sin(0.22)
    return (abs(x * cos + y * sin) < 0.83) & (abs(y * cos - x * sin) < 0.83)
