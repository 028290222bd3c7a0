"""The p-median's own solver."""

from dataclasses import dataclass

from loclab import Branching, Run, Stop, off_clock
from loclab_classic.median.neighborhoods import FEW_SITES
from loclab_classic.median.problem import PMedian
from loclab_methods import BranchAndBound

_MANY, _MID_SIZE = 50, 1_000_000
"""With so many sites to open and so many pairs, the tree first gets a trial."""
_TRIAL, _WIDE = 100, 1e-3
"""Its nodes, and the gap above which the large instances' stronger bound is then called in."""


@dataclass(frozen=True)
class MedianSearch(BranchAndBound):
    """Branch and bound with Lagrangian-guided local search: `bnb` with a short time limit.

    On a large instance a search on short lists comes first, and the tree follows only if it fits.
    """

    name = "median-search"
    fits = PMedian
    default_stop = Stop(seconds=10)

    def solve(self, problem: PMedian, run: Run) -> None:  # type: ignore[override]
        if not problem.large and (problem.p < _MANY or problem.costs.size < _MID_SIZE):
            super().solve(problem, run)
            return
        with off_clock():
            from loclab_classic.large.solve import solve_median, tree_fits

        if problem.large:
            if problem.p < FEW_SITES and tree_fits(problem, times=4):  # Quicker on a matrix.
                run.use(Branching, self.branching, self.tree).root()
            solve_median(problem, run)
            if run.stopped_by or not tree_fits(problem):
                return
        elif problem.costs.min() >= 0:
            super().solve(problem, run.phase(iterations=_TRIAL))
            if not run.stopped_by and run.bound < (1 - _WIDE) * run.best_value:
                solve_median(problem, run)
            if run.stopped_by:
                return
        super().solve(problem, run)
