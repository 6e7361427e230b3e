"""Works out which scene and band each band of a step's input is. It never guesses."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import Enum
from functools import lru_cache

from ..coefficient import Coefficient, typed
from ..errors import RadiometryError
from ..feedback import Feedback
from ..plans.plan import BandPlan
from ..plans.stages import Stage
from ..products.scene import THERMAL_FROM, Band, Scene
from ..quantity import Quantity
from ..raster.source import Source
from ..raster.tags import Provenance
from . import names
from .evidence import held_quantity, is_result, original_name
from .guards import Guard
from .layers import evident_bands, own_description
from .locate import AnyPath, read_scene, scene_beside


class Need(Enum):
    """What a step still lacks after the typed values."""

    NOTHING = 0
    SCENE = 1
    BAND = 2


@dataclass(frozen=True)
class Identity:
    """A band of an input, with as much of its scene and band as is known."""

    source: Source
    scene: Scene | None = None
    band: Band | None = None
    typed_band: str = ""

    @property
    def origin(self) -> Provenance:
        record = self.source.record or Provenance(source=self.source.name)
        if self.scene:
            # A table with no date describes a sensor, not a scene.
            scene = self.scene.id if self.scene.acquired else record.scene
            record = replace(record, scene=scene, metadata=str(self.scene.metadata))
        if self.band and self.band.wavelength:
            centre = Coefficient(self.band.wavelength, "band centre")
            record = replace(record, coefficients={**record.coefficients, "WAVELENGTH": centre})
        return replace(record, band=self.band.id if self.band else self.typed_band or record.band)

    @property
    def title(self) -> str:
        if self.band:
            return self.band.title
        return self.typed_band or own_description(self.source)

    @property
    def thermal(self) -> bool | None:
        """Whether the band is thermal, or None if nothing tells."""
        if self.band and (self.band.thermal or self.band.esun):
            return self.band.thermal
        centre = self.origin.coefficients.get("WAVELENGTH")
        return (
            centre.value > THERMAL_FROM
            if centre
            else names.thermal_in_name(original_name(self.source))
        )

    def plan(self, *stages: Stage) -> BandPlan:
        return BandPlan(self.source, self.origin, self.title, stages, scene=self.scene)

    def of_band(self, key: str, given: float | None) -> Coefficient:
        return self.pick(key, given, getattr(self.band, key.lower(), None))

    def pick(self, key: str, given: float | None, stated: Coefficient | None) -> Coefficient:
        """A typed number, or else the metadata's."""
        if chosen := typed(given) or stated:
            return chosen
        where = self.scene.metadata if self.scene else "The metadata"
        band = f" for band {self.band.id}" if self.band else ""
        reason = f": {self.band.problem}" if self.band and self.band.problem else ""
        raise RadiometryError(f"{where} gives no {key}{band}{reason}. Type {key} if you know it.")


def identify(
    sources: list[Source], metadata: AnyPath | None, bands: str | None, need: Need, guard: Guard
) -> list[Identity]:
    """The identity of each of `sources`, refusing to go on without what the step needs."""
    typed_bands = split_list(bands) or [""] * len(sources)
    if len(typed_bands) != len(sources):
        raise RadiometryError(
            f"BAND names {len(typed_bands)} band(s), but {sources[0].name} has {len(sources)}. "
            "Give one for each, separated by commas."
        )
    read = lru_cache(maxsize=None)(lambda path: read_scene(path, guard.feedback))
    beside = lru_cache(maxsize=None)(lambda path: scene_beside(path, guard.feedback))
    evident: dict[int, list[Band | None]] = {}
    identities = []
    for place, (source, text) in enumerate(zip(sources, typed_bands)):
        guard.expect_spectral(source)
        scene = read(os.fspath(metadata)) if metadata else None
        if not scene and need is not Need.NOTHING:
            scene = _found_scene(source, read, beside)
        band = None
        if scene:
            scene = _variant(source, scene, guard)
            guard.expect_scene(source, scene)
            if id(scene) not in evident:
                evident[id(scene)] = evident_bands(sources, scene)
            band = _band(source, scene, text, evident[id(scene)][place], need, guard)
        identities.append(Identity(source, scene, band, text))
    for scene in {one.scene.id: one.scene for one in identities if one.scene}.values():
        announce(scene, guard.feedback)
    return identities


def announce(scene: Scene, feedback: Feedback) -> None:
    """Log which scene was read, and what its reader has to say."""
    feedback.info(f"{scene.id}: {scene.sensor}, level {scene.level}, from {scene.metadata}")
    for note in scene.notes:
        feedback.info(note)
    for warning in scene.warnings:
        feedback.warn(warning)


def split_list(text: str | None) -> list[str]:
    return [part.strip() for part in str(text or "").replace(";", ",").split(",") if part.strip()]


def _variant(source: Source, scene: Scene, guard: Guard) -> Scene:
    held = held_quantity(source)
    delivered = Quantity.DN if is_result(source) else held.quantity if held else None
    scene, doubt = names.variant_of(scene, original_name(source), delivered)
    if doubt:
        guard.refuse(doubt)
    return scene


def _found_scene(
    source: Source, read: Callable[[str], Scene], beside: Callable[[str], Scene | None]
) -> Scene:
    if source.record and source.record.metadata:
        with suppress(RadiometryError):  # it may have been moved since
            return read(source.record.metadata)
    scene = beside(original_name(source)) or beside(source.name)
    if not scene:
        raise RadiometryError(
            f"No metadata was found for {original_name(source)}. Pick its MTL or other metadata "
            "file (METADATA), or type every number."
        )
    return scene


def _band(
    source: Source, scene: Scene, text: str, evident: Band | None, need: Need, guard: Guard
) -> Band | None:
    band = names.band_named(scene, text) if text else evident
    if band and evident and band is not evident:
        message = f"BAND is {band.id}, but {original_name(source)} shows band {evident.id}."
        tagged = source.record and source.record.band
        vendors_own = source.band_count == 1 and names.listed_bands(scene, original_name(source))
        (guard.refuse if tagged or vendors_own else guard.feedback.warn)(message)
    if not band and need is Need.BAND:
        ids = [band.id for band in scene.bands]
        raise RadiometryError(
            f"Cannot tell which band of {scene.id} is in {original_name(source)}. Set BAND to "
            + (
                "one"
                if source.band_count == 1
                else f"a comma-separated list of {source.band_count}"
            )
            + f" of {', '.join(ids)}."
        )
    return band
