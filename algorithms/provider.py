"""The Radiometry entry of the Processing toolbox."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .analysis.cross_calibrate import CrossCalibrate
from .analysis.dark_object_subtraction import DarkObjectSubtraction
from .analysis.empirical_line import EmpiricalLine
from .analysis.ndvi import Ndvi
from .analysis.spectral_index import SpectralIndex
from .analysis.surface_reflectance import SurfaceReflectance
from .analysis.surface_temperature import SurfaceTemperature
from .analysis.terrain_correction import TerrainCorrection
from .characterisation.assess_target import AssessTarget
from .characterisation.band_effective import BandEffective
from .characterisation.destripe import Destripe
from .characterisation.fit_calibration import FitCalibration
from .characterisation.subtract_dark import SubtractDark
from .core.paths import ICON
from .scenes.calibrate_batch import CalibrateBatch
from .scenes.calibrate_scene import CalibrateScene
from .steps.apply_scale_factors import ApplyScaleFactors
from .steps.clamp_negatives import ClampNegatives
from .steps.dn_to_radiance import DnToRadiance
from .steps.radiance_to_reflectance import RadianceToReflectance
from .steps.radiance_to_temperature import RadianceToTemperature
from .steps.read_metadata import ReadMetadata
from .steps.zeros_to_nodata import ZerosToNodata
from .support.models import bundled_models

ALGORITHMS = (
    CalibrateScene,
    CalibrateBatch,
    ZerosToNodata,
    DnToRadiance,
    RadianceToReflectance,
    ClampNegatives,
    RadianceToTemperature,
    ApplyScaleFactors,
    ReadMetadata,
    SurfaceReflectance,
    DarkObjectSubtraction,
    TerrainCorrection,
    SurfaceTemperature,
    CrossCalibrate,
    EmpiricalLine,
    SpectralIndex,
    Ndvi,
    FitCalibration,
    BandEffective,
    SubtractDark,
    Destripe,
    AssessTarget,
)


class RadiometryProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "radiometry"

    def name(self) -> str:
        return "Radiometry"

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def svgIconPath(self) -> str:
        return str(ICON)

    def supportsNonFileBasedOutput(self) -> bool:
        return False

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return list(dict.fromkeys([*super().supportedOutputRasterLayerExtensions(), "vrt"]))

    def supportedOutputRasterLayerFormatAndExtensions(self) -> list[Any]:
        """QGIS 4 asks this instead. Its pairs are tuples at first, and later a class."""
        pairs = list(super().supportedOutputRasterLayerFormatAndExtensions())
        kind = type(pairs[0])
        return [*pairs, ("VRT", "vrt") if kind is tuple else kind("VRT", "vrt")]

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())
        for model in bundled_models():
            self.addAlgorithm(model)
