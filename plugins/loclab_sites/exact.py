"""Exact weighted maximum coverage: depth-first branch and bound on the Lagrangian bound."""

import math
from typing import NamedTuple

import numpy as np

from loclab import Floats, Ints, Words
from loclab.jit import inner_kernel, popcount
from loclab_sites.bitsets import ZERO, Demand, demand_of, flip, weigh, words_for
from loclab_sites.lagrangian import (
    Relaxed,
    count_hits,
    list_clients,
    new_relaxed,
    pick_rows,
    step_prices,
)
from loclab_sites.tally import Tally, improve_cover, new_tally, recount

_FIRST_STEP = 1.5
_LAST_STEP = 0.3
_MOST_STEPS = 300
_MEMORY = 0.9
_POLISH_EVERY = 16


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


class Cover(NamedTuple):
    chosen: Ints
    weight: float
    bound: float
    """No cover is heavier. It equals `weight` if that is proved optimal."""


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


def solve_cover(covers: Words, weights: Floats, count: int, work: float = math.inf) -> Cover:
    """The `count` rows of `covers`, or all if there are fewer, that cover the most weight."""
    chosen = np.full(min(count, len(covers)), -1)
    space = cover_space(weights, len(covers), len(chosen))
    return Cover(chosen, *max_cover(space, covers, chosen, -math.inf, math.inf, float(work)))


@inner_kernel
def max_cover(
    space: CoverSpace, covers: Words, chosen: Ints, beat: float, enough: float, work: float
) -> tuple[float, float]:
    """Improve `chosen`, filling its negative entries first. Returns its weight and a bound.

    Only covers heavier than `beat` are sought. The search ends early at a weight of `enough`, or
    once it has done `work`. The bound is always valid, and equals the weight if that is optimal.
    """
    weight = improve_cover(space.tally, space.demand, covers, chosen, enough)
    space.spent[0] += 40 * covers.size
    if weight >= enough:
        return weight, np.inf
    grain = space.demand.grain
    if grain > 0:
        beat = grain * np.floor((beat + space.demand.rounding) / grain)
    plant_root(space, covers)
    weight, top = explore(space, covers, chosen, ZERO, beat, enough, work)
    bound = max(weight, beat)
    for level in range(top + 1):
        if space.stack.bounds[level] >= bound + space.demand.step:
            bound = space.stack.bounds[level]
    return weight, bound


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
        size = 0
        for word in range(len(wanted)):
            size += popcount(covers[row, word] & wanted[word])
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


@inner_kernel
def explore(
    space: CoverSpace,
    covers: Words,
    chosen: Ints,
    base: int,
    beat: float,
    enough: float,
    work: float,
) -> tuple[float, int]:
    """Search below the node at level `base`, keeping the best cover in `chosen`.

    Returns its weight and the top level: the nodes from `base` to there are still open.
    """
    stack, level, limit = space.stack, base, space.spent[0] + work
    weight = recount(space.tally, space.demand, covers, chosen)
    while level >= base and weight < enough:
        if stack.bounds[level] >= max(weight, beat) + space.demand.step:
            weight = _tighten(space, covers, chosen, level, weight, beat, enough)
        if stack.bounds[level] < max(weight, beat) + space.demand.step:
            level -= 1
            continue
        _branch(space, covers, level)
        level += 1
        if space.spent[0] >= limit:
            break
    return weight, level


@inner_kernel
def _tighten(
    space: CoverSpace,
    covers: Words,
    chosen: Ints,
    level: int,
    weight: float,
    beat: float,
    enough: float,
) -> float:
    """Lower a node's bound, drop its hopeless rows and try its covers. Returns the best weight."""
    stack, relaxed, demand = space.stack, space.relaxed, space.demand
    wanted, prices, picks = stack.wanted[level], stack.prices[level], len(chosen) - level
    clients = list_clients(relaxed, covers, stack.rows[level, : stack.sizes[level]], wanted)
    is_root = stack.bounds[level] == np.inf
    patience = 3 + picks // 5 if is_root else 2 + picks // 10
    factor, lowest, idle = _FIRST_STEP, np.inf, 0
    for row in stack.rows[level, : stack.sizes[level]]:
        relaxed.usage[row] = 0.0
    for iteration in range(1, _MOST_STEPS):
        rows = stack.rows[level, : stack.sizes[level]]
        if picks == 0 or len(rows) <= picks:
            stack.bounds[level] = -np.inf
            return _try_cover(space, covers, chosen, level, rows[:picks], weight)
        weakest = pick_rows(relaxed.scores, covers, rows, wanted, prices, picks)
        bound, covered = count_hits(relaxed, demand, covers, rows[:picks], wanted, prices, clients)
        bound += stack.gained[level]
        space.spent[0] += 8 * clients + len(rows) * (8 + 4 * len(wanted))
        polish = is_root and iteration % _POLISH_EVERY == 0
        if polish or stack.gained[level] + covered >= weight + demand.step:
            weight = _try_cover(space, covers, chosen, level, rows[:picks], weight)

        best = max(weight, beat)
        stack.bounds[level] = min(stack.bounds[level], bound)
        lowest, idle = (bound, 0) if bound < lowest else (lowest, idle + 1)
        if idle >= patience:
            factor, idle = factor / 2, 0
        if stack.bounds[level] < best + demand.step or weight >= enough or factor < _LAST_STEP:
            break
        stack.sizes[level] = _keep_rows(relaxed, rows, picks, best + demand.step - bound + weakest)
        step_prices(relaxed, demand, prices, clients, factor * (bound - best))
    return weight


@inner_kernel
def _keep_rows(relaxed: Relaxed, rows: Ints, picks: int, least_score: float) -> int:
    """Note which rows are picked, and drop the others that score too little to join them."""
    kept = 0
    for position in range(len(rows)):
        row = rows[kept] = rows[position]
        relaxed.usage[row] = _MEMORY * relaxed.usage[row] + (1 - _MEMORY) * (position < picks)
        kept += (position < picks) | (relaxed.scores[position] >= least_score)
    return kept


@inner_kernel
def _try_cover(
    space: CoverSpace, covers: Words, chosen: Ints, level: int, picked: Ints, weight: float
) -> float:
    """Improve the path with the picked rows, and keep it if it beats `weight`."""
    trial = space.trial
    for slot in range(len(trial)):
        trial[slot] = space.stack.path[slot] if slot < level else -1
    for position in range(len(picked)):
        trial[level + position] = picked[position]
    found = improve_cover(space.tally, space.demand, covers, trial, np.inf)
    space.spent[0] += 40 * covers.size
    if found < weight + space.demand.step:
        return weight
    for slot in range(len(trial)):
        chosen[slot] = trial[slot]
    return found


@inner_kernel
def _branch(space: CoverSpace, covers: Words, level: int) -> None:
    """Split on a heavy row in doubt: it joins the path one level up, and leaves this node."""
    stack, usage = space.stack, space.relaxed.usage
    rows, wanted = stack.rows[level, : stack.sizes[level]], stack.wanted[level]
    most, best = -1.0, 0
    for position, row in enumerate(rows):
        doubt = usage[row] * (1.0 - usage[row]) * weigh(space.demand, covers[row], wanted)
        if doubt > most:
            most, best = doubt, position
    row = stack.path[level] = rows[best]
    rows[best] = rows[len(rows) - 1]
    stack.sizes[level] = stack.sizes[level + 1] = len(rows) - 1
    stack.gained[level + 1] = stack.gained[level] + weigh(space.demand, covers[row], wanted)
    stack.bounds[level + 1] = stack.bounds[level]
    for position in range(len(rows) - 1):
        stack.rows[level + 1, position] = rows[position]
    for word in range(len(wanted)):
        stack.wanted[level + 1, word] = wanted[word] & ~covers[row, word]
    for client in range(stack.prices.shape[1]):
        stack.prices[level + 1, client] = stack.prices[level, client]
