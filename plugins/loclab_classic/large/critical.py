"""Whether p sites can bring every client within a limit, decided on the few that matter."""

import numpy as np

from loclab import Floats, Ints
from loclab.jit import random_state
from loclab_classic import weighting
from loclab_classic.covers import SLICE, Verdict, settle
from loclab_classic.large.demand import Demand
from loclab_classic.large.dominance import mark, undominated

_POOL = 40
"""The sample holds so many sites for each one to open, and for fifty more."""
_MOST_BITS = 1.5e9
_MOST_STACKED = 2e7
"""The numbers that the exact solver's stack may hold."""


class CriticalCovers:
    """Covers a growing set of critical clients from a pool of sites, and checks the rest.

    The pool begins as a sample. Where it has no cover, a pass over all the sites replaces it with
    those that no other outdoes on the critical clients, which is as good as having all.
    """

    def __init__(self, demand: Demand, sites: Ints) -> None:
        self._demand, self._run, count = demand, demand.run, demand.count
        self._critical = np.empty(0, np.int64)
        self._pool = self._run.rng.choice(count, min(count, _POOL * (50 + demand.p)), replace=False)
        self._random, self._credit = random_state(self._run.rng), 0.0
        self.sites = sites
        """The last cover found, at which the clients pay `paid`."""
        self._nearest, self.paid = demand.served(sites)

    def attempt(self, limit: float, work: int, thorough: bool) -> Verdict:
        """Seek sites at which no client pays more than the limit. `thorough` allows a new pool."""
        self._limit, self._trial = limit, self.sites
        self._needy = self._critical[self._demand.standing[self._critical] > limit]
        self._adopt(self._pool)
        nearest, paid = self._nearest, self.paid
        self._add(self._farthest(nearest, paid))
        while (verdict := self._cover(work, thorough)) == "covered":
            nearest, paid = self._demand.served(self._trial)
            if paid.max() < self.paid.max():
                self.sites, self._nearest, self.paid = self._trial, nearest, paid
                self._demand.report(self.sites, paid)
            if not len(new := self._farthest(nearest, paid)):
                break
            self._add(new)
        return verdict

    def _farthest(self, nearest: Ints, paid: Floats) -> Ints:
        """Each site's farthest client past the limit, of those that are not critical yet."""
        missed = paid > self._limit
        missed[self._critical] = False
        clients, most = np.flatnonzero(missed), np.zeros(self._demand.count + 1)
        np.maximum.at(most, nearest[clients], paid[clients])
        stranded = self._run.rng.permutation(clients[nearest[clients] < 0])[: self._demand.p]
        clients = self._run.rng.permutation(clients[paid[clients] == most[nearest[clients]]])
        return np.union1d(stranded, clients[np.unique(nearest[clients], return_index=True)[1]])

    def _adopt(self, pool: Ints) -> None:
        self._pool = np.union1d(pool, self._trial)
        self._pairs = self._listed(self._needy, 0)

    def _add(self, new: Ints) -> None:
        self._pairs = np.c_[self._pairs, self._listed(new, len(self._needy))]
        self._critical, self._needy = np.r_[self._critical, new], np.r_[self._needy, new]

    def _listed(self, clients: Ints, first: int) -> Ints:
        """Two rows: places among the needy, from `first`, and those in the pool that cover them."""
        batches = self._demand.pairs(np.full(len(clients), self._limit), self._pool, clients)
        pairs = (np.stack([first + rows, columns]) for rows, columns, _ in batches)
        return np.concatenate([np.empty((2, 0), np.int64), *pairs], axis=1)

    def _cover(self, work: int, thorough: bool) -> Verdict:
        if self._search(work):
            return "covered"
        complete = len(self._pool) == self._demand.count
        if thorough and len(self._needy) * self._demand.count < _MOST_BITS:
            before, (pool, pairs) = self._pool, self._undominated()
            self._adopt(pool)
            if not complete and self._search(work):
                return "covered"
            verdict = self._rule_out(work + 5 * pairs)  # The proof gets as long as the pass took.
            if complete:
                self._adopt(before)
            return verdict
        return self._rule_out(work) if complete else "undecided"

    def _search(self, work: int) -> bool:
        shape, start = (len(self._needy), len(self._pool)), np.searchsorted(self._pool, self._trial)
        clients, sites = np.ascontiguousarray(self._pairs)
        state = weighting.covering(clients, sites, shape, start)
        for done in range(0, work, SLICE):
            if self._run.expired:
                break
            if weighting.search(state, min(SLICE, work - done), self._random):
                self._trial = self._pool[state.sites]
                return True
        return False

    def _undominated(self) -> tuple[Ints, int]:
        """With the number of pairs that it took."""
        count, limits = self._demand.count, np.full(len(self._needy), self._limit)
        covers, pairs = np.zeros((count, 1 + len(limits) // 64), np.uint64), 0
        for clients, sites, _ in self._demand.pairs(limits, np.arange(count), self._needy):
            mark(covers, clients, sites)
            pairs += len(sites)
        return self._pool if self._run.expired else undominated(covers), pairs

    def _rule_out(self, work: int) -> Verdict:
        """For a pool that is as good as all the sites."""
        if self._run.expired:  # The lists may be cut short.
            return "undecided"
        (clients, sites), p = self._pairs, self._demand.p
        shape = len(self._needy), len(self._pool)
        if _packing(clients, sites, shape) > p * (1 + 1e-9):
            return "impossible"
        self._credit += 2.0 * work
        if self._credit <= 0 or p * sum(shape) > _MOST_STACKED or shape[0] * shape[1] > 2e8:
            return "undecided"
        chosen = np.searchsorted(self._pool, self._trial)
        verdict, spent = settle(clients, sites, shape, chosen, self._credit, self._run)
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
