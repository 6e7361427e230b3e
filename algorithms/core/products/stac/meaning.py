"""What an item says that the numbers in one layer are."""

from __future__ import annotations

import math
import re
from dataclasses import replace

from ...calibration.thermal import ZERO_CELSIUS
from ...coefficient import Coefficient
from ...files.text import quote
from ...files.units import is_radiance_unit, radiance_factor
from ...quantity import Quantity
from ..band import Band
from ..conventions import content_in_name
from .item import Asset, AssetBand, Item

UNSAID = "the item does not say what its numbers are"
_KELVIN = re.compile(r"(?i)k|kelvins?")
_CELSIUS = re.compile(r"(?i)(degrees?|deg|°)?[ _]?(c|cel|celsius)")
_AT_THE_TOP = re.compile(
    r"(?i)(?<![A-Z])TOA(?![A-Z])|top.of.(the.)?atmosphere|brightness|at.sensor"
)
_AT_THE_SURFACE = re.compile(r"(?i)(?<![A-Z])(BOA|SR|LST)(?![A-Z])|surface|bottom.of.(the.)?atmos")
_LEVEL = re.compile(r"(?i)(?<![A-Z])L(?:EVEL[-_ ]?)?([12])(?!\d)")
_UNCERTAINTY = re.compile(
    r"(?i)uncertainty|standard.deviation|(?<![A-Z])(err(or)?|unc|std(dev)?|rmse)(?![A-Z])"
)
_NO_SCALE = Coefficient(1.0, "the item gives no scale")
_NO_OFFSET = Coefficient(0.0, "the item gives no offset")


def with_meaning(band: Band, item: Item, asset: Asset, layer: AssetBand) -> Band:
    """`band` with its quantity and factors, or with the problem that they are not stated."""
    unit = layer.field("unit").text
    scale, offset = layer.number("scale", "raster"), layer.number("offset", "raster")
    if scale and scale.value <= 0:
        return replace(band, problem=f"its scale is {scale.value:g}")
    band = _with_fill(band, layer)
    if is_radiance_unit(unit):
        return _as_radiance(band, unit, scale or _NO_SCALE, offset or _NO_OFFSET)
    band = replace(band, stores=_quantity(item, asset, layer))
    if band.stores is Quantity.DN:
        return replace(band, problem=UNSAID)
    is_percent = unit.lower() in ("%", "percent")
    # Programs that write items put a scale of 1 where they know of none.
    if scale and scale.value != 1:
        band = replace(band, scale=scale, offset=offset or _NO_OFFSET)
    elif (named := content_in_name(asset.name)) and named.scaling:
        factors = named.scaling
        return replace(band, scale=factors.scale, offset=factors.offset, signed=factors.signed)
    elif is_percent or _is_temperature_unit(unit) or "float" in layer.field("data_type").text:
        band = replace(band, scale=_NO_SCALE, offset=offset or _NO_OFFSET)
    if not band.scale or not band.offset or band.stores is Quantity.UNKNOWN:
        return replace(band, problem=UNSAID)
    if is_percent:
        return replace(
            band, scale=_times(band.scale, 0.01, "%"), offset=_times(band.offset, 0.01, "%")
        )
    return _in_kelvin(band, band.offset, unit) if band.stores.is_temperature else band


def is_uncertainty(asset: Asset, layer: AssetBand) -> bool:
    """Such a layer has the unit of the quantity whose error it is."""
    titles = (node.member("title").text for node in (*layer.own, layer.inherited[0]))
    return bool(
        _UNCERTAINTY.search(" ".join((asset.key, layer.field("name").text, *layer.roles, *titles)))
    )


def names_a_quantity(layer: AssetBand) -> bool:
    unit = layer.field("unit").text
    has_role = bool(layer.roles & {"reflectance", "temperature"})
    return has_role or _is_temperature_unit(unit) or is_radiance_unit(unit)


def is_at_the_surface(item: Item, asset: Asset, layer: AssetBand) -> bool | None:
    """Whether the atmosphere has been taken off, or None if nothing says."""
    of_item = " ".join((item.id, item.collection, item.text("title"), item.text("description")))
    for words in (f"{_words(layer)} {asset.name}", of_item):
        at_the_top, at_the_surface = _AT_THE_TOP.search(words), _AT_THE_SURFACE.search(words)
        if bool(at_the_top) != bool(at_the_surface):
            return bool(at_the_surface)
    level = _LEVEL.search(f"{layer.field('level', 'processing').text} {of_item}")
    return level[1] == "2" if level else None


def _quantity(item: Item, asset: Asset, layer: AssetBand) -> Quantity:
    if named := content_in_name(asset.name):
        return named.quantity
    unit = layer.field("unit").text
    words = f"{' '.join(layer.roles)} {unit} {_words(layer)}".lower()
    surface = is_at_the_surface(item, asset, layer) is not False
    if _is_temperature_unit(unit) or "temperature" in layer.roles:
        return Quantity.SURFACE_TEMPERATURE if surface else Quantity.BRIGHTNESS_TEMPERATURE
    if "reflectance" in words:
        return Quantity.SURFACE_REFLECTANCE if surface else Quantity.TOA_REFLECTANCE
    return Quantity.UNKNOWN


def _words(layer: AssetBand) -> str:
    """The titles and descriptions of the layer and of its asset."""
    nodes = (*layer.own, layer.inherited[0])
    return " ".join(node.member(key).text for node in nodes for key in ("title", "description"))


def _with_fill(band: Band, layer: AssetBand) -> Band:
    band = replace(band, signed=not layer.field("data_type").text.startswith("uint"))
    declared = layer.field("nodata").text.lower().lstrip("+-")
    zero_is_valid = not declared and _CELSIUS.fullmatch(layer.field("unit").text)
    if declared in ("nan", "inf") or zero_is_valid:
        return replace(band, nodata=math.inf, signed=True)  # which is NoData in any raster
    nodata = layer.number("nodata")
    return replace(band, nodata=nodata.value, signed=True) if nodata and nodata.value else band


def _as_radiance(band: Band, unit: str, scale: Coefficient, offset: Coefficient) -> Band:
    band = replace(band, stores=Quantity.DN)
    factor = radiance_factor(unit)
    if factor is None:
        return replace(band, problem=f"its unit {quote(unit)} cannot be converted to W/(m² sr µm)")
    return replace(band, gain=_times(scale, factor, unit), bias=_times(offset, factor, unit))


def _in_kelvin(band: Band, offset: Coefficient, unit: str) -> Band:
    band = replace(band, thermal=True)
    if _CELSIUS.fullmatch(unit):
        return replace(
            band, offset=Coefficient(offset.value + ZERO_CELSIUS, f"{offset.origin}, from °C")
        )
    if unit and not _KELVIN.fullmatch(unit):
        return replace(band, problem=f"its unit is {quote(unit)}, not kelvin or celsius")
    return band


def _is_temperature_unit(unit: str) -> bool:
    return bool(_KELVIN.fullmatch(unit) or _CELSIUS.fullmatch(unit))


def _times(number: Coefficient, factor: float, unit: str) -> Coefficient:
    return (
        number
        if factor == 1
        else Coefficient(number.value * factor, f"{number.origin}, from {unit}")
    )
