"""Runs a job up to its first pass over the pixels, to show what it would do.

The job is the very one that Run starts, so the two cannot differ.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from typing import NoReturn

from ..errors import Cancelled, RadiometryError
from ..feedback import Feedback
from ..files.archive import KeptArchives
from ..inputs.identification import Identification
from ..messages import Message
from ..plans.band_plan import BandPlan
from ..plans.kernels.index_kernel import IndexPlan, Plan
from ..products.scene import Scene
from ..reports.preview import Preview
from ..run_mode import Opened, RunMode


def run_dry(
    job: Callable[..., object], cancelled: Callable[[], bool], archives: KeptArchives
) -> Preview:
    """What `job(feedback=…)` would do. It writes no output, and reads nothing from the web."""
    dry_run = _DryRun(archives)
    feedback = Feedback(lambda _text: None, dry_run.warn, cancelled=cancelled, mode=dry_run)
    try:
        with suppress(_Stopped):
            job(feedback=feedback)
    except Cancelled:
        raise
    except RadiometryError as error:
        dry_run.preview.refusal = error.message
    return dry_run.preview


class _Stopped(Exception):
    """Ends a job that has shown all that it can."""


class _DryRun(RunMode):
    touches_disk = False

    def __init__(self, archives: KeptArchives) -> None:
        self._archives = archives
        self.preview = Preview()

    def warn(self, text: Message) -> None:
        if text not in self.preview.warnings:
            self.preview.warnings.append(text)

    def open_archive(
        self, path: str, opening: AbstractContextManager[Opened]
    ) -> AbstractContextManager[Opened]:
        return nullcontext(self._archives.open(path, opening))

    def identified(self, identification: Identification) -> None:
        self.preview.scenes, self.preview.layers = identification.scenes, identification.layers

    def planned(
        self,
        plans: Sequence[Plan],
        outputs: Sequence[str],
        late_checks: Callable[[], object] | None,
    ) -> NoReturn:
        if late_checks:
            late_checks()
        self.preview.plans = [plan for plan in plans if isinstance(plan, BandPlan)]
        self.preview.indices = [plan for plan in plans if isinstance(plan, IndexPlan)]
        self.preview.replaced = list(filter(os.path.isfile, outputs))
        raise _Stopped

    def has_only_metadata(self, read_scene: Callable[[], Scene], chander_esun: bool) -> NoReturn:
        self.preview.scenes, self.preview.layers = [read_scene()], ()
        self.preview.chander_esun = chander_esun
        raise _Stopped
