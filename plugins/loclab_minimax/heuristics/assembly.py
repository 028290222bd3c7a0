"""Placements built a facility at a time, and from two others."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from loclab import Construction, Floats, Ints, Recombination, Words
from loclab.jit import inner_kernel, kernel, random_below, random_state
from loclab_minimax.links import Partners, fixed_costs, link_cost
from loclab_minimax.problem import NetworkMinimax


class Placing(Construction[NetworkMinimax]):
    """Put the facility with the most placed partners where its dearest link is least.

    A part is a facility on a vertex, numbered `facility * vertices + vertex`.
    """

    name = "greedy"
    fits = NetworkMinimax

    def prepare(self) -> None:
        links = self.problem.links
        self._model = fixed_costs(links), links.distances, Partners.of(links)
        self._vertices, self._random = len(links.distances), random_state(self.run.rng)

    def parts(self, solution: Ints) -> list[int]:
        return (np.arange(len(solution)) * self._vertices + solution).tolist()

    def assemble(self, parts: list[int]) -> Ints:
        """A facility that is not among the parts stands at -1."""
        placement = np.full(self.problem.facilities, -1)
        facilities, placement[facilities] = np.divmod(np.array(parts, np.int64), self._vertices)
        return placement

    def extensions(self, partial: list[int]) -> tuple[range, ArrayLike]:
        if len(partial) == self.problem.facilities:
            return range(0), ()
        placement = self.assemble(partial)
        facility = _most_tied(self._model[2], placement, self._random)
        first = facility * self._vertices
        return range(first, first + self._vertices), _prices(*self._model, placement, facility)

    def removals(self) -> dict[str, Callable[[list[int]], ArrayLike]]:
        return {**super().removals(), "worst": self._dearest_first, "related": self._linked}

    def _dearest_first(self, parts: list[int]) -> Floats:
        placement = self.assemble(parts)
        return -_strains(*self._model, placement, placement)[np.array(parts) // self._vertices]

    def _linked(self, parts: list[int]) -> Floats:
        """A facility that sets the value, then its partners, and then theirs."""
        strains = -self._dearest_first(parts)
        facilities, partners = np.array(parts) // self._vertices, self._model[2]
        source = self.run.rng.choice(facilities[strains == strains.max()])
        return _hops(partners, source)[facilities]


class Regional(Recombination[NetworkMinimax]):
    """A child takes from one parent the facilities around a vertex, which are likely partners."""

    name = "regional"
    fits = NetworkMinimax

    def prepare(self) -> None:
        links = self.problem.links
        self._model = fixed_costs(links), links.distances, Partners.of(links)

    def distance(self, one: Ints, other: Ints) -> float:
        return int(np.count_nonzero(one != other))

    def offspring(self, one: Ints, other: Ints) -> Ints:
        away = self.run.rng.choice(self.problem.links.distances)[one]
        return np.where(away <= np.median(away), one, other)

    def path(self, start: Ints, guide: Ints) -> Iterator[tuple[Any, float]]:
        """Each step moves the facility whose dearest link is then least."""
        while len(differing := np.flatnonzero(start != guide)) > 1:
            facility = differing[_strains(*self._model, start, guide)[differing].argmin()]
            start = start.copy()
            start[facility] = guide[facility]
            yield start, _strains(*self._model, start, start).max()


@kernel
def _prices(
    costs: Floats, distances: Floats, partners: Partners, placement: Ints, facility: int
) -> Floats:
    """The facility's dearest link from each vertex, among its fixed ones and those placed."""
    prices = costs[facility].copy()
    for arc in range(partners.first[facility], partners.first[facility + 1]):
        place = placement[partners.other[arc]]
        if place >= 0:
            for vertex in range(len(prices)):
                length = distances[place, vertex]
                cost = link_cost(partners.weights[arc], partners.limits[arc], length)
                prices[vertex] = max(prices[vertex], cost)
    return prices


@kernel
def _strains(
    costs: Floats, distances: Floats, partners: Partners, placement: Ints, moved: Ints
) -> Floats:
    """Each facility's dearest link if it alone stood where `moved` has it."""
    strains = np.empty(len(moved))
    for facility, vertex in enumerate(moved):
        strain = costs[facility, vertex]
        for arc in range(partners.first[facility], partners.first[facility + 1]):
            length = distances[vertex, placement[partners.other[arc]]]
            strain = max(strain, link_cost(partners.weights[arc], partners.limits[arc], length))
        strains[facility] = strain
    return strains


@inner_kernel
def _most_tied(partners: Partners, placement: Ints, random: Words) -> int:
    """The facility that waits for a vertex and has the most placed partners."""
    first, best, most = random_below(random, len(placement)), 0, -1
    for step in range(len(placement)):
        facility, ties = (first + step) % len(placement), 0
        if placement[facility] < 0:
            for arc in range(partners.first[facility], partners.first[facility + 1]):
                ties += placement[partners.other[arc]] >= 0
            if ties > most:
                best, most = facility, ties
    return best


@kernel
def _hops(partners: Partners, source: int) -> Floats:
    """The fewest links between one facility and each other."""
    hops = np.full(len(partners.first) - 1, np.inf)
    queue = np.full(len(hops), source)
    hops[source], done, count = 0, 0, 1
    while done < count:
        facility, done = queue[done], done + 1
        for other in partners.other[partners.first[facility] : partners.first[facility + 1]]:
            if hops[other] == np.inf:
                hops[other], queue[count] = hops[facility] + 1, other
                count += 1
    return hops
