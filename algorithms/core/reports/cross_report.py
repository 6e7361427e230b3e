"""The report of a cross-calibration: each band's line, and how well it holds."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..calibration import Array, rescale
from .figures import scatter
from .methods import number
from .page import Html, element, page, table

_POINTS = 400


class BandFit(NamedTuple):
    """All but the last field are the columns of the table."""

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
    left_out: tuple[Array, Array]


def cross_report(image: str, reference: str, fits: Sequence[BandFit], is_stated: bool) -> str:
    ground = "within the targets" if is_stated else "found to be unchanged"
    header = ("Band", "Reference band", "Gain", "Bias", "Correlation", "RMSE before", "RMSE after")
    return page(
        f"{image}, cross-calibrated to {reference}",
        element("p", "Result = gain × input + bias. Each ± is one standard deviation."),
        table(header, map(_row, fits)),
        element(
            "p",
            f"Of the pixels {ground}, {fits[0].pixels_fitted:,} were fitted and "
            f"{fits[0].pixels_left_out:,} were left out. The errors and the plots are of those "
            "left out, in the reference's unit.",
        ),
        *(part for fit in fits if fit.pixels_left_out for part in _plot(fit)),
    )


def _row(fit: BandFit) -> tuple[str, ...]:
    return (
        fit.band,
        fit.reference_band,
        f"{number(fit.gain, 5)} ± {number(fit.gain_std, 2)}",
        f"{number(fit.bias, 4)} ± {number(fit.bias_std, 2)}",
        f"{fit.correlation:.3f}",
        number(fit.rmse_before, 3),
        number(fit.rmse_after, 3),
    )


def _plot(fit: BandFit) -> tuple[Html, ...]:
    values, reference = (one[:: 1 + len(one) // _POINTS] for one in fit.left_out)
    ends = np.array([values.min(), values.max()])
    return (
        element("h2", fit.band),
        element("p", f"The reference's {fit.reference_band} against the input's, with the fit"),
        scatter(values, reference, 0.0, (ends, rescale(ends, fit.gain, fit.bias)), radius=1.5),
    )
