"""Exact weighted maximum coverage: depth-first branch and bound on the Lagrangian bound."""

import math
from typing import NamedTuple

import numpy as np

from loclab import Floats, Ints, Words
from loclab.jit import inner_kernel
from loclab_sites.cover.bitsets import ZERO, count_shared, weigh
from loclab_sites.cover.lagrangian import (
    Relaxed,
    count_hits,
    list_clients,
    pick_rows,
    step_prices,
)
from loclab_sites.cover.space import (
    CoverSpace,
    cover_space,
    drop_dominated,
    list_root,
    plant_root,
    price_root,
)
from loclab_sites.cover.tally import improve_cover, recount

_FIRST_STEP = 1.5
_LAST_STEP = 0.3
_MOST_STEPS = 300
_MEMORY = 0.8
_POLISH_EVERY = 16


class Cover(NamedTuple):
    chosen: Ints
    weight: float
    bound: float
    """No cover is heavier. It equals `weight` if that is proved optimal."""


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
    empty = 0
    for row in chosen:
        empty += row < 0
    if empty == len(chosen):
        _start_afresh(space, covers, chosen)
    else:
        weight = improve_cover(space.tally, space.demand, covers, chosen, enough)
        space.spent[0] += 40 * covers.size
        if weight >= enough:
            return weight, np.inf
        plant_root(space, covers)
    grain = space.demand.grain
    if grain > 0:
        beat = grain * np.floor((beat + space.demand.rounding) / grain)
    weight, top = explore(space, covers, chosen, ZERO, beat, enough, work)
    bound = max(weight, beat)
    for level in range(top + 1):
        if space.stack.bounds[level] >= bound + space.demand.step:
            bound = space.stack.bounds[level]
    return weight, bound


@inner_kernel
def _start_afresh(space: CoverSpace, covers: Words, chosen: Ints) -> None:
    """Plant the root before making a first cover, which then need not try dominated rows."""
    list_root(space, covers)
    rows = space.stack.rows[0, : space.stack.sizes[0]]
    if len(rows) > len(chosen):
        _polish(space, covers, chosen, ZERO, rows, ZERO, -np.inf)
    else:
        _complete(space, covers, chosen, ZERO, rows)
    price_root(space)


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
    patience = 2 + picks // (5 if is_root else 10)
    factor, lowest, idle = _FIRST_STEP, np.inf, 0
    for row in stack.rows[level, : stack.sizes[level]]:
        relaxed.usage[row] = 0.0
    if picks == 1:  # at full prices the bound on one more row is exact
        for client in range(clients):
            prices[client] = demand.weights[client]
    for iteration in range(1, _MOST_STEPS):
        rows = stack.rows[level, : stack.sizes[level]]
        if picks == 0 or len(rows) <= picks:
            stack.bounds[level] = -np.inf
            _, covered = count_hits(relaxed, demand, covers, rows[:picks], wanted, prices, clients)
            if stack.gained[level] + covered < weight + demand.step:
                return weight
            return _complete(space, covers, chosen, level, rows[:picks])
        weakest = pick_rows(relaxed.scores, covers, rows, wanted, prices, picks)
        bound, covered = count_hits(relaxed, demand, covers, rows[:picks], wanted, prices, clients)
        bound += stack.gained[level]
        row_work = 8 * len(wanted) + count_shared(covers[rows[0]], wanted)
        space.spent[0] += 8 * clients + len(rows) * row_work
        polish = is_root and iteration % _POLISH_EVERY == 0
        if polish or stack.gained[level] + covered >= weight + demand.step:
            weight = _polish(space, covers, chosen, level, rows, picks, weight)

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
def _complete(space: CoverSpace, covers: Words, chosen: Ints, level: int, rows: Ints) -> float:
    """Make `chosen` of the path and these rows, and of any others for the slots that are left."""
    for slot in range(len(chosen)):
        chosen[slot] = _node_row(space, level, rows, slot) if slot < level + len(rows) else -1
    space.spent[0] += 40 * covers.size
    return improve_cover(space.tally, space.demand, covers, chosen, np.inf)


@inner_kernel
def _polish(
    space: CoverSpace,
    covers: Words,
    chosen: Ints,
    level: int,
    rows: Ints,
    picks: int,
    weight: float,
) -> float:
    """Fill and improve the path and the first `picks` rows, within the node.

    The cover is kept if it beats `weight`. Returns the better weight.
    """
    trial, shortlist = space.trial, space.shortlist[: level + len(rows)]
    for position in range(len(shortlist)):
        row = _node_row(space, level, rows, position)
        for word in range(covers.shape[1]):
            shortlist[position, word] = covers[row, word]
    for slot in range(len(trial)):
        trial[slot] = slot if slot < level + picks else -1
    found = improve_cover(space.tally, space.demand, shortlist, trial, np.inf)
    space.spent[0] += 40 * shortlist.size
    if found < weight + space.demand.step:
        return weight
    for slot in range(len(trial)):
        chosen[slot] = _node_row(space, level, rows, trial[slot])
    return found


@inner_kernel
def _node_row(space: CoverSpace, level: int, rows: Ints, position: int) -> int:
    """A node's rows are those of its path, and then its candidates."""
    return int(space.stack.path[position] if position < level else rows[position - level])


@inner_kernel
def _branch(space: CoverSpace, covers: Words, level: int) -> None:
    """Split on a heavy row in doubt: it joins the path one level up, and leaves this node."""
    stack, usage = space.stack, space.relaxed.usage
    rows, wanted = stack.rows[level, : stack.sizes[level]], stack.wanted[level]
    space.spent[0] += len(rows) * (8 * len(wanted) + len(rows) // 8)
    most, best = -1.0, 0
    for position, row in enumerate(rows):
        doubt = usage[row] * (1.0 - usage[row]) * weigh(space.demand, covers[row], wanted)
        if doubt > most:
            most, best = doubt, position
    row = stack.path[level] = rows[best]
    rows[best] = rows[len(rows) - 1]
    stack.sizes[level] = len(rows) - 1
    stack.gained[level + 1] = stack.gained[level] + weigh(space.demand, covers[row], wanted)
    stack.bounds[level + 1] = stack.bounds[level]
    for position in range(len(rows) - 1):
        stack.rows[level + 1, position] = rows[position]
    for word in range(len(wanted)):
        stack.wanted[level + 1, word] = wanted[word] & ~covers[row, word]
    left, still_wanted = stack.rows[level + 1, : len(rows) - 1], stack.wanted[level + 1]
    stack.sizes[level + 1] = drop_dominated(covers, left, still_wanted, covers[row])
    for client in range(stack.prices.shape[1]):
        stack.prices[level + 1, client] = stack.prices[level, client]
