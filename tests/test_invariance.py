"""The optimum does not depend on the unit of length, the origin or the order of the rows.

The instances lie on a grid, where ties abound, and where whole numbers give exact distances.
"""

import itertools

import numpy as np
import pytest

import loclab
from loclab_maxisum import NetworkMaxisum

CHANGES = [(0.1, 0), (0.3, 0.7), (0.1, 5e6), (1e-7, 0), (1234.567, -1e7)]
"""A unit of length and a shift."""
SCALED = {"p-median", "p-center", "network-maxisum", "network-minimax", "plane-weber"}
SETTINGS = {
    "centroid": lambda unit: {"p": 2, "r": 2},
    "medianoid": lambda unit: {"r": 2, "leader": ["0", "1"]},
    "max-cover": lambda unit: {"p": 2, "radius": unit},
    "p-median": lambda unit: {"p": 2},
    "p-center": lambda unit: {"p": 2},
}


def grid(seed, unit=1, shift=0, side=4, count=11):
    rng = np.random.default_rng(seed)
    cells = rng.permutation(side * side)[:count].tolist()
    return [
        {
            "id": str(number),
            "x": shift + unit * (cell % side),
            "y": shift + unit * (cell // side),
            "weight": int(rng.integers(1, 9)),
        }
        for number, cell in enumerate(cells)
    ]


def roads(seed, unit=1, shift=0):
    rng = np.random.default_rng(seed)
    ends = [(n, rng.integers(n)) for n in range(1, 11)] + rng.integers(11, size=(5, 2)).tolist()
    edges = [
        {"from": str(a), "to": str(b), "length": unit * int(rng.integers(1, 4))} for a, b in ends
    ]
    return {"vertices": grid(seed, unit, shift), "edges": edges}


def shuffled(document, seed):
    rng = np.random.default_rng(seed)
    return {key: [rows[n] for n in rng.permutation(len(rows))] for key, rows in document.items()}


def check(name, document, settings, seeds, solver=None):
    def optimum(instance, unit, shift):
        result = loclab.solve(loclab.load(instance, name, **settings(unit, shift)), solver)
        assert result.status in ("optimal", "infeasible"), result.message
        return -1 if result.objective is None else result.objective / unit ** (name in SCALED)

    for seed in range(seeds):
        exact = optimum(document(seed, 1, 0), 1, 0)
        for unit, shift in CHANGES:
            changed = shuffled(document(seed, unit, shift), seed)
            assert optimum(changed, unit, shift) == pytest.approx(exact, rel=1e-7), (seed, unit)


@pytest.mark.parametrize("name", SETTINGS)
@pytest.mark.parametrize("document", [lambda *how: {"clients": grid(*how)}, roads])
def test_problems_with_candidate_sites(name, document):
    solver = "bnb" if name == "centroid" else None
    check(name, document, lambda unit, _: SETTINGS[name](unit), 4, solver)


def test_maxisum():
    def document(*how):
        network = roads(*how)
        for vertex in network["vertices"]:
            vertex["repulsion"] = 1 + int(vertex["id"]) % 3
        return network

    check("network-maxisum", document, lambda unit, _: {"budget": 170 * unit}, 6)


def test_minimax():
    check("network-minimax", roads, lambda unit, _: {"fixed_limit": 5 * unit}, 6)


def test_the_districts_of_minimax_do_not_depend_on_the_unit():
    for seed in range(20):
        exact, tenth = (
            loclab.load(roads(seed, unit), "network-minimax", facilities=3).links.fixed_weights
            for unit in (1, 0.1)
        )
        assert np.array_equal(exact, tenth)


@pytest.mark.parametrize("criterion", ["minimax", "minisum"])
def test_weber(criterion):
    def document(seed, unit, shift):
        zones = shift + unit * np.array([[0, 0, 2, 3], [2, 1, 3, 3]])
        return {"clients": grid(seed, unit, shift), "forbidden": zones.tolist()}

    check("plane-weber", document, lambda *_: {"criterion": criterion}, 3)


def test_the_follower_in_the_plane():
    def settings(unit, shift):
        return {"r": 1, "leader": [[shift + unit, shift + unit], [shift + 2 * unit, shift]]}

    check("plane-medianoid", lambda *how: {"clients": grid(*how)}, settings, 3)


def test_the_leader_in_the_plane():
    def kept(seed, unit, shift):
        problem = loclab.load(
            {"clients": grid(seed, unit, shift)[::-1]}, "plane-centroid", p=2, r=1
        )
        return problem.evaluate(shift + unit * np.array([[1.0, 1], [2, 2]])).value

    for seed in range(3):
        assert {kept(seed, *change) for change in CHANGES} == {kept(seed, 1, 0)}


def test_mirror_images_on_the_globe_tie():
    towns = [{"id": str(n), "longitude": 10.1 + 0.1 * n, "latitude": 50.3} for n in range(9)]
    costs = loclab.load({"clients": towns}, "centroid", p=1, r=1).costs
    assert all(costs[n, n - 1] == costs[n, n + 1] for n in range(1, 8))


@pytest.mark.parametrize("costs", [[[1, 1 - 1e-11]], [[10**15, 10**15 - 1]]])
def test_a_small_but_true_difference_is_no_tie(costs):
    assert (
        loclab.solve(loclab.load({"costs": costs}, "medianoid", r=1, leader=["1"])).objective == 1
    )


def test_a_client_between_two_vertices_goes_to_the_same_one_in_any_order():
    ends = [{"id": "a", "x": 0.1, "y": 0}, {"id": "b", "x": 0.3, "y": 0}]
    for vertices in itertools.permutations(ends):
        network = {"vertices": vertices, "edges": [{"from": "a", "to": "b", "length": 1}]}
        problem = loclab.load({**network, "clients": [{"x": 0.2, "y": 0}]}, "p-median", p=1)
        assert problem.costs[0, problem.sites.index["a"]] == 0


@pytest.mark.parametrize("seed", range(8))
def test_a_huge_edge_changes_no_maxisum_optimum_or_is_refused(seed):
    def solved(length):
        network = roads(seed, 0.37)
        network["edges"].append({"from": "3", "to": "7", "length": length})
        for vertex in network["vertices"]:
            vertex["repulsion"] = 1 + int(vertex["id"]) % 3
        return loclab.solve(loclab.load(network, "network-maxisum", budget=90))

    right = solved(100).objective
    for length in (1e4, 1e6, 1e7):
        result = solved(length)
        assert (result.status, result.objective) == ("optimal", pytest.approx(right, rel=1e-7))
    with pytest.raises(loclab.InputError, match=r"edge 3-7 .* precision"):
        solved(1e12)


def test_a_far_demand_does_not_blur_the_repulsion_near_by():
    def problem(far, spare):
        rows = [(0, 1, 3), (1, 2, far)]
        return NetworkMaxisum(rows, far + 6 + spare, repulsion=[1, 1, 0], demand=[2, 0, 1])

    assert loclab.solve(problem(1e6, 0.5)).objective == pytest.approx(4, rel=1e-7)
    assert loclab.solve(problem(1e12, 1e11)).objective == pytest.approx(2e11)
    with pytest.raises(loclab.InputError, match="precision"):
        problem(1e12, 0.5)


def test_one_far_point_makes_no_ties_among_the_others():
    clients = [{"x": x, "y": 0} for x in (0, 1, 1.001, 1e15)]
    assert (
        loclab.solve(loclab.load({"clients": clients}, "max-cover", p=1, radius=1e-4)).objective
        == 1
    )
