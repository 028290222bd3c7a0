"""Placements built in one pass."""

import numpy as np

from loclab import Floats, Ints, Words
from loclab.jit import inner_kernel, kernel, random_below
from loclab_minimax.links import Links, add_fixed_links, link_cost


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


@kernel
def place_first(links: Links, costs: Floats, ready: int, placement: Ints) -> tuple[float, float]:
    """Complete the fixed costs from row `ready` on, and place. Returns a bound, and the value.

    On a dense instance these usually meet, and this one call is the whole run.
    """
    add_fixed_links(costs, links, ready, len(costs))
    least, floor = np.empty(len(costs)), 0.0
    for facility in range(len(costs)):
        cheapest = np.inf
        for cost in costs[facility]:
            cheapest = min(cheapest, cost)
        least[facility], placement[facility], floor = cheapest, -1, max(floor, cheapest)
    _place_greedily(links, costs, least, floor, placement)
    return floor, centre(links, costs, placement)


@inner_kernel
def _place_greedily(
    links: Links, costs: Floats, least: Floats, value: float, placement: Ints
) -> None:
    """Put the facilities, by falling `least` fixed cost, each where it adds least to the value.

    Among vertices that add nothing, the nearest to the first facility leaves the most room.
    """
    first = _take_dearest(least)
    placement[first] = _nearest(links.distances[0], costs[first], value)
    away = links.distances[placement[first]]
    for _ in range(1, len(placement)):
        facility = _take_dearest(least)
        choice = _nearest(away, costs[facility], value)
        best = max(
            costs[facility, choice], _mutual_cost(links, placement, facility, choice, np.inf)
        )
        if best > value:
            for vertex, cost in enumerate(costs[facility]):
                if (max(value, cost), away[vertex]) < (best, away[choice]):
                    cost = max(
                        value, cost, _mutual_cost(links, placement, facility, vertex, np.inf)
                    )
                    if (cost, away[vertex]) < (best, away[choice]):
                        best, choice = cost, vertex
        placement[facility], value = choice, max(value, best)


@inner_kernel
def _take_dearest(least: Floats) -> int:
    dearest, most = 0, -1.0
    for facility, cost in enumerate(least):
        dearest, most = facility if cost > most else dearest, max(most, cost)
    least[dearest] = -1.0
    return dearest


@inner_kernel
def _nearest(away: Floats, costs: Floats, value: float) -> int:
    """The nearest of the vertices that cost at most `value`."""
    nearest, least = 0, np.inf
    for vertex, cost in enumerate(costs):
        distance = away[vertex] if cost <= value else np.inf
        nearest, least = vertex if distance < least else nearest, min(least, distance)
    return nearest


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
    weights, limits = links.mutual_weights[facility], links.mutual_limits[facility]
    cost, distances = 0.0, links.distances[vertex]
    for other, place in enumerate(placement):
        length = distances[place] * (place >= 0)  # a branch on this would be a guess
        cost = max(cost, link_cost(weights[other], limits[other], length))
        if cost >= enough:
            break
    return cost
