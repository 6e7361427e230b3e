"""Has QGIS name, style and arrange the results that it loads after a run."""

from __future__ import annotations

import os
from collections import deque
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingUtils,
    QgsProject,
    QgsRasterLayer,
)

from ..core import Options, SceneResult
from ..core.jobs.result import Written
from .appearance import dress
from .groups import SceneGroup
from .replacing import is_loaded

# QGIS does not keep a post-processor's Python half alive, and a model drops its steps early.
_ALIVE: deque[_Presenter] = deque(maxlen=10_000)


def is_temporary(path: str) -> bool:
    """Whether `path` is in the folder that QGIS removes when it closes."""
    folder = os.path.join(os.path.realpath(QgsProcessingUtils.tempFolder()), "")
    return os.path.normcase(os.path.realpath(path)).startswith(os.path.normcase(folder))


def load_on_completion(
    path: str, key: str, project: QgsProject, context: QgsProcessingContext
) -> None:
    if not context.willLoadLayerOnCompletion(path):
        kind = QgsProcessingUtils.LayerHint.Raster
        details = QgsProcessingContext.LayerDetails("", project, key, kind)
        context.addLayerToLoadOnCompletion(path, details)


def present(
    written: Written, context: QgsProcessingContext, group: SceneGroup | None = None
) -> None:
    """Name and style `written`, if QGIS is going to load it."""
    if not context.willLoadLayerOnCompletion(written.path):
        return
    details = context.layerToLoadOnCompletionDetails(written.path)
    if group or is_temporary(written.path):
        details.name, details.forceName = written.title, True
    _ALIVE.append(_Presenter(written, group))
    details.setPostProcessor(_ALIVE[-1])


def present_scene(
    result: SceneResult, options: Options, context: QgsProcessingContext, load_bands: bool
) -> None:
    """A group for this run. A layer whose file it has replaced joins that group too."""
    results = [result.stack, *result.bands] if result.stack else list(result.bands)
    for written in results if context.project() else ():
        if (load_bands and written is not result.stack) or is_loaded(written.path):
            load_on_completion(written.path, "LAYERS", context.project(), context)
    loaded = [written for written in results if context.willLoadLayerOnCompletion(written.path)]
    group = SceneGroup(result.scene.id, options, [written.path for written in loaded])
    for written in loaded:
        present(written, context, group)


class _Presenter(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, written: Written, group: SceneGroup | None) -> None:
        super().__init__()
        self._written = written
        self.group = group

    def postProcessLayer(self, layer: QgsRasterLayer, context: Any, feedback: Any) -> None:
        dress(layer, self._written)
        if self.group:
            outputs = context.layersToLoadOnCompletion()
            others = [key for key, details in outputs.items() if not _is_grouped(details)]
            project = context.project() or QgsProject.instance()
            self.group.receive(self._written.path, layer, project, others)


def _is_grouped(details: QgsProcessingContext.LayerDetails) -> bool:
    presenter = details.postProcessor()
    return isinstance(presenter, _Presenter) and presenter.group is not None
