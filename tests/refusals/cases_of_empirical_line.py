"""Empirical line."""

import numpy as np

from support import panels
from support.panels import COLOURS, PANELS

from .following import call

SPECTRA = "wavelength,black,grey,white\n" + "\n".join(
    f"{nm},0.04,0.21,0.52" for nm in range(400, 1000, 5)
)
NO_VALUES = (None,) * 3


def _line(w, *names, pixels=None, described=COLOURS, side=6, changed=None, **parameters):
    image = panels.mosaic(w.path("mosaic.tif"), pixels, described)
    targets = panels.layer(w.path("shapes/some.geojson"), *names, side=side, **(changed or {}))
    values = {"INPUT": image, "TARGETS": targets, "NAME": "title", "REFERENCE": list(COLOURS)}
    return call("empiricalline", **{**values, **parameters}).given(
        TARGETS=panels.layer(w.path("shapes/all.geojson")),
        REFERENCE=list(COLOURS),
        SPECTRA=w.text("spectra.csv", SPECTRA),
        NAME="title",
        BAND="560,668,842",
    )


def _by_spectra(w, **parameters):
    return _line(w, REFERENCE=None, SPECTRA=w.text("spectra.csv", SPECTRA), **parameters)


def _burnt_out():
    return panels.dn(panels.reflectance({**PANELS, "white": (0.9, 0.52, 0.54)}))


def _cube(w):
    pixels = panels.dn()[[1] * 30]
    pixels[7] = 0
    return _by_spectra(w, pixels=pixels, described=[f"{500 + 10 * n} nm" for n in range(30)])


def _changed(**changed):
    return lambda w: _line(w, changed=changed)


CASES = [
    ("reflectance-needed", lambda w: _line(w, REFERENCE=None)),
    ("targets-grey", lambda w: _line(w, REFERENCE="mean")),
    (
        "field-of-another-band",
        lambda w: _line(w, described=("blue", "red", "nir")).given(
            BAND="green,red,nir", REFERENCE=["mean", "red", "nir"]
        ),
    ),
    ("colour-differs", lambda w: _line(w, pixels=np.uint8(panels.dn() // 256), described=())),
    ("bands-named-by-fields", lambda w: _line(w, described=())),
    ("bands-opaque", _cube),
    ("spectrum-missing", lambda w: _by_spectra(w, NAME=None)),
    ("wavelengths-needed", lambda w: _by_spectra(w, described=())),
    ("percent-assumed", _changed(black=(3, 4, 5), grey=(22, 21, 20), white=(50, 52, 54))),
    ("not-a-reflectance", _changed(white=(5000, 5200, 5400))),
    ("no-reflectance-known", _changed(**dict.fromkeys(PANELS, NO_VALUES))),
    (
        "band-without-reference",
        _changed(**{name: (*one[:2], None) for name, one in PANELS.items()}),
    ),
    ("target-saturated", lambda w: _line(w, pixels=_burnt_out())),
    ("image-saturated", lambda w: _line(w, pixels=_burnt_out())),
    ("no-usable-target", lambda w: _line(w, "white", pixels=_burnt_out())),
    ("target-uneven", lambda w: _line(w, "black", "white", side=10)),
    ("target-small", lambda w: _line(w, side=2)),
    ("line-through-zero", lambda w: _line(w, "white")),
    ("target-flat", lambda w: _line(w, "white", pixels=np.minimum(panels.dn(), 25000))),
    ("targets-reversed", _changed(black=PANELS["white"], white=PANELS["black"])),
    ("targets-off-line", _changed(grey=(0.4, 0.4, 0.4))),
    ("line-rough", _changed(grey=(0.26, 0.21, 0.2))),
    ("beyond-targets", lambda w: _line(w, "black", "grey")),
    ("may-be-curved", lambda w: _line(w, "black", "white", pixels=np.uint8(panels.dn() // 256))),
]
