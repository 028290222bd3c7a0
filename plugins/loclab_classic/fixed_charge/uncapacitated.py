"""The p-median's construction, bounds and model, with opening costs."""

import math
from typing import Any

import numpy as np

from loclab import Floats, Ints, LinearProgram, Node, Params
from loclab_classic.fixed_charge.neighborhoods import ChargeSwap
from loclab_classic.fixed_charge.problem import FixedCharge
from loclab_classic.median.branching import MedianBranching
from loclab_classic.median.relaxation import MedianRelaxation
from loclab_classic.models import LadderModel
from loclab_methods import Tabu
from loclab_sites import SiteConstruction, SiteRecombination

_TABU = Tabu(tenure=7, hold=0.1, share=0.7, patience=1000, kick=0.5)
_SLOW_TO_SORT = 1_000_000
"""With more costs, a random solution is reported first."""
_FIRST_TURN, _EVEN_TURNS = 128, 2048


class OpeningConstruction(SiteConstruction[FixedCharge]):
    """Open the sites that save most beyond their opening costs."""

    fits = FixedCharge

    def charges(self) -> tuple[Floats, Floats]:
        self.opening = self.problem.opening[self.problem.free]
        charges = self.problem.charges()
        return charges.costs, charges.fallback


class OpeningRecombination(SiteRecombination[FixedCharge]):
    fits = FixedCharge
    construction = OpeningConstruction


class OpeningRelaxation(MedianRelaxation):
    neighborhood = ChargeSwap


class OpeningBranching(MedianBranching):
    """Past its first visits the tree takes turns with a tabu search, whose share slowly falls."""

    neighborhood = ChargeSwap
    _visits = 0

    def prepare(self) -> None:
        if self.run.best is None and self.problem.costs.size > _SLOW_TO_SORT:
            self.submit(self.problem.start(self.run.rng))
        super().prepare()

    def expand(self, node: Node) -> list[Node]:
        self._visits += 1
        visits, run = self._visits, self.run
        if visits >= _FIRST_TURN and visits.bit_count() == 1 and run.best is not None:
            length = min(visits, math.isqrt(_EVEN_TURNS * visits))
            roughness = 1 + min(len(run.best), 16) ** 3 // 32  # Few sites make few local optima.
            _TABU.solve(self.problem, run.phase(iterations=roughness * length))
            self._moves.reset(run.best)
            self._moves.set_guide(run.best)
        return super().expand(node)

    def root(self) -> Node | None:  # type: ignore[override]
        problem: Any = self.problem
        return None if problem.obstacle() else super().root()


class OpeningModel(LadderModel):
    """As strong as a variable for each client and site, and smaller where costs repeat."""

    fits = FixedCharge

    def program(self) -> LinearProgram:
        self._moves = moves = ChargeSwap(self.problem, self.run, Params())  # type: ignore[arg-type]
        charges = moves.charges
        ladders = self._ladders(charges, charges.fallback)
        rises = np.diff(ladders.costs, prepend=0) * (ladders.allowed & ~ladders.is_lowest)
        return self._program(ladders, rises, float(charges.least.sum()), moves.opening)

    def decode(self, values: Floats) -> Ints:
        """A client at the top of its ladder may have paid for a site to itself."""
        self._moves.reset(super().decode(values))
        return self._moves.solution()
