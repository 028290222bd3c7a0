"""Choices of sites built a site at a time."""

from abc import abstractmethod
from collections.abc import Callable, Collection
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from loclab import Construction, Floats, Ints
from loclab.jit import random_state
from loclab_sites.coverage import CoverProblem
from loclab_sites.ledger import fill, losses_of, new_ledger, reprice, stand_at
from loclab_sites.problem import SiteProblem

P = TypeVar("P", bound=SiteProblem)


class SiteConstruction(Construction[P]):
    """Open the sites that save the clients most. A part is a position in the problem's `free`.

    A subclass says what the clients are charged, which need only resemble the objective.
    """

    name = "greedy"

    opening: Floats | float = 0.0
    """What each free site costs to open."""

    @abstractmethod
    def charges(self) -> tuple[Floats, Floats]:
        """What each client pays at each free site, and the finite most that it pays."""

    def count(self) -> int | None:
        """How many sites a solution has. With None, they are added while one pays for itself."""
        return self.problem.p

    def prepare(self) -> None:
        self.ledger = new_ledger(*self.charges(), self.opening)
        self._random = random_state(self.run.rng)

    def parts(self, solution: Any) -> list[int]:
        return np.searchsorted(self.problem.free, solution).tolist()

    def assemble(self, parts: list[int]) -> Any:
        return self.problem.free[parts]

    def extensions(self, partial: list[int]) -> tuple[Ints, Floats]:
        if len(partial) == self.count():
            return np.empty(0, np.int64), np.empty(0)
        prices = self.prices(partial)
        (sites,) = (prices < (0 if self.count() is None else np.inf)).nonzero()
        return sites, prices[sites]

    def complete(self, partial: list[int], candidates: int, barred: Collection[int] = ()) -> Any:
        self.stand_at(partial)
        count, avoided = self.count(), np.fromiter(barred, np.int64)
        while not self.run.expired:
            if fill(self.ledger, -1 if count is None else count, candidates, avoided, self._random):
                return self.assemble(self.ledger.is_open.nonzero()[0].tolist())
        return None

    def removals(self) -> dict[str, Callable[[list[int]], ArrayLike]]:
        return {**super().removals(), "worst": self.losses, "related": self._near_a_client}

    def stand_at(self, partial: list[int]) -> None:
        stand_at(self.ledger, np.array(partial, np.int64))

    def prices(self, partial: list[int]) -> Floats:
        """For each free site, what opening it adds to the total. Infinite for an open one."""
        self.stand_at(partial)
        reprice(self.ledger)
        return np.where(self.ledger.is_open, np.inf, self.ledger.prices)

    def losses(self, partial: list[int]) -> Floats:
        """For each of these sites, what closing it adds to the total."""
        self.stand_at(partial)
        return (losses_of(self.ledger) - self.opening)[partial]

    def _near_a_client(self, partial: list[int]) -> Floats:
        problem = self.problem
        client, sites = self.run.rng.integers(len(problem.clients)), problem.free[partial]
        if problem.large:
            return problem.lookup.part(np.array([client])).matrix()[0, sites]
        return problem.costs[client, sites]


class CoverConstruction(SiteConstruction[CoverProblem]):
    """Open the sites that cover the most weight that is still bare."""

    fits = CoverProblem

    def charges(self) -> tuple[Floats, Floats]:
        members, weights, _ = self.problem.remainder()
        return np.where(np.ascontiguousarray(members.T), 0.0, weights[:, None]), weights
