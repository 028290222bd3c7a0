"""The methods with an improvement step on the built-in problems."""

import pytest
import yaml

import loclab
from loclab.core.run import Run
from loclab.registry import registry
from loclab.testing import check_all

EXAMPLES = """
staged:
  name: sequence
  stages: [{name: grasp, stop: {iterations: 3}}, {name: tabu, stop: {share: 0.1}}, bnb]
team:
  name: portfolio
  members: [vns, {name: memetic, improve: {name: tabu, tenure: 3, stop: {iterations: 9}}}]
nested: {name: vns, neighborhood: [swap, kl-swap]}
"""


def test_each_problem_with_a_neighborhood_has_a_construction_and_a_recombination():
    lacking = {
        (entry.component.name, kind.kind)
        for entry in registry().entries["problem"]
        for offers in [registry().offers(entry.component)]
        for kind in (loclab.Construction, loclab.Recombination)
        if any(issubclass(offer, loclab.Neighborhood) for offer in offers)
        and not any(issubclass(offer, kind) for offer in offers)
    }
    assert lacking == {("network-maxisum", "construction")}


@pytest.mark.parametrize("method", ["ils", "grasp", "lns", "memetic"])
def test_each_reaches_the_optimum_of_every_small_file_that_it_fits(method, instances, optima):
    for file, optimum in optima.items():
        problem = loclab.load(instances / file)
        if method in registry().solvers_for(type(problem)):
            target = optimum and optimum * (1 + problem.sense * 1e-8)
            result = loclab.solve(problem, method, stop={"iterations": 50, "target": target})
            assert (result.failed, result.objective) == (False, pytest.approx(optimum)), file


def test_the_kit_builds_no_capability_where_nothing_is_left_to_choose():
    document = {"clients": [{"x": x, "y": 0} for x in (0, 1, 4)]}
    check_all(loclab.load(document, "p-median", p=0, open=["1"]), 5)


@pytest.mark.parametrize("label", yaml.safe_load(EXAMPLES))
def test_composed_examples_reach_the_optimum(label, instances, optima):
    problem, solver = (
        loclab.load(instances / "centroid-small.json"),
        yaml.safe_load(EXAMPLES)[label],
    )
    result = loclab.solve(problem, solver, stop={"iterations": 200})
    assert (result.failed, result.objective) == (False, optima["centroid-small.json"])


@pytest.mark.parametrize(
    ("family", "sizes"),
    [("network-minimax-hard", {"n": 30, "m": 30}), ("plane-centroid", {"n": 12, "p": 3, "r": 3})],
)
def test_an_improvement_step_improves_each_start_and_remembers_no_earlier_one(family, sizes):
    problem, step = loclab.load(loclab.generate(family, **sizes)), loclab.solver("ils").improve
    run = Run(problem, loclab.Stop(), offers=registry().offers(type(problem)))
    starts = [problem.start(run.rng) for _ in range(12)]
    values = [step.solve_from(start, run)[1] for start in starts]
    assert values != sorted(values, key=lambda value: -problem.sense * value)
    for start, value in zip(starts, values, strict=True):
        before = problem.evaluate(start)
        assert problem.better(value, before.value) or not before.feasible
