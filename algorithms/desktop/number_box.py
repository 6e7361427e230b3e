"""Keeps QGIS's number boxes from entering a number that the user did not mean."""

from __future__ import annotations

from qgis.PyQt.QtCore import QEvent, QObject
from qgis.PyQt.QtWidgets import QAbstractSpinBox, QLineEdit


class NumberBox(QObject):
    """Watches `box`. Anything under `lowest_number` is a step away from "Not set"."""

    def __init__(self, box: QAbstractSpinBox, lowest_number: float) -> None:
        super().__init__(box)
        self._box, self._lowest_number = box, lowest_number
        self._editor = box.findChild(QLineEdit)
        self._editor.textEdited.connect(self._take_either_decimal_mark)
        if box.specialValueText():
            # QGIS holds "Not set" as the lowest number, so one step up gives −999999999.
            box.setButtonSymbols(QAbstractSpinBox.ButtonSymbols.NoButtons)
            box.valueChanged.connect(self._stay_unset)
            self._editor.installEventFilter(self)

    def eventFilter(self, editor: QLineEdit, event: QEvent) -> bool:
        """Typing after a click would give "Not set0.5", which QGIS drops without a word."""
        is_click = event.type() == QEvent.Type.MouseButtonRelease
        if is_click and editor.text() == self._box.specialValueText():
            editor.selectAll()
        return False

    def _stay_unset(self, value: float) -> None:
        """The arrow keys and the mouse wheel step too."""
        if value < self._lowest_number:
            self._box.setValue(self._box.minimum())

    def _take_either_decimal_mark(self, text: str) -> None:
        """With the mark of another locale, QGIS reads -5,62 as -5 and 0,0098 as 9."""
        mark = self._box.locale().decimalPoint()
        mended = text.replace(",", mark).replace(".", mark)
        if mended != text:
            place = self._editor.cursorPosition()
            self._editor.setText(mended)
            self._editor.setCursorPosition(place)
