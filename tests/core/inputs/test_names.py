import pytest

from radiometry import RadiometryError, read_scene
from radiometry.algorithms.core.inputs import band_lists, band_names
from support import DATA
from support.real import needs_data

pytestmark = needs_data
OLI = "LC80990842016277LGN00_MTL.txt"
ETM = "LE70900812009105ASA00_MTL.txt"
LEGACY = "L71090081_08120090415_MTL.txt"


def scene(name):
    return read_scene(DATA / "landsat" / "mtl" / name)


@pytest.mark.parametrize(
    ("text", "band"),
    [
        *((text, "3") for text in ("3", "B3", "b03", " Band 3 ", "red", "RED")),
        *((text, "6_VCID_1") for text in ("6_VCID_1", "B6_vcid_1", "61", "6L")),
        ("nir", "4"),
    ],
)
def test_typed_bands(text, band):
    assert band_lists.band_named(scene(ETM), text, "BAND").id == band


@pytest.mark.parametrize(
    ("text", "fault"), [("6", "more than one"), ("10", "no band"), ("purple", "no band")]
)
def test_doubtful_typed_bands(text, fault):
    with pytest.raises(RadiometryError, match=f"{fault}.*6_VCID_2"):
        band_lists.band_named(scene(ETM), text, "BAND")


@pytest.mark.parametrize(
    ("mtl", "file", "band"),
    [
        (OLI, "LC80990842016277LGN00_B1.tif", "1"),
        (OLI, "LC80990842016277LGN00_B10.TIF", "10"),
        (OLI, "clip_LC80990842016277LGN00_B11_utm.tif", "11"),
        (OLI, "x_band4.tif", "4"),
        (OLI, "B04.tif", "4"),
        (OLI, "LC804014193B10.TIF", "10"),
        (OLI, "RED.TIF", "4"),
        (OLI, "site_swir1.tif", "6"),
        (OLI, "B4_B5.tif", None),
        (OLI, "lab4.tif", None),
        (OLI, "covered.tif", None),
        (OLI, "Green_Bay_4.tif", None),
        (OLI, "plot_B2_nir.tif", None),
        (OLI, "plot_B5_nir.tif", "5"),
        (OLI, "Red_River_B5.tif", "5"),
        (OLI, "Lake_Green_B5.tif", "5"),
        (OLI, "B5_Red_River.tif", "5"),
        (OLI, "swir_1.tif", "6"),
        (ETM, "x_B6_VCID_2.tif", "6_VCID_2"),
        (ETM, "x_B6.tif", None),
        (LEGACY, "L71090081_08120090415_B10.TIF", "1"),
        (LEGACY, "renamed_B40.TIF", "4"),
        (LEGACY, "renamed_B62.TIF", "6_VCID_2"),
    ],
)
def test_band_in_file_name(mtl, file, band):
    assert getattr(band_names.band_in_name(scene(mtl), file), "id", None) == band


@pytest.mark.parametrize(
    ("description", "band"), [("B4", "4"), ("nir", "5"), ("B5 nir", "5"), ("Band 1", None)]
)
def test_band_in_description(description, band):
    assert getattr(band_names.band_in_description(scene(OLI), description), "id", None) == band


@pytest.mark.parametrize(
    ("file", "band"),
    [
        *((name, None) for name in ("Red_River_clip", "Blue_Nile", "red_site", "site_4")),
        *((name, None) for name in ("red_edge", "far_red", "red_nir", "site_nir_B2", "swir")),
        *((name, "4") for name in ("near_infra_red", "Red_Sea_banda4", "NIR_r", "Red_River_nir")),
        *((name, "3") for name in ("site_red_clip", "red (1)", "plot_7_red_30m", "red_3")),
        ("plot_3_swir1_utm", "5"),
        ("B5_swir", "5"),
    ],
)
def test_places_are_not_taken_for_bands(file, band):
    assert getattr(band_names.band_in_name(scene(ETM), f"{file}.tif"), "id", None) == band


@pytest.mark.parametrize(
    ("beside", "band"),
    [(["nir_site"], "3"), (["blue_site", "green_site"], "3"), (["blue_site", "nir_lake"], None)],
)
def test_the_files_beside_it_show_that_a_colour_is_a_band(beside, band):
    neighbours = [f"{name}.tif" for name in ("red_site", *beside)]
    assert (
        getattr(band_names.band_in_name(scene(ETM), "red_site.tif", neighbours), "id", None) == band
    )


@pytest.mark.parametrize(
    ("mtl", "text", "bands"),
    [
        *((OLI, text, "1 2 3 4") for text in ("1-4", "1 2 3 4", "B1-B4", "1 – 4", "1, 2; 3-4")),
        (OLI, "4-2", "4 3 2"),
        (OLI, "band 3, Band 4", "3 4"),
        (OLI, "red nir -", "red nir -"),
        (ETM, "5-7", "5 6_VCID_1 6_VCID_2 7"),
    ],
)
def test_lists_of_bands(mtl, text, bands):
    assert band_lists.band_list(text, scene(mtl)) == bands.split()


def test_a_list_does_not_run_together_into_one_band():
    tile = read_scene(next(DATA.glob("sentinel2/aws_tile_layout/*")))
    assert band_lists.band_list("1 2", tile) == band_lists.band_list("1-2", tile) == ["1", "2"]
    assert band_lists.band_list("thermal low gain", scene(ETM)) == ["thermal low gain"]
