"""What is to be done to one band."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .. import steps
from ..calibration import Array
from ..coefficient import Coefficient
from ..feedback import Feedback
from ..inputs.identification import IdentifiedLayer
from ..products.scene import Scene
from ..quantity import Quantity
from ..raster.area import Cutline
from ..raster.blocks import Block
from ..raster.grid import Grid
from ..raster.source import Source
from ..raster.tags import Provenance
from ..remedies import Remedy, Tool, running, supplying
from ..steps import SAMPLING, Step
from .output_encoding import FLOAT32, OutputEncoding
from .stages import CLAMP, Stage, in_celsius

MODELLED_TERMS = ("PATH_REFLECTANCE", "TRANSMITTANCE", "SPHERICAL_ALBEDO", "GAS_TRANSMITTANCE")
_OF_THE_SCENE = (
    *("SUN_ELEVATION", "EARTH_SUN_DISTANCE", "VIEW_ZENITH", "RELATIVE_AZIMUTH", "SENSOR_HEIGHT"),
    *("AOD", "AEROSOL", "WATER_VAPOUR", "OZONE", "ELEVATION", "SUN_AZIMUTH", "TERRAIN_METHOD"),
)


@dataclass(frozen=True)
class BandPlan:
    source: Source
    provenance: Provenance  # the record before the stages
    title: str  # such as "B4 red", if the band is known
    stages: tuple[Stage, ...]
    crop: Grid | None = None
    cutline: Cutline | None = None  # outside which the result is NoData
    surroundings: BandPlan | None = None  # the same plan, over more of the scene than a study area
    ancillary: tuple[Source, ...] = ()  # the quality and angle rasters that it reads
    saturation: float | None = None
    saturation_is_flag: bool = False
    masks_saturated: bool = False
    masks: tuple[Callable[[Block], Array], ...] = ()
    encoding: OutputEncoding = FLOAT32
    layer: IdentifiedLayer | None = None  # what it was made from
    in_whole_scene: bool = False  # whose parameters differ from those of a step

    @classmethod
    def of(cls, layer: IdentifiedLayer, *stages: Stage) -> BandPlan:
        return cls(layer.source, layer.provenance, layer.title, stages, layer=layer)

    def showing(
        self,
        values: Callable[[Block], Array],
        step: Step = SAMPLING,
        quantity: Quantity = Quantity.UNKNOWN,
    ) -> BandPlan:
        """A plan on this one's grid whose pixels are `values`, and not the band's own."""
        stage = Stage(
            step, np.asarray, quantity, per_pixel=lambda _own, block: values(block).copy()
        )
        source = replace(self.source, has_mask=False)
        return replace(self, source=source, stages=(stage,), ancillary=())

    def then(self, stage: Stage, *reads: Source) -> BandPlan:
        return replace(self, stages=(*self.stages, stage), ancillary=(*self.ancillary, *reads))

    def before_clamping(self, stage: Stage, *reads: Source) -> BandPlan:
        kept = tuple(one for one in self.stages if one is not CLAMP)
        stages = (*kept, stage, *self.stages[len(kept) :])
        return replace(self, stages=stages, ancillary=(*self.ancillary, *reads))

    def without_masks(self) -> BandPlan:
        return replace(self, masks=(), masks_saturated=False)

    def in_celsius(self) -> BandPlan:
        """This plan with its result in °C, if that is a temperature in kelvin."""
        if not self.record.quantity.is_temperature:
            return self
        last = next(stage for stage in reversed(self.stages) if stage.quantity)
        stages = tuple(in_celsius(stage) if stage is last else stage for stage in self.stages)
        return replace(self, stages=stages, encoding=replace(self.encoding, offset=0.0))

    @property
    def name(self) -> str:
        return self.title or f"Band {self.source.index}"

    @property
    def identified(self) -> IdentifiedLayer:
        """That of its `layer`, or else one that knows only the raster."""
        return self.layer or IdentifiedLayer(self.source)

    @property
    def scene(self) -> Scene | None:
        return self.layer.scene if self.layer else None

    @property
    def grid(self) -> Grid:
        return self.crop or self.source.grid

    @property
    def for_estimates(self) -> BandPlan:
        """The plan whose pixels show the haze."""
        return self.surroundings or self

    @property
    def inputs(self) -> tuple[Source, ...]:
        return self.source, *self.ancillary

    @property
    def record(self) -> Provenance:
        record = self.provenance
        for stage in self.stages:
            record = record.after(stage.step, stage.quantity, stage.coefficients)
        return record

    @property
    def unit(self) -> str:
        for stage in reversed(self.stages):
            if stage.quantity:
                return stage.unit or stage.quantity.unit
        return self.source.unit

    @property
    def description(self) -> str:
        quantity = self.record.quantity
        is_named_index = quantity.is_index and self.layer and self.layer.band
        if is_named_index or quantity in (Quantity.DN, Quantity.UNKNOWN):
            return self.title or self.source.description
        return ", ".join(filter(None, (self.title, quantity.label)))

    @property
    def coefficients(self) -> dict[str, Coefficient]:
        """Those of its own stages, without what earlier steps used."""
        return {name: one for stage in self.stages for name, one in stage.coefficients.items()}

    @property
    def keeps_fill(self) -> bool:
        """Whether a DN of 0 has been, or will be, calibrated as if it were a measurement."""
        done = self.record.has_been_through
        return done(steps.DN_TO_RADIANCE) and not (
            done(steps.ZEROS_TO_NODATA) or done(steps.SUBTRACT_DARK)
        )

    @property
    def formulas(self) -> list[str]:
        """The arithmetic of each stage that has any, with its numbers in it."""
        return [stage.formula for stage in self.stages if stage.formula]

    def stating(self, key: str, step: Tool, when: str = "") -> Remedy:
        """The remedy of setting a parameter that `step` has, and Calibrate scene does not."""
        remedy = supplying(key, when=when)
        if not self.in_whole_scene:
            return remedy
        return (
            running(step)
            .also(supplying("INPUT", what="the stack from a run with the default result"))
            .also(remedy)
        )


def shared_coefficients(plans: Sequence[BandPlan]) -> dict[str, Coefficient]:
    """The terms of the sun and the air that several bands use, all with the same value."""
    shared = {}
    for name in _OF_THE_SCENE:
        used = [plan.coefficients[name] for plan in plans if name in plan.coefficients]
        if len(used) > 1 and len(set(used)) == 1:
            shared[name] = used[0]
    return shared


def log_coefficients(plans: Sequence[BandPlan], feedback: Feedback) -> None:
    """Say which are used, and where each came from. What the model derives is left to the tags."""
    shared = shared_coefficients(plans)
    left_out = set(shared)
    if "AOD" in shared:
        left_out.update(MODELLED_TERMS, ["RESPONSE_CENTRE"])
    own = [
        (plan.name, {name: one for name, one in plan.coefficients.items() if name not in left_out})
        for plan in plans
    ]
    for subject, coefficients in (("The scene", shared), *own):
        if terms := [f"{name} = {coefficient}" for name, coefficient in coefficients.items()]:
            feedback.info(f"{subject}: {'; '.join(terms)}")


def run_stages(stages: tuple[Stage, ...], values: Array) -> Array:
    for stage in stages:
        values = stage.apply(values)
    return values
