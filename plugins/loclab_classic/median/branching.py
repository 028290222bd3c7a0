"""Branch and bound on the Lagrangian bound, whose relaxed solutions also guide a local search."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from loclab import Branching, Floats, Node, Params, Range, param
from loclab_classic.covers import CoverSearch
from loclab_classic.median.neighborhoods import MedianSwap
from loclab_classic.median.problem import PMedian
from loclab_classic.median.ranking import room_for
from loclab_classic.median.visit import Statuses, Tree, visit
from loclab_classic.service import CLOSED, FREE, OPEN

_FIRST_COVER_WORK = 100_000
_ROOT_STEP, _CHILD_STEP, _LAST_STEP, _STEP_DECAY = 1.5, 1.0, 0.02, 0.9
_GOOD_RISE = 0.3
"""The share of its gap that a visit must close to earn the node another."""


@dataclass(frozen=True)
class TreeSettings(Params):
    kicks: int = param(
        150,
        "divided by p, the shakes and descents before the first bound",
        least=0,
        tune=Range(10, 1000, log=True),
    )
    steps: int = param(
        60, "subgradient steps in a visit to a node", least=1, tune=Range(15, 300, log=True)
    )
    searches: float = param(
        20,
        "local searches in a row that may fail before they thin out",
        least=0,
        tune=Range(1, 200, log=True),
    )


class Region(NamedTuple):
    """The solutions that keep to `status`, and how far the ascent on their bound has come."""

    status: Statuses
    multipliers: Floats
    step: float
    is_root: bool = False


class MedianBranching(Branching[PMedian]):
    """Open a site or rule it out, under the Lagrangian bound with reduced-cost fixing.

    A visit to a node raises its bound, and descends from the relaxed solutions that it meets. The
    node comes back for another visit until its bound stalls, and is split only then.
    """

    name = "lagrangian"
    fits = PMedian
    Settings = TreeSettings

    neighborhood: ClassVar[Any] = MedianSwap

    def prepare(self) -> None:
        self._moves = self.neighborhood(self.problem, self.run, Params())
        self._cover_work = _FIRST_COVER_WORK
        self._floor = float(self._moves.charges.least.sum())

    @cached_property
    def _covers(self) -> tuple[MedianSwap, CoverSearch]:
        """A search for p sites in reach of every client, and the moves that it leaves there."""
        seeker = self._moves
        if not isinstance(seeker, MedianSwap):
            seeker = MedianSwap(self.problem, self.run, Params())
            seeker.reset(self._moves.solution())
        return seeker, CoverSearch(seeker)

    @cached_property
    def _tree(self) -> Tree:
        """Made once there is a solution, so that sorting the costs does not hold that up."""
        moves, p = self._moves, self.problem.p
        moves.set_guide(self.run.best)
        return Tree(
            moves.ranking,
            narrowed=room_for(moves.ranking),
            opening=moves.opening,
            p=-1 if p is None else p,
            scales=moves.scales(),
            idle=np.zeros(1, dtype=np.int64),
            floor=self._floor,
            steps=self.settings.steps,
            searches=float(self.settings.searches),
        )

    def root(self) -> Node:
        """With many sites the relaxed solutions guide well, and kicks would only hold them up."""
        moves = self._moves
        moves.begin()
        for _ in range(self.settings.kicks // max(1, moves.size)):
            if not self.run.expired:
                moves.kick()
        status = np.full(len(moves.opening), FREE, dtype=np.int8)
        region = Region(status, moves.served.first.copy(), _ROOT_STEP, is_root=True)
        return Node(self._floor, region)

    def why_infeasible(self) -> str:
        return self.problem.why_infeasible()

    def expand(self, node: Node) -> list[Node]:
        if self.run.best is None:
            return self._seek_feasible(node)
        region: Region = node.state
        status, multipliers = region.status.copy(), region.multipliers.copy()
        bound, step, site = visit(self._tree, self._moves, status, multipliers, region.step)
        if bound == math.inf:
            return []

        rising = bound - node.bound > _GOOD_RISE * (self.run.best_value - node.bound)
        bound = max(bound, node.bound)
        if site < 0 or (step > _LAST_STEP and (rising or region.is_root)):
            return [Node(bound, Region(status, multipliers, step * _STEP_DECAY, region.is_root))]
        with_site, without = status, status.copy()
        with_site[site], without[site] = OPEN, CLOSED
        return [
            Node(bound, Region(each, multipliers, _CHILD_STEP)) for each in (with_site, without)
        ]

    def _seek_feasible(self, node: Node) -> list[Node]:
        """Put every client in reach first, which the bound would take long to do or to rule out."""
        seeker, covers = self._covers
        verdict = covers.attempt(seeker.charges.penalty, self._cover_work)
        self._cover_work *= 2
        if seeker is not self._moves:
            self._moves.reset(seeker.solution())
        self._moves.report()
        if verdict == "undecided":
            return [node]
        return [self.root()] if verdict == "covered" else []
