"""Ten times the files, bands, polygons or targets take no more than ten times the work.

The work is counted in calls, for each function of the plugin, so no machine's speed matters.
"""

import sys
import threading
from collections import Counter
from functools import partial

import numpy as np
import pytest
from osgeo import gdal

import radiometry
from radiometry import Area, GroundTarget, Options
from radiometry.algorithms.core.raster import blocks
from support import DATA, ROOT, child, crowds, panels, rasters, synthetic
from support.rasters import assert_close, read
from support.real import needs_data, needs_hdf

pytestmark = pytest.mark.slow
FEW = 4
FEW_BANDS = 30  # a raster with fewer is not hyperspectral, and takes other paths
BY_BAND = ["INTERLEAVE=BAND"]
MOST_GROWTH = 15  # some work is for each item but the first
SPARE_CALLS = 200  # a look at each pair of 40 items is 780


def place_of(code):
    return f"{code.co_filename}:{code.co_firstlineno}"


PLAIN_READ = place_of(blocks._read_band.__code__)


def calls_in(work):
    """How often each function of the plugin is entered, or calls one that is built in."""
    for name, module in list(sys.modules.items()):
        for value in vars(module).values() if name.startswith("radiometry.") else ():
            getattr(value, "cache_clear", int)()
    calls = Counter()

    def count(frame, event, _argument):
        if event in ("call", "c_call"):
            calls[frame.f_code] += 1

    threading.setprofile(count)
    sys.setprofile(count)
    try:
        work()
    finally:
        sys.setprofile(None)
        threading.setprofile(None)
    ours = (code for code in calls if code.co_filename.startswith(str(ROOT / "algorithms")))
    return Counter({place_of(code): calls[code] for code in ours})


def assert_linear(prepare, folder, start=FEW):
    few, many = (calls_in(prepare(folder / str(count), count)) for count in (start, 10 * start))
    assert sum(many.values()) > sum(few.values())
    limits = {place: MOST_GROWTH * few[place] + SPARE_CALLS for place in many}
    assert {place: (few[place], many[place]) for place in many if many[place] > limits[place]} == {}


def renamed(make, new_name, folder, count):
    for file in list(make(folder, count).glob("*.[tT][iI][fF]")):
        path = folder / new_name(file)
        path.parent.mkdir(exist_ok=True)
        file.rename(path)
    return folder


HLS_CLIPS = partial(renamed, crowds.hls, lambda file: f"{file.stem}.subset.tif")
LANDSAT_CLIPS = partial(renamed, crowds.landsat, lambda file: f"clip_{file.name}")
EXPORTS_APART = partial(renamed, crowds.exports, lambda file: f"{file.name[:25]}/{file.name}")


@pytest.mark.parametrize(
    ("make", "options", "red"),
    [
        pytest.param(crowds.hls, Options(), crowds.REFLECTANCE, id="HLS"),
        pytest.param(HLS_CLIPS, Options(masks="cloud"), crowds.REFLECTANCE, id="HLS clips"),
        pytest.param(crowds.stac, Options(indices="ndvi"), crowds.REFLECTANCE, id="STAC"),
        pytest.param(LANDSAT_CLIPS, Options(), crowds.LANDSAT_RED, id="Landsat clips"),
        pytest.param(crowds.exports, Options(), crowds.REFLECTANCE, id="exports"),
        pytest.param(EXPORTS_APART, Options(), crowds.REFLECTANCE, id="a folder for each"),
        pytest.param(crowds.modis, Options(), crowds.REFLECTANCE, id="MODIS", marks=needs_hdf),
    ],
)
def test_scenes_of_a_batch(tmp_path, make, options, red):
    def prepare(folder, count):
        return partial(radiometry.calibrate_batch, make(folder / "in", count), folder, options)

    assert_linear(prepare, tmp_path)
    results = (tmp_path / str(10 * FEW)).glob("*/*_[st]*_B*.tif")
    reds = [read(one).mean() for one in results if " red" in _description(one)]
    assert reds == pytest.approx([red] * 10 * FEW, abs=1e-6)


def _description(path):
    dataset = gdal.Open(str(path))
    return f" {dataset.GetRasterBand(1).GetDescription()}"


def landsat_and_items(folder, count):
    return crowds.stac(crowds.landsat(folder, count), count), 2 * count


def planet(folder, count):
    """A real delivery, with its item and its XML, under the ids of other seconds."""
    folder.mkdir(parents=True)
    for second in range(count):
        ids = "20170831_172754_101c", f"20170831_1728{second:02}_101c"
        for file in (DATA / "planet" / "harvey_2017").iterdir():
            copy = folder / file.name.replace(*ids)
            if file.suffix == ".tif":
                bands = np.full((1 if "udm" in file.name else 4, 4, 4), 1000, "u2")
                rasters.write(copy, bands, transform=None)
            else:
                copy.write_text(file.read_text("utf-8").replace(*ids), "utf-8")
    return folder, count


@pytest.mark.parametrize("make", [landsat_and_items, pytest.param(planet, marks=needs_data)])
def test_items_beside_vendors_metadata(tmp_path, make):
    def batch(inputs, scenes, folder):
        assert radiometry.calibrate_batch(inputs, folder, Options(bands="red")).done == scenes

    assert_linear(lambda to, count: partial(batch, *make(to / "in", count), to / "out"), tmp_path)


def test_a_batch_that_replaces_its_results(tmp_path):
    def prepare(folder, count):
        inputs = crowds.hls(folder / "in", count)
        run = partial(radiometry.calibrate_batch, inputs, folder / "out", skip_done=False)
        assert run().done == count
        return run

    assert_linear(prepare, tmp_path)


def test_bands_of_one_asset(tmp_path):
    def prepare(folder, count):
        item = crowds.cube(folder, count)
        return partial(radiometry.calibrate_scene, item, folder / "out", stack=True, report=True)

    assert_linear(prepare, tmp_path)


def test_bands_in_the_steps(tmp_path):
    def steps(dn, table, folder):
        radiance = radiometry.dn_to_radiance(dn, folder / "radiance.tif", metadata=table)
        toa = radiometry.radiance_to_reflectance(
            radiance, folder / "toa.tif", sun_elevation=40, doy=100
        )
        radiometry.dark_object_subtraction(toa, folder / "dos.tif")

    def prepare(folder, count):
        dn = rasters.write(folder / "dn.tif", np.full((count, 16, 16), 100, "u1"), options=BY_BAND)
        rows = "".join(f"{band + 1},0.5,1,1500\n" for band in range(count))
        (folder / "table.csv").write_text(f"band,gain,bias,esun\n{rows}")
        return partial(steps, dn, folder / "table.csv", folder)

    assert_linear(prepare, tmp_path, FEW_BANDS)


def squares(count):
    return [panels.wkt(panels.square(n % 8 * 10 + 1, n // 8 * 10 + 1, 6)) for n in range(count)]


def test_polygons_of_an_area(tmp_path):
    def prepare(folder, count):
        scene = synthetic.Scene(folder, np.full((80, 80), 100, "u1"))
        options = Options(area=Area(tuple(squares(count))))
        return partial(radiometry.calibrate_scene, scene.mtl, folder / "out", options)

    assert_linear(prepare, tmp_path)


@pytest.mark.parametrize("job", [radiometry.empirical_line, radiometry.assess_targets])
@pytest.mark.parametrize("growing", ["targets", "bands"])
def test_targets(tmp_path, job, growing):
    def prepare(folder, count):
        targets, bands = (count, 3) if growing == "targets" else (3, count)
        true = np.random.default_rng(0).uniform(0.05, 0.6, (bands, 8, 8))
        image = np.uint16(50000 * true.repeat(10, 1).repeat(10, 2) + 1000)
        known = [
            GroundTarget(str(number), square, true[:, number // 8, number % 8].tolist())
            for number, square in enumerate(squares(targets))
        ]
        output = folder / ("out.tif" if job is radiometry.empirical_line else "out.csv")
        return partial(
            job, rasters.write(folder / "image.tif", image, options=BY_BAND), output, targets=known
        )

    assert_linear(prepare, tmp_path, FEW if growing == "targets" else FEW_BANDS)


@pytest.mark.parametrize("options", [(), ("COMPRESS=DEFLATE", "TILED=YES")])
def test_a_cube_is_not_decoded_again_for_each_band(tmp_path, options):
    crowds.cube(tmp_path, 200, options=options)
    out = tmp_path / "out.tif"
    calls = calls_in(partial(radiometry.apply_scale_factors, tmp_path / "cube.tif", out))
    assert calls[PLAIN_READ] <= 1
    assert_close(read(out).mean(axis=(1, 2)), np.arange(1, 201) * crowds.SCALE, rtol=1e-5)


def test_nor_is_it_in_a_study_area(tmp_path):
    item, options = crowds.cube(tmp_path, 200), Options(area=Area(tuple(squares(1))))
    calls = calls_in(partial(radiometry.calibrate_scene, item, tmp_path / "out", options))
    assert calls[PLAIN_READ] <= 3  # one finds whether the area holds any data
    results = sorted(np.nanmean(read(file)) for file in (tmp_path / "out").glob("*.tif"))
    assert_close(results, np.arange(1, 201) * crowds.SCALE, rtol=1e-5)


def test_more_bands_than_a_program_may_hold_files_open(tmp_path):
    """The index's bands lie far apart, and the report must still count each pixel once."""
    script = (
        "options = radiometry.Options(indices='ndvi')\n"
        "result = radiometry.calibrate_scene(*arguments, options, stack=True, report=True)\n"
        "print({band.counts['valid'] for band in result.bands})"
    )
    done = child.python(script, crowds.cube(tmp_path, 300), tmp_path / "out", NOFILE=256)
    assert done.stdout.split()[-1:] == ["{256}"], done.stderr
    (stack,) = (tmp_path / "out").glob("*stack.vrt")
    assert_close(read(stack).mean(axis=(1, 2)), np.arange(1, 301) * crowds.SCALE, rtol=1e-5)
