"""The group that one run of Calibrate scene gets in the Layers panel."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count

from qgis.core import (
    QgsLayerTreeGroup,
    QgsLayerTreeLayer,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingUtils,
    QgsProject,
)
from qgis.PyQt.QtCore import QTimer

from ..core import Haze, Options
from ..support.translation import tr

_SCENE = "radiometry/scene"  # the property that marks our groups
_RETRY_MILLISECONDS = 100
_RETRIES = 100


class SceneGroup:
    """Gathers the layers of `paths`, from the top down, once QGIS has loaded the run's results.

    Were they moved any sooner, QGIS could put a model's later results inside the group.
    """

    def __init__(self, scene_id: str, options: Options, paths: Sequence[str]) -> None:
        self._scene_id = scene_id
        choices = ", ".join(_choices(options))
        self._name = f"{choices[0].upper()}{choices[1:]}: {scene_id}" if choices else scene_id
        self._paths = paths
        self._layer_ids: dict[str, str] = {}

    def receive(
        self, path: str, layer: QgsMapLayer, project: QgsProject, others: Sequence[str]
    ) -> None:
        """`others` are the results of the model's other steps, which belong above the group."""
        self._layer_ids[path] = layer.id()
        if len(self._layer_ids) == len(self._paths):
            self._arrange_when_loaded(project, others, _RETRIES)

    def _arrange_when_loaded(self, project: QgsProject, others: Sequence[str], tries: int) -> None:
        context = QgsProcessingContext()
        context.setProject(project)
        layers = [QgsProcessingUtils.mapLayerFromString(key, context, False) for key in others]
        if tries and any(layer is None for layer in layers):
            QTimer.singleShot(
                _RETRY_MILLISECONDS, lambda: self._arrange_when_loaded(project, others, tries - 1)
            )
            return
        self._arrange(
            project.layerTreeRoot(), [layer.id() for layer in layers if layer is not None]
        )

    def _arrange(self, root: QgsLayerTreeGroup, other_ids: Sequence[str]) -> None:
        earlier = _our_groups(root)
        group = root.insertGroup(0, self._name)
        for place, node in enumerate(_nodes(root, [self._layer_ids[path] for path in self._paths])):
            moved = _move(node, group, place)
            moved.setItemVisibilityChecked(place == 0)
            moved.setExpanded(place == 0)
        others = _nodes(root, other_ids)
        for place, node in enumerate(others):
            _move(node, root, place)
        group.setExpanded(not others)
        group.setName(self._free_name(self._put_aside(earlier)))
        group.setCustomProperty(_SCENE, self._scene_id)

    def _put_aside(self, earlier: Sequence[QgsLayerTreeGroup]) -> set[str]:
        """Returns the names of the earlier groups that are left."""
        names = set()
        for group in earlier:
            if not group.children():
                group.parent().removeChildNode(group)
                continue
            names.add(group.name())
            # It would show through the holes that a mask leaves.
            if group.customProperty(_SCENE) == self._scene_id:
                group.setItemVisibilityChecked(False)
                group.setExpanded(False)
        return names

    def _free_name(self, taken: set[str]) -> str:
        if self._name not in taken:
            return self._name
        numbered = (tr("Run {}. {}").format(number, self._name) for number in count(2))
        return next(name for name in numbered if name not in taken)


def _choices(options: Options) -> list[str]:
    """What sets a run apart from one with the defaults. A narrow panel shows these first."""
    masks = " and ".join(mask.value for mask in options.masks)
    words = {
        tr("radiance"): options.radiance,
        tr("{} masked").format(masks): bool(masks),
        options.haze.name: options.haze is not Haze.NONE,
        tr("bands {}").format(options.bands): bool(options.bands),
        tr("clipped"): bool(options.extent),
        tr("per-pixel sun"): options.per_pixel_sun,
        tr("not clamped"): not options.clamp,
        tr("Chander's ESUN"): options.chander_esun,
        tr("not adjusted"): not options.adjust,
        tr("offset removed"): options.offset_removed,
        "Int16": options.int16,
        options.format.name: options.format is not Options().format,
    }
    return [word for word, holds in words.items() if holds]


def _our_groups(parent: QgsLayerTreeGroup) -> list[QgsLayerTreeGroup]:
    """At any depth, the inner ones first."""
    found = []
    for group in parent.findGroups():
        found += _our_groups(group)
        if group.customProperty(_SCENE):
            found.append(group)
    return found


def _nodes(root: QgsLayerTreeGroup, layer_ids: Sequence[str]) -> list[QgsLayerTreeLayer]:
    return [node for node in map(root.findLayer, layer_ids) if node is not None]


def _move(node: QgsLayerTreeLayer, group: QgsLayerTreeGroup, place: int) -> QgsLayerTreeLayer:
    moved = node.clone()
    group.insertChildNode(place, moved)
    node.parent().removeChildNode(node)
    return moved
