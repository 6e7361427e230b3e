"""Fits one band to its targets, and names whatever makes that line doubtful."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...calibration import Array, matching, rescale
from ...errors import refusal
from ...inputs.guards import Guard
from ...messages import EACH, warning
from ...plans.band_plan import BandPlan
from ...remedies import advice, supplying
from ...reports.line_report import BandFit, TargetFit
from ..characterisation.ground_targets import TargetPixels

_FEWEST_PIXELS = 9
_FEWEST_TO_CHECK = 3  # targets, for one to be left out
_LEAST_CONTRAST = 0.1  # between the targets, as a share of the brightest
_LARGEST_SPREAD = 0.01, 0.1  # in one target: in reflectance, or if more as a share of its own
_DOUBTFUL_RESIDUAL = 0.005, 0.02  # in reflectance, plus a share of the targets' range
_WRONG_RESIDUAL = 0.02, 0.05
_FAR = 0.5  # outside the targets' range, as a share of it
_FEW = 0.02  # of a target's or an image's pixels
# The top DN of 8, 10, 12, 14 and 16 bits, and of 10, 12 and 14 bits that are shifted into 16.
_USUAL_TOPS = (255, 1023, 4095, 16383, 65535, 65472, 65520, 65532)
_NEAR_THE_TOP = 65000  # a camera takes its black level off the top of 16 bits
_CHECKING_TARGETS = advice(
    "Check that each polygon has its own values, in the order of the bands, and lies in the sun."
)


@dataclass(frozen=True)
class BandTargets:
    """One band, with an item for each target in `names`, `pixels`, `covered` and `reflectance`."""

    plan: BandPlan
    image: Array  # a sample of the band's valid values
    names: Sequence[str]
    pixels: Sequence[TargetPixels]
    covered: Sequence[int]  # how many pixels are valid in any band
    reflectance: Array
    origin: str
    has_noise: bool  # whether any target varies, in any band

    def where(self, target: int) -> str:
        return f"{self.names[target]} in {self.plan.name}"

    @cached_property
    def top(self) -> float | None:
        """The value at which the band seems to be cut off."""
        layer = self.plan.identified
        if layer.band and layer.band.saturation and layer.source.is_whole:
            return layer.band.saturation
        # A mosaic of floats is cut off at any value, where a target then has none of its noise.
        may_be_cut = self.has_noise or (
            layer.source.dtype == np.uint16 and self.highest > _NEAR_THE_TOP
        )
        is_cut = self.highest in _USUAL_TOPS or (may_be_cut and self.has_flat_top)
        return self.highest if is_cut else None

    @cached_property
    def highest(self) -> float:
        return float(max(self.image.max(initial=-np.inf), *(one.highest for one in self.pixels)))

    @property
    def has_flat_top(self) -> bool:
        """Whether most pixels of a target have the band's highest value."""
        flat = (one for one in self.pixels if one.at_highest > max(one.count / 2, _FEWEST_PIXELS))
        return any(one.highest == self.highest for one in flat)


def fit_band(band: BandTargets, guard: Guard) -> tuple[BandFit, list[TargetFit]]:
    remarks = [_why_unusable(band, target, guard) for target in range(len(band.names))]
    used = np.flatnonzero([not remark for remark in remarks])
    means = np.array([pixels.mean for pixels in band.pixels])
    values, reflectance = means[used], band.reflectance[used]
    line, is_through_zero = _line(band, values, reflectance, guard)
    residuals, errors = rescale(means, *line) - band.reflectance, np.full(len(means), np.nan)
    spread, correlation = matching.Line(math.nan, math.nan), math.nan
    if len(used) >= _FEWEST_TO_CHECK and not is_through_zero:
        errors[used] = matching.errors_when_left_out(values, reflectance)
        spread = matching.uncertainty(values, reflectance, len(used))
        correlation = matching.correlation(values, reflectance)
    low, high = 0.0 if is_through_zero else reflectance.min(), reflectance.max()
    _check_residuals(band, residuals[used], high - low, guard)
    _warn_if_far(band, rescale(band.image, *line), low, high, guard)
    for target in used:
        remarks[target] = _doubt(band, target, line.gain, guard)
    count = sum(band.pixels[target].count for target in used)
    rmse = np.sqrt(np.mean(errors[used] ** 2))
    numbers = *map(float, (*line, *spread, correlation)), count, 0, math.nan
    fit = BandFit._make((band.plan.name, band.origin, *numbers, float(rmse), (values, reflectance)))
    columns = band.names, (one.count for one in band.pixels), means, band.reflectance
    return fit, list(map(TargetFit, *columns, residuals, errors, remarks))


def _why_unusable(band: BandTargets, target: int, guard: Guard) -> str:
    pixels, source = band.pixels[target], band.plan.source
    if np.isnan(band.reflectance[target]):
        return "no reflectance is given"
    saturated = pixels.at_highest if band.top and pixels.highest >= band.top else 0
    if source.nodata in _USUAL_TOPS:  # which then swallows the saturated pixels
        saturated += band.covered[target] - pixels.count
    if saturated > _FEW * band.covered[target]:
        cause = f"A saturated target says nothing of its brightness, and is left out: {EACH}."
        remedy = advice("Add a darker target.")
        guard.feedback.warn(warning("target-saturated", cause, remedy, each=band.where(target)))
        return "saturated, and left out"
    return "" if pixels.count else "no valid pixel"


def _doubt(band: BandTargets, target: int, gain: float, guard: Guard) -> str:
    pixels, (least, share) = band.pixels[target], _LARGEST_SPREAD
    if pixels.std * gain > max(least, share * band.reflectance[target]):
        cause = f"A target is uneven, so it may take in an edge, a shadow or other ground: {EACH}."
        remedy = advice("Draw its polygon well inside it.")
        guard.feedback.warn(warning("target-uneven", cause, remedy, each=band.where(target)))
        return f"uneven, by {pixels.std * gain:.3f} in reflectance"
    if pixels.count < _FEWEST_PIXELS:
        guard.feedback.warn(
            warning(
                "target-small",
                f"A target has under {_FEWEST_PIXELS} pixels, so noise and the ground around it "
                f"affect the line: {EACH}.",
                advice("Use a larger target."),
                each=band.names[target],
            )
        )
        return "small"
    return ""


def _line(
    band: BandTargets, values: Array, reflectance: Array, guard: Guard
) -> tuple[matching.Line, bool]:
    """Also whether it had to be drawn through zero."""
    name = band.plan.name
    if not values.size:
        raise refusal(
            "no-usable-target",
            f"In {name}, every target is saturated, is NoData or has no reflectance.",
            supplying("TARGETS", what="a darker target that lies in the image"),
        )
    is_one_level = np.ptp(reflectance) <= _LEAST_CONTRAST * reflectance.max()
    if is_one_level and values.mean() > 0 and reflectance.mean() > 0:
        guard.feedback.warn(
            warning(
                "line-through-zero",
                f"There is only one brightness of target, so the line goes through zero in {EACH}. "
                "Any dark signal or haze in the image then makes dark ground too bright.",
                supplying("TARGETS", what="both a dark and a bright target"),
                each=name,
            )
        )
        if band.has_flat_top and not band.top:
            guard.feedback.warn(
                warning(
                    "target-flat",
                    f"The target is flat at the image's highest value in {EACH}. If it is "
                    "saturated, the result is too bright.",
                    advice("Use a darker target."),
                    each=name,
                )
            )
        return matching.Line(reflectance.mean() / values.mean(), 0.0), True
    if matching.correlation(values, reflectance) <= 0:
        raise refusal(
            "targets-reversed",
            f"In {name}, the targets of higher reflectance are not the brighter ones in the image.",
            _CHECKING_TARGETS,
        )
    return matching.major_axis(values, reflectance), False


def _check_residuals(band: BandTargets, residuals: Array, span: float, guard: Guard) -> None:
    # One wrong target moves the line, so the one that is furthest from it need not be at fault.
    size = np.abs(residuals).max()
    where = f"they miss it by up to {size:.3f} in {band.plan.name}"
    remedies = (
        _CHECKING_TARGETS,
        advice("If the image was adjusted for display, as a JPEG is, use the camera's raw values."),
    )
    if size > _WRONG_RESIDUAL[0] + _WRONG_RESIDUAL[1] * span:
        guard.refuse(
            refusal("targets-off-line", f"The targets lie on no line: {where}.", *remedies)
        )
    elif size > _DOUBTFUL_RESIDUAL[0] + _DOUBTFUL_RESIDUAL[1] * span:
        cause = f"The line fits the targets only roughly: {EACH}."
        guard.feedback.warn(warning("line-rough", cause, *remedies, each=where))


def _warn_if_far(band: BandTargets, result: Array, low: float, high: float, guard: Guard) -> None:
    margin = _FAR * (high - low)
    share = np.mean((result < low - margin) | (result > high + margin)) if result.size else 0.0
    if share > _FEW:
        guard.feedback.warn(
            warning(
                "beyond-targets",
                f"Part of the image is far outside the targets' range, where the line is only "
                f"extrapolated: {EACH}.",
                advice(
                    "Check that the targets lie in the sun, and add a darker or a brighter one."
                ),
                each=f"{share:.0%} of {band.plan.name}, whose targets span {low:.3f} to {high:.3f}",
            )
        )
