"""Cross-calibrate."""

from __future__ import annotations

from functools import partial
from typing import Any

from .. import core
from ..core.errors import refusal
from ..core.remedies import advice, clearing
from ..support import features, fitted_line, parameters
from ..support.previewed import Job, PreviewedAlgorithm
from ..support.request import Request
from ..support.translation import tr


class CrossCalibrate(PreviewedAlgorithm):
    ID = "crosscalibrate"
    GROUP = "analysis"

    def displayName(self) -> str:
        return tr("Cross-calibrate")

    def keywords(self) -> str:
        return tr(
            "relative normalisation,normalization,pif,harmonise,change detection,match,mosaic"
        )

    def shortHelpString(self) -> str:
        return tr(
            "Fits each band of an image to a reference of another date or sensor, over ground that "
            "has not changed.\n"
            "That ground is found by itself if it is most of the image. Otherwise draw it as "
            "polygons. Bands pair by their wavelength, and the grids may differ."
        )

    def definitions(self) -> list[Any]:
        rarely = [
            parameters.text(
                "BAND",
                tr("Bands of the image, if no name shows them"),
                tr("One for each layer, such as blue,green,red,nir, with - for one to leave out."),
            ),
            parameters.text(
                "REFERENCE_BAND",
                tr("Bands of the reference"),
                tr("The same for the reference. Layers that you give one name belong together."),
            ),
        ]
        return [
            parameters.raster("INPUT", tr("Image to adjust"), tr("One band or a stack.")),
            parameters.raster(
                "REFERENCE", tr("Reference image"), tr("The result takes its values and unit.")
            ),
            parameters.polygons(
                "TARGETS",
                tr("Unchanged ground"),
                tr("Polygons on both dark and bright ground. Left empty, it is found."),
                optional=True,
            ),
            *map(parameters.advanced, rarely),
            parameters.force(),
            *parameters.raster_output(tr("Cross-calibrated image"), tr("Float32.")),
            *fitted_line.outputs(tr("A plot of each band's fit, with its uncertainty and errors.")),
        ]

    def extend_dialog(self, dialog: Any) -> None:
        dialog.boxes.unpick("REFERENCE")  # QGIS picks the same layer in both boxes
        super().extend_dialog(dialog)

    def job(self, request: Request) -> Job:
        return partial(
            core.cross_calibrate,
            request.raster(),
            request.raster("REFERENCE"),
            request.raster_output(),
            reference_band=request.text("REFERENCE_BAND"),
            **_targets(request),
            **fitted_line.arguments(request),
        )

    def execute(self, request: Request) -> dict[str, Any]:
        return fitted_line.results(request, self.job(request))


def _targets(request: Request) -> dict[str, Any]:
    if not request.is_set("TARGETS") or request.previewing:
        return {}
    targets = features.read(request, "TARGETS")
    shapes = targets.polygons()
    if not shapes:
        raise refusal(
            "no-polygons", "`TARGETS` has no polygon.", advice("Draw some."), clearing("TARGETS")
        )
    return {"targets": shapes, "targets_crs": targets.crs, "protected": targets.files}
