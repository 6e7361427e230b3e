"""What the dialogs of Cross-calibrate and Empirical line share."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingOutputNumber

from . import parameters
from .previewed import Job
from .request import Request
from .translation import tr


def outputs(help_of_report: str) -> list[Any]:
    return [
        parameters.table_output(
            "TABLE", tr("Table"), tr("Each band's gain, bias and errors."), optional=True
        ),
        parameters.report(help_of_report),
        QgsProcessingOutputNumber("GAIN", tr("Gain, for one band")),
        QgsProcessingOutputNumber("BIAS", tr("Bias, for one band")),
    ]


def arguments(request: Request) -> dict[str, Any]:
    return {
        "band": request.text("BAND"),
        "table": request.file_output("TABLE"),
        "report": request.file_output("REPORT"),
        "force": request.flag("FORCE"),
        **request.writing(),
    }


def results(request: Request, job: Job) -> dict[str, Any]:
    written = job()
    files = {key: path for key in ("TABLE", "REPORT") if (path := job.keywords[key.lower()])}
    line = {
        key: written.coefficients[f"CROSS_{key}"].value if len(written.records) == 1 else None
        for key in ("GAIN", "BIAS")
    }
    return {**request.result(written), **files, **line}
