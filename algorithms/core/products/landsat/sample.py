"""The metadata of a made-up Landsat 7 scene, with the numbers of the manual's worked example."""

from __future__ import annotations

from collections.abc import Mapping

SCENE_ID, EXAMPLE_ID = "SYNTHETIC_SAMPLE", "SYNTHETIC_EXAMPLE"
QUALITY = "QA_PIXEL"
CLEAR, CLOUD = 1 << 6, 1 << 3  # in the quality band
# The gain and the bias of each band.
BANDS = {
    "1": (0.778740, -6.98),
    "2": (0.798819, -7.20),
    "3": (0.621654, -5.62),
    "4": (0.639764, -5.74),
    "6_VCID_1": (0.067087, -0.06709),
}


def file_name(band: str) -> str:
    return f"{SCENE_ID}_{band if band == QUALITY else f'B{band}'}.TIF"


def mtl_name(scene_id: str) -> str:
    return f"{scene_id}_MTL.txt"


def mtl(scene_id: str, files: Mapping[str, str]) -> str:
    """The MTL of a product with these `files`, by band."""
    fields: dict[str, object] = {
        "ORIGIN": '"SYNTHETIC: made up by the Radiometry plugin, and not a real acquisition"',
        "LANDSAT_PRODUCT_ID": f'"{scene_id}"',
        "PROCESSING_LEVEL": '"L1TP"',
        "SPACECRAFT_ID": '"LANDSAT_7"',
        "SENSOR_ID": '"ETM"',
        "DATE_ACQUIRED": "2002-09-24",
        "SCENE_CENTER_TIME": '"09:45:00Z"',
        "SUN_ELEVATION": 40.33496985,
    }
    for band, name in files.items():
        if band == QUALITY:
            fields["FILE_NAME_QUALITY_L1_PIXEL"] = f'"{name}"'
            continue
        fields[f"FILE_NAME_BAND_{band}"] = f'"{name}"'
        fields[f"RADIANCE_MULT_BAND_{band}"], fields[f"RADIANCE_ADD_BAND_{band}"] = BANDS[band]
        fields[f"QUANTIZE_CAL_MAX_BAND_{band}"] = 255
    lines = (
        "GROUP = LANDSAT_METADATA_FILE",
        "  GROUP = PRODUCT_CONTENTS",
        *(f"    {key} = {value}" for key, value in fields.items()),
        "  END_GROUP = PRODUCT_CONTENTS",
        "END_GROUP = LANDSAT_METADATA_FILE",
        "END",
    )
    return "".join(f"{line}\n" for line in lines)
