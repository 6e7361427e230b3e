"""Notices a layer of a VRT that was put together from the files of different bands."""

from __future__ import annotations

from dataclasses import replace

from ..errors import refusal
from ..files.names import name_of
from ..products import conventions
from ..products.band import band_key
from ..remedies import advice
from . import band_names
from .identification import IdentifiedLayer

# The same band of two Landsats differs by up to 5% in wavelength, and their other bands by more.
_OTHER_BAND_FROM = 1.055


def merges_bands(layer: IdentifiedLayer) -> bool:
    centres = _centres(layer).values()
    return bool(centres) and max(centres) > _OTHER_BAND_FROM * min(centres)


def with_merged_bands(layer: IdentifiedLayer) -> IdentifiedLayer:
    """`layer` with that conflict before any other, or with a warning if no other band shows."""
    centres = _centres(layer)
    files = sorted(centres, key=centres.__getitem__)
    conflict = refusal(
        "bands-merged",
        f"{layer.file_and_layer} has different bands in one layer: {name_of(files[0])} and "
        f"{name_of(files[-1])}.",
        advice(
            "Build it again. For a mosaic, pick the files of one band. For a stack, place each "
            "file into a separate band."
        ),
    ).message
    if _shows_only_what_is_meant(layer):
        return layer.with_warning(conflict)
    return replace(layer, conflicts=(conflict, *layer.conflicts))


def _centres(layer: IdentifiedLayer) -> dict[str, float]:
    """The wavelength of each part that has a vendor's name."""
    paths = () if layer.source.record else (part.path for part in layer.source.parts)
    return {path: centre for path in paths if (centre := conventions.wavelength_in(path))}


def _shows_only_what_is_meant(layer: IdentifiedLayer) -> bool:
    """Of the files of one scene, the last covers the others."""
    paths = [part.path for part in layer.source.parts]
    if len({conventions.acquisition_in(name_of(path)) for path in paths}) > 1:
        return False
    if layer.scene:
        return bool(layer.stated_band) and layer.band == band_names.band_in_name(
            layer.scene, paths[-1]
        )
    last = conventions.band_in(paths[-1])
    return not layer.stated_band or bool(last and band_key(layer.stated_band) == band_key(last.id))
