"""Fit calibration."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingOutputNumber

from .. import core
from ..core.files.table_files import known
from ..core.jobs.characterisation.fit import TERMS
from ..support import parameters
from ..support.base import Algorithm
from ..support.request import Request
from ..support.translation import tr


class FitCalibration(Algorithm):
    ID = "fitcalibration"
    GROUP = "characterisation"

    def displayName(self) -> str:
        return tr("Fit calibration")

    def keywords(self) -> str:
        return tr("laboratory,integrating sphere,two-point,least squares,gain,bias,drone,airborne")

    def shortHelpString(self) -> str:
        return tr(
            "Derives your own sensor's coefficients from its DN at known radiances.\n"
            "Give a CSV with the columns radiance and dn, and a row for each frame. Two levels "
            "give a line; repeated frames give its uncertainty. Then pick the resulting table as "
            "the metadata file of DN to radiance."
        )

    def definitions(self) -> list[Any]:
        return [
            parameters.table_file(
                "INPUT",
                tr("Measurements (CSV)"),
                tr("The columns radiance and dn, and optionally band and dn_std."),
            ),
            parameters.choice(
                "MODEL",
                tr("Model"),
                tr("A line needs two radiance levels, and a quadratic five."),
                [tr("Linear"), tr("Quadratic")],
            ),
            parameters.table_output(
                "OUTPUT", tr("Coefficient table"), tr("For the metadata picker.")
            ),
            parameters.report(
                tr("The coefficients with 95% intervals, the fit and its residuals.")
            ),
            *(
                QgsProcessingOutputNumber(key, key)
                for name in TERMS
                for key in (name.upper(), f"{name.upper()}_STD")
            ),
        ]

    def execute(self, request: Request) -> dict[str, Any]:
        output, report = request.file_output(), request.file_output("REPORT")
        fits = core.fit_calibration(
            request.file("INPUT"),
            output,
            quadratic=request.choice("MODEL") == 1,
            report=report,
            feedback=request.feedback,
        )
        results: dict[str, Any] = {"OUTPUT": output, **({"REPORT": report} if report else {})}
        first, *others = fits.values()
        for name, estimate in first.terms.items():
            results[name.upper()] = None if others else estimate.value
            results[f"{name.upper()}_STD"] = None if others else known(estimate.std)
        return results
