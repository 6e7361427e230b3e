"""The spectral indices of a whole scene, which are computed in the same pass as its bands."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from ...calibration import Array
from ...colours import Colour
from ...errors import refusal
from ...inputs.identification import SceneIdentification
from ...inputs.scene.ancillary_rasters import require_cover
from ...plans.band_plan import BandPlan
from ...plans.kernels.block_kernel import Kernel
from ...plans.kernels.index_kernel import IndexKernel, IndexPlan, band_missing
from ...plans.output_encoding import FLOAT32, int16_for
from ...plans.scene_options import Options
from ...plans.spectral_indices import SpectralIndex, indices_called
from ...products.band import Band
from ...products.scene import Scene
from ...raster.blocks import Block
from ...raster.grid import Grid
from ...remedies import advice, clearing, setting, supplying
from .borrowed_bands import Gather


def with_own_indices(scene: Scene, options: Options) -> Options:
    """An index that the product holds is never computed again, whichever bands are asked for."""
    own = [band.id for band in scene.bands if is_asked_index(band, options)]
    return replace(options, bands=",".join((options.bands, *own))) if own else options


def bands_only_for_indices(
    asked: SceneIdentification, gather: Gather, options: Options, remote: bool
) -> list[str]:
    """The ids of those that the indices need, beside the bands that are `asked` for."""
    colours = {colour for index in indices_called([options.indices]) for colour in index.colours}
    scene = asked.scene
    fitting = [band for band in scene.bands if any(one.holds(band.wavelength) for one in colours)]
    if not fitting:
        return []
    on_disk = gather(",".join(band.id for band in fitting)).layers
    present = {layer.require_band().id for layer in on_disk}
    at_hand = [one for one in fitting if one.id in present or (remote and scene.address_of(one))]
    needed = {band.id for colour in colours if (band := _band_of(colour, at_hand))}
    return sorted(needed - {band.id for band in asked.wanted})


def plan_indices(scene: Scene, plans: Mapping[Band, BandPlan], options: Options) -> list[IndexPlan]:
    if options.indices and options.radiance:
        raise refusal(
            "index-of-radiance",
            "An index is made from reflectance, but this run gives radiance.",
            setting("QUANTITY", 0, "reflectance"),
            clearing("INDICES"),
        )
    held = {band.name for band in plans if band.stores.is_index}
    asked = indices_called([options.indices])
    return [_plan(index, scene, plans) for index in asked if index.name not in held]


def is_asked_index(band: Band, options: Options) -> bool:
    """Whether it is a product's own index, which stands in for the one of that name."""
    names = (index.name for index in indices_called([options.indices]))
    return band.stores.is_index and band.name in names


def index_kernels(
    plans: Sequence[IndexPlan], of_bands: Sequence[Kernel], int16: bool
) -> list[IndexKernel]:
    """A band that one of `of_bands` writes in the same sweep is not computed again."""
    kernels: dict[tuple[int, Grid], Kernel] = {
        (id(kernel.plan), kernel.plan.grid): kernel for kernel in of_bands if not int16
    }

    def reader(band: BandPlan, grid: Grid) -> Callable[[Block], Array]:
        if (id(band), grid) not in kernels:
            kernels[id(band), grid] = Kernel(replace(band, encoding=FLOAT32))
        return kernels[id(band), grid].shared

    return [
        IndexKernel(
            plan,
            [reader(band, plan.finest.grid) for band in plan.bands],
            int16_for(plan.index.quantity, 1) if int16 else FLOAT32,
        )
        for plan in plans
    ]


def _plan(index: SpectralIndex, scene: Scene, plans: Mapping[Band, BandPlan]) -> IndexPlan:
    reflective = [band for band, plan in plans.items() if plan.record.quantity.is_reflectance]
    bands = [_band_of(colour, reflective) for colour in index.colours]
    if missing := [colour for colour, band in zip(index.colours, bands) if not band]:
        others = supplying("INDICES", what="a choice without this index")
        listed = [band for colour in missing if (band := _band_of(colour, scene.bands))]
        if len(listed) == len(missing):
            ids = ", ".join(band.id for band in listed)
            absent = f"and {scene.id} gives no reflectance in band {ids}"
            if problem := listed[0].problem:
                raise band_missing(index, missing, f"{absent}, since {problem}", others)
            raise band_missing(index, missing, absent, advice("Add its file."), others)
        lacking = "this export" if scene.is_export else scene.sensor
        raise band_missing(index, missing, f"which {lacking} lacks", others)
    plan = IndexPlan(index, tuple(plans[band] for band in bands if band))
    for band_plan in plan.bands:
        if band_plan.grid != plan.finest.grid:
            require_cover(band_plan.source, plan.finest.grid)
    return plan


def _band_of(colour: Colour, bands: Sequence[Band]) -> Band | None:
    return colour.among({band: band.wavelength for band in bands if not band.panchromatic})
