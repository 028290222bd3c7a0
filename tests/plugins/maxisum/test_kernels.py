"""Distances, profiles and bounds against plain versions, on networks too large for fractions."""

import networkx as nx
import numpy as np
import pytest

from loclab_maxisum import NetworkMaxisum
from loclab_maxisum.exact.edges import best_on_edge, priced_bound, profile_of
from loclab_maxisum.paths.distances import BATCH, empty_rows, graph_of, measure

SHAPES = {
    "tree": nx.balanced_tree(3, 4),
    "wheel": nx.wheel_graph(90),
    "grid": nx.grid_2d_graph(14, 14),
    "tangle": nx.random_regular_graph(5, 150, seed=0),
    "complete": nx.complete_graph(70),
}


def problem_on(shape, budget=None):
    """With loops, parallel edges, zero lengths, and a few edges so long that their turns crowd."""
    rng, size = np.random.default_rng(0), len(SHAPES[shape])
    ends = np.array(nx.convert_node_labels_to_integers(SHAPES[shape]).edges)
    ends = np.r_[ends, ends[:9], ends[:9, [0, 0]], rng.integers(size, size=(3, 2))]
    lengths = rng.random(len(ends)) * (rng.random(len(ends)) > 0.05)
    lengths[-3:] = 1000
    repulsion, demand = rng.random((2, size))
    return NetworkMaxisum(np.c_[ends, lengths], budget, repulsion=repulsion, demand=demand)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("width", [1, 5, BATCH])
def test_rows_are_dijkstras(shape, width):
    problem = problem_on(shape)
    graph = graph_of(problem)
    rows, order = empty_rows(graph), np.random.default_rng(0).permutation(len(graph.demand))
    for start in range(0, len(order), width):
        measure(graph, rows, order[start : start + width], int(order[start]))
    expected = problem.network.distances()[np.ix_(graph.originals, graph.originals)]
    np.testing.assert_allclose(rows.table[rows.slots], expected, rtol=1e-12)
    np.testing.assert_allclose(rows.costs, expected @ graph.demand, rtol=1e-12)


@pytest.mark.parametrize("shape", ["grid", "tangle"])
def test_profiles_hold_the_sums_at_every_turn(shape):
    problem = problem_on(shape)
    graph, network = graph_of(problem), problem.network
    rows, distances = empty_rows(graph), network.distances()
    for edge, length in enumerate(network.lengths):
        near, far = distances[network.tails[edge]], distances[network.heads[edge]]
        turns = ((far - near + length) / 2)[:, None]
        expected = np.minimum(near + turns, far + length - turns) @ problem.repulsion
        profile = profile_of(graph, rows, edge)
        assert (np.diff(profile.offsets) >= 0).all()
        found = np.interp(turns.ravel(), profile.offsets, profile.values)
        np.testing.assert_allclose(found, expected, rtol=1e-9)


@pytest.mark.parametrize("price", [0.1, 1.0, 3.0])
def test_no_feasible_point_beats_the_priced_bound(price):
    free = problem_on("tangle")
    graph = graph_of(problem_on("tangle", np.median(free.network.distances() @ free.demand)))
    rows = empty_rows(graph)
    for edge in range(len(graph.lengths)):
        assert best_on_edge(graph, rows, edge)[0] <= priced_bound(graph, rows, edge, price) + 1e-9
