"""The price of every swap at once, from sparse tables (after Resende and Werneck).

Opening a site and closing a slot changes the total by `loss[slot] - gain[site] - rebate`, where the
rebate is zero unless the site is near some client of the slot.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loclab import Bools, Floats, Ints
from loclab.jit import inner_kernel, kernel
from loclab_classic.assignment import Assignment, swap, total
from loclab_classic.median.ranking import Ranking, spill


class Prices(NamedTuple):
    ranking: Ranking
    gain: Floats
    """For each site, what opening it would save."""
    loss: Floats
    """For each slot, what closing it would cost."""
    counts: Ints
    """For each slot, how much of its row of `partners` and `rebates` is in use."""
    partners: NDArray[np.uint32]
    rebates: Floats
    nearest: Ints
    """With `first` and `second`, the assignment that the tables were last brought up to."""
    first: Floats
    second: Floats


def blank_prices(ranking: Ranking, p: int) -> Prices:
    clients, sites = ranking.table.shape
    return Prices(
        ranking,
        gain=np.zeros(sites),
        loss=np.zeros(p + 1),
        counts=np.zeros(p + 1, dtype=np.int64),
        partners=np.empty((p + 1, sites + 1), dtype=np.uint32),
        rebates=np.empty((p + 1, sites)),
        nearest=np.full(clients, p),
        first=np.full(clients, -np.inf),
        second=np.full(clients, -np.inf),
    )


@kernel
def _refresh(prices: Prices, served: Assignment) -> None:
    """Price afresh the slots whose clients have changed."""
    nearest, first, second = served.nearest, served.first, served.second
    stale = np.zeros(len(prices.loss), dtype=np.bool_)
    for client in range(len(first)):
        moved = (prices.first[client] != first[client]) | (prices.second[client] != second[client])
        if moved | (prices.nearest[client] != nearest[client]):
            stale[nearest[client]] = stale[prices.nearest[client]] = True

    # Chain each stale slot's clients, with client + 1 as the link and 0 as the end.
    heads, links = np.zeros(len(stale), dtype=np.int64), np.empty(len(first), dtype=np.int64)
    for client in range(len(first)):
        if stale[nearest[client]]:
            links[client], heads[nearest[client]] = heads[nearest[client]], client + 1
    sums = np.zeros(len(prices.gain))
    for slot in range(len(stale)):
        if stale[slot]:
            _price_slot(prices, first, second, slot, heads[slot], links, sums)


@inner_kernel
def _price_slot(
    prices: Prices, firsts: Floats, seconds: Floats, slot: int, link: int, links: Ints, sums: Floats
) -> None:
    """Rebuild one slot's row, and correct the gains of its clients. `sums` is zero in and out."""
    starts, sites, costs, horizons, _ = prices.ranking
    gain, partners = prices.gain, prices.partners[slot]
    loss, count = 0.0, 0
    while link:
        client, link = link - 1, links[link - 1]
        was, first, second = prices.first[client], firsts[client], seconds[client]
        limit = max(was, second)
        start = (
            starts[client] if limit <= horizons[client] else spill(prices.ranking, client, limit)
        )
        if was != first:
            at = start
            while costs[at] < limit:
                gain[sites[at]] += max(first - costs[at], 0.0) - max(was - costs[at], 0.0)
                at += 1
        at = start
        while first < second and costs[at] < limit:
            if costs[at] < second:
                partners[count] = sites[at]
                count += sums[sites[at]] == 0
                sums[sites[at]] += second - max(costs[at], first)
            at += 1
        loss += second - first
        prices.nearest[client], prices.first[client], prices.second[client] = slot, first, second
    for index in range(count):
        prices.rebates[slot, index], sums[partners[index]] = sums[partners[index]], 0.0
    prices.loss[slot], prices.counts[slot] = loss, count


@kernel
def best_swap(prices: Prices, served: Assignment, movable: Bools) -> tuple[int, int, float]:
    """The slot, the site and the change in the total of the best swap of two movable sites.

    The change is infinite if there is no such swap.
    """
    _refresh(prices, served)
    gain = np.empty(len(movable))
    best_slot, best_site, least = 0, 0, np.inf
    richest, most = 0, -np.inf
    for site in range(len(gain)):
        gain[site] = prices.gain[site] if movable[site] & ~served.is_open[site] else -np.inf
        if gain[site] > most:
            richest, most = site, gain[site]
    for slot in range(len(served.sites)):
        if movable[served.sites[slot]]:
            chosen, saving = richest, most
            for index in range(prices.counts[slot]):
                site = prices.partners[slot, index]
                offer = gain[site] + prices.rebates[slot, index]
                if offer > saving or (offer == saving and site < chosen):
                    chosen, saving = site, offer
            if prices.loss[slot] - saving < least:
                best_slot, best_site, least = slot, chosen, prices.loss[slot] - saving
    return best_slot, best_site, least


@kernel
def descend(prices: Prices, served: Assignment, swaps: int) -> bool:
    """Make up to so many best swaps. Returns whether a local optimum was reached."""
    movable = np.ones(len(served.is_open), dtype=np.bool_)
    value = total(served)
    for _ in range(swaps):
        slot, site, change = best_swap(prices, served, movable)
        if not change < 0:
            return True
        closed = served.sites[slot]
        swap(served, slot, site)
        before, value = value, total(served)
        if value >= before:  # the tables' rounding error passed for a saving
            swap(served, slot, closed)
            return True
    return False


@kernel
def relink(prices: Prices, served: Assignment, movable: Bools, best: Ints) -> None:
    """Swap each movable site once, best swap first, and leave the best sites passed in `best`."""
    least = np.inf
    while True:
        if total(served) < least:
            least = total(served)
            for slot in range(len(best)):
                best[slot] = served.sites[slot]
        slot, site, change = best_swap(prices, served, movable)
        if change == np.inf:
            return
        movable[site] = movable[served.sites[slot]] = False
        swap(served, slot, site)
