"""NDVI from two bands of reflectance."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ... import calibration, steps
from ...calibration import Array
from ...common_refusals import out_of_range
from ...errors import RadiometryError, refusal
from ...feedback import DEFAULT_FEEDBACK, Feedback
from ...files.file_finder import AnyPath
from ...inputs.guards import Guard
from ...inputs.identification import IdentifiedLayer
from ...inputs.identify_raster import identify_raster
from ...inputs.open_rasters import Raster
from ...inputs.scene.ancillary_rasters import require_same_grid
from ...messages import warning
from ...plans.pixel_statistics import Counts
from ...quantity import Quantity
from ...raster.blocks import Block
from ...raster.tags import Provenance
from ...raster.target import Target, TargetBand
from ...remedies import supplying
from ...warning_log import warns_once
from ..result import Written
from ..writing import write_target

_SPANS = {"RED": (0.62, 0.69), "NIR": (0.745, 1.0)}  # µm

_NOTABLE_SHARE = 0.01
_NAMES = {"RED": "red", "NIR": "near-infrared"}
_USUAL = {"RED": 0.66, "NIR": 0.84}


@warns_once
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
    """The normalised difference vegetation index, (NIR − red) / (NIR + red).

    Args:
        red: The path of the red reflectance, or of a stack that holds it.
        nir: The path of the near-infrared reflectance, or of a stack, on the same grid.
        output: The path of the raster to write. Its extension chooses the format.
        red_band: The number of the red layer, from 1, if no tag or description shows it.
        nir_band: The same for the near-infrared layer.
        force: Turns each refusal of an input that looks wrong into a warning.
        create_options: GDAL's creation options for the output, such as "COMPRESS=DEFLATE".
        feedback: Gets the messages and the progress, and can cancel.

    Returns:
        A `Written` for a Float32 raster from −1 to 1. A pixel with a band of 0 or less is NoData,
        and `counts["not_positive"]` is the number of those.
    """
    guard = Guard(force, feedback)
    layers = _layer(red, red_band, "RED", guard), _layer(nir, nir_band, "NIR", guard)
    pair = layers[0].source, layers[1].source
    require_same_grid(*pair)
    if (pair[0].path, pair[0].index) == (pair[1].path, pair[1].index):
        raise refusal(
            "same-band",
            "`RED` and `NIR` are the same band.",
            supplying("RED", "NIR", what="two different bands"),
        )
    first, second = (layer.provenance for layer in layers)
    if (
        Quantity.UNKNOWN not in (first.quantity, second.quantity)
        and first.quantity != second.quantity
    ):
        guard.refuse(
            _of_two_runs(
                f"`RED` holds {first.quantity.label}, but `NIR` holds {second.quantity.label}."
            )
        )
    if first.scene and second.scene and first.scene != second.scene:
        guard.refuse(
            _of_two_runs(
                f"`RED` is from {first.scene}, but `NIR` is from another scene, {second.scene}."
            )
        )

    counts = Counts()

    def compute(block: Block) -> Array:
        red, nir = map(block.values, pair)
        index, valid = calibration.ndvi(red, nir), ~np.isnan(red + nir)
        counts.add(valid=valid, not_positive=valid & np.isnan(index))
        return index.astype(np.float32)

    record = _record(first, second)
    band = TargetBand(compute, record, Quantity.NDVI.label, Quantity.NDVI.unit)
    target = Target(os.fspath(output), pair[0].grid, [band], pair[0].block, options=create_options)
    written = write_target(target, pair, feedback)
    lost = (
        f"{counts['not_positive']:,} pixels became NoData, since their red or near-infrared "
        "reflectance is 0 or less, as it can be over water and in shadow."
    )
    if counts["not_positive"] > _NOTABLE_SHARE * counts["valid"]:
        feedback.warn(warning("no-index", lost))
    elif counts["not_positive"]:
        feedback.info(lost)
    return replace(written, counts=counts)


def _layer(raster: Raster, number: int | None, key: str, guard: Guard) -> IdentifiedLayer:
    """The layer of `raster` that is the red or the NIR band, as `key` says."""
    layers = identify_raster(raster, guard.feedback).layers
    name = layers[0].source.name
    if number is not None and not 1 <= number <= len(layers):
        raise out_of_range(f"{key}_BAND", number, f"from 1 to {len(layers)}, the layers of {name}")
    if number is None and len(layers) > 1:
        number = _nearest_layer(layers, key)
        guard.feedback.info(f"`{key}` is layer {number}: {layers[number - 1].source.description}")
    layer = layers[(number or 1) - 1]
    guard.expect_reflectance(layer)
    centre, (low, high) = layer.centre, _SPANS[key]
    if centre and not low <= centre.value <= high:
        error = refusal(
            "wrong-colour",
            f"`{key}` is {layer.source.description or layer.name} at {centre.value:g} µm "
            f"({centre.evidence.reason}), outside {low:g} to {high:g} µm.",
            supplying("RED", what="the red band").also(
                supplying("NIR", what="the near-infrared band")
            ),
        )
        if centre.evidence.is_firm:
            guard.refuse(error)
        else:
            guard.feedback.warn(error.message)
    return layer


def _nearest_layer(layers: Sequence[IdentifiedLayer], key: str) -> int:
    low, high = _SPANS[key]
    centres = {layer.source.index: layer.centre.value for layer in layers if layer.centre}
    fitting = [number for number, centre in centres.items() if low <= centre <= high]
    if not fitting:
        raise refusal(
            "which-layer",
            f"{layers[0].source.name} has {len(layers)} bands.",
            supplying(
                f"{key}_BAND", what=f"the number of its {_NAMES[key]} layer, counting from 1"
            ),
        )
    return min(fitting, key=lambda number: abs(centres[number] - _USUAL[key]))


def _record(red: Provenance, nir: Provenance) -> Provenance:
    coefficients = {
        f"{key}_{name}": coefficient
        for key, record in (("RED", red), ("NIR", nir))
        for name, coefficient in record.coefficients.items()
    }
    bands = ",".join(filter(None, (red.band, nir.band)))
    record = replace(red, band=bands, coefficients={}, parts=())
    return record.after(steps.NDVI, Quantity.NDVI, coefficients)


def _of_two_runs(cause: str) -> RadiometryError:
    return refusal("two-runs", cause, supplying("RED", "NIR", what="two bands from one run"))
