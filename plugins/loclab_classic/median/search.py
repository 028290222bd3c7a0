"""The p-median's own solver."""

from dataclasses import dataclass

from loclab import Branching, Run, Stop
from loclab_classic.large.solve import solve_median, tree_fits
from loclab_classic.median.problem import PMedian
from loclab_methods import BranchAndBound


@dataclass(frozen=True)
class MedianSearch(BranchAndBound):
    """Branch and bound with Lagrangian-guided local search: `bnb` with a short time limit.

    On a large instance a search on short lists comes first, and the tree follows only if it fits.
    """

    name = "median-search"
    fits = PMedian
    default_stop = Stop(seconds=10)

    def solve(self, problem: PMedian, run: Run) -> None:  # type: ignore[override]
        if problem.large:
            if tree_fits(problem, times=4):  # Its first descents are the quicker on such a matrix.
                run.use(Branching, self.branching, self.tree).root()
            solve_median(problem, run)
        if not problem.large or (tree_fits(problem) and not run.stopped_by):
            super().solve(problem, run)
