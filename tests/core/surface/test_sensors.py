"""Every supported sensor has its spectral responses, and its angles are read."""

import re
from datetime import datetime

import numpy as np
import pytest

import radiometry
from radiometry.algorithms.core.products.responses import centre_of_curve, published_response
from support import DATA, synthetic
from support.real import name_of, needs_data

pytestmark = needs_data
PRODUCTS = [
    *sorted(DATA.glob("landsat/mtl/*MTL.*")),
    *sorted(DATA.glob("maxar/**/*.IMD")),
    *sorted(DATA.glob("maxar/**/*.imd")),
    *sorted(DATA.glob("planet/*metadata*.xml")),
    *sorted(DATA.glob("dimap/[ps]*/DIM_*.XML")),
    *sorted(DATA.glob("sentinel2/S2?_MSIL1C*/MTD_MSIL1C.xml")),
]


def test_each_reflective_band_of_each_real_product_has_its_agencys_response():
    sensors = set()
    for path in PRODUCTS:
        try:
            scene = radiometry.read_scene(path)
        except radiometry.RadiometryError:
            continue  # such as a stretched product
        sensors.add(scene.sensor)
        assert scene.angles.sun_azimuth and scene.angles.view_zenith, path
        for band in (band for band in scene.bands if not band.thermal):
            curve, _ = published_response(scene.instrument, band.id, band.name)
            assert centre_of_curve(curve) == pytest.approx(band.wavelength, rel=0.08), (
                path,
                band.id,
            )
    assert len(sensors) >= 18


@pytest.mark.parametrize(
    ("pattern", "source", "angles"),  # as the files print them
    [
        ("planet/20160831*MS_metadata.xml", "Dove 0c", None),
        ("planet/20230217*", "SuperDove", None),
        ("maxar/wv2*/*MUL/*.IMD", "WorldView-2", ("meanSunAz", "meanSatEl", "meanSatAz")),
    ],
    ids=name_of,
)
def test_a_product_gets_its_own_satellites_curves_and_angles(pattern, source, angles):
    (path,) = DATA.glob(pattern)
    scene = radiometry.read_scene(path)
    assert published_response(scene.instrument, "blue")[1].startswith(source)
    if angles:
        sun, elevation, view = (
            float(re.search(rf"{key} = (.*);", path.read_text())[1]) for key in angles
        )
        assert [angle.value for angle in scene.angles] == pytest.approx([sun, 90 - elevation, view])


def test_the_view_of_pleiades_points_to_where_its_orbit_puts_it():
    (path,) = DATA.glob("dimap/pleiades/DIM_PHR1A_P_*SEN*.XML")
    text = path.read_text("utf-8")

    def seconds(moment):
        return (datetime.fromisoformat(moment[:19]) - datetime(2021, 8, 27)).total_seconds()

    points = re.findall(r"(?s)<LOCATION_XYZ[^>]*>([^<]*)<.*?<TIME>([^<]*)<", text)
    times, places = (
        [seconds(time) for _, time in points],
        np.array([p.split() for p, _ in points], float),
    )
    imaged = seconds(re.search(r"(?s)>Center<.*?<TIME>([^<]*)", text)[1])
    satellite = np.array([np.interp(imaged, times, axis) for axis in places.T])
    scene = radiometry.read_scene(path)
    east_of, north_of = np.radians(np.mean(scene.footprint, axis=0))
    east = np.array([-np.sin(east_of), np.cos(east_of), 0])
    up = np.array(
        [*np.cos(north_of) * np.array([np.cos(east_of), np.sin(east_of)]), np.sin(north_of)]
    )
    sight = satellite - 6378137 / np.sqrt(1 - 0.006694 * up[2] ** 2) * up * (1, 1, 1 - 0.006694)
    azimuth = np.degrees(np.arctan2(sight @ east, sight @ np.cross(up, east))) % 360
    zenith = np.degrees(np.arccos(sight @ up / np.linalg.norm(sight)))
    assert scene.angles.view_azimuth.value == pytest.approx(azimuth, abs=2)
    assert scene.angles.view_zenith.value == pytest.approx(zenith, abs=0.5)


def test_the_view_of_pleiades_neo_agrees_with_its_incidence_angles():
    """Its AZIMUTH_ANGLE is the satellite's own, and its scan runs due south."""
    for path in DATA.glob("dimap/pleiades_neo/DIM_*"):
        centre = re.search(r"(?is)<LOCATION_TYPE>Center<.*", path.read_text("utf-8"))[0]
        across, along = (
            np.radians(float(re.search(rf"<INCIDENCE_ANGLE_{way}_TRACK[^>]*>([^<]*)", centre)[1]))
            for way in ("ACROSS", "ALONG")
        )
        expected = 180 - np.degrees(np.arctan2(np.tan(across), np.tan(along)))
        assert radiometry.read_scene(path).angles.view_azimuth.value == pytest.approx(
            expected, abs=3
        )


def test_sentinel_2s_view_is_that_of_its_tile_and_of_its_item():
    (product,) = DATA.glob("sentinel2/S2A_MSIL1C_20200717*")
    tile = next(product.glob("GRANULE/*/MTD_TL.xml")).read_text("utf-8")
    view = r'(?s)<Mean_Viewing_Incidence_Angle bandId="1">.*?>([\d.]+)<.*?>([\d.]+)<'
    angles = radiometry.read_scene(product).angles
    assert [one.value for one in angles[1:]] == [
        float(one) for one in re.search(view, tile).groups()
    ]
    item = radiometry.read_scene(DATA / "stac/items/S2A_T01LAC_20200717T221944_L1C.json").angles
    assert [one.value for one in item] == pytest.approx([one.value for one in angles], abs=15)


def test_a_damaged_angle_stops_no_other_job(tmp_path, calibrated):
    scene = synthetic.Scene(tmp_path / "scene", SUN_AZIMUTH="n/k")
    assert calibrated(scene.mtl).scene.angles.sun_azimuth is None
