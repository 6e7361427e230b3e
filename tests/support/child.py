"""Runs the core in a process of its own, to cap, kill or inspect it."""

import os
import subprocess
import sys

import pytest

from . import ROOT

_PRELUDE = (
    f"import sys; sys.path.insert(0, {str(ROOT / 'tests')!r})\n"
    "import support; radiometry = support.import_plugin(); arguments = sys.argv[1:]\n"
)
# How a script ends with no chance to tidy up. On Windows, any signal's number terminates.
KILL = "import os; die = lambda *_: os.kill(os.getpid(), 9)\n"
KILLED = 9 if os.name == "nt" else -9
needs_caps = pytest.mark.skipif(os.name == "nt", reason="Windows has no resource limits")


def python(script, *arguments, prefix=(), **caps):
    """`caps` such as AS=2**30 set the resource limits of those names, where there are any."""

    def cap():
        import resource

        for name, limit in caps.items():
            resource.setrlimit(getattr(resource, f"RLIMIT_{name}"), (limit, limit))

    command = [*prefix, sys.executable, "-c", _PRELUDE + script, *map(str, arguments)]
    setup = cap if caps and os.name != "nt" else None
    return subprocess.run(command, input="", preexec_fn=setup, capture_output=True, text=True)
