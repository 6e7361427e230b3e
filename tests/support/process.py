"""Runs algorithms as the command line does: in the real qgis_process, or in this process."""

import json
import os
import shutil
import subprocess
from pathlib import Path

from . import ROOT


class Profile:
    """An empty QGIS profile. Put the plugin in `plugin` and call `enable`."""

    def __init__(self, folder):
        folder = Path(folder)
        self.plugin = folder / "profiles" / "default" / "python" / "plugins" / "radiometry"
        self.plugin.parent.mkdir(parents=True)
        (folder / "runtime").mkdir(mode=0o700)
        foreign = (
            "PYTHONPATH",
            "PYTHONHOME",
            "PYTHONDONT",
            "PYTHONUNBUF",
            "QGIS_",
            "XDG_",
            "VIRTUAL_ENV",
        )
        self.env = {key: value for key, value in os.environ.items() if not key.startswith(foreign)}
        self.env.update(
            HOME=str(folder),
            no_proxy="127.0.0.1",
            PATH="/usr/bin:/bin",  # QGIS takes its Python from the first python3 on the PATH
            QGIS_CUSTOM_CONFIG_PATH=str(folder),
            QT_QPA_PLATFORM="offscreen",
            XDG_RUNTIME_DIR=str(folder / "runtime"),
        )
        # Debian 12's wrapper passes an option that its own qgis_process does not know.
        self.program = shutil.which("qgis_process.bin") or shutil.which("qgis_process")
        self.folder = folder

    def link_checkout(self):
        self.plugin.symlink_to(ROOT)

    def with_checkout(self):
        self.link_checkout()
        return self.enable()

    def enable(self):
        done = self.call("plugins", "enable", "radiometry")
        assert done.returncode == 0, done.stdout + done.stderr
        return self

    def call(self, *arguments):
        command = [self.program, *map(str, arguments)]
        return subprocess.run(
            command, env=self.env, cwd=self.folder, capture_output=True, text=True
        )

    def arguments(self, algorithm, **parameters):
        name = algorithm if str(algorithm).endswith(".model3") else f"radiometry:{algorithm}"
        return ["run", str(name), "--", *(f"{key}={value}" for key, value in parameters.items())]

    def run(self, algorithm, **parameters):
        done = self.call("--json", *self.arguments(algorithm, **parameters))
        assert done.returncode == 0, done.stdout + done.stderr
        return json.loads(done.stdout)["results"]

    def refusal(self, algorithm, **parameters):
        done = self.call(*self.arguments(algorithm, **parameters))
        assert done.returncode != 0
        return done.stdout + done.stderr


class ThisProcess:
    """Runs as a `Profile` does, with every value as text, but without 4 s to start QGIS."""

    def run(self, algorithm, **parameters):
        from qgis import core

        if str(algorithm).endswith(".model3"):
            found = core.QgsProcessingModelAlgorithm()
            assert found.fromFile(str(algorithm))
        else:
            registry = core.QgsApplication.processingRegistry()
            found = registry.createAlgorithmById(f"radiometry:{algorithm}")
        values = {key: str(value) for key, value in parameters.items()}
        context = core.QgsProcessingContext()
        accepted, reason = found.checkParameterValues(values, context)
        if not accepted:
            raise core.QgsProcessingException(reason)
        return found.run(values, context, core.QgsProcessingFeedback(), {}, False)[0]

    def refusal(self, algorithm, **parameters):
        from qgis.core import QgsProcessingException

        try:
            self.run(algorithm, **parameters)
        except QgsProcessingException as error:
            return str(error)
        raise AssertionError(f"{algorithm} was not refused.")
