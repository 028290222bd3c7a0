"""The leader's neighbourhoods."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from loclab import Ints, Move, Neighborhood, Params, TabuList, param
from loclab.jit import random_state
from loclab_centroid.board import new_board
from loclab_centroid.pool import new_pool
from loclab_centroid.problem import QUICK_WORK, Centroid
from loclab_centroid.search import *
from loclab_sites import cover_space

_SLICE = 3e7


@dataclass(frozen=True)
class SwapSettings(Params):
    pool: int = param(64, "how many of the follower's replies are remembered", least=1)


class Swap(Neighborhood[Centroid]):
    """Close one of the leader's sites and open another."""

    name = "swap"
    fits = Centroid
    Settings = SwapSettings
    exact = False

    def prepare(self) -> None:
        problem, board = self.problem, new_board(self.problem)
        self.size, self.attributes = problem.p, len(problem.free)
        leader, trial = np.zeros((2, problem.p), dtype=np.int64)
        self._search = Search(
            board,
            new_pool(board, problem.p, problem.r, self.settings.pool),
            cover_space(problem.weights, len(board.covers), problem.r),
            leader,
            trial,
            np.full(problem.r, -1),
            random_state(self.run.rng),
            float(problem.weights.sum()),
            QUICK_WORK,
            False,
        )
        self._moves = new_moves(self.size * self.attributes, 1)
        self._nothing_tabu = TabuList(np.zeros(self.attributes, dtype=np.int64), 0, math.inf)

    def reset(self, solution: Ints) -> None:
        self._stand(np.searchsorted(self.problem.free, solution))

    def _stand(self, leader: Ints) -> None:
        self._search.leader[:] = leader
        self._verdict = stand(self._search)
        self.value = self._verdict.value

    def solution(self) -> Ints:
        return self.problem.free[self._search.leader]

    def save(self) -> Any:
        return self._search.leader.copy(), self._verdict

    def restore(self, checkpoint: Any) -> None:
        self._search.leader[:], self._verdict = checkpoint
        self.value = self._verdict.value

    def scan(self, beat: float, tabu: TabuList | None = None, share: float = 1.0) -> Move | None:
        search, moves = self._search, self._moves
        count = list_swaps(search, moves, share)
        bar_tabu(search, moves, count, *(tabu or self._nothing_tabu))
        begin_scan(search, moves, count)
        floor = max(beat, self.value)
        while floor > -math.inf and not self.run.expired:
            best, verdict, floor = sift(search, moves, count, floor, beat, _SLICE)
            if best >= 0:
                slots, sites = moves.slots[best].tolist(), moves.sites[best].tolist()
                return Move(verdict.value, (slots, verdict), search.leader[slots].tolist(), sites)
        return None

    def sample(self) -> Move | None:
        return self.scan(-math.inf, share=0.01)

    def apply(self, move: Move) -> None:
        slots, self._verdict = move.change
        self._search.leader[slots], self.value = move.entering, move.value

    def shake(self, strength: int) -> None:
        rng, leader = self.run.rng, self._search.leader.copy()
        closed = np.delete(np.arange(self.attributes), leader)
        count = min(strength, len(closed), self.size)
        leader[rng.permutation(self.size)[:count]] = rng.permutation(closed)[:count]
        self._stand(leader)

    def report(self) -> None:
        if self.run.improves(self._verdict.kept):
            leader, value = self.solution(), self._verdict.kept
            if not self._verdict.proved:
                value = self.problem.reply(leader, QUICK_WORK).guaranteed
            self.run.report(leader, value)
