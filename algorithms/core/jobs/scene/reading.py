"""Makes a scene's files quick to read, for as long as its run lasts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from io import FileIO

from ...errors import file_errors
from ...feedback import Feedback
from ...files.scratch import has_temporary_room, temporary_folder
from ...files.trees import FileTree
from ...plans.band_plan import BandPlan
from ...raster.shortcuts import DecodedBlocks


@contextmanager
def verified_inputs(
    plans: Sequence[BandPlan], tree: FileTree, feedback: Feedback, threads: int | None
) -> Iterator[None]:
    """Check an archive's members, and read from what that had to unpack."""
    with tree.verified(feedback, threads) as copies:
        sources = [source for plan in plans for source in plan.inputs]
        for source in sources:
            if not source.has_mask:  # which may be a file beside it
                source.shortcuts.unpacked = copies.get(source.path, "")
        try:
            yield
        finally:
            for source in sources:
                source.shortcuts.unpacked = ""


@contextmanager
def decoding_once(plans: Sequence[BandPlan]) -> Iterator[None]:
    """For plans whose pixels are read in two passes."""
    slow = [plan for plan in plans if plan.source.is_slow_to_decode]
    size = sum(plan.grid.width * plan.grid.height * plan.source.dtype.itemsize for plan in slow)
    if not slow or not has_temporary_room(size):
        yield
        return
    with temporary_folder() as folder:
        with file_errors("make a temporary file"):
            stream = FileIO(folder / "decoded", "w+")
        with stream:
            decoded = DecodedBlocks(stream)
            for plan in slow:
                plan.source.shortcuts.decoded = decoded
            try:
                yield
            finally:
                for plan in slow:
                    plan.source.shortcuts.decoded = None
