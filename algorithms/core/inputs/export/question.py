"""The one refusal that asks for all that an export does not show."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...errors import RadiometryError
from ...messages import Message
from ...remedies import Remedy, Tool, advice, running, setting, supplying
from ..band_lists import LEFT_OUT
from ..identification import LAYER_BANDS, StatedInput, no_metadata
from .choose_encoding import choose_encoding
from .choose_sensor import Export, option
from .file_sets import FileSet
from .possible_encodings import PossibleEncodings, ways_to_state

_NONE_FITS = (
    "No known product would give possible values, so it may have been stretched or saturated. "
    "If you can, export it again as 32-bit floats."
)
_BY_PANELS = advice("If it is a drone's mosaic with reference panels in it, use Empirical line.")


def question(
    files: FileSet,
    possible: PossibleEncodings,
    stated_input: StatedInput,
    set_aside: Sequence[Message],
) -> RadiometryError:
    export, missing, remedy = possible.export, [], Remedy()
    if not export.sensor:
        missing.append("its sensor")
        remedy = supplying("SENSOR", what=_one_of([option(one) for one in export.sensors]))
    if not export.has_named_bands:
        missing.append("its bands")
        remedy = remedy.also(supplying(LAYER_BANDS, what=_what_to_list(export)))
    remedies, gives = [*_in_the_usual_order(export), remedy], ""
    if not stated_input.preset.encoding and not _shows_its_encoding(export, stated_input):
        missing.append("how its values are stored")
        offered = possible.to_offer()
        gives = possible.what_each_gives(offered) if offered else _NONE_FITS
        stating = ways_to_state(() if remedy.keys else offered)
        remedies = [first.also(second) for first in remedies for second in stating]
    lack = f"{files.files[0]} has no metadata, and nothing shows {_one_of(missing)}."
    cause = " ".join((*(one.cause for one in set_aside), lack, gives)).strip()
    is_unknown_stack = not export.sensor and not export.hints.portal and len(export.spectral) > 1
    of_camera = [_BY_PANELS] if is_unknown_stack else []
    if possible.may_be_raw:
        remedies = [
            replace(one, condition=one.condition or "it is an export of reflectance")
            for one in remedies
        ]
        exporting = advice(
            "If it is raw and has none, export its TOA or surface reflectance instead."
        )
        return no_metadata(
            f"{cause} It may hold raw DN, which need their metadata.",
            exporting,
            *of_camera,
            *remedies,
        )
    encoding, source = choose_encoding(possible).encoding, export.spectral[0].source
    scaling = running(Tool.APPLY_SCALE_FACTORS, "you need only its values", INPUT=source.name)
    others = [scaling] if encoding and not encoding.is_scaled_already else []
    return no_metadata(cause, *others, likelier=[*remedies, *of_camera])


def _shows_its_encoding(export: Export, stated_input: StatedInput) -> bool:
    """Whichever its sensor turns out to be."""
    each = (PossibleEncodings(replace(export, sensors=(sensor,))) for sensor in export.sensors)
    return all(
        choose_encoding(one, offset_removed=stated_input.offset_removed).encoding for one in each
    )


def _one_of(words: Sequence[str]) -> str:
    *first, last = words
    return f"{', '.join(first)} or {last}" if first else last


def _in_the_usual_order(export: Export) -> list[Remedy]:
    """A stack that was made in the order of file names has another, so this is only offered."""
    if not export.sensor or export.has_named_bands:
        return []
    order = export.sensor.row.usual_orders.get(len(export.spectral))
    return (
        [setting(LAYER_BANDS, order, when="its layers are in their usual order")] if order else []
    )


def _what_to_list(export: Export) -> str:
    count = len(export.spectral)
    if count == 1:
        return "its band, such as 4"
    return (
        f"the band of each of its {count} layers in order, separated by commas, with {LEFT_OUT} "
        f"for a layer to leave out, or {LEFT_OUT}*10 for ten such layers"
    )
