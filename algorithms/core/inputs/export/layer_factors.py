"""The scale factors and the fill of one layer, once its export's encoding is chosen."""

from __future__ import annotations

from dataclasses import replace

from ...products.band import Scaling
from ...products.conventions import content_in_name
from ...products.encodings import Encoding
from ...quantity import Quantity
from ...raster.source import Source
from . import pixel_checks
from .choose_sensor import Export
from .layer_roles import ExportLayer
from .possible_encodings import PossibleEncodings
from .thermal_factors import thermal_scaling


def scaling_of(
    layer: ExportLayer, encoding: Encoding, possible: PossibleEncodings
) -> Scaling | None:
    """It is None for a thermal layer that gives no temperature."""
    export, scaling = possible.export, encoding.reflective
    if export.is_thermal(layer):
        if not (thermal := _thermal_scaling(layer.source, encoding, possible)):
            return None
        scaling = thermal
    elif _fill_of(layer, export):
        scaling = replace(scaling, signed=True, zero_is_valid=True)
    fill = possible.portal.fill if possible.portal else ()
    return replace(scaling, invalid=(*scaling.invalid, *((number, number) for number in fill)))


def with_fill(layer: ExportLayer, export: Export) -> Source:
    """The layer, with what lies outside the image hidden."""
    fill = _fill_of(layer, export)
    return replace(layer.source, has_mask=True, alpha=fill.source.index) if fill else layer.source


def _fill_of(layer: ExportLayer, export: Export) -> ExportLayer | None:
    path = layer.source.path
    return next((one for one in export.layers if one.is_fill and one.source.path == path), None)


def _thermal_scaling(
    source: Source, encoding: Encoding, possible: PossibleEncodings
) -> Scaling | None:
    usual = possible.usual_thermal(encoding)
    named = content_in_name(source.description) or content_in_name(source.name)
    if named and named.quantity is Quantity.SURFACE_TEMPERATURE:  # however it was scaled since
        usual = [replace(one, quantity=named.quantity) for one in usual]
    pixels = [one for one in possible.pixels if one.source == source]
    pixels = pixels or pixel_checks.pixels_of([(source, None)])
    return thermal_scaling(pixels[0], usual) if pixels else next(iter(usual), None)
