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
        hold = min(self.tenure, int(self.hold * moves.size))
        kick = math.ceil(self.kick * moves.size)
        moves.drive(_search, self.tenure, hold, self.share, self.patience, kick)


def _search(
    moves: Neighborhood[Any], tenure: int, hold: int, share: float, patience: int, kick: int
) -> None:
    """`recent` is the best solution since the last restart."""
    problem, until = moves.problem, np.zeros(moves.attributes, np.int64)
    best = recent = moves.save()
    best_value = recent_value = moves.value
    now = idle = 0
    while moves.run.advance():
        if idle >= patience:
            if not problem.better(best_value, recent_value):
                best, best_value = recent, recent_value
            moves.restore(best)
            moves.shake(kick)
            moves.report()
            recent, recent_value, idle = moves.save(), moves.value, 0
            now += tenure  # Nothing is tabu any more.
        now, idle = now + 1, idle + 1
        move = moves.scan(problem.sense * math.inf, TabuList(until, now, recent_value), share)
        if move is not None:
            moves.apply(move)
            for attribute in move.leaving:
                until[attribute] = now + 1 + tenure
            for attribute in move.entering:
                until[attribute] = now + 1 + hold
            moves.report()
            if problem.better(moves.value, recent_value):
                recent, recent_value, idle = moves.save(), moves.value, 0
