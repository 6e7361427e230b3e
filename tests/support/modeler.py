"""Builds models as the Graphical Modeler does."""

from qgis.core import (
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
)
from qgis.PyQt.QtCore import QPointF

Source = QgsProcessingModelChildParameterSource
given = Source.fromModelParameter


def output_of(step, key="OUTPUT"):
    return Source.fromChildOutput(step, key)


class Model:
    def __init__(self, name="test", group=""):
        self.model = QgsProcessingModelAlgorithm(name, group)

    def ask(self, definition, at=(0, 0)):
        component = QgsProcessingModelParameter(definition.name())
        component.setPosition(QPointF(*at))
        self.model.addModelParameter(definition, component)

    def step(self, step, algorithm, result=None, at=(0, 0), label="", key="OUTPUT", **inputs):
        child = QgsProcessingModelChildAlgorithm(f"radiometry:{algorithm}")
        child.setChildId(step)
        child.setDescription(label or child.algorithm().displayName())
        child.setPosition(QPointF(*at))
        for name, value in inputs.items():
            source = value if isinstance(value, Source) else Source.fromStaticValue(value)
            child.addParameterSources(name, [source])
        if result:
            output = QgsProcessingModelOutput(key, result)
            output.setChildId(step)
            output.setChildOutputName(key)
            output.setPosition(QPointF(at[0] + 130, at[1] + 85))
            child.setModelOutputs({key: output})
        self.model.addChildAlgorithm(child)

    def save(self, path):
        self.model.updateDestinationParameters()
        assert self.model.toFile(str(path))
        return path

    def key_of(self, result):
        """The parameter for a result of the saved model, whose name depends on QGIS's version."""
        outputs = self.model.destinationParameterDefinitions()
        (key,) = (output.name() for output in outputs if output.description() == result)
        return key
