"""Times whole commands, in interleaved rounds."""

import os
import shutil
import statistics
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np
from osgeo import gdal


@dataclass
class Case:
    name: str
    commands: list
    at_once: int = 1
    check: object = None  # called after the first round
    seconds: list = field(default_factory=list)
    megabytes: float = 0.0

    @property
    def median(self):
        return statistics.median(self.seconds)


class Bench:
    def __init__(self, folder, profile):
        self.profile = profile
        self.out = folder / "out"

    def ours(self, name, algorithm="calibratescene", check=None, **parameters):
        arguments = self.profile.arguments(algorithm, **{"OUTPUT": self.out, **parameters})
        return Case(name, [[self.profile.program, *arguments]], check=check)

    def start_up(self):
        return Case("Starting qgis_process alone", [[self.profile.program, "plugins"]])

    def compare(self, cases, rounds):
        """Print each case's time as a ratio to the first's."""
        for number in range(rounds):
            for case in cases:
                self._run(case)
                if case.check and not number:
                    case.check()
        print(
            f"\n| Median of {rounds} | Seconds | Range | Ratio | Peak MB |\n|---|---|---|---|---|"
        )
        for case in cases:
            print(
                f"| {case.name} | {case.median:.2f} | {min(case.seconds):.2f}–"
                f"{max(case.seconds):.2f} | {case.median / cases[0].median:.2f} "
                f"| {case.megabytes:.0f} |",
                flush=True,
            )

    def _run(self, case):
        shutil.rmtree(self.out, ignore_errors=True)
        self.out.mkdir()
        os.sync()  # so that no case pays for the writes of the one before
        start = time.perf_counter()
        with ThreadPoolExecutor(case.at_once) as pool:
            peaks = list(pool.map(self._peak_megabytes, case.commands))
        case.seconds.append(time.perf_counter() - start)
        case.megabytes = max(case.megabytes, *peaks)

    def _peak_megabytes(self, command):
        timed = ["/usr/bin/time", "-f", "%M", *map(str, command)]
        done = subprocess.run(timed, env=self.profile.env, capture_output=True, text=True)
        if done.returncode:
            sys.exit(f"{command} failed:\n{done.stderr}")
        return int(done.stderr.split()[-1]) * 1024 / 1e6


def require_agreement(result, source, formula, tolerance=1e-6, band=1, lost=0):
    """Stop unless `result` is `formula` of `source`'s valid pixels, on every 97th row.

    The share `lost` of them may be NoData.
    """
    results, sources = gdal.Open(str(result)), gdal.Open(str(source))
    rows = [*range(0, sources.RasterYSize, 97), sources.RasterYSize - 1]
    got, dn = (
        np.concatenate([one.ReadAsArray(0, row, one.XSize, 1) for row in rows])
        for one in (results.GetRasterBand(band), sources.GetRasterBand(1))
    )
    expected = formula(dn.astype(float))
    is_masked = np.isnan(got) & np.isnan(expected)
    errors = np.abs(got - expected)[(dn > 0) & ~is_masked]
    if (share := np.isnan(errors).mean()) > lost:
        sys.exit(f"{result} lacks {share:.3%} of its pixels.")
    error = np.nanmax(errors)
    if not error <= tolerance:
        sys.exit(f"{result} differs from the formula by {error}")
