"""What every one-raster algorithm shares: writing its plans."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ..feedback import Feedback
from ..files.places import AnyPath
from ..inputs.opening import input_files
from ..inputs.protection import refuse_to_replace_a_product
from ..plans.kernel import Kernel
from ..plans.plan import BandPlan
from ..raster.output.formats import driver_for
from ..raster.output.staging import staged_outputs
from ..raster.output.writer import write
from ..raster.source import Source
from ..raster.target import Target
from .result import Written, describe_output


def run_plans(
    plans: Sequence[BandPlan],
    output: AnyPath,
    create_options: Sequence[str],
    feedback: Feedback,
    counting: bool = False,
    also_read: Sequence[AnyPath | None] = (),
) -> Written:
    """Write one Float32 raster with a band for each plan."""
    kernels = [Kernel(plan, counting) for plan in plans]
    for plan in plans:
        plan.log(feedback)
    singles = [kernel.target(os.fspath(output)) for kernel in kernels]
    bands = [single.bands[0] for single in singles]
    target = replace(singles[0], bands=bands, options=create_options)
    sources = [source for plan in plans for source in plan.inputs]
    written = write_target(target, sources, feedback, plans, also_read)
    for kernel in kernels:
        kernel.warn_if_implausible(feedback)
    return replace(written, counts=sum((kernel.tally.counts for kernel in kernels), Counter()))


def write_target(
    target: Target,
    sources: Sequence[Source],
    feedback: Feedback,
    plans: Sequence[BandPlan] = (),
    also_read: Sequence[AnyPath | None] = (),
) -> Written:
    """`plans` are those that `target` computes, where it is made of any."""
    refuse_to_replace_a_product(target.path, feedback)
    scenes = {plan.scene.id: plan.scene for plan in plans if plan.scene}.values()
    product = [file for scene in scenes for file in scene.files()]
    metadata = [band.record.metadata for band in target.bands]
    with staged_outputs(
        input_files(sources, [*metadata, *product, *also_read]), feedback
    ) as staging:
        driver_for(target)
        staging.check(target.path)
        if feedback.rehearsal:
            feedback.rehearsal.stop_at_plans(plans)
        write([target], staging, feedback)
    return describe_output(target)
