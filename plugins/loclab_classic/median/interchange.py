"""The price of every swap at once, from sparse tables (after Resende and Werneck).

Opening a site and closing a slot changes the total by `loss[slot] - gain[site] - rebate`, where the
rebate is zero unless the site is near some client of the slot.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loclab import Bools, Floats, Ints
from loclab.jit import inner_kernel, kernel
from loclab_classic.assignment import Assignment, best_exit, swap, total
from loclab_classic.median.ranking import Ranking
from loclab_sites import least_at

_MOST_TRIES = 200


class Prices(NamedTuple):
    ranking: Ranking
    gain: Floats
    """For each site, what opening it would save, less whatever this starts out short of 0."""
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
    gain, partners, horizons = prices.gain, prices.partners[slot], prices.ranking.horizons
    prices.loss[slot], prices.counts[slot], dense = 0.0, 0, False
    while link:
        client, link = link - 1, links[link - 1]
        was, first, second = prices.first[client], firsts[client], seconds[client]
        if max(was, second) <= horizons[client]:
            _add_listed(prices, slot, client, first, second, sums)
        else:
            dense, row = True, prices.ranking.table[client]
            for site in range(len(row)):
                gain[site] += max(first - row[site], 0.0) - max(was - row[site], 0.0)
                sums[site] += max(second - max(row[site], first), 0.0)
        prices.loss[slot] += second - first
        prices.nearest[client], prices.first[client], prices.second[client] = slot, first, second
    if dense:
        count = 0
        for site in range(len(sums)):
            partners[count] = site
            count += sums[site] > 0
        prices.counts[slot] = count
    for index in range(prices.counts[slot]):
        prices.rebates[slot, index], sums[partners[index]] = sums[partners[index]], 0.0


@inner_kernel
def _add_listed(
    prices: Prices, slot: int, client: int, first: float, second: float, sums: Floats
) -> None:
    """Correct one client's gains and add its rebates, reading no more of its list than needed."""
    starts, sites, costs, _, _ = prices.ranking
    was, at = prices.first[client], starts[client]
    while was != first and costs[at] < max(was, first):
        prices.gain[sites[at]] += max(first - costs[at], 0.0) - max(was - costs[at], 0.0)
        at += 1
    at, count = starts[client], prices.counts[slot]
    while first < second and costs[at] < second:
        prices.partners[slot, count] = sites[at]
        count += sums[sites[at]] == 0
        sums[sites[at]] += second - max(costs[at], first)
        at += 1
    prices.counts[slot] = count


@kernel
def best_entries(
    prices: Prices, served: Assignment, movable: Bools, slots: int
) -> tuple[Ints, Floats]:
    """For each slot in use, the best movable site to put in it, and the change in the total."""
    _refresh(prices, served)
    gain, richest = np.empty(len(movable)), 0
    for site in range(len(gain)):
        gain[site] = prices.gain[site] if movable[site] & ~served.is_open[site] else -np.inf
        if gain[site] > gain[richest]:
            richest = site
    entries, changes = np.empty(slots, dtype=np.int64), np.empty(slots)
    for slot in range(len(entries)):
        chosen, saving = richest, -np.inf
        if movable[served.sites[slot]]:
            saving = gain[richest]
            for index in range(prices.counts[slot]):
                site = prices.partners[slot, index]
                offer = gain[site] + prices.rebates[slot, index]
                # The order of equal costs varies by processor, so it must decide nothing.
                if offer > saving or (offer == saving and site < chosen):
                    chosen, saving = site, offer
        entries[slot], changes[slot] = chosen, prices.loss[slot] - saving
    return entries, changes


@kernel
def best_swap(prices: Prices, served: Assignment, movable: Bools) -> tuple[int, int]:
    """The slot and the site of the best swap of two movable sites. Site -1 means none."""
    entries, changes = best_entries(prices, served, movable, len(served.sites))
    slot = least_at(changes)
    return slot, entries[slot] if changes[slot] < np.inf else -1


@kernel
def improve(prices: Prices, served: Assignment, movable: Bools) -> bool:
    """Price the swaps once, and try each slot's best. Returns whether the total fell.

    The prices go stale with the first swap, but checking a site anew is far cheaper than pricing.
    """
    entries, changes = best_entries(prices, served, movable, len(served.sites))
    losses = np.empty(len(entries) + 1)
    before = value = total(served)
    for _ in range(min(len(entries), _MOST_TRIES)):
        index = least_at(changes)
        if not changes[index] < 0:
            break
        site, changes[index] = entries[index], np.inf
        if not served.is_open[site]:
            slot, offered = best_exit(served, site, True, losses)
            if offered < value:
                swap(served, slot, site)
                value = offered
    return total(served) < before


@kernel
def relink(prices: Prices, served: Assignment, movable: Bools, best: Ints) -> None:
    """Swap each movable site once, best swap first, and leave the best sites passed in `best`."""
    least = np.inf
    while True:
        if total(served) < least:
            least = total(served)
            for slot in range(len(best)):
                best[slot] = served.sites[slot]
        slot, site = best_swap(prices, served, movable)
        if site < 0:
            return
        movable[site] = movable[served.sites[slot]] = False
        swap(served, slot, site)
