"""The counts, the range and the mean in a report are those of every pixel of the result."""

import numpy as np
import pytest

from radiometry.algorithms.core.plans.kernels.dn_histogram import DnHistogram

ENTRIES = np.arange(2**16)
LINE = np.float32(2e-5 * ENTRIES - 0.1)


@pytest.mark.parametrize("table", [LINE, -LINE, np.sqrt(np.float32(ENTRIES))])
@pytest.mark.parametrize("shape", [(1, 1), (1, 2), (3, 1), (2, 70000), (300, 1000)])
@pytest.mark.parametrize(
    "ends", [(0, 1), (0, 2**16), (4990, 5010), (64990, 2**16), (9000, 9001), (6000, 65000)]
)
def test_the_histogram_gives_the_figures_of_the_pixels(table, shape, ends):
    dn = np.random.default_rng(0).integers(*ends, shape).astype("u2")
    dn[1::7] = 0
    is_ordinary = (ENTRIES >= 5000) & (ENTRIES < 65000)
    ours, true = DnHistogram(table, is_ordinary).of(dn), np.bincount(dn.ravel(), minlength=2**16)
    assert (ours[~is_ordinary] == true[~is_ordinary]).all() and ours.sum() == dn.size
    assert ours @ table.astype(float) == pytest.approx(true @ table.astype(float), rel=1e-6)
    ours, true = (np.flatnonzero(one * is_ordinary) for one in (ours, true))
    assert (list(ours[:1]), list(ours[-1:])) == (list(true[:1]), list(true[-1:]))
