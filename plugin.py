"""Registers the Processing provider, in QGIS Desktop and in qgis_process."""

from __future__ import annotations

from contextlib import ExitStack

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QTranslator

from .algorithms.core.paths import RESOURCES
from .algorithms.provider import RadiometryProvider


class RadiometryPlugin:
    def __init__(self) -> None:
        self._provider: RadiometryProvider | None = None
        self._translator = QTranslator()
        self._cleanup = ExitStack()

    def initProcessing(self) -> None:
        if self._provider:
            return
        if self._translator.load(f"radiometry_{QgsApplication.locale()}", str(RESOURCES / "i18n")):
            QCoreApplication.installTranslator(self._translator)
        self._provider = RadiometryProvider()
        QgsApplication.processingRegistry().addProvider(self._provider)
        # A model finds its outputs only once the algorithms that it uses are registered.
        self._provider.refreshAlgorithms()

    def initGui(self) -> None:
        from processing.gui.ProviderActions import ProviderContextMenuActions

        from .algorithms.desktop.edit_copy import EditCopyAction

        self.initProcessing()
        actions = [EditCopyAction()]
        ProviderContextMenuActions.registerProviderContextMenuActions(actions)
        self._cleanup.callback(
            ProviderContextMenuActions.deregisterProviderContextMenuActions, actions
        )

    def unload(self) -> None:
        self._cleanup.close()
        if self._provider:
            QgsApplication.processingRegistry().removeProvider(self._provider)
        self._provider = None
        QCoreApplication.removeTranslator(self._translator)
