"""The process that makes runs. It reads pickled tasks and answers each with a line of JSON.

If a run overstays or crashes the interpreter, `faulthandler` writes the stack in place of the
answer and ends the process. It needs no GIL, so this works inside compiled code too.
"""

import faulthandler
import json
import logging
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, Any, NamedTuple

import psutil

from loclab import local_plugins
from loclab.core.problem import Problem
from loclab.core.result import Result
from loclab.core.run import Run
from loclab.core.stop import Stop
from loclab.experiment.folder import Case
from loclab.experiment.snapshot import Snapshot
from loclab.solving import execute

_WATCH_SECONDS = 0.25
_ROOMY_BYTES = 2**29
"""Built problems are kept for later runs while the process is smaller than this."""


class Task(NamedTuple):
    """All that a run needs, so that its worker needs no file."""

    case: Case
    snapshot: Snapshot
    method: str
    solver: bytes
    """Pickled apart, since only a process that has the user's plugins can unpickle it."""
    stop: Stop
    seed: int
    timeout: float | None

    def failure(self, reason: str, seconds: float = 0.0) -> Result:
        names: dict[str, Any] = {"problem": self.case.problem, "solver": self.method}
        return Result(status="error", message=reason, seconds=seconds, seed=self.seed, **names)


class Runner:
    """Makes runs in this process."""

    def __init__(self) -> None:
        self._problems: dict[str, Problem[Any]] = {}

    def perform(self, task: Task, watch: Callable[[Run], Any] | None = None) -> Result:
        try:
            problem, solver = self._problem(task), pickle.loads(task.solver)
            result = execute(problem, solver, task.stop, task.seed, watch=watch)
        except (Exception, SystemExit) as error:
            result = task.failure(f"{type(error).__name__}: {error}")
        if result.failed:
            self._problems.clear()  # A faulty solver may have changed its problem.
        return result

    def _problem(self, task: Task) -> Problem[Any]:
        if task.case.name not in self._problems:
            if psutil.Process().memory_info().rss > _ROOMY_BYTES:
                self._problems.clear()
            self._problems[task.case.name] = task.case.build(task.snapshot)
        return self._problems[task.case.name]


class _Watchdog:
    """Ends the process when a run's own clock passes its timeout, or when the parent is gone."""

    def __init__(self, answers: IO[bytes]) -> None:
        self._answers = answers
        self._lock = threading.Lock()
        self._run: Run | None = None
        self.timeout: float | None = None
        threading.Thread(target=self._keep_watch, args=[os.getppid()], daemon=True).start()

    @contextmanager
    def watching(self, run: Run) -> Iterator[None]:
        self._run = run
        self._set_alarm()
        try:
            yield
        finally:
            with self._lock:
                self._run = None
                faulthandler.cancel_dump_traceback_later()

    def _keep_watch(self, parent: int) -> None:
        while os.getppid() == parent:
            self._set_alarm()  # The run's clock stands still for compilation, so put the alarm off.
            time.sleep(_WATCH_SECONDS)
        os._exit(1)

    def _set_alarm(self) -> None:
        with self._lock:
            if self._run and self.timeout:
                left = self.timeout - self._run.seconds
                delay = left + 4 * _WATCH_SECONDS if left > 0 else 0.001
                faulthandler.dump_traceback_later(delay, exit=True, file=self._answers)


def serve() -> None:
    # Take the pipes for ourselves, so that a solver that prints cannot garble an answer.
    tasks, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    faulthandler.enable(answers)
    watchdog, runner = _Watchdog(answers), Runner()
    try:
        plugins, log_level = pickle.load(tasks)
        logging.getLogger("loclab").addHandler(logging.StreamHandler())
        logging.getLogger("loclab").setLevel(log_level)
        local_plugins.adopt(plugins)
        while True:
            task = pickle.load(tasks)
            watchdog.timeout = task.timeout
            result = runner.perform(task, watchdog.watching)
            sys.stdout.flush()
            answers.write(json.dumps(result.to_json()).encode() + b"\n")
            answers.flush()
    except (EOFError, BrokenPipeError):
        os._exit(0)
