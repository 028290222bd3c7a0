"""The p-center's own solver."""

import math
from dataclasses import dataclass

from loclab import Params, Range, Run, Solver, Stop, param
from loclab_classic.center.neighborhoods import CenterSwap
from loclab_classic.center.problem import PCenter
from loclab_classic.covers import CoverSearch
from loclab_classic.large.solve import solve_center, tree_fits


@dataclass(frozen=True)
class RadiusSearch(Solver):
    """Bisect the radius, finding covers by local search and ruling them out by branch and bound.

    An iteration tries one radius with limited work. When the bisection closes without a proof,
    it starts over from the bound with more work.
    """

    name = "radius-search"
    fits = PCenter
    default_stop = Stop(seconds=10)

    work: int = param(
        300_000,
        "list entries read in a first try at a radius",
        least=1,
        tune=Range(1e4, 1e7, log=True),
    )
    growth: float = param(3.0, "how the work grows with each round", above=1, tune=Range(1.5, 10))

    def solve(self, problem: PCenter, run: Run) -> None:
        if problem.large and not tree_fits(problem):
            solve_center(problem, run, self.work, self.growth)
            return
        moves = CenterSwap(problem, run, Params())
        moves.reset(run.start())
        moves.report()
        covers, work = CoverSearch(moves), self.work
        lower = tried = float(moves.charges.least.max())
        best, upper = moves.save(), moves.value
        while lower < moves.charges.penalty:
            run.report_bound(lower)
            if not run.advance():
                return
            if tried >= upper:
                tried, work = lower, int(work * self.growth) + 1
            limit = math.nextafter((tried + upper) / 2, upper)
            verdict = covers.attempt(limit, work)
            if verdict == "covered":
                moves.report()
                best, upper = moves.save(), moves.value
                continue
            moves.restore(best)
            tried = covers.least_cost_from(limit)
            if verdict == "impossible":
                lower = tried
        run.prove_infeasible(problem.why_infeasible())
