"""Weighted links as adjacency lists, and what they cost."""

from typing import NamedTuple

import numpy as np

from loclab import Floats, Ints
from loclab.jit import kernel


class Links(NamedTuple):
    """The links of a facility are those from `first[facility]` up to `first[facility + 1]`."""

    first: Ints
    other: Ints
    weight: Floats
    reach: Floats
    """The length at which a link costs 1."""


def links_of(weights: Floats) -> Links:
    """The links with positive weights, from a row for each facility."""
    facility, other = weights.nonzero()
    first, weight = facility.searchsorted(np.arange(len(weights) + 1)), weights[facility, other]
    return Links(first, other.copy(), weight, 1 / weight)


@kernel
def link_costs(points: Floats, ends: Floats, links: Links) -> tuple[Floats, Floats]:
    """For each point, the largest and the sum of the costs of its links to `ends`."""
    largest, total = np.empty(len(points)), np.empty(len(points))
    for point in range(len(points)):
        x, y, most, summed = points[point, 0], points[point, 1], 0.0, 0.0
        for link in range(links.first[point], links.first[point + 1]):
            end = links.other[link]
            cost = links.weight[link] * (abs(x - ends[end, 0]) + abs(y - ends[end, 1]))
            most, summed = max(most, cost), summed + cost
        largest[point], total[point] = most, summed
    return largest, total
