"""Google's CP-SAT as a baseline."""

from dataclasses import dataclass
from typing import Any

from loclab import (
    LinearModel,
    Offers,
    Problem,
    Run,
    Solver,
    Stop,
    choose,
    off_clock,
    param,
)
from loclab_peers.extra import require_installed


@dataclass(frozen=True)
class CpSat(Solver):
    """CP-SAT from OR-Tools, on one worker. The iteration limit counts its conflicts.

    It takes any linear model that can be stated in whole numbers without changing the optimum.
    For network-minimax it has a model of its own, in clauses, which is the default there.
    """

    name = "cp-sat"
    needs = (LinearModel,)
    default_stop = Stop(seconds=600)

    model: str | None = param(None, "the linear model; by default the best that there is")

    def check(self, problem: Problem[Any], offers: Offers) -> None:
        require_installed(self.name, "ortools")
        choose(offers, LinearModel, self.model, problem.name)

    def solve(self, problem: Problem[Any], run: Run) -> None:
        with off_clock():
            from loclab_peers import cpsat_linear, cpsat_minimax

        if problem.name == "network-minimax" and self.model is None:
            cpsat_minimax.solve(problem, run)
        else:
            cpsat_linear.solve(run.use(LinearModel, self.model), run)
