"""What one distance row proves about the whole network.

A step of length d changes no distance by more than d. So it changes the value by at most d x total
repulsion, and the cost by at most d x total demand: the Lipschitz bounds.
"""

import math
from typing import NamedTuple

import numpy as np

from loclab import Floats, Ints
from loclab.jit import inner_kernel
from loclab_maxisum.paths.distances import Graph, Rows


class Bounds(NamedTuple):
    most_value: Floats
    """At each vertex."""
    least_cost: Floats
    ceiling: float
    """What the whole budget would buy at the best rate of repulsion to demand."""


def no_bounds(graph: Graph) -> Bounds:
    size = len(graph.demand)
    return Bounds(np.full(size, math.inf), np.zeros(size), _ceiling(graph))


@inner_kernel
def _ceiling(graph: Graph) -> float:
    if graph.budget == math.inf:
        return math.inf
    rate = 0.0
    for vertex, repulsion in enumerate(graph.repulsion):
        if repulsion > 0:
            rate = max(rate, repulsion / graph.demand[vertex])
    return graph.limit * rate if rate < math.inf else math.inf


@inner_kernel
def tighten(graph: Graph, rows: Rows, bounds: Bounds, vertex: int) -> None:
    """Tighten the bounds of all by a vertex whose row is at hand."""
    row, value, cost = rows.table[rows.slots[vertex]], rows.values[vertex], rows.costs[vertex]
    most_value, least_cost = bounds.most_value, bounds.least_cost
    for other in range(len(row)):
        most_value[other] = min(most_value[other], value + row[other] * graph.total_repulsion)
        least_cost[other] = max(least_cost[other], cost - row[other] * graph.total_demand)


@inner_kernel
def sift(graph: Graph, bounds: Bounds, edges: Ints, beat: float) -> tuple[int, float]:
    """Keep at the front the edges that may hold a feasible value above `beat`.

    Returns their number, and a bound on them all.
    """
    count, highest = 0, -math.inf
    for edge in edges:
        tail, head = graph.tails[edge], graph.heads[edge]
        climb = graph.lengths[edge] * graph.total_repulsion
        bound = (bounds.most_value[tail] + bounds.most_value[head] + climb) / 2
        if bound > beat and min(bounds.least_cost[tail], bounds.least_cost[head]) <= graph.limit:
            edges[count], highest = edge, max(highest, bound)
            count += 1
    return count, min(highest, bounds.ceiling)
