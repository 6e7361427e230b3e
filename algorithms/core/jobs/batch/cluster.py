"""Runs a batch's scenes on a Dask cluster that shares our file system."""

from __future__ import annotations

import importlib
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from ...errors import refusal
from ...feedback import Feedback
from ...messages import warning
from ...remedies import Remedy, advice, clearing
from .record import Task
from .task import Outcome

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.1
_MOST_IN_FLIGHT = 1000


@contextmanager
def connect(address: str, feedback: Feedback) -> Iterator[Any]:
    """A client of the scheduler at `address`."""
    try:
        distributed = importlib.import_module("distributed")
    except ImportError:
        raise refusal(
            "no-dask",
            "`SCHEDULER` needs Dask, which is not installed.",
            advice("Install the package `distributed` into this Python."),
            _on_this_machine(),
        ) from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise refusal(
            "scheduler-unreachable",
            f"Cannot reach the Dask scheduler at {address}: {error}.",
            advice("Check that it is running."),
            _on_this_machine(),
        ) from error
    try:
        if not client.nthreads():
            feedback.warn(
                warning(
                    "no-workers",
                    f"The scheduler at {address} has no workers yet. Waiting for some.",
                )
            )
        yield client
    finally:
        client.close()


def run_on_cluster(
    client: Any, tasks: Iterable[Task], feedback: Feedback
) -> Iterator[tuple[Task, Outcome]]:
    """Each task with its outcome, as they end. Dask reruns the task of a worker that dies."""

    # Nested, so that it travels by value: our own module's name depends on the plugin's folder.
    def remote(saved: dict[str, Any]) -> Any:
        worker_side = importlib.import_module("radiometry.algorithms.core.jobs.batch.task")
        return worker_side.run_stored_task(saved)

    waiting, running = iter(tasks), dict[Any, Task]()
    while True:
        for task in islice(waiting, _MOST_IN_FLIGHT - len(running)):
            running[client.submit(remote, task.to_json(), pure=False)] = task
        if not running:
            return
        feedback.check()
        if client.status != "running":
            raise refusal(
                "scheduler-gone",
                "The Dask scheduler has gone.",
                advice("Run the batch again to resume."),
            )
        ended = [future for future in running if future.done()]
        for future in ended:
            yield running.pop(future), _outcome(future)
        time.sleep(0 if ended else _POLL_SECONDS)


def _outcome(future: Any) -> Outcome:
    try:
        return dict(future.result())
    except ImportError as error:
        raise refusal(
            "worker-unfit",
            f"A Dask worker cannot calibrate: {error}.",
            advice(
                "Install radiometry, of this same version, with NumPy and GDAL's Python bindings "
                "on every worker."
            ),
        ) from error
    except Exception as error:
        return {"status": "failed", "message": f"The cluster could not finish it: {error!r}."}


def _on_this_machine() -> Remedy:
    return clearing("SCHEDULER", when="this machine can do the work")
