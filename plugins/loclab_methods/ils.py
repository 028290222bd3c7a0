"""Iterated local search."""

from dataclasses import dataclass
from typing import Any

from loclab import Acceptance, Problem, Range, Run, Stop, param
from loclab_methods.improving import RULES, Improving, moves_on
from loclab_methods.local_search import ChainedSearch


@dataclass(frozen=True)
class Ils(Improving, ChainedSearch):
    """Iterated local search (after Lourenco, Martin and Stutzle).

    An iteration shakes the current solution by up to `strength` moves, improves the result, and
    lets the acceptance rule choose between the two.
    """

    name = "ils"
    default_stop = Stop(seconds=10, stall=500)

    acceptance: Acceptance = param("threshold", "when to go on from the new solution", tune=RULES)
    strength: int = param(5, "the strongest shake", least=1, tune=Range(1, 50, log=True))

    def solve(self, problem: Problem[Any], run: Run) -> None:
        current = self.improved(run.start(), run)
        if run.expired:
            return
        moves, accepts = self._moves(run), self.acceptance.begin(run)
        strongest = max(1, min(self.strength, moves.size))
        moves.reset(current.solution)
        checkpoint = moves.save()
        for _ in run.iterations():
            moves.shake(int(run.rng.random() * strongest) + 1)
            new = self.improved(moves.solution(), run)
            if moves_on(accepts, new, current):
                moves.reset(new.solution)
                current, checkpoint = new, moves.save()
            else:
                moves.restore(checkpoint)
