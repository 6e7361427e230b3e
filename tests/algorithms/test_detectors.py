"""Subtract dark signal, Destripe and Assess target."""

import csv
from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsFeature, QgsGeometry, QgsProcessingException, QgsVectorLayer

from support import rasters
from support.rasters import assert_close, read
from support.real import needs_data, scene_file

SHAPE, BIAS, KELVIN = (300, 280), 100, (273, 283, 293, 303, 313)


@pytest.fixture
def frame(tmp_path):
    return lambda name, values: rasters.write(
        tmp_path / f"{name}.tif", np.float32(values), transform=None
    )


def rows_of(path):
    return list(csv.DictReader(Path(path).read_text("utf-8").splitlines()))


@pytest.mark.parametrize("noisy", [False, True])
def test_planted_dark_parameters_and_hot_pixels(run, frame, tmp_path, noisy):
    chance = np.random.default_rng(3)
    energy, at_293 = chance.uniform(0.55, 0.65, SHAPE), chance.uniform(180, 220, SHAPE)
    hot = chance.random(SHAPE) < 0.002
    at_293[hot] *= 5
    amplitude = at_293 * np.exp(energy / (8.617333e-5 * 293))

    def dark(kelvin):
        return amplitude * np.exp(-energy / (8.617333e-5 * kelvin))

    darks = [BIAS + (chance.poisson(20 * dark(t)) / 20 if noisy else dark(t)) for t in KELVIN]
    light = chance.uniform(0, 1000, SHAPE)
    result = run(
        "subtractdark",
        INPUT=frame("scene", light + BIAS + dark(298.15)),
        DARK_FRAMES=[str(frame(t, one)) for t, one in zip(KELVIN, darks)]
        if noisy
        else [str(frame("all", darks))],
        DARK_TEMPERATURES="-0,15; 9,85; 19,85; 29,85; 39,85",
        TEMPERATURE=25,
        UNIT=1,
        READOUT_BIAS=BIAS,
        HOT_PIXELS=tmp_path / "hot.tif",
        DARK_MODEL=tmp_path / "model.tif",
    )
    assert (read(result["HOT_PIXELS"]) == hot).all() and result["HOT_COUNT"] == hot.sum() > 100
    fitted_amplitude, fitted_energy = read(result["DARK_MODEL"])
    assert_close(fitted_energy, energy, atol=0.03 if noisy else 1e-6)
    assert np.median(fitted_amplitude / amplitude) == pytest.approx(1, abs=0.01)
    assert (read(result["OUTPUT"]) - light).std() < (2.5 if noisy else 1e-3)


@pytest.mark.parametrize(
    ("kelvin", "scene", "at_293"),
    [((293, 293, 293.1, 293.1), 293.05, 20), ((273, 283, 293, 303), 275, 2)],
)
def test_read_noise_makes_no_spikes_or_hot_pixels(run, frame, kelvin, scene, at_293):
    def dark(kelvin):
        return np.full(SHAPE, BIAS + at_293 * np.exp(0.6 / 8.617333e-5 * (1 / 293 - 1 / kelvin)))

    darks = np.random.default_rng(4).normal([dark(one) for one in kelvin], 3)
    result = run(
        "subtractdark",
        INPUT=frame("scene", 500 + dark(scene)),
        DARK_FRAMES=[str(frame("darks", darks))],
        DARK_TEMPERATURES=";".join(map(str, kelvin)),
        TEMPERATURE=scene,
        READOUT_BIAS=BIAS,
    )
    error = read(result["OUTPUT"]) - 500
    assert abs(error).max() < 9 and abs(error.mean()) < 1 and result["HOT_COUNT"] == 0


def test_dark_subtracted_zeros_stay_valid_with_a_table(run, frame, tmp_path):
    darks = {"DARK_FRAMES": [str(frame("dark", [[10, 10, 10]]))], "DARK_TEMPERATURES": "290"}
    result = run("subtractdark", INPUT=frame("scene", [[9, 10, 30]]), TEMPERATURE=290, **darks)[
        "OUTPUT"
    ]
    (tmp_path / "t.csv").write_text("band,gain,bias\n1,2,0")
    radiance = run("dntoradiance", INPUT=result, METADATA=tmp_path / "t.csv")["OUTPUT"]
    assert_close(read(radiance), [-2, 0, 40], atol=1e-5)
    with pytest.raises(QgsProcessingException, match="subtracted already"):
        run("subtractdark", INPUT=result, TEMPERATURE=290, **darks)
    for offset in ({"DARK_DN": 10}, {"BIAS": -20}):
        with pytest.raises(QgsProcessingException, match="would subtract one again"):
            run("dntoradiance", INPUT=result, GAIN=2, **offset)


@pytest.mark.parametrize(
    ("pixels", "temperatures", "message"),
    [
        ([[5, 5]], "280,290", "1 dark frames and 2 temperatures"),
        ([[5, 5]], "20", "to the unit of the temperatures"),
        ([[5, 5]], "280", "all at one temperature"),
        ([[5, 5, 5]], "290", "frames of the input's size"),
        ([[[9, 9]], [[5, 5]]], "280,290", "in the same order"),
    ],
)
def test_dark_refusals(run, frame, pixels, temperatures, message):
    darks = {"DARK_FRAMES": [str(frame("dark", pixels))], "DARK_TEMPERATURES": temperatures}
    with pytest.raises(QgsProcessingException, match=message):
        run("subtractdark", INPUT=frame("scene", [[50, 60]]), TEMPERATURE=290, **darks)


@needs_data
@pytest.mark.parametrize(
    ("detectors", "fields", "least"),
    [
        (None, "flat dark", 10),
        (16, "flat dark", 10),
        (None, "flat", 10),
        (None, "", 1.5),
        (16, "", 3),
    ],
)
def test_stripes_added_to_a_real_band(run, frame, tmp_path, detectors, fields, least):
    """Gains spread by 3%, offsets by 100 DN unless there is only a flat field, noise of 10 DN."""
    clean = read(scene_file("L8_C1_041027_2015", "_B5.TIF"))[56:-56, 56:-55].astype(float)
    chance = np.random.default_rng(5)
    gains, offsets = (chance.normal(0, spread, detectors or 512) for spread in (0.03, 100))
    gains, offsets = 1 + gains - gains.mean(), (offsets - offsets.mean()) * (fields != "flat")
    line = (np.arange(512) % 16)[:, np.newaxis] if detectors else np.arange(512)

    def seen(light):
        return gains[line] * light + offsets[line] + chance.normal(0, 10, clean.shape)

    striped = gains[line] * clean + offsets[line]
    views = {
        f"{name.upper()}_FIELD": frame(name, seen(20000 * (name == "flat")))
        for name in fields.split()
    }
    layout = {"DIRECTION": 1, "DETECTORS": 16} if detectors else {}
    result = run(
        "destripe", INPUT=frame("in", striped), TABLE=tmp_path / "t.csv", **layout, **views
    )
    reduction = (striped - clean).std() / (read(result["OUTPUT"]) - clean).std()
    print(f"{detectors} {fields}: stripes fall {reduction:.1f}-fold")
    assert reduction >= least
    first = rows_of(result["TABLE"])[0]
    assert read(result["OUTPUT"])[0, 0] == pytest.approx(
        striped[0, 0] * float(first["gain"]) + float(first["offset"])
    )


@pytest.mark.parametrize(("flat_rows", "dark_rows", "noise"), [(50, 20, 0), (4000, 0, 0.12)])
def test_fields_of_any_size_or_noise(run, frame, log, flat_rows, dark_rows, noise):
    chance = np.random.default_rng(6)
    gains, offsets = chance.normal(1, 0.05, 16), chance.normal(0, 100, 16) * bool(dark_rows)

    def seen(rows, light):
        line = np.arange(rows)[:, np.newaxis] % 16
        return gains[line] * light + offsets[line] + np.zeros(40)

    flat = seen(flat_rows, chance.normal(9000, 9000 * noise, (flat_rows, 40)))
    fields = {"FLAT_FIELD": frame("flat", flat)}
    fields.update({"DARK_FIELD": frame("dark", seen(dark_rows, 0))} if dark_rows else {})
    striped = seen(64, 3000)
    result = run("destripe", INPUT=frame("in", striped), DIRECTION=1, DETECTORS=16, **fields)
    assert read(result["OUTPUT"]).std() < striped.std() / 10
    assert log.warned("flat field is noisy") == bool(noise)


def test_destripe_messages(run, frame, scene, log):
    with pytest.raises(QgsProcessingException, match="need “Detectors per scan” .DETECTORS."):
        run("destripe", INPUT=scene.band("3"), DIRECTION=1)
    with pytest.raises(QgsProcessingException, match="does not match"):
        run("destripe", INPUT=scene.band("3"), FLAT_FIELD=frame("flat", [[1, 1]]))
    result = run("destripe", INPUT=scene.band("3"), FLAT_FIELD=frame("flat", [[0, 2, 2, 2, 2, 2]]))
    assert log.warned("is on a map grid") and log.warned(
        "show no signal, and are left as they are: 1 in band 1"
    )
    assert_close(read(result["OUTPUT"]), read(scene.band("3")))


def targets(*polygons, crs="EPSG:32633"):
    layer = QgsVectorLayer(f"Polygon?crs={crs}&field=name:string&field=known:double", "t", "memory")
    for name, corners in polygons:
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(f"POLYGON(({corners}, {corners.split(',')[0]}))"))
        feature.setAttributes([name, 0.25])
        layer.dataProvider().addFeature(feature)
    return layer


def test_bias_and_precision(run, tmp_path, log):
    chance = np.random.default_rng(2)
    ground = 0.26 + chance.normal(0, 0.02, (600, 600))
    first, second = (ground + chance.normal(0, 0.005, ground.shape) for _ in range(2))
    first[20, 20] = np.nan
    triangle = "500300 4999700, 515310 4999700, 500300 4984690"
    layer = targets(("=tarp", triangle), ("away", "0 0, 9 0, 0 9"))
    row, column = np.mgrid[:600, :600] - 10
    inside = first[(row >= 0) & (column >= 0) & (row + column < 500)]
    images = {
        "INPUT": rasters.write(tmp_path / "a.tif", first),
        "REPEAT": rasters.write(tmp_path / "b.tif", second),
    }
    tarp, away = rows_of(
        run("assesstarget", TARGETS=layer, REFERENCE="known", NAME="name", **images)["OUTPUT"]
    )
    assert (tarp["target"], int(tarp["pixels"])) == ("'=tarp", inside.size - 1)
    assert float(tarp["bias"]) == pytest.approx(np.nanmean(inside) - 0.25)
    assert float(tarp["std"]) == pytest.approx(np.nanstd(inside, ddof=1))
    assert float(tarp["precision"]) == pytest.approx(0.005, rel=0.01)
    assert (away["pixels"], away["bias"]) == ("0", "") and log.warned("away covers no valid pixel")


def test_targets_in_another_crs(run, tmp_path):
    image = rasters.write(
        tmp_path / "a.tif", np.float32([[0.3, 0.9]]), transform=(499970, 30, 0, 5e6, 0, -30)
    )
    west_of_15 = targets(("west", "14.99 45.1, 15 45.1, 15 45.2, 14.99 45.2"), crs="EPSG:4326")
    (row,) = rows_of(
        run("assesstarget", INPUT=image, TARGETS=west_of_15, REFERENCE="known")["OUTPUT"]
    )
    assert (row["pixels"], float(row["bias_percent"])) == ("1", pytest.approx(20))
    with pytest.raises(QgsProcessingException, match="no field called other"):
        run("assesstarget", INPUT=image, TARGETS=west_of_15, REFERENCE="other")


def test_a_target_with_no_geometry_is_named(run, scene):
    layer = targets(("tarp", "0 0, 9 0, 0 9"))
    layer.dataProvider().changeGeometryValues({1: QgsGeometry()})
    with pytest.raises(QgsProcessingException, match="tarp has no geometry"):
        run("assesstarget", INPUT=scene.band("3"), TARGETS=layer, REFERENCE="known", NAME="name")
