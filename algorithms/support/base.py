"""What all algorithms share: their place in the toolbox, their log and their errors."""

from __future__ import annotations

import traceback
from functools import partial
from typing import Any, ClassVar

from qgis.core import (
    QgsApplication,
    QgsMessageLog,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
)
from qgis.PyQt.QtGui import QIcon

from ..core import Feedback, RadiometryError
from ..core.files.text import printable
from ..core.paths import ICON
from ..desktop.loading import loading_nothing_on_failure
from ..desktop.manual import page_url
from ..desktop.replacing import replace_loaded
from .request import Request
from .translation import tr
from .wording import Wording


def group_name(group_id: str) -> str:
    """Numbered, because the toolbox sorts by name. The bundled models are group 3."""
    return {
        "scenes": tr("1. Whole scenes"),
        "steps": tr("2. Step by step"),
        "analysis": tr("4. Analysis"),
        "characterisation": tr("5. Sensor characterisation"),
    }[group_id]


class Algorithm(QgsProcessingAlgorithm):
    ID: ClassVar[str]
    GROUP: ClassVar[str] = "steps"

    def definitions(self) -> list[Any]:
        """The parameters, and the outputs that are not files."""
        raise NotImplementedError

    def keywords(self) -> str:
        """Search tags, separated by commas."""
        raise NotImplementedError

    def execute(self, request: Request) -> dict[str, Any]:
        raise NotImplementedError

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        """None has QGIS open its plain dialog."""
        dialog = None
        try:
            from ..desktop.dialog import dialog_for

            dialog = dialog_for(self.create(), parent)
            self.extend_dialog(dialog)
        except Exception:
            QgsMessageLog.logMessage(traceback.format_exc(), "Radiometry")
            if dialog:
                dialog.deleteLater()
            return None
        return dialog

    def extend_dialog(self, dialog: Any) -> None:
        """Add to the dialog what only this algorithm has."""

    def name(self) -> str:
        return self.ID

    def groupId(self) -> str:
        return self.GROUP

    def group(self) -> str:
        return group_name(self.GROUP)

    def tags(self) -> list[str]:
        return self.keywords().split(",")

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def svgIconPath(self) -> str:
        return str(ICON)

    def shortDescription(self) -> str:
        return str(self.shortHelpString().partition("\n")[0])

    def helpUrl(self) -> str:
        return page_url(self.ID)

    def createInstance(self) -> Algorithm:
        return type(self)()

    def initAlgorithm(self, configuration: Any = None) -> None:
        for definition in self.definitions():
            is_parameter = hasattr(definition, "flags")
            (self.addParameter if is_parameter else self.addOutput)(definition)

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> dict[str, Any]:
        log = _core_feedback(feedback or QgsProcessingFeedback(), Wording(self))
        try:
            with loading_nothing_on_failure(context):
                return self.execute(Request(self, parameters, context, log))
        except RadiometryError as error:
            message = log.wording(str(error))
        except QgsProcessingException:
            raise
        except Exception as error:
            QgsMessageLog.logMessage(traceback.format_exc(), "Radiometry")
            message = tr(
                "Radiometry met a fault of its own ({error}). Please report it with the details "
                "in the Log Messages panel."
            ).format(error=repr(error))
        raise QgsProcessingException(printable(message))


def _core_feedback(feedback: QgsProcessingFeedback, wording: Wording) -> Feedback:
    return Feedback(
        info=lambda text: feedback.pushInfo(printable(wording(text))),
        warn=lambda text: feedback.pushWarning(printable(wording(text))),
        progress=partial(_show_progress, feedback),
        cancelled=feedback.isCanceled,
        wording=wording,
        replacing=partial(replace_loaded, cancelled=feedback.isCanceled),
    )


def _show_progress(feedback: QgsProcessingFeedback, done: float) -> None:
    feedback.setProgress(100 * done)
    # qgis_process looks for Ctrl+C only when the progress changes, which a silent server stops.
    if QgsApplication.platform() == "qgis_process":
        QgsApplication.processEvents()
