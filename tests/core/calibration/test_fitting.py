import numpy as np
import pytest

from radiometry import calibration
from radiometry.algorithms.core.calibration.least_squares import student_95

DARK, GAIN = 52.0, 0.48
SIMULATIONS = 1000


@pytest.mark.parametrize(
    ("freedom", "tabled"), [(1, 12.706), (4, 2.776), (30, 2.042), (np.inf, 1.96)]
)
def test_student_quantiles(freedom, tabled):
    assert student_95(freedom) == pytest.approx(tabled, abs=1e-3)


@pytest.mark.parametrize(
    ("frames", "curve"), [(3, 0), (5, 0), (5, 2e-5), (10, 0), (30, 0), (10, 2e-5), ("known", 0)]
)
@pytest.mark.slow
def test_95_percent_intervals_hold_the_truth(frames, curve):
    """Shot noise at 4 electrons a DN, and 2 DN of read noise."""
    chance = np.random.default_rng(7)
    signal = np.repeat(np.linspace(0, 1500, 8), 1 if frames == "known" else frames)
    radiance = GAIN * signal + curve * signal**2
    truth = (
        {"gain": GAIN, "dark_dn": DARK, "quadratic": curve}
        if curve
        else {"gain": GAIN, "bias": -GAIN * DARK}
    )
    held = []
    for _ in range(SIMULATIONS):
        dn = DARK + chance.poisson(4 * signal) / 4 + chance.normal(0, 2, signal.size)
        stds = np.sqrt(signal / 4 + 4) if frames == "known" else None
        terms = calibration.fit_calibration(
            calibration.levels_of(radiance, dn, stds), bool(curve)
        ).terms
        held.append(
            [
                abs(terms[name].value - true) <= terms[name].half_width
                for name, true in truth.items()
            ]
        )
    print(frames, curve, np.mean(held, axis=0))
    assert np.mean(held, axis=0) == pytest.approx([0.95] * len(truth), abs=0.022)


def test_single_frames_take_their_uncertainty_from_the_residuals():
    radiance, dn = np.array([0.0, 100, 200, 300]), np.array([51.0, 262, 466, 678])
    (slope, _), covariance = np.polyfit(radiance, dn, 1, cov=True)
    gain = calibration.fit_calibration(calibration.levels_of(radiance, dn)).gain
    assert (gain.value, gain.std) == pytest.approx((1 / slope, covariance[0, 0] ** 0.5 / slope**2))
