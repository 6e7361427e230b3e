"""Tells how much of a result is cloud or may be, by what its product says."""

from __future__ import annotations

import numpy as np

from ..calibration import Array
from ..feedback import Feedback
from ..inputs.guards import Guard
from ..inputs.scene.ancillary_rasters import AncillaryRasters, covers
from ..messages import warning
from ..products.band import Flag, Mask
from ..products.quality_layouts import layout_called
from ..products.scene import Scene
from ..remedies import Remedy, advice, setting
from . import quality_masks
from .band_plan import BandPlan
from .kernels.block_kernel import Kernel
from .kernels.pixel_sampling import sample_stored
from .optional_inputs import doing_without

_NOTABLE_SHARE = 0.005
_WIDE_RIM = 0.1  # of a whole Landsat scene, about 4% was not searched


def warn_of_cloud(
    kernel: Kernel, ancillary: AncillaryRasters, feedback: Feedback, running: Remedy | None = None
) -> None:
    """`kernel` has made its band. `running` leads to the algorithm that masks, if it is another."""
    plan, is_kept = kernel.plan, np.isfinite(kernel.statistics.preview)
    masked = {Mask.CLOUD.value, *plan.record.masks}
    if _masks_cloud(plan) or not is_kept.any():
        return
    is_cloud = None
    with doing_without("the share of cloud", feedback):
        is_cloud = _sampled_cloud(plan, ancillary, feedback)
    if is_cloud is None:
        _warn_of_stated_cloud(ancillary.scene, feedback)
    elif (share := float(is_cloud[is_kept].mean())) >= _NOTABLE_SHARE:
        numbers = [number for number, mask in enumerate(Mask) if mask.value in masked]
        masking = setting("MASK", numbers, "include Cloud")
        feedback.warn(
            warning(
                "cloud-kept",
                f"The product flags {share:.0%} of this result as cloud, whose values are not "
                "those of the ground.",
                running.also(masking) if running else masking,
            )
        )


def warn_of_unsearched(kernel: Kernel, ancillary: AncillaryRasters, feedback: Feedback) -> None:
    """`kernel` has made its band. A scene's rim may hold cloud that no mask can find."""
    plan, is_kept = kernel.plan, np.isfinite(kernel.statistics.preview)
    flags = _cloud_flags(plan) if _masks_cloud(plan) else []
    layout = layout_called(flags[0].short_name) if flags else None
    if not layout or not layout.unsearched or not is_kept.any():
        return
    quality = None
    with doing_without("the share that was searched for cloud", feedback):
        quality = _sampled_quality(plan, flags[0], ancillary, feedback)
    share = 0.0 if quality is None else float((quality[is_kept] & layout.unsearched != 0).mean())
    if share > _WIDE_RIM:
        feedback.warn(
            warning(
                "cloud-unsearched",
                f"{share:.0%} of this result lies at an edge of the scene or of a gap in it, where "
                f"{layout.name} was not searched for cloud. Any cloud there is not masked.",
                advice("Look at it in true colour, or take the neighbouring scene."),
            )
        )


def _warn_of_stated_cloud(scene: Scene, feedback: Feedback) -> None:
    share = scene.cloud_cover.value / 100 if scene.cloud_cover else 0.0
    if _NOTABLE_SHARE < share <= 1:
        feedback.warn(
            warning(
                "cloud-unlocated",
                f"By its metadata, {share:.0%} of {scene.id} is cloud, and no usable quality band "
                "shows where. Any cloud stays in this result, as if it were ground.",
                advice(
                    "Download the quality band too, or the Level-2 product, and mask the cloud."
                ),
            )
        )


def _masks_cloud(plan: BandPlan) -> bool:
    return Mask.CLOUD.value in plan.record.masks


def _sampled_cloud(plan: BandPlan, ancillary: AncillaryRasters, feedback: Feedback) -> Array | None:
    flags = _cloud_flags(plan)
    quality = _sampled_quality(plan, flags[0], ancillary, feedback) if flags else None
    return None if quality is None else quality_masks.is_flagged(quality, flags)


def _cloud_flags(plan: BandPlan) -> list[Flag]:
    """Those of the first quality layer that marks cloud."""
    band = plan.identified.band
    flags = [flag for flag in band.flags if flag.mask is Mask.CLOUD] if band else []
    return [flag for flag in flags if (flag.file, flag.index) == (flags[0].file, flags[0].index)]


def _sampled_quality(
    plan: BandPlan, flag: Flag, ancillary: AncillaryRasters, feedback: Feedback
) -> Array | None:
    quality = ancillary.layer(flag.file, flag.index, plan.source, plan.grid, flag.short_name)
    if not quality or not covers(quality, plan.grid):
        return None
    quality_masks.check(Guard(False, feedback.silenced()), quality, flag.short_name)
    sampled = sample_stored(quality, plan.grid, feedback, plan.cutline)
    return np.nan_to_num(sampled).astype(np.int64)
