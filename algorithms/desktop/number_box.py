"""Keeps QGIS's number boxes from entering a number that the user did not mean."""

from __future__ import annotations

from qgis.PyQt.QtCore import QEvent, QObject, Qt
from qgis.PyQt.QtWidgets import QAbstractSpinBox, QLineEdit

_STEPPING_KEYS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)


class NumberBox(QObject):
    """Watches one box of a dialog."""

    def __init__(self, box: QAbstractSpinBox) -> None:
        super().__init__(box)
        self._box, self._editor = box, box.findChild(QLineEdit)
        self._editor.textEdited.connect(self._take_either_decimal_mark)
        if box.specialValueText():
            box.setButtonSymbols(QAbstractSpinBox.ButtonSymbols.NoButtons)
            box.installEventFilter(self)
            self._editor.installEventFilter(self)

    def eventFilter(self, _watched: QObject, event: QEvent) -> bool:
        """Returns True for an event that the box is not to get."""
        kind = event.type()
        if kind not in (QEvent.Type.MouseButtonRelease, QEvent.Type.KeyPress, QEvent.Type.Wheel):
            return False
        if self._editor.text() != self._box.specialValueText():
            return False
        if kind == QEvent.Type.MouseButtonRelease:
            # Typing would give "Not set0.5", which QGIS drops without a word.
            self._editor.selectAll()
            return False
        # One step up from "Not set" gives −999999999, or in later QGIS 1.
        is_step = kind == QEvent.Type.Wheel or event.key() in _STEPPING_KEYS
        if is_step:
            event.ignore()  # so that the wheel still scrolls the dialog
        return is_step

    def _take_either_decimal_mark(self, text: str) -> None:
        """With the mark of another locale, QGIS reads -5,62 as -5 and 0,0098 as 9."""
        mark = self._box.locale().decimalPoint()
        mended = text.replace(",", mark).replace(".", mark)
        if mended != text:
            position = self._editor.cursorPosition()
            self._editor.setText(mended)
            self._editor.setCursorPosition(position)
