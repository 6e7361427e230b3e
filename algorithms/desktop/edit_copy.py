"""The toolbox menu entry that opens a bundled model as a copy."""

from __future__ import annotations

from processing.gui.ContextAction import ContextAction
from processing.modeler.ModelerDialog import ModelerDialog
from qgis.core import QgsApplication, QgsProcessingModelAlgorithm

from ..support.translation import tr


class EditCopyAction(ContextAction):
    def __init__(self) -> None:
        super().__init__()
        self.name = tr("Edit a Copy of the Model…")

    def isEnabled(self) -> bool:
        is_model = isinstance(self.itemData, QgsProcessingModelAlgorithm)
        return is_model and self.itemData.provider().id() == "radiometry"

    def execute(self) -> None:
        # With no source file, Save asks where, and the plugin's own file stays as it is.
        copy = QgsProcessingModelAlgorithm()
        copy.loadVariant(self.itemData.toVariant())
        copy.setName(tr("{model} (copy)").format(model=copy.name()))
        copy.setHelpContent({**copy.helpContent(), "HELP_URL": ""})
        dialog = ModelerDialog.create(copy)
        models = QgsApplication.processingRegistry().providerById("model")
        dialog.update_model.connect(models.refreshAlgorithms)
        dialog.show()
        dialog.activate()
