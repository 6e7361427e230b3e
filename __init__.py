"""Radiometry: satellite digital numbers to radiance, reflectance and temperature.

QGIS calls `classFactory`. Every other name comes from `algorithms.core`, which needs no QGIS and is
loaded on first use, so that QGIS starts quickly.
"""

from __future__ import annotations

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

__version__ = "1.2.0"  # as in metadata.txt


def classFactory(iface: Any) -> Any:
    from .plugin import RadiometryPlugin

    return RadiometryPlugin(iface)


def _core() -> ModuleType:
    return import_module(".algorithms.core", __name__)


if TYPE_CHECKING:
    from .algorithms.core import *  # noqa: F403
else:

    def __getattr__(name: str) -> Any:
        is_private = name.startswith("_") and name != "__all__"
        # QGIS asks for the last while it unloads us. Loading then would mix old and new modules.
        may_be_the_cores = not is_private and name not in (
            "algorithms",
            "plugin",
            "qCleanupResources",
        )
        # In a folder with a name like radiometry-main, pytest loads this file as a plain module.
        if __package__ and may_be_the_cores and hasattr(_core(), name):
            return getattr(_core(), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*(_core().__all__ if __package__ else ()), "__version__", "classFactory"]
