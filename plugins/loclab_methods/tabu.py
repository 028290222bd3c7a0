"""Tabu search on a randomised neighbourhood."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from loclab import Neighborhood, Problem, Range, Run, Stop, TabuList, param
from loclab_methods.local_search import LocalSearch


@dataclass(frozen=True)
class Tabu(LocalSearch):
    """Tabu search with a randomised neighbourhood and aspiration (after Glover).

    An iteration makes the best allowed move among a random share of all, even for the worse.
    A tabu move is allowed if it beats the best value since the last restart.
    """

    name = "tabu"
    default_stop = Stop(seconds=10, stall=2000)

    tenure: int = param(
        12, "iterations for which what left may not return", least=0, tune=Range(1, 60, log=True)
    )
    hold: float = param(
        0.09, "the share of the solution held after entering", least=0, most=1, tune=Range(0, 0.6)
    )
    share: float = param(
        0.48, "the share of moves scanned", above=0, most=1, tune=Range(0.02, 1, log=True)
    )
    patience: int = param(
        25, "idle iterations before a restart", least=1, tune=Range(10, 5000, log=True)
    )
    kick: float = param(
        0.21,
        "the share of the best solution redrawn by a restart",
        above=0,
        most=1,
        tune=Range(0.05, 1),
    )

    def solve(self, problem: Problem[Any], run: Run) -> None:
        moves = self.begin(run)
        best, best_value = moves.save(), moves.value
        while not run.stopped_by:
            found, value = self._walk(moves, run)
            if not problem.better(best_value, value):
                best, best_value = found, value
            if not run.stopped_by:
                moves.restore(best)
                moves.shake(math.ceil(self.kick * moves.size))
                moves.report()

    def _walk(self, moves: Neighborhood[Any], run: Run) -> tuple[Any, float]:
        """Search until patience runs out. Returns a checkpoint of the best point, and its value."""
        problem = run.problem
        until = np.zeros(moves.attributes, dtype=np.int64)
        hold = min(self.tenure, int(self.hold * moves.size))
        worst = problem.sense.worst
        best, best_value, last = moves.save(), moves.value, self.patience
        for now in run.iterations():
            if move := moves.scan(worst, TabuList(until, now, best_value), self.share):
                moves.apply(move)
                for attribute in move.leaving:
                    until[attribute] = now + 1 + self.tenure
                for attribute in move.entering:
                    until[attribute] = now + 1 + hold
                moves.report()
                if problem.better(moves.value, best_value):
                    best, best_value, last = moves.save(), moves.value, now + self.patience
            if now >= last:
                break
        return best, best_value
