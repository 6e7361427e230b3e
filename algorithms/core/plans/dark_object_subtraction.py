"""Finds each band's dark value, and removes the haze that it shows."""

from __future__ import annotations

import math
import threading
from collections.abc import Sequence

import numpy as np

from .. import calibration, steps
from ..calibration import Array
from ..coefficient import Coefficient
from ..common_refusals import no_valid_pixel, out_of_range
from ..errors import refusal
from ..feedback import Feedback
from ..messages import EACH, warning
from ..raster.blocks import Block
from ..remedies import Tool, advice, running, setting
from . import stages
from .band_plan import BandPlan
from .kernels.block_kernel import Kernel, sweep_kernels
from .scene_options import Haze
from .two_pass_draft import Draft

PERCENTILE = 0.01
_HIGHEST_PERCENTILE = 10.0  # the pixels below it are held in memory
_BRIGHTEST_DARK_OBJECT = 0.2
_HAZY_BELOW = 0.7  # µm; beyond it, clear water can be as dark as 0
_FEW_PIXELS = 10_000


def draft_dark_objects(
    plans: Sequence[BandPlan],
    method: Haze,
    feedback: Feedback,
    threads: int | None,
    percentile: float = PERCENTILE,
    dark_value: Coefficient | None = None,
) -> Draft:
    """`plans`, which give TOA reflectance, with haze removal added."""
    if not 0 <= percentile <= _HIGHEST_PERCENTILE:
        raise out_of_range("PERCENTILE", percentile, f"from 0 to {_HIGHEST_PERCENTILE:g}")
    transmittances = [_transmittance(plan, method, feedback) for plan in plans]
    if method is Haze.COST:
        physical = running(Tool.SURFACE_REFLECTANCE, INPUT=plans[0].source.name)
        if plans[0].in_whole_scene:
            physical = setting("HAZE", Haze.PHYSICAL.value, "the physical model")
        feedback.warn(
            warning(
                "cost-overcorrects",
                "COST overcorrects the near infrared, by up to 0.17 in vegetation under a low sun.",
                physical,
            )
        )
    step = steps.COST if method is Haze.COST else steps.DOS1
    seen = [plan.for_estimates for plan in plans]

    def with_darks(darks: Sequence[Coefficient]) -> list[BandPlan]:
        return [
            plan.before_clamping(stages.haze_removal(step, dark, transmittance))
            for plan, dark, transmittance in zip(plans, darks, transmittances)
        ]

    def first_pass(feedback: Feedback) -> list[BandPlan]:
        finders = [_Darkest(plan, percentile) for plan in seen]
        sweep_kernels([(finder.kernel.plan, finder) for finder in finders], feedback, threads)
        return with_darks([finder.result(feedback) for finder in finders])

    if dark_value:
        return Draft(with_darks([dark_value] * len(plans)))
    return Draft(with_darks([stages.NOT_FOUND_YET] * len(plans)), first_pass, seen)


def _transmittance(plan: BandPlan, method: Haze, feedback: Feedback) -> Coefficient:
    if method is not Haze.COST:
        return Coefficient(1.0, "DOS1")
    known = plan.record.coefficients
    if "SUN_ELEVATION" not in known:
        key, dos1 = ("HAZE", Haze.DOS1.value) if plan.in_whole_scene else ("METHOD", 0)
        raise refusal(
            "cost-needs-sun",
            f"COST needs the sun elevation, which the tags of {plan.source.name} do not give.",
            setting(key, dos1, "DOS1"),
            plan.stating("SUN_ELEVATION", Tool.DARK_OBJECT_SUBTRACTION),
        )
    stages.require_sun(known["SUN_ELEVATION"])
    centre = known.get("WAVELENGTH")
    if centre:
        stages.require(
            "The wavelength", centre, 0.2 < centre.value < 3, "from 0.2 to 3 µm", "WAVELENGTH"
        )
    else:
        feedback.warn(
            warning(
                "wavelength-assumed",
                f"{EACH}: the wavelength is unknown, and is taken to be below 1 µm.",
                plan.stating("WAVELENGTH", Tool.DARK_OBJECT_SUBTRACTION),
                each=plan.name,
            )
        )
    value = calibration.cost_transmittance(
        known["SUN_ELEVATION"].value, centre.value if centre else 0
    )
    return Coefficient(value, "COST")


class _Darkest:
    """Finds an exact percentile by keeping only the values that could lie below it."""

    def __init__(self, plan: BandPlan, percentile: float) -> None:
        self.kernel = Kernel(plan)
        self._percentile = percentile
        self._most = self._rank(plan.grid.width * plan.grid.height)
        self._lowest: Array = np.empty(0, np.float32)
        self._ceiling = np.inf
        self._valid = 0
        self._lock = threading.Lock()

    def __call__(self, block: Block) -> None:
        values = self.kernel.unclamped(block, block.stored(self.kernel.plan.source))
        valid, candidates = np.count_nonzero(np.isfinite(values)), values[values < self._ceiling]
        with self._lock:
            self._valid += valid
            self._lowest = np.concatenate((self._lowest, candidates))
            if self._lowest.size > 2 * self._most:
                self._lowest = np.partition(self._lowest, self._most - 1)[: self._most].copy()
                self._ceiling = self._lowest[-1]

    def result(self, feedback: Feedback) -> Coefficient:
        name = self.kernel.plan.name
        if not self._valid:
            raise no_valid_pixel(f"{name} has no valid pixel in which to find a dark object.")
        position = self._rank(self._valid) - 1
        dark = float(np.partition(self._lowest, position)[position])
        if dark > _BRIGHTEST_DARK_OBJECT or self._valid < _FEW_PIXELS:
            feedback.warn(
                warning(
                    "no-dark-object",
                    "The image may hold no water or deep shadow, and then too much is "
                    f"subtracted. The dark value is {EACH}.",
                    self.kernel.plan.stating(
                        "DARK_VALUE",
                        Tool.DARK_OBJECT_SUBTRACTION,
                        "you know that of the whole scene",
                    ),
                    each=f"{dark:.4f} from {self._valid:,} pixels of {name}",
                )
            )
        centre = self.kernel.plan.record.coefficients.get("WAVELENGTH")
        if dark <= 0 and (not centre or centre.value < _HAZY_BELOW):
            feedback.warn(
                warning(
                    "no-haze-removed",
                    f"The dark value is {EACH}, so no haze is removed.",
                    advice("If the image has a border of fill, declare that as NoData."),
                    each=f"{dark:.4g} in {name}",
                )
            )
        return Coefficient(dark, f"percentile {self._percentile:g} of {self._valid} pixels")

    def _rank(self, count: int) -> int:
        return max(1, math.ceil(round(count * self._percentile / 100, 6)))
