"""How long work talks to its caller."""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from .errors import Cancelled
from .messages import Message
from .run_mode import REAL_RUN, RunMode

_LOG = logging.getLogger("radiometry")


@dataclass(frozen=True)
class Feedback:
    """Callbacks for messages, progress (0 to 1) and cancelling.

    `warn` gets a `Message`, which is text with a code and remedies.
    Only `cancelled` is ever called from another thread than the caller's. A message names a
    parameter by its key, in backticks, and `wording` rewrites that for a report or a summary.
    `replacing` gets the files that are about to be written and the function that puts them in
    place, so that a caller who holds them open can let go meanwhile.
    """

    info: Callable[[str], None] = _LOG.info
    warn: Callable[[Message], None] = _LOG.warning
    progress: Callable[[float], None] = lambda _done: None
    cancelled: Callable[[], bool] = lambda: False
    wording: Callable[[str], str] = str
    replacing: Callable[[Sequence[str], Callable[[], None]], None] = lambda _files, move: move()
    mode: RunMode = REAL_RUN

    def check(self) -> None:
        """Raise `Cancelled` if the caller has asked to stop."""
        if self.cancelled():
            raise Cancelled

    def silenced(self) -> Feedback:
        """Feedback for work whose messages would only confuse."""
        return replace(self, info=lambda _text: None, warn=lambda _text: None)

    def part(self, start: float, end: float) -> Feedback:
        """Feedback for a part of the work that runs from `start` to `end` of the whole."""
        return replace(self, progress=lambda done: self.progress(start + done * (end - start)))

    def share(self, number: int, count: int) -> Feedback:
        """Feedback for one of `count` equal parts, numbered from 0."""
        return self.part(number / count, (number + 1) / count)


DEFAULT_FEEDBACK = Feedback()
