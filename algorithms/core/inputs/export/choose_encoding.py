"""The encoding of an export: the one that is stated or shown, with whatever speaks against it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ...errors import refusal
from ...messages import Message, warning
from ...products.encodings import OFFSET_SINCE, PRESETS, Encoding, Preset
from ...products.scene import level_assumed
from ...products.sensors import Sensor
from ...remedies import advice, setting, supplying
from . import pixel_checks
from .choose_sensor import option
from .possible_encodings import PossibleEncodings, ways_to_state, with_offset

PRESET_CONTRADICTED = "preset-contradicted"


@dataclass(frozen=True)
class Choice:
    """The encoding, or none if a question must be asked."""

    encoding: Encoding | None = None
    conflicts: tuple[Message, ...] = ()
    warnings: tuple[Message, ...] = ()
    is_impossible: bool = False  # the conflict is with the pixels, and not with a name


def choose_encoding(
    possible: PossibleEncodings, preset: Preset = Preset.AUTOMATIC, offset_removed: bool = False
) -> Choice:
    if preset.encoding:
        return _as_stated(possible, preset.without_offset() if offset_removed else preset)
    shown = possible.shown(offset_removed)
    if possible.declared:
        return _as_declared(possible, possible.declared, shown)
    if len({one.row.factors for one in shown}) != 1:
        return Choice()
    assumed = () if offset_removed else _encoding_assumed(possible, shown[0])
    if offset_removed or shown[0].row.is_scaled_already:
        assumed = _offset_may_remain(possible, shown[0], offset_removed)
    return Choice(shown[0].row, warnings=(*assumed, *_level_assumed(possible, shown)))


def _as_declared(possible: PossibleEncodings, own: Encoding, shown: Sequence[Preset]) -> Choice:
    """The raster's own scale holds, unless its names show that it may lack an offset."""
    agreeing = [one for one in PRESETS if one.row.reflective.agrees_with(*own.factors)]
    if not own.reflective.offset.value and any(one not in agreeing for one in shown):
        return Choice()
    known = [one for one in shown if one in agreeing] or possible.allowed(agreeing)
    if not known:
        return Choice(own)
    return Choice(known[0].row, warnings=_level_assumed(possible, known))


def _as_stated(possible: PossibleEncodings, preset: Preset) -> Choice:
    encoding, offered = preset.row, possible.to_offer()
    others = [one for one in offered if one.row.factors != encoding.factors]
    if fault := possible.fault_of(preset):
        conflict = _contradicted(possible, preset, fault, others)
        return Choice(encoding, (conflict,), is_impossible=True)
    shown = choose_encoding(possible).encoding
    if shown and shown.is_scaled_already and not encoding.is_scaled_already:
        shown = None  # the fractions do not show whether they have an offset
    if shown and not shown.reflective.agrees_with(*encoding.factors):
        return _against_the_names(possible, preset, shown)
    sign = (
        "" if shown else possible.doubt_of(encoding, others) or _doubt_from_names(possible, preset)
    )
    if not sign and possible.reflective and possible.is_of_another_level(encoding):
        sign = f"it seems to be {'TOA' if encoding.is_at_the_surface else 'surface'} reflectance"
        others = [
            one for one in offered if one.row.factors == encoding.factors and one is not preset
        ]
    if not sign:
        return Choice(encoding)
    return Choice(encoding, warnings=(_contradicted(possible, preset, sign, others),))


def _doubt_from_names(possible: PossibleEncodings, preset: Preset) -> str:
    export = possible.export
    # The vendor's surface products call their thermal band and their quality layer otherwise.
    own = [layer for layer in export.layers if not layer.stated]
    has_raw_layers = any(export.is_thermal(layer) or layer.layout for layer in own)
    is_named_as_raw = export.hints.is_named_as_raw or export.has_toa_bands or has_raw_layers
    if possible.may_be_raw and is_named_as_raw:
        return "it is named as raw DN are, which only their metadata can calibrate"
    plain, day = preset.without_offset(), export.hints.date
    is_early = plain is not preset and day and day.date() < OFFSET_SINCE
    if is_early and not possible.sign_of_offset(plain.row, [preset]):
        return f"an image from before {OFFSET_SINCE} has an offset only if it was reprocessed"
    return ""


def _offset_may_remain(
    possible: PossibleEncodings, preset: Preset, offset_removed: bool
) -> tuple[Message, ...]:
    """People divide by 10000, or say that the offset is gone, while it is still there."""
    portal = possible.portal
    has_no_offset = portal and not any(
        one.row.reflective.offset_may_be_removed for one in portal.presets
    )
    others = (
        []
        if has_no_offset or not possible.export.sensor
        else possible.allowed(with_offset(preset.row, PRESETS))
    )
    if possible.export.sensor is Sensor.OTHER or not (
        sign := possible.sign_of_offset(preset.row, others)
    ):
        return ()
    remedy = setting("PRESET", others[0].value, option(others[0]), when="it is")
    if offset_removed:
        remedy = remedy.also(setting("OFFSET_REMOVED", False))
    gives = possible.what_each_gives([preset, others[0]])
    return (
        warning("offset-may-remain", f"The results may be too bright: {sign}. {gives}", remedy),
    )


def _against_the_names(possible: PossibleEncodings, preset: Preset, shown: Encoding) -> Choice:
    """An offset may have been taken out since, and other people may use a loose name."""
    portal, sign = possible.portal, "such an export is usually stored otherwise"
    if possible.declared:
        sign = "the raster has another scale of its own"
    elif portal:
        sign = f"it is named as an export of {portal.maker}"
    message = _contradicted(possible, preset, sign, [one for one in PRESETS if one.row == shown])
    is_firm = possible.declared or (portal and not portal.is_loose)
    if is_firm and preset.row.reflective.scale.value != shown.reflective.scale.value:
        return Choice(preset.row, conflicts=(message,))
    return Choice(preset.row, warnings=(message,))


def _contradicted(
    possible: PossibleEncodings, preset: Preset, sign: str, others: Sequence[Preset]
) -> Message:
    gives = possible.what_each_gives([preset, *others]) if others else ""
    renaming = advice("If it was rescaled since, give it another name.")
    return refusal(
        PRESET_CONTRADICTED,
        f"`PRESET` is “{preset.label}”, but {sign}. {gives}".strip(),
        *ways_to_state(others),
        *([renaming] if possible.portal else []),
    ).message


def _level_assumed(possible: PossibleEncodings, presets: Sequence[Preset]) -> tuple[Message, ...]:
    """The first of `presets` is taken. They differ in nothing but their level."""
    other = next((one for one in presets[1:] if not one.row.is_at_the_surface), None)
    if not other or not possible.reflective or not presets[0].row.is_at_the_surface:
        return ()
    remedy = setting("PRESET", other.value, option(other), when="it has not")
    return (level_assumed("Nothing shows", remedy),)


def _encoding_assumed(possible: PossibleEncodings, preset: Preset) -> tuple[Message, ...]:
    """Where only a loose name shows the factors, or the offset that a name shows may be gone."""
    portal = possible.portal if possible.of_portal else None
    is_sure = bool(portal and not portal.is_loose)
    if portal and portal.copies_the_name:
        plain = preset.without_offset().row.reflective
        is_sure = bool(pixel_checks.floor_of_an_offset(plain, possible.reflective))
    if is_sure or preset.row.is_scaled_already or not possible.reflective:
        return ()
    cause = "Assumed that this export stores its values in the usual way."
    remedy = supplying("PRESET", what="the way in which they are stored", when="that is wrong")
    return (warning("encoding-assumed", f"{cause} {possible.what_each_gives([preset])}", remedy),)
