"""The leader's neighbourhoods."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from loclab import Ints, Move, Neighborhood, Params, Range, TabuList, param
from loclab.jit import random_state
from loclab_centroid.board import homes_of, new_board
from loclab_centroid.problem import QUICK_WORK, Centroid
from loclab_centroid.search.moves import jump, new_moves
from loclab_centroid.search.pool import new_pool
from loclab_centroid.search.sifting import Search, Verdict, begin_scan, judge, sift, try_at_random
from loclab_sites import cover_space

_DRAWS_FOR_A_SAMPLE = 1000


@dataclass(frozen=True)
class SwapSettings(Params):
    pool: int = param(
        64, "how many replies of the follower are remembered", least=1, tune=Range(4, 512, log=True)
    )


@dataclass(frozen=True)
class KlSettings(SwapSettings):
    k: int = param(2, "how many sites move at most", least=1, tune=Range(1, 4))
    l: int = param(
        10, "each goes to one of this many nearest sites", least=1, tune=Range(2, 50, log=True)
    )


class Swap(Neighborhood[Centroid]):
    """Close one of the leader's sites and open any other.

    The value is exact unless the follower's reply takes too long to prove. Then it is the weight
    kept against the best reply found, and `report` gives the weight that is guaranteed instead.
    """

    name = "swap"
    fits = Centroid
    Settings: ClassVar[type[Params]] = SwapSettings
    exact = False
    cautious = False
    """Whether the follower's bound takes the place of its exact solution."""

    def prepare(self) -> None:
        problem, board = self.problem, new_board(self.problem)
        self.size, self.attributes = problem.p, len(problem.free)
        self.search = Search(
            board=board,
            pool=new_pool(board, problem.p, problem.r, self.settings.pool),
            space=cover_space(problem.weights, len(board.covers), problem.r),
            moves=new_moves(board, homes_of(problem), problem.p, *self.reach()),
            leader=np.zeros(problem.p, dtype=np.int64),
            trial=np.zeros(problem.p, dtype=np.int64),
            reply=np.zeros(problem.r, dtype=np.int64),
            random=random_state(self.run.rng),
            total=float(problem.weights.sum()),
            effort=0.0 if self.cautious else QUICK_WORK,
            cautious=self.cautious,
        )
        self._nothing_tabu = TabuList(np.zeros(self.attributes, dtype=np.int64), 0, math.inf)

    def reach(self) -> tuple[int, int]:
        """How many sites move at once, and how far."""
        return 1, self.attributes

    def reset(self, solution: Ints) -> None:
        self.search.leader[:] = np.searchsorted(self.problem.free, solution)
        self._accept(judge(self.search))

    def solution(self) -> Ints:
        return self.problem.free[self.search.leader]

    def save(self) -> Any:
        return self.search.leader.copy(), self.verdict

    def restore(self, checkpoint: Any) -> None:
        self.search.leader[:], verdict = checkpoint
        self._accept(verdict)

    def scan(self, beat: float, tabu: TabuList | None = None, share: float = 1.0) -> Move | None:
        count = begin_scan(self.search, share, *(tabu or self._nothing_tabu))
        floor = max(beat, self.value)
        while floor > -math.inf and not self.run.expired:
            best, verdict, floor = sift(self.search, count, floor, beat)
            if best >= 0:
                return self._move(best, verdict)
        return None

    def sample(self) -> Move | None:
        _, verdict = try_at_random(self.search, self.value, math.inf, _DRAWS_FOR_A_SAMPLE)
        return self._move(0, verdict) if verdict.value > -math.inf else None

    def anneal(self, temperature: float, moves: int) -> None:
        while moves and not self.run.expired:
            moves, verdict = try_at_random(self.search, self.value, temperature, moves)
            if verdict.value > -math.inf:
                self.apply(self._move(0, verdict))
                self.report()

    def apply(self, move: Move) -> None:
        slots, verdict = move.change
        for slot, site in zip(slots, move.entering, strict=True):
            self.search.leader[slot] = site
        self._accept(verdict)

    def shake(self, strength: int) -> None:
        jump(self.search.moves, self.search.leader, strength, self.search.random)
        self._accept(judge(self.search))

    def report(self) -> None:
        _, kept, proved = self.verdict
        if self.run.improves(kept):
            leader = self.solution()
            value = kept if proved else self.problem.reply(leader, QUICK_WORK).guaranteed
            self.run.report(leader, value)

    def _move(self, index: int, verdict: Verdict) -> Move:
        moves, parts = self.search.moves, self.search.moves.parts[index]
        slots, sites = moves.slots[index, :parts].tolist(), moves.sites[index, :parts].tolist()
        return Move(verdict.value, (slots, verdict), [self.search.leader[s] for s in slots], sites)

    def _accept(self, verdict: Verdict) -> None:
        self.verdict, self.value = verdict, verdict.value


class KlSwap(Swap):
    """Move up to k of the leader's sites, each to one of its l nearest.

    Nearness goes by the preferences of the client to whom the site is cheapest, so it needs no
    metric. A scan has the moves of one site, and as many random moves of several.
    """

    name = "kl-swap"
    Settings = KlSettings

    def reach(self) -> tuple[int, int]:
        return self.settings.k, self.settings.l


class LagrangianSwap(Swap):
    """Swaps valued by what the follower's Lagrangian bound leaves the leader, with no branching."""

    name = "lagrangian-swap"
    cautious = True
