"""The bound that comes of pricing each client's need to be served exactly once.

At given multipliers a site saves what its clients would pay above its costs. The bound is the sum
of the multipliers less the largest savings, as many as there are sites to open.
"""

from typing import NamedTuple

import numpy as np

from loclab import Floats, Ints
from loclab.jit import inner_kernel, kernel
from loclab_classic.median.ranking import Ranking, spill

_MOMENTUM = 0.7
_PATIENCE = 10


class Subproblem(NamedTuple):
    """Open `count` of the `free` sites. No multiplier may exceed its client's `fallback`."""

    ranking: Ranking
    fallback: Floats
    free: Ints
    to_open: int


class Ascent(NamedTuple):
    """A subgradient ascent between two calls."""

    scales: Floats
    """How fast each client's multiplier moves."""
    multipliers: Floats
    direction: Floats
    best: Floats
    """The multipliers of the best bound."""
    usage: Floats
    """How often each site was open of late, which approaches its value in the LP relaxation."""


@kernel
def relax(sub: Subproblem, multipliers: Floats, savings: Floats, subgradient: Floats) -> float:
    """The bound. Fills `savings` and `subgradient`, and moves the open sites to the front of `free`."""
    starts, sites, costs, horizons, _ = sub.ranking
    bound = 0.0
    savings.fill(0.0)
    for client in range(len(multipliers)):
        price = multipliers[client]
        at = starts[client] if price <= horizons[client] else spill(sub.ranking, client, price)
        while costs[at] < price:
            savings[sites[at]] += price - costs[at]
            at += 1
        bound += price

    _select(sub.free, savings, sub.to_open)
    is_open = np.zeros(len(savings), dtype=np.int8)
    for index in range(sub.to_open):
        is_open[sub.free[index]] = 1
        bound -= savings[sub.free[index]]
    for client in range(len(multipliers)):
        price, servers = multipliers[client], 0
        at = starts[client] if price <= horizons[client] else spill(sub.ranking, client, price)
        while costs[at] < price:
            servers += is_open[sites[at]]
            at += 1
        subgradient[client] = 1 - servers if servers or price < sub.fallback[client] else 0
    return bound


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
    sub: Subproblem,
    ascent: Ascent,
    best: float,
    step: float,
    cutoff: float,
    target: float,
    iterations: int,
    momentum: float,
    patience: int,
) -> tuple[float, float]:
    """Take Polyak steps towards `target`, until the best bound passes `cutoff`.

    Returns that bound and the step factor, to be handed to the next call.
    """
    scales, multipliers, direction, best_multipliers, usage = ascent
    savings, subgradient = np.empty(len(usage)), np.empty(len(multipliers))
    idle = 0
    for _ in range(iterations):
        bound = relax(sub, multipliers, savings, subgradient)
        idle += 1
        if bound > best:
            best, idle = bound, 0
            for client in range(len(multipliers)):
                best_multipliers[client] = multipliers[client]
        elif idle % patience == 0:
            step /= 2
        for index in range(len(sub.free)):
            usage[sub.free[index]] += 0.05 * ((index < sub.to_open) - usage[sub.free[index]])
        norm = 0.0
        for client in range(len(multipliers)):
            direction[client] = momentum * direction[client] + subgradient[client]
            norm += scales[client] * direction[client] ** 2
        if best > cutoff or norm == 0:
            break
        length = step * (target - bound) / norm
        for client in range(len(multipliers)):
            moved = multipliers[client] + length * scales[client] * direction[client]
            multipliers[client] = min(moved, sub.fallback[client])
    return best, step
