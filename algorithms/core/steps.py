"""The steps that a band can go through: their ids in the tags, and their names for people."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

_MASK, _INDEX = "mask", "index"


@dataclass(frozen=True)
class Step:
    """`id` is stored in rasters, and so never changes. See help/provenance.md."""

    id: str
    label: str
    variant: str = ""  # in a layer's name, it tells this result from another of the same quantity
    finish: str = ""  # the same, but only when this step was the last
    masks: tuple[str, ...] = ()  # the kinds of pixel that it turned into NoData


ZEROS_TO_NODATA = Step("zerostonodata", "Reclassify zeros to NoData", finish="zeros as NoData")
DN_TO_RADIANCE = Step("dntoradiance", "DN to radiance")
RADIANCE_TO_REFLECTANCE = Step("radiancetoreflectance", "Radiance to TOA reflectance")
REFLECTANCE_TO_RADIANCE = Step("reflectancetoradiance", "TOA reflectance to radiance")
RADIANCE_TO_TEMPERATURE = Step("radiancetotemperature", "Radiance to brightness temperature")
TEMPERATURE_TO_RADIANCE = Step("temperaturetoradiance", "Brightness temperature to radiance")
CLAMP_NEGATIVES = Step("clampnegatives", "Clamp negatives", finish="clamped")
RESCALE = Step("rescale", "Apply scale factors")
CONVERT_UNIT = Step("convertunit", "Convert radiance to W/(m² sr µm)")
TO_KELVIN = Step("tokelvin", "Convert °C to kelvin")
PER_PIXEL_SUN = Step("perpixelsun", "Use the sun elevation of each pixel", "per-pixel sun")
DOS1 = Step("dos1", "Dark object subtraction (DOS1)", "DOS1")
COST = Step("cost", "Dark object subtraction (COST)", "COST")
SURFACE_REFLECTANCE = Step("surfacereflectance", "Surface reflectance, by a physical model")
SURFACE_TEMPERATURE = Step("surfacetemperature", "Land surface temperature")
TERRAIN_CORRECTION = Step("terraincorrection", "Terrain correction", "terrain-corrected")
ILLUMINATION = Step("illumination", "Illumination of the slopes")
AEROSOL_DEPTH = Step("aerosoldepth", "Aerosol depth for surface reflectance")
CROSS_CALIBRATION = Step("crosscalibrate", "Cross-calibrate", "cross-calibrated")
EMPIRICAL_LINE = Step("empiricalline", "Empirical line", "empirical line")
NEAREST_NEIGHBOUR = Step("nearestneighbour", "Resample by nearest neighbour")
NDVI = Step("ndvi", "NDVI")
CLIP_TO_AREA = Step("cliptoarea", "Clip to the study area")
SUBTRACT_DARK = Step("subtractdark", "Subtract dark signal", "less dark signal")
DESTRIPE = Step("destripe", "Destripe", "destriped")
SAMPLING = Step("", "")  # of values that are only looked at, and never written

_BY_ID = {step.id: step for step in globals().values() if isinstance(step, Step)}


def masking(kinds: Sequence[str]) -> Step:
    """The step that masks these kinds of pixel. Its id is like mask+cloud+shadow."""
    words = " and ".join(kinds)
    return Step("+".join((_MASK, *kinds)), f"Mask {words}", f"{words} masked", masks=tuple(kinds))


def spectral_index(label: str) -> Step:
    """The step that computes an index. Its id is like index+NBR."""
    return NDVI if label == NDVI.label else Step(f"{_INDEX}+{label}", label)


def step_with_id(step_id: str) -> Step:
    """One that a later release wrote is shown by its id."""
    first, *kinds = step_id.split("+")
    if first == _MASK and kinds:
        return masking(kinds)
    if first == _INDEX and kinds:
        return spectral_index(kinds[0])
    return _BY_ID.get(step_id, Step(step_id, step_id))
