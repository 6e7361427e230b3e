"""The emissivity and the atmosphere, which turn thermal radiance into surface temperature."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ... import calibration, steps
from ...calibration import Array
from ...coefficient import STATED_ORIGIN, Coefficient
from ...errors import RadiometryError, refusal
from ...files.names import name_of
from ...inputs import tags_and_names
from ...inputs.open_rasters import Raster, open_raster
from ...quantity import Quantity
from ...raster.blocks import Block, row_chunks
from ...raster.source import Source, nonzero_sample, sample
from ...remedies import advice, supplying
from .. import stages
from ..formula_numbers import to_celsius, written
from ..overlay_raster import Overlay
from ..pixel_statistics import Counts
from ..stages import Stage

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


@dataclass(frozen=True)
class ThermalTerm:
    """One number for the whole image, or a raster of them."""

    coefficient: Coefficient  # whose value, for a raster, is a typical one
    overlay: Overlay | None = None
    convert: Callable[[Array], Array] = np.asarray  # from the raster's values

    @property
    def key(self) -> str:
        """The parameter of its raster, if it has one."""
        return self.overlay.key if self.overlay else ""

    def over(self, block: Block, rows: slice) -> Array:
        if not self.overlay:
            return self.coefficient.value
        return self.convert(block.shared(self.overlay, partial(self.overlay.over, block))[rows])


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

    def convert(values: Array) -> Array:
        values = np.where((values >= low) & (values <= high), values, np.float32(np.nan))
        return calibration.emissivity_from_ndvi(values) if name == "NDVI" else values

    values = nonzero_sample(overlay.source)
    usable = convert(values)
    usable = usable[~np.isnan(usable)]
    if usable.size < (1 - _SHARE_OF_STRAYS) * values.size:
        raise refusal(
            "values-out-of-range",
            f"`{key}` is {source.name}, whose values run from {values.min():.4g} to "
            f"{values.max():.4g}, but must be from {low:g} to {high:g}.",
            supplying(key, what="the right raster"),
            advice("If it is scaled, divide it in the Raster calculator."),
        )
    method = ", as NDVI, by Sobrino et al. 2008" if name == "NDVI" else ""
    typical = round(float(np.median(usable)), 4) if usable.size else math.nan
    origin = f"a typical value; per pixel from {name_of(source.name)}{method}"
    return ThermalTerm(Coefficient(typical, origin), overlay, convert)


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


def surface_stage(
    terms: Mapping[str, ThermalTerm],
    k1: Coefficient,
    k2: Coefficient,
    celsius: bool,
    quantity: Quantity,
    counts: Counts,
) -> Stage:
    """`terms` are EMISSIVITY and those of the `ATMOSPHERE`.

    With a raster among them, `counts` gets the `valid` pixels and those that are `lost`.
    """
    brightness = stages.temperature(k1, k2, celsius)
    ordered = [terms[name] for name in ("EMISSIVITY", *ATMOSPHERE)]

    def uniform(radiance: Array) -> Array:
        numbers = (term.coefficient.value for term in ordered)
        return brightness.apply(calibration.black_body_radiance(radiance, *numbers))

    def per_pixel(radiance: Array, block: Block) -> Array:
        for rows in row_chunks(radiance):
            numbers, valid = (term.over(block, rows) for term in ordered), ~np.isnan(radiance[rows])
            radiance[rows] = brightness.apply(
                calibration.black_body_radiance(radiance[rows], *numbers)
            )
            counts.add(valid=valid, lost=valid & np.isnan(radiance[rows]))
        return radiance

    varies = any(term.overlay for term in ordered)
    emissivity, through, up, down = (
        name.lower() if varies else written(terms[name].coefficient, 4)
        for name in ("EMISSIVITY", *ATMOSPHERE)
    )
    return replace(
        brightness,
        step=steps.SURFACE_TEMPERATURE,
        formula=(
            f"T = {written(k2)} / ln({written(k1)} / B + 1){to_celsius(celsius)}, with "
            f"B = ((L − {up}) / {through} − (1 − {emissivity}) × {down}) / {emissivity}"
        ),
        apply=uniform,
        quantity=quantity,
        coefficients={
            **brightness.coefficients,
            **{name: one.coefficient for name, one in terms.items()},
        },
        per_pixel=per_pixel if varies else None,
    )


def _wrong_raster(cause: str, key: str) -> RadiometryError:
    return refusal("wrong-raster", cause, supplying(key, what="the right raster"))
