import math

import numpy as np
import pytest

import loclab
from loclab import Run, Stop
from loclab.core.referee import conduct
from loclab.testing import check_all, check_solver
from loclab_methods import BranchAndBound, Milp
from loclab_weber import PlaneWeber
from loclab_weber.exact.linear import HullModel
from tests.plugins.weber.reference import FAR, BoxProgram, optimum, random_case, solved_cases

EXACT = {
    "default": BranchAndBound(),
    "distance": BranchAndBound("paper", {"bound": "distance"}),
    "single": BranchAndBound("paper", {"bound": "single"}),
    "lp": BranchAndBound("paper", {"bound": "lp"}),
    "hull-start": BranchAndBound("paper", {"hull": True}),
    "milp-paper": Milp("paper"),
    "milp-tight": Milp("tight"),
}
FILES = ["optimum-outside-hull", "published-example", "random", "touching-zones"]
CRITERIA = ["minimax", "minisum"]


def assert_proves(result, value, case=None):
    if value == math.inf:
        assert result.status == "infeasible", case
    else:
        assert result.status == "optimal", case
        assert result.objective == pytest.approx(value, rel=1e-9, abs=1e-8), case


def hard(seed, criterion="minimax", **settings):
    return loclab.load(loclab.generate("plane-weber-hard", seed, **settings), criterion=criterion)


@pytest.mark.parametrize("variant", EXACT)
@pytest.mark.parametrize("name", FILES)
def test_known_optima(instances, optima, name, variant):
    file = f"weber-{name}.json"
    assert_proves(loclab.solve(loclab.load(instances / file), EXACT[variant]), optima[file])


def test_the_random_cases_are_varied():
    cases = solved_cases(500)
    bounds = [loclab.solve(problem, "weber-lp").bound for problem, _ in cases]
    assert bounds.count(None) > 20
    assert sum(value == 0 for _, value in cases) > 10
    pairs = zip(bounds, cases, strict=True)
    assert sum(bound is not None and value > bound + 1e-6 for bound, (_, value) in pairs) > 150


@pytest.mark.parametrize("variant", EXACT)
def test_agrees_with_enumeration(variant):
    for seed, (problem, value) in enumerate(solved_cases(500)):
        assert_proves(loclab.solve(problem, EXACT[variant]), value, seed)


def test_single_facility_solver_agrees_with_enumeration():
    for seed in range(500):
        case = random_case(seed, most=1)
        assert_proves(loclab.solve(PlaneWeber(**case), "weber-single"), optimum(case), seed)


def test_single_facility_solver_refuses_linked_facilities(instances):
    with pytest.raises(loclab.InputError, match="linked; use solver=bnb"):
        loclab.solve(loclab.load(instances / "weber-random.json"), "weber-single")


@pytest.mark.parametrize("criterion", CRITERIA)
def test_default_tree_agrees_with_milp_where_it_must_search(criterion):
    for seed in range(3):
        problem = hard(seed, criterion, n=5, m=8, zones=6, links=1, cover=3)
        assert_proves(loclab.solve(problem), loclab.solve(problem, "milp", model="tight").objective)


def test_lp_bound_is_the_optimum_without_zones():
    for seed, (problem, value) in enumerate(solved_cases(500)[:100]):
        if value < math.inf:
            plane = [(-FAR, -FAR, FAR, FAR)] * len(problem.facilities)
            result = loclab.solve(problem, "weber-lp")
            assert result.bound == pytest.approx(BoxProgram(random_case(seed)).solve(plane)[0])
            assert result.objective >= value - 1e-7


def test_hull_misses_an_optimum_outside_it_and_claims_no_proof(instances):
    result = loclab.solve(loclab.load(instances / "weber-optimum-outside-hull.json"), "weber-hull")
    assert (result.status, result.objective) == ("feasible", pytest.approx(24))
    assert result.bound <= 23


def by_hull_model(problem):
    return conduct(Milp(), Run(problem, Stop(), offers=[HullModel]), 0)


def test_the_hull_model_claims_no_proof_for_its_own_optimum(instances):
    result = by_hull_model(loclab.load(instances / "weber-optimum-outside-hull.json"))
    assert (result.status, result.objective) == ("feasible", pytest.approx(24))
    assert result.bound <= 23 and "heuristic" in result.notes[0]


def test_the_hull_model_agrees_with_enumeration_within_the_box():
    searched = 0
    for seed, (problem, value) in enumerate(solved_cases(500)[:250]):
        result = by_hull_model(problem)
        if value == math.inf:
            assert result.status == "infeasible", seed
            continue
        case = random_case(seed)
        unlinked = PlaneWeber(**case | {"mutual_weights": None})
        singles = np.array(loclab.solve(unlinked, "weber-single").solution["points"])
        low, high = np.tile(singles.min(axis=0), 2), np.tile(singles.max(axis=0), 2)
        parts = case.get("allowed", np.array([[-FAR, -FAR, FAR, FAR]]))
        meets = (parts[:, :2] <= high[:2]).all(axis=1) & (parts[:, 2:] >= low[:2]).all(axis=1)
        within = optimum(case | {"allowed": parts[meets].clip(low, high)})
        assert result.objective == pytest.approx(within, abs=1e-6), seed
        assert not result.failed and result.bound <= value + 1e-7, seed
        searched += result.status == "feasible"
    assert searched > 20


def test_hull_brackets_the_optimum():
    for problem, value in solved_cases(500):
        result = loclab.solve(problem, "weber-hull")
        if value == math.inf:
            assert result.status == "infeasible"
        else:
            assert not result.failed
            assert result.bound - 1e-7 <= value <= result.objective + 1e-7


@pytest.mark.parametrize(
    ("length", "shift", "weight"), [(1e-6, 0, 1e9), (1e7, -3e8, 1e-8), (1, 5e6, 1), (0.1, 0.7, 3)]
)
def test_scaling_and_shifting_change_nothing(length, shift, weight):
    for seed, (_, value) in enumerate(solved_cases(500)[:60]):
        case = random_case(seed)
        for key in case.keys() & {"fixed", "forbidden", "allowed"}:
            case[key] = case[key] * length + shift
        for key in ("fixed_weights", "mutual_weights"):
            case[key] = case[key] * weight
        for solver in EXACT.values() if seed % 6 == 0 else [EXACT["default"]]:
            result = loclab.solve(PlaneWeber(**case), solver)
            assert result.status == ("optimal" if value < math.inf else "infeasible"), seed
            if value < math.inf:
                assert result.objective / length / weight == pytest.approx(value, abs=1e-6), seed


@pytest.mark.parametrize("criterion", CRITERIA)
def test_a_vast_zone_costs_no_precision(criterion):
    arrays = [[0.1, 0.2], [0.3, 0.9], [-0.7, 0.4]], [[1, 2, 0], [0, 3, 1]], [[0, 5], [5, 0]]
    near, vast = (
        loclab.solve(PlaneWeber(*arrays, forbidden=[[-far, -far, 0.6, far]], criterion=criterion))
        for far in (10, 1e15)
    )
    assert (vast.status, vast.objective) == ("optimal", pytest.approx(near.objective, rel=1e-12))


@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize("variant", ["default", "lp"])
def test_stopped_early_it_brackets_the_optimum(criterion, variant):
    problem = hard(2, criterion, n=20, cover=3)
    value = loclab.solve(problem).objective
    result = loclab.solve(problem, EXACT[variant], stop={"iterations": 1})
    assert result.status == "feasible"
    assert result.bound <= value <= result.objective


def test_fifty_facilities_among_fifty_zones_need_few_nodes():
    result = loclab.solve(hard(0, n=50, m=100, zones=50), stop={"iterations": 1000})
    assert result.status == "optimal"


@pytest.mark.parametrize(
    ("zones", "reason"),
    [
        ({"allowed": np.empty((0, 4))}, "list of allowed rectangles is empty"),
        ({"allowed": [[1, 1, 3, 2]], "forbidden": [[0, 0, 2, 5], [2, 0, 4, 5]]}, "inside the forb"),
    ],
)
@pytest.mark.parametrize("solver", ["bnb", "milp", "weber-single", "tabu", "vns", "annealing"])
def test_infeasible_says_why(zones, reason, solver):
    result = loclab.solve(PlaneWeber([[0, 0]], **zones), solver)
    assert result.status == "infeasible"
    assert reason in result.message


@pytest.mark.parametrize("criterion", CRITERIA)
def test_conformance(instances, criterion):
    problem = loclab.load(instances / "weber-random.json", criterion=criterion)
    value = loclab.solve(problem, "milp").objective
    check_all(problem, value)
    check_solver("weber-lp", problem, value)
    check_solver("weber-hull", problem, value)
    check_solver("weber-single", PlaneWeber(problem.fixed, forbidden=problem.zones.forbidden))
