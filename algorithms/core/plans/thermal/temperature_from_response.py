"""Brightness temperature from a band's own spectral response."""

from __future__ import annotations

import os

from ... import calibration
from ...coefficient import Coefficient
from ...errors import refusal
from ...files.file_finder import AnyPath
from ...files.table_files import responses_of
from ...products.band import THERMAL_FROM
from ...products.responses import centre_of_curve, curve_named
from ...remedies import supplying
from .. import stages


def temperature_stage(response: AnyPath, band: str, celsius: bool) -> stages.Stage:
    """The exact inverse of Planck's function, averaged over the response of `band`."""
    curve = curve_named(responses_of(response), response, band)
    centre = centre_of_curve(curve)
    if centre < THERMAL_FROM:
        raise refusal(
            "response-not-thermal",
            f"{os.fspath(response)} is centred on {centre:.3g} µm, which is not a thermal band.",
            supplying("RESPONSE", what="that of a thermal band"),
        )
    lookup = calibration.temperature_table(curve.wavelength, curve.values)
    terms = {
        "RESPONSE_CENTRE": Coefficient(centre, f"{os.path.basename(response)} {curve.band}".strip())
    }
    return stages.in_temperature_unit(
        lambda radiance: calibration.exact_temperature(radiance, lookup),
        terms,
        "T = the temperature whose Planck radiance over the band is L",
        celsius,
    )
