"""An instance as arrays, and the costs that every method starts from."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from loclab import Bools, Floats, Ints
from loclab.jit import inner_kernel

JUST_BELOW = 1 - 1e-11
"""Times a value, the most that counts as below it. The margin absorbs the rounding of paths."""

_BLOCK_WORK = 50_000_000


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
        linked = (links.mutual_weights > 0) | (links.mutual_limits < np.inf)
        return cls(*arc_lists(linked), links.mutual_weights[linked], links.mutual_limits[linked])


def arc_lists(linked: Bools) -> tuple[Ints, Ints]:
    """Where each facility's arcs begin, and the facility at the end of each arc."""
    tails, heads = np.divmod(np.flatnonzero(linked), len(linked))
    return tails.searchsorted(np.arange(len(linked) + 1)), heads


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
    return np.concatenate(list(fixed_cost_blocks(links)))


def fixed_cost_blocks(links: Links) -> Iterator[Floats]:
    """The rows of `fixed_costs`, some tens of milliseconds' worth at a time."""
    step = 1 + _BLOCK_WORK // links.distances.size
    for start in range(0, len(links.fixed_weights), step):
        weights = links.fixed_weights[start : start + step]
        costs = np.zeros(weights.shape)
        add_links(costs, links.distances, weights, links.fixed_limits[start : start + step])
        yield costs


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
                    known = costs[facility, vertex]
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
