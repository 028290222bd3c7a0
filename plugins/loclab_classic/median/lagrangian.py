"""The bound that comes of pricing each client's need to be served exactly once.

At given multipliers a site saves what its clients would pay above its costs. The bound is the sum
of the multipliers less the largest savings, as many as there are sites to open. With opening costs
the savings are net of those, and if any number of sites may open, it is those that save at all.
"""

from typing import NamedTuple

import numpy as np

from loclab import Floats, Ints
from loclab.jit import inner_kernel, kernel
from loclab_classic.median.ranking import Ranking

_MOMENTUM = 0.7
_PATIENCE = 10
_MEMORY = 0.95
_ROUNDING = 1e-13
"""Taken off the bound, or multipliers the size of a "no connection" cost could make it invalid."""


class Subproblem(NamedTuple):
    """Open so many of the `free` sites. No multiplier may exceed its client's `fallback`."""

    ranking: Ranking
    fallback: Floats
    free: Ints
    to_open: int
    """Negative for any number."""
    opening: Floats
    """What each site costs to open."""
    spent: float
    """On the sites that are open already."""


class Ascent(NamedTuple):
    """The arrays of a subgradient ascent."""

    scales: Floats
    """How fast each client's multiplier moves."""
    multipliers: Floats
    direction: Floats
    best: Floats
    """The multipliers of the best bound."""
    usage: Floats
    """How often each site was open of late, which nears its value in the linear relaxation."""


class Progress(NamedTuple):
    bound: float
    step: float
    idle: int
    """Iterations since the bound last rose."""


@kernel
def relax(sub: Subproblem, multipliers: Floats, savings: Floats, subgradient: Floats) -> float:
    """The bound. Fills `savings` and `subgradient`, and puts the open sites first in `free`."""
    starts, sites, costs, horizons, table = sub.ranking
    bound = magnitude = sub.spent
    for site in range(len(savings)):
        savings[site] = -sub.opening[site]
    for client in range(len(multipliers)):
        price, at = multipliers[client], starts[client]
        bound, magnitude = bound + price, magnitude + abs(price)
        if price <= horizons[client]:
            while costs[at] < price:
                savings[sites[at]] += price - costs[at]
                at += 1
        else:
            for site in range(len(savings)):
                savings[site] += max(price - table[client, site], 0.0)

    chosen, is_open = sub.free[: choose(sub, savings, 0.0)], np.zeros(len(savings), dtype=np.int8)
    for site in chosen:
        is_open[site] = 1
        bound -= savings[site]
        magnitude += savings[site] + 2 * sub.opening[site]
    lists_are_longer = len(sub.free) / len(chosen) > 2 * len(chosen)
    for client in range(len(multipliers)):
        price, at, servers = multipliers[client], starts[client], 0
        if lists_are_longer or price > horizons[client]:
            for site in chosen:
                servers += table[client, site] < price
        else:
            while costs[at] < price:
                servers += is_open[sites[at]]
                at += 1
        subgradient[client] = 1 - servers if servers or price < sub.fallback[client] else 0
    return bound - _ROUNDING * magnitude


@inner_kernel
def choose(sub: Subproblem, scores: Floats, bar: float) -> int:
    """Put the sites to open first in `free`, and count them: the best, or those above the bar."""
    sites, count = sub.free, sub.to_open
    if count >= 0:
        _select(sites, scores, count)
        return count
    count = 0
    for index in range(len(sites)):
        if scores[sites[index]] > bar:
            sites[count], sites[index] = sites[index], sites[count]
            count += 1
    return count


@inner_kernel
def _select(sites: Ints, savings: Floats, count: int) -> None:
    """Move the `count` sites that save most to the front, by quickselect."""
    low, high = 0, len(sites) - 1
    while low < high:
        pivot, left, right = savings[sites[count - 1]], low, high
        while left <= right:
            while savings[sites[left]] > pivot:
                left += 1
            while savings[sites[right]] < pivot:
                right -= 1
            if left <= right:
                sites[left], sites[right] = sites[right], sites[left]
                left, right = left + 1, right - 1
        low, high = left if right < count - 1 else low, right if left > count - 1 else high


@kernel
def ascend(
    sub: Subproblem, ascent: Ascent, progress: Progress, target: float, cutoff: float, steps: int
) -> Progress:
    """Take deflected Polyak steps towards `target`, unless the bound passes `cutoff` first."""
    scales, multipliers, direction, best_multipliers, usage = ascent
    best, step, idle = progress
    savings, subgradient = np.empty(len(usage)), np.empty(len(multipliers))
    for _ in range(steps):
        bound = relax(sub, multipliers, savings, subgradient)
        idle += 1
        if bound > best:
            best, idle = bound, 0
            for client in range(len(multipliers)):
                best_multipliers[client] = multipliers[client]
        elif idle % _PATIENCE == 0:
            step /= 2
        for index, site in enumerate(sub.free):
            is_open = savings[site] > 0 if sub.to_open < 0 else index < sub.to_open
            usage[site] = _MEMORY * usage[site] + (1 - _MEMORY) * is_open
        norm = 0.0
        for client in range(len(multipliers)):
            direction[client] = _MOMENTUM * direction[client] + subgradient[client]
            # The momentum can cancel the subgradient, and its own norm would then give a wild step.
            slope = max(abs(direction[client]), abs(subgradient[client]) / 2)
            norm += scales[client] * (slope * slope)
        if best > cutoff or norm == 0:
            break
        length = step * (target - bound) / norm
        for client in range(len(multipliers)):
            moved = multipliers[client] + length * scales[client] * direction[client]
            multipliers[client] = min(moved, sub.fallback[client])
    return Progress(best, step, idle)
