"""Local search for p sites that cover every client, guided by weights on the clients it misses.

It follows the vertex-weighting tabu search of Zhang and others (IJCAI 2020).
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from loclab import Ints, Words
from loclab.jit import inner_kernel, random_below

Indices = NDArray[np.uint32]
Weights = NDArray[np.int32]

MOST_VALUE = 256

_MOST_TABLED = 2e7
_LANES = 16
"""About how many entries of the table are read in the time of one entry of a list."""
_HEAVY = 1 << 28
"""Weights of such a sum are halved, so that 32 bits hold every price."""
_BARRED = 1 << 30
"""Added to the loss of a slot that is tabu."""
_signed: Any = np.int64


class Lists(NamedTuple):
    """Row i lists `members[starts[i]:starts[i + 1]]`."""

    starts: Indices
    members: Indices


class Covering(NamedTuple):
    """The open sites stand in p slots. A client that one site covers alone belongs to its slot."""

    sites_of: Lists
    clients_of: Lists
    values: Ints
    """What it costs to miss each client: 1, unless it is set to at most `MOST_VALUE`."""
    weights: Ints
    sites: Ints
    counts: Ints
    """For each client, how many open sites cover it."""
    slot_sums: Ints
    """The sum of their slots, which names the slot where there is only one."""
    owners: Indices
    """That slot, or p for a client that is missed, or p + 1 for one that is covered twice."""
    losses: Weights
    """The weight of each owner's clients."""
    reached: Weights
    """How much of that each site covers, but for the last owner's. Short lists share one row."""
    moved: Ints
    """For each site, the step at which it last opened or closed."""
    missed: Ints
    """Scratch: the clients that no open site covers."""
    spare: int = 0
    """The value that a cover may miss."""


def covering(clients: Ints, reached: Ints, shape: tuple[int, int], sites: Ints) -> Covering:
    """The search at these sites, given once each pair of a client and a site that reaches it.

    `shape` counts the clients and the sites. The weights may be set before the first `search`.
    """
    (height, width), p = shape, len(sites)
    clients, reached = np.ascontiguousarray(clients), np.ascontiguousarray(reached)
    tabled = width * p < min(_MOST_TABLED, _LANES * len(clients))
    state = Covering(
        Lists(np.zeros(height + 2, np.uint32), np.empty(len(clients), np.uint32)),
        Lists(np.zeros(width + 2, np.uint32), np.empty(len(clients), np.uint32)),
        values=np.ones(height, np.int64),
        weights=np.ones(height, np.int64),
        sites=sites.copy(),
        counts=np.zeros(height, np.int64),
        slot_sums=np.zeros(height, np.int64),
        owners=np.full(height, p + 1, np.uint32),
        losses=np.zeros(p + 2, np.int32),
        reached=np.zeros((width if tabled else 1, p + 2), np.int32),
        moved=np.zeros(width, np.int64),
        missed=np.empty(height + 1, np.int64),
    )
    _group(clients, reached, *state.sites_of)
    _group(reached, clients, *state.clients_of)
    _count_all(*state.clients_of, state.sites, state.counts, state.slot_sums)
    return state


@inner_kernel
def _group(rows: Ints, members: Ints, starts: Indices, grouped: Indices) -> None:
    for row in rows:
        starts[row + 2] += 1
    for row in range(2, len(starts)):
        starts[row] += starts[row - 1]
    for index in range(len(rows)):
        grouped[starts[rows[index] + 1]] = members[index]
        starts[rows[index] + 1] += 1


@inner_kernel
def _count_all(starts: Indices, clients: Indices, sites: Ints, counts: Ints, sums: Ints) -> None:
    for slot in range(len(sites)):
        for at in range(starts[sites[slot]], starts[sites[slot] + 1]):
            counts[clients[at]] += 1
            sums[clients[at]] += slot


@inner_kernel
def search(state: Covering, work: int, random: Words) -> bool:
    """Swap sites until all but `spare` is covered, or about `work` list entries have been read.

    A step makes the best swap that covers a random missed client. If that gains nothing, a missed
    client gains weight. A site that has moved stays for a step or two.
    """
    sites, moved, missed, losses = state.sites, state.moved, state.missed, state.losses
    p, count, heavy, step = len(sites), 0, 0, 3
    for weight in state.weights:
        heavy += weight
    for client in range(len(state.counts)):
        weight = state.weights[client]
        weigh(state, client, weight - weight // 2 * (heavy > _HEAVY))
        missed[count] = client
        count += state.counts[client] == 0
    for site in sites:
        step = max(step, moved[site] + 1)
    last = earlier = 0
    while True:
        value = 0
        for index in range(count):
            value += state.values[missed[index]]
        if value <= state.spare or work <= 0:
            return value <= state.spare
        recent = step - 1 - random_below(random, 2)
        for slot in (last, earlier):
            losses[slot] |= _BARRED * (moved[sites[slot]] >= recent)
        site, change, read = _best_site(state, missed[random_below(random, count)], recent)
        slot = slot_for(state, site, change) if site >= 0 else 0
        losses[last] &= ~_BARRED
        losses[earlier] &= ~_BARRED
        if site >= 0:
            closed, last, earlier = sites[slot], slot, last
            moved[site] = moved[closed] = step
            read += swap(state, slot, site)
            count = _list_missed(state, count, closed)
        if count and change >= 0:
            client = missed[random_below(random, count)]
            weigh(state, client, state.weights[client] + state.values[client])
        work -= read + count + p
        step += 1


@inner_kernel
def _best_site(state: Covering, client: int, recent: int) -> tuple[int, int, int]:
    """The best site to cover this client, the change in missed weight, and the work.

    Of equal sites the longest unmoved wins. The site is -1 if all are tabu.
    """
    (starts, members), moved = state.sites_of, state.moved
    best, least, read, cheapest = -1, _BARRED // 2, 0, cheapest_loss(state)
    for at in range(starts[client], starts[client + 1]):
        site = _signed(members[at])
        change, work = price(state, site, cheapest)
        read += work
        better = change < least or (change == least and moved[site] < moved[best])
        if better and moved[site] < recent:
            best, least = site, change
    return best, least, read


@inner_kernel
def cheapest_loss(state: Covering) -> int:
    """The least loss of a slot, where `price` needs it."""
    return _BARRED if len(state.reached) > 1 else _least_loss(state.losses, state.reached[0])


@inner_kernel
def price(state: Covering, site: int, cheapest: int) -> tuple[int, int]:
    """The change in missed weight if the site takes its best slot, and the work."""
    reached, p = state.reached, len(state.sites)
    if len(reached) > 1:
        return _least_loss(state.losses, reached[site]) - reached[site, p], 4 + p // _LANES
    return _price_by_list(state, site, cheapest)


@inner_kernel
def _price_by_list(state: Covering, site: int, cheapest: int) -> tuple[int, int]:
    (starts, clients), p = state.clients_of, len(state.sites)
    owners, losses, reached = state.owners, state.losses, state.reached
    _fill_row(state, site)
    loss, gain = cheapest, reached[0, p]
    for at in range(starts[site], starts[site + 1]):
        owner = owners[clients[at]]
        loss = min(loss, losses[owner] - reached[0, owner] if owner < p else loss)
        reached[0, owner] = 0
    return loss - gain, 4 + _signed(starts[site + 1] - starts[site])


@inner_kernel
def slot_for(state: Covering, site: int, change: int) -> int:
    """The longest unmoved slot in which the site makes this change."""
    sites, moved, tabled = state.sites, state.moved, len(state.reached) > 1
    if not tabled:
        _fill_row(state, site)
    row, best = state.reached[site * tabled], -1
    for slot in range(len(sites)):
        fits = state.losses[slot] - row[slot] - row[len(sites)] == change
        if fits and (best < 0 or moved[sites[slot]] < moved[sites[best]]):
            best = slot
    for owner in range(0 if tabled else len(row)):
        row[owner] = 0
    return best


@inner_kernel
def _least_loss(losses: Weights, reached: Weights) -> int:
    """Of the slots, beside a site that reaches so much of each."""
    least = np.int32(_BARRED)
    for slot in range(np.uint64(len(losses) - 2)):
        least = min(least, np.int32(losses[slot] - reached[slot]))
    return _signed(least)


@inner_kernel
def _fill_row(state: Covering, site: int) -> None:
    starts, clients = state.clients_of
    for at in range(starts[site], starts[site + 1]):
        state.reached[0, state.owners[clients[at]]] += state.weights[clients[at]]


@inner_kernel
def swap(state: Covering, slot: int, site: int) -> int:
    """Returns the work."""
    (starts, clients), closed, read = state.clients_of, state.sites[slot], 0
    state.sites[slot] = site
    for change, changed in ((-1, closed), (1, site)):
        for at in range(starts[changed], starts[changed + 1]):
            state.counts[clients[at]] += change
            state.slot_sums[clients[at]] += change * slot
    for changed in (closed, site):
        for at in range(starts[changed], starts[changed + 1]):
            read += 1 + _file(state, _signed(clients[at]))
    return read


@inner_kernel
def _list_missed(state: Covering, count: int, closed: int) -> int:
    """Update the first `count` entries of `missed` after a swap. Returns their new count."""
    (starts, clients), counts, missed, kept = state.clients_of, state.counts, state.missed, 0
    for index in range(count):
        missed[kept] = missed[index]
        kept += counts[missed[index]] == 0
    for at in range(starts[closed], starts[closed + 1]):
        missed[kept] = clients[at]
        kept += counts[clients[at]] == 0
    return kept


@inner_kernel
def weigh(state: Covering, client: int, weight: int) -> None:
    """Set a client's weight."""
    _file(state, client)
    change = weight - state.weights[client]
    if change:
        _transfer(state, client, len(state.sites) + 1, _signed(state.owners[client]), change)
        state.weights[client] = weight


@inner_kernel
def _file(state: Covering, client: int) -> int:
    """Put a client under the owner that its count calls for. Returns the work."""
    count, old = state.counts[client], _signed(state.owners[client])
    new = state.slot_sums[client] if count == 1 else len(state.sites) + (count > 0)
    state.owners[client] = new
    return 0 if new == old else _transfer(state, client, old, new, state.weights[client])


@inner_kernel
def _transfer(state: Covering, client: int, old: int, new: int, weight: int) -> int:
    """Move so much of a client's weight from one owner to another. Returns the work."""
    (starts, sites), reached = state.sites_of, state.reached
    for owner, change in ((old, -weight), (new, weight)):
        state.losses[owner] += change
        if len(reached) > 1 and owner <= len(state.sites):
            for at in range(starts[client], starts[client + 1]):
                reached[sites[at], np.uint64(owner)] += change
    return _signed(starts[client + 1] - starts[client]) if len(reached) > 1 else 1
