"""Fixed-charge's own solver."""

from dataclasses import dataclass

from loclab import Run, Solver, Stop
from loclab_classic.fixed_charge.problem import FixedCharge
from loclab_methods import BranchAndBound


@dataclass(frozen=True)
class FixedChargeSearch(Solver):
    """The best method for the instance: uncapacitated, with split demand, or single-source.

    Without capacities it is `bnb`, whose tree takes turns with a tabu search.
    """

    name = "fixed-charge-search"
    fits = FixedCharge
    default_stop = Stop(seconds=60)

    def solve(self, problem: FixedCharge, run: Run) -> None:
        if reason := problem.obstacle():
            run.prove_infeasible(reason)
        else:
            BranchAndBound().solve(problem, run)
