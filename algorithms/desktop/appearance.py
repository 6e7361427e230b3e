"""How a result looks in QGIS: its colours, its name and its layer metadata."""

from __future__ import annotations

from qgis.core import (
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsContrastEnhancement,
    QgsDateTimeRange,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsLayerMetadata,
    QgsMultiBandColorRenderer,
    QgsRasterLayer,
    QgsRasterMinMaxOrigin,
    QgsRasterShader,
    QgsRectangle,
    QgsSingleBandPseudoColorRenderer,
)
from qgis.PyQt.QtCore import QDateTime, Qt
from qgis.PyQt.QtGui import QColor

from ..core import Quantity
from ..core.jobs.result import Written
from ..core.paths import RESOURCES
from ..core.reports.methods import abstract_of, unit_of

_STRETCH_SAMPLE_PIXELS = 250_000
_STRETCH_SHARES = (0.02, 0.98)
# Clouds take the top of the stretch, and without this would leave the land nearly black.
_REFLECTANCE_GAMMA = 1.8
_WHOLE_SCENE = "radiometry/whole_scene"
_COLD_TO_HOT = ("#2c4f9e", "#8fc3dd", "#f7f3c6", "#f29a4b", "#a81c24")


def dress(layer: QgsRasterLayer, written: Written, whole_scene: bool) -> None:
    """Give `layer` the style and the metadata of the result that it shows."""
    opacity = layer.renderer().opacity()
    if written.quantity is Quantity.NDVI:
        layer.loadNamedStyle(str(RESOURCES / "styles" / "ndvi.qml"))
    elif written.quantity.is_temperature:
        _colour_by_temperature(layer, unit_of(written.unit))
    else:
        _stretch(layer, written)
    gamma = _REFLECTANCE_GAMMA if written.quantity.is_reflectance else 1.0
    layer.brightnessFilter().setGamma(gamma)
    layer.renderer().setOpacity(opacity)
    layer.setMetadata(_metadata(layer, written))
    layer.setCustomProperty(_WHOLE_SCENE, "yes" if whole_scene else "")
    layer.triggerRepaint()


def renew(layer: QgsRasterLayer, written: Written | None, whole_scene: bool) -> None:
    """Describe the file that has taken the place of the layer's. A user's own name stays."""
    old_title = layer.metadata().title()
    if not written or not layer.isValid():
        layer.setMetadata(QgsLayerMetadata())
        return
    dress(layer, written, whole_scene)
    if old_title:  # which a duplicate's name holds too
        layer.setName(layer.name().replace(old_title, written.title))


def is_of_whole_scene(layer: QgsRasterLayer) -> bool:
    return bool(layer.customProperty(_WHOLE_SCENE))


def _stretch(layer: QgsRasterLayer, written: Written) -> None:
    if written.true_colour:
        layer.setRenderer(QgsMultiBandColorRenderer(layer.dataProvider(), *written.true_colour))
    layer.setContrastEnhancement(
        QgsContrastEnhancement.ContrastEnhancementAlgorithm.StretchToMinimumMaximum,
        QgsRasterMinMaxOrigin.Limits.CumulativeCut,
        QgsRectangle(),
        _STRETCH_SAMPLE_PIXELS,
    )


def _colour_by_temperature(layer: QgsRasterLayer, unit: str) -> None:
    provider = layer.dataProvider()
    low, high = provider.cumulativeCut(1, *_STRETCH_SHARES, QgsRectangle(), _STRETCH_SAMPLE_PIXELS)
    if not low < high:  # one value alone, or none
        return
    colours = [QColor(name) for name in _COLD_TO_HOT]
    shares = [position / (len(colours) - 1) for position in range(len(colours))]
    stops = [QgsGradientStop(share, colour) for share, colour in zip(shares, colours)]
    gradient = QgsGradientColorRamp(colours[0], colours[-1], False, stops[1:-1])
    ramp = QgsColorRampShader(low, high, gradient)
    values = [low + share * (high - low) for share in shares]
    ramp.setColorRampItemList(
        [
            QgsColorRampShader.ColorRampItem(value, colour, f"{value:.1f} {unit}")
            for value, colour in zip(values, colours)
        ]
    )
    legend = QgsColorRampLegendNodeSettings()
    legend.setMinimumLabel(f"{low:.1f}")
    legend.setMaximumLabel(f"{high:.1f}")
    legend.setSuffix(f" {unit}")
    ramp.setLegendSettings(legend)
    shader = QgsRasterShader(low, high)
    shader.setRasterShaderFunction(ramp)
    renderer = QgsSingleBandPseudoColorRenderer(provider, 1, shader)
    renderer.setClassificationMin(low)
    renderer.setClassificationMax(high)
    layer.setRenderer(renderer)


def _metadata(layer: QgsRasterLayer, written: Written) -> QgsLayerMetadata:
    record = written.records[0]
    metadata = QgsLayerMetadata(layer.metadata())  # with what the user has added, such as rights
    metadata.setTitle(written.title)
    metadata.setType("dataset")
    metadata.setParentIdentifier(record.scene)
    metadata.setAbstract(abstract_of(written.records, written.unit))
    metadata.setHistory([step.label for step in record.history])
    metadata.setCrs(layer.crs())
    moment = QDateTime.fromString(record.acquired, Qt.DateFormat.ISODate)
    extent = metadata.extent()
    extent.setTemporalExtents([QgsDateTimeRange(moment, moment)] if moment.isValid() else [])
    metadata.setExtent(extent)
    return metadata
