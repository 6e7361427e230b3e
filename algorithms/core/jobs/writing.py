"""What every job shares: checking its outputs, and writing its plans."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field, replace

from ..feedback import Feedback
from ..files.file_finder import AnyPath
from ..inputs.open_rasters import input_files
from ..inputs.overwrite_protection import refuse_to_replace_a_product
from ..plans.band_plan import BandPlan, log_coefficients
from ..plans.kernels.block_kernel import Kernel
from ..plans.kernels.index_kernel import Plan
from ..plans.plausibility import warn_if_implausible
from ..plans.two_pass_draft import Draft
from ..raster.output.destinations import require_writable
from ..raster.output.formats import driver_for
from ..raster.output.staging import Staging, staged_outputs
from ..raster.output.writer import write
from ..raster.source import Source
from ..raster.target import Target, with_colours
from .result import Written, describe_output


@dataclass(frozen=True)
class Extras:
    """What a job reads and writes beside its rasters and its main output."""

    reads: Sequence[AnyPath | None] = ()
    rasters: Mapping[str, BandPlan] = field(default_factory=dict)  # by path
    texts: Sequence[
        tuple[AnyPath | None, Callable[[], str]]
    ] = ()  # a path, and what gives its text
    review: Callable[[Kernel, Feedback], None] | None = None  # of the first band, once it is made


NO_EXTRAS = Extras()


def require_allowed(outputs: Sequence[AnyPath | None], feedback: Feedback) -> None:
    """For a job that reads pixels before it reaches `checked_outputs`."""
    require_writable(outputs, feedback)
    for output in outputs:
        refuse_to_replace_a_product(output, feedback)


@contextmanager
def checked_outputs(
    outputs: Sequence[AnyPath | None],
    inputs: Iterable[str],
    feedback: Feedback,
    plans: Sequence[Plan] = (),
    late_checks: Callable[[], object] | None = None,
) -> Iterator[Staging]:
    """Where every job writes, once its outputs are known to be allowed. A dry run ends here."""
    paths = [os.fspath(output) for output in outputs if output]
    with staged_outputs(inputs, feedback) as staging:
        staging.check(*paths)
        for path in paths:
            refuse_to_replace_a_product(path, feedback)
        feedback.mode.planned(plans, paths, late_checks)
        yield staging


def run_plans(
    draft: Draft,
    output: AnyPath,
    create_options: Sequence[str],
    feedback: Feedback,
    counting: bool = False,
    extras: Extras = NO_EXTRAS,
) -> Written:
    """Write one Float32 raster with a band for each plan."""

    def targets_of(kernels: Sequence[Kernel]) -> list[Target]:
        singles = [kernel.target(os.fspath(output)) for kernel in kernels]
        bands = with_colours([single.bands[0] for single in singles], _centres(kernels))
        others = (Kernel(plan).target(path) for path, plan in extras.rasters.items())
        return [replace(singles[0], bands=bands, options=create_options), *others]

    kernels = [Kernel(plan, counting) for plan in draft.plans]
    sources = [source for plan in draft.plans for source in plan.inputs]
    with _checked_targets(targets_of(kernels), sources, feedback, draft.plans, extras) as staging:
        plans, feedback = draft.finished(feedback)
        if draft.first_pass:
            kernels = [Kernel(plan, counting) for plan in plans]
        log_coefficients(plans, feedback)
        targets = targets_of(kernels)
        write(targets, staging, feedback)
        for path, make_text in extras.texts:
            if path:
                staging.write_text(os.fspath(path), make_text())
        if extras.review:
            extras.review(kernels[0], feedback.part(1, 1))
    for kernel in kernels:
        warn_if_implausible(kernel.plan, kernel.statistics, feedback)
    counts = sum((kernel.statistics.counts for kernel in kernels), Counter[str]())
    return replace(describe_output(targets[0]), counts=counts)


def _centres(kernels: Sequence[Kernel]) -> list[float | None]:
    layers = (kernel.plan.identified for kernel in kernels)
    return [None if layer.is_panchromatic else layer.wavelength for layer in layers]


def write_target(
    target: Target, sources: Sequence[Source], feedback: Feedback, plans: Sequence[Plan] = ()
) -> Written:
    """For a raster that no kernel computes. `plans` describe its bands, where it has any."""
    with _checked_targets([target], sources, feedback, plans, NO_EXTRAS) as staging:
        write([target], staging, feedback)
    return describe_output(target)


def _checked_targets(
    targets: Sequence[Target],
    sources: Sequence[Source],
    feedback: Feedback,
    plans: Sequence[Plan],
    extras: Extras,
) -> AbstractContextManager[Staging]:
    scenes = {plan.scene.id: plan.scene for plan in plans if plan.scene}.values()
    product = [file for scene in scenes for file in scene.files()]
    metadata = [band.record.metadata for band in targets[0].bands]
    inputs = input_files(sources, [*metadata, *product, *extras.reads])
    for target in targets:
        driver_for(target)
    outputs = [*(target.path for target in targets), *(path for path, _ in extras.texts)]
    return checked_outputs(outputs, inputs, feedback, plans)
