"""Provokes each refusal and warning, and follows each remedy that names an algorithm or a key.

A new code needs a case in a `cases_of_` module, and so does a new remedy of an old code.
"""

import inspect
import re
from pathlib import Path

import pytest

import radiometry
from radiometry.algorithms.core.remedies import TOOL_NAMES, Tool
from refusals import (
    source,
    troubleshooting,
)
from refusals.cases import CASES, PROVOKED_ELSEWHERE
from refusals.following import User, algorithm_called
from refusals.workshop import Workshop
from support import ROOT


@pytest.fixture
def makers(monkeypatch):
    """Each remedy that is made meanwhile, with the lines of the source that were making it."""
    made, construct = [], radiometry.Remedy.__init__

    def noting(remedy, *arguments, **keywords):
        construct(remedy, *arguments, **keywords)
        frame, lines = inspect.currentframe(), []
        while frame := frame.f_back:
            file = Path(frame.f_code.co_filename)
            if source.ALGORITHMS in file.parents:
                lines.append((file.relative_to(source.ALGORITHMS).as_posix(), frame.f_lineno))
        made.append((remedy, lines))

    monkeypatch.setattr(radiometry.Remedy, "__init__", noting)
    return made


def is_part_of(part, remedy):
    is_action = part.algorithm or part.keys
    return is_action and part.algorithm in (None, remedy.algorithm) and part.keys <= remedy.keys


@pytest.mark.parametrize("number", range(len(CASES)), ids=[code for code, _ in CASES])
@pytest.mark.slow
def test_each_remedy_works(number, plugin, makers, tmp_path, monkeypatch, common_results):
    code, make_call = CASES[number]
    user = User(tmp_path / "runs")
    with Workshop(tmp_path, monkeypatch) as workshop:
        call = make_call(workshop)
        makers.clear()
        messages = user.make(call).messages
        made = list(makers)
        message = next((one for one in messages if one.code == code), None)
        assert message, messages
        troubleshooting.check_row_of(message, [one for one, _ in CASES].index(code) == number)
        followed = list(filter(call.applies, message.remedies))
        for remedy in followed:
            _, outcome = user.follow(call, remedy)
            assert not outcome.refusal, f"{remedy.text} leads to: {outcome.refusal}"
            assert code not in [one.code for one in outcome.warnings], remedy.text

    lines = [
        line
        for part, lines in made
        for line in lines
        if any(is_part_of(part, one) for one in followed)
    ]
    result = {"code": code, "lines": lines, "followed": len(followed)}
    results = common_results("remedies", number, result)
    if len(results) == len(CASES):  # this is the last case to end, in any process
        assert_every_remedy_was_followed(results)


def assert_every_remedy_was_followed(results):
    reached = {tuple(line) for result in results for line in result["lines"]}
    sites = source.remedy_sites()
    unfollowed = [
        str(site) for site in sites if not any((site.file, line) in reached for line in site.lines)
    ]
    assert not unfollowed, "No case follows the remedies of:\n" + "\n".join(unfollowed)


def test_each_code_has_a_case():
    assert sorted({code for code, _ in CASES} | set(PROVOKED_ELSEWHERE)) == sorted(source.codes())


@pytest.mark.parametrize(("code", "file"), PROVOKED_ELSEWHERE.items())
def test_the_other_codes_are_expected_by_their_tests(code, file):
    assert f'"{code}"' in (ROOT / "tests" / file).read_text("utf-8")


def test_each_code_is_made_in_one_place():
    assert {
        code: list(map(str, sites)) for code, sites in source.codes().items() if sites[1:]
    } == {}


def test_no_refusal_is_made_of_bare_text():
    """An error may only be raised again from a `Message`. mypy holds the same of warnings."""
    errors = [site for site in source.calls() if site.function == "RadiometryError"]
    assert errors
    assert [str(site) for site in errors if source.holds_text(site)] == []


def test_a_remedy_calls_an_algorithm_as_the_toolbox_does(plugin):
    for tool in Tool:
        assert (
            re.sub(r"^\d\w?\. ", "", algorithm_called(tool.value).displayName()) == TOOL_NAMES[tool]
        )
