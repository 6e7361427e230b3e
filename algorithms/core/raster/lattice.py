"""A smooth quantity over a grid, from its values at a few pixels."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..calibration import Array
from .grid import Window


@dataclass(frozen=True)
class Lattice:
    """Values at some pixel positions, with bilinear interpolation between them."""

    columns: Array
    rows: Array
    values: Array

    def over(self, window: Window) -> Array:
        columns = np.arange(window.width) + window.column + 0.5
        rows = np.arange(window.height) + window.row + 0.5
        position = np.interp(rows, self.rows, np.arange(len(self.rows)))
        above = np.minimum(position.astype(int), len(self.rows) - 2)
        lines = np.array([np.interp(columns, self.columns, line) for line in self.values], "f4")
        return (
            lines[above] + np.diff(lines, axis=0)[above] * (position - above).astype("f4")[:, None]
        )
