"""How results look when QGIS loads them."""

from __future__ import annotations

import os
from collections import deque
from typing import Any, NamedTuple

from qgis.core import (
    QgsContrastEnhancement,
    QgsMultiBandColorRenderer,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingUtils,
    QgsProject,
    QgsRasterLayer,
    QgsRasterMinMaxOrigin,
    QgsRectangle,
)

from ..core import Quantity, SceneResult
from ..core.jobs.writing import Written
from ..core.paths import RESOURCES

_STRETCH_SAMPLE_PIXELS = 250_000
# Clouds take the top of the stretch, and without this would leave the land nearly black.
_REFLECTANCE_GAMMA = 1.8
_RANK = "radiometry/rank"
# QGIS does not keep a post-processor's Python half alive, and a model drops its steps early.
_ALIVE: deque[_Presenter] = deque(maxlen=10_000)


class _Place(NamedTuple):
    group: str
    rank: int
    visible: bool


def present(written: Written, context: QgsProcessingContext, place: _Place | None = None) -> None:
    """Name and style `written`, if QGIS is going to load it."""
    if not context.willLoadLayerOnCompletion(written.path):
        return
    details = context.layerToLoadOnCompletionDetails(written.path)
    temporary = os.path.normpath(QgsProcessingUtils.tempFolder())
    if place or os.path.normpath(written.path).startswith(temporary):
        details.name, details.forceName = written.title, True
    _ALIVE.append(_Presenter(written, place))
    details.setPostProcessor(_ALIVE[-1])


def present_scene(result: SceneResult, context: QgsProcessingContext, load_bands: bool) -> None:
    """One group for the scene, in which only the top layer is drawn at first."""
    if load_bands and context.project():
        for band in result.bands:
            details = QgsProcessingContext.LayerDetails(band.title, context.project(), "LAYERS")
            context.addLayerToLoadOnCompletion(band.path, details)
    layers = [result.stack, *result.bands] if result.stack else result.bands
    loaded = [layer for layer in layers if context.willLoadLayerOnCompletion(layer.path)]
    for rank, layer in enumerate(loaded):
        present(layer, context, _Place(result.scene.id, rank, visible=not rank))


class _Presenter(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, written: Written, place: _Place | None) -> None:
        super().__init__()
        self._written = written
        self._place = place

    def postProcessLayer(self, layer: QgsRasterLayer, context: Any, feedback: Any) -> None:
        if self._written.quantity is Quantity.NDVI:
            layer.loadNamedStyle(str(RESOURCES / "styles" / "ndvi.qml"))
        else:
            _stretch(layer, self._written)
        if self._place:
            _move(layer, self._place, context.project() or QgsProject.instance())
        layer.triggerRepaint()


def _stretch(layer: QgsRasterLayer, written: Written) -> None:
    if written.true_colour:
        layer.setRenderer(QgsMultiBandColorRenderer(layer.dataProvider(), *written.true_colour))
    layer.setContrastEnhancement(
        QgsContrastEnhancement.ContrastEnhancementAlgorithm.StretchToMinimumMaximum,
        QgsRasterMinMaxOrigin.Limits.CumulativeCut,
        QgsRectangle(),
        _STRETCH_SAMPLE_PIXELS,
    )
    if written.quantity.is_reflectance:
        layer.brightnessFilter().setGamma(_REFLECTANCE_GAMMA)


def _move(layer: QgsRasterLayer, place: _Place, project: QgsProject) -> None:
    root = project.layerTreeRoot()
    node = root.findLayer(layer.id())
    if node is None:
        return
    group = root.findGroup(place.group) or root.insertGroup(0, place.group)
    moved = node.clone()
    moved.setCustomProperty(_RANK, place.rank)
    moved.setItemVisibilityChecked(place.visible)
    moved.setExpanded(place.visible)
    ranks = [int(child.customProperty(_RANK, 0)) for child in group.children()]
    group.insertChildNode(sum(rank < place.rank for rank in ranks), moved)
    node.parent().removeChildNode(node)
