"""The spectral response of a band: its agency's, or one of a user's file."""

from __future__ import annotations

import os
import re

import numpy as np

from .. import calibration
from ..calibration.atmosphere.spectrum import STEP
from ..errors import refusal
from ..feedback import Feedback
from ..files.file_finder import AnyPath
from ..files.spectra import Curve
from ..messages import EACH, warning
from ..remedies import supplying
from .band import band_key
from .published import table

_UNCOVERED_SHARE = 1e-3


def published_response(sensor: str, *band_names: str) -> tuple[Curve, str] | None:
    """The curve of the band with the first of these ids or names, and whose curve it is."""
    rows = [row for row in table("responses") if re.search(row["sensor"], sensor, re.IGNORECASE)]
    for name in filter(None, band_names):
        for row in rows:
            if band_key(name) in map(band_key, row["band"].split()):
                values = np.array(["0", *row["response"].split(), "0"], float)
                wavelength = float(row["first"]) + STEP * (np.arange(len(values)) - 1)
                return Curve(name, wavelength, values), row["source"]
    return None


def curves_called(curves: list[Curve], band: str, *other_names: str) -> list[Curve]:
    """Those of a user's `curves` that may be that of `band`. One with no name may be any."""
    key = band_key(band)
    keys = key, key.replace("VCID", ""), key.partition("VCID")[0]  # 6_VCID_1 is also 61, or 6
    found = [curve for curve in curves if not (key and curve.band) or band_key(curve.band) in keys]
    others = [band_key(name) for name in other_names if name]
    return found or [curve for curve in curves if band_key(curve.band) in others]


def curve_named(curves: list[Curve], path: AnyPath, band: str) -> Curve:
    """The curve of `band`, among the `curves` of the file at `path`."""
    found = curves_called(curves, band)
    if len(found) != 1:
        names = ", ".join(curve.band for curve in curves)
        raise refusal(
            "which-response",
            f"{os.fspath(path)} holds the response of {names}.",
            supplying("BAND", what="one of those"),
        )
    return found[0]


def average_over_band(curve: Curve, spectrum: Curve, band: str, feedback: Feedback) -> float | None:
    """The spectrum, weighted by the band's response. It is None unless it covers the band."""
    low, high = spectrum.wavelength[[0, -1]]
    outside = (curve.wavelength < low) | (curve.wavelength > high)
    if np.abs(curve.values[outside]).sum() > _UNCOVERED_SHARE * curve.values.sum():
        return None
    if not np.interp(spectrum.wavelength, curve.wavelength, curve.values, 0, 0).any():
        cause = f"The spectrum has no value within band {EACH}: it is interpolated."
        feedback.warn(warning("spectrum-interpolated", cause, each=band))
    return calibration.band_average(
        curve.wavelength, curve.values, spectrum.wavelength, spectrum.values
    )


def centre_of_curve(curve: Curve) -> float:
    return calibration.band_average(
        curve.wavelength, curve.values, curve.wavelength, curve.wavelength
    )
