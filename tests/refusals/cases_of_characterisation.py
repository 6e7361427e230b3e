"""The algorithms that characterise a sensor."""

from functools import partial

import numpy as np

from support.made_up import flat

from .following import call
from .workshop import DN, SIDE

fit = partial(call, "fitcalibration")
band_values = partial(call, "bandeffective")
destripe = partial(call, "destripe")
FIELD = np.float32(DN * 0 + 100)


def _dark(w, levels=(5, 10), **parameters):
    defaults = {
        "DARK_FRAMES": _frames(w, levels),
        "DARK_TEMPERATURES": "280;290",
        "TEMPERATURE": 285,
    }
    return call("subtractdark", INPUT=w.raster("raw.tif"), **{**defaults, **parameters})


def _frames(w, levels=(5, 10), side=SIDE):
    return [w.raster(f"dark{level}_{side}.tif", flat(level, side=side)) for level in levels]


def _assess(w, image=None, **parameters):
    defaults = {"INPUT": image or w.red, "TARGETS": w.polygons(), "REFERENCE": "known"}
    return call("assesstarget", **{**defaults, **parameters})


def _spectrum(w, low, high, name="sun.csv"):
    return w.text(name, f"wavelength,value\n{low},1500\n{high},1500\n")


def _two_bands(w):
    rows = ("band,wavelength,response", "red,0.63,1", "red,0.69,1", "nir,0.8,1", "nir,0.9,1")
    return w.text("two.csv", "\n".join(rows))


CASES = [
    (
        "temperature-count",
        lambda w: _dark(w, DARK_TEMPERATURES="280").given(DARK_TEMPERATURES="280;290"),
    ),
    (
        "temperature-impossible",
        lambda w: _dark(w, DARK_TEMPERATURES="7;17", TEMPERATURE=12).given(UNIT=1),
    ),
    (
        "one-temperature",
        lambda w: _dark(w, DARK_TEMPERATURES="280;280").given(
            DARK_FRAMES=_frames(w), DARK_TEMPERATURES="280;290"
        ),
    ),
    ("frames-disordered", lambda w: _dark(w, (10, 5)).given(DARK_TEMPERATURES="290;280")),
    (
        "frames-mismatch",
        lambda w: _dark(w, DARK_FRAMES=_frames(w, side=8)).given(DARK_FRAMES=_frames(w)),
    ),
    ("bias-too-high", lambda w: _dark(w, READOUT_BIAS=50).given(READOUT_BIAS=2)),
    ("dark-extrapolated", lambda w: _dark(w, TEMPERATURE=300)),
    ("not-set", lambda w: _dark(w, TEMPERATURE=None).given(TEMPERATURE=285)),
    (
        "no-flat-field",
        lambda w: destripe(INPUT=w.red, DARK_FIELD=w.raster("dark.tif", FIELD / 9)).given(
            FLAT_FIELD=w.raster("flat.tif", FIELD)
        ),
    ),
    ("no-detectors", lambda w: destripe(INPUT=w.red, DIRECTION=1).given(DETECTORS=6)),
    ("field-mismatch", lambda w: destripe(INPUT=w.red, FLAT_FIELD=w.raster("flat.tif", flat(100)))),
    (
        "flat-field-uneven",
        lambda w: destripe(INPUT=w.red, FLAT_FIELD=w.raster("levels.tif")).given(
            FLAT_FIELD=w.raster("flat.tif", FIELD), DARK_FIELD=w.raster("dark.tif", FIELD / 9)
        ),
    ),
    ("on-map-grid", lambda w: destripe(INPUT=w.red)),
    ("detectors-dead", lambda w: destripe(INPUT=w.raster("a.tif", DN * (np.arange(SIDE) > 0)))),
    (
        "levels-scattered",
        lambda w: fit(
            INPUT=w.text("a.csv", "radiance,dn,dn_std\n0,10,0.1\n50,125,0.1\n100,210,0.1\n")
        ),
    ),
    ("level-off-fit", lambda w: fit(INPUT=w.text("a.csv", "radiance,dn\n0,10\n50,125\n100,210\n"))),
    (
        "spectrum-narrow",
        lambda w: band_values(RESPONSE=_two_bands(w), SPECTRUM=_spectrum(w, 0.6, 0.7)).given(
            SPECTRUM=_spectrum(w, 0.4, 1, "wide.csv"), BAND="red"
        ),
    ),
    (
        "spectrum-interpolated",
        lambda w: band_values(RESPONSE=w.curve(), SPECTRUM=_spectrum(w, 0.4, 1)),
    ),
    (
        "band-uncovered",
        lambda w: band_values(RESPONSE=w.curve(10.4, 12.5), SPECTRUM=_spectrum(w, 0.4, 1)),
    ),
    ("not-north-up", lambda w: _assess(w, w.raster("a.tif", transform=None))),
    (
        "repeat-mismatch",
        lambda w: _assess(w, REPEAT=w.raster("a.tif", [DN] * 2)).given(REPEAT=w.scene.band("4")),
    ),
    ("reference-count", lambda w: _assess(w, REFERENCE=["known", "too"]).given(REFERENCE="known")),
    ("no-such-field", lambda w: _assess(w, REFERENCE="unknown").given(REFERENCE="known")),
    ("target-without-shape", lambda w: _assess(w, TARGETS=w.polygons("none", shape=False))),
    ("target-empty", lambda w: _assess(w, TARGETS=w.polygons("far", 600000))),
]
