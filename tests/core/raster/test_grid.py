import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from radiometry.algorithms.core.plans.kernels.pixel_statistics import PixelStatistics
from radiometry.algorithms.core.raster.grid import TILE, Grid, Window, windows

sides = st.integers(1, 40_000)


@given(sides, sides, st.tuples(st.integers(16, 40_000), st.integers(1, 2048)))
def test_windows_cover_each_pixel_once(width, height, block):
    found = windows(width, height, block)
    columns = sorted({(window.column, window.width) for window in found})
    rows = sorted({(window.row, window.height) for window in found})
    assert len(set(found)) == len(found) == len(columns) * len(rows)
    for spans, size in ((columns, width), (rows, height)):
        assert [start for start, _ in spans] == [
            0,
            *(start + length for start, length in spans[:-1]),
        ]
        assert sum(spans[-1]) == size
        assert all(start % TILE == 0 and length > 0 for start, length in spans)


@given(st.integers(1, 1_000_000), st.sampled_from([1, 16, 256, 512, 1024]))
def test_window_size_is_bounded_whatever_the_raster(width, block_side):
    block = (block_side if block_side >= TILE else width, block_side)
    assert max(window.width * window.height for window in windows(width, 3000, block)) <= 2**23


@given(st.integers(1, 1500), st.integers(1, 1500), st.integers(16, 600))
def test_the_preview_does_not_depend_on_the_tiling(width, height, block_side):
    pixels = np.arange(width * height, dtype="f4").reshape(height, width)
    whole, tiled = PixelStatistics(Grid(width, height)), PixelStatistics(Grid(width, height))
    whole.keep(Window(0, 0, width, height), pixels)
    for window in windows(width, height, (block_side, block_side)):
        column, row, across, down = window
        tiled.keep(window, pixels[row : row + down, column : column + across])
    assert (tiled.preview == whole.preview).all()


@given(st.lists(st.integers(0, 100), min_size=4, max_size=4, unique=True), st.floats(0.3, 4000))
def test_the_bounds_of_a_window_give_that_window(edges, pixel):
    left, right, top, bottom = *sorted(edges[:2]), *sorted(edges[2:])
    grid = Grid(100, 100, (399585.0, pixel, 0.0, -1174785.0, 0.0, -pixel))
    bounds = (*grid.coordinates(left, bottom), *grid.coordinates(right, top))
    assert grid.window_over(bounds) == (left, top, right - left, bottom - top)
