"""The polygon layer of a run."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
)

from ..core import GroundTarget, RadiometryError
from ..core.errors import refusal
from ..core.files.text import parse_typed_number
from ..core.remedies import supplying
from .request import Request, is_empty, unreadable_layer, wkt_of_crs


class Features(NamedTuple):
    features: list[Any]
    fields: Any
    crs: str
    files: list[str]  # which no output may replace
    layers_in_file: int
    layer_id: str

    def polygons(self) -> list[str]:
        """In WKT."""
        return [wkt_of(feature) for feature in self.features if feature.hasGeometry()]

    def ground_targets(self, fields: Sequence[str], name: str) -> list[GroundTarget]:
        """With the numbers in `fields`, and called by the field `name` or else by their ids."""
        for field in filter(None, (*fields, name)):
            if self.fields.lookupField(field) < 0:
                raise refusal(
                    "no-such-field",
                    f"`TARGETS` has no field called {field}.",
                    supplying("NAME" if field == name else "REFERENCE", what="fields that it has"),
                )
        return [
            GroundTarget(
                str(feature[name] if name else feature.id()),
                wkt_of(feature),
                [_number(feature[field], field) for field in fields],
                self.crs,
            )
            for feature in self.features
        ]


def _number(value: Any, field: str) -> float | None:
    if is_empty(value):
        return None
    text = str(value).strip()
    return parse_typed_number(text.removesuffix("%"), field) / (100 if text.endswith("%") else 1)


def layer_with_options(value: Any) -> Any:
    """The project's layer behind "Selected features only" or the iterating button, or None."""
    if not isinstance(value, QgsProcessingFeatureSourceDefinition):
        return None
    return QgsProject.instance().mapLayer(str(value.source.staticValue()))


def wkt_of(feature: Any) -> str:
    """Without heights and measures, which QGIS writes in a way that GDAL cannot read."""
    geometry = feature.geometry()
    if feature.hasGeometry():
        geometry.get().dropZValue()
        geometry.get().dropMValue()
    return str(geometry.asWkt())


def read_all(request: Request) -> dict[str, Features]:
    """By their keys. One that cannot be read is left for the run to refuse."""
    found = {}
    for definition in request.algorithm.parameterDefinitions():
        if definition.type() == "source" and request.is_set(key := definition.name()):
            with suppress(RadiometryError):
                found[key] = read(request, key)
    return found


def read(request: Request, key: str) -> Features:
    if known := request.features.get(key):
        return known
    arguments = request.parameters, key, request.context
    source = request.algorithm.parameterAsSource(*arguments)
    if source is None:
        raise unreadable_layer(f"`{key}` is not a readable polygon layer.", key)
    layer = request.algorithm.parameterAsVectorLayer(*arguments)
    if layer is None:
        layer = layer_with_options(request.parameters.get(key))
    files = [re.split(r"[|?]", layer.source().removeprefix("file://"))[0]] if layer else []
    count = layer.dataProvider().subLayerCount() if layer and layer.dataProvider() else 1
    # An outline that crosses itself still has an inside, so none is refused.
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    features = list(source.getFeatures(QgsFeatureRequest(), unchecked))
    crs = wkt_of_crs(source.sourceCrs())
    return Features(features, source.fields(), crs, files, count, layer.id() if layer else "")
