"""Locations on the way between two others."""

import functools

import numpy as np

from loclab import Recombination
from loclab_maxisum.problem import Location, NetworkMaxisum

_REMEMBERED = 32


class Between(Recombination[NetworkMaxisum]):
    """A child of two locations is a random vertex on a shortest path between them."""

    name = "between"
    fits = NetworkMaxisum

    def prepare(self) -> None:
        self._distances = functools.lru_cache(_REMEMBERED)(self.problem.distances)

    def distance(self, one: Location, other: Location) -> float:
        network, away, (edge, offset) = self.problem.network, self._distances(one), other
        by_tail = away[network.tails[edge]] + offset
        by_head = away[network.heads[edge]] + (network.lengths[edge] - offset)
        return float(
            min(by_tail, by_head, abs(one.offset - offset) if one.edge == edge else np.inf)
        )

    def offspring(self, one: Location, other: Location) -> Location:
        network = self.problem.network
        detours = self._distances(one) + self._distances(other)
        on_the_way = detours <= detours.min() + self.problem.resolution
        edge = self.run.rng.choice(
            np.flatnonzero(on_the_way[network.tails] | on_the_way[network.heads])
        )
        offset = 0.0 if on_the_way[network.tails[edge]] else network.lengths[edge]
        return Location(int(edge), float(offset))
