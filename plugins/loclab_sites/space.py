"""The working arrays of the exact coverage solver, and the root of its tree."""

from typing import NamedTuple

import numpy as np

from loclab import Floats, Ints, Words
from loclab.jit import inner_kernel
from loclab_sites.bitsets import Demand, count_shared, demand_of, flip, words_for
from loclab_sites.lagrangian import (
    Relaxed,
    new_relaxed,
)
from loclab_sites.tally import Tally, new_tally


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
    trial: Ints
    first_of_size: Ints
    next_of_size: Ints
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
    return CoverSpace(demand_of(weights), tally, relaxed, stack, trial, firsts, nexts, np.zeros(1))


@inner_kernel
def plant_root(space: CoverSpace, covers: Words) -> None:
    """Put the node of all covers at level 0, with prices that suit the cover in the tally."""
    stack, weights = space.stack, space.demand.weights
    for word in range(covers.shape[1]):
        stack.wanted[0, word] = 0
    for client in range(len(weights)):
        stack.prices[0, client] = weights[client] / (1 + space.tally.times[client] ** 2)
        if weights[client] > 0:
            flip(stack.wanted[0], client)
    stack.sizes[0] = _list_undominated(space, covers, stack.wanted[0], stack.rows[0])
    stack.gained[0], stack.bounds[0] = 0.0, np.inf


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
            if not _within_any(covers, row, rows[:count], wanted):
                rows[count] = row
                count += 1
            row = space.next_of_size[row]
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
