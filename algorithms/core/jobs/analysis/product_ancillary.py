"""Lets a step read the quality and angle rasters of the product that its input was made from."""

from __future__ import annotations

from ...feedback import Feedback
from ...inputs.find_metadata import MetadataFinder
from ...inputs.scene.ancillary_rasters import AncillaryRasters
from ...plans.band_plan import BandPlan
from ...plans.cloud_cover import warn_of_cloud
from ...plans.kernels.block_kernel import Kernel
from ...remedies import Tool, running, setting


def ancillary_of(plan: BandPlan, finder: MetadataFinder) -> AncillaryRasters | None:
    """They can be read for as long as `finder` is open."""
    scene = plan.scene
    if not scene or scene.is_export or scene.is_table:
        return None
    return AncillaryRasters(scene, finder.require(str(scene.metadata)).parent)


def warn_of_cloud_in_product(kernel: Kernel, feedback: Feedback) -> None:
    with MetadataFinder(feedback.silenced()) as finder:
        if ancillary := ancillary_of(kernel.plan, finder):
            scene = running(Tool.CALIBRATE_SCENE, INPUT=str(ancillary.scene.metadata))
            warn_of_cloud(
                kernel, ancillary, feedback, scene.also(setting("QUANTITY", 2, "the surface"))
            )
