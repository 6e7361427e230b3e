"""What an earlier run has left in the output folder."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

from ...errors import RadiometryError
from ...feedback import Feedback
from ...raster.source import Source, inspect
from ...raster.tags import to_tags
from ...raster.target import Target
from ...raster.vrt_parts import files_read_by


def warn_of_earlier_results(targets: Sequence[Target], stack: str, feedback: Feedback) -> None:
    """Results are named after their scene, so those of two clips or two masks have one name."""
    changed = set()
    for target in targets:
        earlier = _earlier_result(target.path)
        if earlier and not earlier.grid.same_pixels(target.grid):
            feedback.warn(
                f"This run replaces {target.path} and the files like it, which are of another "
                "area. A .vrt stack that was made of them now shows the wrong pixels: make it "
                "again. Give each area an output folder of its own."
            )
            return
        if earlier and not _is_made_alike(earlier, target):
            changed.add(target.path)
    for other in _stacks_near(list(changed), stack):
        if changed & (files_read_by(other) or set()):
            feedback.warn(
                f"The earlier stack {other} reads band files that this run replaces, so it will no "
                "longer show what its tags say. To keep it, choose another `OUTPUT`."
            )


def _earlier_result(path: str) -> Source | None:
    try:
        earlier = inspect(path)[0] if os.path.isfile(path) else None
    except RadiometryError:
        return None  # a damaged result is simply replaced
    return earlier if earlier and earlier.record else None


def _is_made_alike(earlier: Source, target: Target) -> bool:
    if not earlier.record or earlier.dtype != target.dtype:
        return False
    return to_tags(earlier.record) == to_tags(target.bands[0].record)


def _stacks_near(files: Sequence[str], stack: str) -> list[str]:
    """The .vrt files that lie with `files` or with `stack`, which this run does not write."""
    if not files:
        return []
    written = [os.path.abspath(path) for path in (*files, stack) if path]
    folders = {Path(path).parent for path in written}
    found = {str(file) for folder in folders for file in folder.glob("*.vrt")}
    return sorted(found.difference(written))
