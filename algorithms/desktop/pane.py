"""The pane that shows, before Run, what an algorithm would do with its parameters."""

from __future__ import annotations

import threading
import traceback
from collections.abc import Callable
from functools import partial
from typing import Optional

from qgis.core import QgsMessageLog
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QEvent, QTimer, pyqtSlot
from qgis.PyQt.QtWidgets import QTextBrowser

from ..core import Cancelled, RadiometryError
from ..core.files.archive import KeptArchives
from ..core.jobs.dry_run import run_dry
from ..core.reports.page import element
from ..core.reports.preview import Preview, preview_html
from ..support.translation import tr
from . import main_thread

Job = Optional[Callable[..., object]]
_TYPING_PAUSE_MILLISECONDS = 60
_SLOW_MILLISECONDS = 300
_CLOSING_SECONDS = 0.5
# Each coloured box sets its text too, so that it can be read in a dark theme.
_STYLE = """
h3 { margin: 8px 0 0 0 } h4 { margin: 12px 0 0 0 } p { margin: 4px 0 } td { padding-right: 10px }
.refusal { background-color: #fbd9d6; color: #5f1210 }
.warning { background-color: #fdf0c8; color: #4d3a00 }
.override { background-color: #d8e8fb; color: #10335f }
.formula { font-weight: bold; margin-left: 12px }
"""


class _Reader:
    """Makes one dry run at a time, so that a .tar.gz is unpacked once and not for each change."""

    def __init__(self) -> None:
        self._lock, self._archives = threading.Lock(), KeptArchives()

    def run_dry(self, job: Callable[..., object], outdated: threading.Event) -> Preview:
        with self._lock:
            if outdated.is_set():
                raise Cancelled
            return run_dry(job, outdated.is_set, self._archives)

    def close(self) -> None:
        """A dry run that has been told to stop does so at once, unless a drive is silent."""
        if self._lock.acquire(timeout=_CLOSING_SECONDS):
            self._archives.close()
            self._lock.release()


class Pane(QTextBrowser):
    """`current_job` gives the job of the present parameters, or None while they name no input."""

    def __init__(
        self, current_job: Callable[[], Job], wording: Callable[[str], str], help_text: str
    ) -> None:
        super().__init__()
        self.setObjectName("radiometryPreview")
        self.document().setDefaultStyleSheet(_STYLE)
        self._current_job, self._wording = current_job, wording
        self._help = "".join(element("p", line) for line in help_text.splitlines())
        self._outdated, self._reader = threading.Event(), _Reader()
        self._typing = self._timer(_TYPING_PAUSE_MILLISECONDS, self._start)
        self._slow = self._timer(_SLOW_MILLISECONDS, self._say_reading)
        self.is_busy = False
        self.refresh()

    @pyqtSlot()  # type: ignore[misc]
    def refresh(self) -> None:
        self._stop()
        self.is_busy = True
        self._typing.start()
        self._slow.start()

    @pyqtSlot()  # type: ignore[misc]
    def close_inputs(self) -> None:
        self._stop()
        self._reader.close()

    def event(self, event: QEvent) -> bool:
        # Meanwhile the user may have changed a file, in another dialog or another program.
        if event.type() == QEvent.Type.WindowActivate:
            self.refresh()
        return bool(super().event(event))

    def _stop(self) -> None:
        self._outdated.set()
        self._typing.stop()
        self._slow.stop()
        self.is_busy = False

    def _start(self) -> None:
        self._outdated = threading.Event()
        try:
            job = self._current_job()
        except RadiometryError as error:
            self._finish(preview_html(Preview(refusal=str(error)), self._wording))
            return
        if job:
            threading.Thread(target=self._work, args=(job, self._outdated), daemon=True).start()
        else:
            hint = tr("Pick an input, and this pane shows the numbers that will be used.")
            self._finish(element("p", element("i", hint)))

    def _work(self, job: Callable[..., object], outdated: threading.Event) -> None:
        """On a thread of its own, since an archive or a network drive can take seconds."""
        try:
            html: str = preview_html(self._reader.run_dry(job, outdated), self._wording)
        except Cancelled:
            return
        except Exception:
            QgsMessageLog.logMessage(traceback.format_exc(), "Radiometry")
            html = element("p", tr("There is no preview. The Log Messages panel says why."))
        main_thread.post(partial(self._deliver, html, outdated))

    def _deliver(self, html: str, outdated: threading.Event) -> None:
        if not outdated.is_set() and not sip.isdeleted(self):
            self._finish(html)

    def _finish(self, html: str) -> None:
        self._slow.stop()
        position = 0 if 'class="refusal"' in html else self.verticalScrollBar().value()
        self._show(html)
        self.verticalScrollBar().setValue(position)
        self.is_busy = False

    def _say_reading(self) -> None:
        """The numbers of the last input must not stay beside the name of the next."""
        self._show(element("p", element("i", tr("Reading the input… You can press Run now."))))

    def _show(self, html: str) -> None:
        self.setHtml(f"{html}<hr>{self._help}")

    def _timer(self, milliseconds: int, action: Callable[[], None]) -> QTimer:
        timer = QTimer(self)
        timer.setSingleShot(True)
        timer.setInterval(milliseconds)
        timer.timeout.connect(action)
        return timer
