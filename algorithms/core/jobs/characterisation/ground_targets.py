"""Polygons of known value on the ground, and the pixels that an image has in them."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...calibration import Array
from ...errors import RadiometryError, refusal
from ...feedback import Feedback
from ...messages import EACH, warning
from ...raster.blocks import Block, sweep
from ...raster.polygons import Polygon
from ...raster.source import Source
from ...remedies import advice, supplying
from .moments import Moments


class GroundTarget(NamedTuple):
    """A polygon in WKT, with a reference value for each band. With no `crs`, the raster's."""

    name: str
    polygon: str
    references: Sequence[float | None] = ()
    crs: str = ""


class TargetPixels:
    """What one band has in one target. NaN is left out."""

    def __init__(self) -> None:
        self.highest, self.at_highest = -np.inf, 0
        self._moments, self._lock = Moments(), threading.Lock()

    def add(self, values: Array) -> None:
        self._moments.add(values)
        highest = float(np.fmax.reduce(values, initial=-np.inf))
        with self._lock:
            if highest > self.highest:
                self.highest, self.at_highest = highest, 0
            self.at_highest += int(np.count_nonzero(values == self.highest))

    @property
    def count(self) -> int:
        return int(self._moments.count[0])

    @property
    def mean(self) -> float:
        return float(self._moments.mean[0])

    @property
    def std(self) -> float:
        return float(self._moments.std[0])


def require_north_up(image: Source) -> None:
    if not image.grid.upright:
        raise refusal(
            "not-north-up",
            f"Targets need a georeferenced, north-up raster, which {image.name} is not.",
            advice("Georeference or warp it first."),
        )


def wrong_reference_count(target: GroundTarget, bands: int) -> RadiometryError:
    return refusal(
        "reference-count",
        f"There are {len(target.references)} reference value(s) for {bands} band(s).",
        supplying("REFERENCE", what="one field for each band, in order"),
    )


def warn_of_empty(
    target: GroundTarget, pixels: TargetPixels, band: Source, feedback: Feedback
) -> None:
    if not pixels.count:
        cause = f"Target {target.name} covers no valid pixel of band {EACH}."
        feedback.warn(warning("target-empty", cause, each=str(band.index)))


def measure(
    target: GroundTarget,
    image: Source,
    readers: Sequence[Callable[[Block], Array]],
    feedback: Feedback,
) -> list[TargetPixels]:
    """What each reader gives in the pixels of `image` whose centre is in the target."""
    if not target.polygon:
        raise refusal(
            "target-without-shape",
            f"Target {target.name} has no geometry.",
            advice("Draw or delete it."),
        )
    polygon = Polygon(target.polygon, target.crs, image.grid)
    found = [TargetPixels() for _ in readers]

    def gather(block: Block) -> None:
        inside = polygon.covers(block.grid.cropped(block.window))
        for pixels, read in zip(found, readers):
            pixels.add(read(block)[inside])

    if window := image.grid.window_over(polygon.bounds):
        sweep(image.grid.cropped(window), image.block, gather, feedback)
    return found
