"""The methods with an improvement step, and the capabilities that they use."""

from collections import Counter

import numpy as np
import pytest

import loclab
from loclab.core.run import Run
from loclab.testing import check_all
from loclab_methods.improving import Scored
from loclab_methods.memetic import _admit
from tests.knapsack import Flips, Knapsack, NegatedKnapsack, Packing

METHODS = ["ils", "grasp", "lns", "memetic"]
both_senses = pytest.mark.parametrize("kind", [Knapsack, NegatedKnapsack])


def capability(offer, problem, stop=None):
    return offer(problem, Run(problem, stop or loclab.Stop()), loclab.Params())


@both_senses
@pytest.mark.parametrize("method", METHODS)
def test_each_reaches_small_optima(knapsacks, kind, method):
    for seed in range(3):
        problem = kind.random(seed, n=8)
        stop = {"iterations": 300, "target": problem.optimum()}
        assert loclab.solve(problem, method, stop=stop).objective == problem.optimum()


def test_without_a_neighborhood_they_run_with_no_improvement_step(scratch_registry):
    for component in (Knapsack, Packing, Flips):
        loclab.register(component)
    problem = Knapsack.random(2)
    with pytest.raises(loclab.InputError, match=r"solver\.improve: .* needs a neighborhood"):
        loclab.solve(problem, "lns")
    for method in METHODS[1:]:
        stop = {"iterations": 2000, "target": problem.optimum()}
        assert loclab.solve(problem, method, improve=None, stop=stop).objective == problem.optimum()
    problem.default_solver = loclab.solver("lns", improve=None)
    check_all(problem)


@pytest.mark.parametrize(
    ("method", "setting"), [("lns", "construction"), ("memetic", "recombination")]
)
def test_an_unknown_capability_is_refused(knapsacks, method, setting):
    with pytest.raises(loclab.InputError, match=f"unknown knapsack {setting} 'x'"):
        loclab.solve(Knapsack.random(0), method, **{setting: "x"})


@both_senses
def test_completion_draws_among_the_cheapest_and_takes_a_barred_part_last(kind):
    builder = capability(Packing, kind([9, 7, 5, 3], [1, 1, 1, 1], 1))

    def drawn(candidates, barred):
        return set().union(*(builder.complete([], candidates, barred) for _ in range(40)))

    assert (drawn(1, ()), drawn(2, ()), drawn(2, {0})) == ({0}, {0, 1}, {1, 2})
    assert (drawn(9, {0, 1, 2}), len(builder.complete([], 1, range(4)))) == ({3}, 1)
    assert np.argmin(builder.removals()["worst"]([1, 3, 0])) == 1
    builder.run.interrupt()
    assert builder.complete([], 1) is None


def test_lns_comes_to_prefer_the_removal_that_works(scratch_registry):
    class Choosy(Packing):
        def removals(self):
            worst = super().removals()["worst"]
            return {"worst": worst, "best": lambda parts: -np.array(worst(parts))}

    loclab.register(Knapsack), loclab.register(Choosy)
    problem, start = Knapsack(range(60), [1] * 60, 20), {"items": list(range(20))}
    settings = {"improve": None, "strength": 1, "noise": 0, "barred": 0, "reaction": 0.5}
    result = loclab.solve(problem, "lns", start=start, stop={"iterations": 24}, **settings)
    uses = Counter({row["removal"]: row["uses"] for row in result.details["removals"]})
    assert (uses.total(), uses["worst"] > 3 * uses["best"]) == (24, True)


@both_senses
def test_a_plain_path_takes_the_best_step_each_time(kind):
    mating = capability(Flips, kind([1, 2, 4, 8], [1, 1, 1, 1], 3))
    path = list(mating.path(frozenset({0, 1}), frozenset({2, 3})))
    assert path == [({0, 1, 3}, -11), ({1, 3}, -10), ({1, 2, 3}, -14)]


@pytest.mark.parametrize(
    ("child", "cost", "costs", "gained"),
    [
        ({0, 1, 2}, 0, [0, 5, 9], True),  # It replaces its neighbor, though others are worse.
        ({0, 1, 2}, 3, [1, 5, 9], False),
        ({7, 8}, 3, [1, 5, 3], True),
        ({7, 8}, 10, [1, 5, 9], False),
    ],
)
def test_a_child_competes_with_a_near_member_or_else_the_worst(child, cost, costs, gained):
    members = [Scored({0, 1}, 1), Scored({3, 4}, 5), Scored({5, 6}, 9)]
    assert _admit(Scored(child, cost), members, 1, capability(Flips, Knapsack.random(0))) == gained
    assert [member.cost for member in members] == costs
