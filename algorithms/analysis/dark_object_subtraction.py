"""Dark object subtraction."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsProcessingOutputNumber

from .. import core
from ..core.plans.dark_object_subtraction import PERCENTILE
from ..support import parameters
from ..support.previewed import Job, PreviewedAlgorithm
from ..support.request import Request
from ..support.translation import tr


class DarkObjectSubtraction(PreviewedAlgorithm):
    ID = "darkobjectsubtraction"
    GROUP = "analysis"

    def displayName(self) -> str:
        return tr("Dark object subtraction")

    def keywords(self) -> str:
        return tr("haze,dos,dos1,cost,chavez,atmospheric correction,path radiance")

    def shortHelpString(self) -> str:
        return tr(
            "Removes haze from TOA reflectance, taking the darkest pixels to reflect 1%.\n"
            "The image must hold water or deep shadow. The result only roughly approximates "
            "the ground's reflectance. Surface reflectance is usually closer."
        )

    def definitions(self) -> list[Any]:
        rarely = [
            parameters.number(
                "PERCENTILE",
                tr("Percentile of the dark value"),
                tr("This share of the valid pixels, in percent, is at or below the dark value."),
                PERCENTILE,
            ),
            parameters.number(
                "SUN_ELEVATION",
                tr("Sun elevation, in degrees"),
                tr("For COST. Left empty, it comes from the input's tags."),
            ),
            parameters.number(
                "WAVELENGTH",
                tr("Band centre, in µm"),
                tr("For COST. Left empty, it comes from the input's tags."),
            ),
        ]
        return [
            parameters.raster("INPUT", tr("TOA reflectance"), tr("One band or a stack.")),
            parameters.choice(
                "METHOD",
                tr("Method"),
                tr("COST also allows for the light lost on the way down, below 1 µm."),
                [tr("DOS1"), tr("COST")],
            ),
            parameters.number(
                "DARK_VALUE",
                tr("Dark value, as TOA reflectance"),
                tr("Left empty, it is found in each band."),
            ),
            *map(parameters.advanced, rarely),
            parameters.force(),
            *parameters.raster_output(
                tr("Haze-corrected reflectance"), tr("Float32, not clamped.")
            ),
            QgsProcessingOutputNumber("HAZE", tr("Haze subtracted from the first band")),
        ]

    def job(self, request: Request) -> Job:
        return partial(
            core.dark_object_subtraction,
            request.raster(),
            request.raster_output(),
            method=(core.Haze.DOS1, core.Haze.COST)[request.choice("METHOD")],
            percentile=request.given_number("PERCENTILE"),
            dark_value=request.number("DARK_VALUE"),
            sun_elevation=request.number("SUN_ELEVATION"),
            wavelength=request.number("WAVELENGTH"),
            force=request.flag("FORCE"),
            **request.writing(),
        )

    def execute(self, request: Request) -> dict[str, Any]:
        written = self.job(request)()
        return {**request.result(written), "HAZE": written.coefficients["HAZE"].value}
