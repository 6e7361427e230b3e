"""Our dialogs that are open. QGIS crashes if Python collects one while its run goes on."""

from __future__ import annotations

from typing import Any

from qgis.PyQt import sip

_OPEN: list[Any] = []


def keep_open(dialog: Any) -> None:
    _OPEN[:] = [*(one for one in _OPEN if one is not dialog and not sip.isdeleted(one)), dialog]


def close_all() -> None:
    """Once the provider is gone, they could run nothing."""
    for dialog in _OPEN:
        if not sip.isdeleted(dialog):
            dialog.close()
