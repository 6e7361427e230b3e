"""NDVI from two bands of reflectance."""

from __future__ import annotations

import os
from collections.abc import Sequence

import numpy as np

from .. import calibration
from ..calibration import Array
from ..errors import RadiometryError
from ..feedback import DEFAULT_FEEDBACK, Feedback
from ..inputs.companions import require_same_grid
from ..inputs.evidence import held_quantity
from ..inputs.guards import Guard
from ..inputs.identify import Identity
from ..inputs.layers import own_description
from ..inputs.locate import AnyPath
from ..quantity import Quantity
from ..raster.blocks import Block
from ..raster.source import Source
from ..raster.tags import Provenance
from ..raster.target import Target, TargetBand
from .writing import Raster, Written, open_raster, write_target

_SPANS = {"RED": (0.62, 0.69), "NIR": (0.745, 1.0)}  # µm
_USUAL = {"BLUE": 0.48, "GREEN": 0.56, "RED": 0.66, "NIR": 0.84}


def ndvi(
    red: Raster,
    nir: Raster,
    output: AnyPath,
    *,
    red_band: int | None = None,
    nir_band: int | None = None,
    force: bool = False,
    create_options: Sequence[str] = (),
    feedback: Feedback = DEFAULT_FEEDBACK,
) -> Written:
    """(NIR − red) / (NIR + red). `red_band` and `nir_band` number the layers of a stack."""
    guard = Guard(force, feedback)
    pair = _layer(red, red_band, "RED", guard), _layer(nir, nir_band, "NIR", guard)
    require_same_grid(*pair)
    if (pair[0].path, pair[0].index) == (pair[1].path, pair[1].index):
        raise RadiometryError("RED and NIR are the same band. Pick two different ones.")
    first, second = (Identity(source).origin for source in pair)
    if (
        Quantity.UNKNOWN not in (first.quantity, second.quantity)
        and first.quantity != second.quantity
    ):
        guard.refuse(f"RED holds {first.quantity.label}, but NIR holds {second.quantity.label}.")
    if first.scene and second.scene and first.scene != second.scene:
        guard.refuse(f"RED is from {first.scene}, but NIR is from another scene, {second.scene}.")

    def compute(block: Block) -> Array:
        return calibration.ndvi(*map(block.values, pair)).astype(np.float32)

    record = _record(first, second)
    band = TargetBand(compute, record, Quantity.NDVI.label, Quantity.NDVI.unit)
    target = Target(os.fspath(output), pair[0].grid, [band], pair[0].block, options=create_options)
    return write_target(target, pair, feedback)


def _layer(raster: Raster, number: int | None, key: str, guard: Guard) -> Source:
    layers = open_raster(raster)
    if number is not None and not 1 <= number <= len(layers):
        raise RadiometryError(f"{key}_BAND is {number}, but {layers[0].name} has {len(layers)}.")
    low, high = _SPANS[key]
    if number is None and len(layers) > 1:
        fitting = [layer for layer in layers if low <= _wavelength(layer) <= high]
        if not fitting:
            raise RadiometryError(f"{layers[0].name} has {len(layers)} bands. Set {key}_BAND.")
        number = min(fitting, key=lambda layer: abs(_wavelength(layer) - _USUAL[key])).index
        guard.feedback.info(f"{key} is layer {number}: {layers[number - 1].description}")
    layer = layers[(number or 1) - 1]
    held = held_quantity(layer)
    guard.expect(
        layer, held.quantity if held and held.quantity.is_reflectance else Quantity.TOA_REFLECTANCE
    )
    if _wavelength(layer) and not low <= _wavelength(layer) <= high:
        guard.refuse(
            f"{key} is {layer.description} at {_wavelength(layer):g} µm, outside {low:g} to "
            f"{high:g} µm. Check that the two are not swapped."
        )
    return layer


def _wavelength(source: Source) -> float:
    centre = source.record.coefficients.get("WAVELENGTH") if source.record else None
    colour = own_description(source).upper().rpartition(" ")[2]
    return centre.value if centre else _USUAL.get(colour, 0.0)


def _record(red: Provenance, nir: Provenance) -> Provenance:
    coefficients = {
        f"{key}_{name}": coefficient
        for key, record in (("RED", red), ("NIR", nir))
        for name, coefficient in record.coefficients.items()
    }
    bands = ",".join(filter(None, (red.band, nir.band)))
    steps = (*red.steps, "ndvi")
    return Provenance(
        Quantity.NDVI, red.scene, bands, red.source, red.metadata, steps, coefficients
    )
