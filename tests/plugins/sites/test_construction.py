"""The compiled construction against sums from scratch, and with solutions of any size."""

import itertools

import numpy as np
import pytest

import loclab
from loclab.core.run import Run
from loclab.testing import check_capability, check_construction, check_recombination
from loclab_sites import SiteConstruction, SiteProblem, SiteRecombination


class Depots(SiteProblem):
    """Any number of sites, each at a cost. A client pays at most 50."""

    name = "depots"
    sense = loclab.Sense.MIN

    def rents(self):
        return 5.0 + 4 * np.arange(len(self.sites))

    def start(self, rng):
        return self.free[rng.random(len(self.free)) < rng.random()]

    def evaluate(self, solution):
        paid = self.costs[:, solution].min(axis=1, initial=50)
        return loclab.Evaluation(paid.sum() + self.rents()[solution].sum())


class Opening(SiteConstruction):
    fits = Depots

    def prepare(self):
        self.opening = self.problem.rents()[self.problem.free]
        super().prepare()

    def count(self):
        return None

    def charges(self):
        return self.problem.costs[:, self.problem.free], np.full(len(self.problem.clients), 50)


class Exactly(Opening):
    def count(self):
        return 4


class Mixing(SiteRecombination):
    fits, construction = Depots, Opening


def depots(seed, whole=False):
    costs = np.random.default_rng(seed).uniform(0, 70, (12, 9))
    costs = np.where(costs > 60, np.inf, costs.round(-1) if whole else costs)
    return Depots.from_matrix(costs, p=1, closed=["2"])


def built(offer, problem):
    return offer(problem, Run(problem, loclab.Stop()), loclab.Params())


@pytest.mark.parametrize("seed", range(6))
def test_prices_and_losses_are_the_changes_in_value(seed):
    problem = depots(seed, whole=seed % 2)
    builder = built(Opening, problem)

    def value(parts):
        return problem.evaluate(builder.assemble(parts)).value

    for _ in range(20):
        parts = builder.parts(problem.start(builder.run.rng))
        added = [np.inf if site in parts else value([*parts, site]) for site in range(8)]
        dropped = [value([other for other in parts if other != site]) for site in parts]
        assert builder.prices(parts) + value(parts) == pytest.approx(added)
        assert builder.losses(parts) + value(parts) == pytest.approx(dropped)
        builder.complete(parts, 3)


@pytest.mark.parametrize("offer", [Opening, Exactly])
@pytest.mark.parametrize(("candidates", "barred"), [(1, ()), (2, (0, 3)), (2, range(1, 8))])
def test_the_compiled_completion_builds_what_the_plain_one_does(offer, candidates, barred):
    builder = built(offer, depots(1))
    plain, compiled = (
        {frozenset(complete(builder, [5], candidates, barred)) for _ in range(300)}
        for complete in (loclab.Construction.complete, offer.complete)
    )
    assert plain == compiled


def test_a_path_is_priced_by_the_change_in_value():
    problem = depots(2)
    start, guide = problem.free[[0, 1]], problem.free[[1, 3, 4, 5, 7]]
    path = list(built(Mixing, problem).path(start, guide))
    assert [len(solution) for solution, _ in path] == [2, 3, 4]
    for solution, price in path:
        assert problem.evaluate(start).value + price == pytest.approx(
            problem.evaluate(solution).value
        )


def test_solutions_of_any_size_need_only_a_table_of_charges(scratch_registry):
    for component in (Depots, Opening, Mixing):
        loclab.register(component)
    problem = depots(3)
    choices = (problem.free[list(each)] for each in itertools.product((False, True), repeat=8))
    optimum = min(problem.evaluate(choice).value for choice in choices)
    check_construction(Opening, problem), check_capability(Opening, problem)
    check_recombination(Mixing, problem), check_capability(Mixing, problem)
    for method in ("grasp", "lns", "memetic"):
        result = loclab.solve(problem, method, improve=None, stop={"iterations": 200})
        assert result.objective == pytest.approx(optimum)
