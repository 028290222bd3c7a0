"""Multi-start local descent."""

from dataclasses import dataclass
from typing import Any

from loclab import Neighborhood, Problem, Run, Stop
from loclab_methods.local_search import ChainedSearch


@dataclass(frozen=True)
class Descent(ChainedSearch):
    """Descend to a local optimum, again and again from random starts.

    An iteration is one descent, so `stop.iterations=1` gives plain local search.
    """

    name = "descent"
    default_stop = Stop(seconds=10, stall=100)
    step_stop = Stop(iterations=1)

    def solve(self, problem: Problem[Any], run: Run) -> None:
        self.begin(run).drive(_search)


def _search(moves: Neighborhood[Any]) -> None:
    started = False
    while moves.run.advance():
        if started:
            moves.restart()
        started = True
        moves.descend()
        moves.report()
