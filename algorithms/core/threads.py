"""Runs work on several threads, while the caller's reports progress and watches for a cancel."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

from .common_refusals import out_of_range
from .errors import release_frames
from .feedback import Feedback

# Each thread opens every file of a scene, and macOS allows a process 256 files.
_MOST_DEFAULT_THREADS = 8
_PROGRESS_SECONDS = 0.1
Task = Callable[[threading.Event], object]


def thread_count(asked: int | None) -> int:
    if asked is not None and asked < 1:
        raise out_of_range("THREADS", asked, "1 or more")
    usable = getattr(os, "sched_getaffinity", None)
    return asked or min(len(usable(0)) if usable else os.cpu_count() or 1, _MOST_DEFAULT_THREADS)


def run_together(
    tasks: Sequence[Task], at_once: int, feedback: Feedback, done: Callable[[int], float]
) -> None:
    """Each task gets an event that tells it to stop.

    `done` gives the progress, from the number of tasks that have not ended.
    """
    feedback.check()
    stop = threading.Event()
    with ThreadPoolExecutor(at_once) as pool:
        running = {pool.submit(_run, task, stop) for task in tasks}
        try:
            while running:
                ended, running = wait(running, _PROGRESS_SECONDS, FIRST_EXCEPTION)
                for future in ended:
                    future.result()
                feedback.progress(done(len(running)))
                feedback.check()
        finally:
            stop.set()
            for future in running:
                future.cancel()


def _run(task: Task, stop: threading.Event) -> None:
    try:
        task(stop)
    except Exception as error:
        release_frames(error)  # its future may outlive the run, and must keep no file open
        raise
