"""Band-effective values, from a spectral response."""

from __future__ import annotations

import os
from typing import NamedTuple

import numpy as np

from ... import calibration
from ...common_refusals import invalid_table
from ...errors import refusal
from ...feedback import DEFAULT_FEEDBACK, Feedback
from ...files.file_finder import AnyPath
from ...files.spectra import Curve
from ...files.table_files import curves_of, responses_of, table_text
from ...messages import EACH, warning
from ...products.band import THERMAL_FROM
from ...products.responses import average_over_band, centre_of_curve, curve_named
from ...remedies import supplying
from ...warning_log import warns_once
from ..writing import checked_outputs


class BandValues(NamedTuple):
    band: str
    wavelength: float  # µm
    value: float | None
    k1: float | None
    k2: float | None


@warns_once
def band_effective(
    response: AnyPath,
    output: AnyPath,
    *,
    spectrum: AnyPath | None = None,
    band: str | None = None,
    feedback: Feedback = DEFAULT_FEEDBACK,
) -> list[BandValues]:
    """Average a spectrum over each band's spectral response. See help/bandeffective.md.

    Args:
        response: The path of a table of responses, with wavelengths in nm or µm.
        output: The path of the CSV to write.
        spectrum: The path of a table of one spectrum, in any unit.
        band: The one band of `response` to use. By default all are.
        feedback: Gets the messages and the progress, and can cancel.

    Returns:
        For each band, its `band`, its centre `wavelength` in µm, the average `value` in the
        spectrum's unit, and if it is thermal, `k1` in W/(m² sr µm) and `k2` in kelvin.
    """
    curves = responses_of(response)
    curves = [curve_named(curves, response, band)] if band else curves
    spectra = curves_of(spectrum) if spectrum else []
    if len(spectra) > 1:
        raise invalid_table(f"{spectrum} holds {len(spectra)} spectra.", "Give one.")
    results = [_values(curve, spectra[0] if spectra else None, feedback) for curve in curves]
    inputs = [os.fspath(path) for path in (response, spectrum) if path]
    with checked_outputs([output], inputs, feedback) as staging:
        staging.write_text(os.fspath(output), table_text(BandValues._fields, results))
    return results


def _thermal_constants(curve: Curve) -> tuple[float, float, float]:
    try:
        with np.errstate(all="raise", under="ignore"):
            return calibration.thermal_constants(curve.wavelength, curve.values)
    except (FloatingPointError, np.linalg.LinAlgError):
        raise invalid_table(
            f"No K1 and K2 fit the response {curve.band}.", "Check it for stray values."
        ) from None


def _values(curve: Curve, spectrum: Curve | None, feedback: Feedback) -> BandValues:
    band, centre = curve.band or "1", centre_of_curve(curve)
    k1 = k2 = value = None
    message = f"Band {band}: centre {centre:.4f} µm"
    if centre > THERMAL_FROM:
        k1, k2, error = _thermal_constants(curve)
        message += f", K1 {k1:.4f} and K2 {k2:.4f}, within {error:.3f} K from 200 to 340 K"
    if spectrum:
        low, high = spectrum.wavelength[[0, -1]]
        fault = f"The spectrum spans {low:g} to {high:g} µm, which does not cover band"
        value = average_over_band(curve, spectrum, band, feedback)
        if value is not None:
            message += f", value {value:.6g}"
        elif k1:
            feedback.warn(
                warning("band-uncovered", f"{fault} {EACH}, so that has no value.", each=band)
            )
        else:
            raise refusal(
                "spectrum-narrow",
                f"{fault} {band} at {centre:.3g} µm.",
                supplying("SPECTRUM", what="a wider spectrum"),
                supplying("BAND", what="a band that it covers"),
            )
    feedback.info(message)
    return BandValues(band, centre, value, k1, k2)
