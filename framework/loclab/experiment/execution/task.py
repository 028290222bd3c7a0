"""One run as a worker gets it and makes it."""

import contextlib
import io
import pickle
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from loclab.core.errors import SolverFailure
from loclab.core.fields import Field
from loclab.core.instance import add_facts
from loclab.core.problem import Problem
from loclab.core.record import Report
from loclab.core.referee import verdict
from loclab.core.result import Result
from loclab.core.run import Run
from loclab.core.solver import Solver
from loclab.core.stop import Stop, overrun
from loclab.experiment.folder import Case
from loclab.experiment.stored.snapshot import Snapshot
from loclab.instance_facts import ScratchFile, native_bytes
from loclab.loading import generate
from loclab.solving import execute

_ROOMY_BYTES = 2**29
"""Built problems are kept for later runs while the process is smaller than this."""


class Remains(NamedTuple):
    """What is left of a run whose process died."""

    reports: bytes
    """Pickled, one after another. The last may be torn."""
    cause: str
    seconds: float
    timed_out: bool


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
    threads: int = 1
    file: Path | None = None
    """The instance's, unless it is generated."""
    content: bytes | None = None
    """That file, for a worker on another machine."""
    remains: Remains | None = None
    """If given, the run is not to be made, but judged from these."""

    def failure(self, reason: str, seconds: float = 0.0) -> Result:
        names: dict[str, Any] = {"problem": self.case.problem, "solver": self.method}
        late = overrun(seconds, self.stop.seconds)
        return Result(
            status="error", message=reason, seconds=seconds, overrun=late, seed=self.seed, **names
        )


class Runner:
    """Makes runs in this process. Any instance file that it must write goes into `scratch`."""

    def __init__(self, scratch: Path | None = None) -> None:
        self._problems: dict[str, Problem[Any]] = {}
        self._scratch = scratch

    def perform(self, task: Task, watch: Callable[[Run], Any] | None = None) -> Result:
        try:
            problem, solver = self._problem(task), pickle.loads(task.solver)
            start = None if task.case.start is None else Field(task.case.start, "start")
            if task.remains:
                result = _salvaged(task, task.remains, problem, solver)
            else:
                result = execute(problem, solver, task.stop, task.seed, start, watch, task.threads)
        except (Exception, SystemExit) as error:
            result = task.failure(f"{type(error).__name__}: {error}")
        if result.failed:
            self._problems.clear()  # A faulty solver may have changed its problem.
        return result

    def _problem(self, task: Task) -> Problem[Any]:
        if task.case.name not in self._problems:
            if psutil.Process().memory_info().rss > _ROOMY_BYTES:
                self._problems.clear()
            problem = self._problems[task.case.name] = task.case.build(task.snapshot)
            add_facts(problem, file=self._file(task))
        return self._problems[task.case.name]

    def _file(self, task: Task) -> Callable[[], Path]:
        if task.file is None:
            return ScratchFile("instance.json", partial(_generated, task.case), self._scratch)
        if task.content is None or task.file.is_file():
            return task.file.absolute
        return ScratchFile(task.file.name, partial(bytes, task.content), self._scratch)


def _generated(case: Case) -> bytes:
    settings = {key.removeprefix("generator."): value for key, value in case.origin.items()}
    return native_bytes(generate(**settings), case.problem, case.settings)


def _salvaged(task: Task, remains: Remains, problem: Problem[Any], solver: Solver) -> Result:
    """A run that was killed only after its time was up has lost nothing that would count."""
    run = Run(problem, task.stop, task.seed)
    record = run._record
    for report in _reports(remains.reports):
        record.enter(report)
        run.findings.iteration = report.iteration
    found = record.solution is not None or record.infeasible_because is not None
    whole = found and remains.timed_out and remains.seconds > record.cutoff
    if whole:
        run.note(f"Warning: {remains.cause}.")
    failure = None if whole else SolverFailure(remains.cause)
    return verdict(solver, run, task.seed, remains.seconds, "timeout" * remains.timed_out, failure)


def _reports(pickles: bytes) -> Iterator[Report]:
    stream = io.BytesIO(pickles)
    with contextlib.suppress(EOFError, pickle.UnpicklingError):
        while True:
            yield Report(*pickle.load(stream))
