"""The plans of a job, with the first pass over the pixels if a number must come from them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..feedback import Feedback
from .band_plan import BandPlan

_FIRST_PASS_SHARE = 0.4  # of the progress bar


@dataclass(frozen=True)
class Draft:
    """A job checks `plans`, and a dry run shows them, before `first_pass` reads any pixel.

    `first_pass` returns the finished plans, in the same order. With none, `plans` are finished.
    """

    plans: Sequence[BandPlan]
    first_pass: Callable[[Feedback], Sequence[BandPlan]] | None = None
    reads: Sequence[BandPlan] = ()  # the bands of a product that the first pass reads

    def followed_by(self, change: Callable[[Sequence[BandPlan]], Sequence[BandPlan]]) -> Draft:
        """This draft, with `change` made to its plans both now and once they are finished."""
        first_pass = self.first_pass
        changed = (lambda feedback: change(first_pass(feedback))) if first_pass else None
        return Draft(change(self.plans), changed, self.reads)

    def finished(self, feedback: Feedback) -> tuple[Sequence[BandPlan], Feedback]:
        """The plans to write, and the feedback for the rest of the work."""
        if not self.first_pass:
            return self.plans, feedback
        plans = self.first_pass(feedback.part(0, _FIRST_PASS_SHARE))
        return plans, feedback.part(_FIRST_PASS_SHARE, 1)
