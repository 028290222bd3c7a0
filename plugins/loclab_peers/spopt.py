"""PySAL's spopt as a baseline."""

import math
import warnings
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from loclab import Floats, InputError, Offers, Run, Solver, Stop, off_clock, param
from loclab_classic import MaxCover, PCenter, PMedian
from loclab_peers.extra import require_installed

Classic = PMedian | PCenter | MaxCover

_LARGEST_COST = 1e12


@dataclass(frozen=True)
class Spopt(Solver):
    """spopt's integer programmes through PuLP, on one thread and with no gap allowed.

    The whole solve is one iteration, and building the model cannot be broken off.
    """

    name = "spopt"
    fits = (PMedian, PCenter, MaxCover)
    default_stop = Stop(seconds=600)

    engine: Literal["highs", "cbc"] = param("highs", "the MILP solver behind PuLP")

    def check(self, problem: Any, offers: Offers) -> None:
        require_installed(self.name, "spopt", "pulp")
        if not isinstance(problem, MaxCover) and problem.largest_cost > _LARGEST_COST:
            raise InputError(f"solver '{self.name}' needs finite costs within {_LARGEST_COST:g}")

    def solve(self, problem: Classic, run: Run) -> None:
        with off_clock():
            import pulp
            from spopt import locate

        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            model = _model(locate, problem)
            if not next(run.iterations(), 0):
                return
            engine = pulp.HiGHS if self.engine == "highs" else pulp.PULP_CBC_CMD
            seconds = run.seconds_left if run.seconds_left < math.inf else None
            model.problem.solve(engine(msg=False, threads=1, gapRel=0, timeLimit=seconds))

        sites = problem.free[[(site.value() or 0) > 0.5 for site in model.fac_vars]]
        scored = problem.evaluate(sites)
        if scored.feasible:
            run.report(sites, scored.value)
        if model.problem.sol_status == pulp.LpSolutionOptimal:
            if scored.feasible:
                run.prove_optimal()
            elif not isinstance(problem, MaxCover) and len(sites) == problem.p:
                run.prove_infeasible(problem.why_infeasible())


def _model(locate: Any, problem: Classic) -> Any:
    """spopt's model of the choice among the free sites, with the open ones folded into the data."""
    if isinstance(problem, MaxCover):
        members, weights, _ = problem.remainder()
        return locate.MCLP.from_cost_matrix(1.0 - members.T, _near_one(weights), 0.5, problem.p)
    charges = problem.charges()
    costs = _near_one(np.minimum(charges.costs, charges.fallback[:, None]) - charges.least.min())
    if isinstance(problem, PCenter):
        return locate.PCenter.from_cost_matrix(costs, problem.p)
    return locate.PMedian.from_cost_matrix(costs, np.ones(len(costs)), problem.p)


def _near_one(values: Floats) -> Floats:
    """Scale tiny values up, or the engine's absolute tolerances would swallow them."""
    return values / min(1.0, np.median(values[values > 0])) if values.any() else values
