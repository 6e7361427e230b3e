"""DN to radiance."""

from __future__ import annotations

from functools import partial
from typing import Any

from .. import core
from ..support import parameters
from ..support.previewed import Job, PreviewedAlgorithm
from ..support.request import Request
from ..support.translation import tr


class DnToRadiance(PreviewedAlgorithm):
    ID = "dntoradiance"

    def displayName(self) -> str:
        return tr("2. DN to radiance")

    def keywords(self) -> str:
        return tr(
            "calibrate,calibration,digital number,gain,bias,offset,"
            "landsat,mtl,worldview,planetscope,pleiades,spot,radiometric"
        )

    def shortHelpString(self) -> str:
        return tr(
            "Step 2 of 4: turns DN into radiance = gain × DN + bias, in W/(m² sr µm).\n"
            "Pick the band. Gain and bias are read from the metadata beside it, or from the file "
            "that you pick. A number that you type overrides the metadata.\n"
            "Next: Radiance to TOA reflectance, or for a thermal band, Radiance to brightness "
            "temperature."
        )

    def definitions(self) -> list[Any]:
        return [
            parameters.raster("INPUT", tr("Digital numbers (DN)"), tr("A Level-1 band or stack.")),
            parameters.metadata(),
            parameters.band(),
            parameters.number(
                "GAIN", tr("Gain"), tr("Radiance per DN. Overrides the metadata's RADIANCE_MULT.")
            ),
            parameters.number(
                "BIAS", tr("Bias"), tr("Radiance at DN 0. Overrides the metadata's RADIANCE_ADD.")
            ),
            parameters.advanced(
                parameters.number(
                    "DARK_DN", tr("Dark DN"), tr("Subtracted first: x = DN − dark DN.")
                )
            ),
            parameters.advanced(
                parameters.number(
                    "QUADRATIC", tr("Quadratic term"), tr("This × x² is added to the radiance.")
                )
            ),
            parameters.adjust(),
            parameters.force(),
            *parameters.raster_output(tr("Radiance"), tr("Float32, in W/(m² sr µm).")),
        ]

    def job(self, request: Request) -> Job:
        return partial(
            core.dn_to_radiance,
            request.raster(),
            request.raster_output(),
            gain=request.number("GAIN"),
            bias=request.number("BIAS"),
            dark_dn=request.number("DARK_DN"),
            quadratic=request.number("QUADRATIC"),
            adjust=request.flag("ADJUST"),
            **request.calibrating(),
        )
