"""What one distance row proves about the whole network.

A step of length d changes no distance by more than d. So it changes the value by at most d x total
repulsion, and the cost by at most d x total demand: the Lipschitz bounds.
"""

import math
from typing import NamedTuple

import numpy as np

from loclab import Floats, Ints
from loclab.jit import kernel
from loclab_maxisum.distances import Graph, Rows, row_of


class Bounds(NamedTuple):
    most_value: Floats
    """At each vertex."""
    least_cost: Floats
    ceiling: float
    """What the whole budget would buy at the best rate of repulsion to demand."""


def no_bounds(graph: Graph) -> Bounds:
    size, repelled = len(graph.demand), graph.repulsion > 0
    ceiling = math.inf
    if graph.budget < math.inf and graph.demand[repelled].all():
        rates = graph.repulsion[repelled] / graph.demand[repelled]
        ceiling = graph.limit * float(rates.max(initial=0.0))
    return Bounds(np.full(size, math.inf), np.zeros(size), ceiling)


@kernel
def probe(graph: Graph, rows: Rows, bounds: Bounds, vertex: int) -> None:
    """Measure a vertex, and tighten the bounds of all."""
    row = row_of(graph, rows, vertex, vertex)
    value, cost = rows.values[vertex], rows.costs[vertex]
    most_value, least_cost = bounds.most_value, bounds.least_cost
    for other in range(len(row)):
        most_value[other] = min(most_value[other], value + row[other] * graph.total_repulsion)
        least_cost[other] = max(least_cost[other], cost - row[other] * graph.total_demand)


@kernel
def sift(graph: Graph, bounds: Bounds, edges: Ints, beat: float) -> tuple[Ints, float]:
    """The edges that may hold a feasible value above `beat`, the best first, and a bound on all."""
    kept, count = np.empty(len(edges), dtype=np.int64), 0
    best, highest = 0, -math.inf
    for edge in edges:
        tail, head = graph.tails[edge], graph.heads[edge]
        climb = graph.lengths[edge] * graph.total_repulsion
        bound = (bounds.most_value[tail] + bounds.most_value[head] + climb) / 2
        if bound > beat and min(bounds.least_cost[tail], bounds.least_cost[head]) <= graph.limit:
            if bound > highest:
                best, highest = count, bound
            kept[count] = edge
            count += 1
    kept = kept[:count]
    if count:
        kept[0], kept[best] = kept[best], kept[0]
    return kept, min(highest, bounds.ceiling)
