"""Runs a solver and judges what it reports. No solver is trusted."""

import dataclasses
import json
import traceback
from typing import Any

from loclab.core.clock import off_clock
from loclab.core.errors import InputError, SolverFailure, listing
from loclab.core.params import settings_of
from loclab.core.problem import Evaluation, Problem
from loclab.core.record import Record, finite
from loclab.core.result import Result, Status
from loclab.core.run import Run
from loclab.core.scoring import score_only_solution
from loclab.core.solver import Solver
from loclab.core.stop import overrun


def conduct(solver: Solver, run: Run, seed: int) -> Result:
    """Solve, then re-score off the clock. A solver that raises gives the status `error`."""
    failure = _attempt(solver, run)
    return verdict(solver, run, seed, run.seconds, run.stopped_by, failure)


def verdict(
    solver: Solver,
    run: Run,
    seed: int,
    seconds: float,
    stopped_by: str,
    failure: SolverFailure | None,
) -> Result:
    """The result of a run that has ended, from what it reported in time."""
    found, problem = run._record, run.problem
    tardy = found.late or found.missed
    result = Result(
        status="unknown",
        bound=finite(found.bound),
        seconds=seconds,
        seconds_to_best=found.seconds_to_best,
        iterations=run.iteration,
        stopped_by="seconds" if tardy and stopped_by in ("", "proof", "target") else stopped_by,
        overrun=overrun(seconds, run.stop.seconds),
        late=found.late,
        notes=(*problem.notes, *found.notes, *_remarks_on_time(found)),
        problem=problem.name,
        solver=solver.name,
        seed=seed,
        settings=plain({"solver": settings_of(solver), "stop": vars(run.stop)}),
        trace=tuple(found.trace),
        found_by=tuple(found.found_by) if any(found.found_by) else (),
    )
    try:
        with off_clock():
            result = _judged(result, problem, found)
    except Exception as error:
        reason = f"what the solver reported cannot be scored: {_described(error)}"
        result = dataclasses.replace(result, status="invalid", message=reason)
    if failure is None:
        return result
    status: Status = "invalid" if failure.invalid else "error"
    return dataclasses.replace(result, status=status, message=str(failure))


def honest(problem: Problem[Any], claimed: float, evaluation: Evaluation) -> bool:
    """Whether a claimed objective value agrees with the evaluation."""
    low, high = evaluation.claimable or (evaluation.value, evaluation.value)
    return problem.same(claimed, min(max(claimed, low), high))


def _attempt(solver: Solver, run: Run) -> SolverFailure | None:
    try:
        if not score_only_solution(run):
            solver.solve(run.problem, run)
    except InputError:
        raise
    except SolverFailure as failure:
        return failure
    except KeyboardInterrupt:
        run.interrupt()
    except Exception as error:
        if isinstance(error.__cause__, KeyboardInterrupt):  # numba wraps it in a SystemError
            run.interrupt()
        else:
            return SolverFailure(_described(error))
    return None


def _remarks_on_time(found: Record) -> list[str]:
    if found.late:
        return [f"This solution is late: the solver had none until {found.seconds_to_best:.3g} s."]
    return ["What the solver reported after its time limit does not count."] * found.missed


def _judged(result: Result, problem: Problem[Any], found: Record) -> Result:
    result = dataclasses.replace(result, details=plain(found.details))
    if found.solution is None:
        if found.infeasible_because is None:
            return result
        reason = found.infeasible_because
        return dataclasses.replace(result, status="infeasible", bound=None, message=reason)

    evaluation = problem.evaluate(found.solution)
    fault = _fault(problem, found, evaluation)
    proved = not fault and not found.late and problem.same(found.bound, evaluation.value)
    status: Status = "invalid" if fault else "optimal" if proved else "feasible"
    return dataclasses.replace(
        result,
        status=status,
        objective=finite(evaluation.value),
        bound=finite(evaluation.value) if proved else result.bound,
        solution=plain({**problem.encode(found.solution), **evaluation.derived}),
        message=fault,
        notes=(*result.notes, evaluation.note) if evaluation.note else result.notes,
    )


def _fault(problem: Problem[Any], found: Record, evaluation: Evaluation) -> str:
    value = evaluation.value
    if not evaluation.feasible:
        return f"the solution is infeasible: {listing(evaluation.violations, 3)}"
    if not honest(problem, found.value, evaluation):
        return f"the solver claimed {found.value:.12g}, but its solution scores {value:.12g}"
    if problem.better(value, found.bound):
        return f"the solution's value {value:.12g} beats the solver's bound {found.bound:.12g}"
    if found.infeasible_because is not None:
        return "the solver called the instance infeasible, yet found a solution"
    return ""


def _described(error: Exception) -> str:
    place = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__}: {error} ({place.filename}, line {place.lineno})"


def plain(data: Any) -> Any:
    """The data as it would come back from a JSON file, with null for infinities."""
    text = json.dumps(data, default=lambda item: getattr(item, "tolist", item.__repr__)())
    return json.loads(text, parse_constant=lambda _: None)
