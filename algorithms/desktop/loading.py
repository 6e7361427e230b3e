"""Has QGIS name, style and arrange the results that it loads after a run."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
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
from .beneath import name_what_shows_through
from .groups import SceneGroup
from .layer_tree import is_placed_by_user, lift_out_of_our_groups
from .replacing import layer_of

# QGIS does not keep a post-processor's Python half alive, and a model drops its steps early.
_ALIVE: deque[_Presenter] = deque(maxlen=10_000)


def is_temporary(path: str) -> bool:
    """Whether `path` is in the folder that QGIS removes when it closes."""
    folder = os.path.join(os.path.realpath(QgsProcessingUtils.tempFolder()), "")
    return os.path.normcase(os.path.realpath(path)).startswith(os.path.normcase(folder))


@contextmanager
def loading_only_what_is_made(context: QgsProcessingContext) -> Iterator[None]:
    """QGIS would load, or rename, the earlier file of that name as if it were the result."""
    of_earlier_steps = set(context.layersToLoadOnCompletion())
    try:
        yield
    except Exception:
        planned = context.layersToLoadOnCompletion()
        context.setLayersToLoadOnCompletion({key: planned[key] for key in of_earlier_steps})
        raise
    planned = context.layersToLoadOnCompletion()
    # Batch mode plans to load an optional output even where it is not made.
    if unmade := [
        key for key in planned if key not in of_earlier_steps and not os.path.exists(key)
    ]:
        context.setLayersToLoadOnCompletion(
            {key: details for key, details in planned.items() if key not in unmade}
        )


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
    earlier = layer_of(written.path)
    if earlier is not None and earlier.name() != earlier.metadata().title():
        details.name, details.forceName = earlier.name(), True  # the user's own
    elif group or earlier is not None or is_temporary(written.path):
        details.name, details.forceName = written.title, True
    _ALIVE.append(_Presenter(written, group, is_new=earlier is None))
    details.setPostProcessor(_ALIVE[-1])


def present_scene(
    result: SceneResult,
    options: Options,
    context: QgsProcessingContext,
    load_bands: bool,
    area_layer_id: str,
) -> None:
    """A group for this run. It takes over the layers that it replaced from our earlier groups."""
    bands = [band for band in result.bands if band not in result.indices]
    results = [*result.indices, *filter(None, [result.stack]), *bands]
    results.sort(key=lambda written: not written.quantity.is_index)  # a product may have its own
    for written in results if context.project() else ():
        if (load_bands and written is not result.stack) or layer_of(written.path) is not None:
            load_on_completion(written.path, "LAYERS", context.project(), context)
    results += filter(None, [result.aod_map])  # last, where it hides no result
    loaded = [written for written in results if context.willLoadLayerOnCompletion(written.path)]
    grouped = [written.path for written in loaded if not _stays_in_place(written.path)]
    # Under an index lies the true colour, for when the index is switched off.
    shown = [written.path for written in (*loaded[:1], result.stack) if written]
    group = SceneGroup(result, options, grouped, shown, area_layer_id)
    for written in loaded:
        present(written, context, group)


def _stays_in_place(path: str) -> bool:
    layer = layer_of(path)
    return layer is not None and is_placed_by_user(layer)


class _Presenter(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, written: Written, group: SceneGroup | None, is_new: bool) -> None:
        super().__init__()
        self._written, self._is_new = written, is_new
        self.group = group

    def postProcessLayer(self, layer: QgsRasterLayer, context: Any, feedback: Any) -> None:
        dress(layer, self._written, whole_scene=self.group is not None)
        project = context.project() or QgsProject.instance()
        if self.group:
            outputs = context.layersToLoadOnCompletion()
            others = [key for key, details in outputs.items() if not _is_grouped(details)]
            self.group.receive(self._written.path, layer, project, others)
        elif self._is_new:
            lift_out_of_our_groups(layer, project)
            name_what_shows_through(project.layerTreeRoot(), layer)


def _is_grouped(details: QgsProcessingContext.LayerDetails) -> bool:
    presenter = details.postProcessor()
    return isinstance(presenter, _Presenter) and presenter.group is not None
