"""The bands that show the aerosol or the emissivity, whether or not they are asked for."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import replace

from ...errors import Cancelled, RadiometryError
from ...feedback import Feedback
from ...inputs.identification import SceneIdentification
from ...messages import warning
from ...plans.band_plan import BandPlan
from ...plans.scene_options import Options
from ...plans.scene_plan import plan_scene
from ...plans.surface.aerosol_estimate import bands_by_role
from ...products.band import Band
from ...products.scene import Scene
from ...quantity import Quantity

Plans = dict[Band, BandPlan]
Gather = Callable[..., SceneIdentification]  # `identify_scene`, from its list of bands on


def band_ids_by_role(scene: Scene) -> dict[str, str]:
    centres = {band.id: band.wavelength or 0 for band in scene.bands if not band.panchromatic}
    return bands_by_role(centres)


def aerosol_band_ids(scene: Scene) -> list[str]:
    return list(band_ids_by_role(scene).values())


def plans_of_bands(
    ids: Collection[str], gather: Gather, options: Options, feedback: Feedback
) -> dict[Band, BandPlan]:
    """Plans for those of the bands that are there. A conflict among them is refused."""
    identification = gather(",".join(ids))
    if identification.conflicts:
        raise RadiometryError(identification.conflicts[0])
    if not identification.layers:
        return {}
    return dict(plan_scene(identification, replace(options, int16=False), feedback.silenced()))


def plans_for_aerosol(
    ids: Collection[str], gather: Gather, options: Options, feedback: Feedback
) -> list[BandPlan]:
    try:
        plans = plans_of_bands(ids, gather, options, feedback).values()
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
    return [plan for plan in plans if plan.record.quantity is Quantity.TOA_REFLECTANCE]
