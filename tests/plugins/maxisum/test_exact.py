"""The exact methods against brute force in fractions."""

import functools
import itertools
from fractions import Fraction

import numpy as np
import pytest

import loclab
from loclab import Branching, Field, Run, Stop
from loclab_maxisum import Location, MaxisumSweep, NetworkMaxisum, analyse
from loclab_maxisum.exact.branching import EdgeBranching
from loclab_methods import BranchAndBound
from tests.plugins.maxisum.reference import random_case

EXACT = {
    "bnb": BranchAndBound(),
    **{scope: MaxisumSweep(scope) for scope in ("all", "feasible", "best")},
}
each_exact_solver = pytest.mark.parametrize("solver", EXACT.values(), ids=EXACT)


@functools.cache
def cases():
    """500 instances, each with its exact pieces."""
    return [(case, case.exact.pieces(case.budget)) for case in map(random_case, range(500))]


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=1e-9)


@each_exact_solver
@pytest.mark.parametrize("name", ["peak-inside-budget", "budget-too-small", "random"])
def test_shared_cases(solver, name, instances, optima):
    result = loclab.solve(loclab.load(instances / f"maxisum-{name}.json"), solver)
    optimum = optima[f"maxisum-{name}.json"]
    assert result.status == ("infeasible" if optimum is None else "optimal")
    assert result.objective == pytest.approx(optimum)


@each_exact_solver
def test_optimum_or_least_budget_at_any_scale(solver):
    infeasible = 0
    for case, pieces in cases():
        result, scale = loclab.solve(case.problem, solver), case.scaled(1)
        if pieces:
            assert result.status == "optimal", result.message
            assert result.objective / scale == close(float(max(piece[-1] for piece in pieces)))
            again = case.problem.evaluate(case.problem.decode(Field(result.solution)))
            assert again.feasible
            assert again.value / scale == close(result.objective / scale)
        else:
            infeasible += 1
            assert result.status == "infeasible"
            least = float(result.message.split("would do is ")[1].split(",")[0])
            assert least / scale == close(min(case.exact.vertex_costs()))
    assert 30 < infeasible < 150


def test_every_piece_and_its_maximum():
    for case, pieces in cases():
        keys = ("start", "end", "best_start", "best_end")
        found = [
            (row["edge"], *(row[key] / case.unit for key in keys), row["value"] / case.scaled(1))
            for row in analyse(case.problem).pieces()
        ]
        assert np.ravel(found) == close(np.array(pieces, dtype=float).ravel())


def test_bottleneck_points():
    for case, _ in cases()[:150]:
        analysis = analyse(case.problem)
        for edge, row in enumerate(analysis.edges()):
            expected = [(at, *case.exact.sums(edge, at)) for at in case.exact.bottlenecks(edge)]
            found = [
                [at[key] for key in ("offset", "value", "cost")]
                for at in analysis.bottlenecks(edge)
            ]
            units = [case.unit, case.scaled(1), case.scaled(1)] * len(found)
            assert row["bottlenecks"] == len(expected)
            assert np.ravel(found) / units == close(np.array(expected, dtype=float).ravel())


def test_ranked_maxima_and_their_marks():
    kinds = set()
    for case, pieces in cases():
        exact, expected = case.exact, {}
        for edge, _, _, start, end, value in pieces:
            middle = Fraction(start + end, 2)
            vertex = exact.vertex_at(edge, middle)
            place = (edge, middle) if vertex is None else vertex
            edge_best = value == max(piece[-1] for piece in pieces if piece[0] == edge)
            edge_best |= place in expected and expected[place][2]
            expected[place] = (float(value), exact.is_local(edge, middle, case.budget), edge_best)
            kinds.add((vertex is None, start < end, *expected[place][1:]))

        rows = analyse(case.problem).maxima()
        found = [
            (round(row["value"] / case.scaled(1), 6), row["local"], row["edge_best"])
            for row in rows
        ]
        assert sorted(found) == sorted((round(v, 6), *marks) for v, *marks in expected.values())
        assert all(one["value"] >= other["value"] for one, other in itertools.pairwise(rows))
    assert len(kinds) >= 7


def test_tradeoff_curve_is_exact_at_and_between_its_corners():
    for case, _ in cases()[:150]:
        analysis, scale = analyse(case.problem), case.scaled(1)
        rows = analysis.tradeoff()
        corners = [Fraction(row["budget"] / scale).limit_denominator(10**4) for row in rows]
        assert corners[0] == min(case.exact.vertex_costs())
        assert analysis.best_value(case.scaled(corners[0] - 1)) is None
        for row, (start, end) in zip(rows, itertools.pairwise([*corners, 10**4]), strict=True):
            for budget in (start, end - Fraction(1, 10**5)):
                optimum, spent = float(case.exact.optimum(budget)), float(budget - start) * scale
                assert (row["value"] + row["slope"] * spent) / scale == close(optimum)
                assert analysis.best_value(case.scaled(budget)) / scale == close(optimum)
                offset = (row["offset"] + row["pace"] * spent) / case.unit
                value, cost = case.exact.sums(row["edge"], offset)
                assert value == close(optimum)
                assert cost <= budget + 1e-9


@pytest.mark.parametrize("family", ["network-maxisum", "network-maxisum-hard"])
def test_larger_networks_with_room_for_three_rows(family, monkeypatch):
    problem = loclab.load(loclab.generate(family, n=150))
    analysis = analyse(problem)
    for row in analysis.maxima()[::10]:
        scored = problem.evaluate(Location(row["edge"], row["offset"]))
        assert scored.feasible
        assert (row["value"], row["cost"]) == close((scored.value, scored.derived["cost"]))

    monkeypatch.setattr("loclab_maxisum.paths.distances._CACHE_BYTES", 0)
    for solver in EXACT.values():
        assert loclab.solve(problem, solver).objective == close(analysis.maxima()[0]["value"])
    rows = analysis.tradeoff()
    for budget in np.linspace(rows[0]["budget"], rows[-1]["budget"], 12):
        other = NetworkMaxisum(problem.network, budget)
        assert loclab.solve(other).objective == close(analysis.best_value(budget))


@pytest.mark.parametrize("share", [0, 0.9, 1.2])
def test_dropping_edges_over_the_budget_loses_no_piece_nor_the_median(share, monkeypatch):
    monkeypatch.setattr("loclab_maxisum.paths.distances._SLICE_WORK", 2000)
    generated = loclab.load(loclab.generate("network-maxisum", n=200, budget=0))
    problem = NetworkMaxisum(generated.network, share * generated.budget)
    whole, part = analyse(problem), loclab.solve(problem, MaxisumSweep("feasible")).details
    assert part["median"] == pytest.approx(whole.median())
    assert part["pieces"] == [pytest.approx(row) for row in whole.pieces()]
    assert part["edges"] == [row for row in whole.edges() if row["pieces"]]


def test_equal_weights_make_the_curve_a_diagonal():
    generated = loclab.load(loclab.generate("network-maxisum", n=150))
    problem = NetworkMaxisum(generated.network, generated.budget, repulsion=generated.demand)
    rows = analyse(problem).tradeoff()
    assert [row["value"] for row in rows] == close([row["budget"] for row in rows])
    assert loclab.solve(problem).objective == close(problem.budget)


@each_exact_solver
def test_stopped_early_it_gives_a_solution_and_a_valid_bound(solver, monkeypatch):
    monkeypatch.setattr("loclab_maxisum.paths.distances._SLICE_WORK", 5000)
    problem = loclab.load(loclab.generate("network-maxisum-hard", n=200, budget=0.6))
    optimum = loclab.solve(problem).objective
    for iterations in (2, 5, 8):
        result = loclab.solve(problem, solver, stop={"iterations": iterations})
        assert result.status == "feasible"
        assert result.objective <= optimum + 1e-6 < result.bound
        assert not result.details


def test_bounds_spare_most_shortest_path_runs():
    problem = loclab.load(loclab.generate("network-maxisum", n=2000, budget=None))
    tree = Run(problem, Stop(), offers=[EdgeBranching]).use(Branching)
    node = tree.root()
    while node and tree.run.improves(node.bound):
        node = next(iter(tree.expand(node)), None)
    assert tree.rows.made < 200


@pytest.mark.parametrize("budget", [None, 0, 0.3, 0.7])
def test_bnb_agrees_with_the_sweep_where_bounds_are_futile(budget):
    problem = loclab.load(loclab.generate("network-maxisum-hard", n=300, budget=budget))
    analysis = analyse(problem)
    assert loclab.solve(problem).objective == close(analysis.maxima()[0]["value"])
    least = analysis.median()["cost"]
    refused = loclab.solve(NetworkMaxisum(problem.network, least - 1))
    assert float(refused.message.split("would do is ")[1].split(",")[0]) == close(least)


def test_sweep_attaches_what_python_gets(instances):
    problem = loclab.load(instances / "maxisum-peak-inside-budget.json")
    analysis = analyse(problem)
    assert loclab.solve(problem, "maxisum-sweep", bottlenecks=True).details == {
        "maxima": analysis.maxima(),
        "tradeoff": analysis.tradeoff(),
        "pieces": analysis.pieces(),
        "edges": analysis.edges(),
        "median": {"vertex": "a", "cost": 18},
        "bottlenecks": [point for edge in range(3) for point in analysis.bottlenecks(edge)],
    }


def test_an_infeasible_sweep_still_shows_what_a_larger_budget_buys(instances):
    result = loclab.solve(loclab.load(instances / "maxisum-budget-too-small.json"), "maxisum-sweep")
    assert "the least that would do is 18, at vertex 'a'" in result.message
    assert result.details["maxima"] == []
    assert (result.details["tradeoff"][0]["budget"], result.details["tradeoff"][0]["value"]) == (
        18,
        42,
    )
