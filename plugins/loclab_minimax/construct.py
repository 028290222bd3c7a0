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
def place_greedily(links: Links, costs: Floats, least: Floats, placement: Ints) -> float:
    """Put the facilities, the dearest first, each where it adds least. Returns the value.

    `costs` are the fixed costs, and `least` their least for each facility. Among vertices that add
    nothing, the nearest to the first facility leaves most room. Past a limit the value is infinite.
    """
    distances, _, _, weights, limits = links
    for facility in range(len(placement)):
        placement[facility] = -1
    first = _dearest_unplaced(least, placement)
    value = least[first]
    for _ in range(len(placement)):
        facility = _dearest_unplaced(least, placement)
        best, choice = (np.inf, np.inf), 0
        for vertex in range(len(distances)):
            cost = max(value, costs[facility, vertex])
            away = 0.0 if facility == first else distances[placement[first], vertex]
            for other, place in enumerate(placement):
                if (cost, away) >= best:
                    break
                if place >= 0:
                    weight, limit = weights[facility, other], limits[facility, other]
                    cost = max(cost, link_cost(weight, limit, distances[vertex, place]))
            if (cost, away) < best:
                best, choice = (cost, away), vertex
        placement[facility], value = choice, best[0]
    return value


@inner_kernel
def _dearest_unplaced(least: Floats, placement: Ints) -> int:
    dearest = -1
    for facility, vertex in enumerate(placement):
        if vertex < 0 and (dearest < 0 or least[facility] > least[dearest]):
            dearest = facility
    return dearest
