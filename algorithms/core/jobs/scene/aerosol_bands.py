"""The bands of a product that show its aerosol, whether or not they are asked for."""

from __future__ import annotations

from collections.abc import Callable, Collection

from ...errors import Cancelled, RadiometryError
from ...feedback import Feedback
from ...inputs.identification import SceneIdentification
from ...messages import warning
from ...plans.band_plan import BandPlan
from ...plans.scene_options import Options
from ...plans.scene_plan import plan_scene
from ...plans.surface.aerosol_estimate import bands_by_role
from ...products.scene import Scene
from ...quantity import Quantity

Gather = Callable[[str], SceneIdentification]  # from a list of bands


def aerosol_band_ids(scene: Scene) -> list[str]:
    centres = {band.id: band.wavelength or 0 for band in scene.bands if not band.panchromatic}
    return list(bands_by_role(centres).values())


def plans_of_bands(
    ids: Collection[str], gather: Gather, options: Options, feedback: Feedback
) -> list[BandPlan]:
    """Plans of TOA reflectance for those of the bands that are there, with no conflict."""
    try:
        identification = gather(",".join(ids))
        if identification.conflicts:
            raise RadiometryError(identification.conflicts[0])
        planned = (
            plan_scene(identification, options, feedback.silenced())
            if identification.layers
            else []
        )
    except Cancelled:
        raise
    except RadiometryError as error:  # nobody asked for these bands, so the run goes on
        feedback.warn(
            warning(
                "aerosol-bands-unusable",
                "The product's other bands cannot help to estimate the aerosol. "
                f"{error.message.cause}",
            )
        )
        return []
    return [plan for _, plan in planned if plan.record.quantity is Quantity.TOA_REFLECTANCE]
