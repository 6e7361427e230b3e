"""What every one-raster algorithm shares: writing its plans."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from ..feedback import Feedback
from ..files.file_finder import AnyPath
from ..inputs.open_rasters import input_files
from ..inputs.overwrite_protection import refuse_to_replace_a_product
from ..plans.band_plan import BandPlan
from ..plans.block_kernel import Kernel
from ..raster.output.formats import driver_for
from ..raster.output.staging import staged_outputs
from ..raster.output.writer import write
from ..raster.source import Source
from ..raster.target import Target
from .result import Written, describe_output


@dataclass(frozen=True)
class Extras:
    """What a job reads and writes beside its rasters and its main output."""

    reads: Sequence[AnyPath | None] = ()
    rasters: Mapping[str, BandPlan] = field(default_factory=dict)  # by path
    texts: Mapping[str, str] = field(default_factory=dict)


NO_EXTRAS = Extras()


def run_plans(
    plans: Sequence[BandPlan],
    output: AnyPath,
    create_options: Sequence[str],
    feedback: Feedback,
    counting: bool = False,
    extras: Extras = NO_EXTRAS,
) -> Written:
    """Write one Float32 raster with a band for each plan."""
    kernels = [Kernel(plan, counting) for plan in plans]
    for plan in plans:
        plan.log(feedback)
    singles = [kernel.target(os.fspath(output)) for kernel in kernels]
    bands = [single.bands[0] for single in singles]
    target = replace(singles[0], bands=bands, options=create_options)
    sources = [source for plan in plans for source in plan.inputs]
    written = write_target(target, sources, feedback, plans, extras)
    for kernel in kernels:
        kernel.warn_if_implausible(feedback)
    return replace(written, counts=sum((kernel.statistics.counts for kernel in kernels), Counter()))


def write_target(
    target: Target,
    sources: Sequence[Source],
    feedback: Feedback,
    plans: Sequence[BandPlan] = (),
    extras: Extras = NO_EXTRAS,
) -> Written:
    """`plans` are those that `target` computes, where it is made of any."""
    targets = [target, *(Kernel(plan).target(path) for path, plan in extras.rasters.items())]
    scenes = {plan.scene.id: plan.scene for plan in plans if plan.scene}.values()
    product = [file for scene in scenes for file in scene.files()]
    metadata = [band.record.metadata for band in target.bands]
    inputs = input_files(sources, [*metadata, *product, *extras.reads])
    with staged_outputs(inputs, feedback) as staging:
        for one in targets:
            refuse_to_replace_a_product(one.path, feedback)
            driver_for(one)
        staging.check(*(one.path for one in targets), *extras.texts)
        if feedback.dry_run:
            feedback.dry_run.stop_at_plans(plans)
        write(targets, staging, feedback)
        for path, text in extras.texts.items():
            staging.write_text(path, text)
    return describe_output(target)
