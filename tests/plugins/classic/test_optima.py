import csv

import numpy as np
import pytest

import loclab
from loclab_classic import MaxCover, PCenter, PMedian
from tests.plugins.classic.reference import assert_solved, optimum, random_case

PROOF = {"iterations": 100_000}


@pytest.mark.parametrize(("kind", "cases"), [(PMedian, 500), (PCenter, 500), (MaxCover, 100)])
def test_the_default_solver_agrees_with_enumeration(kind, cases):
    for seed in range(cases):
        problem = random_case(kind, seed)
        assert_solved(problem, loclab.solve(problem, seed=seed, stop=PROOF), seed)


def test_the_tree_alone_finds_the_median_without_its_local_search():
    for seed in range(150):
        problem = random_case(PMedian, seed, most_sites=11)
        result = loclab.solve(
            problem, "bnb", tree={"kicks": 0, "searches": 0, "steps": 3}, stop=PROOF
        )
        assert_solved(problem, result, seed)


def test_the_exact_cover_alone_finds_the_radius_where_local_search_has_no_time():
    for seed in range(150):
        problem = random_case(PCenter, seed, most_sites=11)
        assert_solved(problem, loclab.solve(problem, work=1, stop=PROOF), seed)


@pytest.mark.parametrize("kind", [PMedian, PCenter])
def test_the_linear_model_agrees_with_enumeration(kind):
    for seed in range(100):
        problem = random_case(kind, seed)
        result = loclab.solve(problem, "milp")
        if result.status == "feasible" and result.objective > 1e12:  # past the model's range
            assert not problem.better(optimum(problem), result.bound)
        else:
            assert_solved(problem, result, seed)


@pytest.mark.parametrize("kind", [PMedian, PCenter])
def test_the_lagrangian_bound_is_valid_and_mostly_tight(kind):
    proofs = 0
    for seed in range(100):
        problem = random_case(kind, seed)
        result, best = (
            loclab.solve(problem, "subgradient", stop={"iterations": 60}),
            optimum(problem),
        )
        assert not result.failed, (seed, result)
        if best is None:
            assert result.solution is None
        else:
            assert not problem.better(best, result.bound), (seed, result)
        proofs += result.status == "optimal"
    assert proofs > 60


@pytest.mark.parametrize("generator", ["p-median", "p-median-hard", "p-center", "p-center-hard"])
def test_the_default_solver_agrees_with_highs_past_the_reach_of_enumeration(generator):
    sizes = {"n": 25, "p": 4} if "hard" in generator else {"n": 50, "p": 20, "heaviest": 9}
    problem = loclab.load(loclab.generate(generator, **sizes))
    ours, highs = loclab.solve(problem, stop=PROOF), loclab.solve(problem, "milp")
    assert ours.status == highs.status == "optimal"
    assert ours.objective == pytest.approx(highs.objective)


@pytest.mark.parametrize("kind", [PMedian, PCenter])
def test_infeasibility_says_why(kind):
    islands = np.where(np.eye(3), 0, np.inf)
    assert "more than p = 2 sites" in loclab.solve(kind.from_matrix(islands, p=2)).message
    cut_off = loclab.solve(kind.from_matrix(islands, p=2, closed=["3"]))
    assert (cut_off.status, cut_off.message[-17:]) == ("infeasible", "reach of client 3")


def rows(path):
    with path.open() as table:
        return list(csv.DictReader(table))


def test_or_library_optima(public_data):
    for row in rows(public_data / "orlib" / "optima.csv"):
        median = loclab.load(public_data / "orlib" / f"{row['instance']}.txt")
        center = PCenter.from_matrix(median.costs, p=median.p)
        for problem, best in ((median, row["p_median_opt"]), (center, row["p_center_opt"])):
            stop = {"iterations": 200, "target": float(best)}
            assert loclab.solve(problem, stop=stop).objective == float(best)


def test_tsplib_radii(public_data):
    for row in rows(public_data / "tsplib" / "p-center-optima.csv"):
        path = public_data / "tsplib" / f"{row['instance']}.tsp"
        result = loclab.solve(loclab.load(path, "p-center", p=int(row["p"])), stop=PROOF)
        assert (result.status, result.objective) == ("optimal", float(row["radius_nint"]))


@pytest.mark.parametrize(
    ("problem", "settings", "best"),
    [
        ("p-median", {}, 2848268129.71),
        ("p-center", {}, 7403.06),
        ("max-cover", {"radius": 5000}, 875247),
    ],
)
def test_san_francisco_optima(public_data, problem, settings, best):
    table = next((public_data / "san-francisco").glob("SF_network_distance*.csv"))
    data = {"columns": {"site": "name", "client": "DestinationName"}}
    result = loclab.solve(loclab.load(table, problem, data=data, p=4, **settings), stop=PROOF)
    assert (result.status, round(result.objective, 2)) == ("optimal", best)
