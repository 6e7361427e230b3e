"""Computes a spectral index from the plans of its bands."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Union

import numpy as np

from ...calibration import Array
from ...colours import Colour
from ...errors import RadiometryError, refusal
from ...feedback import Feedback
from ...messages import warning
from ...products.scene import Scene
from ...raster.blocks import Block, in_chunks, row_chunks
from ...raster.tags import Provenance
from ...raster.target import Target, TargetBand
from ...remedies import Remedy
from ..band_plan import BandPlan
from ..output_encoding import FLOAT32, OutputEncoding
from ..spectral_indices import SpectralIndex
from .pixel_statistics import Counts

_NOTABLE_SHARE = 0.01


@dataclass(frozen=True)
class IndexPlan:
    index: SpectralIndex
    bands: tuple[BandPlan, ...]  # one for each of its colours

    def __str__(self) -> str:
        names = ", ".join(band.name for band in self.bands)
        quantity = self.finest.record.quantity.label
        return f"{self.index.label} = {self.index.formula}, from the {quantity} of {names}."

    @property
    def finest(self) -> BandPlan:
        """The band on whose grid the index lies."""
        return max(self.bands, key=lambda band: band.grid.width)

    @property
    def scene(self) -> Scene | None:
        return self.finest.scene

    @property
    def record(self) -> Provenance:
        by_colour = dict(zip(self.index.colours, (band.record for band in self.bands)))
        records = {colour: by_colour[colour] for colour in Colour if colour in by_colour}
        coefficients = {
            f"{colour.name}_{name}": coefficient
            for colour, record in records.items()
            for name, coefficient in record.coefficients.items()
        }
        ids = ",".join(filter(None, (record.band for record in records.values())))
        first = replace(next(iter(records.values())), band=ids, coefficients={}, parts=())
        return first.after(self.index.step, self.index.quantity, coefficients)


Plan = Union[BandPlan, IndexPlan]


class IndexKernel:
    """Each of `readers` gives the reflectance of one band, over a block of that band's grid."""

    def __init__(
        self,
        plan: IndexPlan,
        readers: Sequence[Callable[[Block], Array]],
        encoding: OutputEncoding = FLOAT32,
    ) -> None:
        self.plan, self.counts = plan, Counts()
        self._readers, self._encoding = readers, encoding

    def __call__(self, block: Block) -> Array:
        grids = (band.grid for band in self.plan.bands)
        bands = [
            read(block) if grid.same_pixels(block.grid) else block.resampled(grid, read)
            for grid, read in zip(grids, self._readers)
        ]
        values = np.empty(bands[0].shape, np.float32)
        for rows in row_chunks(values):
            parts = [band[rows] for band in bands]
            values[rows] = self.plan.index.compute(*parts)
            valid = ~reduce(np.logical_or, map(np.isnan, parts))
            self.counts.add(valid=valid, not_positive=valid & np.isnan(values[rows]))
        encoding = self._encoding
        return values if encoding.is_float else in_chunks(encoding.encode, values, encoding.dtype)

    def target(self, path: str) -> Target:
        plan, encoding, finest = self.plan, self._encoding, self.plan.finest
        scaling, storage = (encoding.scale, encoding.offset), (encoding.dtype, encoding.nodata)
        band = TargetBand(self, plan.record, plan.index.label, plan.index.quantity.unit, *scaling)
        return Target(
            path, finest.grid, [band], finest.source.block, *storage, cutline=finest.cutline
        )

    def report_losses(self, feedback: Feedback) -> None:
        lost = (
            f"{self.counts['not_positive']:,} pixels became NoData, since {self.plan.index.label} "
            "has no meaning at their reflectance. This usually happens over water or in shadow, "
            "where a band can be 0 or less."
        )
        if self.counts["not_positive"] > _NOTABLE_SHARE * self.counts["valid"]:
            feedback.warn(warning("no-index", lost))
        elif self.counts["not_positive"]:
            feedback.info(lost)


def band_missing(
    index: SpectralIndex, colours: Sequence[Colour], where: str, *remedies: Remedy
) -> RadiometryError:
    """`where` is a clause, such as "which x.tif lacks"."""
    bands = " and ".join(f"a {one.label} band (about {one.best:g} µm)" for one in colours)
    return refusal("index-band-missing", f"{index.label} needs {bands}, {where}.", *remedies)
