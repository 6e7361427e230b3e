"""Warns of a result that no real ground gives. Clamping would hide a slip as an image of zeros."""

from __future__ import annotations

import numpy as np

from .. import steps
from ..calibration import Array
from ..calibration.thermal import ZERO_CELSIUS
from ..coefficient import STATED_ORIGIN
from ..feedback import Feedback
from ..inputs.evidence import Rank
from ..inputs.evidence_from_values import (
    BRIGHTEST_REFLECTANCE,
    EARTHLY_KELVIN,
    LOWEST_REFLECTANCE,
    is_far_below_darkness,
)
from ..messages import EACH, warning
from ..quantity import Quantity
from ..remedies import Remedy, Tool, advice, running, running_first, setting, supplying
from .band_plan import BandPlan
from .kernels.pixel_statistics import PixelStatistics
from .stages import CELSIUS

_LARGE_SHARE = 0.25

_NEARLY_BLACK = -0.01  # the physical model leaves clear water on both sides of 0
_DARKEST_AIR = 0.003  # the air alone reflects more, up to the near infrared
_NEAR_INFRARED_ESUN = 900.0


def warn_if_implausible(plan: BandPlan, statistics: PixelStatistics, feedback: Feedback) -> None:
    if count := statistics.counts["overflowed"]:
        feedback.warn(
            warning(
                "past-int16",
                f"Some values are past the range of Int16, and stop at its end: {EACH}.",
                setting("DATA_TYPE", 0, "Float32"),
                each=f"{count:,} pixels in {plan.name}",
            )
        )
    sample = statistics.sample
    if not sample.size:
        feedback.warn(
            warning(
                "all-nodata",
                f"{EACH}: the result is all NoData, or nearly so.",
                advice("Check the area, any mask, and the input's NoData value."),
                each=plan.name,
            )
        )
        return
    if count := statistics.counts["zeros"]:
        step_1 = running_first(Tool.ZEROS_TO_NODATA, "they are fill", INPUT=plan.source.name)
        feedback.warn(
            warning(
                "fill-kept",
                "Step 1 was skipped, so pixels with a DN of 0 were calibrated like any other: "
                f"{EACH}.",
                step_1,
                each=f"{count:,} in {plan.name}",
            )
        )
    if plan.keeps_fill and (count or (plan.provenance.steps and np.ptp(sample))):
        sample = sample[sample > sample.min()]  # the fill says nothing of the coefficients
    label = plan.record.quantity.label
    for fault, is_faulty in _faults(plan, sample).items():
        if sample.size and (share := np.mean(is_faulty)) > _LARGE_SHARE:
            cause, remedy = _likely_cause(plan)
            feedback.warn(
                warning(
                    "implausible",
                    f"Much of the {label} is {fault}: {EACH}. {cause}",
                    remedy,
                    each=f"{share:.0%} in {plan.name}",
                )
            )


def _faults(plan: BandPlan, sample: Array) -> dict[str, Array]:
    """Which values have each fault."""
    record, faults = plan.record, {}
    quantity, is_trusted = record.quantity, _has_its_own_coefficients(plan)
    if record.has_been_through(steps.SURFACE_REFLECTANCE):
        faults[f"under {_NEARLY_BLACK:g}"] = sample < _NEARLY_BLACK
    elif quantity.is_reflectance:
        # Noise, and a vendor's atmospheric correction, leave real water a little below 0.
        is_lenient = is_trusted or record.has_been_through(steps.RESCALE)
        faults["negative"] = sample < (LOWEST_REFLECTANCE if is_lenient else 0)
    elif quantity is Quantity.RADIANCE and not is_trusted:
        faults["negative"] = sample < 0
    if quantity.is_reflectance:
        faults["above 1"] = sample > (BRIGHTEST_REFLECTANCE if is_trusted else 1)
    esun = record.coefficients.get("ESUN")
    if (
        quantity is Quantity.TOA_REFLECTANCE
        and esun
        and esun.value >= _NEAR_INFRARED_ESUN
        and not is_trusted
    ):
        too_dark = (sample >= 0) & (sample < _DARKEST_AIR)
        faults[f"under {_DARKEST_AIR:g}, darker than the air alone"] = too_dark
    if quantity.is_temperature:
        kelvin = sample + ZERO_CELSIUS if plan.unit == CELSIUS else sample
        low, high = EARTHLY_KELVIN
        faults[f"outside {low:g} to {high:g} K"] = (kelvin < low) | (kelvin > high)
    return faults


def _has_its_own_coefficients(plan: BandPlan) -> bool:
    """Whether firm evidence ties the band to a vendor's metadata, which gave every number."""
    layer, evidence = plan.identified, plan.identified.band_evidence
    is_typed = any(one.origin == STATED_ORIGIN for one in plan.record.coefficients.values())
    is_firm = evidence and evidence.is_firm and evidence.rank is not Rank.STATED
    return bool(layer.is_tied and is_firm and not is_typed) and not _seems_calibrated(plan)


def _seems_calibrated(plan: BandPlan) -> bool:
    """Other programs name their results after the band, and store them as whole numbers."""
    layer, evidence = plan.identified, plan.identified.band_evidence
    if layer.quantity is not Quantity.DN or (evidence and evidence.rank is Rank.LISTED):
        return False
    return bool(layer.band and is_far_below_darkness(layer.source, layer.band))


def _likely_cause(plan: BandPlan) -> tuple[str, Remedy]:
    stated = {key: one for key, one in plan.coefficients.items() if one.origin == STATED_ORIGIN}
    if plan.record.has_been_through(steps.SURFACE_REFLECTANCE):
        return "The aerosol depth or the elevation is probably wrong.", advice(
            "Check both, and that the input is TOA reflectance."
        )
    if stated:
        return "A typed number is probably wrong.", supplying(*stated, what="the right values")
    if _seems_calibrated(plan):
        scaling = running(Tool.APPLY_SCALE_FACTORS, "so", INPUT=plan.source.name)
        return (
            "The pixels are far below any DN, so they are probably stored reflectance.",
            scaling.also(supplying("PRESET", what="their product")),
        )
    if plan.record.has_been_through(steps.RESCALE):
        return (
            "The pixels were probably stored with other factors, or had an offset taken out.",
            advice("Check which product they are from."),
        )
    return "The band or its coefficients are probably wrong.", advice("Check both in the log.")
