"""Inputs that were once refused, or wrong in silence, and the values that they must give."""

import pickle
import shutil
import zipfile

import numpy as np
import pytest
from osgeo import gdal

import radiometry
from radiometry import (
    Options,
    Preset,
    RadiometryError,
    apply_scale_factors,
    calibrate_scene,
    dn_to_radiance,
)
from support import items, made_up, rasters, synthetic
from support.made_up import LEVEL_2, flat, save
from support.rasters import assert_close, read, tags
from support.synthetic import DN, EXAMPLE

RED = EXAMPLE["3"][3]
SOUTH = (500000.0, 30.0, 0.0, 4999760.0, 0.0, -30.0)
NEXT_ROW = LEVEL_2.replace("190029", "190030")
ETM_GAINS = {"RADIANCE_MULT_BAND_6_VCID_2": 0.037, "RADIANCE_ADD_BAND_6_VCID_2": 3.16}
ETM_BANDS = {f"RADIANCE_{term}_BAND_{band}": 1 for band in "57" for term in ("MULT", "ADD")}


def code_of(job, *arguments, **keywords):
    with pytest.raises(RadiometryError) as refusal:
        job(*arguments, **keywords)
    return refusal.value.code


def test_a_table_of_one_row_fits_a_raster_of_any_name(tmp_path, out):
    table = save(tmp_path / "table.csv", "band,gain,bias\n1,0.5,-1\n")
    dn_to_radiance(rasters.write(tmp_path / "field_B3.tif", flat(101, "u1")), out, metadata=table)
    assert_close(read(out), 49.5)


@pytest.mark.parametrize(
    "asset", [{"href": "heights.tif"}, items.red(scale=1e-4), items.red(about={})]
)
def test_a_stray_item_is_passed_over(scene, tmp_path, calibrated, log, asset):
    items.save(items.made_up({"data": asset}), scene.folder)
    assert_close(read(calibrated(scene.folder).layers[2]), RED, atol=1e-6)
    batch = radiometry.calibrate_batch(scene.folder, tmp_path / "batch", feedback=log.feedback)
    assert (batch.done, batch.failed) == (1, 0)
    assert any(note.startswith("Passed over") for note in log.notes)


def test_an_item_with_its_band_is_a_second_scene(scene, calibrated):
    items.save(items.made_up({"red": items.red(scale=1e-4)}), scene.folder)
    items.row(scene.folder / "r.tif", [500])
    assert code_of(calibrated, scene.folder) == "several-scenes"


@pytest.mark.parametrize("stated", [{}, {"preset": Preset.LANDSAT_SURFACE_REFLECTANCE}])
def test_a_mosaic_of_level_2_gets_its_scale_factors(tmp_path, out, log, stated):
    mtl = made_up.level_2(tmp_path)
    north = tmp_path / f"{LEVEL_2}_SR_B4.TIF"
    south = rasters.write(
        tmp_path / north.name.replace("190029", "190030"), flat(9000), transform=SOUTH
    )
    gdal.BuildVRT(str(tmp_path / "mosaic.vrt"), [str(north), str(south)]).FlushCache()
    for metadata in (None, mtl):
        apply_scale_factors(
            tmp_path / "mosaic.vrt", out, metadata=metadata, feedback=log.feedback, **stated
        )
        assert_close(read(out), np.full((16, 8), 0.0475), atol=1e-7)
    assert "SCENE" not in tags(out) and not log.warnings


def test_a_mosaic_of_two_baselines_takes_no_preset(tmp_path, out):
    products = [made_up.sentinel_2(tmp_path, baseline=baseline) for baseline in ("03.00", "04.00")]
    parts = [str(next(product.parent.rglob("*_B04.tif"))) for product in products]
    gdal.BuildVRT(str(tmp_path / "mosaic.vrt"), parts).FlushCache()
    preset = Preset.TOA_TIMES_10000
    assert (
        code_of(apply_scale_factors, tmp_path / "mosaic.vrt", out, preset=preset) == "scenes-merged"
    )


@pytest.mark.parametrize(
    ("written", "stated"), [({"Scale": [1e-4]}, {}), ({}, {"preset": Preset.TOA_TIMES_10000})]
)
def test_another_programs_reflectance_beside_the_mtl(scene, out, written, stated):
    raster = rasters.write(scene.folder / f"RT_{scene.id}_B4.tif", flat(690), **written)
    apply_scale_factors(raster, out, **stated)
    assert_close(read(out), 0.069, atol=1e-7)


def test_dn_beside_its_mtl_still_takes_no_preset(scene, out):
    clip = shutil.copy(scene.band("4"), scene.folder / f"RT_{scene.id}_B4.tif")
    assert code_of(apply_scale_factors, clip, out, preset=Preset.TOA_TIMES_10000) == "raw-dn"


def test_a_typed_gain_counts_the_fill_and_blames_no_coefficient(tmp_path, out, log):
    pixels = flat(50, "u1")
    pixels[:3] = 0
    raster, line = rasters.write(tmp_path / "band3.tif", pixels), {"gain": 0.619216, "bias": -5}
    radiance = dn_to_radiance(raster, tmp_path / "l.tif", feedback=log.feedback, **line)
    radiometry.radiance_to_reflectance(
        radiance, out, esun=1533, sun_elevation=40, doy=267, feedback=log.feedback
    )
    (warning,) = log.warnings
    assert "Step 1" in warning and "24 in" in warning
    assert warning.remedies[0].algorithm == "zerostonodata"
    for without_fill in (
        radiometry.zeros_to_nodata(raster, tmp_path / "z.tif"),
        rasters.write(tmp_path / "n.tif", pixels, 0),
    ):
        dn_to_radiance(without_fill, out, feedback=log.feedback, **line)
    assert log.codes == ["fill-kept"]


@pytest.mark.parametrize("clamp", [False, True])
def test_a_lake_is_no_fault_and_has_no_ndvi(tmp_path, out, log, clamp):
    is_lake = np.arange(8)[:, np.newaxis] < 6 + np.zeros(8)
    mtl = made_up.level_2(
        tmp_path / "in", red=np.where(is_lake, 7200, 9000), nir=np.where(is_lake, 7352, 20000)
    )
    result = calibrate_scene(mtl, tmp_path / "sr", Options(clamp=clamp), stack=True)
    assert not result.warnings
    written = radiometry.ndvi(result.stack, result.stack, out, feedback=log.feedback)
    assert_close(read(out), np.where(is_lake, np.nan, (0.35 - 0.0475) / (0.35 + 0.0475)), atol=1e-6)
    assert written.counts["not_positive"] == 48 and log.warned("48 pixels became NoData")


def test_one_fault_of_many_bands_is_said_once(tmp_path, out, log):
    stack = rasters.write(
        tmp_path / "a.tif", [flat(500)] * 3, Description=["SR_B2", "SR_B3", "SR_B4"]
    )
    apply_scale_factors(stack, out, feedback=log.feedback)
    (warning,) = log.warnings
    assert "100% in SR_B2, 100% in SR_B3, 100% in SR_B4" in warning and "other factors" in warning


def test_an_ordinary_export_has_one_warning(tmp_path, out, log):
    others = [
        "SR_QA_AEROSOL",
        "ST_ATRAN",
        "ST_CDIST",
        "ST_DRAD",
        "ST_EMIS",
        "QA_PIXEL",
        "QA_RADSAT",
    ]
    export = rasters.write(
        tmp_path / "a.tif", [flat(9000, "f4")] * 8, Description=["SR_B4", *others]
    )
    apply_scale_factors(export, out, feedback=log.feedback)
    assert log.codes == ["ancillary-left-out"] and all(map(log.warned, others))


@pytest.mark.parametrize(
    ("stored", "scale", "codes"), [(500, 1e-4, []), (9000, 1e-3, ["far-from-product"] * 2)]
)
def test_a_typed_scale_is_questioned_only_if_the_pixels_are_against_it(
    tmp_path, out, log, stored, scale, codes
):
    export = rasters.write(tmp_path / "a.tif", flat(stored), Description=["SR_B4"])
    apply_scale_factors(export, out, scale=scale, offset=0, feedback=log.feedback)
    assert [code for code in log.codes if code != "implausible"] == codes


def test_a_missing_download_is_warned_of_and_a_clip_is_not(scene, calibrated):
    clips = [
        shutil.copy(scene.band(band), scene.folder / f"{scene.id}_B{band}_clip.tif")
        for band in "34"
    ]
    assert not calibrated(clips[0]).warnings
    scene.band("1").unlink()
    assert [warning.code for warning in calibrated(scene.mtl).warnings] == ["band-skipped"]


@pytest.mark.parametrize("as_files", [False, True])
def test_a_range_fits_seven_layers_of_landsat_7(tmp_path, calibrated, as_files):
    mtl = synthetic.Scene(tmp_path / "scene", **ETM_GAINS, **ETM_BANDS).mtl
    files = [
        rasters.write(tmp_path / "in" / f"part{number}.tif", DN) for number in range(7 * as_files)
    ]
    picked = files[0] if as_files else rasters.write(tmp_path / "stack.tif", [DN] * 7)
    result = calibrated(picked, metadata=mtl, layer_bands="1-7")
    assert [tags(layer)["BAND"] for layer in result.layers] == [*"12345", "6_VCID_1", "7"]
    assert_close(read(result.layers[2]), RED, atol=1e-6)
    (assumed,) = (warning for warning in result.warnings if warning.code == "gain-assumed")
    assert assumed.remedies[0].parameters == {"LAYER_BANDS": "1,2,3,4,5,6_VCID_2,7"}


def test_a_layer_that_shows_its_gain_needs_no_assumption(tmp_path, calibrated):
    mtl = synthetic.Scene(tmp_path / "scene", **ETM_GAINS, **ETM_BANDS).mtl
    stack = rasters.write(tmp_path / "stack.tif", [DN] * 2, Description=["B5", "B6_VCID_2"])
    result = calibrated(stack, metadata=mtl, layer_bands="5-6")
    assert tags(result.layers[1])["BAND"] == "6_VCID_2"
    assert "gain-assumed" not in [warning.code for warning in result.warnings]


def test_a_sound_zip_is_not_called_corrupt(tmp_path, out):
    files = sorted(made_up.level_2(tmp_path / "in").parent.glob("*_SR_*"))
    for count in (1, 2):
        with zipfile.ZipFile(tmp_path / f"{count}.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for file in files[:count]:
                archive.write(file, f"export/{file.name}")
    apply_scale_factors(tmp_path / "1.zip", out)
    assert_close(read(out), 0.0475, atol=1e-7)
    assert code_of(apply_scale_factors, tmp_path / "2.zip", out) == "not-a-raster"
    (tmp_path / "cut.zip").write_bytes((tmp_path / "2.zip").read_bytes()[:300])
    assert code_of(apply_scale_factors, tmp_path / "cut.zip", out) == "file-damaged"


@pytest.mark.parametrize(
    "units",
    [",W/(m2 sr um)/DN,W/(m2 sr um)", "-,[W m-2 sr-1 µm-1 per count],(W/m²/sr/µm)", "no.,1/DN,-"],
)
def test_a_row_of_units_under_the_header(tmp_path, units):
    table = save(tmp_path / "a.csv", f"band,gain,bias\n{units}\n3,0.5,-1\n")
    (band,) = radiometry.read_scene(table).bands
    assert (band.id, band.gain.value, band.bias.value) == ("3", 0.5, -1)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (",uW/(cm2 sr nm),uW/(cm2 sr nm)", "Multiply gain by 10 and bias by 10,"),
        (",DN/(W/m2/sr/um),W/m2/sr/um", "1 divided by it"),
        (",W/m2/sr/um,DN", "Call that column dark_dn"),
        ("2,high,low", "not a number"),
        ("2,0.5 W,1 W", "not a number"),
    ],
)
def test_other_units_and_slips_in_that_row_are_refused(tmp_path, row, message):
    with pytest.raises(RadiometryError, match=message):
        radiometry.read_scene(save(tmp_path / "a.csv", f"band,gain,bias\n{row}\n3,0.5,-1\n"))


@pytest.mark.parametrize("units", ["nm,-", "(nm),%", "nanometres,relative", "nm,1"])
def test_a_response_with_a_row_of_units(tmp_path, units):
    rows = f"wavelength,response,remark\n{units},text\n630,1,first\n690,1,last\n"
    response = save(tmp_path / "a.csv", rows)
    (band,) = radiometry.band_effective(response, tmp_path / "values.csv")
    assert band.wavelength == pytest.approx(0.66)


@pytest.mark.parametrize("victim", ["B4.TIF", "MTL.txt"])
@pytest.mark.parametrize("job", ["table", "report", "destripe", "fit", "scene"])
def test_no_text_replaces_a_file_of_a_product(scene, tmp_path, out, job, victim):
    other = synthetic.Scene(
        tmp_path / "other", np.arange(1, 101, dtype="u1").reshape(10, 10), "OTHER"
    )
    file, image = scene.folder / f"{scene.id}_{victim}", other.band("3")
    before, levels = file.read_bytes(), save(tmp_path / "a.csv", "radiance,dn\n0,10\n9,99\n")
    write = {
        "table": lambda: radiometry.cross_calibrate(image, image, out, table=file),
        "report": lambda: radiometry.cross_calibrate(image, image, out, report=file),
        "destripe": lambda: radiometry.destripe(image, out, table=file),
        "fit": lambda: radiometry.fit_calibration(levels, file),
        "scene": lambda: calibrate_scene(other.mtl, out.parent, report=file),
    }[job]
    assert code_of(write) == "replaces-input" and file.read_bytes() == before


def test_a_refusal_keeps_its_data_on_the_way_to_another_process(tmp_path, out):
    with pytest.raises(RadiometryError) as refusal:
        dn_to_radiance(rasters.write(tmp_path / "a.tif", DN), out)
    copy = pickle.loads(pickle.dumps(refusal.value))
    assert (copy.code, copy.remedies, str(copy)) == (
        "no-metadata",
        refusal.value.remedies,
        str(refusal.value),
    )
    assert [list(remedy.needs) for remedy in copy.remedies] == [["METADATA"], ["GAIN", "BIAS"]]


def test_a_gain_of_the_whole_band_is_pointed_out(tmp_path):
    units = {"W/m2/sr": ["not-per-micrometre"], "W/(m2 sr um)/DN": [], "W m-2 sr-1 µm-1": []}
    for unit, codes in units.items():
        table = save(tmp_path / "a.csv", f"band,gain ({unit}),bias\n3,0.5,-1\n")
        assert [warning.code for warning in radiometry.read_scene(table).warnings] == codes


@pytest.mark.parametrize(
    ("name", "text"), [("ANG.txt", "GROUP"), ("MTL.json", "{}"), ("manifest.safe", "<?xml ?>")]
)
def test_no_text_replaces_a_products_file_that_is_never_read(tmp_path, name, text):
    scene = synthetic.Scene(tmp_path, ANGLE_COEFFICIENT_FILE_NAME=f"{synthetic.SCENE_ID}_ANG.txt")
    file, own = (save(tmp_path / f"{scene.id}_{one}", text) for one in (name, "MTL.html"))
    assert code_of(radiometry.read_calibration, scene.mtl, report=file) == "replaces-input"
    assert file.read_text() == text
    for again in (own, tmp_path / "report.txt") * 2:
        radiometry.read_calibration(scene.mtl, report=again)


def merged(folder, *names):
    parts = [str(folder / name) for name in names]
    for part in set(parts) - set(map(str, folder.iterdir())):
        rasters.write(folder / part, flat(9000), transform=SOUTH)
    gdal.BuildVRT(str(folder / "merged.vrt"), parts).FlushCache()
    return folder / "merged.vrt"


@pytest.mark.parametrize("stated", [{}, {"band": "4"}, {"preset": Preset(1)}])
def test_a_mosaic_of_different_bands_is_refused(tmp_path, out, stated):
    made_up.level_2(tmp_path)
    mosaic = merged(tmp_path, f"{LEVEL_2}_SR_B4.TIF", f"{NEXT_ROW}_SR_B5.TIF")
    assert code_of(apply_scale_factors, mosaic, out, **stated) == "bands-merged"


def test_two_landsats_number_one_band_differently(tmp_path, out, log):
    other = "LE07_L2SP_190030_20200413_20200822_02_T1_SR_B4.TIF"
    mosaic = merged(tmp_path, f"{LEVEL_2}_SR_B5.TIF", other)
    apply_scale_factors(mosaic, out, feedback=log.feedback)
    assert_close(read(out), 0.0475, atol=1e-7)
    assert not log.warnings


def test_bands_that_cover_each_other_give_only_the_last(tmp_path, out, log):
    made_up.level_2(tmp_path)
    pile = merged(tmp_path, *(f"{LEVEL_2}_SR_B{band}.TIF" for band in "45"))
    for band in (None, "4"):
        assert code_of(apply_scale_factors, pile, out, band=band) == "bands-merged"
    apply_scale_factors(pile, out, band="5", feedback=log.feedback)
    assert_close(read(out), 0.35, atol=1e-7)
    assert log.codes == ["bands-merged"]


def test_a_mosaic_questions_a_typed_offset_and_is_scaled_only_once(tmp_path, out, log):
    made_up.level_2(tmp_path)
    mosaic = merged(tmp_path, *(f"{one}_SR_B4.TIF" for one in (LEVEL_2, NEXT_ROW)))
    apply_scale_factors(mosaic, out, scale=2.75e-5, offset=0, feedback=log.feedback)
    assert log.codes == ["far-from-product"]
    assert code_of(apply_scale_factors, out, tmp_path / "again.tif") == "calibrated-already"


def test_stored_reflectance_under_a_bands_name_is_not_taken_for_dn_in_silence(tmp_path, out, log):
    scene = synthetic.Scene(
        tmp_path, RADIANCE_MULT_BAND_4=0.01, RADIANCE_ADD_BAND_4=-50, QUANTIZE_CAL_MAX_BAND_4=65535
    )
    raster = rasters.write(tmp_path / f"{scene.id}_B4_toa.tif", flat(690))
    dn_to_radiance(raster, out, feedback=log.feedback)
    (warning,) = log.warnings
    assert warning.remedies[0].algorithm == "applyscalefactors"


def test_layers_that_look_scaled_get_one_warning(tmp_path, out, log):
    stack = rasters.write(tmp_path / "a.tif", [flat(0.1, "f4"), flat(0.3, "f4")])
    apply_scale_factors(stack, out, scale=1e-4, feedback=log.feedback)
    assert log.codes.count("may-be-scaled") == 1 and log.warned("layer 2 of")
