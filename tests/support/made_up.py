"""Small made-up products of each vendor, in its own layout, with round coefficients."""

import numpy as np

from . import rasters

SUN_ELEVATION = 30.0  # whose sine is a half
LEVEL_2 = "LC08_L2SP_190029_20200405_20200410_02_T1"
SENTINEL_2 = "S2A_MSI{level}_20220405T100031_N{baseline}_R122_T33TWM_20220405T120000"
MAXAR = "20APR05100000-M2AS-000000000000_01_P001"
PLANET = "20200405_100000_1001_3B_AnalyticMS"
DIMAP = "PHR1A_MS_202004051000000_ORT_1"


def flat(value, kind="u2", side=8):
    return np.full((side, side), value, kind)


def save(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def xml(name, content, attributes=""):
    """`content` is text, a dictionary of children, or a list of elements."""
    if isinstance(content, dict):
        content = [xml(key, value) for key, value in content.items()]
    inner = "".join(content) if isinstance(content, list) else content
    return f"<{name}{attributes}>{inner}</{name}>"


def odl(name, fields, start="GROUP"):
    lines = "".join(f"{key} = {value}\n" for key, value in fields.items())
    return f"{start} = {name}\n{lines}END_GROUP = {name}\n"


def level_2(folder, scene_id=LEVEL_2, red=9000, nir=20000, **written):
    """Landsat 8 at Level 2: red, near infrared, temperature, and cloud in the first row."""
    quality = flat(21824)
    quality[0] = 22280
    pixels = {"SR_B4": red, "SR_B5": nir, "ST_B10": 44947, "QA_PIXEL": quality}
    for name, value in pixels.items():
        stored = flat(value) if np.isscalar(value) else np.uint16(value)
        rasters.write(folder / f"{scene_id}_{name}.TIF", stored, **written)
    product = {
        "LANDSAT_PRODUCT_ID": scene_id,
        "PROCESSING_LEVEL": "L2SP",
        "SPACECRAFT_ID": "LANDSAT_8",
        "SENSOR_ID": "OLI_TIRS",
        "DATE_ACQUIRED": "2020-04-05",
        "SUN_ELEVATION": SUN_ELEVATION,
        "FILE_NAME_BAND_4": f"{scene_id}_SR_B4.TIF",
        "FILE_NAME_BAND_5": f"{scene_id}_SR_B5.TIF",
        "FILE_NAME_BAND_ST_B10": f"{scene_id}_ST_B10.TIF",
        "FILE_NAME_QUALITY_L1_PIXEL": f"{scene_id}_QA_PIXEL.TIF",
        "RADIANCE_MULT_BAND_10": 3.342e-4,
    }
    reflectance = {
        f"REFLECTANCE_{term}_BAND_{band}": value
        for band in "45"
        for term, value in (("MULT", 2.75e-5), ("ADD", -0.2))
    }
    temperature = {"TEMPERATURE_MULT_BAND_ST_B10": 0.00341802, "TEMPERATURE_ADD_BAND_ST_B10": 149}
    groups = (
        odl("PRODUCT_CONTENTS", product)
        + odl("LEVEL2_SURFACE_REFLECTANCE_PARAMETERS", reflectance)
        + odl("LEVEL2_SURFACE_TEMPERATURE_PARAMETERS", temperature)
    )
    text = f"GROUP = LANDSAT_METADATA_FILE\n{groups}END_GROUP = LANDSAT_METADATA_FILE\nEND\n"
    return save(folder / f"{scene_id}_MTL.txt", text)


def sentinel_2_tile(level="L1C", baseline="04.00"):
    """The text of a tile's XML. The sun's zenith runs from 59° in the west to 61° in the east."""
    rows = [xml("VALUES", "59 61")] * 2
    grid = {"COL_STEP": 240, "ROW_STEP": 240, "Values_List": rows}
    content = {
        "TILE_ID": f"S2A_OPER_MSI_{level}_TL_TEST_20220405T120000_A000001_T33TWM_N{baseline}",
        "SENSING_TIME": "2022-04-05T10:00:31Z",
        "HORIZONTAL_CS_CODE": "EPSG:32633",
        "Geoposition": {"ULX": 500000, "ULY": 5000000},
        "Sun_Angles_Grid": {"Zenith": grid},
        "Mean_Sun_Angle": {"ZENITH_ANGLE": 90 - SUN_ELEVATION, "AZIMUTH_ANGLE": 160},
    }
    return xml(f"Level-{level[1:]}_Tile_ID", content)


def sentinel_2(folder, level="L1C", baseline="04.00", red=1400, extension="tif"):
    """A product with bands 4 and 8, and at Level 2A a cloud in the first row."""
    name = SENTINEL_2.format(level=level, baseline=baseline.replace(".", ""))
    folder, granule = folder / f"{name}.SAFE", f"GRANULE/{level}_T33TWM_A000001"
    pixels = {"B04": flat(red), "B08": flat(4400)}
    if level == "L2A":
        pixels = {f"{band}_10m": one for band, one in pixels.items()}
        pixels["SCL_20m"] = flat(4, "u1")
        pixels["SCL_20m"][0] = 9
    images = [f"{granule}/IMG_DATA/T33TWM_20220405T100031_{band}" for band in pixels]
    for image, stored in zip(images, pixels.values()):
        rasters.write(folder / f"{image}.{extension}", stored)
    save(folder / granule / "MTD_TL.xml", sentinel_2_tile(level, baseline))
    prefix, offset = ("BOA_", "BOA_ADD_OFFSET") if level == "L2A" else ("", "RADIO_ADD_OFFSET")
    offsets = [xml(offset, -1000, f' band_id="{band}"') for band in range(13)]
    content = {
        "PRODUCT_URI": f"{name}.SAFE",
        "SPACECRAFT_NAME": "Sentinel-2A",
        "PRODUCT_START_TIME": "2022-04-05T10:00:31Z",
        "Granule": [xml("IMAGE_FILE", image) for image in images],
        f"{prefix}QUANTIFICATION_VALUE": 10000,
        "Offsets": offsets if float(baseline) >= 4 else "",
        "U": 1,
        "Irradiances": [xml("SOLAR_IRRADIANCE", 1500, f' bandId="{band}"') for band in range(13)],
    }
    return save(folder / f"MTD_MSI{level}.xml", xml(f"Level-{level[1:]}_User_Product", content))


def maxar(folder, tiles=(), more="", **product):
    """WorldView-2's red and near infrared, of DN 200 and 400. `tiles` are their first columns."""
    band = {"absCalFactor": 0.01, "effectiveBandwidth": 0.05}
    image = {
        "satId": '"WV02"',
        "firstLineTime": "2020-04-05T10:00:00Z",
        "meanSunEl": SUN_ELEVATION,
        "meanSunAz": 160,
        "meanSatEl": 70,
    }
    fields = {"productLevel": '"LV2A"', "bitsPerPixel": 16, **product}
    groups = {"BAND_R": band, "BAND_N": band, "IMAGE_1": image}
    text = "".join(f"{key} = {value};\n" for key, value in fields.items())
    text += "".join(odl(name, group, "BEGIN_GROUP") for name, group in groups.items())
    names = [f"{MAXAR}_R1C{number}.TIF" for number in range(len(tiles))]
    for name in names or [f"{MAXAR}.TIF"]:
        rasters.write(folder / name, [flat(200), flat(400)], transform=None)
    if tiles:
        listed = (
            {"filename": name, "ULColOffset": column, "ULRowOffset": 0}
            for name, column in zip(names, tiles)
        )
        save(folder / f"{MAXAR}.TIL", "".join(odl("TILE", tile, "BEGIN_GROUP") for tile in listed))
    return save(folder / f"{MAXAR}.IMD", f"{text}{more}END;\n")


def planet(folder, names=(PLANET,)):
    """PlanetScope's four bands, of DN 1000 to 4000, in a raster of each name."""
    for name in names:
        rasters.write(folder / f"{name}.tif", [flat(1000 * band) for band in (1, 2, 3, 4)])
    factors = {"radiometricScaleFactor": 0.01, "reflectanceCoefficient": 4e-5}
    content = {
        "EarthObservationMetaData": {"identifier": PLANET, "productType": "L3B"},
        "Platform": {"shortName": "PlanetScope", "serialIdentifier": "1001"},
        "Instrument": {"shortName": "PS2"},
        "acquisitionDateTime": "2020-04-05T10:00:00+00:00",
        "illuminationElevationAngle": SUN_ELEVATION,
        "ProductInformation": {"fileName": f"{PLANET}.tif"},
        "Bands": [
            xml("bandSpecificMetadata", {"bandNumber": band, **factors}) for band in (1, 2, 3, 4)
        ],
    }
    return save(folder / f"{PLANET}_metadata.xml", xml("EarthObservation", content))


def dimap(folder, level="BASIC", spectral="MS"):
    """Pléiades, whose file has red first: DN 300, 200, 100 and 400 for B2, B1, B0 and B3."""
    rasters.write(folder / f"IMG_{DIMAP}.TIF", [flat(dn) for dn in (300, 200, 100, 400)])
    bands = ("B0", "B1", "B2", "B3")
    measures = [
        xml(group, {"BAND_ID": band, **numbers})
        for band in bands
        for group, numbers in (
            ("Band_Radiance", {"GAIN": 10, "BIAS": 0}),
            ("Band_Reflectance", {"GAIN": 10000, "BIAS": 0}),
            ("Band_Solar_Irradiance", {"VALUE": 1500}),
        )
    ]
    order = {
        "RED_CHANNEL": "B2",
        "GREEN_CHANNEL": "B1",
        "BLUE_CHANNEL": "B0",
        "ALPHA_CHANNEL": "B3",
    }
    centre = {
        "LOCATION_TYPE": "Center",
        "SUN_ELEVATION": SUN_ELEVATION,
        "SUN_AZIMUTH": 160,
        "AZIMUTH_ANGLE": 180,
        "INCIDENCE_ANGLE": 14,
        "INCIDENCE_ANGLE_ACROSS_TRACK": 10,
        "INCIDENCE_ANGLE_ALONG_TRACK": 10,
    }
    content = {
        "Strip_Source": {
            "MISSION": "PHR",
            "MISSION_INDEX": "1A",
            "IMAGING_DATE": "2020-04-05",
            "IMAGING_TIME": "10:00:00Z",
        },
        "RADIOMETRIC_PROCESSING": level,
        "SPECTRAL_PROCESSING": spectral,
        "Data_Files": {"Data_File": [xml("DATA_FILE_PATH", "", f' href="IMG_{DIMAP}.TIF"')]},
        "Band_Display_Order": order,
        "Special_Value": {"SPECIAL_VALUE_TEXT": "SATURATED", "SPECIAL_VALUE_COUNT": 4095},
        "Measures": measures,
        "Located_Geometric_Values": centre,
    }
    return save(folder / f"DIM_{DIMAP}.XML", xml("Dimap_Document", content))
