"""QGIS's own algorithm dialog, with the preview in place of its help text."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsApplication, QgsProcessingAlgorithm, QgsProject
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QLineEdit,
    QSpinBox,
    QSplitter,
    QWidget,
)

from .number_box import NumberBox
from .open_dialogs import keep_open
from .pane import Job, Pane

try:
    from processing.gui.algorithm_widget import AlgorithmWidget as StockDialog  # from QGIS 4.2
except ImportError:
    from processing.gui.AlgorithmDialog import AlgorithmDialog as StockDialog

_SIZE = 1100, 685  # which fits a screen of 1366 × 768
_PARAMETERS_WIDTH, _PANE_WIDTH = 560, 520
_NARROWEST_CHOICE = 150


class Dialog(StockDialog):
    def add_pane(
        self, job_of: Callable[[dict[str, Any]], Job], wording: Callable[[str], str]
    ) -> None:
        """`job_of` gives the job that some parameters ask for."""
        splitter = self.findChild(QSplitter, "splitter")
        help_view = splitter.widget(1)
        pane = Pane(lambda: job_of(self._values()), wording, self.algorithm().shortHelpString())
        self._pane = pane  # Qt keeps only its C++ half alive
        for wrapper in self._wrappers():
            wrapper.widgetValueHasChanged.connect(pane.refresh)
            # An output's wrapper is silent until its box loses the focus.
            for box in wrapper.wrappedWidget().findChildren(QLineEdit):
                box.textChanged.connect(pane.refresh)
        # A layer's wrapper is silent when it moves on because its layer was removed.
        QgsProject.instance().layersRemoved.connect(pane.refresh)
        QgsProject.instance().layersAdded.connect(pane.refresh)
        self.algorithmFinished.connect(pane.refresh)
        # In later QGIS it is no QDialog, and only tells when it goes.
        closed = self.rejected if hasattr(self, "rejected") else self.destroyed
        closed.connect(pane.close_inputs)
        QgsApplication.instance().aboutToQuit.connect(pane.close_inputs)
        splitter.insertWidget(1, pane)
        help_view.hide()
        splitter.setSizes([_PARAMETERS_WIDTH, _PANE_WIDTH, 0])

    def _values(self) -> dict[str, Any]:
        """Unchecked, since the stock dialog would flag a required box that is still empty."""
        return {one.parameterDefinition().name(): one.parameterValue() for one in self._wrappers()}

    def _wrappers(self) -> list[Any]:
        wrappers = self.mainWidget().wrappers  # which later QGIS has as a method
        return list(wrappers() if callable(wrappers) else wrappers.values())


def dialog_for(algorithm: QgsProcessingAlgorithm, parent: QWidget) -> Dialog:
    dialog = Dialog(algorithm, parent=parent)
    keep_open(dialog)
    dialog.setObjectName("RadiometryDialog")  # under which QGIS remembers its size
    dialog.resize(*_SIZE)
    dialog.number_boxes = [
        NumberBox(box) for box in dialog.mainWidget().findChildren((QDoubleSpinBox, QSpinBox))
    ]
    for choice in dialog.mainWidget().findChildren(QComboBox):
        # A long option would push every box's "…" button out of sight.
        choice.setMinimumWidth(_NARROWEST_CHOICE)
    return dialog
