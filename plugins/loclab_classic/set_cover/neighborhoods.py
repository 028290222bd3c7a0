"""Local search over covers and near-covers."""

import numpy as np

from loclab import Bools, Floats, Ints, Move, TabuList
from loclab.jit import CompiledNeighborhood, inner_kernel, kernel, random_below, random_unit
from loclab_classic.set_cover.incidence import incidence_of
from loclab_classic.set_cover.problem import SetCover
from loclab_classic.set_cover.tally import Builder, Tally, toggle

_SURPLUS = 0.2
"""What weight covered beyond the need is worth, against weight that is short of it."""


class SetCoverSwap(CompiledNeighborhood[SetCover]):
    """Open a site, close one, or swap two that share a client.

    Weight that is short is charged for, and such a choice is completed greedily to be reported.
    To tabu lists, a site that moves alone is swapped with the attribute `len(costs) + site`.
    """

    name = "swap"
    fits = SetCover
    exact = False

    tally: Tally
    costs: Floats
    rebates: Floats
    """Scratch, zero between calls: what a site would take over of each open one's own weight."""
    rate: float
    """The charge for a unit of weight that is short."""
    spent: float
    shortfall: float
    lowest: float
    """The least value that was reported since the last reset."""

    def prepare(self) -> None:
        left = incidence_of(self.problem)
        self._builder, self._repairer = Builder(left), Builder(left)
        self.tally, self.costs, self.rate = self._builder.tally, left.costs, 1.0
        self.rebates, self.attributes = np.zeros(len(left.costs)), 2 * len(left.costs)
        if left.spare and len(greedy := self._repairer.complete([], left.costs)):
            alone = self._repairer.tally.losses[greedy]
            self.rate = 2 * float(np.quantile(left.costs[greedy] / alone, 0.9)) or 1.0

    def reset(self, solution: Ints) -> None:
        self._builder.stand_at(columns := np.searchsorted(self.problem.free, solution))
        self.spent, self.shortfall = self.costs[columns].sum(), self._builder.shortfall()
        self.size, self.lowest = max(1, len(columns)), np.inf
        self.value = self._worth(self.spent, self.shortfall)

    def solution(self) -> Ints:
        columns = self._repairer.complete(np.flatnonzero(self.tally.is_open), self.costs)
        return self.problem.free[columns]

    def announce(self) -> None:
        self._repairer.report(np.flatnonzero(self.tally.is_open), self.costs, self.run)

    @inner_kernel
    def report(self) -> None:
        covers = self.shortfall <= 0 and self.problem.better(self.spent, self.run.best_value)
        if covers or self.problem.better(self.value, min(self.lowest, self.run.best_value)):
            self.lowest = min(self.lowest, self.value)
            self.announce()

    @inner_kernel
    def _worth(self, spent: float, shortfall: float) -> float:
        return spent + self.rate * max(shortfall, _SURPLUS * shortfall)

    @inner_kernel
    def _toggle(self, site: int) -> None:
        self.spent += -self.costs[site] if self.tally.is_open[site] else self.costs[site]
        self.shortfall += toggle(self.tally, site)
        self.value = self._worth(self.spent, self.shortfall)

    @kernel
    def save(self) -> Bools:
        return self.tally.is_open.copy()

    @inner_kernel
    def restore(self, checkpoint: Bools) -> None:
        for site in range(len(checkpoint)):
            if checkpoint[site] != self.tally.is_open[site]:
                self._toggle(site)

    @inner_kernel
    def _best_with(self, site: int, until: Ints, now: int) -> Move:
        """Close an open site. Open a closed one, alone or for one that is not tabu."""
        starts, clients, weights, is_open, counts, owners, losses = self.tally
        costs, rebates, absence = self.costs, self.rebates, len(self.costs) + site
        if is_open[site]:
            value = self._worth(self.spent - costs[site], self.shortfall + losses[site])
            return Move(value, 0, (site,), (absence,))
        spent, shortfall = self.spent + costs[site], self.shortfall
        for client in clients[starts[site] : starts[site + 1]]:
            if counts[client] == 1:
                rebates[owners[client]] += weights[client]
            elif counts[client] == 0:
                shortfall -= weights[client]
        leaving, least = absence, self._worth(spent, shortfall) if until[absence] <= now else np.inf
        for client in clients[starts[site] : starts[site + 1]]:
            other = owners[client]
            if counts[client] == 1 and rebates[other]:
                lost, rebates[other] = losses[other] - rebates[other], 0.0
                value = self._worth(spent - costs[other], shortfall + lost)
                if value < least and until[other] <= now:
                    leaving, least = other, value
        return Move(least, 0, (leaving,), (site,))

    @inner_kernel
    def best_move(self, beat: float, tabu: TabuList, share: float) -> Move | None:
        (until, now, aspiration), sites = tabu, len(self.costs)
        best, first = Move(beat, 0, (-1,), (-1,)), random_below(self.random, sites)
        for step in range(sites):
            site = (first + step) % sites
            if random_unit(self.random) < share:
                move = self._best_with(site, until, now)
                is_tabu = max(until[move.leaving[0]], until[move.entering[0]]) > now
                if move.value < best.value and not (is_tabu and move.value >= aspiration - 1e-9):
                    best = move
        return best if best.leaving[0] >= 0 and self.problem.better(best.value, beat) else None

    @inner_kernel
    def sample(self) -> Move | None:
        site = random_below(self.random, len(self.costs))
        return self._best_with(site, self._nothing_tabu.until, 0)

    @inner_kernel
    def apply(self, move: Move) -> None:
        for site in (move.leaving[0], move.entering[0]):
            if site < len(self.costs):
                self._toggle(site)

    @inner_kernel
    def descend(self) -> None:
        """Sweeps over the sites, each of which makes its best move if that gains."""
        before, sites = np.inf, len(self.costs)
        while self.problem.better(self.value, before) and not self.run.expired:
            before, first = self.value, random_below(self.random, sites)
            for step in range(sites):
                move = self._best_with((first + step) % sites, self._nothing_tabu.until, 0)
                if self.problem.better(move.value, self.value):
                    self.apply(move)
            self.report()
