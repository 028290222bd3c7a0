"""The search tree that proves a leader optimal."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loclab import Bools, Branching, Ints, Node
from loclab.jit import random_state
from loclab_centroid.problem import QUICK_WORK, Centroid
from loclab_centroid.proof.bound import CATCHMENT, CLOSED, OPEN, UNDECIDED, Game, new_game, tighten
from loclab_centroid.proof.cuts import new_exposure
from loclab_centroid.proof.pseudocosts import Pseudocosts, Split
from loclab_centroid.search.neighborhoods import Swap, SwapSettings

_ROOT_STEPS = (300, 300)
_NODE_STEPS = (12, 120)
_CELLS_A_NODE = 1e8
"""Caps the steps on a large table, so that the time limit is checked often."""
_ROUNDING = 1e-11
_SEARCH_EVERY = 32
"""Branchings between two descents from a rounded leader."""


class WarmStart(NamedTuple):
    """Where a node's bound ended. Any start gives a valid bound, so these are kept small."""

    shares: NDArray[np.float16]
    prices: NDArray[np.float16]
    replies: NDArray[np.unsignedinteger]
    cuts: NDArray[np.unsignedinteger]
    odds: NDArray[np.float16]


class Choices(NamedTuple):
    """The leaders that have all the open sites and none of the closed."""

    status: NDArray[np.int8]
    start: WarmStart
    split: Split | None = None
    work: float = 2 * QUICK_WORK
    """What to spend on proving the follower's reply, if only one leader is left."""


class LotteryBranching(Branching[Centroid]):
    """Open a site of the leader or close it, under the bound from a lottery of replies."""

    name = "lottery"
    fits = Centroid
    strategy = "best-first"
    warm_start = 200
    portable_nodes = True

    def prepare(self) -> None:
        problem = self.problem
        self._total = float(problem.weights.sum())
        self._scale = (self._total or 1.0) / (CATCHMENT * problem.p)
        cells = len(problem.clients) * len(problem.free)
        self._most_steps = max(_NODE_STEPS[0], int(_CELLS_A_NODE / cells))
        self._index = np.min_scalar_type(len(problem.sites))
        self._pseudocosts, self._branchings = Pseudocosts(len(problem.free)), 0

    @cached_property
    def _judge(self) -> Swap:
        """Made on first use, like the game, since a short run may end within its warm start."""
        return Swap(self.problem, self.run, SwapSettings())

    @cached_property
    def _game(self) -> Game:
        problem, board = self.problem, self._judge.search.board
        exposure = new_exposure(problem, board, problem.weights / self._scale)
        return new_game(exposure, problem.p, random_state(self.run.rng))

    def root(self) -> Node:
        sites, reply = len(self.problem.free), np.arange(self.problem.r)
        if self.run.best is None or not self.run.expired:
            self._judge.reset(self.run.start())
            self._judge.report()
            reply = self._judge.search.reply
        start = WarmStart(
            np.full(sites, self.problem.p / sites, dtype=np.float16),
            np.full(len(self.problem.clients), 0.3, dtype=np.float16),
            reply[None].astype(self._index),
            np.full((1, len(self.problem.clients)), sites, dtype=self._index),  # It wins nothing.
            np.ones(1, dtype=np.float16),
        )
        return Node(self._total, Choices(np.full(sites, UNDECIDED, dtype=np.int8), start))

    def expand(self, node: Node) -> list[Node]:
        status, start, split, _ = node.state
        picks = self.problem.p - int(np.count_nonzero(status == OPEN))
        if picks in (0, np.count_nonzero(status == UNDECIDED)):
            return self._settle(status != CLOSED if picks else status == OPEN, node)
        bound, estimate, start = self._bound(status, start, picks)
        if split:
            self._pseudocosts.learn(split, estimate)
        if bound < self._goal():
            return []
        if self._branchings % _SEARCH_EVERY == 0 and not self.run.expired:
            self._round()
        self._branchings += 1

        game = self._game
        undecided, shares = game.status == UNDECIDED, np.minimum(game.mean_shares, 1.0)
        site = self._pseudocosts.choose(undecided, shares, game.doubts)
        children = []
        for opened in (True, False) if np.count_nonzero(undecided) > picks else (True,):
            game.status[site] = OPEN if opened else CLOSED
            split = Split(site, opened, abs(opened - shares[site]), estimate)
            children.append(Node(min(bound, node.bound), Choices(game.status.copy(), start, split)))
        return children

    def _goal(self) -> float:
        """The least value that would beat the incumbent."""
        return self.run.best_value + max(
            self._judge.search.space.demand.step, self.problem.tolerance
        )

    def _bound(
        self, status: NDArray[np.int8], start: WarmStart, picks: int
    ) -> tuple[float, float, WarmStart]:
        """A node's bound, an estimate of its value in the game's units, and where it ended."""
        game, lottery, count = self._game, self._game.lottery, len(start.odds)
        game.status[:], game.shares[:], game.prices[:] = status, start.shares, start.prices
        lottery.replies[:count], lottery.odds[:count] = start.replies, start.odds
        lottery.cuts[:count] = start.cuts
        least, most = _NODE_STEPS if status.any() else _ROOT_STEPS
        slack = _ROUNDING * self._total
        goal, steps = (self._goal() - slack) / self._scale, (least, min(most, self._most_steps))
        bound, kept, count = tighten(game, self._judge.search.board, count, picks, goal, steps)
        played = lottery.odds[:count].nonzero()[0]
        start = WarmStart(
            game.mean_shares.astype(np.float16),
            game.prices.astype(np.float16),
            lottery.replies[played].astype(self._index),
            lottery.cuts[played].astype(self._index),
            lottery.odds[played].astype(np.float16),
        )
        return bound * self._scale + slack, (bound + min(kept, bound)) / 2, start

    def _round(self) -> None:
        """Try the sites of which the fractional leader has most, and improve on them."""
        self._try(np.argsort(-self._game.shares, kind="stable")[: self.problem.p])
        if self._branchings:
            self._judge.descend()
            self._judge.report()

    def _try(self, sites: Ints) -> None:
        self._judge.reset(self.problem.free[sites])
        self._judge.report()

    def _settle(self, chosen: Bools, node: Node) -> list[Node]:
        """Score a node's only leader. While its reply defies proof, it returns with more work."""
        sites, work = np.flatnonzero(chosen), node.state.work
        self._try(sites)
        _, kept, proved = self._judge.verdict
        if not proved and self.run.improves(kept):
            reply = self.problem.reply(self.problem.free[sites], work)
            self.run.report(self.problem.free[sites], reply.guaranteed)
            kept = min(kept, reply.kept)
        return [Node(min(kept, node.bound), node.state._replace(work=2 * work))]
