"""Lagrangian bounds for minisum.

A link of weight w costs at least f times the difference of its ends' coordinates, for any flow f
within w either way. With flows in place of links, each facility pays a price for each coordinate
and is otherwise alone, so it can take the best of its regions, however they lie.
"""

from typing import NamedTuple

import numpy as np

from loclab import Bools, Floats, Ints
from loclab.jit import inner_kernel, kernel
from loclab_weber.boxed.links import Links

_STEPS = 20
_SLOWING = 0.7
"""What is left of the step size after a step that did not raise the bound."""
_MOMENTUM = 0.6


class Grid(NamedTuple):
    """On each axis, the coordinates of fixed points and of borders. Some optimum uses no others."""

    marks: Floats
    """`marks[axis, mark]`, in order."""
    cost: Floats
    """`cost[axis, facility, mark]` of the links to fixed points."""
    slope: Floats
    """The slope of that cost on the way to the next mark."""
    spans: Ints
    """`spans[axis, region]` are a region's first and last marks."""


class Pairs(NamedTuple):
    """The mutual links, each once. Their flows are `flows[axis, link]`."""

    tail: Ints
    head: Ints
    weight: Floats


def grid_of(fixed: Floats, regions: Floats, ties: Links) -> Grid:
    """The axis with fewer marks repeats its last one."""
    axes = [np.unique(np.append(fixed[:, axis], regions[:, axis::2])) for axis in (0, 1)]
    length = max(map(len, axes))
    marks = np.array([axis.take(np.arange(length), mode="clip") for axis in axes])
    cost, slope = np.zeros((2, 2, len(ties.first) - 1, length))
    for axis in (0, 1):
        _tabulate(
            cost[axis], slope[axis], marks[axis], marks[axis].searchsorted(fixed[:, axis]), ties
        )
    spans = np.array([marks[axis].searchsorted(regions[:, axis::2]) for axis in (0, 1)])
    return Grid(marks, cost, slope, spans)


@inner_kernel
def _tabulate(cost: Floats, slope: Floats, marks: Floats, mark_of: Ints, ties: Links) -> None:
    """Fill one axis, from zeros. A tie pulls up until its fixed point's mark, and then down."""
    for facility in range(len(cost)):
        pull = moment = 0.0
        for link in range(ties.first[facility], ties.first[facility + 1]):
            mark, weight = mark_of[ties.other[link]], ties.weight[link]
            slope[facility, mark] += weight
            pull, moment = pull + weight, moment + weight * marks[mark]
        pull_below = moment_below = 0.0
        for mark in range(len(marks)):
            pull_below += slope[facility, mark]
            moment_below += slope[facility, mark] * marks[mark]
            slope[facility, mark] = 2 * pull_below - pull
            cost[facility, mark] = slope[facility, mark] * marks[mark] - (2 * moment_below - moment)


@kernel
def ascend(grid: Grid, pairs: Pairs, flows: Floats, choices: Bools, cutoff: float) -> float:
    """Raise the bound by subgradient steps on the flows, striking out choices above `cutoff`."""
    best, pace, direction = -np.inf, 1.0, np.zeros(flows.shape)
    for _ in range(_STEPS):
        costs, points = priced_optima(grid, pairs, flows, choices)
        bound, places = _cheapest(costs, points)
        if bound > cutoff:
            return bound
        _strike_out(choices, costs, cutoff - bound)
        if bound <= best:
            pace *= _SLOWING
        best = max(best, bound)
        if not _step(pairs, flows, places, direction, pace * (cutoff - bound)):
            break
    return best


@kernel
def priced_optima(grid: Grid, pairs: Pairs, flows: Floats, choices: Bools) -> tuple[Floats, Floats]:
    """The least priced cost of each facility in each chosen region, and the point that gives it."""
    count, regions = choices.shape
    costs, points = np.zeros((count, regions)), np.empty((count, regions, 2))
    for axis in range(2):
        prices = np.zeros(count)
        for link in range(len(pairs.weight)):
            prices[pairs.tail[link]] += flows[axis, link]
            prices[pairs.head[link]] -= flows[axis, link]
        for facility in range(count):
            free = first_reaching(grid.slope[axis, facility], -prices[facility])
            for region in range(regions):
                if choices[facility, region]:
                    mark = min(max(free, grid.spans[axis, region, 0]), grid.spans[axis, region, 1])
                    points[facility, region, axis] = grid.marks[axis, mark]
                    costs[facility, region] += grid.cost[axis, facility, mark]
                    costs[facility, region] += prices[facility] * grid.marks[axis, mark]
                else:
                    costs[facility, region] = np.inf
    return costs, points


@inner_kernel
def first_reaching(rising: Floats, value: float) -> int:
    """The first position that holds at least `value`, or else the last."""
    low, high = 0, len(rising) - 1
    while low < high:
        middle = (low + high) // 2
        if rising[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def _cheapest(costs: Floats, points: Floats) -> tuple[float, Floats]:
    """The total cost and the places if each facility takes its best. `costs` keeps the excess."""
    total, places = 0.0, np.empty((len(costs), 2))
    for facility in range(len(costs)):
        least, best = np.inf, 0
        for region in range(costs.shape[1]):
            if costs[facility, region] < least:
                least, best = costs[facility, region], region
        for region in range(costs.shape[1]):
            costs[facility, region] -= least
        for axis in range(2):
            places[facility, axis] = points[facility, best, axis]
        total += least
    return total, places


@inner_kernel
def _strike_out(choices: Bools, excess: Floats, room: float) -> None:
    for facility in range(len(choices)):
        for region in range(choices.shape[1]):
            choices[facility, region] = excess[facility, region] <= room


@inner_kernel
def _step(pairs: Pairs, flows: Floats, places: Floats, direction: Floats, gain: float) -> bool:
    """Polyak's step for this `gain`, within the weights. Returns False if no flow can move."""
    norm = 0.0
    for axis in range(2):
        for link in range(len(pairs.weight)):
            slope = places[pairs.tail[link], axis] - places[pairs.head[link], axis]
            slope += _MOMENTUM * direction[axis, link]
            saturated = slope * flows[axis, link] >= abs(slope) * pairs.weight[link]
            direction[axis, link] = 0.0 if saturated else slope
            norm += direction[axis, link] * direction[axis, link]
    if norm == 0:
        return False
    for axis in range(2):
        for link in range(len(pairs.weight)):
            flow = flows[axis, link] + gain * (direction[axis, link] / norm)
            flows[axis, link] = min(max(flow, -pairs.weight[link]), pairs.weight[link])
    return True
