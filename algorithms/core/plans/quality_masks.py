"""Finds the pixels that a scene's quality rasters flag."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial, reduce
from itertools import groupby

import numpy as np

from ..calibration import Array
from ..errors import refusal
from ..feedback import Feedback
from ..inputs.guards import Guard
from ..inputs.identification import LAYER_BANDS
from ..inputs.scene.ancillary_rasters import AncillaryRasters, require_cover
from ..messages import warning
from ..products.band import Band, Flag, Mask
from ..products.quality_layouts import layout_called, sign_of_blending
from ..products.scene import Scene
from ..quantity import Quantity
from ..raster.blocks import Block
from ..raster.source import Source, sample
from ..remedies import Remedy, advice, setting, supplying
from .band_plan import BandPlan

Finder = Callable[[Block], Array]


def _without_masks() -> Remedy:
    return supplying("MASK", what="a choice without these masks")


def _going_on() -> Remedy:
    return setting("MASK_OPTIONAL", when="you want the mask only for scenes that can give it")


def honoured_masks(scene: Scene, asked: Sequence[Mask], feedback: Feedback) -> tuple[Mask, ...]:
    """Those of `asked` that the product can give. With no quality band at all, it refuses."""
    possible = {flag.mask for band in scene.bands for flag in band.flags}
    flagged = possible - {Mask.SATURATED}
    if any(band.saturation for band in scene.bands):
        possible.add(Mask.SATURATED)
    lacking = [mask for mask in asked if mask not in possible]
    words = " or ".join(mask.value for mask in lacking)
    if lacking and (not flagged or len(lacking) == len(asked)):
        raise refusal(
            "no-quality-band",
            f"{scene.id} has no usable quality band that marks {words} pixels.",
            _without_masks(),
            _going_on(),
            *_getting_quality(scene),
        )
    if lacking:
        marker = "Its quality layer" if scene.is_export else scene.sensor
        feedback.warn(
            warning(
                "mask-unmarked",
                f"{marker} does not mark {words} pixels, so those are not masked.",
            )
        )
    return tuple(mask for mask in Mask if mask in asked and mask in possible)


def finders(
    ancillary: AncillaryRasters,
    band: Band,
    masks: Sequence[Mask],
    plan: BandPlan,
    check: Callable[[Source, str], None],
) -> list[tuple[Source, Finder]]:
    """For each quality raster that `masks` need, the function that finds its flagged pixels."""
    found: list[tuple[Source, Finder]] = []
    wanted = [flag for flag in band.flags if flag.mask in masks]
    for (file, index), group in groupby(wanted, key=lambda flag: (flag.file, flag.index)):
        flags = tuple(group)
        if source := ancillary.layer(file, index, plan.source, plan.grid, flags[0].short_name):
            require_cover(source, plan.grid)
            check(source, flags[0].short_name)
            found.append((source, partial(_flagged, source, flags)))
        elif flags[0].mask is not Mask.SATURATED or band.stores is not Quantity.DN:
            # Only in raw DN does the top value show saturation too.
            remote = [setting("REMOTE")] if file in ancillary.scene.addresses else []
            raise refusal(
                "quality-band-missing",
                f"Masking {flags[0].mask.value} needs {file}, which is not in {ancillary.folder}.",
                advice("Download it."),
                *remote,
                _without_masks(),
                _going_on(),
            )
    return found


def check(guard: Guard, quality: Source, name: str) -> None:
    """Resampling or averaging makes numbers whose bits and classes mean nothing."""
    layout = layout_called(name)
    if not layout or quality.is_slow_to_decode:  # which is as its vendor made it
        return
    values = sample(quality.unscaled())
    if sign := sign_of_blending(layout, values):
        guard.refuse(
            refusal(
                "quality-blended",
                f"The quality layer {name} of {quality.name} has been resampled, averaged or "
                "scaled, "
                f"so it cannot mask: {sign}.",
                advice("Mask first, and resample, average or divide the bands afterwards."),
                advice("Resample the quality layer by nearest neighbour."),
                _without_masks(),
            )
        )
    elif layout.if_empty and not values.any():
        guard.feedback.warn(
            warning(
                "quality-empty",
                f"{name} seems to mark no pixel. {layout.if_empty}",
                advice("If there are clouds, export the image again with another quality layer."),
            )
        )


def _getting_quality(scene: Scene) -> list[Remedy]:
    if not scene.is_export:
        return [advice("If a newer product of the same scene has a quality band, download that.")]
    return [
        supplying(
            LAYER_BANDS,
            what="the layers' bands, with the name of that one, such as SCL",
            when="a layer is one",
        ),
        advice("Export the image again with its quality layer."),
    ]


def _flagged(source: Source, flags: tuple[Flag, ...], block: Block) -> Array:
    def read() -> Array:
        stored = block.stored(source)
        usable = stored.dtype.kind == "u"
        return stored if usable else np.nan_to_num(source.values(stored)).astype(np.int64)

    def find() -> Array:
        return is_flagged(block.shared((source.path, source.index), read), flags)

    return block.shared(flags, find)


def is_flagged(quality: Array, flags: Sequence[Flag]) -> Array:
    """`quality` holds whole numbers."""
    top = np.iinfo(quality.dtype).max
    hits = ((quality & (flag.bits & top)) == value for flag in flags for value in flag.values)
    return reduce(np.logical_or, hits)
