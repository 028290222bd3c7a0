import itertools
import math

import numpy as np
import pytest
from scipy import optimize

import loclab
from benchmarks.capacity_cases import MODELS, agrees, random_case
from loclab.testing import check_all
from loclab_classic import CapacitatedPMedian, FixedCharge
from loclab_classic.capacitated.planner import Planner
from loclab_classic.capacitated.tree import bound, knapsack, tree
from loclab_classic.capacitated.tree.parts import Parts

PROOF = {"iterations": 100_000}


def square(model, clients=30, sites=12, seed=0, slack=2.5):
    rng = np.random.default_rng(seed)
    places, demands = rng.random((clients, 2)) * 100, rng.integers(1, 20, clients)
    share = demands.sum() / sites
    data = {"weights": np.ones(clients), "demand": demands.tolist(), "capacity": slack * share}
    if model == "median":
        p = math.ceil(1.1 * sites / slack)
        return CapacitatedPMedian.from_points(places, places[:sites], p=p, **data)
    data |= {"opening_cost": rng.uniform(50, 100, sites).tolist()}
    return FixedCharge.from_points(places, places[:sites], single_source=model == "single", **data)


@pytest.mark.parametrize("model", MODELS)
def test_the_default_solver_and_the_linear_model_agree_with_an_independent_one(model):
    verdicts = set()
    for seed in range(60):
        problem, optimum = random_case(model, seed)
        for solver in (None, "milp")[: 1 + (seed < 20)]:
            result = loclab.solve(problem, solver, stop=PROOF)
            assert agrees(result, optimum), (seed, solver)
            verdicts.add(result.status)
    assert verdicts == {"optimal", "infeasible"}


@pytest.mark.parametrize("model", MODELS)
def test_the_tree_finds_the_optimum_without_rounding(model, monkeypatch):
    monkeypatch.setattr(tree.Tree, "_try", lambda *_: None)
    for seed in range(3):
        problem = square(model, 14, 7, seed)
        optimum = loclab.solve(problem, "milp").objective
        assert agrees(loclab.solve(problem, stop=PROOF), optimum), seed


@pytest.mark.parametrize("model", MODELS)
def test_short_lists_give_valid_bounds(model, monkeypatch):
    problem = square(model)
    optimum, rank = loclab.solve(problem, stop=PROOF).objective, bound.rank
    for width in (1, 3):
        monkeypatch.setattr(bound, "rank", lambda costs, _, width=width: rank(costs, width))
        result = loclab.solve(problem, stop={"iterations": 60})
        assert result.bound <= optimum * (1 + 1e-9)
        assert result.status != "optimal" or agrees(result, optimum)


@pytest.mark.parametrize("model", MODELS)
def test_every_capability_conforms(model):
    problem = square(model, 16, 7)
    check_all(problem, loclab.solve(problem, "milp").objective)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("solver", ["tabu", "vns", "annealing", "ils", "grasp", "lns", "memetic"])
def test_the_general_methods_come_near_the_optimum(model, solver):
    problem = square(model)
    target = 1.03 * loclab.solve(problem, stop=PROOF).objective
    result = loclab.solve(problem, solver, stop={"iterations": 100, "target": target})
    assert result.objective <= target


@pytest.mark.parametrize("model", MODELS)
def test_the_general_methods_are_honest_on_awkward_cases(model):
    for seed in range(15):
        problem, optimum = random_case(model, seed)
        for solver in ("tabu", "vns", "lns", "memetic", "subgradient"):
            result = loclab.solve(problem, solver, stop={"iterations": 3})
            assert not result.failed, (seed, solver, result.message)
            assert result.status != "infeasible" or optimum == math.inf
            assert result.bound is None or result.bound <= optimum + 1e-5


@pytest.mark.parametrize("model", MODELS)
def test_parts_improve_a_random_solution_and_keep_it_feasible(model):
    problem = square(model, 120, 60, slack=3)
    run = loclab.Run(problem, loclab.Stop())
    planner = Planner(problem, run)
    layout = first = planner.layout(problem.start(run.rng))
    parts, prices = Parts(planner.plant, run), bound.Bound(planner.plant).start
    for _ in range(10):
        last, layout = layout, parts.improve(layout, prices)
        scored = problem.evaluate(planner.plan(layout))
        assert scored.feasible
        assert scored.value == pytest.approx(layout.value)
        assert layout.value <= last.value
    assert layout.value < 0.95 * first.value


def test_knapsacks_agree_with_enumeration_and_bound_it_when_cut_short():
    rng, doubts = np.random.default_rng(0), 0
    subsets = np.array(list(itertools.product((0, 1), repeat=9)))
    for case in range(300):
        weights = rng.integers(0, 12, 9) + rng.random(9) * (case % 2)
        gains = weights * (case % 3) + rng.integers(1, 4, 9)
        room, shares = rng.random() * weights.sum(), np.empty(9)
        scratch = knapsack.scratch_for(9) if case % 5 else np.empty((6, 9))
        rate = knapsack.fill(gains, weights, room, shares, scratch)
        assert gains @ shares == pytest.approx(rate * room + (gains - rate * weights).clip(0).sum())
        assert weights @ shares <= room + 1e-9
        doubt = knapsack.make_whole(gains, weights, room, rate, shares, scratch)
        best = (subsets @ gains)[subsets @ weights <= room].max()
        assert set(shares) <= {0, 1}
        assert weights @ shares <= room
        assert gains @ shares + doubt >= best - 1e-9
        assert not doubt or not case % 5
        doubts += doubt > 0
    assert doubts


def test_transport_agrees_with_linear_programming():
    for seed in range(5):
        problem = square("split", 40, 9, seed, slack=1 + seed / 50)
        planner = Planner(problem, loclab.Run(problem, loclab.Stop()))
        costs, demands, capacities, opening, *_ = planner.plant
        loads, served = np.kron(demands, np.eye(9)), np.kron(np.eye(40), np.ones(9))
        least = optimize.linprog(costs.ravel(), loads, capacities, served, np.ones(40)).fun
        assert planner.server.serve(np.ones(9, bool)).value == pytest.approx(least + opening.sum())


def test_an_instance_whose_packing_alone_fails_is_proved_infeasible():
    data = {"capacity": 10, "demand": [6, 6, 6, 6, 3], "opening_cost": 1}
    result = loclab.solve(FixedCharge.from_matrix(np.ones((5, 3)), single_source=True, **data))
    assert result.status == "infeasible"
    assert "each at one site" in result.message
    assert loclab.solve(FixedCharge.from_matrix(np.ones((5, 3)), **data)).status == "optimal"


@pytest.mark.parametrize("single_source", [False, True])
def test_equal_sites_and_equal_clients_take_a_small_tree(single_source):
    data = {"capacity": 7, "opening_cost": 2.5, "single_source": single_source}
    problem = FixedCharge.from_matrix(np.full((40, 30), 1.5), **data)
    result = loclab.solve(problem, stop={"iterations": 200})
    assert (result.status, result.objective) == ("optimal", pytest.approx(40 * 1.5 + 6 * 2.5))


@pytest.mark.parametrize("model", MODELS)
def test_many_sites_get_a_close_bound_in_few_iterations(model):
    result = loclab.solve(square(model, 300, 120, slack=3), stop={"iterations": 30})
    assert result.bound <= result.objective <= 1.05 * result.bound


def test_fractions_that_fill_a_site_exactly_fit():
    data = {"capacity": 0.3, "demand": [0.1, 0.2, 0.1, 0.2], "p": 2}
    problem = CapacitatedPMedian.from_matrix([[0, 1], [0, 2], [0, 3], [0, 4]], [1] * 4, **data)
    result = loclab.solve(problem)
    assert (result.status, result.objective) == ("optimal", 3)


@pytest.mark.parametrize(
    ("name", "value"),
    [("split/cap41", 1040444.375), ("single/holmberg-p1", 8848), ("split/cap124", 946051.325)],
)
def test_published_optima(public_data, name, value):
    result = loclab.solve(loclab.load(public_data / "costs" / f"{name}.txt.gz"), stop=PROOF)
    assert (result.status, result.objective) == ("optimal", pytest.approx(value, abs=0.01))
