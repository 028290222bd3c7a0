"""The methods that fit the Weber problem alone."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from loclab import InputError, Offers, Problem, Run, Solver, Stop
from loclab_weber.criteria.base import Criterion, Placement
from loclab_weber.criteria.choice import criterion_of
from loclab_weber.exact.branching import ZoneBranching
from loclab_weber.plane.boxes import hull
from loclab_weber.problem import PlaneWeber


@dataclass(frozen=True)
class _WeberSolver(Solver):
    fits = PlaneWeber
    default_stop = Stop(seconds=600)

    def solve(self, problem: PlaneWeber, run: Run) -> None:
        criterion = criterion_of(problem)
        if len(criterion.regions):
            self.place(criterion, run)
        else:
            run.prove_infeasible(problem.zones.why_empty())

    @abstractmethod
    def place(self, criterion: Criterion, run: Run) -> None:
        """Solve an instance that has some allowed region."""


@dataclass(frozen=True)
class SingleFacility(_WeberSolver):
    """The exact optimum for one new facility, or for several with no links between them."""

    name = "weber-single"

    def check(self, problem: Problem[Any], offers: Offers) -> None:
        if isinstance(problem, PlaneWeber) and problem.mutual_weights.any():
            raise InputError("weber-single cannot place facilities that are linked; use solver=bnb")

    def place(self, criterion: Criterion, run: Run) -> None:
        points = _single_optima(criterion).points
        run.report(criterion.solution(points), criterion.score(points))
        run.prove_optimal()


@dataclass(frozen=True)
class WithoutZones(_WeberSolver):
    """The LP without zones: a lower bound, and a solution in the regions nearest to its own."""

    name = "weber-lp"

    def place(self, criterion: Criterion, run: Run) -> None:
        bound, points = criterion.without_zones()
        criterion.settle(criterion.nearest(points), run, bound)
        run.report_bound(bound)


@dataclass(frozen=True)
class Hull(_WeberSolver):
    """A heuristic: the best solution within the box around the single-facility optima.

    The optimum can lie outside that box, so only meeting a lower bound proves anything.
    An iteration is a node of the search within the box.
    """

    name = "weber-hull"

    def place(self, criterion: Criterion, run: Run) -> None:
        tree = ZoneBranching(within_hull(criterion, run), run, None)
        waiting = [root] if (root := tree.root()) else []
        for _ in run.iterations():
            waiting += reversed(tree.expand(waiting.pop()))
            while waiting and not run.improves(waiting[-1].bound):
                waiting.pop()
            if not waiting:
                return


def within_hull(criterion: Criterion, run: Run) -> PlaneWeber:
    """The instance kept to the box around the single-facility optima, which are reported.

    So is a bound that holds outside that box too.
    """
    bound, points = _single_optima(criterion)
    corners = criterion.solution(points)
    run.report(corners, criterion.score(points))
    run.report_bound(max(bound, criterion.without_zones().value))
    return criterion.problem.within(hull(corners))


def _single_optima(criterion: Criterion) -> Placement:
    """Each facility's best place without its mutual links, and the lower bound that they make."""
    values, points = criterion.alone()
    best = np.arange(len(values)), values.argmin(axis=1)
    return Placement(float(criterion.combine.reduce(values[best])), points[best])
