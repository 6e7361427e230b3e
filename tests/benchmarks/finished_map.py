"""A study area of 1% of a scene, and two indices, against the whole scene's bands."""

import sys

import numpy as np

from support import areas, rasters

from . import scenes
from .scenes import ADDEND, MULTIPLIER, SCENE_ID, SIDE, SINE, band_file

_MIDDLE, _REACH = SIDE // 2, round(SIDE * 0.005**0.5)  # of a square that stands on its corner


def finished_map(bench, work, _rio):
    folder = work / "scene"
    mtl = scenes.grow(folder, SIDE)
    steps = ((0, -1), (1, 0), (0, 1), (-1, 0))
    corners = [(_MIDDLE + _REACH * x + 0.1, _MIDDLE + _REACH * y + 0.2) for x, y in steps]
    info = rasters.info(band_file(folder, 4))
    ring = areas.on_map(corners, info["geoTransform"])
    area = areas.save(work / "area.geojson", ring, epsg=info["stac"]["proj:epsg"])
    red, nir = (MULTIPLIER * rasters.read(band_file(folder, b))[::97] + ADDEND for b in (4, 5))

    def check_area():
        share = np.isfinite(rasters.read(next(bench.out.glob("*_B4.tif")))).sum() / SIDE**2
        if abs(share - 0.01) > 1e-4:
            sys.exit(f"The area holds {share:.2%} of the pixels.")

    def check_index():
        lit = np.minimum(red, nir) / SINE > 0.01
        got = rasters.read(bench.out / f"{SCENE_ID}_ndvi.tif")[::97][lit]
        if not np.abs(got - (nir - red)[lit] / (nir + red)[lit]).max() < 1e-5:
            sys.exit("The NDVI differs from its formula.")

    cases = [
        bench.ours("The whole scene", INPUT=mtl),
        bench.ours("With NDVI and NBR", check=check_index, INPUT=mtl, INDICES="ndvi,nbr"),
        bench.ours("An area of 1%", check=check_area, INPUT=mtl, AREA=area),
        bench.ours("The whole scene, with DOS1", INPUT=mtl, HAZE=1),
        bench.ours("An area of 1%, with DOS1", check=check_area, INPUT=mtl, AREA=area, HAZE=1),
        bench.start_up(),
    ]
    bench.compare(cases, rounds=7)
    whole, indices, part, hazy, hazy_part = (one.median - cases[-1].median for one in cases[:-1])
    print(f"Less start-up, two indices add {indices / whole - 1:.0%}.")
    print(f"The area takes {part / whole:.0%} of the time, or {hazy_part / hazy:.0%} with DOS1.")
