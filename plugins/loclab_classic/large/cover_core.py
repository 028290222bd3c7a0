"""Max-cover's rounds: the p-median's bound, with a search of its own."""

import numpy as np

from loclab import Ints
from loclab.jit import random_state
from loclab_classic.covers import seek
from loclab_classic.large.core import CoreSearch
from loclab_classic.large.crossing import Solution
from loclab_classic.large.demand import CoverDemand
from loclab_classic.large.reweighting import Reweighting
from loclab_classic.weighting import MOST_VALUE, covering

_SWEEPS, _ENTRIES = 1200, 5e5
"""In a first round. A core of more entries gets fewer."""
_LONGEST, _LEG = 3000, 100
"""The sweeps of a run at most, and those between its crossings."""
_LAST_FLOOR = 0.7
"""Where all can be covered. The more is missed, the higher the floors."""
_ELITE = 15
_REVISITS = 0.3
"""How often a run from the best sites follows, with its floors lifted so that it stays near."""
_COVER_WORK = 100_000_000


class CoverCoreSearch(CoreSearch):
    """A round lists one core, `_sites`, and searches in parts of it."""

    def __init__(self, demand: CoverDemand, sites: Ints) -> None:
        super().__init__(demand, sites, demand.weights)
        self._elite: dict[float, Ints] = {}
        """The sites of the best runs, by the weight that they miss."""

    def _is_near(self) -> bool:
        """With nearly all covered, a small gap can still be most of what is missed."""
        return super()._is_near() and self._gap() < 0.1 * self.best.paid.sum()

    def _improve(self, effort: float) -> None:
        """Runs differ in length, and in how far they keep to the relaxation's favourites.

        Each is followed by one among the sites of the best runs, which mixes them.
        """
        limits, rng = self._demand.standing, self._run.rng
        self._sites = np.union1d(self._core(limits), self._elite_sites())
        self._listed = self._columns(self._sites, limits)
        order = self._sites[np.lexsort((-self._savings[self._sites], -self._shares[self._sites]))]
        total = _SWEEPS * effort * min(1, _ENTRIES / (1 + len(self._listed.clients)))
        left = total
        while left > 0 and not self._run.expired:
            sweeps = 10 + int(min(total, _LONGEST) * rng.uniform(0.3, 1) ** 2)
            pool = order[: max(int(len(order) * rng.uniform(0.15, 1.5)), 10 * self._p)]
            found = self._drift(pool, rng.choice(pool, self._p, replace=False), sweeps, _LEG)
            self._elite[found.paid.sum()] = found.sites
            self._drift(self._elite_sites(), found.sites, sweeps, 3 * _LEG)
            self._elite = dict(sorted(self._elite.items())[:_ELITE])
            left -= sweeps
            if rng.random() < _REVISITS:
                self._drift(order, self.best.sites, sweeps, _LEG // 4, rng.uniform(0.2, 0.7))
        few = np.count_nonzero(self.best.paid[self._listed.depths > 0]) < self._p
        if few and not self._run.expired:
            self._cover_nearly_all(int(_COVER_WORK * effort))

    def _elite_sites(self) -> Ints:
        return np.unique([self.best.sites, *self._elite.values()])

    def _drift(self, pool: Ints, start: Ints, sweeps: int, leg: int, lift: float = 0) -> Solution:
        """A run, whose legs are crossed: it is seldom at its best in all regions at once."""
        search, found = self._search(pool, start), self._scored(start)
        missed = min(self.best.paid.sum() / self._demand.value(0), 0.25)
        first, last = 2 * missed * self._run.rng.random(), _LAST_FLOOR + missed
        rising = lift + (1 - lift) * np.linspace(first, last, sweeps)
        for floors in np.array_split(rising, 3 + sweeps // leg):
            if not self._run.expired:
                found = self._crossed(found, self._scored(self._sites[search.sweep(floors)]))
        return self._descend(found.sites)

    def _descend(self, start: Ints) -> Solution:
        return self._offer(self._sites[self._search(self._sites, start).sweep(np.ones(4))])

    def _search(self, pool: Ints, start: Ints) -> Reweighting:
        pool, start = (np.searchsorted(self._sites, each) for each in (np.sort(pool), start))
        return Reweighting(self._listed, pool, start, self._run)

    def _cover_nearly_all(self, work: int) -> None:
        """Where few are missed, the p-center's search does better, with those few to spare."""
        listed, sites, random = self._listed, self._sites, random_state(self._run.rng)
        needy = listed.depths > 0
        clients = (needy.cumsum() - 1)[listed.clients]
        reached = np.arange(len(sites)).repeat(np.diff(listed.starts))
        start = np.searchsorted(sites, self.best.sites)
        state = covering(clients, reached, (needy.sum(), len(sites)), start)
        state = state._replace(spare=MOST_VALUE - 1)
        while (missed := self.best.paid[needy].sum()) > 0:
            state.values[:] = np.ceil(MOST_VALUE * np.minimum(listed.limits[needy] / missed, 1))
            if not seek(state, work, self._run, random):
                return
            self._descend(self._offer(sites[state.sites]).sites)
