"""Weighted links as adjacency lists, and what they cost."""

from typing import NamedTuple

import numpy as np

from loclab import Floats, Ints
from loclab.jit import inner_kernel, kernel


class Links(NamedTuple):
    """The links of a facility are those from `first[facility]` up to `first[facility + 1]`."""

    first: Ints
    other: Ints
    weight: Floats
    reach: Floats
    """The length at which a link costs 1."""


class Linkage(NamedTuple):
    """All the links of an instance."""

    fixed: Floats
    to_fixed: Links
    mutual: Links


@kernel
def links_of(weights: Floats) -> Links:
    """The links with positive weights, from a row for each facility."""
    count = 0
    for given in weights.flat:
        count += int(given > 0)
    first, other = np.empty(len(weights) + 1, np.int64), np.empty(count, np.int64)
    weight, reach = np.empty(count), np.empty(count)
    first[0] = link = 0
    for facility in range(len(weights)):
        for end, given in enumerate(weights[facility]):
            if given > 0:
                other[link], weight[link], reach[link] = end, given, 1 / given
                link += 1
        first[facility + 1] = link
    return Links(first, other, weight, reach)


@kernel
def link_costs(points: Floats, linkage: Linkage) -> tuple[Floats, float, float]:
    """The cost of each facility's costliest link, the largest of those, and the cost of all."""
    strains, largest, total = np.empty(len(points)), 0.0, 0.0
    for facility in range(len(points)):
        tie, ties = _largest_and_sum(points, facility, linkage.fixed, linkage.to_fixed)
        link, links = _largest_and_sum(points, facility, points, linkage.mutual)
        strains[facility] = max(tie, link)
        largest, total = max(largest, strains[facility]), total + ties + links / 2
    return strains, largest, total


@inner_kernel
def _largest_and_sum(points: Floats, point: int, ends: Floats, links: Links) -> tuple[float, float]:
    x, y, largest, total = points[point, 0], points[point, 1], 0.0, 0.0
    for link in range(links.first[point], links.first[point + 1]):
        end = links.other[link]
        cost = links.weight[link] * (abs(x - ends[end, 0]) + abs(y - ends[end, 1]))
        largest, total = max(largest, cost), total + cost
    return largest, total
