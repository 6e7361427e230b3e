"""Fit calibration: from a table of DN at known radiances to a coefficient table."""

from __future__ import annotations

import os

import numpy as np

from ... import calibration
from ...calibration.fitting import Fit, Levels
from ...common_refusals import invalid_table
from ...feedback import DEFAULT_FEEDBACK, Feedback
from ...files.file_finder import AnyPath
from ...files.spreadsheet import FORMAT_COLUMN, FORMAT_VERSION, Row, read_rows
from ...files.table_files import table_text, text_of
from ...messages import EACH, warning
from ...products.band import band_key
from ...remedies import advice
from ...reports.figures import scatter
from ...reports.page import Html, element, page, table
from ...warning_log import warns_once
from ..writing import checked_outputs

TERMS = Fit._fields[:4]
_POOR_CHI_SQUARE = 5.0
_POOR_RESIDUAL = 0.02


@warns_once
def fit_calibration(
    measurements: AnyPath,
    output: AnyPath,
    *,
    quadratic: bool = False,
    report: AnyPath | None = None,
    feedback: Feedback = DEFAULT_FEEDBACK,
) -> dict[str, Fit]:
    """Derive a sensor's coefficients from its DN at known radiances. See help/fitcalibration.md.

    Args:
        measurements: The path of a CSV with the columns radiance, in W/(m² sr µm), and dn, and
            optionally band and dn_std.
        output: The path of the coefficient table to write.
        quadratic: Fits a quadratic, and not a line.
        report: The path of an HTML report to write.
        feedback: Gets the messages and the progress, and can cancel.

    Returns:
        The fit of each band, by its name. That has `gain`, `bias`, `dark_dn` and `quadratic`, each
        with a `value` and a `std`, in the units of `dn_to_radiance`.
    """
    with text_of(measurements) as text:
        levels = {band: _levels(rows) for band, rows in _by_band(text).items()}
        fits = {band: _fit(band, one, quadratic) for band, one in levels.items()}
    for band, fit in fits.items():
        _log(band, levels[band], fit, feedback)
    header = ("band", *TERMS, *(f"{name}_std" for name in TERMS), FORMAT_COLUMN)
    rows = [
        (
            band,
            *(one.value for one in fit.terms.values()),
            *(one.std for one in fit.terms.values()),
            FORMAT_VERSION,
        )
        for band, fit in fits.items()
    ]
    with checked_outputs([output, report], [os.fspath(measurements)], feedback) as staging:
        staging.write_text(os.fspath(output), table_text(header, rows))
        if report:
            parts = (part for band in fits for part in _section(band, levels[band], fits[band]))
            title = f"Calibration from {os.path.basename(measurements)}"
            formula = element(
                "p", "Radiance = gain × x + quadratic × x² + bias, with x = DN − dark_dn."
            )
            staging.write_text(os.fspath(report), page(title, formula, *parts))
    return fits


def _log(band: str, levels: Levels, fit: Fit, feedback: Feedback) -> None:
    terms = (
        f"{name.upper()} = {one.value:.8g}" + ("" if np.isnan(one.std) else f" ± {one.std:.2g}")
        for name, one in fit.terms.items()
    )
    feedback.info(f"Band {band}: {'; '.join(terms)}")
    look = advice("Look at the residuals for saturation or non-linearity.")
    worst = np.abs(levels.radiance - _radiance_at(levels.dn, fit)).max() / np.ptp(levels.radiance)
    if fit.reduced_chi_square > _POOR_CHI_SQUARE:
        feedback.warn(
            warning(
                "levels-scattered",
                "The levels lie further from the fit than their noise explains, so the "
                f"uncertainties are too small: reduced χ² is {EACH}.",
                look,
                each=f"{fit.reduced_chi_square:.3g} in band {band}",
            )
        )
    elif worst > _POOR_RESIDUAL:
        feedback.warn(
            warning(
                "level-off-fit",
                f"A level is far off the fit: by {EACH}.",
                look,
                each=f"{worst:.0%} of the range in band {band}",
            )
        )


def _radiance_at(dn: calibration.Array, fit: Fit) -> calibration.Array:
    return calibration.dn_to_radiance(dn, *(one.value for one in fit.terms.values()))


def _by_band(text: str) -> dict[str, list[Row]]:
    rows = read_rows(text, ("radiance", "dn"), ("radiance", "dn", "dn_std"))
    if not rows:
        raise invalid_table(
            "It has no header with the columns radiance and dn.", "Give it those two."
        )
    named = any(row.text("band") for row in rows)
    bands: dict[str, list[Row]] = {}
    for row in rows:
        if named and not row.text("band"):
            raise invalid_table(f"band in line {row.line} is empty.", "Fill it in.")
        bands.setdefault(band_key(row.text("band")), []).append(row)
    return {own[0].text("band") or "1": own for own in bands.values()}


def _levels(rows: list[Row]) -> Levels:
    radiance, dn = (np.array([row.required(name) for row in rows]) for name in ("radiance", "dn"))
    stds = None
    if any(row.text("dn_std") for row in rows):
        stds = np.array([row.required("dn_std") for row in rows])
        if stds.min() <= 0:
            line = rows[int(stds.argmin())].line
            raise invalid_table(
                f"dn_std in line {line} is {stds.min():g}, but must be above 0.", "Correct it."
            )
    with np.errstate(all="ignore"):
        return calibration.levels_of(radiance, dn, stds)


def _fit(band: str, levels: Levels, quadratic: bool) -> Fit:
    model, fewest = ("quadratic", 5) if quadratic else ("linear", 2)
    if len(levels.dn) < fewest:
        raise invalid_table(
            f"Band {band} has {len(levels.dn)} radiance level(s), but a {model} fit needs at "
            f"least {fewest}.",
            "Measure more levels.",
        )
    try:
        with np.errstate(all="ignore"):
            fit = calibration.fit_calibration(levels, quadratic)
        if levels.dn[0] < levels.dn[-1] != levels.dn[-2] and fit.gain.value > 0:
            return fit
    except np.linalg.LinAlgError:
        pass
    raise invalid_table(
        f"No {model} fit suits band {band}: its DN must rise steadily with radiance.",
        "Check the columns, and leave out saturated levels.",
    )


def _section(band: str, levels: Levels, fit: Fit) -> list[Html]:
    rows = [
        (
            name,
            f"{one.value:.8g}",
            *(
                ("unknown",) * 2
                if np.isnan(one.std)
                else (f"{one.std:.3g}", f"± {one.half_width:.3g}")
            ),
        )
        for name, one in fit.terms.items()
    ]
    line = np.linspace(levels.dn.min(), levels.dn.max(), 50)
    bars = 0.0 if levels.variance is None else fit.gain.value * np.sqrt(levels.variance)
    residuals = levels.radiance - _radiance_at(levels.dn, fit)
    return [
        element("h2", f"Band {band}"),
        table(("Coefficient", "Value", "Standard deviation", "95% interval"), rows),
        element("p", "Radiance against DN, with the fit"),
        scatter(levels.dn, levels.radiance, 0.0, (line, _radiance_at(line, fit))),
        element("p", "Residual radiance against DN, with bars of one standard deviation"),
        scatter(levels.dn, residuals, bars, (line, 0 * line)),
    ]
