"""The menu Raster › Radiometry."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import QgsApplication, QgsFillSymbol, QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices, QIcon
from qgis.PyQt.QtWidgets import QMenu

from ..core import Mask, RadiometryError
from ..core.jobs.sample import Sample, write_sample
from ..core.paths import ICON
from ..support.translation import tr
from .layer_tree import new_group
from .manual import page_url
from .open_dialogs import open_dialog
from .replacing import layer_of

_Entry = tuple[str, str, dict[str, Any]]  # its text, its algorithm and the boxes that it sets
_SCENE = "calibratescene"
_MORE = ("calibratebatch", "spectralindex", "empiricalline")
_STEPS = ("zerostonodata", "dntoradiance", "radiancetoreflectance", "clampnegatives")


def add_menu(iface: Any) -> Callable[[], None]:
    """Returns what removes it again."""
    menu = QMenu("Radiometry", iface.rasterMenu())
    menu.setIcon(QIcon(str(ICON)))
    for section in (_tasks(), map(_plain, _MORE), map(_plain, _STEPS)):
        for text, name, parameters in section:
            _add_entry(menu, f"{text}…", partial(open_dialog, name, parameters))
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


def _plain(name: str) -> _Entry:
    algorithm = QgsApplication.processingRegistry().algorithmById(f"radiometry:{name}")
    return algorithm.displayName(), name, {}


def _tasks() -> list[_Entry]:
    """Calibrate scene, with the boxes set for what is most often wanted."""
    clouds = [list(Mask).index(mask) for mask in (Mask.CLOUD, Mask.SHADOW)]
    cloud_free = {"MASK": clouds, "MASK_OPTIONAL": True}
    temperature = {"QUANTITY": 2, "UNIT": 1, "BANDS": "thermal", "STACK": None}
    return [
        _plain(_SCENE),
        (tr("Cloud-free NDVI and other indices"), _SCENE, {**cloud_free, "INDICES": "ndvi"}),
        (tr("Land surface temperature in Celsius"), _SCENE, {**cloud_free, **temperature}),
        (tr("Surface reflectance of a scene"), _SCENE, {**cloud_free, "QUANTITY": 2}),
    ]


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
    open_dialog(_SCENE, {"INPUT": sample.scene})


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
    group.addLayer(project.addMapLayer(_study_area(sample), False))


def _study_area(sample: Sample) -> QgsVectorLayer:
    """Hatched, since on the white canvas the hole that a mask leaves looks like the cloud."""
    layer = QgsVectorLayer(sample.area, tr("Study area"))
    fill = {"color": "#d6249a", "style": "diagonal_x", "outline_color": "#d6249a"}
    layer.renderer().setSymbol(QgsFillSymbol.createSimple(fill))
    return layer


def _zoom_to(layer: QgsRasterLayer, canvas: Any) -> None:
    canvas.setExtent(canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent()))
    canvas.refresh()
