"""Whether p sites can bring every client within a limit, decided on the few that matter."""

import numpy as np

from loclab import Floats, Ints
from loclab.jit import random_state
from loclab_classic import weighting
from loclab_classic.covers import EXACT_WORK, Verdict, seek, settle
from loclab_classic.large.clusters import cluster, stack_words
from loclab_classic.large.demand import Demand
from loclab_classic.large.reach import Reach

_POOL = 40
"""The sample holds so many sites for each one to open, and for fifty more."""
_THINNING = 20
"""A pass that is not thorough takes one site in so many."""
_WATCHED = 3000
"""The clients that each pass over all of them adds to those on which a cover is tried first."""
FEW = 15
"""Up to so many sites, the exact search branches on clusters."""
_KEPT = 50
"""The critical clients, for each site to open, with which a costly pass begins."""
_MOST_BITS = 2.5e9
_MOST_STACKED = 2e7
"""The numbers that an exact solver's stack may hold."""


class CriticalCovers:
    """Covers a growing set of critical clients from a pool of sites, and checks the rest.

    The pool begins as a sample. Where it has no cover, a pass over all the sites replaces it with
    those that no other outdoes on the critical clients, which is as good as having all.
    """

    def __init__(self, demand: Demand, sites: Ints) -> None:
        self._demand, self._run, count = demand, demand.run, demand.count
        self._critical = self._weights = np.empty(0, np.int64)
        self._pool = self._run.rng.choice(count, min(count, _POOL * (50 + demand.p)), replace=False)
        self._every = np.arange(count)
        self._some = np.flatnonzero(self._run.rng.random(count) * _THINNING < 1)
        if len(self._some) < 2 * len(self._pool):
            self._some = self._some[:0]
        self._watched = np.unique(self._run.rng.integers(len(demand.weights), size=10 * _WATCHED))
        self._pairs = np.empty((2, 0), np.int64)
        self._reach: Reach | None = None
        self._random, self._credit = random_state(self._run.rng), 0.0
        self.sites, self.radius = sites, float(demand.served(sites)[1].max())
        """The best sites found, and the most that a client pays at them."""

    def attempt(
        self, limit: float, work: int, proof: int, thorough: bool = True, afresh: bool = False
    ) -> Verdict:
        """Seek sites at which no client pays more than the limit. A proof must be `thorough`.

        The local search gets `work`, from the best sites or `afresh`, and the exact one `proof`.
        """
        self._limit, self._trial = limit, self.sites
        self._needy = np.flatnonzero(self._demand.standing[self._critical] > limit)
        self._adopt(self._pool)
        if afresh:
            self._trial = self._run.rng.choice(self._pool, self._demand.p, replace=False)
        while (verdict := self._cover(work, proof, thorough)) == "covered":
            if not len(new := self._missed()):
                return verdict
            self._pairs = np.c_[self._pairs, self._listed(new, len(self._needy))]
            self._needy = np.r_[self._needy, len(self._critical) + np.arange(len(new))]
            self._critical = np.r_[self._critical, new]
            self._weights = np.r_[self._weights, np.ones_like(new)]
        self._weights.fill(1)
        return verdict

    def _missed(self) -> Ints:
        """New critical clients. All are looked at only once the trial covers the watched ones."""
        demand, watched = self._demand, self._watched
        saves = 3 * len(watched) < len(demand.weights)
        if saves and len(new := self._farthest(watched, *demand.served(self._trial, watched))):
            return new
        nearest, paid = demand.served(self._trial)
        if paid.max() < self.radius:
            self.sites, self.radius = self._trial, float(paid.max())
            demand.report(self.sites, paid)
        if len(paid) > _WATCHED:
            self._watched = np.union1d(watched, np.argpartition(paid, -_WATCHED)[-_WATCHED:])
        return self._farthest(np.arange(len(paid)), nearest, paid)

    def _farthest(self, clients: Ints, nearest: Ints, paid: Floats) -> Ints:
        """Each site's farthest client past the limit, and some that have no site."""
        past = np.flatnonzero(paid > self._limit)
        past = self._run.rng.permutation(past[~np.isin(clients[past], self._critical)])
        sites, groups = np.unique(nearest[past], return_inverse=True)
        most = np.zeros(len(sites))
        np.maximum.at(most, groups, paid[past])
        stranded, past = past[nearest[past] < 0][: self._demand.p], past[paid[past] == most[groups]]
        return clients[np.union1d(stranded, past[np.unique(nearest[past], return_index=True)[1]])]

    def _adopt(self, pool: Ints) -> None:
        self._pool = np.union1d(pool, np.r_[self._trial, self.sites])
        self._pairs = self._listed(self._critical[self._needy], 0)

    def _listed(self, clients: Ints, first: int) -> Ints:
        """Two rows: places among the needy, from `first`, and those in the pool that cover them."""
        batches = self._demand.pairs_within(self._limit, self._pool, clients)
        pairs = (np.stack([first + rows, columns]) for rows, columns, _ in batches)
        return np.concatenate([np.empty((2, 0), np.int64), *pairs], axis=1)

    def _cover(self, work: int, proof: int, thorough: bool) -> Verdict:
        if self._search(work):
            return "covered"
        before, complete = self._pool, len(self._pool) == self._demand.count
        sites = self._every if thorough else self._some
        useful = thorough and proof if complete else thorough or len(sites) > 0
        if not useful or not self._renew(sites):
            return self._rule_out(proof) if complete and proof else "undecided"
        if not complete and self._search(work):
            return "covered"
        verdict = self._rule_out(proof) if proof else "undecided"
        if complete:
            self._adopt(before)
        return "undecided" if verdict == "impossible" and not thorough else verdict

    def _renew(self, sites: Ints) -> bool:
        """Take as the pool the best of these sites, if that fits. It earns the proof its time."""
        if not (self._reach and self._reach.suits(self._critical[self._needy], sites, self._limit)):
            self._reach = Reach(self._demand, sites, self._limit)
            if len(self._needy) * len(sites) > _MOST_BITS / 4:
                self._keep_heaviest(_KEPT * self._demand.p)
        if len(self._needy) * len(sites) > _MOST_BITS or self._run.expired:
            return False
        pool, pairs = self._reach.best_sites(self._critical[self._needy], self._limit)
        self._adopt(pool)
        self._credit += 10 * pairs
        return True

    def _keep_heaviest(self, count: int) -> None:
        """Most critical clients came from loose covers, and have not been missed since."""
        kept = self._needy[np.argsort(-self._weights[self._needy], kind="stable")[:count]]
        self._critical, self._weights = self._critical[kept], self._weights[kept]
        self._needy = np.arange(len(kept))
        self._adopt(self._pool)

    def _search(self, work: int) -> bool:
        shape, start = (len(self._needy), len(self._pool)), np.searchsorted(self._pool, self._trial)
        state = weighting.covering(self._pairs[0], self._pairs[1], shape, start)
        state.weights[:] = self._weights[self._needy]
        if found := seek(state, work, self._run, self._random):
            self._trial = self._pool[state.sites]
        self._weights[self._needy] = state.weights
        return found

    def _rule_out(self, work: int) -> Verdict:
        """For a pool that is as good as all the sites."""
        if self._run.expired:  # The lists may be cut short.
            return "undecided"
        (clients, sites), p = self._pairs, self._demand.p
        shape = len(self._needy), len(self._pool)
        if _packing(clients, sites, shape) > p * (1 + 1e-9):
            return "impossible"
        self._credit += EXACT_WORK * work
        few = p <= FEW and stack_words(shape, p) < _MOST_STACKED
        fits = few or (p * sum(shape) < _MOST_STACKED and shape[0] * shape[1] < 2e8)
        if self._credit <= 0 or not fits:
            return "undecided"
        chosen, exact = np.searchsorted(self._pool, self._trial), cluster if few else settle
        verdict, spent = exact(clients, sites, shape, chosen, self._credit, self._run)
        self._credit -= spent
        self._trial = self._pool[chosen]
        return verdict


def _packing(clients: Ints, sites: Ints, shape: tuple[int, int]) -> float:
    """A bound on the sites of a cover: the sum of shares of which no site covers more than 1."""
    shares = np.ones(shape[0])
    for _ in range(8):
        loads = np.zeros(shape[0])
        np.maximum.at(loads, clients, np.bincount(sites, shares[clients], shape[1])[sites])
        if not loads.all():
            return np.inf
        shares /= loads
    return float(shares.sum())
