"""Google's CP-SAT as a baseline."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any

from loclab import (
    Capability,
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
from loclab_minimax import NetworkMinimax
from loclab_peers.extra import require_installed


class CpSatModel(Capability[Any]):
    """A problem in CP-SAT's own terms, which suit it better than a linear model does."""

    kind = "cp-sat model"

    @abstractmethod
    def solve(self) -> None:
        """Build the model and search it, reporting to the run."""


class Clauses(CpSatModel):
    """A search over values, each a question of pure satisfiability."""

    name = "clauses"
    fits = NetworkMinimax

    def solve(self) -> None:
        with off_clock():
            from loclab_peers import cpsat_minimax

        cpsat_minimax.solve(self)


@dataclass(frozen=True)
class CpSat(Solver):
    """CP-SAT from OR-Tools, on one worker. The iteration limit counts its conflicts.

    It takes a problem's CP-SAT model, or any linear model that can be stated in whole numbers
    without changing the optimum.
    """

    name = "cp-sat"
    needs = (LinearModel,)
    default_stop = Stop(seconds=600)

    model: str | None = param(None, "a linear model, to use in place of the CP-SAT model")

    def check(self, problem: Problem[Any], offers: Offers) -> None:
        require_installed(self.name, "ortools")
        choose(offers, LinearModel, self.model, problem.name)

    def solve(self, problem: Problem[Any], run: Run) -> None:
        with off_clock():
            from loclab_peers import cpsat_linear

        if self.model is None and run.offers(CpSatModel):
            run.use(CpSatModel).solve()
        else:
            cpsat_linear.solve(run.use(LinearModel, self.model))
