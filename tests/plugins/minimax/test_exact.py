from dataclasses import replace

import numpy as np
import pytest

import loclab
from loclab_methods import BranchAndBound, Milp
from loclab_minimax import MinimaxTree, NetworkMinimax
from loclab_minimax.deciding import arcs, clauses
from loclab_minimax.exact import branching
from tests.plugins.minimax.reference import Case, brute_force, random_case

EXACT = {
    "threshold": BranchAndBound(),
    "sequential": BranchAndBound(branching="sequential"),
    "bare-sequential": BranchAndBound(
        branching="sequential", tree={"separation": False, "spanning_tree": False}
    ),
    "milp": Milp(),
}
every_exact_solver = pytest.mark.parametrize("solver", EXACT.values(), ids=EXACT)


def assert_proves(result, optimum, where=None):
    assert result.status == ("infeasible" if optimum is None else "optimal"), (where, result)
    assert result.objective == (optimum and pytest.approx(optimum, rel=1e-9)), where


def hard(seed, **settings):
    return loclab.load(loclab.generate("network-minimax-hard", seed, **settings))


@every_exact_solver
@pytest.mark.parametrize("name", ["random", "tree", "no-spanning-tree-fits"])
def test_proves_the_shared_instances(instances, optima, name, solver):
    file = f"minimax-{name}.json"
    assert_proves(loclab.solve(loclab.load(instances / file), solver), optima[file])


@every_exact_solver
def test_agrees_with_brute_force(solver):
    for seed in range(500):
        case = random_case(seed)
        assert_proves(loclab.solve(case.problem(), solver), brute_force(case), seed)


def test_the_random_cases_hold_every_kind():
    optima = [brute_force(random_case(seed)) for seed in range(500)]
    assert 50 < optima.count(None) < 200
    assert optima.count(0) > 5
    assert sum(value % 1 > 0 for value in optima if value) > 100


def test_tree_solver_agrees_with_brute_force():
    for seed in range(500):
        case = random_case(seed, tree=True)
        assert_proves(loclab.solve(case.problem(), MinimaxTree()), brute_force(case), seed)


def test_tree_solver_proves_the_shared_tree(instances, optima):
    problem = loclab.load(instances / "minimax-tree.json")
    assert_proves(loclab.solve(problem, "minimax-tree"), optima["minimax-tree.json"])


def test_tree_solver_claims_nothing_off_a_tree(instances):
    square = loclab.load(instances / "minimax-no-spanning-tree-fits.json")
    with pytest.raises(loclab.InputError, match="has a cycle"):
        loclab.solve(square, MinimaxTree())
    assert loclab.solve(square, MinimaxTree(spanning=True)).status == "unknown"
    result = loclab.solve(hard(0, m=20, n=10, limited=0), MinimaxTree(spanning=True))
    assert (result.status, result.bound) == ("feasible", None)


@pytest.mark.parametrize("solver", [*EXACT.values(), MinimaxTree()], ids=[*EXACT, "tree"])
@pytest.mark.parametrize(("length", "weight"), [(1e-7, 1e-6), (1e6 / 3, 1e7), (0.1, 1)])
def test_scaling_and_renumbering_keep_the_answer(solver, length, weight):
    for seed in range(15):
        case = random_case(seed, tree=isinstance(solver, MinimaxTree))
        last = case.fixed_weights.shape[1] - 1
        changed = Case(
            last - case.edges,
            case.lengths * length,
            case.fixed_weights[::-1, ::-1] * weight,
            case.mutual_weights[::-1, ::-1] * weight,
            case.fixed_limits[::-1, ::-1] * length,
            case.mutual_limits[::-1, ::-1] * length,
        )
        optimum, result = brute_force(case), loclab.solve(changed.problem(), solver)
        assert result.status == ("infeasible" if optimum is None else "optimal"), seed
        assert not optimum or result.objective / (length * weight) == pytest.approx(optimum), seed


def ring_case(seed):
    """Facilities tied to vertices around a ring, where arc consistency does not settle matters."""
    rng = np.random.default_rng(seed)
    m, n = 7, 6
    mutual = np.triu(rng.uniform(0.9, 1.1, (n, n)) * (rng.random((n, n)) < 0.5), 1)
    return Case(
        np.c_[np.arange(m), np.roll(np.arange(m), 1)],
        rng.uniform(1, 1.3, m),
        np.eye(m)[rng.permutation(m)[:n]] * rng.uniform(0.6, 1.1, (n, 1)),
        mutual + mutual.T,
        np.full((n, m), np.inf),
        np.full((n, n), np.inf),
    )


@pytest.mark.parametrize("cramped", [False, True], ids=["roomy", "cramped"])
def test_search_agrees_with_brute_force_however_it_is_paused(cramped, monkeypatch):
    if cramped:
        monkeypatch.setattr(branching, "_SLICE_WORK", 20)
        monkeypatch.setattr(branching, "_PATIENCE", 0)
        monkeypatch.setattr(arcs, "_BALL_BYTES", 0)
        monkeypatch.setattr(clauses, "_MOST_CLAUSES", 4)
        monkeypatch.setattr(branching, "_BLOCK_WORK", 0)
    for seed in range(40):
        case = ring_case(seed)
        assert_proves(loclab.solve(case.problem()), brute_force(case), seed)


@pytest.mark.parametrize("network", ["random", "grid", "ring"])
def test_both_branchings_agree_on_domains_of_several_words(network):
    for seed in range(4):
        problem = hard(seed, m=70, n=5, partners=3, network=network)
        expected = loclab.solve(problem, EXACT["sequential"])
        assert_proves(loclab.solve(problem), expected.objective, seed)


def test_the_search_agrees_with_the_tree_solver_where_all_facilities_are_linked():
    for seed in range(10):
        tree = loclab.load(loclab.generate("network-minimax", seed, m=20, n=30, degree=2))
        anchors = np.eye(20)[np.random.default_rng(seed).integers(20, size=30)]
        problem = NetworkMinimax(tree.network, 200 * anchors, tree.links.mutual_weights)
        result = loclab.solve(problem)
        assert result.iterations > 0
        assert_proves(result, loclab.solve(problem, MinimaxTree()).objective, seed)


@pytest.mark.parametrize("name", ["threshold", "sequential"])
def test_stopped_early_it_brackets_the_optimum(name):
    problem = hard(1, m=60, n=40, limited=0)
    optimum = loclab.solve(problem).objective
    results = [loclab.solve(problem, EXACT[name], stop={"iterations": k}) for k in (1, 3, 6, 50)]
    assert results[0].status == "feasible"
    assert all(result.bound <= optimum <= result.objective for result in results)


def test_an_impatient_search_hands_over_to_local_search_and_still_proves(monkeypatch):
    problems = [hard(seed, m=30, n=30, network="ring") for seed in range(5)]
    optima = [loclab.solve(problem).objective for problem in problems]
    monkeypatch.setattr(branching, "_SLICE_WORK", 2000)
    monkeypatch.setattr(branching, "_PATIENCE", -1)
    for problem, optimum in zip(problems, optima, strict=True):
        assert_proves(loclab.solve(problem), optimum)


@every_exact_solver
def test_a_limit_is_met_by_a_path_that_rounding_lengthens(solver):
    case = replace(path_case([0.1, 0.2], [[0, np.inf, 0.3]]), fixed_weights=np.array([[0, 0, 10]]))
    assert_proves(loclab.solve(case.problem(), solver), 3)


def path_case(lengths, fixed_limits, mutual_limits=None):
    n, m = np.shape(fixed_limits)
    return Case(
        np.c_[np.arange(m - 1), np.arange(1, m)],
        np.array(lengths, dtype=float),
        np.ones((n, m)),
        np.zeros((n, n)),
        np.array(fixed_limits, dtype=float),
        np.array(mutual_limits or np.zeros((n, n)), dtype=float),
    )


@pytest.mark.parametrize("solver", [*EXACT.values(), MinimaxTree()], ids=[*EXACT, "tree"])
@pytest.mark.parametrize(
    ("fixed_limits", "mutual_limits", "reason"),
    [
        ([[9, 9, 9], [1, 9, 1]], None, "limits of facility 2 from all of 1, 3"),
        (
            [[0, 9, 9], [9, 9, 9], [9, 9, 0]],
            [[0, 1, 9], [1, 0, 2], [9, 2, 0]],
            "facilities 1 and 3 within 3, but fixed limits keep them 4 apart",
        ),
        (
            [[0, 9, 9], [9, 9, 9], [9, 9, 0]],
            [[0, 1, 9], [1, 0, 3], [9, 3, 0]],
            "no vertex suits facility 2",
        ),
    ],
)
def test_infeasible_says_why(solver, fixed_limits, mutual_limits, reason):
    result = loclab.solve(path_case([2, 2], fixed_limits, mutual_limits).problem(), solver)
    assert result.status == "infeasible"
    assert reason in result.message
