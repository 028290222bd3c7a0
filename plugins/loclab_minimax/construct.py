"""Placements built in one pass."""

import numpy as np

from loclab import Floats, Ints, Words
from loclab.jit import inner_kernel, random_below
from loclab_minimax.links import Links, link_cost


@inner_kernel
def place_at_random(links: Links, placement: Ints, random: Words) -> None:
    """Put each facility on a random vertex, within its limits if those before it allow."""
    distances, _, fixed_limits, _, mutual_limits = links
    size = len(distances)
    for facility in range(len(placement)):
        first = random_below(random, size)
        for step in range(size):
            placement[facility] = vertex = (first + step) % size
            place = other = 0
            while place < size and distances[vertex, place] <= fixed_limits[facility, place]:
                place += 1
            while place == size and other < facility:
                if distances[vertex, placement[other]] > mutual_limits[facility, other]:
                    break
                other += 1
            if place == size and other == facility:
                break


@inner_kernel
def place_greedily(links: Links, costs: Floats, least: Floats, placement: Ints) -> None:
    """Put the facilities, the dearest first, each where it adds least to the value.

    `costs` are the fixed costs, and `least` their least for each facility. Among vertices that add
    nothing, the nearest to the first facility leaves most room for the others.
    """
    for facility in range(len(placement)):
        placement[facility] = -1
    first = _dearest_unplaced(least, placement)
    value = least[first]
    for _ in range(len(placement)):
        facility = _dearest_unplaced(least, placement)
        best, choice = (np.inf, np.inf), 0
        for vertex in range(len(links.distances)):
            cost = max(value, costs[facility, vertex])
            away = 0.0 if facility == first else links.distances[placement[first], vertex]
            if (cost, away) < best:
                cost = max(cost, _mutual_cost(links, placement, facility, vertex, np.inf))
            if (cost, away) < best:
                best, choice = (cost, away), vertex
        placement[facility], value = choice, best[0]


@inner_kernel
def centre(links: Links, costs: Floats, placement: Ints) -> float:
    """Move each facility in turn to where its own dearest link is least. Returns the value.

    The value cannot rise, and facilities that do not set it end up in sensible places.
    """
    for facility, vertex in enumerate(placement):
        best = max(
            costs[facility, vertex], _mutual_cost(links, placement, facility, vertex, np.inf)
        )
        for choice, cost in enumerate(costs[facility]):
            if cost < best:
                cost = max(cost, _mutual_cost(links, placement, facility, choice, best))
            if cost < best:
                best, placement[facility] = cost, choice
    value = 0.0
    for facility, vertex in enumerate(placement):
        mutual = _mutual_cost(links, placement, facility, vertex, np.inf)
        value = max(value, costs[facility, vertex], mutual)
    return value


@inner_kernel
def _mutual_cost(links: Links, placement: Ints, facility: int, vertex: int, enough: float) -> float:
    """The dearest link from a vertex to the facilities placed, or any that has reached `enough`."""
    cost = 0.0
    for other, place in enumerate(placement):
        if place >= 0:
            weight, limit = (
                links.mutual_weights[facility, other],
                links.mutual_limits[facility, other],
            )
            cost = max(cost, link_cost(weight, limit, links.distances[vertex, place]))
            if cost >= enough:
                break
    return cost


@inner_kernel
def _dearest_unplaced(least: Floats, placement: Ints) -> int:
    dearest = -1
    for facility, vertex in enumerate(placement):
        if vertex < 0 and (dearest < 0 or least[facility] > least[dearest]):
            dearest = facility
    return dearest
