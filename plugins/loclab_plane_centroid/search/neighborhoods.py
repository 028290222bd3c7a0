"""Moves of the leader's sites."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from loclab import Bools, Floats, Ints, Move, Neighborhood, Params, Range, TabuList, param
from loclab.jit import random_state
from loclab_plane_centroid.follower.discs import nearest_distances, require_listed
from loclab_plane_centroid.geometry import ROUNDING
from loclab_plane_centroid.one_site.curves import candidate_places, require_few_clients
from loclab_plane_centroid.one_site.screening import Screen
from loclab_plane_centroid.problem import PlaneCentroid
from loclab_plane_centroid.search.proposals import propose

Candidates = Callable[[Floats, Floats], Iterable[Floats]]

_FEW_PLACES = 16


class KlSwap(Neighborhood[PlaneCentroid]):
    """Move up to k sites by at most l each: one to the best of many places, the rest at random.

    A value is exact unless the market is too large to prove the reply; `report` then lowers it.
    A site's tabu attribute is the client nearest to it.
    """

    name = "kl-swap"
    fits = PlaneCentroid
    exact = False

    @dataclass(frozen=True)
    class Settings(Params):
        k: int = param(1, "the most sites that one move displaces", least=1, tune=Range(1, 3))
        l: float | None = param(None, "how far a site may move; by default any distance", above=0)
        places: int = param(200, "places tried for a site", least=4, tune=Range(20, 2000, log=True))
        heat: float = param(
            0.15,
            "the loss that the weakest shake allows a site, in mean client weights",
            least=0,
            tune=Range(0.05, 1, log=True),
        )
        pairs: int = param(
            4000,
            "pairs of clients behind a rough reply, in markets with twice as many or more",
            least=1,
            tune=Range(500, 50_000, log=True),
        )

    def prepare(self) -> None:
        problem, market = self.problem, self.problem.market
        require_listed(market.xy, "local search in the plane")
        self.size, self.attributes = problem.p, len(market.xy)
        self._market, self._rng = market, self.run.rng
        self._random = random_state(self._rng)
        self._screen = Screen(market, problem.r, self.run, self._stride())
        self._reach = (self.settings.l or math.inf) / market.scale
        self._standing = problem.standing()
        self._record = -math.inf

    def reset(self, solution: Floats) -> None:
        if self.run.best is None:  # As an improvement step, each call has its own record.
            self._record = -math.inf
        self.apply(self._valued(self._market.inward(solution)))

    def solution(self) -> Floats:
        return self._market.outward(self._sites)

    def save(self) -> Move:
        return Move(self.value, self._sites)

    def restore(self, checkpoint: Move) -> None:
        self.apply(checkpoint)

    def apply(self, move: Move) -> None:
        self._sites, self.value = move.change, move.value

    def report(self) -> None:
        self._report(self._sites, self.value)

    def sample(self) -> Move:
        site = int(self._rng.integers(self.size))
        return self._valued(self._displaced([site, *self._companions(site)]))

    def scan(self, beat: float, tabu: TabuList | None = None, share: float = 1.0) -> Move | None:
        best = None
        for site in itertools.islice(self._turns(), math.ceil(share * self.size)):
            sites = self._displaced(self._companions(site))
            others = self._others(sites, site)
            for places in self._candidates(others, sites[site]):
                free = self._free(sites, site, places, tabu)
                aspiration = tabu.aspiration if tabu else beat
                for group, least in ((places[free], beat), (places[~free], aspiration)):
                    self._screen.floor = max(beat, least)
                    for place, value in self._screen.records(others, group):
                        best, beat = self._move(value, _with(sites, site, place)), value
                        self._report(best.change, value)
        return best

    def descend(self) -> None:
        """Move the sites in turn, across plateaus too, until a whole round gains nothing."""
        idle = 0
        for site in self._turns():
            before = self.value
            self._step(site, 0.0, self._candidates)
            idle = 0 if self.problem.better(self.value, before) else idle + 1
            if idle >= self.size:
                return

    def anneal(self, temperature: float, moves: int) -> None:
        for site in itertools.islice(self._turns(), math.ceil(moves / self.settings.places)):
            self._step(site, temperature * self._rng.exponential(), self._random_candidates)

    def shake(self, strength: int) -> None:
        """Move each site at random, at a loss that grows with the strength.

        Nearly all blind jumps lose a whole cluster, and the descent only takes them back.
        """
        temperature = self.settings.heat * math.sqrt(strength) * self._market.weights.mean()
        self.anneal(temperature, self.size * self.settings.places)

    def _report(self, sites: Floats, value: float) -> None:
        """Each record goes to the run as it is found: on a large market a scan can outlast it."""
        if self.problem.better(value, self._record):
            self._record = value
            self.problem.report(self.run, self._market.outward(sites))

    def _stride(self) -> int:
        return max(1, math.comb(len(self._market.xy), 2) // int(self.settings.pairs))

    def _step(self, site: int, allowance: float, candidates: Candidates) -> None:
        """Take the best place that gains, or else the first that loses at most the allowance."""
        sites, before = self._displaced(self._companions(site)), self.value
        others = self._others(sites, site)
        self._screen.floor = before - allowance - 2 * self._market.rounding
        for places in candidates(others, sites[site]):
            for place, value in self._screen.records(others, places):
                self.apply(Move(value, _with(sites, site, place)))
                self._screen.floor = max(value, before)
                self.report()

    def _candidates(self, others: Floats, site: Floats) -> Iterable[Floats]:
        """Batches of places for a site, given the clients' distances to the other sites."""
        return self._random_candidates(others, site)

    def _random_candidates(self, others: Floats, site: Floats) -> Iterable[Floats]:
        """The farthest come first, so that a step across a plateau is a long one."""
        places = self._proposed(others, site, self.settings.places)
        return [places[np.hypot(*(places - site).T).argsort(kind="stable")[::-1]]]

    def _proposed(self, others: Floats, site: Floats, count: int) -> Floats:
        xy, corner = self._market.xy, self._market.corner
        return propose(xy, corner, others, tuple(site), self._reach, count, self._random)

    def _turns(self) -> Iterator[int]:
        """The sites in a random order, round and round while the run lasts."""
        order = itertools.cycle(self._rng.permutation(self.size).tolist())
        return itertools.takewhile(lambda _: not self.run.expired, order)

    def _companions(self, site: int) -> list[int]:
        """Up to k - 1 other sites, the nearest first: only they can gain by moving together."""
        if self.settings.k == 1:
            return []
        nearest = np.hypot(*(self._sites - self._sites[site]).T).argsort()
        return nearest[nearest != site][: self._rng.integers(self.settings.k)].tolist()

    def _displaced(self, which: list[int]) -> Floats:
        sites = self._sites
        for site in which:
            for place in self._proposed(self._others(sites, site), sites[site], _FEW_PLACES)[:1]:
                sites = _with(sites, site, place)
        return sites

    def _others(self, sites: Floats, site: int) -> Floats:
        """The clients' distances to the leader without one of its sites."""
        rest = np.concatenate((sites[:site], sites[site + 1 :]))
        return np.minimum(self._standing, nearest_distances(self._market.xy, rest))

    def _valued(self, sites: Floats) -> Move:
        self._screen.floor = -math.inf
        _, value = next(self._screen.records(self._others(sites, 0), sites[:1]))
        return Move(value, sites)

    def _attributes(self, places: Floats) -> Ints:
        xy = self._market.xy
        return ((xy * xy).sum(axis=1) - 2 * places @ xy.T).argmin(axis=1)

    def _move(self, value: float, sites: Floats) -> Move:
        moved = (sites != self._sites).any(axis=1)
        leaving, entering = (set(self._attributes(each[moved])) for each in (self._sites, sites))
        return Move(value, sites, sorted(leaving), sorted(entering - leaving))

    def _free(self, sites: Floats, site: int, places: Floats, tabu: TabuList | None) -> Bools:
        """Which places for a site give a move that is not tabu."""
        if tabu is None:
            return np.ones(len(places), dtype=np.bool_)
        barred = tabu.until > tabu.now
        moved = (sites != self._sites).any(axis=1)
        touched = np.vstack([self._sites[moved], sites[moved], sites[site]])
        return ~(barred[self._attributes(places)] | barred[self._attributes(touched)].any())


class BestSite(KlSwap):
    """Move one site to its best place of all, as plane-add-site does. Thorough and slow."""

    name = "best-site"

    def prepare(self) -> None:
        require_few_clients(self.problem.market.xy)
        super().prepare()

    def _stride(self) -> int:
        return 1

    def _candidates(self, others: Floats, site: Floats) -> Iterator[Floats]:
        for places in candidate_places(self._market.xy, others):
            if self.run.expired:
                return
            places = places.clip(-self._market.corner, self._market.corner)
            away = np.hypot(*(places - site).T)
            yield places[(away > ROUNDING) & (away <= self._reach)]


def _with(sites: Floats, site: int, place: Floats) -> Floats:
    moved = sites.copy()
    moved[site] = place
    return moved
