"""Placements built a facility at a time, and from two others."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from loclab import Construction, Floats, Ints, Recombination
from loclab_weber.criteria.choice import criterion_of
from loclab_weber.problem import PlaneWeber


class Settling(Construction[PlaneWeber]):
    """Send the facility with the heaviest links to those placed to the region that costs it least.

    A part is a facility in a region, numbered `facility * regions + region`. Until all have one,
    each is taken to stand where it would in its region if it had no mutual links.
    """

    name = "greedy"
    fits = PlaneWeber

    def prepare(self) -> None:
        self._criterion = criterion = criterion_of(self.problem)
        self._count, self._width = criterion.all_choices.shape
        if self._width:
            self._alone, self._spots = criterion.alone()
        else:
            self.run.prove_infeasible(self.problem.zones.why_empty())

    def parts(self, solution: Floats) -> list[int]:
        if not self._width:
            return []
        homes = self._criterion.nearest(solution - self._criterion.origin)
        return (np.arange(self._count) * self._width + homes).tolist()

    def assemble(self, parts: list[int]) -> Floats:
        """The best points within the regions."""
        if not self._width:
            return np.zeros((self._count, 2))
        criterion, homes = self._criterion, self._split(sorted(parts))[1]
        return criterion.solution(criterion.place(criterion.regions[homes]).points)

    def extensions(self, partial: list[int]) -> tuple[range, ArrayLike]:
        if len(partial) == self._count or not self._width:
            return range(0), ()
        placed, homes = self._split(partial)
        ties = self.problem.mutual_weights[placed].sum(axis=0) + 1e-300
        ties *= self.run.rng.uniform(0.5, 1, self._count)
        ties[placed] = -1
        facility = ties.argmax()
        weights = self.problem.mutual_weights[facility, placed]
        linked = weights > 0
        boxes, others = self._criterion.regions, self._spots[placed[linked], homes[linked]]
        gaps = np.maximum(boxes[:, None, :2] - others, others - boxes[:, None, 2:]).clip(0)
        costs = np.column_stack([self._alone[facility], gaps.sum(axis=2) * weights[linked]])
        first = facility * self._width
        return range(first, first + self._width), self._criterion.combine.reduce(costs, axis=1)

    def removals(self) -> dict[str, Callable[[list[int]], ArrayLike]]:
        ways = {"worst": self._dearest_first, "related": self._near_one}
        return super().removals() | (ways if self._width else {})

    def _dearest_first(self, parts: list[int]) -> Floats:
        costs = np.hstack(self.problem.link_costs(self.assemble(parts)))
        return -self._criterion.combine.reduce(costs, axis=1)[self._split(parts)[0]]

    def _near_one(self, parts: list[int]) -> Floats:
        spots = self._spots[self._split(parts)]
        return np.abs(spots - self.run.rng.choice(spots)).sum(axis=1)

    def _split(self, parts: list[int]) -> tuple[Ints, Ints]:
        return np.divmod(np.array(parts, np.int64), self._width)


class Sides(Recombination[PlaneWeber]):
    """A child takes from one parent the facilities on one side of a line, and so most links."""

    name = "sides"
    fits = PlaneWeber

    def distance(self, one: Floats, other: Floats) -> float:
        return float(np.abs(one - other).sum())

    def offspring(self, one: Floats, other: Floats) -> Floats:
        along = (one + other) @ self.run.rng.standard_normal(2)
        return np.where((along <= self.run.rng.choice(along))[:, None], one, other)
