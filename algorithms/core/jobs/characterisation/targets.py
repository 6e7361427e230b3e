"""Assess target: accuracy and precision over uniform ground."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from ...calibration import Array
from ...common_refusals import targets_elsewhere
from ...errors import refusal
from ...feedback import DEFAULT_FEEDBACK, Feedback
from ...files.file_finder import AnyPath
from ...files.table_files import table_text
from ...inputs.open_rasters import Raster, input_files, open_raster
from ...inputs.scene.ancillary_rasters import require_same_grid
from ...raster.blocks import Block
from ...raster.source import Source
from ...remedies import clearing, supplying
from ...warning_log import warns_once
from ..writing import checked_outputs, require_allowed
from .ground_targets import (
    GroundTarget,
    measure,
    require_north_up,
    warn_of_empty,
    wrong_reference_count,
)


class Assessment(NamedTuple):
    """Numbers that cannot be known are NaN."""

    target: str
    band: int
    pixels: int
    mean: float
    reference: float
    bias: float
    bias_percent: float
    std: float
    precision: float
    repeat_mean: float


@warns_once
def assess_targets(
    raster: Raster,
    output: AnyPath,
    *,
    targets: Sequence[GroundTarget],
    repeat: Raster | None = None,
    protected: Sequence[AnyPath] = (),
    feedback: Feedback = DEFAULT_FEEDBACK,
) -> list[Assessment]:
    """Measure an image's bias and precision over uniform targets. See help/assesstarget.md.

    Args:
        raster: The path of a calibrated band or stack, in any unit.
        output: The path of the CSV to write.
        targets: Each target's polygon, with a reference value for each band in the raster's unit.
        repeat: The path of a second view on the same grid, which gives the precision.
        protected: The paths of further files that no output may replace.
        feedback: Gets the messages and the progress, and can cancel.

    Returns:
        A row of that CSV for each target and band, with `mean`, `bias`, `std` and `precision` in
        the raster's unit.
    """
    require_allowed([output], feedback)
    sources = open_raster(raster)
    repeats = open_raster(repeat) if repeat else []
    require_north_up(sources[0])
    if repeats:
        require_same_grid(sources[0], repeats[0])
        if len(repeats) != len(sources):
            raise refusal(
                "repeat-mismatch",
                f"{repeats[0].name} has {len(repeats)} band(s), not {len(sources)}.",
                supplying("REPEAT", what="an image with the same bands"),
                clearing("REPEAT"),
            )
    results = []
    for number, target in enumerate(targets):
        if len(target.references) != len(sources):
            raise wrong_reference_count(target, len(sources))
        results += _assess(target, sources, repeats, feedback.share(number, len(targets)))
    if not any(result.pixels for result in results):
        raise targets_elsewhere(f"No target covers a valid pixel of {sources[0].name}.")
    with checked_outputs(
        [output], input_files([*sources, *repeats], protected), feedback
    ) as staging:
        staging.write_text(os.fspath(output), table_text(Assessment._fields, results))
    return results


def _assess(
    target: GroundTarget, sources: Sequence[Source], repeats: Sequence[Source], feedback: Feedback
) -> list[Assessment]:
    readers = [partial(Block.values, source=source) for source in (*sources, *repeats)]
    differences = [partial(_difference, *pair) for pair in zip(sources, repeats)]
    found, count = measure(target, sources[0], [*readers, *differences], feedback), len(sources)
    results = []
    for position, (source, given) in enumerate(zip(sources, target.references)):
        first, *of_repeat = found[position::count]
        warn_of_empty(target, first, source, feedback)
        reference = math.nan if given is None else float(given)
        # Two views differ by the noise of both, and by none of the ground's own texture.
        precision = of_repeat[1].std / math.sqrt(2) if of_repeat else first.std
        bias = first.mean - reference
        percent = 100 * bias / reference if reference else math.nan
        again = of_repeat[0].mean if of_repeat else math.nan
        numbers = first.mean, reference, bias, percent, first.std, precision, again
        results.append(Assessment(target.name, source.index, first.count, *numbers))
    return results


def _difference(source: Source, repeat: Source, block: Block) -> Array:
    return block.values(source) - block.values(repeat)
