"""The values of one run, in the form that the core takes."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingUtils,
    QgsProperty,
)

from ..core import Extent, Feedback, RadiometryError
from ..core.errors import refusal
from ..core.files.text import parse_typed_number
from ..core.inputs.open_rasters import RasterWithNoData
from ..core.jobs.result import Written
from ..core.raster.output.formats import in_format
from ..core.remedies import advice, clearing, supplying
from ..desktop.loading import load_on_completion, present
from .parameters import are_files

if TYPE_CHECKING:
    from .features import Features

# QGIS holds "Not set" as about −10⁹, so one click on the arrow of an empty box gives nearly that.
_LOWEST_NUMBER = -9e8


@dataclass(frozen=True)
class Request:
    algorithm: QgsProcessingAlgorithm
    parameters: dict[str, Any]
    context: QgsProcessingContext
    feedback: Feedback
    previewing: bool = False  # then asking for an output makes no temporary folder
    features: Mapping[str, Features] = field(default_factory=dict)  # those read before the run

    def is_set(self, key: str) -> bool:
        return self._raw(key) is not None

    def number(self, key: str) -> float | None:
        """The raw value, because QGIS reads both an unset number and `0,62` as 0."""
        raw = self._raw(key)
        if raw is None:
            return None
        number = parse_typed_number(str(raw), f"`{key}`")
        if number < _LOWEST_NUMBER:
            raise refusal(
                "arrow-clicked",
                f"`{key}` is {number:.0f}, which is what a click on the arrow of an empty box "
                "enters.",
                clearing(key),
                supplying(key, what="the number"),
            )
        return number

    def text(self, key: str) -> str:
        raw = self._raw(key)
        parts = raw if isinstance(raw, list) else [] if raw is None else [raw]
        return ",".join(str(part).strip() for part in parts)

    def flag(self, key: str) -> bool:
        word = self.text(key).lower()
        if word not in ("", "true", "false", "yes", "no", "on", "off", "1", "0", "1.0", "0.0"):
            raise refusal(
                "not-a-flag",
                f"`{key}` is {word!r}, but must be true or false.",
                supplying(key, what="one of those"),
            )
        return word in ("true", "yes", "on", "1", "1.0")

    def choice(self, key: str) -> int:
        return int(self.algorithm.parameterAsEnum(self.parameters, key, self.context))

    def choices(self, key: str) -> list[int]:
        if not self.text(key):
            return []
        return list(self.algorithm.parameterAsEnums(self.parameters, key, self.context))

    def given_number(self, key: str) -> float:
        """A number that is required, or has a default."""
        number = self.number(key)
        if number is None:
            raise _not_set(key)
        return number

    def numbers(self, key: str) -> list[float]:
        """A list, in which a comma is a decimal mark if anything else separates the numbers."""
        text = self.text(key)
        parts = re.split(r"[;\s]+" if re.search(r"[;\s]", text) else ",", text)
        numbers = filter(None, (part.strip(",") for part in parts))
        return [parse_typed_number(number, f"`{key}`") for number in numbers]

    def named_numbers(self, *keys: str) -> dict[str, Any]:
        """Optional numbers as arguments of the core, which has their keys in lower case."""
        return {key.lower(): self.number(key) for key in keys}

    def whole_number(self, key: str) -> int | None:
        number = self.number(key)
        return None if number is None else round(number)

    def extent(self, key: str) -> Extent | None:
        if not self.is_set(key):
            return None
        box = self.algorithm.parameterAsExtent(self.parameters, key, self.context)
        crs = self.algorithm.parameterAsExtentCrs(self.parameters, key, self.context)
        corners = box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()
        return Extent(*corners, wkt_of_crs(crs))

    def file(self, key: str) -> str:
        # Windows's "Copy as path" adds quotes.
        return os.path.expanduser(self.text(key).strip('"'))

    def raster(self, key: str = "INPUT") -> RasterWithNoData:
        path = self._raw(key)
        if path is None:
            raise _not_set(key)
        if isinstance(path, str) and are_files(path) and not self._is_loaded(path):
            return RasterWithNoData(path)
        layer = self.algorithm.parameterAsRasterLayer(self.parameters, key, self.context)
        if layer is None:
            raise unreadable_layer(
                f"`{key}` is {self.text(key)!r}, which is not a readable raster.", key
            )
        return _as_core_layer(layer)

    def optional_raster(self, key: str) -> RasterWithNoData | None:
        return self.raster(key) if self.is_set(key) else None

    def rasters(self, key: str) -> list[RasterWithNoData]:
        raw = self._raw(key)
        if are_files(raw):
            return [RasterWithNoData(path) for path in (raw if isinstance(raw, list) else [raw])]
        layers = self.algorithm.parameterAsLayerList(self.parameters, key, self.context)
        return [_as_core_layer(layer) for layer in layers]

    def raster_output(self, key: str = "OUTPUT") -> str:
        path = self._output(key, self.algorithm.parameterAsOutputLayer)
        # From QGIS 4, the dialog offers two formats for a .tif.
        chosen_format = getattr(self.algorithm, "parameterAsOutputRasterFormat", None)
        if not path or not chosen_format or self.previewing:
            return path
        is_cog = chosen_format(self.parameters, key, self.context) == "COG"
        return in_format(path, "COG") if is_cog else path

    def file_output(self, key: str = "OUTPUT") -> str:
        return self._output(key, self.algorithm.parameterAsFileOutput)

    def is_left_temporary(self, key: str) -> bool:
        """Whether the output is wanted, and its place is left to QGIS."""
        return bool(self._destination(key) == QgsProcessing.TEMPORARY_OUTPUT)

    def load_if_asked(self, key: str, path: str) -> None:
        """For an output whose path did not come from `raster_output`."""
        if project := getattr(self.parameters.get(key), "destinationProject", None):
            load_on_completion(path, key, project, self.context)

    def writing(self) -> dict[str, Any]:
        """The arguments that every step takes."""
        options = re.split(r"[|\s]+", self.text("CREATE_OPTIONS"))
        return {
            "create_options": [option for option in options if option],
            "feedback": self.feedback,
        }

    def calibrating(self) -> dict[str, Any]:
        """The arguments of the steps that read metadata."""
        picked = {"metadata": self.file("METADATA"), "band": self.text("BAND")}
        return {**picked, "force": self.flag("FORCE"), **self.writing()}

    def result(self, written: Written, key: str = "OUTPUT") -> dict[str, Any]:
        present(written, self.context)
        return {key: written.path}

    def _raw(self, key: str) -> Any:
        raw = self._evaluated(self.parameters.get(key))
        if is_empty(raw) and (definition := self.algorithm.parameterDefinition(key)):
            raw = definition.defaultValue()
        return None if is_empty(raw) else raw

    def _evaluated(self, raw: Any) -> Any:
        is_expression = isinstance(raw, QgsProperty)
        return raw.value(self.context.expressionContext())[0] if is_expression else raw

    def _output(self, key: str, resolve: Callable[..., str]) -> str:
        if key != "OUTPUT" and not self.is_set(key):
            return ""
        if self.previewing and (self.is_left_temporary(key) or not self._destination(key)):
            return os.path.join(QgsProcessingUtils.tempFolder(), f"{key}.tif")
        return str(resolve(self.parameters, key, self.context))

    def _destination(self, key: str) -> str:
        raw = self._raw(key)
        return str(self._evaluated(getattr(raw, "sink", raw)) or "")

    def _is_loaded(self, path: str) -> bool:
        """A layer of the project may carry NoData that its file does not."""
        layers = self.context.project().mapLayers().values() if self.context.project() else ()
        return any(os.path.normpath(layer.source()) == os.path.normpath(path) for layer in layers)


def _as_core_layer(layer: Any) -> RasterWithNoData:
    if layer.providerType() != "gdal":
        raise refusal(
            "not-a-file-layer",
            f"{layer.name()} is a {layer.providerType().upper()} layer, which serves pictures and "
            "not the sensor's numbers.",
            advice("Download the product and pick its band file."),
        )
    provider = layer.dataProvider()
    nodata = {
        band: [_stored_range(span, provider, band) for span in provider.userNoDataValues(band)]
        for band in range(1, layer.bandCount() + 1)
    }
    return RasterWithNoData(layer.source(), nodata)


def wkt_of_crs(crs: QgsCoordinateReferenceSystem) -> str:
    """Batch records hold the older form, but that cannot express a CRS with heights."""
    newer = QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED
    return str(crs.toWkt() or crs.toWkt(newer)) if crs.isValid() else ""


def is_empty(raw: Any) -> bool:
    if hasattr(raw, "isNull"):
        return bool(raw.isNull())
    return raw is None or (isinstance(raw, str) and not raw.strip())


def _stored_range(span: Any, provider: Any, band: int) -> tuple[float, float]:
    """QGIS keeps a user's NoData in scaled values, with NaN for an open end."""
    scale, offset = provider.bandScale(band) or 1.0, provider.bandOffset(band)
    low = -math.inf if math.isnan(span.min()) else span.min()
    high = math.inf if math.isnan(span.max()) else span.max()
    ends = [(end - offset) / scale for end in (low, high)]
    if (scale, offset) != (1.0, 0.0):
        ends = [round(end, 3) for end in ends]
    return min(ends), max(ends)


def _not_set(key: str) -> RadiometryError:
    return refusal("not-set", f"`{key}` is not set.", supplying(key))


def unreadable_layer(cause: str, key: str) -> RadiometryError:
    return refusal("layer-unreadable", cause, supplying(key, what="another layer"))
