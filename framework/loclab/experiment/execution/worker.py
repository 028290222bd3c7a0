"""The process that makes runs. It reads pickled tasks and answers each with a line of JSON.

If a run overstays or crashes the interpreter, `faulthandler` writes the stack in place of the
answer and ends the process. It needs no GIL, so this works inside compiled code too. What the run
had reported is then in the scratch folder, since each report is written there as it comes.
"""

import contextlib
import faulthandler
import json
import logging
import os
import pickle
import shutil
import signal
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import IO, NoReturn

from loclab import local_plugins
from loclab.core.clock import thread_clock
from loclab.core.record import Report
from loclab.core.run import Run
from loclab.experiment.execution.task import Runner

REPORTS = "reports"

_WATCH_SECONDS = 0.25


class _Watchdog:
    """Ends the process when a run's own clock passes its timeout, or when the parent is gone."""

    def __init__(self, answers: IO[bytes], scratch: Path) -> None:
        self._answers, self._scratch = answers, scratch
        self._reports = (scratch / REPORTS).open("ab", buffering=0)
        self._lock = threading.Lock()
        self._run: Run | None = None
        self.timeout: float | None = None
        threading.Thread(target=self._keep_watch, args=[os.getppid()], daemon=True).start()

    @contextlib.contextmanager
    def watching(self, run: Run) -> Iterator[None]:
        self._run, run._record.witness = run, self._keep
        self._set_alarm()
        try:
            yield
        finally:
            with self._lock:
                self._run = None
                faulthandler.cancel_dump_traceback_later()

    def forget(self) -> None:
        self._reports.truncate(0)

    def leave(self, status: int) -> NoReturn:
        shutil.rmtree(self._scratch, ignore_errors=True)
        os._exit(status)

    def _keep(self, report: Report) -> None:
        clock = thread_clock()
        clock.pause()
        with contextlib.suppress(Exception):  # What cannot be pickled is lost only in a crash.
            self._reports.write(pickle.dumps(tuple(report), pickle.HIGHEST_PROTOCOL))
        clock.resume()

    def _keep_watch(self, parent: int) -> None:
        while os.getppid() == parent:
            self._set_alarm()  # The run's clock stands still for compilation, so put the alarm off.
            time.sleep(_WATCH_SECONDS)
        self.leave(1)

    def _set_alarm(self) -> None:
        with self._lock:
            if self._run and self.timeout:
                left = self.timeout - self._run.seconds
                delay = left + 4 * _WATCH_SECONDS if left > 0 else 0.001
                faulthandler.dump_traceback_later(delay, exit=True, file=self._answers)


def serve(scratch: str) -> None:
    # Take the pipes for ourselves, so that a solver that prints cannot garble an answer.
    tasks, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    faulthandler.enable(answers)
    watchdog, runner = _Watchdog(answers, Path(scratch)), Runner(Path(scratch))
    try:
        plugins, log_level = pickle.load(tasks)
        logging.getLogger("loclab").addHandler(logging.StreamHandler())
        logging.getLogger("loclab").setLevel(log_level)
        local_plugins.adopt(plugins)
        while True:
            task = pickle.load(tasks)
            watchdog.timeout = task.timeout
            result = runner.perform(task, watchdog.watching)
            watchdog.forget()
            sys.stdout.flush()
            answers.write(json.dumps(result.to_json()).encode() + b"\n")
            answers.flush()
    except (EOFError, BrokenPipeError):
        watchdog.leave(0)
