"""Assess target: accuracy and precision over uniform ground."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...common_refusals import targets_elsewhere
from ...errors import refusal
from ...feedback import DEFAULT_FEEDBACK, Feedback
from ...files.file_finder import AnyPath
from ...files.table_files import table_text
from ...inputs.open_rasters import Raster, input_files, open_raster
from ...inputs.scene.ancillary_rasters import require_same_grid
from ...messages import EACH, warning
from ...raster.blocks import Block, sweep
from ...raster.polygons import Polygon
from ...raster.source import Source
from ...remedies import advice, clearing, supplying
from ...warning_log import warns_once
from ..writing import checked_outputs, require_allowed
from .moments import Moments


class GroundTarget(NamedTuple):
    """A polygon in WKT, with a reference value for each band. With no `crs`, the raster's."""

    name: str
    polygon: str
    references: Sequence[float | None]
    crs: str = ""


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
    if not sources[0].grid.upright:
        raise refusal(
            "not-north-up",
            f"Targets need a georeferenced, north-up raster, which {sources[0].name} is not.",
            advice("Georeference or warp it first."),
        )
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
            raise refusal(
                "reference-count",
                f"There are {len(target.references)} reference value(s) for {len(sources)} "
                "band(s).",
                supplying("REFERENCE", what="one field for each band, in order"),
            )
        if not target.polygon:
            raise refusal(
                "target-without-shape",
                f"Target {target.name} has no geometry.",
                advice("Draw or delete it."),
            )
        polygon = Polygon(target.polygon, target.crs, sources[0].grid)
        for position, source in enumerate(sources):
            again = repeats[position] if repeats else None
            part = feedback.share(number, len(targets)).share(position, len(sources))
            results.append(_assess(target, polygon, source, again, part))
    if not any(result.pixels for result in results):
        raise targets_elsewhere(f"No target covers a valid pixel of {sources[0].name}.")
    with checked_outputs(
        [output], input_files([*sources, *repeats], protected), feedback
    ) as staging:
        staging.write_text(os.fspath(output), table_text(Assessment._fields, results))
    return results


def _assess(
    target: GroundTarget,
    polygon: Polygon,
    source: Source,
    repeat: Source | None,
    feedback: Feedback,
) -> Assessment:
    first, second, difference = Moments(), Moments(), Moments()

    def gather(block: Block) -> None:
        inside = polygon.covers(block.grid.cropped(block.window))
        values = block.values(source)[inside]
        first.add(values)
        if repeat:
            again = block.values(repeat)[inside]
            second.add(again)
            difference.add(values - again)

    if window := source.grid.window_over(polygon.bounds):
        sweep(source.grid.cropped(window), source.block, gather, feedback)
    if not first.count[0]:
        feedback.warn(
            warning(
                "target-empty",
                f"Target {target.name} covers no valid pixel of band {EACH}.",
                each=str(source.index),
            )
        )
    given = target.references[source.index - 1]
    reference = math.nan if given is None else float(given)
    mean, std = float(first.mean[0]), float(first.std[0])
    # Two views differ by the noise of both, and by none of the ground's own texture.
    precision = float(difference.std[0] / np.sqrt(2)) if repeat else std
    bias = mean - reference
    percent = 100 * bias / reference if reference else math.nan
    numbers = mean, reference, bias, percent, std, precision, float(second.mean[0])
    return Assessment(target.name, source.index, int(first.count[0]), *numbers)
