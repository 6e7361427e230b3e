"""Layers and widgets may be changed only on QGIS's main thread, and jobs run on others."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future, wait

from qgis.PyQt.QtCore import QObject, QThread, pyqtSignal, pyqtSlot

from ..core import Cancelled

_POLL_SECONDS = 0.05


class _Courier(QObject):
    """Qt calls its slot on the thread that made it, which is the one that loads plugins."""

    posted = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.posted.connect(self._deliver)

    @pyqtSlot(object)  # type: ignore[misc]
    def _deliver(self, function: Callable[[], None]) -> None:
        function()


_COURIER = _Courier()


def post(function: Callable[[], None]) -> None:
    """Have the main thread call `function` soon."""
    _COURIER.posted.emit(function)


def call(function: Callable[[], None], cancelled: Callable[[], bool]) -> None:
    """Call `function` on the main thread and wait for it. A cancel counts only until it starts."""
    if QThread.currentThread() == _COURIER.thread():
        function()
        return
    outcome: Future[None] = Future()

    def run() -> None:
        if outcome.set_running_or_notify_cancel():
            try:
                function()
                outcome.set_result(None)
            except Exception as error:
                outcome.set_exception(error)

    post(run)
    while not wait([outcome], _POLL_SECONDS).done:
        if cancelled() and outcome.cancel():
            raise Cancelled
    outcome.result()
