"""Max-cover's solver for large instances."""

from dataclasses import dataclass

from loclab import Run, Stop
from loclab_classic.large.solve import solve_cover, tree_fits
from loclab_classic.max_cover import MaxCover
from loclab_methods import BranchAndBound


@dataclass(frozen=True)
class MaxCoverSearch(BranchAndBound):
    """`bnb` at any size: on a large instance, a search and a bound on short lists come first."""

    name = "cover-search"
    fits = MaxCover
    default_stop = Stop(seconds=60)

    def solve(self, problem: MaxCover, run: Run) -> None:  # type: ignore[override]
        if problem.large:
            solve_cover(problem, run)
        if not problem.large or (tree_fits(problem) and not run.stopped_by):
            super().solve(problem, run)
