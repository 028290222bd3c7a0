"""How often each client is covered, kept up to date as sites open and close, and greedy covers."""

from typing import Any, NamedTuple

import numpy as np

from loclab import Bools, Floats, Ints, Run
from loclab.jit import inner_kernel
from loclab_classic.set_cover.incidence import Incidence, as_lists

_FAINTEST = 1e-6


class Tally(NamedTuple):
    starts: Ints
    """A site's clients are `clients[starts[site]:starts[site + 1]]`."""
    clients: Ints
    weights: Floats
    is_open: Bools
    counts: Ints
    """For each client, how many open sites cover it."""
    owners: Ints
    """The sum of those, which names the site where there is only one."""
    losses: Floats
    """For each open site, the weight that it alone covers."""


@inner_kernel
def toggle(tally: Tally, site: int) -> float:
    """Open a closed site, or close an open one. Returns the change in the bare weight."""
    starts, clients, weights, is_open, counts, owners, losses = tally
    step, change = -1 if is_open[site] else 1, 0.0
    is_open[site] = step > 0
    for client in clients[starts[site] : starts[site + 1]]:
        others, weight = counts[client] - (step < 0), step * weights[client]
        if others == 0:
            change -= weight
        elif others == 1:
            losses[owners[client] - site * (step < 0)] -= weight
        counts[client] += step
        owners[client] += step * site
    losses[site] = max(0.0, -change)
    return change


class Builder:
    """Greedy covers. If all must be covered, a client weighs what its cheapest site costs."""

    def __init__(self, left: Incidence) -> None:
        matrix, weights, self.spare = left.matrix, left.weights, left.spare
        (height, width), self.left = matrix.shape, left
        if height and not self.spare:
            cheapest = np.minimum.reduceat(left.costs[matrix.indices], matrix.indptr[:-1])
            weights = np.maximum(cheapest, _FAINTEST * (cheapest.max() or 1))
            self.spare = weights.min() / 2
        self.by_site, self._sites_of = matrix.T.tocsr(), as_lists(matrix)
        counts, owners = np.zeros((2, height), np.int64)
        is_open, losses = np.zeros(width, np.bool_), np.zeros(width)
        self.tally = Tally(*as_lists(self.by_site), weights, is_open, counts, owners, losses)

    def stand_at(self, columns: Ints | list[int]) -> None:
        wanted = np.zeros(len(self.left.costs), np.bool_)
        wanted[columns] = True
        move_to(self.tally, wanted)

    def shortfall(self) -> float:
        """How much more weight has to be covered; at most 0 in a solution."""
        return float(self.tally.weights[self.tally.counts == 0].sum() - self.spare)

    def gains(self) -> Floats:
        """For each site, the bare weight that it would cover."""
        return np.asarray(self.by_site @ (self.tally.weights * (self.tally.counts == 0)))

    def complete(self, columns: Ints | list[int], prices: Floats) -> Ints:
        """Add sites by their price for what they gain, then drop the dearest that are needless."""
        self.stand_at(columns)
        if (shortfall := self.shortfall()) > 0:
            _fill(self.tally, *self._sites_of, prices, self.gains(), shortfall)
        (chosen,) = self.tally.is_open.nonzero()
        order = chosen[np.lexsort((self.tally.losses[chosen], -self.left.costs[chosen]))]
        _prune(self.tally, order, -self.shortfall())
        return np.flatnonzero(self.tally.is_open)

    def report(self, columns: Ints | list[int], prices: Floats, run: Run) -> Ints:
        """The same, and tell the run of the cover."""
        problem: Any = run.problem
        sites = self.left.solution(columns := self.complete(columns, prices))
        if self.left.possible and self.shortfall() <= 0:
            run.report(sites, problem.opening[sites].sum())
        return columns


@inner_kernel
def move_to(tally: Tally, wanted: Bools) -> None:
    for site in range(len(wanted)):
        if wanted[site] != tally.is_open[site]:
            toggle(tally, site)


@inner_kernel
def _fill(
    tally: Tally, firsts: Ints, sites: Ints, prices: Floats, gains: Floats, shortfall: float
) -> None:
    """Rates only rise, so one pass takes all the sites that are still about the last best."""
    bar = -1.0
    while shortfall > 0 and bar < np.inf:
        least = np.inf
        for site in range(len(gains)):
            if gains[site] <= 0 or tally.is_open[site] or shortfall <= 0:
                continue
            rate = prices[site] / min(gains[site], shortfall)
            if rate > bar:
                least = min(least, rate)
                continue
            for client in tally.clients[tally.starts[site] : tally.starts[site + 1]]:
                if tally.counts[client] == 0:
                    for other in sites[firsts[client] : firsts[client + 1]]:
                        gains[other] -= tally.weights[client]
            shortfall += toggle(tally, site)
        bar = least * 1.01


@inner_kernel
def _prune(tally: Tally, order: Ints, slack: float) -> None:
    for site in order:
        loss = 0.0  # Summed afresh, as the tally's own may have drifted by rounding.
        for client in tally.clients[tally.starts[site] : tally.starts[site + 1]]:
            loss += tally.weights[client] * (tally.counts[client] == 1)
        if loss <= slack:
            slack -= toggle(tally, site)
