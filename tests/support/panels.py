"""A drone's mosaic with square panels in it, made from a known reflectance."""

import json

import numpy as np

import radiometry

from . import rasters

SIDE, PANEL = 60, 8  # in pixels
COLOURS = ("green", "red", "nir")
GAINS, DARK = np.array([90000, 70000, 50000]), 3000  # DN = gain × reflectance + dark
PANELS = {"black": (0.03, 0.04, 0.05), "grey": (0.22, 0.21, 0.2), "white": (0.5, 0.52, 0.54)}


def square(column, row, side):
    left, across, _, top, _, down = rasters.TRANSFORM
    xs, ys = (
        left + np.array([column, column + side]) * across,
        top + np.array([row, row + side]) * down,
    )
    return [[xs[x], ys[y]] for x, y in ((0, 0), (1, 0), (1, 1), (0, 1), (0, 0))]


def wkt(ring):
    return f"POLYGON(({', '.join(f'{x} {y}' for x, y in ring)}))"


def ring_of(name, side=PANEL - 2):
    return square(10 * list(PANELS).index(name) + 1, 1, side)


def reflectance(panels=PANELS):
    ground = np.random.default_rng(0).uniform(0.03, 0.5, (len(COLOURS), SIDE, SIDE))
    for position, values in enumerate(panels.values()):
        ground[:, :PANEL, 10 * position : 10 * position + PANEL] = np.reshape(values, (-1, 1, 1))
    return ground


def dn(ground=None, noise=20):
    ground = reflectance() if ground is None else ground
    noises = np.random.default_rng(1).normal(0, noise, ground.shape)
    return np.uint16((ground * GAINS[:, None, None] + DARK + noises).round().clip(1, 65535))


def mosaic(path, pixels=None, names=COLOURS, **written):
    described = {"Description": names} if names else {}
    return rasters.write(path, dn() if pixels is None else pixels, **described, **written)


def targets(*names, **changed):
    """With the true values of `names`, or of all, but for those that are `changed`."""
    values = {**PANELS, **changed}
    return [
        radiometry.GroundTarget(name, wkt(ring_of(name)), values[name]) for name in names or PANELS
    ]


def layer(path, *names, side=PANEL - 2, **changed):
    """The same as a GeoJSON, with a field for each band and the fields `title` and `mean`."""
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Polygon", "coordinates": [ring_of(target.name, side)]},
            "properties": {
                "title": target.name,
                "mean": np.mean(PANELS[target.name]),
                **dict(zip(COLOURS, target.references)),
            },
        }
        for target in targets(*names, **changed)
    ]
    crs = {"type": "name", "properties": {"name": "EPSG:32633"}}
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))
    return path
