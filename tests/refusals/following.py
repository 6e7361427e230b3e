"""Makes a call, and follows the remedies that it gives, with the real algorithms of QGIS."""

import os
import re
from dataclasses import dataclass, field, replace
from itertools import count

from qgis.core import QgsApplication, QgsProcessingContext, QgsProject

import radiometry
from radiometry.algorithms.core.remedies import TOOL_NAMES
from radiometry.algorithms.support.request import Request


@dataclass(frozen=True)
class Call:
    """`answers` are what the user gives when a remedy needs a key."""

    algorithm: object  # its id, or a function of `feedback` for what only Python can ask
    parameters: dict = field(default_factory=dict)
    answers: dict = field(default_factory=dict)
    false_conditions: tuple = ()

    def given(self, **answers):
        return replace(self, answers=answers)

    def unless(self, *words):
        """The remedies with these words in their condition do not apply to this input."""
        return replace(self, false_conditions=words)

    def applies(self, remedy):
        is_action = remedy.algorithm or remedy.keys
        return bool(is_action) and not any(one in remedy.condition for one in self.false_conditions)


def call(algorithm, **parameters):
    return Call(algorithm, parameters)


@dataclass
class Outcome:
    results: dict = field(default_factory=dict)
    refusal: object = None
    warnings: list = field(default_factory=list)

    @property
    def messages(self):
        return [*filter(None, [self.refusal]), *self.warnings]


def algorithm_called(name):
    return QgsApplication.processingRegistry().createAlgorithmById(f"radiometry:{name}")


class User:
    def __init__(self, folder):
        self._folder, self._numbers = folder, count()

    def make(self, call, as_the_dialog_allows=False):
        outcome = Outcome()
        feedback = radiometry.Feedback(lambda _text: None, outcome.warnings.append)
        try:
            if callable(call.algorithm):
                call.algorithm(feedback=feedback)
            else:
                outcome.results = self._execute(call, feedback, as_the_dialog_allows)
        except radiometry.RadiometryError as error:
            outcome.refusal = error.message
        for message in outcome.messages:
            _check_form(message, call)
        return outcome

    def follow(self, call, remedy):
        """The call that the remedy ends in, and its outcome."""
        answers = {key: call.answers[key] for key in remedy.needs}
        values = {**remedy.parameters, **answers}
        if not remedy.algorithm:
            last = replace(call, parameters={**call.parameters, **values})
        else:
            last = Call(remedy.algorithm, values)
        outcome = self.make(last, as_the_dialog_allows=True)
        if remedy.result_key and not outcome.refusal:
            result = {remedy.result_key: outcome.results["OUTPUT"]}
            last = replace(call, parameters={**call.parameters, **result})
            outcome = self.make(last, as_the_dialog_allows=True)
        return last, outcome

    def _execute(self, call, feedback, as_the_dialog_allows):
        algorithm = algorithm_called(call.algorithm)
        values = {key: _for_qgis(value) for key, value in call.parameters.items()}
        if (output := algorithm.parameterDefinition("OUTPUT")) and "OUTPUT" not in values:
            extension = "" if "folder" in output.type() else f".{output.defaultFileExtension()}"
            values["OUTPUT"] = str(self._folder / f"{next(self._numbers)}{extension}")
        context = QgsProcessingContext()
        context.setProject(QgsProject.instance())
        if as_the_dialog_allows:
            accepted, reason = algorithm.checkParameterValues(values, context)
            assert accepted, reason
        return algorithm.execute(Request(algorithm, values, context, feedback))


def _for_qgis(value):
    if isinstance(value, list):
        return [_for_qgis(one) for one in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _check_form(message, call):
    """A remedy names only boxes that its dialog has, and words alone name none."""
    assert re.fullmatch(r"[a-z0-9-]+", message.code)
    for remedy in message.remedies:
        if remedy.words:
            assert not re.search(r"`[A-Z]", remedy.words), message
            assert not any(name in remedy.words for name in TOOL_NAMES.values()), message
        elif isinstance(name := remedy.algorithm or call.algorithm, str):
            algorithm = algorithm_called(name)
            assert all(map(algorithm.parameterDefinition, remedy.keys)), message
            assert "FORCE" not in remedy.keys, message
