"""The ground's emissivity and the terms of the atmosphere, each as a number or a raster."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ... import calibration
from ...calibration import Array
from ...coefficient import STATED_ORIGIN, Coefficient
from ...errors import RadiometryError, refusal
from ...files.names import name_of
from ...inputs import tags_and_names
from ...inputs.open_rasters import Raster, open_raster
from ...raster.blocks import Block, row_chunks
from ...raster.source import Source, nonzero_sample, sample
from ...remedies import advice, supplying
from .. import stages
from ..band_plan import BandPlan
from ..kernels.block_kernel import Kernel
from ..overlay_raster import Overlay

ATMOSPHERE = ("TRANSMITTANCE", "UPWELLING", "DOWNWELLING")
_RADIANCES = ((0.0, 12.0), "W/(m² sr µm)")
_RANGES = {
    "EMISSIVITY": ((0.3, 1.0), ""),
    "NDVI": ((-1.0, 1.0), ""),
    "TRANSMITTANCE": ((0.1, 1.0), ""),
    "UPWELLING": _RADIANCES,
    "DOWNWELLING": _RADIANCES,
}
_SHARE_OF_STRAYS = 0.2
_BY_NDVI = "as NDVI, by Sobrino et al. 2008"
USUAL_EMISSIVITY = 0.98  # between those of soil and leaves


@dataclass(frozen=True)
class ThermalTerm:
    """One number for the whole image, or one for each pixel."""

    coefficient: Coefficient  # whose value, for a raster, is a typical one
    pixels: Callable[[Block], Array] | None = None
    reads: tuple[Source, ...] = ()
    key: str = ""  # the parameter of its raster, if it has one
    is_ndvi: bool = False  # whether its `pixels` are NDVI, from which the emissivity follows

    def over(self, block: Block, rows: slice, emissivities: Array = ()) -> Array:
        """`emissivities` are a band's own for soil, leaves and water, where those are known."""
        if not self.pixels:
            return self.coefficient.value
        values = block.shared(self.pixels, partial(self.pixels, block))[rows]
        return calibration.emissivity_from_ndvi(values, *emissivities) if self.is_ndvi else values


def stated_term(key: str, value: float) -> ThermalTerm:
    coefficient = Coefficient(float(value), STATED_ORIGIN)
    stages.require_within(key, coefficient, *_RANGES[key])
    return ThermalTerm(coefficient)


def raster_term(key: str, raster: Raster, image: Source) -> ThermalTerm:
    """`key` is NDVI, or the name of a term with _RASTER after it."""
    name = key.removesuffix("_RASTER")
    source, *others = open_raster(raster)
    held = tags_and_names.tagged_quantity(source)
    if others or (held and held.name != name):
        what = held.label if held else f"{len(others) + 1} bands"
        raise _wrong_raster(f"`{key}` is {source.name}, which holds {what}.", key)
    overlay = Overlay(with_vendor_scale(source, name.lower(), key), key)
    overlay.require_over(image, image.grid, needs_map=False)
    (low, high), _ = _RANGES[name]

    def in_range(values: Array) -> Array:
        return np.where((values >= low) & (values <= high), values, np.float32(np.nan))

    values, is_ndvi = nonzero_sample(overlay.source), name == "NDVI"
    usable = values[~np.isnan(in_range(values))]
    if usable.size < (1 - _SHARE_OF_STRAYS) * values.size:
        raise refusal(
            "values-out-of-range",
            f"`{key}` is {source.name}, whose values run from {values.min():.4g} to "
            f"{values.max():.4g}, but must be from {low:g} to {high:g}.",
            supplying(key, what="the right raster"),
            advice("If it is scaled, divide it in the Raster calculator."),
        )
    usable = calibration.emissivity_from_ndvi(usable) if is_ndvi else usable
    typical = round(float(np.median(usable)), 4) if usable.size else math.nan
    method = f", {_BY_NDVI}" if is_ndvi else ""
    origin = f"a typical value; per pixel from {name_of(source.name)}{method}"
    return ThermalTerm(
        Coefficient(typical, origin),
        lambda block: in_range(overlay.over(block)),
        (overlay.source,),
        key,
        is_ndvi,
    )


def emissivity_from_bands(red: BandPlan, nir: BandPlan) -> ThermalTerm:
    """From two bands of TOA reflectance, so that it needs no correction of those."""
    kernels = [Kernel(plan.without_masks()) for plan in (red, nir)]

    def ndvi(block: Block) -> Array:
        index, infrared = (one.unclamped(block, block.stored(one.plan.source)) for one in kernels)
        for rows in row_chunks(index):
            # The blackest water is at or under 0, which has no index.
            is_water = infrared[rows] <= 0
            index[rows] = np.where(is_water, -1, calibration.ndvi(index[rows], infrared[rows]))
        return index

    origin = f"a typical value; each pixel has its own, from {red.name} and {nir.name}, {_BY_NDVI}"
    reads = *red.inputs, *nir.inputs
    return ThermalTerm(Coefficient(USUAL_EMISSIVITY, origin), ndvi, reads, is_ndvi=True)


def with_vendor_scale(source: Source, holds: str, key: str) -> Source:
    """`source`, with the scale that its vendor's name implies if it declares none."""
    named = tags_and_names.ancillary_quantity(source)
    if named and named.holds != holds:
        raise _wrong_raster(
            f"`{key}` is {source.name}, which by its name holds the {named.holds}, and not the "
            f"{holds}.",
            key,
        )
    if not named or source.is_scaled:
        return source
    values = sample(source)
    is_stored = source.is_whole or bool((values == np.rint(values)).all())
    return replace(source, scale=named.scale) if is_stored else source


def _wrong_raster(cause: str, key: str) -> RadiometryError:
    return refusal("wrong-raster", cause, supplying(key, what="the right raster"))
