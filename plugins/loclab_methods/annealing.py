"""Simulated annealing."""

import math
import statistics
from dataclasses import dataclass
from typing import Any

from loclab import Neighborhood, Problem, Range, Run, Stop, param
from loclab_methods.local_search import LocalSearch

_SAMPLES = 50
_GROWTH = 1.2


@dataclass(frozen=True)
class Annealing(LocalSearch):
    """Simulated annealing (after Kirkpatrick, Gelatt and Vecchi), reheated after each cooling.

    An iteration is a batch of random moves at one temperature. The scale is fitted to the
    instance: it is the median loss of a random move from a local optimum. Each cooling is a fifth
    slower than the last, so that the schedule suits any time limit.
    """

    name = "annealing"
    default_stop = Stop(seconds=10, stall=600)

    heat: float = param(
        0.19, "the first temperature, in median losses", above=0, tune=Range(0.01, 3, log=True)
    )
    cooling: float = param(
        0.04,
        "the last temperature over the first",
        above=0,
        most=1,
        tune=Range(1e-4, 0.5, log=True),
    )
    steps: int = param(
        16, "temperatures in the first cooling", least=1, tune=Range(4, 2000, log=True)
    )
    batch: int = param(
        50,
        "moves an iteration, for each part of a solution",
        least=1,
        tune=Range(5, 1000, log=True),
    )

    def solve(self, problem: Problem[Any], run: Run) -> None:
        moves = self.begin(run)
        moves.descend()
        moves.report()
        hottest = self.heat * _median_loss(moves, run)
        moves.drive(_search, hottest, self.cooling, self.steps, self.batch * moves.size)


def _search(
    moves: Neighborhood[Any], hottest: float, cooling: float, steps: int, batch: int
) -> None:
    step = 0
    while moves.run.advance():
        step += 1
        moves.anneal(hottest * cooling ** (step / steps), batch)
        if step == steps:
            moves.descend()
            moves.report()
            step, steps = 0, math.ceil(_GROWTH * steps)


def _median_loss(moves: Neighborhood[Any], run: Run) -> float:
    sampled = (moves.sample() for _ in range(_SAMPLES) if not run.expired)
    losses = [run.problem.sense * (move.value - moves.value) for move in sampled if move]
    return statistics.median([loss for loss in losses if 0 < loss < math.inf] or [0.0])
