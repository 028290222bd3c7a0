"""Leaders built a site at a time, and from two others."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from loclab import Construction, Floats, Recombination
from loclab_plane_centroid.problem import PlaneCentroid

_PLACES = 100
"""The most clients that are priced for one site."""

Site = tuple[float, float]
"""In the user's coordinates."""


class OnClients(Construction[PlaneCentroid]):
    """Open sites on the clients where they shorten the weighted distances most.

    The true reply is too costly to find for every extension, and says little of a partial leader.
    """

    name = "greedy"
    fits = PlaneCentroid

    def prepare(self) -> None:
        self._market = market = self.problem.market
        self._standing = np.minimum(self.problem.standing(), 2 * np.hypot(*market.corner))

    def parts(self, solution: Floats) -> list[Site]:
        return list(map(tuple, solution.tolist()))

    def assemble(self, parts: list[Site]) -> Floats:
        return np.array(parts, np.float64).reshape(-1, 2)

    def extensions(self, partial: list[Site]) -> tuple[list[Site], ArrayLike]:
        if len(partial) == self.problem.p:
            return [], ()
        market = self._market
        paid = np.vstack([self._standing, self._distances(self.assemble(partial))]).min(axis=0)
        places = market.places[self.run.rng.permutation(len(paid))[:_PLACES]]
        return self.parts(places), np.minimum(paid, self._distances(places)) @ market.weights

    def removals(self) -> dict[str, Callable[[list[Site]], ArrayLike]]:
        return {**super().removals(), "worst": self._served, "related": self._near_a_client}

    def _served(self, parts: list[Site]) -> ArrayLike:
        nearest = self._distances(self.assemble(parts)).argmin(axis=0)
        return np.bincount(nearest, self._market.weights, len(parts))

    def _near_a_client(self, parts: list[Site]) -> Floats:
        return self.run.rng.choice(self._distances(self.assemble(parts)), axis=1)

    def _distances(self, sites: Floats) -> Floats:
        """From each site to each client."""
        return _distances(self._market.inward(sites), self._market.xy)


class Sides(Recombination[PlaneCentroid]):
    """A child takes one parent's sites on one side of a line, and the other's on the other."""

    name = "sides"
    fits = PlaneCentroid

    def distance(self, one: Floats, other: Floats) -> float:
        """From each site to the nearest of the other leader."""
        apart = _distances(*map(self.problem.market.inward, (one, other)))
        return float(apart.min(axis=0).sum() + apart.min(axis=1).sum())

    def offspring(self, one: Floats, other: Floats) -> Floats:
        rng, inward = self.run.rng, self.problem.market.inward
        direction, cut = rng.standard_normal(2), rng.integers(1, max(2, len(one)))
        first, second = (each[(inward(each) @ direction).argsort()] for each in (one, other))
        return np.vstack([first[:cut], second[cut:]])


def _distances(rows: Floats, columns: Floats) -> Floats:
    return np.hypot(rows[:, :1] - columns[:, 0], rows[:, 1:] - columns[:, 1])
