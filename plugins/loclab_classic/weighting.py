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
    """How much of that each site covers. Where lists are short, one row serves each in turn."""
    moved: Ints
    """For each site, the step at which it last opened or closed."""
    missed: Ints
    """Scratch: the clients that no open site covers."""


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
    """Swap sites until all clients are covered, or about `work` list entries have been read.

    A step makes the best swap that covers a random missed client. If that gains nothing, a missed
    client gains weight. A site that has moved stays for a step or two.
    """
    sites, moved, missed, losses = state.sites, state.moved, state.missed, state.losses
    p, count, heavy, step = len(sites), 0, 0, 3
    for weight in state.weights:
        heavy += weight
    for client in range(len(state.counts)):
        if heavy > _HEAVY:
            _transfer(
                state, client, _signed(state.owners[client]), p + 1, state.weights[client] // 2
            )
            state.weights[client] -= state.weights[client] // 2
        _file(state, client)
        missed[count] = client
        count += state.counts[client] == 0
    for site in sites:
        step = max(step, moved[site] + 1)
    last = earlier = 0
    while count and work > 0:
        recent = step - 1 - random_below(random, 2)
        for slot in (last, earlier):
            losses[slot] |= _BARRED * (moved[sites[slot]] >= recent)
        slot, site, change, read = _best_swap(state, missed[random_below(random, count)], recent)
        losses[last] &= ~_BARRED
        losses[earlier] &= ~_BARRED
        if site >= 0:
            moved[site] = moved[sites[slot]] = step
            last, earlier = slot, last
            count, changed = _swap(state, slot, site, count)
            read += changed
        if count and change >= 0:
            client = missed[random_below(random, count)]
            state.weights[client] += 1
            _transfer(state, client, p + 1, p, _signed(1))
        work -= read + count + p
        step += 1
    return count == 0


@inner_kernel
def _best_swap(state: Covering, client: int, recent: int) -> tuple[int, int, int, int]:
    """The slot and site that cover this client, the change in missed weight, and the work.

    Of equal swaps the longest unmoved wins. The site is -1 if all are tabu.
    """
    (starts, members), (firsts, clients), _, sites, _, _, owners, losses, reached, moved, _ = state
    p, tabled = len(sites), len(reached) > 1
    best, least, read = -1, _BARRED // 2, 0
    cheapest = _BARRED if tabled else _least_loss(losses, reached[0])
    for at in range(starts[client], starts[client + 1]):
        site = _signed(members[at])
        if tabled:
            change = _least_loss(losses, reached[site]) - reached[site, p]
            read += 4 + p // _LANES
        else:
            _fill_row(state, site)
            loss, gain = cheapest, reached[0, p]
            for entry in range(firsts[site], firsts[site + 1]):
                owner = owners[clients[entry]]
                loss = min(loss, losses[owner] - reached[0, owner] if owner < p else loss)
                reached[0, owner] = 0
            change = loss - gain
            read += 4 + _signed(firsts[site + 1] - firsts[site])
        if (
            change <= least
            and moved[site] < recent
            and (change < least or moved[site] < moved[best])
        ):
            best, least = site, change
    if best < 0:
        return 0, best, least, read
    if not tabled:
        _fill_row(state, best)
    row, chosen, oldest = reached[best * tabled], 0, recent + 2
    for slot in range(p):
        if losses[slot] - row[slot] - row[p] == least and moved[sites[slot]] < oldest:
            chosen, oldest = slot, moved[sites[slot]]
    for owner in range(0 if tabled else p + 2):
        row[owner] = 0
    return chosen, best, least, read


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
def _swap(state: Covering, slot: int, site: int, count: int) -> tuple[int, int]:
    """Update the first `count` entries of `missed` too. Returns their new count, and the work."""
    (starts, clients), counts, missed = state.clients_of, state.counts, state.missed
    closed, state.sites[slot], read, kept = state.sites[slot], site, 0, 0
    for change, changed in ((-1, closed), (1, site)):
        for at in range(starts[changed], starts[changed + 1]):
            counts[clients[at]] += change
            state.slot_sums[clients[at]] += change * slot
    for changed in (closed, site):
        for at in range(starts[changed], starts[changed + 1]):
            missed[count] = client = _signed(clients[at])
            count += counts[client] == 0
            read += 1 + _file(state, client)
    for index in range(count):
        missed[kept] = missed[index]
        kept += counts[missed[index]] == 0
    return kept, read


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
    state.losses[old] -= weight
    state.losses[new] += weight
    if len(reached) == 1:
        return 1
    for at in range(starts[client], starts[client + 1]):
        reached[sites[at], np.uint64(old)] -= weight
        reached[sites[at], np.uint64(new)] += weight
    return _signed(starts[client + 1] - starts[client])
