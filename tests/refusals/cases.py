"""Every case, as a code and the function that makes a call which gives it."""

from . import (
    cases_of_analysis,
    cases_of_characterisation,
    cases_of_empirical_line,
    cases_of_exports,
    cases_of_files,
    cases_of_hdf,
    cases_of_scenes,
    cases_of_steps,
)

MODULES = (
    cases_of_files,
    cases_of_steps,
    cases_of_scenes,
    cases_of_analysis,
    cases_of_characterisation,
    cases_of_exports,
    cases_of_hdf,
    cases_of_empirical_line,
)
CASES = [case for module in MODULES for case in module.CASES]
# These need Windows, a cluster or another GDAL. Their remedies are words alone.
PROVOKED_ELSEWHERE = {
    "file-in-use": "core/raster/test_other_systems.py",
    "summary-renamed": "core/raster/test_other_systems.py",
    "no-hdf4-driver": "core/products/test_modis.py",
    "no-workers": "end_to_end/test_cluster.py",
    "scheduler-gone": "end_to_end/test_cluster.py",
    "worker-unfit": "end_to_end/test_cluster.py",
}
