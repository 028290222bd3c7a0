"""Mixed-integer programming with HiGHS."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from loclab import (
    Floats,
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
)

_AGREEMENT = 1e-6
"""How far a program's value may stray from the true one, in its own units, by solver tolerances."""
_FAINTEST = 1e-3
"""A smaller objective value, in those units, is too near the tolerances to be called optimal."""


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
            import highspy
            import scipy.sparse  # noqa: F401 (every model needs it)

        model: LinearModel[Any] = run.use(LinearModel, self.model)
        program = model.program()
        reporter = _Reporter(model, program, run)
        highs = highspy.Highs()
        for option, value in self._options(model, run).items():
            highs.setOptionValue(option, value)
        _load(highs, program, problem.sense)
        highs.cbMipImprovingSolution += lambda event: reporter.solution(event.data_out.mip_solution)
        highs.cbMipInterrupt += reporter.progress
        highs.run()

        status, info = highs.getModelStatus(), highs.getInfo()
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            reporter.solution(highs.getSolution().col_value)
        if status == highspy.HighsModelStatus.kInfeasible:
            run.prove_infeasible(model.why_infeasible())
        elif status == highspy.HighsModelStatus.kOptimal:
            reporter.optimum(info.objective_function_value)
        elif program.integer.any():
            reporter.nodes(info.mip_node_count)
            reporter.bound(info.mip_dual_bound)

    def _options(self, model: LinearModel[Any], run: Run) -> dict[str, Any]:
        presolve = model.presolve if self.presolve is None else self.presolve
        return {
            "output_flag": False,
            "threads": 1,
            "mip_rel_gap": 0.0,
            "mip_abs_gap": 0.0,
            "mip_feasibility_tolerance": 1e-8,
            "presolve": "on" if presolve else "off",
            "random_seed": int(run.rng.integers(2**31 - 1)),
            "time_limit": run.seconds_left,
            "mip_max_nodes": min(run.stop.iterations or math.inf, 2**31 - 1),
        }


def _load(highs: Any, program: LinearProgram, sense: int) -> None:
    """Pass the program as a minimisation."""
    rows = program.matrix.tocsr()
    columns = np.arange(len(program.costs))
    highs.addVars(len(columns), program.lower, program.upper)
    highs.changeColsCost(len(columns), columns, sense * program.costs)
    highs.changeColsIntegrality(len(columns), columns, program.integer.astype(np.uint8))
    limits = program.row_lower, program.row_upper
    highs.addRows(rows.shape[0], *limits, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)


@dataclass(frozen=True)
class _Reporter:
    """Passes what HiGHS finds to the run, allowing for its tolerances."""

    model: LinearModel[Any]
    program: LinearProgram
    run: Run

    def solution(self, values: Floats) -> None:
        self.model.submit(self.model.decode(np.array(values)))

    def progress(self, event: Any) -> None:
        self.nodes(event.data_out.mip_node_count)
        self.bound(event.data_out.mip_dual_bound)
        if self.run.stopped_by:
            event.interrupt()

    def nodes(self, count: int) -> None:
        iterations = self.run.iterations()
        while self.run.iteration < count and next(iterations, 0):
            continue

    def bound(self, minimum: float) -> None:
        if math.isfinite(minimum):
            self.run.report_bound(self._objective(minimum - _slack(minimum)))

    def optimum(self, minimum: float) -> None:
        """Accept HiGHS's proof if the true value bears it out, and is not lost in tolerances."""
        problem, value = self.run.problem, self.run.best_value
        confirmed = not problem.better(self._objective(minimum + _slack(minimum)), value)
        legible = abs(value) >= _FAINTEST * self.program.scale or problem.same(value, 0)
        if confirmed and legible:
            self.run.prove_optimal()
        else:
            self.bound(minimum)
            if self.run.stopped_by != "proof":
                self.run.note("HiGHS finished, but its tolerances are too coarse for a proof here.")

    def _objective(self, minimum: float) -> float:
        return self.program.scale * self.run.problem.sense * minimum + self.program.offset


def _slack(value: float) -> float:
    return _AGREEMENT * max(1.0, abs(value))
