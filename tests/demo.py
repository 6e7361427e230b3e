"""`make demo`: calibrates a scene through qgis_process, in a scratch profile."""

import sys
import tempfile
from pathlib import Path

from support import ROOT, import_plugin
from support.process import Profile

RESULTS = ROOT / "build" / "demo"


def main(given):
    if given:
        picked = Path(given).expanduser().resolve()
    else:
        import_plugin()
        from radiometry.algorithms.core.jobs.sample import write_sample

        picked = Path(write_sample(RESULTS / "synthetic-input").scene)
        print(f"Generated a SYNTHETIC Landsat 7 scene (not real data) in {picked.parent}")
    results = RESULTS / "results"
    with tempfile.TemporaryDirectory() as folder:
        profile = Profile(folder).with_checkout()
        outputs = {
            "OUTPUT": results,
            "STACK": results / "stack.vrt",
            "REPORT": results / "report.html",
        }
        done = profile.call(*profile.arguments("calibratescene", INPUT=picked, **outputs))
    print(done.stdout.strip())
    if done.returncode:
        sys.exit(done.stderr.strip())
    print(f"\nThe results are in {results}. Open report.html in a browser, or stack.vrt in QGIS.")


if __name__ == "__main__":
    main(sys.argv[1])
