"""Radiometry without QGIS: the public Python API. See help/python.md."""

from . import calibration
from .coefficient import Coefficient
from .errors import Cancelled, RadiometryError
from .feedback import Feedback
from .inputs.evidence import Evidence, Rank
from .inputs.find_metadata import read_scene
from .inputs.identification import Identification, IdentifiedLayer
from .jobs.analysis.cross_calibration import cross_calibrate
from .jobs.analysis.empirical_line import empirical_line
from .jobs.analysis.haze import dark_object_subtraction
from .jobs.analysis.indices import ndvi, spectral_index
from .jobs.analysis.surface import surface_reflectance
from .jobs.analysis.temperature import surface_temperature
from .jobs.analysis.terrain import terrain_correction
from .jobs.batch.run import BatchResult, calibrate_batch
from .jobs.characterisation.dark_frames import subtract_dark
from .jobs.characterisation.detectors import destripe
from .jobs.characterisation.fit import fit_calibration
from .jobs.characterisation.ground_targets import GroundTarget
from .jobs.characterisation.response import band_effective
from .jobs.characterisation.targets import assess_targets
from .jobs.inspection import identify, read_calibration
from .jobs.result import Written
from .jobs.scale_factors import apply_scale_factors
from .jobs.scene.job import SceneResult
from .jobs.scene.run import calibrate_scene
from .jobs.steps import (
    clamp_negatives,
    dn_to_radiance,
    radiance_to_reflectance,
    radiance_to_temperature,
    zeros_to_nodata,
)
from .messages import Message
from .plans.scene_options import Aerosol, Format, Haze, Options
from .plans.terrain.terrain_correction import TerrainMethod
from .products.band import Band, Mask
from .products.encodings import Preset
from .products.scene import Scene
from .products.sensors import Sensor
from .quantity import Quantity
from .raster.area import Area
from .raster.extent import Extent
from .remedies import Remedy

# Their names up to version 1.1.
Account, LayerAccount, account_of = Identification, IdentifiedLayer, identify

__all__ = [
    "Account",
    "Aerosol",
    "Area",
    "Band",
    "BatchResult",
    "Cancelled",
    "Coefficient",
    "Evidence",
    "Extent",
    "Feedback",
    "Format",
    "GroundTarget",
    "Haze",
    "Identification",
    "IdentifiedLayer",
    "LayerAccount",
    "Mask",
    "Message",
    "Options",
    "Preset",
    "Quantity",
    "RadiometryError",
    "Rank",
    "Remedy",
    "Scene",
    "SceneResult",
    "Sensor",
    "TerrainMethod",
    "Written",
    "account_of",
    "apply_scale_factors",
    "assess_targets",
    "band_effective",
    "calibrate_batch",
    "calibrate_scene",
    "calibration",
    "clamp_negatives",
    "cross_calibrate",
    "dark_object_subtraction",
    "destripe",
    "dn_to_radiance",
    "empirical_line",
    "fit_calibration",
    "identify",
    "ndvi",
    "radiance_to_reflectance",
    "radiance_to_temperature",
    "read_calibration",
    "read_scene",
    "spectral_index",
    "subtract_dark",
    "surface_reflectance",
    "surface_temperature",
    "terrain_correction",
    "zeros_to_nodata",
]
