"""Fixed-charge's own solver."""

from dataclasses import dataclass

from loclab import Run, Stop
from loclab_classic.fixed_charge.problem import FixedCharge
from loclab_methods import BranchAndBound


@dataclass(frozen=True)
class FixedChargeSearch(BranchAndBound):
    """Branch and bound with Lagrangian-guided local search, with capacities or without.

    It is `bnb` with a shorter time limit, on the tree that suits the instance.
    """

    name = "fixed-charge-search"
    fits = FixedCharge
    default_stop = Stop(seconds=60)

    def solve(self, problem: FixedCharge, run: Run) -> None:  # type: ignore[override]
        if reason := problem.obstacle():
            run.prove_infeasible(reason)
        else:
            super().solve(problem, run)
