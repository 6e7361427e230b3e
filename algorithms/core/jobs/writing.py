"""What every one-raster algorithm shares: opening its input and writing its plans."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Union

from ..coefficient import Coefficient
from ..feedback import Feedback
from ..inputs.locate import AnyPath, file_on_disk
from ..plans.kernel import Kernel
from ..plans.plan import BandPlan
from ..quantity import Quantity
from ..raster.source import Source, inspect
from ..raster.staging import staged_outputs
from ..raster.target import Target
from ..raster.writer import write


@dataclass(frozen=True)
class Layer:
    """A raster with NoData of the user's own: closed ranges of values, by band number."""

    path: str
    nodata: Mapping[int, Sequence[tuple[float, float]]] = field(default_factory=dict)


Raster = Union[AnyPath, Layer]


@dataclass(frozen=True)
class Written:
    """A raster that a step has made."""

    path: str
    title: str
    quantity: Quantity
    true_colour: tuple[int, ...] = ()  # the numbers of its red, green and blue bands
    coefficients: Mapping[str, Coefficient] = field(default_factory=dict)  # of its first band
    counts: Counter[str] = field(default_factory=Counter)


def open_raster(raster: Raster) -> list[Source]:
    layer = raster if isinstance(raster, Layer) else Layer(os.fspath(raster))
    path = os.path.abspath(layer.path) if os.path.exists(layer.path) else layer.path
    return [
        replace(source, ignored=tuple(layer.nodata.get(source.index, ())))
        for source in inspect(path)
    ]


def input_files(sources: Iterable[Source], others: Iterable[AnyPath | None] = ()) -> list[str]:
    """The files on disk that must outlive a run."""
    paths = [path for source in sources for path in (source.name, *source.files)]
    found = (file_on_disk(os.fspath(path)) for path in {*paths, *others} if path)
    return [path for path in found if os.path.isfile(path)]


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
