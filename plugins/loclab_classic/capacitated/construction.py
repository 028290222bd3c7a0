"""Solutions built a site at a time, and from two others."""

from collections.abc import Collection
from functools import cached_property

import numpy as np

from loclab import Construction, Floats, Ints
from loclab_classic.capacitated.plan import Plan
from loclab_classic.capacitated.planner import Planner
from loclab_classic.capacitated.plant import ROUNDING
from loclab_classic.capacitated.problem import AllocationProblem, CapacitatedPMedian
from loclab_sites import SiteConstruction, SiteRecombination


class CapacityConstruction(SiteConstruction[AllocationProblem]):
    """Open the sites that save most, until there are p or, without one, room for all.

    The clients are then assigned, starting from the solution that was last taken apart.
    """

    fits = CapacitatedPMedian

    def prepare(self) -> None:
        self.opening = self.problem.opening[self.problem.free]
        self._model = Plan.whole(self.problem.free[:0], np.empty(0, np.int64))
        super().prepare()

    @cached_property
    def _planner(self) -> Planner:
        return Planner(self.problem, self.run)

    def charges(self) -> tuple[Floats, Floats]:
        costs, opening, free = (
            self._planner.plant.costs,
            self._planner.plant.opening,
            self.problem.free,
        )
        dearest = costs.max(axis=1, where=costs < np.inf, initial=0)
        stranded = 2 * (np.abs(dearest).max() + opening.max()) + 1
        fallback = np.minimum(costs.max(axis=1), stranded)
        standing = costs[:, len(free) :].min(axis=1, initial=np.inf)
        return costs[:, : len(free)], np.minimum(fallback, standing)

    def parts(self, solution: Plan) -> list[int]:
        self._model = solution
        return super().parts(solution.sites)

    def assemble(self, parts: list[int]) -> Plan:
        is_open = self._planner.plant.standing.copy()
        is_open[parts] = True
        return self._planner.plan(self._planner.layout(self._model, is_open))

    def extensions(self, partial: list[int]) -> tuple[Ints, Floats]:
        plant, count = self._planner.plant, self.count()
        if len(partial) == count:
            return super().extensions(partial)
        prices = self.prices(partial)
        (sites,) = (prices < np.inf).nonzero()
        prices, sizes = prices[sites], plant.capacities[sites]
        supply = plant.capacities[partial].sum() + plant.capacities @ plant.standing
        short = plant.demands.sum() * (1 - ROUNDING) - supply
        if count is not None:
            largest = np.sort(sizes)[::-1][: count - len(partial)]
            enough = sizes >= min(short - largest[:-1].sum(), largest[-1])
            return sites[enough], prices[enough]
        if short > 0:
            useful = sizes > 0
            return sites[useful], (prices / sizes.clip(ROUNDING * short, short))[useful]
        if not partial and not plant.standing.any():
            return sites, prices
        return sites[prices < 0], prices[prices < 0]

    def complete(self, partial: list[int], candidates: int, barred: Collection[int] = ()) -> Plan:
        return Construction.complete(self, partial, candidates, barred)


class CapacityRecombination(SiteRecombination[AllocationProblem]):
    """Keep the sites that two solutions share, and choose among the rest by the total cost."""

    fits = CapacitatedPMedian
    construction = CapacityConstruction

    def distance(self, one: Plan, other: Plan) -> float:
        """The sites that only one has, and less than 1 for the service that differs."""
        width, both = len(self.problem.sites), (one, other)
        pairs = np.concatenate([plan.clients * width + plan.sources for plan in both])
        moved = np.bincount(
            np.unique(pairs, return_inverse=True)[1], np.r_[one.shares, -other.shares]
        )
        return super().distance(one, other) + np.abs(moved).sum() / (4 * len(self.problem.clients))
