"""The one error type of the core."""

from __future__ import annotations

import traceback
from collections.abc import Iterator
from contextlib import contextmanager

from .addresses import without_secrets


class RadiometryError(Exception):
    """A refusal or failure, worded for the user: the file, the value found and what to do."""

    def __init__(self, message: object = "", *details: object) -> None:
        super().__init__(without_secrets(str(message)), *details)


class Cancelled(RadiometryError):
    """The caller asked the work to stop."""


@contextmanager
def file_errors(action: str) -> Iterator[None]:
    """Word the operating system's complaint about `action`, such as "read scene_MTL.txt"."""
    try:
        yield
    except OSError as error:
        raise RadiometryError(f"Cannot {action}: {error.strerror or error}.") from error


def release_frames(error: BaseException | None) -> None:
    """Close the datasets that the traceback of `error` keeps open."""
    while error:
        traceback.clear_frames(error.__traceback__)
        error = error.__context__
