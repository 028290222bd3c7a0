import csv
import json

import networkx as nx
import numpy as np
import pytest

import loclab
from loclab.testing import check_all, check_solver
from loclab_minimax import NetworkMinimax
from tests.plugins.minimax.reference import all_values, random_case


def street(**keys):
    """a -2- b -3- c -4- d, with weights on the vertices."""
    return {
        "problem": "network-minimax",
        "vertices": [{"id": i, "weight": w} for i, w in zip("abcd", [1, 0, 1, 5], strict=True)],
        "edges": [
            {"from": a, "to": b, "length": length}
            for a, b, length in [("a", "b", 2), ("b", "c", 3), ("c", "d", 4)]
        ],
        **keys,
    }


@pytest.mark.parametrize("name", ["random", "tree", "no-spanning-tree-fits"])
def test_conforms(instances, optima, name):
    file = f"minimax-{name}.json"
    check_all(loclab.load(instances / file), optima[file])


@pytest.mark.parametrize("generator", ["network-minimax", "network-minimax-hard"])
def test_generated_instances_conform(generator):
    check_all(loclab.load(loclab.generate(generator, m=9, n=6)))


def test_tree_solver_conforms():
    check_solver("minimax-tree", loclab.load(loclab.generate("network-minimax", m=9, degree=2)))


@pytest.mark.parametrize("size", [1, 2, 12])
@pytest.mark.parametrize(
    "family",
    [{"generator": "network-minimax"}]
    + [
        {"generator": "network-minimax-hard", "network": network, "limited": 1, "anchors": 3}
        for network in ("random", "grid", "ring")
    ],
    ids=lambda family: family.get("network", "uniform"),
)
def test_generated_instances_are_feasible(family, size):
    problem = loclab.load(loclab.generate(**family, m=size, n=size))
    assert loclab.solve(problem).status == "optimal"


def test_evaluate_agrees_with_enumeration():
    rng = np.random.default_rng(0)
    for seed in range(60):
        problem, values = random_case(seed).problem(), all_values(random_case(seed))
        for placement in (problem.start(rng), rng.integers(len(values), size=values.ndim)):
            scored = problem.evaluate(placement)
            value = scored.value if scored.feasible else np.inf
            assert value == pytest.approx(values[tuple(placement)])


def test_a_plain_network_gets_one_facility():
    result = loclab.solve(loclab.load(street()))
    assert (result.status, result.objective, result.solution) == ("optimal", 9, {"vertices": ["d"]})


@pytest.mark.parametrize(
    ("settings", "optimum"),
    [
        ({"fixed_limit": 5}, 20),
        ({"fixed_limit": 4}, None),
        ({"facilities": 2}, 4),
        ({"facilities": 2, "mutual_weight": 2}, 8),
        ({"facilities": 2, "mutual_limit": 3}, 9),
    ],
)
def test_settings_complete_a_plain_network(settings, optimum):
    assert loclab.solve(loclab.load(street(), **settings)).objective == optimum


def test_a_facility_that_does_not_set_the_value_stands_at_its_own_best():
    problem = NetworkMinimax(nx.path_graph(6), [[9, 0, 9, 0, 0, 0], [0, 0, 0, 0, 0, 1]])
    assert loclab.solve(problem).solution == {"vertices": ["1", "5"]}


def test_built_from_networkx_with_half_a_mutual_matrix():
    weights, limits = [[1, 0, 0, 0, 0], [0, 0, 0, 0, 3]], [[None, 1], [None, None]]
    problem = NetworkMinimax(nx.path_graph(5), weights, [[0, 0], [2, 0]], mutual_limits=limits)
    assert loclab.solve(problem).objective == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"network": nx.empty_graph(2)}, "2 components"),
        ({"network": nx.empty_graph(0)}, "no vertices"),
        ({"network": nx.DiGraph([(0, 1)])}, "undirected"),
        ({"fixed_weights": [[1, 2, 3]]}, r"shape \(1, 2\)"),
        ({"fixed_weights": []}, "empty"),
        ({"fixed_weights": [[1, 2], [3]]}, "matrix of numbers"),
        ({"fixed_weights": [[1, np.nan]]}, r"fixed_weights\[0\]\[1\]"),
        ({"fixed_weights": [[np.inf, 1]]}, r"fixed_weights\[0\]\[0\]"),
        ({"fixed_weights": [[1e305, 1]]}, "overflow"),
        ({"fixed_limits": [[1, -1]]}, r"fixed_limits\[0\]\[1\]"),
        ({"fixed_weights": np.eye(2), "mutual_weights": [[0, 1], [2, 0]]}, "is 1, but"),
    ],
)
def test_constructor_refuses(arguments, message):
    with pytest.raises(loclab.InputError, match=message):
        NetworkMinimax(**{"network": nx.path_graph(2), **arguments})


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"fixed_wieghts": [[1, 1, 1, 1]]}, "did you mean 'fixed_weights'"),
        ({"fixed_weights": [[1, 1, 1]]}, r"fixed_weights\[0\]: expected 4 numbers"),
        ({"fixed_weights": [[1, 1, 1, -1]]}, r"fixed_weights\[0\]\[3\]"),
        ({"fixed_weights": [[1, 1, 1, 1]], "facilities": 2}, "expected 2 rows"),
        ({"mutual_weights": [[0]], "mutual_weight": 1}, "the file has mutual_weights"),
        ({"facilities": 5}, "above the 4 vertices"),
    ],
)
def test_file_is_refused(keys, message):
    with pytest.raises(loclab.InputError, match=message):
        loclab.load(street(**keys))


@pytest.mark.parametrize("vertices", [["a", "b"], ["e"]])
def test_a_malformed_solution_is_refused(vertices):
    with pytest.raises(loclab.InputError, match="vertices"):
        loclab.load(street()).decode(loclab.Field({"vertices": vertices}))


def test_the_drawing_marks_the_link_that_sets_the_value():
    layers = {layer.label: layer for layer in loclab.load(street()).draw(np.array([3])).layers}
    critical, xy = layers["critical links"], layers["vertices"].xy
    assert np.array_equal([*critical.starts, *critical.ends], xy[[3, 0]])


def test_export_names_sites_and_clients(command, tmp_path):
    (tmp_path / "street.json").write_text(json.dumps(street()))
    assert command("solve", tmp_path / "street.json", "--out", tmp_path / "out.csv").status == 0
    with (tmp_path / "out.csv").open(encoding="utf-8-sig") as table:
        rows = [(row["role"], row["id"], float(row["cost"])) for row in csv.DictReader(table)]
    assert rows == [("site", "d", 9), ("client", "a", 9), ("client", "c", 4), ("client", "d", 0)]
