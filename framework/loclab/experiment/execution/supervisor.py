"""Gives each executor thread a worker process of its own, so that a crash costs one run alone."""

import contextlib
import json
import os
import pickle
import platform
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import IO, NamedTuple, cast

from loclab.core.result import Result
from loclab.experiment.execution.task import Remains, Task
from loclab.experiment.execution.worker import REPORTS
from loclab.experiment.stored.journal import Finished

_THREAD_LIMITS = ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR", "RAYON")
_SERVE = """
import sys
sys.path[:] = sys.argv[2:]  # PYTHONPATH would reach a rival's program, which may be another Python.
from loclab.experiment.execution.worker import serve
serve(sys.argv[1])
"""
_TOP_FRAME = re.compile(r'first\):\s+File "(.*)", line (\d+)')


class Setup(NamedTuple):
    """What the workers of one command share."""

    command: str
    plugins: bytes
    threads: int
    log_level: int


class _Worker:
    def __init__(self, setup: Setup) -> None:
        self.setup, self.dismissed = setup, False
        limits = {f"{library}_NUM_THREADS": str(setup.threads) for library in _THREAD_LIMITS}
        search_path = [Path(folder).absolute() for folder in sys.path]
        self._scratch = Path(tempfile.mkdtemp(prefix="loclab-"))
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _SERVE, self._scratch, *search_path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | limits,
            start_new_session=True,
        )
        self._tasks = cast(IO[bytes], self.process.stdin)
        self._answers = cast(IO[bytes], self.process.stdout)
        self._greeting = pickle.dumps((setup.plugins, setup.log_level))

    def perform(self, task: Task) -> Result | Remains:
        started = time.monotonic()
        with contextlib.suppress(OSError):  # If the process is dead, the answer will show it.
            self._tasks.write(self._greeting + pickle.dumps(task))
            self._tasks.flush()
        self._greeting = b""
        answer = self._answers.readline()
        if answer.startswith(b"{") and answer.endswith(b"\n"):
            return Result.from_json(json.loads(answer))
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(5)
        reports = b""
        with contextlib.suppress(OSError):  # If it was dismissed, they are gone.
            reports = (self._scratch / REPORTS).read_bytes()
        self.kill()
        last_words = (answer + self._answers.read()).decode(errors="replace")
        timeout = task.timeout if last_words.startswith("Timeout") else None
        seconds = timeout or time.monotonic() - started
        return Remains(reports, self._cause(last_words, task), seconds, timeout is not None)

    def kill(self) -> None:
        """End the process, and any that a solver started."""
        with contextlib.suppress(OSError):
            if os.name == "posix":
                os.killpg(self.process.pid, signal.SIGKILL)
            else:
                self.process.kill()
        self.process.wait()
        shutil.rmtree(self._scratch, ignore_errors=True)

    def __del__(self) -> None:
        with contextlib.suppress(OSError, AttributeError), self._answers:
            self._tasks.close()

    def _cause(self, last_words: str, task: Task) -> str:
        frames = _TOP_FRAME.findall(last_words)  # The main thread's stack comes last.
        place = " ({}, line {})".format(*frames[-1]) if frames else ""
        status = self.process.returncode
        if last_words.startswith("Timeout"):
            return f"the solver was still running after {task.timeout:g} s, and was killed{place}"
        if status >= 0:
            return f"the worker exited with status {status}{place}"
        guess = ", perhaps for want of memory" * (status == -signal.SIGKILL)
        return (
            f"the worker was killed by signal {-status} ({signal.strsignal(-status)}){guess}{place}"
        )


_workers: dict[int, _Worker] = {}
_lock = threading.Lock()


def perform(setup: Setup, task: Task) -> Finished:
    """Make a run in this thread's worker. If that dies, the next scores what it had reported."""
    worker = _own_worker(setup)
    result = worker.perform(task)
    if isinstance(result, Remains):
        wanted = result.reports and not worker.dismissed
        saved = _own_worker(setup).perform(task._replace(remains=result)) if wanted else None
        result = saved if isinstance(saved, Result) else task.failure(result.cause, result.seconds)
    return Finished(result, time.time(), platform.node())


def _own_worker(setup: Setup) -> _Worker:
    with _lock:
        worker = _workers.get(threading.get_ident())
        if worker is None or worker.setup != setup or worker.process.poll() is not None:
            # An idle worker that is dropped here sees its pipe close, and exits.
            worker = _workers[threading.get_ident()] = _Worker(setup)
        return worker


def dismiss(setup: Setup, only: int | None = None) -> None:
    """End a command's workers, or that of one thread, in the middle of a run if need be."""
    with _lock:
        for thread, worker in list(_workers.items()):
            if worker.setup == setup and only in (None, thread):
                worker.dismissed = True
                _workers.pop(thread).kill()
