"""Opens our dialogs, and keeps them. QGIS crashes if Python collects one while its run goes on."""

from __future__ import annotations

import gc
import traceback
from collections.abc import Callable, Mapping
from typing import Any

from qgis.core import QgsMessageLog, QgsProcessingAlgorithm
from qgis.PyQt import sip

_OPEN: list[Any] = []


def custom_dialog(
    algorithm: QgsProcessingAlgorithm, parent: Any, extend: Callable[[Any], None] | None = None
) -> Any:
    """Our dialog for `algorithm`, or else None, which has QGIS open its plain one."""
    dialog = None
    try:
        from .dialog import Dialog

        dialog = Dialog(algorithm.create(), parent=parent)
        _keep_open(dialog)
        dialog.add_guards()
        if extend:
            extend(dialog)
    except Exception:
        QgsMessageLog.logMessage(traceback.format_exc(), "Radiometry")
        if dialog:
            dialog.deleteLater()
        return None
    return dialog


def open_dialog(name: str, parameters: Mapping[str, object]) -> Any:
    """Show that of our algorithm with this id, with some boxes filled in."""
    import processing

    dialog = processing.createAlgorithmDialog(f"radiometry:{name}", dict(parameters))
    _keep_open(dialog)
    dialog.show()
    return dialog


def still_open() -> list[Any]:
    return [dialog for dialog in _OPEN if not sip.isdeleted(dialog)]


def _keep_open(dialog: Any) -> None:
    any_closed = len(still_open()) < len(_OPEN)
    _OPEN[:] = [*(one for one in still_open() if one is not dialog), dialog]
    if any_closed:
        # Or the preview's thread may be the one to collect their boxes, which can crash QGIS.
        gc.collect()
