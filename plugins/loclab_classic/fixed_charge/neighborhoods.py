"""The p-median's fast interchange with opening costs, and with sites that open or close alone."""

import numpy as np

from loclab import Floats, Ints, Move
from loclab.jit import inner_kernel, kernel, random_below
from loclab_classic.assignment import (
    closed_site,
    exits,
    swap,
    total,
    unassigned,
    vacate,
)
from loclab_classic.fixed_charge.problem import FixedCharge
from loclab_classic.median.guided import GuidedMoves
from loclab_classic.median.interchange import Prices, best_entries, blank_prices
from loclab_classic.median.ranking import rank

_SORTED_WHOLE = 1000


class ChargeSwap(GuidedMoves[FixedCharge]):
    """Open a site, close one, or do both. With a p it is always both.

    Without one, a client that is better off with a site to itself counts as paying for that. Every
    choice is then a solution, worth its `value` or less. To tabu lists, a site that opens or closes
    alone is swapped with its own absence: the attribute `len(opening) + site`.
    """

    fits = FixedCharge
    exact = False

    prices: Prices
    opening: Floats
    varies: bool
    """Whether the number of sites is free."""
    count: int
    """The slots in use."""

    def prepare(self) -> None:
        problem, charges = self.problem, self.problem.charges()
        self.opening, self.varies = problem.opening[problem.free], problem.p is None
        self._standing, sites = charges.fallback, len(self.opening)
        if self.varies:
            alone = charges.costs + self.opening
            self._own_sites = alone.argmin(axis=1)
            charges = charges._replace(fallback=np.minimum(self._standing, alone.min(axis=1)))
        self.charges, self.penalty, self.attributes = charges, charges.penalty, 2 * sites
        self.ranking = rank(charges.costs, max(_SORTED_WHOLE, sites // 5))
        self.served = unassigned(charges.costs, charges.fallback, sites)
        self.served.sites[:] = -1
        self.served.nearest[:] = self.served.runner_up[:] = sites
        self.served.first[:] = self.served.second[:] = charges.fallback
        self.prices = blank_prices(self.ranking, sites)
        self.prices.gain[:] = -self.opening
        self.movable, self.losses = np.empty(self.attributes, np.bool_), np.empty(sites + 1)

    def scales(self) -> Floats:
        """How far each client's charges rise over the sites near it."""
        costs, fallback, least, _ = self.charges
        starts, near = self.ranking.starts, min(costs.shape[1] // self.size, _SORTED_WHOLE)
        rises = np.minimum(self.ranking.costs[starts[:-1] + near], fallback) - least
        rises[rises >= self.penalty / 2] = 0
        return np.maximum(rises / (rises.mean() or 1), 0.1)

    def reset(self, solution: Ints) -> None:
        self.restore(np.searchsorted(self.problem.free, solution))

    def solution(self) -> Ints:
        return self.problem.free[self._chosen()]

    def _chosen(self) -> Ints:
        """Without a p: the sites that serve a client, be it one to itself."""
        sites, nearest = self.served.sites, self.served.nearest
        if not self.varies:
            return sites[: self.count]
        alone = (nearest == len(sites)) & (self.served.fallback < self._standing)
        return np.union1d(sites[nearest[nearest < len(sites)]], self._own_sites[alone])

    def announce(self) -> None:
        sites = self._chosen()
        paid = self.served.costs.take(sites, axis=1).min(axis=1, initial=np.inf)
        value = self.opening[sites].sum() + np.minimum(paid, self._standing).sum()
        self.run.report(self.problem.free[sites], value)

    @inner_kernel
    def measure(self) -> None:
        self.value, self.size = self._spent() + total(self.served), max(1, self.count)

    @inner_kernel
    def _spent(self) -> float:
        spent = 0.0
        for slot in range(self.count):
            spent += self.opening[self.served.sites[slot]]
        return spent

    @inner_kernel
    def _put(self, slot: int, site: int) -> None:
        """Put a site in a slot, which may be the first that is not in use. Site -1 empties it."""
        if site < 0:
            self.count -= 1
            vacate(self.served, slot, self.count)
        else:
            if slot == self.count:
                self.served.sites[slot] = site
                self.count += 1
            swap(self.served, slot, site)

    @kernel
    def restore(self, checkpoint: Ints) -> None:
        served, wanted = self.served, np.zeros(len(self.opening), np.bool_)
        for site in checkpoint:
            if site >= 0:
                wanted[site] = True
                if not served.is_open[site]:
                    self._put(self.count, site)
        for slot in range(self.count - 1, -1, -1):
            if not wanted[served.sites[slot]]:
                self._put(slot, -1)
        self.measure()

    @inner_kernel
    def restart(self) -> None:
        """As many sites as now, or one."""
        count = self.size
        while self.count:
            self._put(self.count - 1, -1)
        while self.count < count:
            self._put(self.count, closed_site(self.served, self.random))
        self.measure()

    @kernel
    def _best_movable(self) -> Move | None:
        served, opening, movable, sites = self.served, self.opening, self.movable, len(self.opening)
        entries, changes = best_entries(self.prices, served, movable[:sites], self.count)
        best_slot, best_site, least = -1, -1, np.inf
        for slot in range(self.count):
            site = served.sites[slot]
            if changes[slot] - opening[site] < least:
                best_slot, best_site, least = slot, entries[slot], changes[slot] - opening[site]
            closing = self.prices.loss[slot] - opening[site]
            if self.varies and closing <= least and movable[site] and movable[sites + site]:
                best_slot, best_site, least = slot, -1, closing
        for site in range(sites if self.varies else 0):
            allowed = movable[site] & movable[sites + site] & ~served.is_open[site]
            if allowed and -self.prices.gain[site] < least:
                best_slot, best_site, least = self.count, site, -self.prices.gain[site]
        if best_slot < 0:
            return None
        if best_site < 0:
            return self._move(self.value + least, best_slot, best_site)
        opened = self._opened(best_site)  # The gains drift by rounding, so they only choose.
        return self._move(opened + self._loss(best_slot), best_slot, best_site)

    @inner_kernel
    def _opened(self, site: int) -> float:
        """The value with this site open too. `_loss` then prices each slot."""
        return self._spent() + self.opening[site] + exits(self.served, site, True, self.losses)

    @inner_kernel
    def _loss(self, slot: int) -> float:
        in_use = slot < self.count
        return self.losses[slot] - self.opening[self.served.sites[slot]] if in_use else 0.0

    @inner_kernel
    def _move(self, value: float, slot: int, site: int) -> Move:
        sites = len(self.opening)
        leaving = self.served.sites[slot] if slot < self.count else sites + site
        return Move(value, slot, (leaving,), (site if site >= 0 else sites + leaving,))

    @inner_kernel
    def sample(self) -> Move | None:
        """A random site closes if it is open. Else it opens, and whichever is best closes."""
        served = self.served
        if not self.varies and self.count == len(self.opening):
            return None
        site = random_below(self.random, len(self.opening))
        if self.varies and served.is_open[site]:
            slot, loss = 0, -self.opening[site]
            while served.sites[slot] != site:
                slot += 1
            for client in range(len(served.first)):
                if served.nearest[client] == slot:
                    loss += served.second[client] - served.first[client]
            return self._move(self.value + loss, slot, -1)
        if served.is_open[site]:
            site = closed_site(served, self.random)
        opened, best = self._opened(site), 0
        for slot in range(self.count + self.varies):
            if self._loss(slot) < self._loss(best):
                best = slot
        return self._move(opened + self._loss(best), best, site)

    @inner_kernel
    def apply(self, move: Move) -> None:
        site = move.entering[0]
        self._put(move.change, site if site < len(self.opening) else -1)
        self.measure()

    @inner_kernel
    def shake(self, strength: int) -> None:
        """Random swaps. If the number is free, half of them only open or only close."""
        random = self.random
        for _ in range(strength):
            draw = random_below(random, 4) if self.varies else 0
            if self.count and draw == 3:
                self._put(random_below(random, self.count), -1)
            elif self.count < len(self.opening):
                adds = draw == 2 or not self.count
                slot = self.count if adds else random_below(random, self.count)
                self._put(slot, closed_site(self.served, random))
        self.measure()

    @inner_kernel
    def descend(self) -> None:
        self.movable.fill(True)
        while not self.run.expired:
            move = self._best_movable()
            if move is None or not self.problem.better(move.value, self.value):
                break
            self.apply(move)
        self.report()

    @kernel
    def relink(self, guide: Ints) -> None:
        movable, best, least = self.movable, self.save(), self.value
        for site in range(len(self.opening)):
            movable[site], movable[len(self.opening) + site] = self.served.is_open[site], True
        for site in guide:
            if site >= 0:
                movable[site] = not movable[site]
        while not self.run.expired:
            move = self._best_movable()
            if move is None:
                break
            self.apply(move)
            movable[move.leaving[0]] = movable[move.entering[0]] = False
            if self.value < least:
                best, least = self.save(), self.value
        self.restore(best)
        self.descend()
