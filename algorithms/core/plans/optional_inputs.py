"""Files of a product that improve a result, though nobody asked for them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import Cancelled, RadiometryError
from ..feedback import Feedback
from ..messages import warning


@contextmanager
def doing_without(what: str, feedback: Feedback) -> Iterator[None]:
    """If such a file is refused meanwhile, the run goes on with a warning."""
    try:
        yield
    except Cancelled:
        raise
    except RadiometryError as error:
        cause = f"The run goes on without {what}. {error.message.cause}"
        feedback.warn(warning("other-file-unusable", cause))
