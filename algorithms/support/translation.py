"""Translation of the interface. `make translations` collects the strings given to `tr`."""

from qgis.PyQt.QtCore import QCoreApplication


def tr(text: str) -> str:
    return str(QCoreApplication.translate("Radiometry", text.encode()))
