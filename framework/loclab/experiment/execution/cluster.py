"""Runs on a Dask cluster."""

import functools
import logging
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from distributed import Client, KilledWorker, LocalCluster, get_worker

from loclab.experiment.execution.supervisor import Setup, dismiss, perform
from loclab.experiment.execution.task import Task
from loclab.experiment.stored.journal import Finished

_log = logging.getLogger("loclab")

_WATCH_SECONDS = 0.25


@contextmanager
def cluster(
    address: str | None, workers: int, setup: Setup
) -> Iterator[tuple[Callable[[Task], Future[Finished]], int]]:
    """A way to submit tasks, and the number of threads. Without an address, one is started here."""
    with ExitStack() as stack:
        scheduler = address or stack.enter_context(_local_cluster(workers))
        try:
            client = stack.enter_context(Client(scheduler, set_as_default=False, timeout=10))
        except (OSError, ValueError) as error:
            raise OSError(f"cannot reach the Dask scheduler: {error}") from None
        if not (slots := sum(client.nthreads().values())):
            _log.info("Waiting for workers to join the Dask scheduler.")
        pool, content = client.get_executor(pure=False), functools.lru_cache(2)(Path.read_bytes)

        def submit(task: Task) -> Future[Finished]:
            if address and task.file:
                task = task._replace(content=content(task.file))
            outcome: Future[Finished] = Future()
            future = pool.submit(_perform_while_wanted, setup, task)
            future.add_done_callback(functools.partial(_pass_on, outcome, task))
            return outcome

        try:
            yield submit, slots
        except CancelledError:
            raise OSError("the connection to the Dask scheduler was lost") from None
        finally:
            with suppress(Exception):  # The cluster may be what failed.
                pool.shutdown(wait=False)
                client.run(dismiss, setup, on_error="ignore")


def _local_cluster(workers: int) -> Any:
    """Each run has a process of its own anyway, so these workers can be threads."""
    return LocalCluster(
        n_workers=max(1, workers),
        threads_per_worker=1,
        processes=False,
        host="127.0.0.1",
        protocol="tcp://",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        memory_limit=None,
        silence_logs=logging.ERROR,
    )


def _pass_on(outcome: Future[Finished], task: Task, future: Future[Finished]) -> None:
    """Dask gives up on a task that several workers died of. That fails its run, and no other."""
    try:
        outcome.set_result(future.result())
    except KilledWorker as error:
        reason = f"{error.allowed_failures + 1} Dask workers were lost while making this run"
        outcome.set_result(Finished(task.failure(reason), time.time(), ""))
    except (Exception, CancelledError) as error:
        outcome.set_exception(error)


def _perform_while_wanted(setup: Setup, task: Task) -> Finished:
    """Dask lets a task go on when its client is gone, as after `kill -9`. This ends the run."""
    worker, thread, done = get_worker(), threading.get_ident(), threading.Event()
    state = worker.state.tasks[worker.get_current_task()]

    def watch() -> None:
        while not done.wait(_WATCH_SECONDS):
            if state.state == "cancelled":
                dismiss(setup, thread)

    threading.Thread(target=watch, daemon=True).start()
    try:
        return perform(setup, task)
    finally:
        done.set()
