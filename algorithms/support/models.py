"""The models in `resources/models`, as entries of the toolbox."""

from __future__ import annotations

from collections.abc import Iterator

from qgis.core import QgsProcessingModelAlgorithm

from ..core.paths import RESOURCES
from ..desktop.manual import page_url


def bundled_models() -> Iterator[QgsProcessingModelAlgorithm]:
    for path in sorted((RESOURCES / "models").glob("*.model3")):
        model = QgsProcessingModelAlgorithm()
        model.fromFile(str(path))
        model.setHelpContent({**model.helpContent(), "HELP_URL": page_url(path.stem)})
        yield model
