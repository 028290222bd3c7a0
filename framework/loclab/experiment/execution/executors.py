"""Where runs are made: in local processes, on a Dask cluster, or in this process."""

import logging
import platform
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Literal, NamedTuple

from loclab import local_plugins
from loclab.config.experiment import Experiment
from loclab.core.errors import InputError
from loclab.core.params import Params, build, param
from loclab.experiment.execution.native_threads import threadpool_limits
from loclab.experiment.execution.supervisor import Setup, dismiss, perform
from loclab.experiment.execution.task import Runner, Task
from loclab.experiment.stored.journal import Finished

_log = logging.getLogger("loclab")


@dataclass(frozen=True)
class ExecutorSettings(Params):
    name: Literal["local", "dask"] = "local"
    address: str | None = param(None, "a Dask scheduler; by default one is started here")


class Executor(NamedTuple):
    submit: Callable[[Task], Future[Finished]]
    window: int
    """How many tasks to keep submitted. With two a worker, none waits for the next."""


def executor_for(experiment: Experiment) -> AbstractContextManager[Executor]:
    """Check the settings now. Nothing starts until the context is entered."""
    settings = build(ExecutorSettings, experiment.executor, "executor")
    if settings.name == "dask":
        if not find_spec("distributed"):
            raise InputError("executor=dask needs Dask: pip install 'dask[distributed]'")
        return _dask(experiment, settings.address)
    if settings.address:
        raise InputError("executor.address needs executor=dask")
    return _local(experiment) if experiment.workers else _inline(experiment.threads)


def _setup(experiment: Experiment) -> Setup:
    plugins = local_plugins.portable()
    return Setup(uuid.uuid4().hex, plugins, experiment.threads, _log.getEffectiveLevel())


@contextmanager
def _local(experiment: Experiment) -> Iterator[Executor]:
    setup, pool = _setup(experiment), ThreadPoolExecutor(experiment.workers)
    try:
        yield Executor(lambda task: pool.submit(perform, setup, task), 2 * experiment.workers)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        dismiss(setup)


@contextmanager
def _inline(threads: int) -> Iterator[Executor]:
    runner = Runner()

    def submit(task: Task) -> Future[Finished]:
        result = runner.perform(task)
        if result.stopped_by == "interrupt":
            raise KeyboardInterrupt
        future: Future[Finished] = Future()
        future.set_result(Finished(result, time.time(), platform.node()))
        return future

    with threadpool_limits(threads):
        yield Executor(submit, 1)


@contextmanager
def _dask(experiment: Experiment, address: str | None) -> Iterator[Executor]:
    from loclab.experiment.execution.cluster import cluster

    with cluster(address, experiment.workers, _setup(experiment)) as (submit, slots):
        yield Executor(submit, 2 * max(slots, experiment.workers, 1))
