"""Says each warning once, for all the bands that it holds for."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Any, TypeVar, cast

from .feedback import DEFAULT_FEEDBACK, Feedback
from .messages import Message

Job = TypeVar("Job", bound=Callable[..., Any])


class WarningLog:
    """The warnings of one run. One that lists its bands waits for `flush`, or for the run's end."""

    def __init__(self, feedback: Feedback) -> None:
        self.feedback = replace(feedback, warn=self._add)
        self.said: list[Message] = []
        self._warn = feedback.warn
        self._waiting: dict[Message, list[str]] = {}  # the items of each, by the rest of it

    def __enter__(self) -> WarningLog:
        return self

    def __exit__(self, *_failure: object) -> None:
        self.flush()

    def flush(self) -> None:
        waiting, self._waiting = self._waiting, {}
        for message, items in waiting.items():
            self._say(message.with_items(list(dict.fromkeys(items))))

    def _add(self, message: Message) -> None:
        if message.items:
            self._waiting.setdefault(message.with_items(()), []).extend(message.items)
        else:
            self._say(message)

    def _say(self, message: Message) -> None:
        if message not in self.said:
            self.said.append(message)
            self._warn(message)


def warns_once(job: Job) -> Job:
    """Gives a job, whose `feedback` is a keyword, a `WarningLog`."""

    @wraps(job)
    def logged(*arguments: Any, feedback: Feedback = DEFAULT_FEEDBACK, **keywords: Any) -> Any:
        with WarningLog(feedback) as log:
            return job(*arguments, feedback=log.feedback, **keywords)

    return cast(Job, logged)
