"""One solver on one problem."""

import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from loclab.config.solvers import make_solver
from loclab.core.errors import InputError, listing
from loclab.core.fields import Field
from loclab.core.params import Parameter, build
from loclab.core.problem import Problem
from loclab.core.referee import conduct
from loclab.core.result import Result
from loclab.core.run import Run
from loclab.core.solver import Solver
from loclab.core.stop import Stop
from loclab.registry import registry

SEED = Parameter("seed", int, least=0)


def solve(
    problem: Problem[Any],
    solver: Solver | str | None = None,
    *,
    seed: int = 0,
    stop: Stop | Mapping[str, Any] | None = None,
    start: Mapping[str, Any] | None = None,
    **settings: Any,
) -> Result:
    """Solve a problem and re-score the answer. Ctrl-C returns the best solution so far.

    `solve(problem, "tabu", tenure=7, stop={"seconds": 2})`. The solver is an instance, the name of
    a solver or preset with its `settings`, or by default the one that the problem recommends.
    `start` is a solution as results hold it.
    """
    if not isinstance(solver, Solver):
        solver = make_solver({"name": solver or problem.default_solver, **settings})
    elif settings:
        raise InputError(f"give {listing(settings)} to the solver itself, or name the solver")
    if not isinstance(stop, Stop):
        stop = build(Stop, stop or {}, "stop")
    first = None if start is None else Field(start, "start")
    return execute(problem, solver, stop, seed, first, interruptible)


def execute(
    problem: Problem[Any],
    solver: Solver,
    stop: Stop,
    seed: int,
    start: Field | None = None,
    watch: Callable[[Run], Any] | None = None,
) -> Result:
    """Make one run. `watch` gives a context manager that stays open while it lasts."""
    seed = SEED.checked(seed)
    registry().require_fit(problem, solver)
    first = None if start is None else problem.decode(start)
    scored = None if first is None else problem.evaluate(first)
    offers = registry().offers(type(problem))
    run = Run(problem, stop.or_default(solver.default_stop), seed, offers, first)
    if scored and start:
        if not scored.feasible:
            raise start.error(f"the solution is infeasible: {listing(scored.violations, 3)}")
        run.report(first, scored.value)
    if watch is None:
        return conduct(solver, run, seed)
    with watch(run):
        return conduct(solver, run, seed)


@contextmanager
def interruptible(run: Run) -> Iterator[None]:
    """Let Ctrl-C end the run at its next check. A second one breaks off at once."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def on_interrupt(*_: object) -> None:
        run.interrupt()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    previous = signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
