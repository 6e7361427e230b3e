"""Values that are slow to compute and are needed in several passes, kept in a temporary file."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

import numpy as np

from ...calibration import Array
from ...errors import Cancelled, RadiometryError
from ...feedback import Feedback
from ...files.scratch import has_temporary_room, temporary_folder
from ..blocks import Block
from ..gdal_state import gdal_errors
from ..grid import TILE, Grid, Window
from ..source import open_dataset, unreadable_raster
from ..tags import Provenance
from ..target import Target, TargetBand
from .staging import Staging
from .writer import write

_BLOCK = 4 * TILE, 4 * TILE  # a warp decodes less of its source for a square than for a strip


class WorkingCopy(NamedTuple):
    path: str
    grid: Grid

    def on(self, grid: Grid) -> Array | None:
        """Its values, if `grid` is a window of its own."""
        column, row = map(round, self.grid.positions_of(*grid.coordinates(0, 0)))
        window = Window(column, row, grid.width, grid.height)
        is_inside = (
            0 <= column <= self.grid.width - grid.width
            and 0 <= row <= self.grid.height - grid.height
        )
        if not is_inside or not self.grid.cropped(window).same_pixels(grid):
            return None
        with gdal_errors("read a temporary file", unreadable_raster):
            return open_dataset(self.path).ReadAsArray(*window)


@contextmanager
def working_copy(
    grid: Grid, compute: Callable[[Block], Array], feedback: Feedback
) -> Iterator[WorkingCopy | None]:
    """Of Float32 values. It only saves time, so there is none if the disk cannot take it."""
    with ExitStack() as cleanup:
        copy = None
        try:
            if has_temporary_room(grid.width * grid.height * np.dtype(np.float32).itemsize):
                path = str(cleanup.enter_context(temporary_folder()) / "copy.tif")
                target = Target(path, grid, [TargetBand(compute, Provenance(), "", "")], _BLOCK)
                (staged,) = write([target], cleanup.enter_context(Staging((), feedback)), feedback)
                copy = WorkingCopy(staged, grid)
        except Cancelled:
            raise
        except RadiometryError:
            cleanup.close()  # if the fault is the input's, the next pass will name it
        yield copy
