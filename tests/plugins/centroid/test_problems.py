import json

import networkx as nx
import numpy as np
import pytest

import loclab
from loclab import InputError
from loclab.testing import check_all, check_solver
from loclab_centroid import Centroid, Medianoid
from tests.plugins.centroid.reference import kept, optimum, random_problem
from tests.plugins.sites.reference import best_by_milp, random_weights


@pytest.mark.parametrize("name", ["centroid-small.json", "centroid-grid-ties.json"])
@pytest.mark.parametrize("solver", ["tabu", "vns", "annealing", "descent", "paper-tabu", "bnb"])
def test_shared_cases_give_their_optima(instances, optima, name, solver):
    result = loclab.solve(loclab.load(instances / name), solver, stop={"target": optima[name]})
    assert (result.objective, result.failed) == (optima[name], False)
    assert set(result.solution) == {"leader", "follower"}


@pytest.mark.parametrize("seed", range(3))
def test_the_centroid_conforms(seed):
    problem = random_problem(seed)
    check_all(problem, optimum(problem))


@pytest.mark.parametrize(("weights", "value"), [([1, 2], 3), ([0, 0], 0)])
def test_a_leader_on_every_site_conforms(weights, value):
    check_all(Centroid.from_points([[0, 0], [1, 1]], weights=weights, p=2, r=2), value)


@pytest.mark.parametrize("generator", ["medianoid", "medianoid-hard"])
def test_the_medianoid_conforms(generator):
    check_all(loclab.load(loclab.generate(generator, n=15, p=3, r=3, weighted=True)))


@pytest.mark.parametrize("generator", ["centroid", "centroid-hard"])
def test_the_papers_tabu_search_conforms(generator):
    problem = loclab.load(loclab.generate(generator, n=10, p=2, r=3, weighted=True))
    check_solver("paper-tabu", problem, optimum(problem))


def test_evaluation_follows_the_definition():
    for seed in range(200):
        problem = random_problem(seed)
        leader = problem.start(np.random.default_rng(seed))
        assert problem.evaluate(leader).value == pytest.approx(kept(problem, leader))


def test_the_follower_agrees_with_milp():
    for seed in range(1000):
        rng = np.random.default_rng(seed)
        clients, sites = rng.integers(4, 16), rng.integers(4, 10)
        costs = rng.integers(rng.choice([3, 10, 1000]), size=(clients, sites))
        weights = random_weights(rng, clients)
        problem = Centroid.from_matrix(costs, weights, p=rng.integers(1, 4), r=rng.integers(1, 4))
        leader = problem.start(rng)
        won = best_by_milp(costs[:, leader].min(axis=1) > costs.T, weights, problem.r)
        assert problem.evaluate(leader).value == pytest.approx(weights.sum() - won, abs=1e-5)


def test_the_medianoid_wins_what_the_leader_does_not_keep():
    for seed in range(20):
        rng = np.random.default_rng(seed)
        costs, weights = rng.integers(9, size=(70, 20)), random_weights(rng, 70)
        follower = {"r": 3, "follower_open": [20], "follower_closed": [4, 5]}
        won = loclab.solve(Medianoid.from_matrix(costs, weights, leader=[1, 2], **follower))
        left = Centroid.from_matrix(costs, weights, p=2, **follower).evaluate(np.arange(2))
        assert won.status == "optimal"
        assert won.objective + left.value == pytest.approx(weights.sum())


def test_tabu_search_finds_the_followers_optimum_without_a_metric():
    problem = loclab.load(loclab.generate("medianoid-hard", n=60, p=6, r=6, weighted=True))
    best = loclab.solve(problem).objective
    assert loclab.solve(problem, "tabu", stop={"target": best}).objective == best


def test_a_graph_keeps_its_ids_and_weights():
    graph = nx.path_graph("abcde")
    nx.set_node_attributes(graph, dict(zip("abcde", [1, 1, 1, 5, 1], strict=True)), "weight")
    result = loclab.solve(Centroid.from_networkx(graph, p=1, r=1), "bnb")
    assert (result.status, result.objective, result.solution["leader"]) == ("optimal", 6, ["d"])


def test_records_give_each_client_to_a_firm_and_ties_to_the_leader():
    line = [[0, 0], [1, 0], [2, 0], [9, 0]]
    problem = Medianoid.from_points(line, leader=[1], r=1, follower_open=[4])
    clients = [r.values for r in problem.records(np.array([2])) if r.role == "client"]
    assert [(each["firm"], each["site"]) for each in clients] == [
        ("leader", "1"),
        ("leader", "1"),
        ("follower", "3"),
        ("follower", "4"),
    ]


@pytest.mark.parametrize("solver", ["tabu", "paper-tabu", "alternating", "bnb"])
def test_a_reply_that_defies_proof_gives_a_value_that_holds(monkeypatch, solver):
    problem = loclab.load(loclab.generate("centroid-hard", n=90, p=6, r=6, weighted=True))
    with monkeypatch.context() as patch:
        for module in ("problem", "search.neighborhoods", "search.response"):
            patch.setattr(f"loclab_centroid.{module}.QUICK_WORK", 0.0)
        patch.setattr("loclab_centroid.problem.FULL_WORK", 1e4)
        result = loclab.solve(problem, solver, stop={"iterations": 3})
    assert result.status == "feasible"
    assert "not proved optimal" in result.notes[-1]
    assert result.objective < problem.evaluate(problem.decode(loclab.Field(result.solution))).value


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"problem": "centroid", "p": 19}, "problem.p is 19, above the number of sites, 18"),
        ({"problem": "centroid", "r": 19}, "problem.r is 19, above the number of sites, 18"),
        ({"problem": "centroid", "leader_open": ["c99"]}, "leader_open: unknown site 'c99'"),
        ({"problem": "medianoid"}, "problem.leader has no default"),
        ({"problem": "medianoid", "leader": ["c1", "c1"]}, "lists site c1 twice"),
    ],
)
def test_bad_settings_are_refused(instances, settings, message):
    with pytest.raises(InputError, match=message):
        loclab.load(instances / "centroid-small.json", **settings)


def test_a_misspelt_key_is_refused(instances):
    document = json.loads((instances / "centroid-small.json").read_text())
    with pytest.raises(InputError, match="did you mean 'leader_open'"):
        loclab.load({**document, "leader_opne": ["c1"]})
