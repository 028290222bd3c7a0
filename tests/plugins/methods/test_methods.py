import dataclasses

import numpy as np
import pytest
from scipy.optimize import linprog

import loclab
from loclab.testing import check_all
from loclab_methods import Tabu
from loclab_methods.subgradient import Subgradient
from tests.knapsack import Flip, Knapsack, NegatedKnapsack, OneRow

pytestmark = pytest.mark.usefixtures("knapsacks")
both_senses = pytest.mark.parametrize("kind", [Knapsack, NegatedKnapsack])
strategies = pytest.mark.parametrize("strategy", ["depth-first", "best-first", "dive-then-best"])


@both_senses
def test_every_method_conforms(kind):
    problem = kind.random(0)
    check_all(problem, problem.optimum())


@both_senses
@pytest.mark.parametrize(
    ("solver", "settings", "iterations"),
    [
        ("descent", {}, 300),
        ("tabu", {"tenure": 3, "share": 1, "patience": 10}, 300),
        ("vns", {}, 100),
        ("annealing", {"steps": 10, "batch": 3, "heat": 2, "cooling": 0.2}, 200),
    ],
)
def test_local_searches_reach_small_optima(kind, solver, settings, iterations):
    for seed in range(4):
        problem = kind.random(seed, n=7)
        stop = {"iterations": iterations, "target": problem.optimum()}
        assert loclab.solve(problem, solver, stop=stop, **settings).objective == problem.optimum()


def test_tabu_does_not_undo_a_move_within_its_tenure():
    flipped = []

    @loclab.register
    class Recorded(Flip):
        name = "recorded"

        def scan(self, beat, tabu=None, share=1.0):
            move = super().scan(beat, tabu._replace(aspiration=float("inf")), share)
            flipped.append(move and (*move.leaving, *move.entering))
            return move

    solver = Tabu(neighborhood="recorded", tenure=4, hold=1, share=1, patience=100)
    loclab.solve(Knapsack.random(1), solver, stop={"iterations": 60})
    assert sum(map(bool, flipped)) > 30
    for now, item in enumerate(flipped):
        assert item is None or item not in flipped[max(0, now - 4) : now]


@both_senses
@strategies
@pytest.mark.parametrize("open_nodes", [2, 1000])
def test_bnb_agrees_with_enumeration(kind, strategy, open_nodes):
    for seed in range(15):
        problem = kind.random(seed)
        settings = {"strategy": strategy, "open_nodes": open_nodes, "warm_start": seed % 2 * 5}
        result = loclab.solve(problem, "bnb", **settings)
        assert (result.status, result.objective) == ("optimal", problem.optimum())


@both_senses
@strategies
def test_bnb_stopped_early_has_a_valid_bound_and_no_proof(kind, strategy):
    problem = kind.random(3)
    needed = loclab.solve(problem, "bnb", strategy=strategy).iterations
    for iterations in range(1, needed, 3):
        result = loclab.solve(problem, "bnb", strategy=strategy, stop={"iterations": iterations})
        assert result.status in ("feasible", "unknown")
        assert not problem.better(problem.optimum(), result.bound)


@both_senses
def test_milp_agrees_with_enumeration(kind):
    for seed in range(15):
        problem = kind.random(seed)
        result = loclab.solve(problem, "milp")
        assert (result.status, result.objective) == ("optimal", problem.optimum())


@pytest.mark.parametrize("solver", ["bnb", "milp"])
def test_exact_methods_prove_infeasibility(solver):
    assert loclab.solve(Knapsack([1, 2], [3, 4], -1), solver).status == "infeasible"


@both_senses
@pytest.mark.parametrize("rule", ["plain", "consecutive", "deflected"])
def test_subgradient_reaches_the_linear_bound(kind, rule):
    for seed in range(5):
        problem = kind.random(seed)
        linear = linprog(-problem.profits, [problem.weights], [problem.capacity], bounds=(0, 1))
        result = loclab.solve(problem, "subgradient", rule=rule)
        assert result.bound == problem.tighten(problem.value(-linear.fun))


def test_the_consecutive_rule_is_shors_space_dilation_until_its_memory_is_full():
    subgradients = np.random.default_rng(0).normal(size=(9, 5))
    subgradients[2] = subgradients[1]
    direct = Subgradient(dilation=3, memory=6)._rule(5)
    for step, subgradient in enumerate(subgradients):
        if step % 6 == 0:
            space = np.eye(5)
        if step and (axis := space.T @ (subgradient - subgradients[step - 1])).any():
            space = space @ (np.eye(5) + (1 / 3 - 1) * np.outer(axis, axis) / (axis @ axis))
        direction, norm = direct(subgradient)
        assert direction == pytest.approx(space @ space.T @ subgradient)
        assert norm == pytest.approx(np.sum((space.T @ subgradient) ** 2))


def test_a_method_without_its_capability_is_refused():
    with pytest.raises(loclab.InputError, match=r"needs a best response.*fit: annealing, bnb"):
        loclab.solve(Knapsack.random(0), "alternating")


def test_an_unknown_neighborhood_gets_the_nearest_name():
    with pytest.raises(loclab.InputError, match="neighborhood 'flop'; did you mean 'flip'"):
        loclab.solve(Knapsack.random(0), "tabu", neighborhood="flop")


def test_milp_claims_no_proof_for_a_value_lost_in_its_tolerances():
    @loclab.register
    class Coarse(OneRow):
        name = "coarse"

        def program(self):
            program = super().program()
            return dataclasses.replace(program, costs=program.costs / 1e9, scale=1e9)

    result = loclab.solve(Knapsack.random(0), "milp", model="coarse")
    assert result.status == "feasible" and "too coarse" in result.notes[0]
