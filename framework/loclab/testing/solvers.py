"""Checks of a solver, and of a capability through the solvers that use it."""

import _thread
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from loclab.config.solvers import make_solver
from loclab.core.capability import Capability
from loclab.core.fields import Field
from loclab.core.offers import Offers
from loclab.core.problem import Problem
from loclab.core.referee import conduct
from loclab.core.result import Result
from loclab.core.run import Run
from loclab.core.solver import Solver
from loclab.core.stop import Stop
from loclab.registry import registry
from loclab.testing.failure import require

_SHORT_SECONDS = 0.02
_RIVAL_STARTS = 30


def check_solver(
    solver: Solver | str,
    problem: Problem[Any],
    optimum: float | None = None,
    *,
    iterations: int = 10,
    grace: float = 10.0,
) -> None:
    """Results are valid, seeds reproduce, limits are kept, and bounds and proofs hold.

    Bounds are compared with `optimum` if it is given, and else with what random starts and the
    problem's default solver find. A solver that runs `grace` seconds past a limit has ignored it.
    """
    if isinstance(solver, str):
        solver = make_solver({"name": solver})
    registry().require_fit(problem, solver)
    _check(solver, problem, registry().offers(type(problem)), optimum, iterations, grace)


def check_capability(
    capability: type[Capability[Any]], problem: Problem[Any], optimum: float | None = None
) -> None:
    """Check each general method that uses this kind of capability, with this one as default."""
    offers = [capability, *registry().offers(type(problem))]
    for entry in registry().entries["solver"]:
        method = entry.component
        if entry.plugin.name == "methods" and issubclass(capability, method.needs):
            solver = _fitted(method(), problem, offers)
            _check(solver, problem, offers, optimum, iterations=3, grace=10.0)


def _fitted(solver: Any, problem: Problem[Any], offers: Offers) -> Solver:
    """The solver, without its improvement step if the problem lacks what that needs."""
    step = getattr(solver, "improve", None)
    unfit = step and step.solver.misfit(type(problem), offers)
    return replace(solver, improve=None) if unfit else solver


def _check(
    solver: Solver,
    problem: Problem[Any],
    offers: Offers,
    optimum: float | None,
    iterations: int,
    grace: float,
) -> None:
    subject = f"solver '{solver.name}' on problem '{problem.name}'"

    def solved(stop: Stop) -> Result:
        run = Run(problem, stop, 1, offers)
        with _watchdog(run, grace):
            result = conduct(solver, run, 1)
        require(result.stopped_by != "interrupt", subject, f"it ran on past its limit, {stop}")
        require(not result.failed, subject, f"{result.status}: {result.message}")
        return result

    hurried = solved(Stop(seconds=_SHORT_SECONDS))
    first, second = (solved(Stop(iterations=iterations)) for _ in range(2))
    outcomes = [(each.status, each.objective, each.solution) for each in (first, second)]
    require(outcomes[0] == outcomes[1], subject, "the same seed gave two different results")

    rival = optimum
    for result in (hurried, first):
        if result.solution is not None:
            again = problem.evaluate(problem.decode(Field(result.solution))).value
            survives = result.objective is not None and problem.same(again, result.objective)
            require(survives, subject, f"{result.objective} became {again} on the way through JSON")
        if result.bound is not None or result.status == "infeasible":
            rival = _best_known(problem) if rival is None else rival
            bound = problem.sense.worst if result.bound is None else result.bound
            claim = "infeasibility" if result.bound is None else f"a bound of {bound}"
            fault = f"it claimed {claim}, but a solution of value {rival} exists"
            require(not problem.better(rival, bound), subject, fault)


def _best_known(problem: Problem[Any]) -> float:
    rng = np.random.default_rng(0)
    starts = (problem.evaluate(problem.start(rng)) for _ in range(_RIVAL_STARTS))
    values = [each.value for each in starts if each.feasible]
    run = Run(problem, Stop(iterations=50), 0, registry().offers(type(problem)))
    result = conduct(make_solver({"name": problem.default_solver}), run, 0)
    if result.objective is not None and not result.failed:
        values.append(result.objective)
    return min(values, key=lambda value: problem.sense * value, default=problem.sense.worst)


@contextmanager
def _watchdog(run: Run, grace: float) -> Iterator[None]:
    """Interrupt a solver that is still at work `grace` seconds after it should have stopped."""
    done, on_main = threading.Event(), threading.current_thread() is threading.main_thread()

    def watch() -> None:
        due = 0.0
        while not done.wait(0.02):
            due = (due or run.seconds) if run.stopped_by else 0.0
            if due and run.seconds > due + grace:
                run.findings.ended_by = "interrupt"
                if on_main:
                    _thread.interrupt_main()
                return

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        watcher.join()
