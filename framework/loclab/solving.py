"""One solver on one problem."""

import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from typing import Any

from loclab.adapters.functions import as_solver_class
from loclab.config.limits import stop_for
from loclab.config.solvers import make_solver
from loclab.core.errors import InputError, listing
from loclab.core.fields import Field
from loclab.core.instance import facts_of
from loclab.core.params import Parameter, build
from loclab.core.problem import Problem
from loclab.core.referee import conduct
from loclab.core.result import Result
from loclab.core.run import Run
from loclab.core.solver import Solver
from loclab.core.stop import Stop
from loclab.registry import registry

SEED = Parameter("seed", int, least=0)
THREADS = Parameter("threads", int, least=1)


def solve(
    problem: Problem[Any],
    solver: Solver | str | Mapping[str, Any] | Callable[..., Any] | None = None,
    *,
    seed: int = 0,
    stop: Stop | Mapping[str, Any] | None = None,
    start: Mapping[str, Any] | None = None,
    **settings: Any,
) -> Result:
    """Solve a problem and re-score the answer. Ctrl-C returns the best solution so far.

    `solve(problem, "tabu", tenure=7, stop={"seconds": 2})`. The solver is an instance; a name, a
    preset, a mapping or a function, with its `settings`; or by default the one that the problem
    recommends. `start` is a solution as results hold it.
    """
    if isinstance(solver, Solver):
        if settings:
            raise InputError(f"give {listing(settings)} to the solver itself, or name the solver")
        method = solver
    elif callable(solver):
        method = build(as_solver_class(solver), settings, "solver")
    else:
        solver = solver or problem.default_solver
        named = solver if isinstance(solver, Mapping) else {"name": solver}
        method = make_solver({**named, **settings})
    if not isinstance(stop, Stop):
        stop = stop_for(stop or {}, facts_of(problem))
    first = None if start is None else Field(start, "start")
    return execute(problem, method, stop, seed, first, interruptible)


def execute(
    problem: Problem[Any],
    solver: Solver,
    stop: Stop,
    seed: int,
    start: Field | None = None,
    watch: Callable[[Run], Any] | None = None,
    threads: int = 1,
) -> Result:
    """Make one run. `watch` gives a context manager that stays open while it lasts."""
    seed, threads = SEED.checked(seed), THREADS.checked(threads)
    registry().require_fit(problem, solver)
    first, value = (None, 0.0) if start is None else checked_start(problem, start)
    offers = registry().offers(type(problem))
    run = Run(problem, stop.or_default(solver.default_stop), seed, offers, first, threads)
    with watch(run) if watch else nullcontext():
        if start is not None:
            run.report(first, value)
        return conduct(solver, run, seed)


def solution_in(document: Field) -> Field:
    """The solution in a result, or the whole document if it is a bare solution."""
    if document.get("status") and not document.get("solution"):
        raise document.error("this result holds no solution")
    return document.get("solution") or document


def checked_start(problem: Problem[Any], start: Field) -> tuple[Any, float]:
    """A solution to begin from, and its value."""
    solution = problem.decode(start)
    scored = problem.evaluate(solution)
    if not scored.feasible:
        raise start.error(f"the solution is infeasible: {listing(scored.violations, 3)}")
    return solution, scored.value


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
