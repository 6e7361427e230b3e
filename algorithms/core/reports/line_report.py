"""The report of Cross-calibrate and of Empirical line: each band's line, and how well it holds."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..calibration import Array, rescale
from .figures import scatter
from .methods import number
from .page import Html, element, page, table

_POINTS = 400
_FEW_POINTS = 30  # which are drawn larger
_UNKNOWN = "–"


class BandFit(NamedTuple):
    """All but the last field are the columns of the table. What cannot be known is NaN."""

    band: str
    reference_band: str
    gain: float
    bias: float
    gain_std: float
    bias_std: float
    correlation: float
    pixels_fitted: int
    pixels_left_out: int
    rmse_before: float  # these two in the pixels left out
    rmse_after: float
    plotted: tuple[Array, Array]  # the input's values, and the reference's


class TargetFit(NamedTuple):
    """One target of an empirical line, in one band."""

    target: str
    pixels: int
    mean: float
    reflectance: float
    residual: float  # the line's value less `reflectance`
    left_out_error: float  # the same, for the line through the other targets
    remark: str


def cross_report(image: str, reference: str, fits: Sequence[BandFit], is_stated: bool) -> str:
    ground = "within the targets" if is_stated else "found to be unchanged"
    explanation = (
        f"Of the pixels {ground}, {fits[0].pixels_fitted:,} were fitted and "
        f"{fits[0].pixels_left_out:,} were left out. The errors and the plots are of those "
        "left out, in the reference's unit."
    )
    captions = (f"The reference's {fit.reference_band} against the input's" for fit in fits)
    sections = [_plot(fit, caption) for fit, caption in zip(fits, captions) if fit.pixels_left_out]
    return _report(f"{image}, cross-calibrated to {reference}", fits, explanation, sections)


def targets_report(
    image: str,
    fits: Sequence[BandFit],
    targets: Sequence[Sequence[TargetFit]],
    warnings: Sequence[str],
) -> str:
    explanation = (
        "With three targets or more, each is left out in turn and predicted from the others. The "
        "RMSE after is that of those errors, in reflectance. The darkest and the brightest target "
        "are then extrapolated, so it errs on the safe side. With fewer, no error can be measured."
    )
    header = ("Target", "Pixels", "Mean", "Reflectance", "Residual", "Error when left out", "")
    sections = [
        (
            *_plot(fit, "Each target's reflectance against its mean in the input"),
            table(header, map(_target_row, own)),
        )
        for fit, own in zip(fits, targets)
    ]
    listed = element("ul", *(element("li", text) for text in warnings))
    if warnings:
        sections.insert(0, (element("h2", "Warnings"), listed))
    return _report(f"{image}, calibrated by the empirical line", fits, explanation, sections)


def _report(
    title: str, fits: Sequence[BandFit], explanation: str, sections: Sequence[Sequence[Html]]
) -> str:
    header = ("Band", "Reference band", "Gain", "Bias", "Correlation", "RMSE before", "RMSE after")
    return page(
        title,
        element("p", "Result = gain × input + bias. Each ± is one standard deviation."),
        table(header, map(_row, fits)),
        element("p", explanation),
        *(part for section in sections for part in section),
    )


def _row(fit: BandFit) -> tuple[str, ...]:
    return (
        fit.band,
        fit.reference_band,
        _with_spread(number(fit.gain, 5), fit.gain_std),
        _with_spread(number(fit.bias, 4), fit.bias_std),
        _if_known(fit.correlation, ".3f"),
        _if_known(fit.rmse_before, ".3g"),
        _if_known(fit.rmse_after, ".3g"),
    )


def _target_row(fit: TargetFit) -> tuple[str, ...]:
    return (
        fit.target,
        f"{fit.pixels:,}",
        _if_known(fit.mean, ".6g"),
        _if_known(fit.reflectance, ".4f"),
        _if_known(fit.residual, "+.4f"),
        _if_known(fit.left_out_error, "+.4f"),
        fit.remark,
    )


def _with_spread(value: str, spread: float) -> str:
    return f"{value} ± {number(spread, 2)}" if math.isfinite(spread) else value


def _if_known(value: float, form: str) -> str:
    return format(value, form) if math.isfinite(value) else _UNKNOWN


def _plot(fit: BandFit, caption: str) -> tuple[Html, ...]:
    values, reference = (one[:: 1 + len(one) // _POINTS] for one in fit.plotted)
    ends = np.array([values.min() if fit.bias else min(values.min(), 0), values.max()])
    line = ends, rescale(ends, fit.gain, fit.bias)
    return (
        element("h2", fit.band),
        element("p", f"{caption}, with the fit"),
        scatter(values, reference, 0.0, line, radius=3 if len(values) < _FEW_POINTS else 1.5),
    )
