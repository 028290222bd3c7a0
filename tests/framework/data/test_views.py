"""The cost table, the plane and the undirected network that problems ask a dataset for."""

import itertools
import math

import numpy as np
import pytest

import loclab
from loclab import Dataset, InputError, Network, Points


def on_the_globe(*places):
    return Dataset(clients=Points(tuple("abcd"[: len(places)]), np.array(places), geographic=True))


def random_network(rng):
    """With loops, parallel edges, zero lengths and, half of the time, terminals."""
    size, edges = rng.integers(1, 8), rng.integers(0, 16)
    tails, heads = rng.integers(size, size=(2, edges))
    lengths = rng.integers(4, size=edges).astype(float)
    terminals = rng.random(size) < 0.4 if rng.random() < 0.5 else None
    return Network(Points.numbered(size), tails, heads, lengths, rng.random() < 0.7, terminals)


def floyd(network):
    size = len(network.vertices)
    paths = np.where(np.eye(size), 0, np.inf)
    for tail, head, length in zip(network.tails, network.heads, network.lengths, strict=True):
        for arc in [(tail, head)] if network.directed else [(tail, head), (head, tail)]:
            paths[arc] = min(paths[arc], length)
    for via in range(size):
        if network.terminals is None or not network.terminals[via]:
            paths = np.minimum(paths, paths[:, [via]] + paths[via])
    return paths


@pytest.mark.parametrize("in_python", [-1, 10**9])
def test_shortest_paths_agree_with_floyd(monkeypatch, in_python):
    monkeypatch.setattr("loclab.data.network._BRIEF", in_python)
    rng = np.random.default_rng(0)
    for _ in range(200):
        network = random_network(rng)
        rows, columns = (rng.integers(len(network.vertices), size=rng.integers(1, 6)) for _ in "rc")
        assert np.array_equal(network.between(rows, columns), floyd(network)[np.ix_(rows, columns)])


def test_a_path_has_the_same_length_to_the_last_bit_whoever_searches(monkeypatch):
    rng = np.random.default_rng(3)
    networks = [
        Network(Points.numbered(40), *rng.integers(40, size=(2, 90)), rng.random(90), directed)
        for directed in [False, True] * 5
    ]
    in_python = [network.distances() for network in networks]
    monkeypatch.setattr("loclab.data.network._BRIEF", -1)
    assert np.array_equal(in_python, [network.distances() for network in networks])


def test_a_street_and_its_reverse_become_one_edge():
    rng = np.random.default_rng(1)
    for network in filter(lambda each: each.directed, (random_network(rng) for _ in range(200))):
        arcs = set(zip(network.tails, network.heads, network.lengths, strict=True))
        edges, one_way = network.two_way()
        found = zip(edges.tails, edges.heads, edges.lengths, strict=True)
        assert sorted((*sorted(e[:2]), e[2]) for e in found) == sorted(
            {(*sorted(arc[:2]), arc[2]) for arc in arcs}
        )
        assert one_way == sum((head, tail, length) not in arcs for tail, head, length in arcs)


def test_straight_distances_agree_with_the_formula():
    xy = np.random.default_rng(2).normal(size=(300, 2))
    costs = Dataset(clients=Points.numbered(300, xy)).cost_table().costs
    assert np.allclose(costs, np.linalg.norm(xy[:, None] - xy, axis=2), rtol=1e-15)


def test_great_circles_are_in_metres():
    data = on_the_globe((0.0, 0), (0, 90), (180, 0), (-179, 0))
    quarter = 6_371_008.8 * math.pi / 2
    costs = data.cost_table().costs
    assert costs[0, :3] == pytest.approx([0, quarter, 2 * quarter])
    assert costs[2, 3] == pytest.approx(quarter / 90)
    assert "great-circle" in data.notes[0]


@pytest.mark.parametrize("east", [0, 37.6, 179.95, -180])
def test_the_local_plane_keeps_distances_even_across_the_date_line(east):
    places = np.array([(east - 0.1, -17), (east + 0.1, -17.1), (east, -16.9)])
    places[:, 0] = (places[:, 0] + 180) % 360 - 180
    data = on_the_globe(*places)
    _, xy, projection = data.plane()
    true = data.cost_table().costs
    for one, other in itertools.combinations(range(3), 2):
        assert math.dist(xy[one], xy[other]) == pytest.approx(true[one, other], rel=1e-3)
    turns = (projection.to_user(xy) - places) / 360
    assert turns == pytest.approx(turns.round(), abs=1e-12)
    assert not any("Warning" in note for note in data.notes)


def test_a_wide_area_is_warned_of_with_its_distortion():
    data = on_the_globe((0.0, 30), (0, 60), (1, 60))
    data.plane()
    assert f"up to {math.cos(math.pi / 4) / 0.5 - 1:.0%}" in data.notes[-1]


def test_a_matrix_that_cannot_fit_is_refused_with_its_size():
    count = 1_000_000
    points = Points(("",) * count, np.zeros((count, 2)))
    none = np.zeros(0, dtype=np.int64)
    for data in (Dataset(clients=points), Dataset(network=Network(points, none, none, none))):
        with pytest.raises(InputError, match=r"1,000,000 x 1,000,000 matrix takes 8,000\.0 GB"):
            data.cost_table()


@pytest.mark.parametrize(("name", "optimum"), [("network-maxisum", 4.75), ("network-minimax", 1)])
def test_an_undirected_problem_lets_paths_pass_through_zones(tmp_path, name, optimum):
    """The short way between vertices 2 and 3 leads through the zone 1."""
    links = "".join(
        f"{a} {b} 0 {length} 0 0 0 0 0 0 ;\n"
        for tail, head, length in [(1, 2, 1), (1, 3, 1), (2, 3, 2.5)]
        for a, b in [(tail, head), (head, tail)]
    )
    values = []
    for first in (1, 2):
        (file := tmp_path / f"{first}_net.tntp").write_text(
            f"<NUMBER OF ZONES> 1\n<NUMBER OF NODES> 3\n<FIRST THRU NODE> {first}\n"
            "<NUMBER OF LINKS> 6\n<END OF METADATA>\n"
            "~ init_node term_node capacity length free_flow_time b power speed toll link_type ;\n"
            + links
        )
        problem = loclab.load(file, name)
        values.append((problem.network.distances().tolist(), loclab.solve(problem).objective))
    assert values[0] == values[1] == ([[0, 1, 1], [1, 0, 2], [1, 2, 0]], optimum)
