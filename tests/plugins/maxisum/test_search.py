"""The neighbourhood, and conformance."""

import pytest

import loclab
from loclab import Neighborhood, Run, Stop
from loclab.testing import check_all, check_solver
from loclab_maxisum import Location, MaxisumSweep
from loclab_maxisum.heuristics.neighborhoods import AdjacentEdges
from tests.plugins.maxisum.reference import random_case


@pytest.mark.parametrize("name", ["peak-inside-budget", "budget-too-small", "random"])
def test_conformance(name, instances, optima):
    problem = loclab.load(instances / f"maxisum-{name}.json")
    optimum = optima[f"maxisum-{name}.json"]
    check_all(problem, optimum)
    for scope in ("all", "feasible", "best"):
        check_solver(MaxisumSweep(scope), problem, optimum)


def test_scan_finds_the_best_point_of_the_edges_that_meet():
    for case in map(random_case, range(100)):
        moves = Run(case.problem, Stop(), offers=[AdjacentEdges]).use(Neighborhood)
        moves.reset(Location(0, 0.0))
        edges = case.exact.edges
        meeting = {edge for edge in range(len(edges)) if set(edges[edge][:2]) & set(edges[0][:2])}
        values = [piece[-1] for piece in case.exact.pieces(case.budget) if piece[0] in meeting]
        if move := moves.scan(moves.value):
            moves.apply(move)
        scored = case.problem.evaluate(moves.solution())
        assert scored.feasible == bool(values) == (moves.value >= 0)
        if values:
            expected = pytest.approx([float(max(values))] * 2, abs=1e-9)
            assert [moves.value / case.scaled(1), scored.value / case.scaled(1)] == expected


@pytest.mark.parametrize("solver", ["descent", "tabu", "vns", "annealing"])
@pytest.mark.parametrize("budget", [None, 0.3, 0])
def test_local_searches_reach_the_optimum(solver, budget, monkeypatch):
    monkeypatch.setattr("loclab_maxisum.paths.distances._SLICE_WORK", 1)
    problem = loclab.load(loclab.generate("network-maxisum", n=60, budget=budget))
    optimum = loclab.solve(problem).objective
    result = loclab.solve(problem, solver, stop={"target": optimum, "iterations": 5000})
    assert (result.status, result.stopped_by) == ("feasible", "target")
