"""The straight line from one image's values to another's, over ground that has not changed.

Both images have noise, so the line is their reduced major axis. Least squares would flatten it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .arrays import Array

_CANDIDATES, _JUDGES = 500, 4000  # lines through two pixels, and the pixels that choose among them
_SIGMAS_PER_MEDIAN = 1.4826  # of a normal distribution's distances
_UNCHANGED_SIGMAS = 3.0
_LEAST_TOLERANCE = 0.02  # of the values' range, while the line is still rough
_ROUNDING = 1e-6  # of the values, in Float32
_ROUNDS = 10
_GROUPS = 10
_STEPS_OF_CURVE, _FEWEST_LEVELS = 20, 5


class Line(NamedTuple):
    """reference = gain × value + bias."""

    gain: Array
    bias: Array

    def distances(self, values: Array, reference: Array) -> Array:
        """Measured so that the two images count alike, whatever their units."""
        return np.abs(self.gain * values + self.bias - reference) / np.sqrt(self.gain)


def major_axis(values: Array, reference: Array) -> Line:
    gain = reference.std() / values.std()
    return Line(gain, reference.mean() - gain * values.mean())


def correlation(first: Array, second: Array) -> float:
    """Pearson's r, or 0 where either does not vary."""
    if len(first) < 2 or not (np.ptp(first) and np.ptp(second)):
        return 0.0
    return float(np.corrcoef(first, second)[0, 1])


def unchanged(values: Array, reference: Array, trusted: Array) -> Array:
    """Which pixels lie on the line of the majority, in every band.

    The arrays have a row for each band. Only the `trusted` pixels shape the lines.
    """
    lines = [_consensus(own[trusted], other[trusted]) for own, other in zip(values, reference)]
    on_line, rough = trusted, True
    for _ in range(_ROUNDS):
        within = []
        for line, own, other in zip(lines, values, reference):
            distances = line.distances(own, other)
            spread = _SIGMAS_PER_MEDIAN * np.median(distances[on_line & trusted])
            least = _range(own, other) * _LEAST_TOLERANCE if rough else 0.0
            rounding = _ROUNDING * np.median(np.abs(other)) / np.sqrt(line.gain)
            within.append(distances <= max(_UNCHANGED_SIGMAS * spread, least, rounding))
        on_line, rough = np.all(within, axis=0), False
        fitted = on_line & trusted
        if not all(correlation(*pair) > 0 for pair in zip(values[:, fitted], reference[:, fitted])):
            break
        lines = [major_axis(*pair) for pair in zip(values[:, fitted], reference[:, fitted])]
    return on_line


def core_of(values: Array, reference: Array) -> tuple[Array, Array]:
    """The pixels without the darkest and the brightest twentieth, which weigh most in a line."""
    along = values / values.std() + reference / reference.std()
    low, high = np.percentile(along, (5, 95))
    within = (along >= low) & (along <= high)
    return values[within], reference[within]


def bend(values: Array, reference: Array) -> float:
    """How far a smooth curve departs from the best line, as a share of the reference's range.

    It is 0 unless the curve stands out from the pixels' scatter. Cloud makes a kink, not a curve.
    """
    groups = np.array_split(np.argsort(values, kind="stable"), _STEPS_OF_CURVE)
    x, y = (np.array([np.median(one[group]) for group in groups]) for one in (values, reference))
    if len(np.unique(x)) < _FEWEST_LEVELS or not np.ptp(y):
        return 0.0
    values, x = ((one - x.mean()) / np.ptp(x) for one in (values, x))
    line, curve = (np.poly1d(np.polyfit(x, y, degree)) for degree in (1, 2))
    departure = np.abs(curve(x) - line(x)).max()
    scatter = _SIGMAS_PER_MEDIAN * np.median(np.abs(reference - curve(values)))
    is_smooth = np.std(y - curve(x)) < np.std(y - line(x)) / 3
    return float(departure / np.ptp(y)) if is_smooth and departure > scatter else 0.0


def uncertainty(values: Array, reference: Array, runs: int = _GROUPS) -> Line:
    """The standard deviations of the gain and the bias, by a jackknife.

    Neighbouring pixels err alike, so each trial leaves out a whole run of them.
    """
    return Line(*np.std(_lines_without_each(values, reference, runs), axis=0) * np.sqrt(runs - 1))


def errors_when_left_out(values: Array, reference: Array) -> Array:
    """For each point, how far above it the line through all the others passes."""
    gains, biases = np.transpose(_lines_without_each(values, reference, len(values)))
    return gains * values + biases - reference


def _lines_without_each(values: Array, reference: Array, runs: int) -> Array:
    """A row for each run of points. It is NaN where the others have one value."""
    groups = np.arange(len(values)) * runs // len(values)
    with np.errstate(divide="ignore", invalid="ignore"):
        lines = [major_axis(values[groups != one], reference[groups != one]) for one in range(runs)]
    return np.where(np.isfinite(lines), lines, np.nan)


def _consensus(values: Array, reference: Array) -> Line:
    """Of lines through two pixels, the one that the most are close to.

    How close is set by the least median of squares (Rousseeuw 1984). That alone would take any
    line through a sea that fills most of the image.
    """
    seeded = np.random.RandomState(0)
    first, second = seeded.randint(len(values), size=(2, _CANDIDATES))
    run, rise = values[second] - values[first], reference[second] - reference[first]
    rising = run * rise > 0
    if not rising.any():
        return Line(1.0, 0.0)
    gains = (rise[rising] / run[rising])[:, np.newaxis]
    biases = reference[first[rising], np.newaxis] - gains * values[first[rising], np.newaxis]
    judges = seeded.randint(len(values), size=_JUDGES)
    distances = Line(gains, biases).distances(values[judges], reference[judges])
    spread = _SIGMAS_PER_MEDIAN * np.median(distances, axis=1).min()
    tolerance = max(_UNCHANGED_SIGMAS * spread, _LEAST_TOLERANCE * _range(values, reference))
    best = (np.minimum(distances, tolerance) ** 2).sum(axis=1).argmin()
    return Line(gains[best, 0], biases[best, 0])


def _range(values: Array, reference: Array) -> float:
    """In the unit of `Line.distances`."""
    spans = [np.ptp(np.percentile(one, (2, 98))) for one in (values, reference)]
    return float(np.sqrt(spans[0] * spans[1]))
