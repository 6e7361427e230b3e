"""The toolbox menu entry that opens a bundled model as a copy."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import qgis.gui
from qgis.core import QgsApplication, QgsProcessingModelAlgorithm
from qgis.PyQt import sip

from ..support.translation import tr

_PROVIDER = "radiometry"
# QGIS 4.4 brings this class, and deprecates Processing's own.
_IS_IN_QGIS_GUI = hasattr(qgis.gui, "QgsProcessingToolboxContextAction")
if _IS_IN_QGIS_GUI:
    from qgis.gui import QgsProcessingToolboxContextAction as ContextAction
else:
    from processing.gui.ContextAction import ContextAction


def add_toolbox_action() -> Callable[[], None]:
    """Returns what removes it again."""
    if _IS_IN_QGIS_GUI:
        registry = qgis.gui.QgsGui.processingGuiRegistry()
        registry.registerProviderToolboxContextAction(_PROVIDER, _EditCopyAction())
        return partial(registry.deregisterProviderToolboxContextActions, _PROVIDER)
    from processing.gui.ProviderActions import ProviderContextMenuActions

    actions = [_EarlierEditCopyAction()]
    ProviderContextMenuActions.registerProviderContextMenuActions(actions)
    return partial(ProviderContextMenuActions.deregisterProviderContextMenuActions, actions)


class _EditCopyAction(ContextAction):
    def __init__(self) -> None:
        super().__init__(tr("Edit a Copy of the Model…"))

    def isCompatibleWithAlgorithm(self, provider_id: str, name: str) -> bool:
        return _is_our_model(_algorithm(provider_id, name))

    def trigger(self, context: Any) -> None:
        _edit_copy(_algorithm(context.providerId(), context.algorithmName()))


class _EarlierEditCopyAction(ContextAction):
    def __init__(self) -> None:
        super().__init__()
        self.name = tr("Edit a Copy of the Model…")

    def isEnabled(self) -> bool:
        return _is_our_model(self.itemData)

    def execute(self) -> None:
        _edit_copy(self.itemData)


def _algorithm(provider_id: str, name: str) -> Any:
    return QgsApplication.processingRegistry().algorithmById(f"{provider_id}:{name}")


def _is_our_model(algorithm: Any) -> bool:
    is_model = isinstance(algorithm, QgsProcessingModelAlgorithm)
    return is_model and algorithm.provider().id() == _PROVIDER


def _edit_copy(model: QgsProcessingModelAlgorithm) -> None:
    # With no source file, Save asks where, and the plugin's own file stays as it is.
    copy = QgsProcessingModelAlgorithm()
    copy.loadVariant(model.toVariant())
    copy.setName(tr("{model} (copy)").format(model=copy.name()))
    copy.setHelpContent({**copy.helpContent(), "HELP_URL": ""})
    dialog = _modeler(copy)
    saved = dialog.modelUpdated if hasattr(dialog, "modelUpdated") else dialog.update_model
    saved.connect(QgsApplication.processingRegistry().providerById("model").refreshAlgorithms)
    dialog.show()
    dialog.activate()


def _modeler(model: QgsProcessingModelAlgorithm) -> Any:
    try:
        from processing.modeler.ModelerDialog import ModelerDialog

        dialog = ModelerDialog.create()
    except ImportError:  # it is planned to go, in favour of its base class
        dialog = qgis.gui.QgsModelDesignerDialog()
        sip.transferto(dialog, dialog)  # or Python would collect it
    dialog.setModel(model)
    return dialog
