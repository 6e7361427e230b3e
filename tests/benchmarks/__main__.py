"""`make bench`. Usage: python -m benchmarks RIO_PROGRAM, and then any of `PARTS`."""

import math
import os
import shutil
import statistics
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from osgeo import gdal

from support import ROOT, rasters
from support.desktop import Desktop
from support.process import Profile

from . import scenes
from .analysis import analysis, large_analysis
from .aster import aster
from .export import export
from .finished_map import finished_map
from .growth import growth
from .scenes import ADDEND, BANDS, BIAS, GAIN, MULTIPLIER, SCENE_ID, SIDE, SINE, TO_FLOAT, band_file
from .surface import surface
from .timing import Bench, Case, require_agreement

FROM_PYTHON = (
    f"import sys; sys.path.insert(0, {str(ROOT / 'tests')!r}); import support; "
    "support.import_plugin().calibrate_scene(*sys.argv[1:])"
)


def reflectance(dn):
    return np.maximum((MULTIPLIER * dn + ADDEND) / SINE, 0)


def result_file(bench, band, extension="tif"):
    return bench.out / f"{SCENE_ID}_toa_B{band}.{extension}"


def checker(bench, folder, formula=reflectance, extension="tif"):
    def check():
        for band in BANDS:
            require_agreement(result_file(bench, band, extension), band_file(folder, band), formula)

    return check


def gdal_calc(source, result, formula):
    options = ["--quiet", "--type=Float32", "--NoDataValue=-9999", f"--calc={formula}"]
    return ["gdal_calc.py", *options, "-A", source, f"--outfile={result}"]


def speed(bench, work, rio):
    folder = work / "scene"
    mtl = scenes.grow(folder, SIDE)
    pairs = [(band_file(folder, band), result_file(bench, band)) for band in BANDS]
    check = checker(bench, folder)
    formula = f"maximum((float32({MULTIPLIER})*A+float32({ADDEND}))/float32({SINE}),0)"
    rio_options = ["--dst-dtype=float32", "--no-clip", "-j", "2", "--co", "compress=none"]
    rio_toa = [
        [rio, "toa", "reflectance", *rio_options, "-t", r".*_B{b}.TIF", source, mtl, result]
        for source, result in pairs
    ]
    unclamped = checker(bench, folder, lambda dn: (MULTIPLIER * dn + ADDEND) / SINE)
    packed = scenes.pack(folder, work / "scene.tar.gz")
    loop = [sys.executable, Path(__file__).with_name("bare_loop.py"), MULTIPLIER / SINE]
    loop += [ADDEND / SINE, *(path for pair in pairs for path in pair)]
    cases = [
        scenes.plain_copy(folder, {band: result_file(bench, band) for band in BANDS}),
        bench.ours("Calibrate scene", check=check, INPUT=mtl),
        Case(
            "gdal_calc.py, two at a time", [gdal_calc(*pair, formula) for pair in pairs], 2, check
        ),
        Case("rio-toa -j 2", rio_toa, check=unclamped),
        bench.ours("The same, compressed", check=check, INPUT=mtl, FORMAT=1),
        bench.ours("The same, with per-pixel sun and masks", INPUT=mtl, SUN=1, MASK="0,1,2,3,4"),
        bench.ours("The same, from a .tar.gz", check=check, INPUT=packed),
        bench.ours(
            "The same, from striped bands",
            check=check,
            INPUT=scenes.grow(work / "striped", SIDE, scenes.STRIPED),
        ),
        bench.ours(
            "The same, as a VRT", check=checker(bench, folder, extension="vrt"), INPUT=mtl, FORMAT=3
        ),
        Case(
            "The same, from Python",
            [[sys.executable, "-c", FROM_PYTHON, mtl, bench.out]],
            check=check,
        ),
        Case("A bare loop of decode, multiply and write", [loop], check=unclamped),
        bench.start_up(),
    ]
    bench.compare(cases, rounds=5)
    source, result = pairs[0]
    check = partial(require_agreement, result, source, lambda dn: GAIN * dn + BIAS, 1e-4)
    step = [gdal_calc(source, result, f"float32({GAIN})*A+float32({BIAS})")]
    ours = bench.ours("DN to radiance", "dntoradiance", check, INPUT=source, OUTPUT=result)
    bench.compare([Case("One band: gdal_calc.py", step, check=check), ours], rounds=5)


def report(bench, work, _rio):
    """As the dialog runs a scene. The two differ by little, so they take more turns."""
    folder = work / "scene"
    mtl = scenes.grow(folder, SIDE)
    extras = {"STACK": bench.out / "stack.vrt", "REPORT": bench.out / "report.html"}

    def check():
        require_agreement(extras["STACK"], band_file(folder, 4), reflectance, band=4)
        dn = rasters.read(band_file(folder, 4))
        page, values = extras["REPORT"].read_text("utf-8"), reflectance(dn[dn > 0])
        figures = (f"{one:.5g}" for one in (values.min(), values.mean(), values.max()))
        if "</td><td>".join(figures) not in page or f"{values.size:,}" not in page:
            sys.exit("The report's figures are not those of band 4.")

    bare, full, start = cases = [
        bench.ours("The bands alone", check=checker(bench, folder), INPUT=mtl),
        bench.ours("With stack and report", check=check, INPUT=mtl, **extras),
        bench.start_up(),
    ]
    bench.compare(cases, rounds=15)
    ratio = (full.median - start.median) / (bare.median - start.median)
    print(f"Less start-up, that is {ratio:.2f} times the bands alone.")


def formats(bench, work, _rio):
    folder = work / "scene"
    mtl, check = scenes.grow(folder, SIDE), checker(bench, folder)
    settings = ("COMPRESS=DEFLATE", "LEVEL=1", "RESAMPLING=AVERAGE", "BIGTIFF=IF_SAFER")
    as_cog = ["-of", "COG", *(word for one in settings for word in ("-co", one))]
    copy = [
        [*TO_FLOAT, *as_cog, band_file(folder, band), result_file(bench, band)] for band in BANDS
    ]
    cases = [
        Case("gdal_translate -of COG, two at a time", copy, 2, checker(bench, folder, abs)),
        bench.ours("Calibrate scene, to COG", check=check, INPUT=mtl, FORMAT=2),
    ]
    bench.compare(cases, rounds=3)
    if metadata := scenes.grow_sentinel_2(work / "s2" / "S2.SAFE", only=("04", "08")):
        jpeg_2000(bench, metadata, shutil.make_archive(work / "s2", "zip", work / "s2"))


def jpeg_2000(bench, metadata, zipped):
    bands = {band: next(metadata.parent.rglob(f"IMG_DATA/*_B{band}.jp2")) for band in ("04", "08")}
    # Both hold these pixels, which a copy gives without the code under test.
    dn = metadata.parents[2] / "dn.tif"
    gdal.Translate(str(dn), str(bands["04"]))
    pixels = rasters.read(dn)
    valid = pixels[pixels > 0]
    rank = math.ceil(valid.size * 0.01 / 100) - 1
    haze = max(0, np.partition(valid, rank)[rank] / 1e4 - 0.1 - 0.01)

    def check(formula):
        results = sorted(bench.out.glob("*.tif"))
        if len(results) != len(bands):
            sys.exit(f"There are {len(results)} results for {len(bands)} bands.")
        for result in results:
            require_agreement(result, dn, formula)

    def toa(less):
        return partial(check, lambda dn: np.maximum(dn / 1e4 - 0.1 - less, 0))

    copy = [[*TO_FLOAT, source, bench.out / f"{band}.tif"] for band, source in bands.items()]
    cases = [
        Case("Two JPEG 2000 bands: gdal_translate, two at a time", copy, 2, partial(check, abs)),
        bench.ours(
            "Calibrate scene, with haze removal",
            check=toa(haze),
            INPUT=metadata,
            BANDS="4,8",
            HAZE=1,
        ),
        bench.ours("Calibrate scene, from a deflated zip", check=toa(0), INPUT=zipped, BANDS="4,8"),
    ]
    bench.compare(cases, rounds=3)


def pane(_bench, work, _rio):
    """From a change of the input to the answer on screen, against the run in the same dialog."""
    landsat = scenes.grow(work / "scene", SIDE)
    cases = {
        "Calibrate scene, Landsat": ("calibratescene", landsat, f"{GAIN} × DN"),
        "DN to radiance, one band": ("dntoradiance", band_file(work / "scene", 4), f"{GAIN} × DN"),
    }
    if sentinel := scenes.grow_sentinel_2(work / "S2.SAFE"):
        cases["Calibrate scene, Sentinel-2"] = ("calibratescene", sentinel, "0.0001 × DN − 0.1")
    print("\n| Median of 9 | Seconds | Range | Share of the run |\n|---|---|---|---|")
    with Desktop(work / "desktop") as desktop:
        for name, (algorithm, source, formula) in cases.items():
            seconds = []
            for _ in range(9):
                desktop.open(algorithm)
                desktop.preview()
                taken, text = desktop.time_preview(INPUT=source)
                if formula not in text:
                    sys.exit(f"The pane lacks {formula}:\n{text}")
                seconds.append(taken)
            start = time.perf_counter()
            if not (outcome := desktop.run())["ok"]:
                sys.exit(outcome["log"])
            median, run = statistics.median(seconds), time.perf_counter() - start
            span = f"{min(seconds):.2f}–{max(seconds):.2f}"
            print(f"| {name} | {median:.2f} | {span} | {median / run:.1%} |", flush=True)
            desktop.start_afresh()


def scale(bench, work, _rio):
    small, large = work / "small", work / "large"
    scenes.grow(small, SIDE)
    scenes.grow(large, round(SIDE * math.sqrt(10)))
    stack = bench.out / "stack.tif"

    def check_stack():
        require_agreement(stack, band_file(large, 2), reflectance, band=2)
        print(f"The stack of {stack.stat().st_size / 1e9:.1f} GB has the right values.")

    cases = [
        bench.ours("One scene", check=checker(bench, small), INPUT=small),
        bench.ours("Ten times the pixels", check=checker(bench, large), INPUT=large),
        bench.ours("One scene, VRT", INPUT=small, FORMAT=3),
        bench.ours("Ten times the pixels, VRT", INPUT=large, FORMAT=3),
    ]
    bench.compare(cases, rounds=3)
    past_4_gb = {"INPUT": large, "BANDS": "1,2", "FORMAT": 3, "STACK": stack}
    bench.compare([bench.ours("A stack past 4 GB", check=check_stack, **past_4_gb)], rounds=1)


def batch(bench, work, _rio):
    scenes.grow(work / "seed", 512)

    def tree(count):
        for number in range(count):
            folder = shutil.copytree(
                work / "seed", work / str(count) / str(number), copy_function=os.link
            )
            mtl = folder / f"{SCENE_ID}_MTL.txt"
            text = mtl.read_text().replace(f'"{SCENE_ID}"', f'"SCENE{number}"')
            mtl.unlink()
            mtl.write_text(text)
        return work / str(count)

    def check(count):
        last = f"SCENE{count - 1}"
        require_agreement(
            bench.out / last / f"{last}_toa_B7.tif", band_file(work / "seed", 7), reflectance
        )

    counts = (1, 10, 100, 1000)
    cases = [
        bench.ours(
            f"{count} small scenes", "calibratebatch", partial(check, count), INPUT=tree(count)
        )
        for count in counts
    ]
    bench.compare(cases, rounds=3)
    for count, case in zip(counts[1:], cases[1:]):
        further = (case.median - cases[0].median) / (count - 1)
        print(f"At {count}: {case.median / count:.3f} s a scene, or {further:.3f} s less start-up")


PARTS = {
    part.__name__: part
    for part in (
        *(speed, report, finished_map, export, aster, formats, surface, analysis, growth, pane),
        *(scale, large_analysis, batch),
    )
}


def main(rio, *parts):
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    print("Pixels:", "real, mirrored" if scenes.REAL.is_dir() else "generated texture")
    for part in parts:
        with tempfile.TemporaryDirectory(dir="/var/tmp") as folder:
            work = Path(folder)
            bench = Bench(work, Profile(work / "profile").with_checkout())
            PARTS[part](bench, work, rio)


main(*sys.argv[1:])
