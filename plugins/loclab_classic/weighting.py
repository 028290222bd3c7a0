"""Local search for p sites that cover every client, guided by weights on the clients it misses."""

from typing import NamedTuple

import numpy as np

from loclab import Ints, Words
from loclab.jit import inner_kernel, kernel, random_below

_TENURE = 2


class Lists(NamedTuple):
    """Row i lists `members[starts[i]:starts[i + 1]]`."""

    starts: Ints
    members: Ints


class Covering(NamedTuple):
    """The open sites stand in slots. A client that one site covers alone depends on that slot."""

    sites_of: Lists
    clients_of: Lists
    weights: Ints
    sites: Ints
    counts: Ints
    """For each client, how many open sites cover it."""
    slot_sums: Ints
    """The sum of their slots, which names the slot where there is only one."""
    losses: Ints
    """For each slot, the weight that depends on it."""
    moved: Ints
    """For each site, the step at which it last opened or closed."""


@kernel
def covering(clients: Ints, reached: Ints, shape: tuple[int, int], sites: Ints) -> Covering:
    """The search at these sites, given each pair of a client and a site that reaches it."""
    height, width = shape
    clients_of = _grouped(reached, clients, width)
    counts, slot_sums = np.zeros(height, np.int64), np.zeros(height, np.int64)
    for slot, site in enumerate(sites):
        for client in clients_of.members[clients_of.starts[site] : clients_of.starts[site + 1]]:
            counts[client] += 1
            slot_sums[client] += slot
    losses = np.zeros(len(sites), np.int64)
    for client in range(height):
        if counts[client] == 1:
            losses[slot_sums[client]] += 1
    sites_of, weights = _grouped(clients, reached, height), np.ones(height, np.int64)
    moved = np.zeros(width, np.int64)
    return Covering(sites_of, clients_of, weights, sites.copy(), counts, slot_sums, losses, moved)


@kernel
def _grouped(rows: Ints, members: Ints, height: int) -> Lists:
    starts = np.zeros(height + 2, dtype=np.int64)
    for row in rows:
        starts[row + 2] += 1
    for row in range(height):
        starts[row + 2] += starts[row + 1]
    grouped = np.empty(len(members), dtype=np.int64)
    for index in range(len(rows)):
        grouped[starts[rows[index] + 1]] = members[index]
        starts[rows[index] + 1] += 1
    return Lists(starts, grouped)


@kernel
def search(state: Covering, work: int, random: Words) -> bool:
    """Swap sites until all clients are covered, or `work` list entries have been read."""
    missed = np.empty(len(state.counts), dtype=np.int64)
    count = 0
    for client in range(len(missed)):
        missed[count] = client
        count += state.counts[client] == 0
    rebates = np.zeros(len(state.sites), dtype=np.int64)
    step = _TENURE + 1
    for moved in state.moved:
        step = max(step, moved + 1)
    while count and work > 0:
        client = missed[random_below(random, count)]
        recent = step - 1 - random_below(random, _TENURE)
        slot, site, read = _best_swap(state, client, recent, rebates)
        work -= read + count + len(state.sites)
        if site >= 0:
            state.moved[site] = state.moved[state.sites[slot]] = step
            count = _swap(state, slot, site, missed, count)
        for index in range(count):
            state.weights[missed[index]] += 1
        step += 1
    return count == 0


@inner_kernel
def _best_swap(state: Covering, missed: int, recent: int, rebates: Ints) -> tuple[int, int, int]:
    """The slot and site that cover this client and most weight, and the entries read.

    Sites moved since the step `recent` are tabu, and of equal swaps the longest unmoved wins. The
    site is -1 if all are tabu.
    """
    (starts, sites), moved = state.sites_of, state.moved
    cheapest = _cheapest_slot(state, recent)
    best_slot, best_site, least, oldest, read = 0, -1, np.inf, 0, 0
    for site in sites[starts[missed] : starts[missed + 1]]:
        if cheapest >= 0 and moved[site] < recent:
            slot, change = _best_slot(state, site, cheapest, recent, rebates)
            age = moved[site] + moved[state.sites[slot]]
            if change < least or (change == least and age < oldest):
                best_slot, best_site, least, oldest = slot, site, change, age
            read += 4 + state.clients_of.starts[site + 1] - state.clients_of.starts[site]
    return best_slot, best_site, read


@inner_kernel
def _cheapest_slot(state: Covering, recent: int) -> int:
    """The slot that the least weight depends on, or -1 if all are tabu."""
    cheapest, least, oldest = -1, np.inf, 0
    for slot in range(len(state.sites)):
        loss, age = state.losses[slot], state.moved[state.sites[slot]]
        if age < recent and (loss < least or (loss == least and age < oldest)):
            cheapest, least, oldest = slot, loss, age
    return cheapest


@inner_kernel
def _best_slot(
    state: Covering, site: int, cheapest: int, recent: int, rebates: Ints
) -> tuple[int, int]:
    """A site's best slot, and the change in missed weight. `rebates` is zero in and out."""
    _, (starts, members), weights, sites, counts, slots, losses, moved = state
    clients, gain = members[starts[site] : starts[site + 1]], 0
    for client in clients:
        if counts[client] == 1:
            rebates[slots[client]] += weights[client]
        elif counts[client] == 0:
            gain += weights[client]
    best, loss = cheapest, losses[cheapest] - rebates[cheapest]
    for client in clients:
        slot = slots[client]
        if counts[client] == 1 and rebates[slot]:
            if moved[sites[slot]] < recent and losses[slot] - rebates[slot] <= loss:
                best, loss = slot, losses[slot] - rebates[slot]
            rebates[slot] = 0
    return best, loss - gain


@inner_kernel
def _swap(state: Covering, slot: int, site: int, missed: Ints, count: int) -> int:
    """Make the swap, and update the first `count` entries of `missed`. Returns their new count."""
    _, (starts, clients), weights, sites, counts, slots, losses, _ = state
    for change, changed in ((-1, sites[slot]), (1, site)):
        for at in range(starts[changed], starts[changed + 1]):
            client = clients[at]
            if counts[client] == 1:
                losses[slots[client]] -= weights[client]
            counts[client] += change
            slots[client] += change * slot
            if counts[client] == 1:
                losses[slots[client]] += weights[client]
            elif counts[client] == 0:
                missed[count] = client
                count += 1
    sites[slot], kept = site, 0
    for index in range(count):
        missed[kept] = missed[index]
        kept += counts[missed[index]] == 0
    return kept
