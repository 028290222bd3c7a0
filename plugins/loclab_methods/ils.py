"""Iterated local search."""

import math
from dataclasses import dataclass
from typing import Any

from loclab import Acceptance, Part, Problem, Range, Run, Stop, param
from loclab_methods.local_search import ChainedSearch


@dataclass(frozen=True)
class Ils(ChainedSearch):
    """Iterated local search (after Lourenco, Martin and Stutzle).

    An iteration shakes the current solution by up to `strength` moves, improves the result, and
    lets the acceptance rule choose between the two.
    """

    name = "ils"
    default_stop = Stop(seconds=10, stall=500)

    improve: Part = param("descent", "the improvement step")
    acceptance: Acceptance = param("threshold", "when to go on from the new solution")
    strength: int = param(5, "the strongest shake", least=1, tune=Range(1, 50, log=True))

    def solve(self, problem: Problem[Any], run: Run) -> None:
        moves, accepts = self.begin(run), self.acceptance.begin(run)
        strongest = max(1, min(self.strength, moves.size))
        solution, value = self.improve.solve_from(moves.solution(), run)
        moves.reset(solution)
        current, cost = moves.save(), problem.sense * value
        for _ in run.iterations():
            moves.shake(int(run.rng.integers(1, strongest + 1)))
            solution, value = self.improve.solve_from(moves.solution(), run)
            new = problem.sense * value
            if math.isinf(cost) or (math.isfinite(new) and accepts(new, cost)):
                moves.reset(solution)
                current, cost = moves.save(), new
            else:
                moves.restore(current)
