"""Cross-calibrate: fits each band of an image to that of a reference."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ... import calibration, steps
from ...calibration import Array, matching
from ...errors import refusal
from ...feedback import DEFAULT_FEEDBACK, Feedback
from ...files.file_finder import AnyPath
from ...inputs import tags_and_names
from ...inputs.band_lists import LEFT_OUT
from ...inputs.guards import Guard
from ...inputs.identification import BAND, IdentifiedLayer, StatedInput
from ...inputs.open_rasters import Raster
from ...messages import EACH, warning
from ...plans.band_plan import BandPlan
from ...plans.two_pass_draft import Draft
from ...quantity import Quantity
from ...remedies import Remedy, Tool, advice, supplying
from ...reports.line_report import BandFit, cross_report
from ...warning_log import warns_once
from ..result import Written
from ..writing import Extras, run_plans
from .cross_samples import CommonGround
from .fitted_line import layers_of, line_stage, subject_of, table_of, without_fill
from .pairing import pairs_of

_FEWEST_PIXELS = 20
_RUNS = 64  # of neighbouring pixels, of which every fourth is left out of the fit
_LEAST_CORRELATION = 0.7
_LARGEST_UNCERTAINTY = 0.1  # of the gain
_LEAST_UNCHANGED = 0.3
_LARGEST_BEND = 0.02  # of the reference's range


@warns_once
def cross_calibrate(
    raster: Raster,
    reference: Raster,
    output: AnyPath,
    *,
    targets: Sequence[str] = (),
    targets_crs: str = "",
    band: str | None = None,
    reference_band: str | None = None,
    table: AnyPath | None = None,
    report: AnyPath | None = None,
    protected: Sequence[AnyPath] = (),
    force: bool = False,
    create_options: Sequence[str] = (),
    feedback: Feedback = DEFAULT_FEEDBACK,
) -> Written:
    """Bring an image to the values of another, by a gain and a bias for each band.

    Args:
        raster: The path of the band or the stack to adjust, in any unit.
        reference: The path of the image to match, on any grid.
        output: The path of the raster to write. Its extension chooses the format.
        targets: Polygons of unchanged ground, in WKT. By default that ground is found.
        targets_crs: The CRS of `targets`. By default it is the raster's.
        band: The band of each layer, such as "4" or "red,nir", with - for a layer to leave out. By
            default the tags, names and descriptions show it.
        reference_band: As `band`, for the reference. Layers with one name belong together.
        table: The path of a CSV to write, with each band's gain, bias and errors.
        report: The path of an HTML report to write.
        protected: The paths of further files that no output may replace.
        force: Turns each refusal of an input that looks wrong into a warning.
        create_options: GDAL's creation options for the output, such as "COMPRESS=DEFLATE".
        feedback: Gets the messages and the progress, and can cancel.

    Returns:
        A `Written` for a Float32 raster in the reference's unit. Each of its `records` has the
        coefficients CROSS_GAIN and CROSS_BIAS.
    """

    guard = Guard(force, feedback)
    references = layers_of(
        reference, StatedInput(None, reference_band, "REFERENCE_BAND", force), guard
    )
    pairs = pairs_of(
        layers_of(raster, StatedInput(None, band, BAND, force), guard), references, feedback
    )
    _warn_if_unscaled(references[0], guard)
    own, others = ([without_fill(layer) for layer in layers] for layers in zip(*pairs))
    layers = [[(plan.source.path, plan.source.index) for plan in side] for side in (own, others)]
    if layers[0] == layers[1]:
        another = supplying("REFERENCE", what="the image of another date")
        cause = "`INPUT` and `REFERENCE` are the same raster, so no value changes."
        feedback.warn(warning("own-reference", cause, another))
    ground = CommonGround(own, others)
    fits: list[BandFit] = []

    def first_pass(feedback: Feedback) -> list[BandPlan]:
        values = ground.samples(targets, targets_crs, feedback)
        fits.extend(_fits(own, others, *values, is_stated=bool(targets), guard=guard))
        return list(map(_matched, own, others, fits))

    texts = (
        (table, lambda: table_of(fits)),
        (
            report,
            lambda: cross_report(subject_of(own[0]), subject_of(others[0]), fits, bool(targets)),
        ),
    )
    draft = Draft(list(map(_matched, own, others)), first_pass)
    return run_plans(draft, output, create_options, feedback, extras=Extras(protected, texts=texts))


def _warn_if_unscaled(layer: IdentifiedLayer, guard: Guard) -> None:
    if layer.source.is_whole and (layer.quantity.is_reflectance or layer.quantity.is_temperature):
        guard.feedback.warn(
            warning(
                "reference-unscaled",
                f"`REFERENCE` holds {layer.quantity.label} as whole numbers, and so will the "
                "result.",
                replace(
                    layer.in_another(Tool.APPLY_SCALE_FACTORS, "you want true values"),
                    result_key="REFERENCE",
                ),
            )
        )


def _fits(
    own: Sequence[BandPlan],
    others: Sequence[BandPlan],
    values: Array,
    reference: Array,
    is_stated: bool,
    guard: Guard,
) -> list[BandFit]:
    count = values.shape[1]
    _require_pixels(count, "are valid in both images", is_stated)
    is_spare = np.arange(count) * min(_RUNS, count) // count % 4 == 2
    unchanged = (
        np.ones(count, bool) if is_stated else matching.unchanged(values, reference, ~is_spare)
    )
    _require_pixels(np.count_nonzero(unchanged), "seem unchanged", is_stated)
    used, spare = unchanged & ~is_spare, unchanged & is_spare
    fits = [
        _fit(plan.name, other.name, (x[used], y[used]), (x[spare], y[spare]))
        for plan, other, x, y in zip(own, others, values, reference)
    ]
    for fit, x, y in zip(fits, values, reference):
        _warn_if_curved(fit.band, x, y, guard.feedback)
    faults = [_fault(fit, x[used], y[used]) for fit, x, y in zip(fits, values, reference)]
    if unchanged.mean() < _LEAST_UNCHANGED:
        faults.insert(0, f"only {unchanged.mean():.0%} of the pixels seem unchanged")
    if any(faults):
        guard.refuse(
            refusal(
                "fit-poor",
                f"The fit is poor: {'; '.join(filter(None, faults))}.",
                advice("Mask any cloud, and check that the images line up."),
                *_other_ground_or_bands(),
            )
        )
    guard.feedback.info(f"{np.count_nonzero(unchanged):,} of {count:,} pixels count as unchanged.")
    return fits


def _warn_if_curved(band: str, values: Array, reference: Array, feedback: Feedback) -> None:
    """All pixels count, since those at the ends of a curve would pass for changed ground."""
    if (bend := matching.bend(values, reference)) > _LARGEST_BEND:
        feedback.warn(
            warning(
                "fit-curved",
                "The images are related by a curve, so the fitted line may be off for dark and "
                f"bright ground, by a share of the range: {EACH}.",
                advice("If one was adjusted for display, use it as it was before that."),
                advice("If smoke, cloud or a fire lies between the dates, mask that first."),
                each=f"{bend:.0%} in {band}",
            )
        )


def _other_ground_or_bands() -> tuple[Remedy, Remedy]:
    return (
        supplying("TARGETS", what="polygons on both dark and bright ground that has not changed"),
        supplying(BAND, what=f"the layers' bands, with {LEFT_OUT} for one to leave out"),
    )


def _require_pixels(count: int, which: str, is_stated: bool) -> None:
    if count < _FEWEST_PIXELS:
        where = " within `TARGETS`" if is_stated else ""
        raise refusal(
            "too-few-pixels",
            f"Only {count} pixels{where} {which}, and a fit needs {_FEWEST_PIXELS}.",
            advice("Check that the images show the same ground."),
            supplying("TARGETS", what="larger polygons"),
        )


def _fit(band: str, other: str, used: tuple[Array, Array], spare: tuple[Array, Array]) -> BandFit:
    if not all(one.size and np.ptp(one) for one in used):
        raise refusal(
            "no-contrast",
            f"{band} has one value in all unchanged pixels of an image, so no line can be fitted.",
            *_other_ground_or_bands(),
        )
    line, spread = matching.major_axis(*used), matching.uncertainty(*used)
    before, after = (
        float(np.sqrt(np.mean((values - spare[1]) ** 2))) if values.size else math.nan
        for values in (spare[0], calibration.rescale(spare[0], *line))
    )
    numbers = map(float, (*line, *spread, matching.correlation(*used)))
    return BandFit._make((band, other, *numbers, len(used[0]), len(spare[0]), before, after, spare))


def _fault(fit: BandFit, values: Array, reference: Array) -> str:
    if fit.correlation < _LEAST_CORRELATION:
        return f"{fit.band} has a correlation of only {fit.correlation:.2f}"
    if not fit.gain_std <= _LARGEST_UNCERTAINTY * fit.gain:
        return f"the gain of {fit.band} is {fit.gain:.3g} ± {fit.gain_std:.2g}"
    # Cloud or snow that happens to be in both images lies near some line too.
    core = matching.core_of(values, reference)
    if matching.correlation(*core) >= _LEAST_CORRELATION:
        gain = matching.major_axis(*core).gain
        if abs(gain / fit.gain - 1) > _LARGEST_UNCERTAINTY:
            return f"the gain of {fit.band} is {fit.gain:.3g}, but {gain:.3g} without its extremes"
    return ""


def _matched(plan: BandPlan, other: BandPlan, fit: BandFit | None = None) -> BandPlan:
    """The result holds what the reference does. DN of another scene would be no quantity."""
    source = other.source
    origin = f"fitted to {other.name} of {subject_of(other)}"
    quantity = other.record.quantity if tags_and_names.is_result(source) else Quantity.UNKNOWN
    return plan.then(
        line_stage(steps.CROSS_CALIBRATION, fit, origin, quantity, source.unit), source
    )
