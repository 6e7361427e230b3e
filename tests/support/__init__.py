"""Helpers of the tests, the demo and the benchmarks."""

import importlib.util
import os
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# tests/real_products.tsv says where each of its files comes from.
DATA = Path(os.environ.get("RADIOMETRY_DATA") or ROOT.parent / "shared" / "data").absolute()
CACHE = Path(os.environ.get("RADIOMETRY_CACHE") or Path.home() / ".cache" / "radiometry")
SCENES = DATA / "landsat" / "scenes"


def import_plugin():
    """Load the checkout as `radiometry`, whatever its folder is called."""
    if "radiometry" not in sys.modules:
        spec = importlib.util.spec_from_file_location("radiometry", ROOT / "__init__.py")
        sys.modules["radiometry"] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules["radiometry"])
    return sys.modules["radiometry"]
