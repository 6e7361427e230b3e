"""Surface reflectance as a step of its own."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial

import numpy as np

from ..feedback import DEFAULT_FEEDBACK, Feedback
from ..files.places import AnyPath
from ..inputs.account import Statement
from ..inputs.clues import is_result
from ..inputs.guards import Guard
from ..inputs.locate import Locator
from ..inputs.of_raster import raster_account
from ..inputs.opening import Raster
from ..inputs.scene.gather import scene_account
from ..plans.options import Aerosol, Options
from ..plans.plan import BandPlan
from ..plans.sampling import sample_plans
from ..plans.surface.conditions import Stated
from ..plans.surface.correction import Correction
from ..quantity import Quantity
from ..raster.extent import extent_of
from ..raster.output.destinations import require_writable
from ..raster.source import sample
from .result import Written
from .scene.witnesses import plans_of_bands, witness_ids
from .writing import run_plans

_ESTIMATE_SHARE = 0.4  # of the progress bar
_BLUE_UNTIL = 0.52  # µm
_SHARE_OF_AIR = 0.75  # of the air's own reflectance, which no pixel seen through it is under
_LARGE_SHARE = 0.25
_ALIKE = 0.1  # two calibrations of one band differ by less


def surface_reflectance(
    raster: Raster,
    output: AnyPath,
    *,
    metadata: AnyPath | None = None,
    band: str | None = None,
    aod: float | None = None,
    aerosol: Aerosol = Aerosol.CONTINENTAL,
    water_vapour: float | None = None,
    ozone: float | None = None,
    elevation: float | None = None,
    dem: Raster | None = None,
    response: AnyPath | None = None,
    sun_elevation: float | None = None,
    view_zenith: float | None = None,
    relative_azimuth: float | None = None,
    sensor_height: float | None = None,
    force: bool = False,
    create_options: Sequence[str] = (),
    feedback: Feedback = DEFAULT_FEEDBACK,
) -> Written:
    """The ground's reflectance, from TOA reflectance. The result's `coefficients` hold the AOD.

    See help/surfacereflectance.md for the units.
    """
    require_writable([output], feedback)
    air = aod, aerosol, water_vapour, ozone, elevation
    stated = Stated(
        *air, dem, response, sun_elevation, view_zenith, relative_azimuth, sensor_height
    )
    feedback = feedback.without_repeats()
    guard = Guard(force, feedback)
    search = not response or sun_elevation is None
    account = raster_account(raster, feedback, Statement(metadata, band, force=force), search)
    images: dict[str, list[BandPlan]] = {}  # a stack may hold several dates
    for layer in guard.accept(account):
        guard.expect(layer, Quantity.TOA_REFLECTANCE)
        images.setdefault(layer.origin.scene, []).append(BandPlan.of(layer))
    split = _ESTIMATE_SHARE if aod is None else 0.0
    plans: list[BandPlan] = []
    for number, image in enumerate(images.values()):
        plans += _corrected(
            image, stated, guard, feedback.part(0, split).share(number, len(images))
        )
    plans.sort(key=lambda plan: plan.source.index)
    return run_plans(plans, output, create_options, feedback.part(split, 1), also_read=[response])


def _corrected(
    plans: list[BandPlan], stated: Stated, guard: Guard, feedback: Feedback
) -> list[BandPlan]:
    correction = Correction(plans, stated, guard)
    _expect_air_in_the_values(correction, stated, guard)
    if feedback.rehearsal:
        return correction.drafts()
    with ExitStack() as reading:
        if stated.aod is None and not stated.response:
            borrowed = reading.enter_context(_bands_of_its_product(correction, feedback))
            if borrowed:
                feedback.info("The aerosol depth is estimated from the product's own bands.")
                correction.look_at(borrowed)
        return correction.finished(feedback)


def _expect_air_in_the_values(correction: Correction, stated: Stated, guard: Guard) -> None:
    """With no tags, only its blue can show that a raster has been corrected already."""
    for channel in correction.channels:
        source = channel.plan.source
        if is_result(source) or channel.centre.value > _BLUE_UNTIL or stated.dem:
            continue
        of_air = correction.sky.terms(channel.response, 0.0, stated.elevation or 0.0).path
        values = sample(source)
        values = values[values != 0]
        if values.size and (share := np.mean(values < _SHARE_OF_AIR * of_air)) > _LARGE_SHARE:
            guard.refuse(
                f"{source.name} seems to be corrected already: {share:.0%} of its blue is darker "
                f"than the air alone, which reflects {of_air:.3f}. If it is, use it as it is. If "
                "not, type the ground's `ELEVATION`, or an aircraft's `SENSOR_HEIGHT`."
            )


@contextmanager
def _bands_of_its_product(correction: Correction, feedback: Feedback) -> Iterator[list[BandPlan]]:
    """Bands that are corrected one at a time must all get the same depth, and a good one."""
    own = correction.channels[0].plan
    scene, area = own.scene, extent_of(own.grid)
    wanted = witness_ids(scene) if scene else []
    if not scene or not is_result(own.source) or len(wanted) <= len(correction.witnesses):
        yield []
        return
    with Locator(feedback.silenced()) as locator:
        gather = partial(scene_account, str(scene.metadata), locator, Statement())
        plans = plans_of_bands({*wanted, own.record.band}, gather, Options(extent=area), feedback)
        twin = next((plan for plan in plans if plan.record.band == own.record.band), None)
        borrowed = [plan for plan in plans if plan.record.band in wanted]
        is_better = len(borrowed) > len(correction.witnesses)
        yield borrowed if is_better and twin and _are_alike(own, twin, feedback) else []


def _are_alike(first: BandPlan, second: BandPlan, feedback: Feedback) -> bool:
    """Whether the product still gives the values that a result of it holds."""
    samples = [sample_plans([plan], feedback.part(0, 0), None)[0] for plan in (first, second)]
    if any(np.isnan(values).all() for values in samples):
        return False
    return math.isclose(*map(np.nanmedian, samples), rel_tol=_ALIKE, abs_tol=0.002)
