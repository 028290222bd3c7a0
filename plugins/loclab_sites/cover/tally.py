"""A cover that changes a row at a time: greedy filling and swaps."""

from typing import NamedTuple

import numpy as np

from loclab import Floats, Ints, Words
from loclab.jit import inner_kernel, lowest_bit
from loclab_sites.cover.bitsets import ONE, ZERO, Demand, flip, weigh, words_for


class Tally(NamedTuple):
    """Who covers whom. A slot is a position in the array of chosen rows."""

    times: Ints
    """How many chosen rows cover each client."""
    owner: Ints
    """The exclusive or of their slots, which is the slot itself where there is one."""
    bare: Words
    """The clients that no chosen row covers."""
    single: Words
    """Those that exactly one covers."""
    loss: Floats
    """For each slot, the weight that it alone covers."""
    regained: Floats
    """Scratch for each slot, zero between calls."""
    promise: Floats
    """For each row, during a greedy fill, the most that it could still add."""


def new_tally(clients: int, rows: int, count: int) -> Tally:
    times, owner = (np.zeros(clients, dtype=np.int64) for _ in range(2))
    bare, single = (np.zeros(words_for(clients), dtype=np.uint64) for _ in range(2))
    return Tally(times, owner, bare, single, np.zeros(count), np.zeros(count), np.zeros(rows))


@inner_kernel
def recount(tally: Tally, demand: Demand, covers: Words, chosen: Ints) -> float:
    """Tally the chosen rows afresh, skipping negative ones. Returns the weight covered."""
    for client in range(len(tally.times)):
        tally.times[client] = tally.owner[client] = 0
    for word in range(len(tally.bare)):
        tally.bare[word], tally.single[word] = ~np.uint64(0), 0
    covered = 0.0
    for slot in range(len(chosen)):
        tally.loss[slot] = 0.0
        if chosen[slot] >= 0:
            covered += _enter(tally, demand, covers[chosen[slot]], slot)
    return covered


@inner_kernel
def _enter(tally: Tally, demand: Demand, row: Words, slot: int) -> float:
    gained = 0.0
    for word in range(len(row)):
        bits = row[word]
        tally.single[word] = tally.single[word] & ~bits | tally.bare[word] & bits
        tally.bare[word] &= ~bits
        while bits:
            client = 64 * word + lowest_bit(bits)
            bits &= bits - ONE
            if tally.times[client] == 0:
                gained += demand.weights[client]
            elif tally.times[client] == 1:
                tally.loss[tally.owner[client]] -= demand.weights[client]
            tally.times[client] += 1
            tally.owner[client] ^= slot
    tally.loss[slot] = gained
    return gained


@inner_kernel
def _leave(tally: Tally, demand: Demand, row: Words, slot: int) -> float:
    lost = 0.0
    for word in range(len(row)):
        bits = row[word]
        tally.bare[word] |= tally.single[word] & bits
        tally.single[word] &= ~bits
        while bits:
            client = 64 * word + lowest_bit(bits)
            bits &= bits - ONE
            tally.times[client] -= 1
            tally.owner[client] ^= slot
            if tally.times[client] == 0:
                lost += demand.weights[client]
            elif tally.times[client] == 1:
                tally.loss[tally.owner[client]] += demand.weights[client]
                flip(tally.single, client)
    return lost


@inner_kernel
def swap(tally: Tally, demand: Demand, covers: Words, chosen: Ints, slot: int, row: int) -> float:
    """Put a row in a slot. Returns the change in the weight covered."""
    lost = _leave(tally, demand, covers[chosen[slot]], slot)
    chosen[slot] = row
    return _enter(tally, demand, covers[row], slot) - lost


@inner_kernel
def best_exit(
    tally: Tally, demand: Demand, row: Words, loss: Floats, cheapest: int
) -> tuple[float, int]:
    """The least weight lost by emptying a slot once `row` is added, and that slot.

    `loss` is the tally's, or a copy that is infinite for slots that must stay. Only the slots
    that share clients with the row can do better than the `cheapest` one.
    """
    least, best = loss[cheapest], cheapest
    for word in range(len(row)):
        bits = row[word] & tally.single[word]
        while bits:
            client = 64 * word + lowest_bit(bits)
            bits &= bits - ONE
            slot = tally.owner[client]
            tally.regained[slot] += demand.weights[client]
            if loss[slot] - tally.regained[slot] < least:
                least, best = loss[slot] - tally.regained[slot], slot
    for slot in range(len(loss)):
        tally.regained[slot] = 0.0
    return least, best


@inner_kernel
def least_at(values: Floats) -> int:
    best = ZERO
    for position in range(1, len(values)):
        if values[position] < values[best]:
            best = position
    return best


@inner_kernel
def holds(chosen: Ints, row: int) -> bool:
    found = False
    for slot in range(len(chosen)):
        found |= chosen[slot] == row
    return found


@inner_kernel
def improve_cover(
    tally: Tally, demand: Demand, covers: Words, chosen: Ints, enough: float
) -> float:
    """Fill the negative entries of `chosen` greedily, then swap rows while that gains.

    It stops at a weight of `enough`. Returns the weight covered.
    """
    covered = recount(tally, demand, covers, chosen)
    tally.promise.fill(np.inf)
    for slot in range(len(chosen)):
        if chosen[slot] < 0:
            chosen[slot] = _greediest(tally, demand, covers, chosen)
            covered += _enter(tally, demand, covers[chosen[slot]], slot)
    row, idle, cheapest = ZERO, 0, least_at(tally.loss)
    while len(chosen) and idle < len(covers) and covered < enough:
        gain = weigh(demand, covers[row], tally.bare)
        if gain >= demand.step:
            loss, slot = best_exit(tally, demand, covers[row], tally.loss, cheapest)
            if gain - loss >= demand.step:
                covered += swap(tally, demand, covers, chosen, slot, row)
                idle, cheapest = 0, least_at(tally.loss)
        row, idle = (row + 1 if row + 1 < len(covers) else 0), idle + 1
    return covered


@inner_kernel
def _greediest(tally: Tally, demand: Demand, covers: Words, chosen: Ints) -> int:
    most, best = -1.0, -1
    for row in range(len(covers)):
        if tally.promise[row] > most:
            gain = tally.promise[row] = weigh(demand, covers[row], tally.bare)
            if gain > most and (gain > 0 or not holds(chosen, row)):
                most, best = gain, row
    return best
