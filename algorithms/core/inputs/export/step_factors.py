"""The scale factors that an export shows, for the step that applies them to one raster."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from ...feedback import Feedback
from ...messages import Message
from ...products.band import Scaling
from ...raster.source import Source
from ...remedies import Remedy
from .. import tags_and_names
from ..find_metadata import MetadataFinder
from ..identification import Identification
from .choose_encoding import choose_encoding
from .hints import mixes_products
from .layer_factors import scaling_of, with_fill
from .one_raster import export_of
from .possible_encodings import PossibleEncodings, ways_to_state


@dataclass(frozen=True)
class ExportFactors:
    """Each mapping is by the layer's number."""

    scalings: dict[int, Scaling] = field(default_factory=dict)
    sources: dict[int, Source] = field(default_factory=dict)  # the bands, with their fill hidden
    fill_layers: Sequence[int] = ()
    is_shown: bool = False  # by the naming of a portal
    is_scaled_already: bool = False
    conflicts: Sequence[Message] = ()
    warnings: Sequence[Message] = ()
    # For a question, where there are no `scalings`.
    what_each_gives: str = ""
    ways_to_state: Sequence[Remedy] = field(default_factory=lambda: ways_to_state(()))


def factors_of_export(identification: Identification, feedback: Feedback) -> ExportFactors:
    layers, stated_input = identification.layers, identification.stated_input
    if any(layer.scene or tags_and_names.is_result(layer.source) for layer in layers):
        return ExportFactors()
    with MetadataFinder(feedback) as finder:
        export = export_of(layers, stated_input, finder)
    if (
        not export.spectral
        or mixes_products(layers[0].source)
        or (export.hints.is_unsupported and not stated_input.preset.encoding)
    ):
        return ExportFactors()
    if stated_input.preset.encoding and stated_input.preset.row.is_for_temperature:
        return ExportFactors()  # whose layers are all thermal, by the user's word
    possible = PossibleEncodings(export)
    choice = choose_encoding(possible, stated_input.preset)
    if not choice.encoding:
        offered = possible.to_offer()
        gives = possible.what_each_gives(offered)
        return ExportFactors(what_each_gives=gives, ways_to_state=ways_to_state(offered))
    if choice.encoding.is_scaled_already and not stated_input.preset.encoding:
        return ExportFactors(is_scaled_already=True)
    scalings = {
        layer.source.index: scaling_of(layer, choice.encoding, possible)
        for layer in export.spectral
    }
    # A step takes any raster, so values that look wrong are only warned of.
    doubts = choice.conflicts if choice.is_impossible else ()
    return ExportFactors(
        {index: scaling for index, scaling in scalings.items() if scaling},
        {layer.source.index: with_fill(layer, export) for layer in export.spectral},
        [layer.source.index for layer in export.layers if layer.is_fill],
        is_shown=bool(export.hints.portal),
        conflicts=() if doubts else choice.conflicts,
        warnings=(*doubts, *choice.warnings),
    )
