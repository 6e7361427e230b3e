"""Turns a band's plan into the function that computes its blocks."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any

import numpy as np

from ... import steps
from ...calibration import Array
from ...feedback import Feedback
from ...raster.blocks import Block, in_chunks, row_chunks, sweep
from ...raster.source import Source
from ...raster.target import Target, TargetBand
from ..band_plan import BandPlan, run_stages
from ..stages import CLAMP
from .dn_histogram import DnHistogram
from .pixel_statistics import PixelStatistics


class Pointwise:
    """A function of a band's stored pixels. For 8- and 16-bit integers it is one lookup table."""

    def __init__(self, source: Source, function: Callable[[Array], Array], dtype: Any) -> None:
        self._function = lambda stored: function(source.values(stored))
        self._dtype = dtype
        self.table: Array = None
        if source.dtype.kind in "iu" and source.dtype.itemsize <= 2:
            # In this order a signed pixel's bits, read as unsigned, are its place in the table.
            self.unsigned = np.dtype(f"u{source.dtype.itemsize}")
            self.table = self(_every_value(source)[np.newaxis])[0]

    def __call__(self, stored: Array) -> Array:
        if self.table is None:
            return in_chunks(self._function, stored, self._dtype)
        indices, result = stored.view(self.unsigned), np.empty(stored.shape, self._dtype)
        for rows in row_chunks(stored):
            self.table.take(indices[rows], out=result[rows], mode="clip")  # the quickest mode
        return result


class Kernel:
    """Computes the blocks of one band. With `counting`, its statistics are exact."""

    def __init__(self, plan: BandPlan, counting: bool = False) -> None:
        self.plan = plan
        self.statistics = PixelStatistics(plan.grid)
        self._counting = counting
        self._clamps = CLAMP in plan.stages
        unclamped = tuple(stage for stage in plan.stages if stage is not CLAMP)
        split = next((at for at, stage in enumerate(unclamped) if stage.per_pixel), len(unclamped))
        self._early = Pointwise(plan.source, partial(run_stages, unclamped[:split]), np.float32)
        self._late = unclamped[split:]
        self._whole = self._folded()
        self._histogram = self._dn_histogram() if counting and self._whole else None
        reads_dn = any(stage.step is steps.DN_TO_RADIANCE for stage in plan.stages)
        zero = plan.source.values(np.zeros(1, plan.source.dtype))
        self._counts_zeros = reads_dn and plan.keeps_fill and not np.isnan(zero).any()

    def __call__(self, block: Block) -> Array:
        stored = block.stored(self.plan.source)
        if self._counts_zeros:
            hidden = self.plan.source.has_mask and block.hidden(self.plan.source)
            self.statistics.counts.add(zeros=_less(stored == 0, hidden))
        if self._whole and block.wanted is None:
            self.statistics.keep(block.window, stored, self._early)
            if self._histogram:
                self._count_entries(self._histogram.of(stored.view(self._whole.unsigned)))
            return self._whole(stored)
        values = self.unclamped(block, stored)
        self.statistics.keep(block.window, values)
        values = self._finished(values)
        encoding = self.plan.encoding
        if encoding.is_float:
            return values
        self.statistics.counts.add(overflowed=encoding.overflows(values))
        return in_chunks(encoding.encode, values, encoding.dtype)

    def shared(self, block: Block) -> Array:
        """The same as a call, for a band that several outputs need."""
        return block.shared(self, partial(self, block))

    def unclamped(self, block: Block, stored: Array) -> Array:
        """The band's values after every stage and mask, but before clamping and encoding."""
        plan = self.plan
        values = self._early(stored)
        for stage in self._late:
            values = stage.per_pixel(values, block) if stage.per_pixel else stage.apply(values)
        if plan.source.has_mask:
            values[block.hidden(plan.source)] = np.nan
        if block.wanted is not None:
            np.copyto(values, np.nan, where=~block.wanted)
        return self._masked(values, stored, [find(block) for find in plan.masks])

    def _masked(
        self, values: Array, stored: Array, hidden: list[Array], times: Array = None
    ) -> Array:
        plan = self.plan
        saturated = False
        if plan.saturation and (self._counting or plan.masks_saturated):
            saturated = _at_least(stored, plan.saturation)
            hidden += [saturated] if plan.masks_saturated else []
        masked = reduce(np.logical_or, hidden) if hidden else False
        if self._counting:
            fill = np.isnan(values)
            if plan.saturation_is_flag:  # such pixels are NoData already, but are not fill
                fill, masked = fill > saturated, masked | saturated
            self.statistics.counts.add(
                times, fill=fill, saturated=_less(saturated, fill), masked=_less(masked, fill)
            )
        if hidden:
            np.copyto(values, np.nan, where=masked)
        return values

    def _finished(self, values: Array, times: Array = None) -> Array:
        if self._counting:
            self.statistics.counts.add(times, clamped=self._clamps and values < 0)
        if self._clamps:
            values = in_chunks(CLAMP.apply, values, values.dtype, out=values)
        if self._counting:
            self.statistics.measure(values, times)
        return values

    def _dn_histogram(self) -> DnHistogram:
        table, saturation = self._early.table, self.plan.saturation
        is_ordinary = table >= 0 if self._clamps else ~np.isnan(table)
        if saturation:
            is_ordinary &= ~_at_least(_every_value(self.plan.source), saturation)
        return DnHistogram(table, is_ordinary)

    def _count_entries(self, histogram: Array) -> None:
        """Count each DN of a `DnHistogram` once, for all the pixels that it stands for."""
        indices = np.flatnonzero(histogram > 0)
        stored = indices.astype(f"u{self.plan.source.dtype.itemsize}").view(self.plan.source.dtype)
        values = self._early.table[np.newaxis, indices]
        times = histogram[np.newaxis, indices]
        self._finished(self._masked(values, stored[np.newaxis], [], times), times)

    def target(self, path: str) -> Target:
        plan, encoding = self.plan, self.plan.encoding
        scaling = encoding.scale, encoding.offset
        band = TargetBand(self, plan.record, plan.description, plan.unit, *scaling)
        storage = encoding.dtype, encoding.nodata
        return Target(path, plan.grid, [band], plan.source.block, *storage, cutline=plan.cutline)

    def _folded(self) -> Pointwise | None:
        """The whole plan as one table, where each result depends on its own DN alone."""
        plan, table = self.plan, self._early.table
        varies = self._late or plan.masks or plan.masks_saturated or plan.source.has_mask
        if table is None or varies or np.any(plan.encoding.overflows(table)):
            return None
        return Pointwise(
            plan.source,
            lambda values: plan.encoding.encode(np.float32(run_stages(plan.stages, values))),
            plan.encoding.dtype,
        )


def sweep_kernels(
    work: Sequence[tuple[BandPlan, Callable[[Block], object]]],
    feedback: Feedback,
    threads: int | None,
) -> None:
    """Read without writing: call each function on its plan's blocks, in one sweep for each grid."""
    grids = list(dict.fromkeys(plan.grid for plan, _ in work))
    for number, grid in enumerate(grids):
        group = [(plan, function) for plan, function in work if plan.grid == grid]
        each = partial(_call_each, [function for _, function in group])
        first, part = group[0][0], feedback.share(number, len(grids))
        sweep(grid, first.source.block, each, part, threads, first.cutline)


def _call_each(functions: Sequence[Callable[[Block], object]], block: Block) -> None:
    for function in functions:
        function(block)


def _every_value(source: Source) -> Array:
    """Of an 8- or 16-bit band, in the order of a lookup table."""
    size = source.dtype.itemsize
    return np.arange(256**size).astype(f"u{size}").view(source.dtype)


def _at_least(stored: Array, limit: float) -> Array:
    """Compares in the pixels' own type where it can, which is several times faster."""
    fits = stored.dtype.kind in "iu" and 0 <= limit <= np.iinfo(stored.dtype).max
    return stored >= (stored.dtype.type(np.ceil(limit)) if fits else limit)


def _less(flags: Array, fill: Array) -> Array:
    return flags is not False and flags > fill
