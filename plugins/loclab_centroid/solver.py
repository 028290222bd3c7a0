"""The leader's default solver."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from loclab import Ints, Run
from loclab_centroid.annealing.annealer import Annealer, Answer
from loclab_centroid.board import board_in_time
from loclab_centroid.problem import QUICK_WORK, Centroid
from loclab_methods import Tabu

_SMALL = 300 * 300
"""Up to so many costs, exact replies are cheap enough for every move."""
_MEDIUM = 1500 * 1500
"""Up to so many, they are cheap enough for a last polish."""
_POOR_GUIDE = 0.02
"""The fluid follower misleads if it earns this share of the market more than a true one."""


@dataclass(frozen=True)
class CentroidSearch(Tabu):
    """Tabu search on a small market, and on a large one annealing against a fluid follower.

    The settings are those of `tabu`, which runs at any size if they name a neighbourhood.
    An iteration of the annealing is about a hundredth of a second's work.
    """

    name = "centroid-search"
    fits = Centroid

    def solve(self, problem: Centroid, run: Run) -> None:  # type: ignore[override]
        if problem.costs.size > _SMALL and self.neighborhood is None:
            _anneal(problem, run.phase(share=0.9) if problem.costs.size <= _MEDIUM else run)
            if run.stopped_by:
                return
        super().solve(problem, run)


def _anneal(problem: Centroid, run: Run) -> None:
    if run.best is None:
        _answer(problem, run, run.start())
    if board := board_in_time(problem, run):
        leader, total = np.searchsorted(problem.free, run.best), problem.weights.sum()
        annealer = Annealer(problem, board, run, partial(_answer, problem, run))
        for bias in annealer.coolings(leader, run.best_value):
            if bias > _POOR_GUIDE * total:
                return


def _answer(problem: Centroid, run: Run, leader: Ints) -> Answer:
    reply = problem.reply(leader, QUICK_WORK)
    run.report(leader, reply.guaranteed)
    work = 6 * problem.costs.size + QUICK_WORK * (reply.guaranteed < reply.kept)
    return Answer(reply.guaranteed, work)
