"""Short coolings from many starts, and ever longer ones from ever fewer of the leaders found."""

import math
from typing import Any, NamedTuple

import numpy as np

from loclab import Floats, Neighborhood, Run
from loclab_plane_centroid.annealing.medians import spread_sites
from loclab_plane_centroid.annealing.walk import new_walk, roam
from loclab_plane_centroid.follower.reply import QUICK_WORK, THOROUGH_WORK
from loclab_plane_centroid.problem import PlaneCentroid

_SLICE = 10_000_000
_WORK_A_SECOND = 5e8
_STARTS = 100
_STARTS_SHARE = 0.2
_PROGRESS = (0.0, 0.8, 1.0)
_HEATS = (0.06, 0.027, 0.005)
_HARDNESSES = (3.0, 5.0, 12.0)
"""The temperature and the follower's hardness at those points of a cooling."""
_MELTING_WORK = 8e5
"""For each client and site. A cooling with less is cooler, as it could not rebuild as much."""


class Round(NamedTuple):
    length: int
    """Its longest cooling, over that from a start."""
    warmth: float
    """Its highest temperatures, over `_HEATS`. The best leaders have the most to lose by heat."""


_FIRST = Round(1, 1.0)
_ROUNDS = (Round(3, 1.0), Round(8, 1.0), Round(20, 0.7), Round(50, 0.45))


class Entry(NamedTuple):
    value: float
    sites: Floats
    """In the market's plane."""


class Race:
    """Leaders are ranked by the fluid follower. With `moves`, the best get an exact descent."""

    def __init__(self, problem: PlaneCentroid, run: Run, moves: Neighborhood[Any] | None) -> None:
        self._problem, self._run, self._moves = problem, run, moves
        self._walk, clients = new_walk(problem, run.rng), len(problem.market.xy)
        self._slice = _SLICE * max(1, clients // 1000)
        self._slices = math.ceil(0.08 * math.sqrt(clients) * problem.p * _SLICE / self._slice)
        """The length of a cooling from a start."""
        self._reserve = 0.0 if moves else min(1.2, run.seconds_left / 4)
        """The seconds that are kept for a true reply."""
        self._record = -math.inf
        """The most that the fluid follower has left after a cooling."""
        self._reported: Floats | None = None

    def hold(self) -> None:
        """Spend the run, an even share on each round."""
        entries = self._starts()
        starts = len(entries)
        for later, round_ in zip(reversed(range(len(_ROUNDS))), _ROUNDS, strict=True):
            count = round(starts ** (later / len(_ROUNDS)))
            entries = sorted(entries, key=lambda entry: -entry.value)[:count]
            self._report(entries[0].sites)
            for place, entry in enumerate(entries):
                entries[place] = self._reheated(entry, round_, 1 / ((later + 1) * count - place))
        (best,) = entries
        self._report(best.sites)
        while self._lasts():
            best = self._reheated(best, _ROUNDS[-1], 1.0)
            self._report(best.sites)

    def _starts(self) -> list[Entry]:
        problem, run, entries = self._problem, self._run, []
        part = run.phase(share=_STARTS_SHARE)
        last = run.iteration + _STARTS_SHARE * run.iterations_left
        sites = spread_sites(problem, run) if run.best is None else problem.market.inward(run.best)
        self._report(sites)
        while True:
            entries.append(self._cooled(sites, _FIRST, _STARTS_SHARE / 2))
            if len(entries) == _STARTS or part.expired or run.iteration >= last:
                return entries
            sites = spread_sites(problem, run)

    def _lasts(self) -> bool:
        return not self._run.stopped_by and self._run.seconds_left > 1.2 * self._reserve

    def _reheated(self, entry: Entry, round_: Round, share: float) -> Entry:
        """The better of a leader and what another cooling makes of it."""
        if not self._lasts():
            return entry
        new = self._polished(self._cooled(entry.sites, round_, share))
        return new if new.value >= entry.value else entry

    def _polished(self, entry: Entry) -> Entry:
        """After a descent, if the leader comes within a client of the fluid follower's record."""
        market, moves = self._problem.market, self._moves
        self._record = max(self._record, entry.value)
        if not moves or self._run.expired or entry.value <= self._record - market.weights.mean():
            return entry
        moves.reset(market.outward(entry.sites))
        moves.descend()
        moves.report()
        return Entry(moves.value, market.inward(moves.solution()))

    def _cooled(self, sites: Floats, round_: Round, share: float) -> Entry:
        """Cool at a round's pace, or faster if that would take more than a share of the run."""
        run, walk, total = self._run, self._walk, self._problem.market.total
        began, seconds = run.seconds, max(share * (run.seconds_left - self._reserve), 1e-9)
        slices = max(1, min(round_.length * self._slices, share * run.iterations_left))
        size = len(walk.others) * len(sites)
        work = min(slices * self._slice, seconds * _WORK_A_SECOND)
        # A step shifts a site's weight by about its share over the root of its clients.
        step = total / math.sqrt(size)
        warmth = min(round_.warmth, (work / size / _MELTING_WORK) ** 0.25)
        heats = (warmth * _HEATS[0], warmth * _HEATS[1], min(warmth * _HEATS[1], _HEATS[2]))
        walk.sites[:] = walk.best[:] = sites
        earned, progress, done = math.inf, 0.0, 0
        while progress < 1 and run.advance():
            done += 1
            progress = max(done / slices, (run.seconds - began) / seconds)
            fluid = walk.rival.fluid._replace(hardness=_between(_HARDNESSES, progress))
            walk = walk._replace(rival=walk.rival._replace(fluid=fluid))
            earned = roam(walk, step * _between(heats, progress), self._slice)
        return Entry(total - earned, walk.best.copy())

    def _report(self, sites: Floats) -> None:
        """Have a true reply made. After a descent its proof is worth more work."""
        run, began = self._run, self._run.seconds
        if sites is not self._reported and (run.best is None or not run.expired):
            most = THOROUGH_WORK if self._moves else 6 * QUICK_WORK
            work = min(most, max(6 * QUICK_WORK, 0.1 * run.seconds_left * _WORK_A_SECOND))
            self._problem.report(run, self._problem.market.outward(sites), work)
            self._reported, self._reserve = sites, max(self._reserve, 1.5 * (run.seconds - began))


def _between(values: tuple[float, ...], progress: float) -> float:
    return math.exp(np.interp(progress, _PROGRESS, np.log(values)))
