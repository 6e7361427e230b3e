"""What every one-raster algorithm shares: writing its plans, and describing the result."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from ..coefficient import Coefficient
from ..feedback import Feedback
from ..files.places import AnyPath
from ..inputs.opening import input_files
from ..inputs.protection import refuse_to_replace_a_product
from ..plans.kernel import Kernel
from ..plans.plan import BandPlan
from ..quantity import Quantity
from ..raster.source import Source
from ..raster.staging import staged_outputs
from ..raster.target import Target
from ..raster.writer import write


@dataclass(frozen=True)
class Written:
    """A raster that a step has made."""

    path: str
    title: str
    quantity: Quantity
    true_colour: tuple[int, ...] = ()  # the numbers of its red, green and blue bands
    coefficients: Mapping[str, Coefficient] = field(default_factory=dict)  # of its first band
    counts: Counter[str] = field(default_factory=Counter)


def run_plans(
    plans: Sequence[BandPlan],
    output: AnyPath,
    create_options: Sequence[str],
    feedback: Feedback,
    counting: bool = False,
) -> Written:
    """Write one Float32 raster with a band for each plan."""
    kernels = [Kernel(plan, counting) for plan in plans]
    for plan in plans:
        plan.log(feedback)
    singles = [kernel.target(os.fspath(output)) for kernel in kernels]
    bands = [single.bands[0] for single in singles]
    target = replace(singles[0], bands=bands, options=create_options)
    scenes = {plan.scene.id: plan.scene for plan in plans if plan.scene}.values()
    product = [file for scene in scenes for file in scene.files()]
    written = write_target(target, [plan.source for plan in plans], feedback, product)
    for kernel in kernels:
        kernel.warn_if_implausible(feedback)
    return replace(written, counts=sum((kernel.tally.counts for kernel in kernels), Counter()))


def write_target(
    target: Target, sources: Sequence[Source], feedback: Feedback, protected: Sequence[str] = ()
) -> Written:
    refuse_to_replace_a_product(target.path, feedback)
    metadata = [band.record.metadata for band in target.bands]
    with staged_outputs(input_files(sources, [*metadata, *protected])) as staging:
        write([target], staging, feedback)
    return describe_output(target)


def describe_output(target: Target) -> Written:
    record = target.bands[0].record
    subject = record.scene or os.path.splitext(os.path.basename(record.source))[0]
    what = target.bands[0].description if len(target.bands) == 1 else ""
    numbers = {band.colour: number for number, band in enumerate(target.bands, 1)}
    colours = tuple(numbers[name] for name in ("red", "green", "blue") if name in numbers)
    title = f"{what or record.quantity.label} ({subject})"
    true_colour = colours if len(colours) == 3 else ()
    return Written(target.path, title, record.quantity, true_colour, record.coefficients)
