"""Input, solutions as JSON, records and the drawing."""

import json

import networkx as nx
import numpy as np
import pytest

import loclab
from loclab import Field, InputError
from loclab_maxisum import Location, MaxisumSweep, NetworkMaxisum, analyse

PARALLEL = [(0, 1, 4), (1, 0, 10), (1, 2, 1)]


@pytest.fixture
def triangle(instances):
    return json.loads((instances / "maxisum-peak-inside-budget.json").read_text())


def test_networkx_graph_with_attributes():
    graph = nx.MultiGraph()
    graph.add_nodes_from([("a", {"weight": 1, "demand": 1}), ("b", {"weight": 3, "demand": 0})])
    graph.add_edges_from([("a", "b", {"length": 2}), ("a", "a", {"length": 10})])
    assert loclab.solve(NetworkMaxisum(graph)).objective == pytest.approx(5 + 3 * 7)
    assert loclab.solve(NetworkMaxisum(graph, 1)).objective == pytest.approx(1 + 3 * 3)


def test_missing_weights_get_a_default_and_a_note(triangle):
    triangle["vertices"] = [{"id": name, "weight": 2} for name in "abc"]
    problem = loclab.load(triangle)
    assert problem.repulsion.tolist() == problem.demand.tolist() == [2, 2, 2]
    assert "no repulsion and no demand" in problem.notes[0]
    assert "all places that spend the budget tie" in problem.notes[1]


def test_the_budget_can_be_lifted(triangle):
    assert loclab.load(triangle, budget=None).budget is None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"network": [(0, 1, 1), (2, 3, 1)]}, r"2 components: \{0, 1\}, \{2, 3\}"),
        ({"network": [(0, 1, -1)]}, "not negative; found -1"),
        ({"network": [(0, 1, np.nan)]}, "must be finite"),
        ({"network": [(1, 2, 1)]}, "number them from 0 to 1"),
        ({"network": [(0, 0.5, 1)]}, "expected a graph, or rows"),
        ({"network": "roads"}, "array of numbers"),
        ({"network": nx.empty_graph(1)}, "no edges"),
        ({"network": nx.DiGraph([(0, 1)])}, "directed"),
        ({"network": PARALLEL, "budget": -1}, "budget must be at least 0"),
        ({"network": PARALLEL, "demand": [1, 2]}, "each of the 3 vertices"),
        ({"network": PARALLEL, "repulsion": [1, -2, 1]}, r"repulsion .* found -2 at \[1\]"),
        ({"network": [(0, 1, 1e300)], "demand": [1e300, 1]}, "overflow"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        NetworkMaxisum(**arguments)


def test_misspelt_keys(triangle):
    with pytest.raises(InputError, match="did you mean 'budget'"):
        loclab.load({**triangle, "budjet": 3})
    for vertex in triangle["vertices"]:
        vertex["repulsoin"] = vertex.pop("repulsion")
    with pytest.raises(InputError, match=r"vertices\[0\].*did you mean 'repulsion'"):
        loclab.load(triangle)


def test_other_refusals():
    with pytest.raises(InputError, match="gives no tables"):
        MaxisumSweep(scope="best", bottlenecks=True)
    with pytest.raises(InputError, match="no edge 3"):
        analyse(NetworkMaxisum(PARALLEL)).bottlenecks(3)


def test_parallel_edges_are_told_apart_by_length_and_read_from_either_end():
    problem = NetworkMaxisum(PARALLEL)
    assert problem.encode(Location(1, 3.0)) == {"edge": ["1", "0"], "offset": 3, "length": 10}
    assert problem.encode(Location(2, 1.0)) == {"edge": ["1", "2"], "offset": 1}
    assert problem.decode(Field({"edge": [0, 1], "offset": 3, "length": 10})) == Location(1, 7)


@pytest.mark.parametrize(
    ("solution", "message"),
    [
        ({"edge": [0, 1], "offset": 1}, "add 'length', one of 4.0, 10.0"),
        ({"edge": [0, 1], "offset": 1, "length": 5}, "expected the length"),
        ({"edge": [0, 2], "offset": 1}, "no edge joins 0 and 2"),
        ({"edge": [0, 7], "offset": 1}, "unknown id '7'"),
        ({"edge": [0], "offset": 1}, "two ends"),
    ],
)
def test_bad_solutions(solution, message):
    with pytest.raises(InputError, match=message):
        NetworkMaxisum(PARALLEL).decode(Field(solution))


def test_violations(triangle):
    problem = loclab.load(triangle)
    assert problem.evaluate(Location(0, 6.0)).violations == ["the cost 28 is over the budget 27"]
    assert "off the edge" in problem.evaluate(Location(0, 6.5)).violations[0]


def test_records_and_drawing_use_the_given_coordinates(triangle):
    for vertex, (x, y) in zip(triangle["vertices"], [(0, 0), (6, 0), (4, 4)], strict=True):
        vertex.update(x=x, y=y)
    problem, best = loclab.load(triangle), Location(0, 2.0)
    first = analyse(problem).maxima()[0]
    assert (first["x"], first["y"]) == pytest.approx((2, 0))
    site, *clients = problem.records(best)
    assert site.xy == pytest.approx((2, 0))
    assert site.values == {"from": "a", "to": "b", "length": 6, "offset": 2, "cost": 24}
    assert {client.id: client.values["distance"] for client in clients} == {"a": 2, "b": 4, "c": 8}

    layers = {layer.label: layer for layer in problem.draw(best).layers}
    assert layers["facility"].xy[0].tolist() == pytest.approx([2, 0])
    assert layers["local optima"].xy[0].tolist() == pytest.approx([2, 0])
    pieces = layers["within the budget"]
    assert [*pieces.starts[0], *pieces.ends[0]] == pytest.approx([0, 0, 5, 0])


@pytest.mark.parametrize("family", ["network-maxisum", "network-maxisum-hard"])
def test_generators_follow_the_seed_and_are_feasible(family):
    one, same, other = (loclab.generate(family, seed, n=30, budget=0) for seed in (1, 1, 2))
    assert one == same != other
    assert loclab.solve(loclab.load(json.loads(json.dumps(one)))).status == "optimal"


@pytest.mark.parametrize("name", ["piedmont.graphml", "rome99.gr"])
def test_street_graphs(name, public_data):
    problem = loclab.load(public_data / "networks" / name, "network-maxisum")
    searched, swept = (loclab.solve(problem, solver) for solver in ("bnb", "maxisum-sweep"))
    assert searched.status == swept.status == "optimal"
    assert searched.objective == pytest.approx(swept.details["maxima"][0]["value"], rel=1e-12)
