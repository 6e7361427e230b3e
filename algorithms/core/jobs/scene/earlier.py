"""What an earlier run has left in the output folder."""

from __future__ import annotations

import os
from collections.abc import Sequence

from ...errors import RadiometryError
from ...feedback import Feedback
from ...raster.source import inspect
from ...raster.target import Target


def warn_of_another_area(targets: Sequence[Target], feedback: Feedback) -> None:
    """Results are named after their scene, so those of two clips of it have the same names."""
    for target in targets:
        try:
            earlier = inspect(target.path)[0] if os.path.isfile(target.path) else None
        except RadiometryError:
            continue  # a damaged result is simply replaced
        if earlier and earlier.record and not earlier.grid.same_pixels(target.grid):
            feedback.warn(
                f"This run replaces {target.path} and the files like it, which are of another "
                "area. A .vrt stack that was made of them now shows the wrong pixels: make it "
                "again. Give each area an output folder of its own."
            )
            return
