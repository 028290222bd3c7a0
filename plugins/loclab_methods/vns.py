"""Variable neighbourhood search."""

import math
from dataclasses import dataclass
from typing import Any

from loclab import Neighborhood, Problem, Range, Run, Stop, param
from loclab_methods.local_search import ChainedSearch


@dataclass(frozen=True)
class Vns(ChainedSearch):
    """Variable neighbourhood search (after Mladenovic and Hansen).

    An iteration shakes the centre and descends. The result becomes the centre unless it is worse,
    so the search drifts across plateaus. The shake grows with each failure to improve.
    """

    name = "vns"
    default_stop = Stop(seconds=10, stall=500)

    strength: int = param(10, "the strongest shake", least=1, tune=Range(1, 50, log=True))
    patience: int = param(
        300, "idle iterations before a random restart", least=1, tune=Range(10, 10000, log=True)
    )

    def solve(self, problem: Problem[Any], run: Run) -> None:
        moves = self.begin(run)
        moves.drive(_search, max(1, min(self.strength, moves.size)), self.patience)


def _search(moves: Neighborhood[Any], strength: int, patience: int) -> None:
    problem = moves.problem
    moves.descend()
    moves.report()
    centre, value, failures = moves.save(), moves.value, 0
    while moves.run.advance():
        if failures < patience:
            moves.shake(1 + failures % strength)
        else:
            moves.restart()
            value, failures = problem.sense * math.inf, 0
        moves.descend()
        moves.report()
        failures = 0 if problem.better(moves.value, value) else failures + 1
        if problem.better(value, moves.value):
            moves.restore(centre)
        else:
            centre, value = moves.save(), moves.value
