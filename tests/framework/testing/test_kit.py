"""The kit must catch a plugin that is broken in each of the ways that it checks."""

import itertools

import pytest

import loclab
from loclab.testing import (
    NonconformanceError,
    check_capability,
    check_neighborhood,
    check_problem,
    check_solver,
)
from tests.knapsack import Flip, ItemByItem, Knapsack, PricedCapacity

pytestmark = pytest.mark.usefixtures("knapsacks")
PROBLEM = Knapsack.random(0)


class WrongDelta(Flip):
    def sample(self):
        move = super().sample()
        return move._replace(value=move.value + 1)


class Overfills(Flip):
    def _value(self, solution):
        return self.problem.evaluate(solution).value


class IgnoresTabu(Flip):
    def scan(self, beat, tabu=None, share=1.0):
        return super().scan(beat, None, share)


@pytest.mark.parametrize(
    ("neighborhood", "fault"),
    [(WrongDelta, "evaluate gives"), (Overfills, "infeasible"), (IgnoresTabu, "a tabu move")],
)
def test_a_broken_neighborhood_is_caught(neighborhood, fault):
    with pytest.raises(NonconformanceError, match=fault):
        check_neighborhood(neighborhood, PROBLEM)


class Unseeded(loclab.Solver):
    name = "unseeded"
    calls = itertools.count()

    def solve(self, problem, run):
        solution = frozenset({next(self.calls) % 2})
        run.report(solution, problem.evaluate(solution).value)


class Endless(loclab.Solver):
    name = "endless"

    def solve(self, problem, run):
        while True:
            problem.start(run.rng)


class FalseProof(loclab.Solver):
    name = "false-proof"

    def solve(self, problem, run):
        run.report(frozenset(), 0)
        run.prove_optimal()


class FalseInfeasibility(loclab.Solver):
    name = "false-infeasibility"

    def solve(self, problem, run):
        run.prove_infeasible("it looks hard")


@pytest.mark.parametrize(
    ("solver", "fault"),
    [
        (Unseeded, "the same seed"),
        (FalseProof, "claimed a bound of 0"),
        (FalseInfeasibility, "claimed infeasibility"),
    ],
)
def test_a_broken_solver_is_caught(solver, fault):
    with pytest.raises(NonconformanceError, match=fault):
        check_solver(solver(), PROBLEM)


def test_a_solver_that_ignores_its_limit_is_caught():
    with pytest.raises(NonconformanceError, match="past its limit"):
        check_solver(Endless(), PROBLEM, grace=0.05)


class LosesChildren(ItemByItem):
    def expand(self, node):
        return super().expand(node)[1:] if node.state[0] else []


class HalvedBound(PricedCapacity):
    def solve(self, multipliers):
        bound, subgradient = super().solve(multipliers)
        return bound / 4, subgradient


@pytest.mark.parametrize("capability", [LosesChildren, HalvedBound])
def test_an_invalid_bound_is_caught(capability):
    with pytest.raises(NonconformanceError, match=r"bound|infeasibility"):
        check_capability(capability, PROBLEM)


class DropsAnItem(Knapsack):
    def encode(self, solution):
        return {"items": sorted(solution)[1:]}


class EncodesASet(Knapsack):
    def encode(self, solution):
        return {"items": solution}


@pytest.mark.parametrize("kind", [DropsAnItem, EncodesASet])
def test_a_solution_that_does_not_survive_json_is_caught(kind):
    with pytest.raises(NonconformanceError, match="JSON"):
        check_problem(kind.random(0))
