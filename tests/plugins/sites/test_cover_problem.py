import itertools
import math

import numpy as np
import pytest

import loclab
from loclab import InputError, Run, Stop, TabuList
from loclab.testing import check_all
from loclab_sites import CoverProblem, CoverSwap
from tests.plugins.sites.reference import random_weights


class Nearby(CoverProblem):
    name = "nearby"

    def reaches(self):
        return self.costs <= 0.25


def random_problem(seed, clients=25, sites=11):
    rng = np.random.default_rng(seed)
    ids = rng.permutation(sites) + 1
    return Nearby.from_matrix(
        rng.random((clients, sites)),
        random_weights(rng, clients),
        p=rng.integers(1, 5),
        open=ids[: rng.integers(2)],
        closed=ids[2 : rng.integers(2, 5)],
    )


def optimum(problem):
    choices = itertools.combinations(problem.free, problem.p)
    return max(problem.evaluate(np.array(choice)).value for choice in choices)


@pytest.mark.parametrize("seed", range(4))
def test_conforms(seed):
    problem = random_problem(seed)
    check_all(problem, optimum(problem))


@pytest.mark.parametrize("cost", [0, 1])
def test_conforms_with_no_choice_and_with_nothing_in_reach(cost):
    check_all(Nearby.from_matrix(np.full((3, 2), cost), p=2), 3 * (1 - cost))


@pytest.mark.parametrize("solver", ["bnb", "milp"])
def test_exact_methods_agree_with_enumeration(solver):
    for seed in range(25):
        problem = random_problem(seed)
        result = loclab.solve(problem, solver)
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum(problem)))


def test_a_search_in_the_smallest_slices_ends_at_the_same_optimum(monkeypatch):
    rng = np.random.default_rng(1)
    problem = Nearby.from_matrix(2.5 * rng.random((70, 40)), rng.random(70), p=8)
    whole = loclab.solve(problem)
    monkeypatch.setattr("loclab_sites.cover.branching._SLICE", 0.0)
    sliced, stopped = loclab.solve(problem), loclab.solve(problem, stop={"iterations": 2})
    assert sliced.iterations > whole.iterations
    assert (sliced.status, sliced.objective) == ("optimal", pytest.approx(whole.objective))
    assert stopped.objective <= whole.objective < stopped.bound


def test_scan_finds_the_best_allowed_swap():
    for seed in range(40):
        problem, rng = random_problem(seed), np.random.default_rng(seed)
        moves, start = CoverSwap(problem, Run(problem, Stop()), None), problem.start(rng)
        moves.reset(start)
        until = rng.integers(0, 3, len(problem.free))
        allowed = problem.free[until < 2]
        values = [
            problem.evaluate(np.where(start == leaving, entering, start)).value
            for leaving in np.intersect1d(start, allowed)
            for entering in np.setdiff1d(allowed, start)
        ]
        move = moves.scan(-math.inf, TabuList(until, 1, math.inf))
        assert (move.value if move else None) == pytest.approx(max(values, default=None))


@pytest.mark.parametrize("rule", ["plain", "consecutive", "deflected"])
def test_the_lagrangian_bound_reaches_that_of_the_linear_programme(rule):
    # Six clients, one for each pair of four sites: halves cover all, any two sites miss one.
    costs = [
        [site not in pair for site in range(4)] for pair in itertools.combinations(range(4), 2)
    ]
    problem = Nearby.from_matrix(costs, np.full(6, 0.5), p=2)
    result = loclab.solve(problem, "subgradient", rule=rule)
    assert (result.objective, result.bound) == (2.5, pytest.approx(3, rel=1e-3))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"costs": [[0, math.nan]]}, "from client 1 to site 2 is NaN"),
        ({"costs": [[0, 1], [2]]}, "rows of equal length"),
        ({"costs": [1, 2]}, "non-empty matrix"),
        ({"weights": [1, -2]}, "client 2 has the weight -2"),
        ({"weights": [1]}, "1 weights for 2 clients"),
        ({"p": 4}, "problem.p is 4, above the number of sites, 3"),
        ({"p": 3, "closed": [1]}, "neither open nor closed, 2"),
        ({"open": [7]}, "problem.open: unknown site '7'"),
        ({"open": [1, 1]}, "lists site 1 twice"),
        ({"open": [1], "closed": [1]}, "both list 1"),
        ({"opne": [1]}, "did you mean 'problem.open'"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        Nearby.from_matrix(**{"costs": np.ones((2, 3)), "p": 1, **arguments})


def test_points_must_be_finite():
    with pytest.raises(InputError, match="sites: point 2 has a NaN"):
        Nearby.from_points([[0, 0]], [[0, 0], [1, math.nan]], p=1)


def test_violations_are_named():
    problem = Nearby.from_matrix(np.ones((2, 5)), p=2, open=[1], closed=[2])
    assert problem.evaluate(np.array([0, 1, 2, 2])).violations == [
        "4 sites are chosen, not 2",
        "site 3 is chosen twice",
        "site 1 is open already",
        "site 2 is closed",
    ]


def test_records_hold_loads_and_assignments():
    problem = Nearby.from_points(
        [[0, 0], [0.2, 0], [5, 0], [9, 0]], weights=[1, 2, 4, 8], p=1, open=[3]
    )
    records = problem.records(np.array([0]))
    assert [(r.id, r.values["status"], r.values["weight"]) for r in records[:2]] == [
        ("1", "new", 3),
        ("3", "open", 4),
    ]
    assert [r.values["site"] for r in records[2:]] == ["1", "1", "3", None]
