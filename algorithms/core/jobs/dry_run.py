"""Runs a job up to its first pass over the pixels, to show what it would do.

The job is the very one that Run starts, so the two cannot differ.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NoReturn

from ..errors import Cancelled, RadiometryError
from ..feedback import Feedback
from ..files.archive import KeptArchives
from ..inputs.identification import Identification
from ..plans.band_plan import BandPlan
from ..products.scene import Scene
from ..reports.preview import Preview


def run_dry(
    job: Callable[..., object], cancelled: Callable[[], bool], archives: KeptArchives
) -> Preview:
    """What `job(feedback=…)` would do. It writes no output, and reads nothing from the web."""
    dry_run = _DryRun(archives)
    feedback = Feedback(lambda _text: None, dry_run.warn, cancelled=cancelled, dry_run=dry_run)
    try:
        with suppress(_Stopped):
            job(feedback=feedback)
    except Cancelled:
        raise
    except RadiometryError as error:
        dry_run.preview.refusal = str(error)
    return dry_run.preview


class _Stopped(Exception):
    """Ends a job that has shown all that it can."""


class _DryRun:
    def __init__(self, archives: KeptArchives) -> None:
        self.archives = archives
        self.preview = Preview()

    def warn(self, text: str) -> None:
        if text not in self.preview.warnings:
            self.preview.warnings.append(text)

    def note_identification(self, identification: Identification) -> None:
        self.preview.scenes, self.preview.layers = identification.scenes, identification.layers

    def stop_at_plans(self, plans: Sequence[BandPlan]) -> NoReturn:
        self.preview.plans = plans
        raise _Stopped

    def stop_at_metadata(self, scene: Scene, chander_esun: bool) -> NoReturn:
        self.preview.scenes, self.preview.layers = [scene], ()
        self.preview.chander_esun = chander_esun
        raise _Stopped
