"""Calibrate scene."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import (
    QgsProcessingOutputMultipleLayers,
    QgsProcessingOutputRasterLayer,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterRasterDestination,
)

from .. import core
from ..desktop.area_layer import switch_off_if_filled
from ..desktop.loading import present_scene
from ..support import atmosphere, features, parameters
from ..support.previewed import Job, PreviewedAlgorithm
from ..support.proxy import hand_proxy_to_gdal
from ..support.request import Request
from ..support.translation import tr
from . import scene_options, scene_outputs


class CalibrateScene(PreviewedAlgorithm):
    ID = "calibratescene"
    GROUP = "scenes"

    def displayName(self) -> str:
        return tr("Calibrate scene")

    def keywords(self) -> str:
        return tr(
            "landsat,mtl,sentinel-2,hls,stac,worldview,maxar,planetscope,pleiades,spot,dn,toa,"
            "reflectance,radiance,temperature,calibration,cloud mask,haze,stack,export,"
            "earth engine,gee,copernicus browser,modis,aster,hdf,lst,surface,"
            "atmospheric correction,heat,"
            "ndvi,nbr,index,indices,clip,study area,true colour"
        )

    def shortHelpString(self) -> str:
        return tr(
            "Start here: calibrates every band of a downloaded scene in one pass.\n"
            "Pick the scene's metadata file (MTL) or the archive that you downloaded, and press "
            "Run. Reflective bands become top-of-atmosphere reflectance, and thermal bands "
            "brightness temperature in kelvin. A Level-2 product gets its own scale factors.\n"
            "For surface reflectance and land surface temperature, choose those as the result. "
            "Landsat 8 and 9 need nothing typed. Tick an index, such as NDVI, to get that too, and "
            "pick polygons to keep only your study area.\n"
            "It reads Landsat 1–9, Sentinel-2, HLS, Maxar, PlanetScope, Pléiades, SPOT 6/7, "
            "STAC items, and the .hdf of MODIS and ASTER. An export from Earth Engine, the "
            "Copernicus Browser or another tool needs no metadata: "
            "pick one of its rasters, its folder or its zip.\n"
            "The report shows a quicklook and where each coefficient came from."
        )

    def definitions(self) -> list[Any]:
        rarely = [
            parameters.file(
                "METADATA",
                tr("Metadata file, if it is kept elsewhere"),
                tr("For clips or a stack in a folder of their own. Otherwise leave it empty."),
                parameters.metadata_kinds(),
                optional=True,
            ),
            parameters.text(
                "LAYER_BANDS",
                tr("Bands of the layers, if no name shows them"),
                tr(
                    "In order, such as 2,3,4,5 or 2-7: one for each layer of the picked stack, or "
                    "for the picked file and those numbered like it. A - leaves one out, and "
                    "a quality layer goes by its name, such as SCL."
                ),
            ),
            parameters.switch(
                "REMOTE",
                tr("Read a STAC item's missing bands from the web"),
                tr("Set the bands and a study area, and only that part is transferred."),
                False,
            ),
        ]
        return [
            parameters.file(
                "INPUT",
                tr("Scene: its metadata file (MTL), archive or raster"),
                tr(
                    "A .tar, .tar.gz or .zip needs no unpacking. A folder or a band file works too."
                ),
                parameters.scene_kinds(),
            ),
            *map(parameters.advanced, rarely),
            *scene_options.definitions(),
            parameters.advanced(
                parameters.switch(
                    "LOAD",
                    tr("Load the bands into the project"),
                    tr("Turn this off for a step in the middle of a model."),
                    True,
                )
            ),
            parameters.explained(
                QgsProcessingParameterFolderDestination("OUTPUT", tr("Output folder")),
                tr("It gets the bands, and a stack and a report that are left temporary."),
            ),
            parameters.explained(
                _StackDestination("STACK", tr("Stack"), optional=True),
                tr(
                    "One .vrt or .tif that holds the reflective bands, without the panchromatic "
                    "band. It loads in true colour."
                ),
            ),
            parameters.report(
                tr("A quicklook, each band's formula and range, and its coefficients.")
            ),
            atmosphere.aod_map(),
            QgsProcessingOutputMultipleLayers("LAYERS", tr("Band files")),
            QgsProcessingOutputRasterLayer("THERMAL", tr("First thermal band")),
            QgsProcessingOutputRasterLayer("SECOND_THERMAL", tr("Second band of a split window")),
            QgsProcessingOutputMultipleLayers("INDEX_LAYERS", tr("Index files")),
            QgsProcessingOutputRasterLayer("FIRST_INDEX", tr("First index")),
        ]

    def extend_dialog(self, dialog: Any) -> None:
        scene_options.extend(dialog)
        dialog.remember("INPUT")
        dialog.algorithmFinished.connect(partial(_after_iterating, dialog))
        super().extend_dialog(dialog)

    def job(self, request: Request) -> Job:
        return self._job(request, scene_outputs.read(request))

    def execute(self, request: Request) -> dict[str, Any]:
        if request.flag("REMOTE"):
            hand_proxy_to_gdal()
        outputs = scene_outputs.read(request)
        result = self._job(request, outputs)()
        if result.stack:
            request.load_if_asked("STACK", result.stack.path)
        area = features.read(request, "AREA").layer_id if request.is_set("AREA") else ""
        options = scene_options.read(request)
        present_scene(result, options, request.context, request.flag("LOAD"), area)
        stack = result.stack and result.stack.path
        files = {"OUTPUT": outputs.folder, "STACK": stack, "REPORT": result.report}
        files.update(THERMAL=result.thermal, SECOND_THERMAL=result.second_thermal)
        if result.aod_map:
            files.update(AOD_MAP=result.aod_map.path)
        indices = [index.path for index in result.indices]
        made = {**files, "INDEX_LAYERS": indices, "FIRST_INDEX": next(iter(indices), "")}
        return {"LAYERS": result.layers, **{key: one for key, one in made.items() if one}}

    def _job(self, request: Request, outputs: scene_outputs.Destinations) -> Job:
        options = scene_options.read(request)
        scene_outputs.refuse_vrt_of_temporary_input(request, options, outputs.folder)
        return partial(
            core.calibrate_scene,
            request.file("INPUT"),
            outputs.folder,
            options,
            metadata=request.file("METADATA"),
            layer_bands=request.text("LAYER_BANDS"),
            remote=request.flag("REMOTE"),
            stack=outputs.stack,
            report=outputs.report,
            aod_map=outputs.aod_map,
            feedback=request.feedback,
        )


def _after_iterating(dialog: Any, succeeded: bool, _results: Any) -> None:
    """Each run then gets a copy of one feature, and so cannot tell the study area's layer."""
    values = dialog.boxes.values()
    layer = features.layer_with_options(values["AREA"])
    if succeeded and values["MASK"] and layer is not None and getattr(dialog, "iterateParam", None):
        switch_off_if_filled(layer.id())


class _StackDestination(QgsProcessingParameterRasterDestination):
    def defaultFileExtension(self) -> str:
        return "vrt"  # which costs no time and no space
