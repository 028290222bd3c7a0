import networkx as nx
import numpy as np
import pytest

import loclab
from loclab import InputError
from loclab.testing import check_all
from loclab_classic import MaxCover, PCenter, PMedian
from tests.plugins.classic.reference import optimum, random_case

LINE = [[0, 0], [1, 0], [2, 0], [10, 0]]


@pytest.mark.parametrize("name", ["p-median", "p-center", "max-cover"])
@pytest.mark.parametrize("family", ["", "-hard"])
def test_generated_instances_conform(name, family):
    problem = loclab.load(loclab.generate(name + family, n=12, p=3))
    assert problem.name == name
    check_all(problem, optimum(problem))


@pytest.mark.parametrize("kind", [PMedian, PCenter, MaxCover])
def test_awkward_instances_conform(kind):
    for seed in range(6):
        problem = random_case(kind, seed)
        check_all(problem, optimum(problem))


def test_the_center_uses_weights_only_when_asked_and_says_so():
    plain = loclab.solve(PCenter.from_points(LINE, weights=[1, 1, 1, 20], p=1))
    assert (plain.objective, plain.solution["sites"]) == (8, ["3"])
    assert "problem.weighted=true" in plain.notes[0]
    weighted = loclab.solve(PCenter.from_points(LINE, weights=[1, 1, 1, 20], p=1, weighted=True))
    assert (weighted.objective, weighted.solution["sites"], weighted.notes) == (10, ["4"], ())


def test_the_centers_map_marks_the_link_that_sets_the_radius():
    marked = PCenter.from_points(LINE, p=1).draw(np.array([2])).layers[-1]
    assert (marked.starts.tolist(), marked.ends.tolist()) == ([[10, 0]], [[2, 0]])


def test_p_counts_the_sites_beside_those_that_are_open():
    result = loclab.solve(PMedian.from_points(LINE, p=1, open=["4"]))
    assert (result.objective, result.solution["sites"]) == (2, ["2"])


def test_a_client_at_the_radius_is_covered():
    assert loclab.solve(MaxCover.from_points(LINE, p=1, radius=1)).objective == 3


def test_one_way_streets_lead_from_the_client_to_the_site():
    result = loclab.solve(PMedian.from_networkx(nx.DiGraph(["ab", "bc"]), p=1))
    assert (result.objective, result.solution["sites"]) == (3, ["c"])


def test_a_client_of_no_weight_may_be_out_of_reach():
    problem = PMedian.from_matrix([[1, 2], [np.inf, np.inf]], [1, 0], p=1)
    assert loclab.solve(problem).objective == 1
    assert [record.values.get("site") for record in problem.records([0])] == [None, "1", None]


def test_a_solution_that_strands_a_client_is_infeasible():
    scored = PCenter.from_matrix([[1, 2], [np.inf, 3]], p=1).evaluate(np.array([0]))
    assert scored.violations == ["no open site is in reach of client 2"]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: PMedian.from_points(LINE, weights=[0] * 4, p=1), "every client has the weight 0"),
        (lambda: PMedian.from_matrix([[1e300, 1]], p=1), "1e\\+100"),
        (lambda: MaxCover.from_points(LINE, p=1), "problem.radius has no default"),
        (lambda: loclab.generate("p-center", n=3, p=4), "above the number of sites"),
    ],
)
def test_bad_input_is_refused(build, message):
    with pytest.raises(InputError, match=message):
        build()
