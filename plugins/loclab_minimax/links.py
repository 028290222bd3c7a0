"""An instance as arrays, and the costs that every method starts from."""

from typing import NamedTuple

import numpy as np

from loclab import Floats, Ints
from loclab.jit import inner_kernel

JUST_BELOW = 1 - 1e-11
"""Times a value, the most that counts as below it. The margin absorbs the rounding of paths."""


class Links(NamedTuple):
    """A link costs its weight times its length, and may be no longer than its limit.

    Fixed links are indexed [facility, vertex], and mutual ones [facility, facility], symmetrically.
    An absent link has weight 0 and an infinite limit.
    """

    distances: Floats
    fixed_weights: Floats
    fixed_limits: Floats
    mutual_weights: Floats
    mutual_limits: Floats


class Partners(NamedTuple):
    """The mutual links, each as two arcs. Those of facility j are `first[j]` to `first[j + 1]`."""

    first: Ints
    other: Ints
    weights: Floats
    limits: Floats

    @classmethod
    def of(cls, links: Links) -> "Partners":
        weights, limits = links.mutual_weights, links.mutual_limits
        linked, count = np.flatnonzero((weights > 0) | (limits < np.inf)), len(weights)
        first = linked.searchsorted(np.arange(0, weights.size + 1, count))
        return cls(first, linked % count, weights.take(linked), limits.take(linked))


def link_costs(links: Links, placement: Ints) -> tuple[Floats, Floats]:
    """What each fixed and each mutual link costs in a placement, whatever its limit."""
    lengths = links.distances[placement]
    return links.fixed_weights * lengths, links.mutual_weights * lengths[:, placement]


def radii(weights: Floats, limits: Floats, value: float) -> Floats:
    """How long links may be if each is to cost less than `value`, which is positive."""
    with np.errstate(divide="ignore", over="ignore"):
        return np.minimum(value * JUST_BELOW / weights, limits)


def fixed_costs(links: Links) -> Floats:
    """For each facility and vertex, its dearest fixed link from there; infinite past a limit."""
    costs = np.zeros(links.fixed_weights.shape)
    add_links(costs, links.distances, links.fixed_weights, links.fixed_limits)
    return costs


@inner_kernel
def add_fixed_links(costs: Floats, links: Links, start: int, stop: int) -> None:
    """Make some rows of zeros into those of `fixed_costs`."""
    weights, limits = links.fixed_weights[start:stop], links.fixed_limits[start:stop]
    add_links(costs[start:stop], links.distances, weights, limits)


@inner_kernel
def add_links(costs: Floats, distances: Floats, weights: Floats, limits: Floats) -> None:
    """Raise `costs[facility, vertex]` to the cost of a link to each place.

    `distances` has a row for each place; `weights` and `limits` have a column for each.
    """
    for facility in range(len(costs)):
        for place in range(len(distances)):
            weight, limit = weights[facility, place], limits[facility, place]
            if weight > 0 or limit < np.inf:
                for vertex in range(costs.shape[1]):
                    cost = link_cost(weight, limit, distances[place, vertex])
                    # Adding 0 keeps LLVM from making this a masked store, which is far slower.
                    known = costs[facility, vertex] + 0.0
                    costs[facility, vertex] = cost if cost > known else known


@inner_kernel
def link_cost(weight: float, limit: float, length: float) -> float:
    return weight * length if length <= limit else np.inf


@inner_kernel
def dearest_link(costs: Floats, distances: Floats, partners: Partners, placement: Ints) -> float:
    """The value of a placement, given the fixed `costs`; infinite if it breaks a limit."""
    value = 0.0
    for facility, vertex in enumerate(placement):
        value = max(value, costs[facility, vertex])
        for arc in range(partners.first[facility], partners.first[facility + 1]):
            length = distances[vertex, placement[partners.other[arc]]]
            value = max(value, link_cost(partners.weights[arc], partners.limits[arc], length))
    return value
