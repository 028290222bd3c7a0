"""The p-center's own solver."""

from dataclasses import dataclass
from functools import cached_property

from loclab import Params, Range, Run, Solver, Stop, param
from loclab_classic.center.neighborhoods import CenterSwap
from loclab_classic.center.problem import PCenter
from loclab_classic.center.radii import Radii
from loclab_classic.covers import CoverSearch, Verdict
from loclab_classic.large.solve import solve_center, tree_fits

_LONG, _MOST_PAIRS = 50, 5e6
"""A search with so much work for each pair within the radius takes in all the clients."""


@dataclass(frozen=True)
class RadiusSearch(Solver):
    """Narrow the radius, finding covers by local search and ruling them out by branch and bound.

    An iteration tries one radius with limited work. After a bisection, rounds of growing work
    lower the best radius and raise the bound in turn.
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
        else:
            _MatrixRadii(problem, run).narrow(self.work, self.growth)


class _MatrixRadii(Radii):
    def __init__(self, problem: PCenter, run: Run) -> None:
        self._moves = moves = CenterSwap(problem, run, Params())
        moves.reset(run.start())
        moves.report()
        self._covers, self._best = CoverSearch(moves), moves.save()
        super().__init__(problem, run, float(moves.charges.least.max()), moves.value)

    @cached_property
    def _all(self) -> CoverSearch:
        if (self._moves.charges.costs < self.upper).sum() > _MOST_PAIRS:
            return self._covers
        covers = CoverSearch(self._moves)
        covers.add_all()
        return covers

    def attempt(self, limit: float, work: int, proof: int, afresh: bool = False) -> Verdict:
        moves, pairs = self._moves, self._moves.charges.costs.size / self._moves.size
        is_long = not proof and work > _LONG * pairs
        verdict = (self._all if is_long else self._covers).attempt(limit, work, proof, afresh)
        if moves.value < self.upper:
            moves.report()
            self._best, self.upper = moves.save(), moves.value
        else:
            moves.restore(self._best)
        return verdict

    def least_from(self, limit: float) -> float:
        return self._covers.least_cost_from(limit)
