"""Mixed-integer programming with HiGHS."""

import math
from dataclasses import dataclass
from typing import Any

from loclab import (
    Floats,
    InputError,
    LinearModel,
    LinearProgram,
    Offers,
    Problem,
    Run,
    Solver,
    Stop,
    choose,
    off_clock,
    param,
    require_memory,
)
from loclab_methods.highs import EXACT, minimised

_AGREEMENT = 1e-6
"""How far a program's value may stray from the true one, in its own units, by solver tolerances."""
_FAINTEST = 1e-3
"""A smaller objective value, in those units, is too near the tolerances to be called optimal."""
_NUMBERS_AN_ENTRY = 8


@dataclass(frozen=True)
class Milp(Solver):
    """Hand the problem's linear model to HiGHS, on one thread and with no gap allowed.

    The iteration limit counts its nodes.
    """

    name = "milp"
    needs = (LinearModel,)
    default_stop = Stop(seconds=600)

    model: str | None = param(None, "the linear model; by default the problem's first")
    presolve: bool | None = param(
        None, "let HiGHS simplify the model; by default the model's choice", tune=[True, False]
    )

    def check(self, problem: Problem[Any], offers: Offers) -> None:
        choose(offers, LinearModel, self.model, problem.name)

    def solve(self, problem: Problem[Any], run: Run) -> None:
        with off_clock():
            import scipy.sparse  # noqa: F401 (every model needs it)

        model: LinearModel[Any] = run.use(LinearModel, self.model)
        if run.stopped_by or (program := model.program_in_time()) is None:
            return
        reporter = _Reporter(model, program, run)
        with minimised(program, problem.sense, run, **self._options(model, run)) as findings:
            for kind, content in findings:
                getattr(reporter, kind)(content)
                if run.stopped_by:
                    return

    def _options(self, model: LinearModel[Any], run: Run) -> dict[str, Any]:
        presolve = model.presolve if self.presolve is None else self.presolve
        return {
            **EXACT,
            "presolve": "on" if presolve else "off",
            "random_seed": int(run.rng.integers(2**31 - 1)),
        }


def require_room(model: LinearModel[Any], entries: int) -> None:
    """Refuse a model whose matrix has this many entries, if a solver's copies would not fit."""
    try:
        require_memory(entries, _NUMBERS_AN_ENTRY)
    except InputError:
        raise InputError(
            f"the linear model '{model.name}' of this instance has {entries:,} coefficients or "
            f"more, too many for the memory here; use solver={model.problem.default_solver}"
        ) from None


@dataclass
class _Reporter:
    """Passes what HiGHS finds to the run, allowing for its tolerances."""

    model: LinearModel[Any]
    program: LinearProgram
    run: Run
    nodes: int = 0

    def solution(self, values: Floats) -> None:
        self.model.submit(self.model.decode(values))

    def progress(self, state: tuple[int, float]) -> None:
        nodes, minimum = state
        while self.nodes < nodes and self.run.advance():
            self.nodes += 1
        self._bound(minimum)

    def infeasible(self, _: None) -> None:
        self.model.conclude_infeasible()

    def optimal(self, minimum: float) -> None:
        """Accept HiGHS's proof if the true value bears it out, and is not lost in tolerances."""
        problem, value = self.run.problem, self.run.best_value
        confirmed = not problem.better(self._objective(minimum + _slack(minimum)), value)
        legible = abs(value) >= _FAINTEST * self.program.scale or problem.same(value, 0)
        if not self.model.exact:
            self.run.note(f"This is the best within the model '{self.model.name}', a heuristic.")
        elif confirmed and legible:
            self.run.prove_optimal()
        else:
            self._bound(minimum)
            if self.run.stopped_by != "proof":
                self.run.note("HiGHS finished, but its tolerances are too coarse for a proof here.")

    def _bound(self, minimum: float) -> None:
        if self.model.exact and math.isfinite(minimum):
            self.run.report_bound(self._objective(minimum - _slack(minimum)))

    def _objective(self, minimum: float) -> float:
        return self.program.scale * self.run.problem.sense * minimum + self.program.offset


def _slack(value: float) -> float:
    return _AGREEMENT * max(1.0, abs(value))
