"""The working arrays of the exact coverage solver, and the root of its tree."""

from typing import NamedTuple

import numpy as np

from loclab import Floats, Ints, Words
from loclab.jit import inner_kernel, lowest_bit
from loclab_sites.cover.bitsets import ONE, Demand, count_shared, demand_of, words_for
from loclab_sites.cover.lagrangian import Relaxed, new_relaxed
from loclab_sites.cover.tally import Tally, new_tally


class Stack(NamedTuple):
    """The open nodes. The one at level d holds the covers that have the rows `path[:d]`."""

    path: Ints
    rows: Ints
    """For each level, the candidates for the other slots: the first `sizes[level]` entries."""
    sizes: Ints
    wanted: Words
    """The clients that the path leaves uncovered."""
    gained: Floats
    """The weight that it covers."""
    prices: Floats
    bounds: Floats


class CoverSpace(NamedTuple):
    """The working arrays of `max_cover`, good for any number of calls."""

    demand: Demand
    tally: Tally
    relaxed: Relaxed
    stack: Stack
    shortlist: Words
    """Copies of the rows that one node can use."""
    trial: Ints
    """A cover, as positions in `shortlist`."""
    first_of_size: Ints
    next_of_size: Ints
    holders: Words
    """Bit k of `holders[block, client]`: whether the root's row `64 * block + k` covers it."""
    spent: Floats
    """The work of all calls so far, as its only entry. A unit is roughly a nanosecond."""


def cover_space(weights: Floats, rows: int, count: int) -> CoverSpace:
    """Room for choosing `count` among at most `rows` sets of the clients with these weights."""
    clients, levels = len(weights), count + 1
    stack = Stack(
        path=np.zeros(count, dtype=np.int64),
        rows=np.zeros((levels, rows), dtype=np.int64),
        sizes=np.zeros(levels, dtype=np.int64),
        wanted=np.zeros((levels, words_for(clients)), dtype=np.uint64),
        gained=np.zeros(levels),
        prices=np.zeros((levels, clients)),
        bounds=np.zeros(levels),
    )
    trial, firsts, nexts = (np.zeros(size, dtype=np.int64) for size in (count, clients + 1, rows))
    tally, relaxed = new_tally(clients, rows, count), new_relaxed(clients, rows)
    shortlist = np.empty((rows, words_for(clients)), dtype=np.uint64)
    holders = np.empty((words_for(rows), clients), dtype=np.uint64)
    scratch = shortlist, trial, firsts, nexts, holders
    return CoverSpace(demand_of(weights), tally, relaxed, stack, *scratch, np.zeros(1))


@inner_kernel
def plant_root(space: CoverSpace, covers: Words) -> None:
    """Put the node of all covers at level 0, with prices that suit the cover in the tally."""
    list_root(space, covers)
    price_root(space)


@inner_kernel
def list_root(space: CoverSpace, covers: Words) -> None:
    stack = space.stack
    stack.wanted[0].fill(0)
    for client, weight in enumerate(space.demand.weights):
        stack.wanted[0, client >> 6] |= np.uint64(weight > 0) << np.uint64(client & 63)
    stack.sizes[0] = _list_undominated(space, covers, stack.wanted[0], stack.rows[0])
    stack.gained[0], stack.bounds[0] = 0.0, np.inf


@inner_kernel
def price_root(space: CoverSpace) -> None:
    """The more often the cover in the tally has a client, the less that client is worth."""
    for client, weight in enumerate(space.demand.weights):
        space.stack.prices[0, client] = weight / (1 + max(0.25, space.tally.times[client] ** 2))


@inner_kernel
def _list_undominated(space: CoverSpace, covers: Words, wanted: Words, rows: Ints) -> int:
    """List, from the largest down, the rows that lie within no other. Returns how many."""
    for size in range(len(space.first_of_size)):
        space.first_of_size[size] = -1
    for row in range(len(covers)):
        size = count_shared(covers[row], wanted)
        space.next_of_size[row], space.first_of_size[size] = space.first_of_size[size], row
    count = 0
    for size in range(len(space.first_of_size) - 1, 0, -1):
        row = space.first_of_size[size]
        while row >= 0:
            if not _held_whole(space.holders[: (count + 63) >> 6], covers[row], wanted):
                _hold(space.holders[count >> 6], count & 63, covers[row])
                rows[count] = row
                count += 1
            row = space.next_of_size[row]
    return count


@inner_kernel
def _held_whole(holders: Words, row: Words, wanted: Words) -> bool:
    """Whether one listed row covers all the wanted clients of this one, asking 64 at a time."""
    for block in range(len(holders)):
        common = ~np.uint64(0)
        for word in range(len(row)):
            bits = row[word] & wanted[word]
            while bits and common:
                common &= holders[block, np.uint64(64 * word + lowest_bit(bits))]
                bits &= bits - ONE
        if common:
            return True
    return False


@inner_kernel
def _hold(holders: Words, bit: int, row: Words) -> None:
    """Enter a row in its block, which the first one clears."""
    if bit == 0:
        holders.fill(0)
    for word in range(len(row)):
        bits = row[word]
        while bits:
            holders[np.uint64(64 * word + lowest_bit(bits))] |= ONE << np.uint64(bit)
            bits &= bits - ONE


@inner_kernel
def drop_dominated(covers: Words, rows: Ints, wanted: Words, taken: Words) -> int:
    """Drop the rows that lie within others once `taken` is covered. Returns how many stay.

    Only a row that has lost clients can be dominated anew.
    """
    count = len(rows)
    for position in range(len(rows) - 1, -1, -1):
        row = rows[position]
        if count_shared(covers[row], taken):
            count -= 1
            rows[position], rows[count] = rows[count], row
            if count_shared(covers[row], wanted):
                count += not _within_any(covers, row, rows[:count], wanted)
    return count


@inner_kernel
def _within_any(covers: Words, row: int, others: Ints, wanted: Words) -> bool:
    first = 0
    while not covers[row, first] & wanted[first]:
        first += 1
    lead = covers[row, first] & wanted[first]
    for other in others:
        if not lead & ~covers[other, first]:
            word = first + 1
            while (
                word < len(wanted) and not covers[row, word] & wanted[word] & ~covers[other, word]
            ):
                word += 1
            if word == len(wanted):
                return True
    return False
