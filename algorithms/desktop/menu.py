"""The menu Raster › Radiometry."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import partial
from typing import Any

import processing
from qgis.core import QgsApplication, QgsProject, QgsRasterLayer
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices, QIcon
from qgis.PyQt.QtWidgets import QMenu

from ..core import RadiometryError
from ..core.jobs.sample import Sample, write_sample
from ..core.paths import ICON
from ..support.translation import tr
from .layer_tree import new_group
from .manual import page_url
from .open_dialogs import keep_open
from .replacing import layer_of

_SCENE = "calibratescene"
_STEPS = ("zerostonodata", "dntoradiance", "radiancetoreflectance", "clampnegatives")


def add_menu(iface: Any) -> Callable[[], None]:
    """Returns what removes it again."""
    menu = QMenu("Radiometry", iface.rasterMenu())
    menu.setIcon(QIcon(str(ICON)))
    for section in ((_SCENE,), _STEPS):
        for name in section:
            algorithm = QgsApplication.processingRegistry().algorithmById(f"radiometry:{name}")
            _add_entry(menu, f"{algorithm.displayName()}…", partial(_open_dialog, name, {}))
        menu.addSeparator()
    _add_entry(menu, tr("Try a synthetic sample scene…"), partial(_try_sample, iface))
    _add_entry(menu, tr("Manual"), lambda: QDesktopServices.openUrl(QUrl(page_url("index"))))
    iface.rasterMenu().addMenu(menu)

    def remove() -> None:
        iface.rasterMenu().removeAction(menu.menuAction())
        menu.deleteLater()

    return remove


def _add_entry(menu: QMenu, text: str, action: Callable[[], object]) -> None:
    menu.addAction(text).triggered.connect(lambda _checked: action())


def _open_dialog(name: str, parameters: dict[str, str]) -> None:
    dialog = processing.createAlgorithmDialog(f"radiometry:{name}", parameters)
    keep_open(dialog)
    dialog.show()


def _try_sample(iface: Any) -> None:
    # In the profile, so that a project which uses it can be reopened.
    folder = os.path.join(QgsApplication.qgisSettingsDirPath(), "radiometry-synthetic-sample")
    try:
        sample = write_sample(folder)
    except RadiometryError as error:
        iface.messageBar().pushCritical("Radiometry", str(error))
        return
    _load_worked_example(sample)
    _zoom_to(QgsRasterLayer(sample.red), iface.mapCanvas())
    _open_dialog(_SCENE, {"INPUT": sample.scene})


def _load_worked_example(sample: Sample) -> None:
    paths = [path for path in (sample.red, sample.nir) if layer_of(path) is None]
    if not paths:
        return
    project = QgsProject.instance()
    layers = [QgsRasterLayer(path, os.path.basename(path)) for path in paths]
    project.addMapLayers(layers, False)
    group = new_group(project.layerTreeRoot(), 0, tr("Synthetic sample, not real data"))
    for layer in layers:
        node = group.addLayer(layer)
        node.setExpanded(False)
        # Left on, their black border and test squares would show around and through results.
        node.setItemVisibilityChecked(False)


def _zoom_to(layer: QgsRasterLayer, canvas: Any) -> None:
    canvas.setExtent(canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent()))
    canvas.refresh()
