"""What is left to decide once the open sites have served whom they can."""

from collections.abc import Iterator

import numpy as np

from loclab import Floats, Ints, Run
from loclab_classic.max_cover import MaxCover
from loclab_sites import SiteProblem

Pairs = tuple[Ints, Ints, Floats]

_BATCHES = 6
"""In which the first sites are drawn, each by what the earlier ones leave the clients to pay."""


class Demand:
    """The clients of some weight, and their weighted costs. Site j stands for `free[j]`."""

    summed = True

    def __init__(self, problem: SiteProblem, run: Run) -> None:
        self.problem, self.run, self.p = problem, run, problem.p
        self.count = len(problem.free)
        """Of the sites."""
        needy = np.flatnonzero(problem.weights)
        self.costs, self.weights = problem.lookup.part(needy, problem.free), problem.weights[needy]
        self.standing = self.weights * self.unweighted(problem.standing()[needy])
        """What each client pays without a new site."""

    def unweighted(self, costs: Floats) -> Floats:
        """What a client of weight 1 pays at these costs."""
        return costs

    def value(self, total: float) -> float:
        """The objective at which the clients pay this much."""
        return total

    def limited(self, limits: Floats) -> Floats:
        """The limits for the clients' lists, given how far they should reach."""
        return np.minimum(limits, self.standing)

    def served(self, sites: Ints, clients: Ints | None = None) -> tuple[Ints, Floats]:
        """Each client's new site, or -1 if none does better than the open ones, and its charge."""
        sites = np.sort(sites)  # A held matrix is then read twice as fast.
        nearest, costs = self.costs.part(clients, sites).nearest()
        which = slice(None) if clients is None else clients
        paid, standing = self.weights[which] * self.unweighted(costs), self.standing[which]
        return np.where(paid < standing, sites[nearest], -1), np.minimum(paid, standing)

    def pairs(self, limits: Floats, sites: Ints, clients: Ints | None = None) -> Iterator[Pairs]:
        """The charges within the limits, by places in `clients` and `sites`, until expiry."""
        weights = self.weights if clients is None else self.weights[clients]
        for rows, columns, costs in self.costs.part(clients, sites).within(limits / weights):
            if self.run.expired:
                return
            yield rows, columns, weights[rows] * costs

    def pairs_within(self, limit: float, sites: Ints, clients: Ints) -> Iterator[Pairs]:
        """For one limit, which holds to the last bit of the charges that `served` gives."""
        limits = np.full(len(clients), limit * (1 + 1e-12))
        for rows, columns, charges in self.pairs(limits, sites, clients) if len(clients) else ():
            near = charges <= limit
            yield (
                (rows, columns, charges)
                if near.all()
                else (rows[near], columns[near], charges[near])
            )

    def report(self, sites: Ints, paid: Floats) -> None:
        if (total := float(paid.sum() if self.summed else paid.max(initial=0))) < np.inf:
            self.run.report(self.problem.free[sites], self.value(total))

    def begin(self) -> Ints:
        """Report the run's start, and return it."""
        sites = np.searchsorted(self.problem.free, self.run.start())
        self.report(sites, self.served(sites)[1])
        return sites

    def spread(self, homes: Ints) -> Ints:
        """Sites at the `homes` of clients drawn by what they pay, as in k-means++."""
        rng, sites, paid = self.run.rng, homes[:0], self.standing
        for batch in range(1, _BATCHES + 1):
            if (wanted := self.p * batch // _BATCHES - len(sites)) and not self.run.expired:
                odds = np.where(paid < np.inf, paid, 1e150 * self.weights) * (homes >= 0)
                drawn = np.argsort(-odds / rng.exponential(size=len(odds)))[:wanted]
                if len(new := np.unique(homes[drawn][homes[drawn] >= 0])):
                    sites, paid = np.union1d(sites, new), np.minimum(paid, self.served(new)[1])
        others = np.delete(np.arange(self.count), sites)
        return np.r_[sites, rng.choice(others, self.p - len(sites), replace=False)]


class CoverDemand(Demand):
    """A client pays its weight unless it is covered. Those that the same sites cover are one."""

    def __init__(self, problem: MaxCover, run: Run) -> None:
        self._radius, self._total = problem.radius, float(problem.weights.sum())
        super().__init__(problem, run)

    def unweighted(self, costs: Floats) -> Floats:
        return (costs > self._radius).astype(np.float64)

    def value(self, total: float) -> float:
        return self._total - total

    def limited(self, limits: Floats) -> Floats:
        return self.standing

    def pairs(self, limits: Floats, sites: Ints, clients: Ints | None = None) -> Iterator[Pairs]:
        reach = np.where(limits > 0, self._radius, -1.0)
        for rows, columns, _ in self.costs.part(clients, sites).within(reach):
            if self.run.expired:
                return
            yield rows, columns, np.zeros(len(rows))

    def merge(self) -> None:
        """Know each client by the sum of its sites' random marks, of 128 bits."""
        marks = self.run.rng.integers(1 << 64, size=(2, self.count), dtype=np.uint64)
        sums = np.zeros((2, len(self.weights)), np.uint64)
        for clients, sites, _ in self.pairs(self.standing, np.arange(self.count)):
            for row, mark in zip(sums, marks, strict=True):
                np.add.at(row, clients, mark[sites])
        if self.run.expired:
            return
        sums[0, self.standing == 0] = 1
        order = np.argsort(sums[0], kind="stable")
        firsts = np.flatnonzero(np.r_[True, np.diff(sums[:, order]).any(axis=0)])
        self.costs = self.costs.part(order[firsts])
        self.weights, self.standing = (
            np.add.reduceat(each[order], firsts) for each in (self.weights, self.standing)
        )
