"""Empirical line: reflectance from targets of known reflectance that lie in the image."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial, reduce

import numpy as np

from ... import steps
from ...calibration import Array
from ...common_refusals import both_given, targets_elsewhere
from ...errors import RadiometryError, refusal
from ...feedback import DEFAULT_FEEDBACK, Feedback
from ...files.file_finder import AnyPath
from ...inputs.guards import Guard, wrong_quantity
from ...inputs.identification import BAND, StatedInput
from ...inputs.open_rasters import Raster
from ...messages import EACH, no_effect, warning
from ...plans.band_plan import BandPlan, run_stages
from ...plans.two_pass_draft import Draft
from ...quantity import Quantity
from ...raster.blocks import Block
from ...raster.source import samples
from ...remedies import advice, supplying
from ...reports.line_report import BandFit, TargetFit, targets_report
from ...warning_log import WarningLog
from ..characterisation.ground_targets import GroundTarget, measure, require_north_up, warn_of_empty
from ..result import Written
from ..writing import Extras, run_plans
from .fitted_line import layers_of, line_stage, subject_of, table_of, without_fill
from .target_fields import with_stated_centre
from .target_line import BandTargets, fit_band
from .target_reflectance import MANY_BANDS, Known, are_few_of_many, from_fields, from_spectra

_NOISE_IN_DN = 2  # with less, a target of whole numbers can be flat by rounding alone
_ONLY_NOISE = 0.1  # in reflectance
_PATCHES_ACROSS = 12  # of the sample that shows the image's range, and where it is saturated
_WHOLE_SAMPLES = 10  # as many as may be in memory at once


def empirical_line(
    raster: Raster,
    output: AnyPath,
    *,
    targets: Sequence[GroundTarget],
    fields: Sequence[str] = (),
    spectra: AnyPath | None = None,
    response: AnyPath | None = None,
    band: str | None = None,
    table: AnyPath | None = None,
    report: AnyPath | None = None,
    protected: Sequence[AnyPath] = (),
    force: bool = False,
    create_options: Sequence[str] = (),
    feedback: Feedback = DEFAULT_FEEDBACK,
) -> Written:
    """Fit each band to targets of known reflectance, and apply the line. See help/empiricalline.md.

    Args:
        raster: The path of a band or a stack, in any unit that is linear in the light.
        output: The path of the raster to write. Its extension chooses the format.
        targets: Each target's polygon, with its reflectance in each band unless there are
            `spectra`.
        fields: What each of a target's references is called. Colours are matched to the bands.
        spectra: The path of a table of field spectra, with a column for each target's name.
        response: The path of the bands' spectral responses, over which `spectra` are averaged.
        band: The band of each layer, such as "red,nir", or its centre in nm, with - for a layer to
            leave out. By default the tags, names and descriptions show it.
        table: The path of a CSV to write, with each band's gain, bias and errors.
        report: The path of an HTML report to write.
        protected: The paths of further files that no output may replace.
        force: Turns each refusal of an input that looks wrong into a warning.
        create_options: GDAL's creation options for the output, such as "COMPRESS=DEFLATE".
        feedback: Gets the messages and the progress, and can cancel.

    Returns:
        A `Written` for a Float32 raster of surface reflectance, from 0 to 1. Each of its `records`
        has the coefficients CROSS_GAIN and CROSS_BIAS.
    """
    with WarningLog(feedback) as log:
        guard = Guard(force, log.feedback)
        known = _known(_plans(raster, band, guard), targets, fields, spectra, response, guard)
        fits: list[BandFit] = []
        rows: list[list[TargetFit]] = []

        def first_pass(feedback: Feedback) -> list[BandPlan]:
            bands = _without_opaque(_measured(known, targets, feedback), feedback)
            for fit, own in (fit_band(one, guard) for one in bands):
                fits.append(fit)
                rows.append(own)
            _warn_if_picture(known.plans, rows, feedback)
            origins = (one.origin for one in bands)
            return list(map(_calibrated, map(_with_saturation, bands), origins, fits))

        def report_text() -> str:
            log.flush()
            warnings = list(map(feedback.wording, log.said))
            return targets_report(subject_of(known.plans[0]), fits, rows, warnings)

        texts = (table, lambda: table_of(fits)), (report, report_text)
        extras = Extras([*protected, spectra, response], texts=texts)
        draft = Draft(list(map(_calibrated, known.plans, known.origins)), first_pass)
        written = run_plans(draft, output, create_options, log.feedback, True, extras)
        if count := written.counts["saturated"]:
            cause = f"{count:,} values of the image are saturated, so their reflectance is too low."
            log.feedback.warn(warning("image-saturated", cause))
        return written


def _plans(raster: Raster, band: str | None, guard: Guard) -> list[BandPlan]:
    layers = layers_of(raster, StatedInput(None, band, BAND, guard.force), guard)
    require_north_up(layers[0].source)
    if layers[0].quantity.is_index:
        cause = f"{layers[0].name} holds {layers[0].quantity.label}, which is not linear in light."
        guard.refuse(wrong_quantity(cause, advice("Calibrate its bands, and then make it again.")))
    return [without_fill(with_stated_centre(layer)) for layer in layers]


def _known(
    plans: list[BandPlan],
    targets: Sequence[GroundTarget],
    fields: Sequence[str],
    spectra: AnyPath | None,
    response: AnyPath | None,
    guard: Guard,
) -> Known:
    if not targets:
        raise targets_elsewhere("`TARGETS` has no polygon.")
    has_values = any(len(target.references) for target in targets)
    if spectra and has_values:
        raise both_given(["REFERENCE"], ["SPECTRA"])
    if spectra:
        return from_spectra(plans, targets, spectra, response, guard)
    if not has_values:
        raise refusal(
            "reflectance-needed",
            "The targets' reflectance is needed.",
            supplying("REFERENCE", what="the fields that hold it, one for each band"),
            supplying("SPECTRA", what="a table of their spectra").also(supplying("NAME")),
        )
    if response:
        guard.feedback.warn(no_effect("`RESPONSE` changes nothing without `SPECTRA`."))
    return from_fields(plans, targets, fields, guard)


def _measured(
    known: Known, targets: Sequence[GroundTarget], feedback: Feedback
) -> list[BandTargets]:
    plans, image = known.plans, known.plans[0].source
    readers = [partial(_values, plan) for plan in plans]

    def in_any_band(block: Block) -> Array:
        return reduce(np.fmax, (read(block) for read in readers))

    by_target = [
        measure(target, image, [*readers, in_any_band], feedback.share(number, len(targets)))
        for number, target in enumerate(targets)
    ]
    *by_band, in_any = zip(*by_target)
    if not any(pixels.count for pixels in in_any):
        raise targets_elsewhere(f"No target covers a valid pixel of {image.name}.")
    for plan, own in zip(plans, by_band):
        for target, pixels in zip(targets, own):
            warn_of_empty(target, pixels, plan.source, feedback)
    names, covered = [target.name for target in targets], [pixels.count for pixels in in_any]
    least = _NOISE_IN_DN if image.is_whole else 0
    has_noise = any(pixels.std > least for own in by_band for pixels in own)
    return [
        BandTargets(plan, values, names, pixels, covered, reflectance, origin, has_noise)
        for plan, values, pixels, reflectance, origin in zip(
            plans, _samples(plans), by_band, known.reflectance, known.origins
        )
    ]


def _samples(plans: Sequence[BandPlan]) -> Iterator[Array]:
    """Those of a cube are thinned, but each keeps its highest value."""
    stride = -(-len(plans) // _WHOLE_SAMPLES)
    for first in range(0, len(plans), _WHOLE_SAMPLES):
        some = plans[first : first + _WHOLE_SAMPLES]
        for plan, stored in zip(some, samples([one.source for one in some], _PATCHES_ACROSS)):
            values = run_stages(plan.stages, stored)
            valid = values[~np.isnan(values)]
            yield np.append(valid[::stride], valid.max()) if stride > 1 and valid.size else valid


def _without_opaque(bands: list[BandTargets], feedback: Feedback) -> list[BandTargets]:
    """In a hyperspectral image, a few bands that fit no line must not cost all the others."""
    is_bad = [len(bands) >= MANY_BANDS and not _has_a_line(band, feedback) for band in bands]
    if not any(is_bad) or not are_few_of_many(is_bad):
        return bands
    cause = (
        f"The targets lie on no line in {EACH}, as where water absorbs, so the result lacks that."
    )
    names = [band.plan.name for band, bad in zip(bands, is_bad) if bad]
    feedback.warn(warning("bands-opaque", cause).with_items(names))
    return [band for band, bad in zip(bands, is_bad) if not bad]


def _has_a_line(band: BandTargets, feedback: Feedback) -> bool:
    try:
        fit, _ = fit_band(band, Guard(False, feedback.silenced()))
    except RadiometryError:
        return False
    # Two targets always lie on a line, but then the noise shows how little signal there is.
    return not all(one.std * fit.gain > _ONLY_NOISE for one in band.pixels if one.count)


def _values(plan: BandPlan, block: Block) -> Array:
    source = plan.source
    return block.shared(
        (source.path, source.index), lambda: run_stages(plan.stages, block.values(source))
    )


def _warn_if_picture(
    plans: Sequence[BandPlan], rows: list[list[TargetFit]], feedback: Feedback
) -> None:
    """With three targets, a curve shows in the residuals."""
    source = plans[0].source
    is_picture = source.dtype == np.uint8 and source.colour == "red" and not plans[0].scene
    if is_picture and all(np.isnan(target.left_out_error) for target in rows[0]):
        feedback.warn(
            warning(
                "may-be-curved",
                "This is an 8-bit colour picture. Those are usually bent by a gamma for display, "
                "and then no straight line gives their reflectance.",
                advice("Use the camera's raw values, or add a third target to check the line."),
            )
        )


def _with_saturation(band: BandTargets) -> BandPlan:
    """A plan counts its saturated pixels by their stored numbers, of which NoData is none."""
    source = band.plan.source
    is_hidden = band.top is not None and (source.nodata or 0) >= band.top
    return band.plan if source.is_scaled or is_hidden else replace(band.plan, saturation=band.top)


def _calibrated(plan: BandPlan, reference: str, fit: BandFit | None = None) -> BandPlan:
    origin = f"fitted to {reference} of the targets"
    stage = line_stage(steps.EMPIRICAL_LINE, fit, origin, Quantity.SURFACE_REFLECTANCE)
    return plan.then(replace(stage, formula=f"{stage.formula}, {origin}"))
