"""Finds in the source each place that makes a refusal, a warning or a remedy."""

import ast
from functools import cache
from typing import NamedTuple

from support import ROOT

ALGORITHMS = ROOT / "algorithms"
MAKERS = ("refusal", "warning", "Message")


class Site(NamedTuple):
    file: str
    call: ast.Call

    @property
    def function(self):
        return getattr(self.call.func, "attr", None) or getattr(self.call.func, "id", "")

    @property
    def lines(self):
        return range(self.call.lineno, self.call.end_lineno + 1)

    def __str__(self):
        return f"{self.file}:{self.call.lineno} {self.function}"


@cache
def trees():
    paths = sorted(ALGORITHMS.rglob("*.py"))
    return {
        path.relative_to(ALGORITHMS).as_posix(): ast.parse(path.read_text("utf-8"))
        for path in paths
    }


@cache
def calls():
    nodes = ((file, node) for file, tree in trees().items() for node in ast.walk(tree))
    return [Site(file, node) for file, node in nodes if isinstance(node, ast.Call)]


@cache
def codes():
    """The sites of each code. One that only passes a code on is no site."""
    found = {}
    for site in calls():
        if site.function in MAKERS and (code := _text_of(site.call.args[0], site.file)):
            found.setdefault(code, []).append(site)
    return found


@cache
def remedy_sites():
    """The calls that make a remedy with an algorithm or a parameter."""
    functions = (
        node
        for tree in trees().values()
        for node in ast.walk(tree)
        if isinstance(node, ast.FunctionDef)
    )
    makers = {one.name for one in functions if one.returns and "Remedy" in ast.unparse(one.returns)}
    makers -= {"advice", "also", "remedies"}
    return [site for site in calls() if site.function in makers and site.file != "core/remedies.py"]


def _text_of(node, file):
    """A literal text, or that of a constant of the module."""
    if isinstance(node, ast.Name):
        values = (
            one.value
            for one in trees()[file].body
            if isinstance(one, ast.Assign) and ast.unparse(one.targets[0]) == node.id
        )
        node = next(values, None)
    return node.value if isinstance(node, ast.Constant) else ""


def holds_text(site):
    """Whether the first argument of a call is text that is written there."""
    return isinstance(site.call.args[0], (ast.Constant, ast.JoinedStr, ast.BinOp))
