"""Finds out how much of a scene a study area shows."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...feedback import Feedback
from ...messages import warning
from ...plans.band_plan import BandPlan
from ...plans.kernels.block_kernel import Kernel
from ...raster.area import area_missed
from ...raster.blocks import Block, sweep
from ...remedies import advice

_MOST = 0.5


def require_data_in_area(scene_id: str, plans: Sequence[BandPlan], feedback: Feedback) -> None:
    """This stops reading at the first block that has a measurement."""
    if plans[0].cutline and not any(_has_data(plan, feedback) for plan in plans):
        raise area_missed(
            f"`AREA` lies in the empty border of {scene_id}, or is too small to hold the centre of "
            "a pixel."
        )


def _has_data(plan: BandPlan, feedback: Feedback) -> bool:
    found = threading.Event()
    kernel = Kernel(replace(plan.without_masks(), stages=plan.stages[:1]))  # which marks the fill

    def look(block: Block) -> None:
        if (
            not found.is_set()
            and np.isfinite(kernel.unclamped(block, block.stored(plan.source))).any()
        ):
            found.set()

    sweep(plan.grid, plan.source.block, look, feedback, 1, plan.cutline)
    return found.is_set()


def warn_if_mostly_masked(kernel: Kernel, feedback: Feedback) -> None:
    """`kernel` has counted its pixels."""
    counts = kernel.statistics.counts
    share = counts["masked"] / max(counts["masked"] + counts["valid"], 1)
    if kernel.plan.cutline and share > _MOST:
        cause = f"The mask takes {share:.0%} of the study area, which is NoData in the results."
        feedback.warn(warning("mostly-masked", cause, advice("A clearer date would show more.")))
