"""Refuses input that is wrong for the job, and warns of input that is doubtful."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..calibration import Array
from ..coefficient import TYPED, Coefficient
from ..errors import RadiometryError
from ..feedback import Feedback
from ..products import conventions
from ..products.scene import Band, Scene
from ..quantity import Quantity
from ..raster.crs import longitude_latitude
from ..raster.source import Source
from . import names
from .evidence import (
    Evidence,
    held_quantity,
    is_auxiliary,
    judge_values,
    original_name,
    sign_of_rescaling,
    sign_of_stale_tags,
    tagged_quantity,
)

LOW_SUN = 14.0
_NEXT_STEP = {
    Quantity.DN: "Run DN to radiance first, or use Calibrate scene.",
    Quantity.RADIANCE: (
        "Go on with Radiance to TOA reflectance, or Radiance to brightness temperature."
    ),
}


@dataclass(frozen=True)
class Guard:
    """The checks of one run. With `force`, each refusal becomes a warning."""

    force: bool
    feedback: Feedback

    def refuse(self, message: str) -> None:
        if not self.force:
            raise RadiometryError(f"{message} To go ahead anyway, set FORCE (advanced).")
        self.feedback.warn(f"{message} Going ahead, as FORCE is set.")

    def expect(
        self, source: Source, wanted: Quantity, band: Band | None = None, dim: bool = False
    ) -> None:
        """Refuse `source` unless it may hold `wanted`.

        `dim` says that its radiance can be as small as a reflectance.
        """
        self.expect_spectral(source)
        name = source.name if tagged_quantity(source) else original_name(source)
        found = _evidence(source, wanted, band, dim)
        if not found or found.quantity is wanted:
            self._expect_not_rescaled(source, band if wanted is Quantity.DN else None)
        elif dim and found.quantity is Quantity.TOA_REFLECTANCE and not held_quantity(source, band):
            self.feedback.warn(f"{name} may be reflectance already, not radiance: {found.reason}.")
        else:
            self.refuse(
                f"{name} holds {found.quantity.label}, not {wanted.label}: {found.reason}. "
                + _advice(source, found.quantity, band)
            )

    def expect_as_delivered(self, source: Source, band: Band) -> None:
        """Refuse a product's band that someone has calibrated or rescaled since."""
        if band.stores is Quantity.DN:
            self.expect(source, Quantity.DN, band)
            return
        looks, _ = judge_values(source.unscaled()) or (None, "")
        scaled = Quantity.BRIGHTNESS_TEMPERATURE if band.thermal else Quantity.TOA_REFLECTANCE
        if looks is scaled or tagged_quantity(source):
            self.refuse(
                f"{source.name} has had its scale factors applied already. Use it as it is."
            )
        else:
            self._expect_not_rescaled(source, band)

    def expect_spectral(self, source: Source) -> None:
        if is_auxiliary(source):
            self.refuse(
                f"{original_name(source)} {source.description}".strip()
                + " is a quality (QA), angle or other supporting band, with nothing to calibrate. "
                "Pick a spectral band."
            )

    def _expect_not_rescaled(self, source: Source, band: Band | None) -> None:
        if sign := sign_of_stale_tags(source) or (band and sign_of_rescaling(source, band)):
            self.refuse(
                f"{source.name} has been stretched or rescaled: {sign}. Use the raster as it was "
                "before that."
            )

    def expect_scene(self, source: Source, scene: Scene) -> None:
        """Refuse metadata that tags, names or the footprint show to be another scene's."""
        tagged = source.record.scene if source.record else ""
        if not scene.acquired or tagged == scene.id:
            return
        name = original_name(source)
        if not tagged and names.names_scene(scene, name):
            return
        theirs = conventions.acquisition_in(tagged or conventions.stem_of(name))
        ours = conventions.acquisition_in(scene.id)
        if theirs and theirs == ours:
            self.feedback.warn(
                f"{name} is named as another processing of {scene.id}, whose coefficients "
                "may differ."
            )
        elif theirs and ours:
            self._refuse_scene(source, scene, f"it is from {theirs}")
        elif tagged:
            self._refuse_scene(source, scene, f"its tags name {tagged}")
        elif _lies_apart(source, scene):
            self._refuse_scene(source, scene, "it lies outside that scene's footprint")

    def _refuse_scene(self, source: Source, scene: Scene, evidence: str) -> None:
        self.refuse(
            f"{scene.metadata} describes {scene.id}, but {source.name} is from another scene: "
            f"{evidence}. Pick the metadata that came with the raster."
        )


def _evidence(source: Source, wanted: Quantity, band: Band | None, dim: bool) -> Evidence | None:
    """What `source` holds, as far as that bears on whether it holds `wanted`."""
    held = held_quantity(source, band)
    if held and (held.quantity is not wanted or tagged_quantity(source)):
        return held
    if wanted is Quantity.DN and source.is_scaled:
        own = f"it has its own scale {source.scale:g}, offset {source.offset:g}"
        return Evidence(Quantity.UNKNOWN, own)
    found = judge_values(source)
    alike = {
        Quantity.DN: (Quantity.RADIANCE, Quantity.BRIGHTNESS_TEMPERATURE),  # once resampled
        Quantity.RADIANCE: () if dim else (Quantity.BRIGHTNESS_TEMPERATURE,),
    }.get(wanted, (Quantity.TOA_REFLECTANCE,))
    return None if found and found.quantity in alike else found


def _advice(source: Source, found: Quantity, band: Band | None) -> str:
    held = held_quantity(source, band)
    if held and not tagged_quantity(source) and source.dtype.kind != "f":
        return "Use Calibrate scene, with its own metadata, to apply the product's scale factors."
    return _NEXT_STEP.get(found, "It is calibrated already, so use it as it is.")


def warn_of_sun(elevation: Coefficient, scene: Scene | None, feedback: Feedback) -> None:
    stated = scene.sun_elevation.value if scene and scene.sun_elevation else None
    value = elevation.value
    if elevation.origin == TYPED and value <= math.pi / 2:
        feedback.warn(
            f"The sun elevation {value:g} looks like radians. It is read as degrees; "
            f"in radians it would be {math.degrees(value):.2f}°."
        )
    elif value < LOW_SUN:
        feedback.warn(
            f"The sun is low ({value:.2f}°, under {LOW_SUN:g}°), so reflectance is unreliable."
        )
    if stated is not None and abs(value + stated - 90) < 0.5 < abs(value - stated):
        feedback.warn(
            f"The sun elevation {value:g}° looks like the zenith angle: the metadata's "
            f"elevation is {stated:.2f}°."
        )


def _lies_apart(source: Source, scene: Scene) -> bool:
    steps = np.linspace(0, 1, 5)
    grid = source.grid
    raster = longitude_latitude(grid, steps * grid.width, steps[:, np.newaxis] * grid.height)
    if not raster or not scene.footprint:
        return False
    # Boxes around points in space need no care at the poles or the antimeridian.
    ours, theirs = _in_space(*raster), _in_space(*np.transpose(scene.footprint))
    bulge = (np.ptp(ours, axis=0).max() ** 2 + np.ptp(theirs, axis=0).max() ** 2) / 2 + 1e-4
    gaps = np.maximum(ours.min(axis=0) - theirs.max(axis=0), theirs.min(axis=0) - ours.max(axis=0))
    return bool(gaps.max() > bulge)


def _in_space(longitude: Array, latitude: Array) -> Array:
    lon, lat = np.radians(longitude).ravel(), np.radians(latitude).ravel()
    return np.column_stack((np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)))
