"""The two exact methods that place a single leader site."""

import numpy as np
import pytest

import loclab
from loclab.testing import check_solver
from loclab_plane_centroid import PlaneCentroid
from loclab_plane_centroid.follower.reply import QUICK_WORK, best_reply
from loclab_plane_centroid.one_site.curves import candidate_places
from loclab_plane_centroid.search.proposals import propose
from tests.plugins.plane_centroid.reference import random_clients, random_sites, segment_crossings


def values_at(problem, places):
    """The value of one new site at each place, with no screening."""
    market, follower = problem.market, problem.market.follower(problem.r)
    discs = (market.radii(np.vstack([place, problem.opened])) for place in places)
    return [market.total - best_reply(follower, radii, QUICK_WORK).weight for radii in discs]


@pytest.mark.parametrize(
    "solver", ["plane-halfplanes", "plane-add-site", "alternating", "vns", "tabu", "annealing"]
)
def test_only_the_crossing_of_the_diagonals_keeps_two(instances, optima, solver):
    name = "plane-centroid-crossing-diagonals.json"
    result = loclab.solve(loclab.load(instances / name), solver, stop={"iterations": 20})
    assert result.objective == optima[name] == 2
    assert result.solution["leader"] == [pytest.approx([51 / 14, 68 / 21], abs=1e-3)]


def test_halfplanes_agree_with_trying_every_crossing():
    for seed in range(200):
        xy, weights = random_clients(np.random.default_rng(seed), 8)
        problem = PlaneCentroid.from_points(xy, weights, p=1, r=1)
        result = loclab.solve(problem, "plane-halfplanes")
        best = max(values_at(problem, segment_crossings(xy)))
        assert (result.status, result.objective) == ("optimal", pytest.approx(best)), seed


def test_the_bound_of_halfplanes_allows_for_the_margin():
    corners = [[0, 0], [10, 0], [5, 8]]
    problem = PlaneCentroid.from_points(corners, p=1, r=1, margin=1.5)
    assert loclab.solve(problem, "plane-halfplanes").bound >= values_at(problem, [[5, 3]])[0] == 2


def test_no_sampled_place_beats_the_added_site():
    for seed in range(60):
        rng = np.random.default_rng(seed)
        xy, weights = random_clients(rng, 11)
        opened = random_sites(rng, xy, rng.integers(4))
        problem = PlaneCentroid.from_points(xy, weights, p=1, r=rng.integers(1, 4), open=opened)
        result, market = loclab.solve(problem, "plane-add-site"), problem.market
        random = np.array([seed], dtype=np.uint64)
        pulled = propose(
            market.xy, market.corner, problem.standing(), (0.0, 0.0), np.inf, 200, random
        )
        places = np.vstack([market.outward(pulled), rng.uniform(0, 10, (100, 2))])
        assert result.objective >= max(values_at(problem, places)) - 1e-9, seed


def test_screening_loses_no_candidate():
    for seed in range(20):
        rng = np.random.default_rng(seed)
        xy, weights = random_clients(rng, 7)
        problem = PlaneCentroid.from_points(xy, weights, p=1, r=2, open=random_sites(rng, xy, 2))
        places = np.vstack(list(candidate_places(problem.market.xy, problem.standing())))
        best = max(values_at(problem, problem.market.outward(places)))
        assert loclab.solve(problem, "plane-add-site").objective == pytest.approx(best), seed


def test_both_conform_and_refuse_other_sizes():
    xy = np.random.default_rng(0).uniform(size=(201, 2))
    for solver in ("plane-halfplanes", "plane-add-site"):
        check_solver(solver, PlaneCentroid.from_points(xy[:9], p=1, r=1))
        with pytest.raises(loclab.InputError, match=r"p ?= ?(r = )?1"):
            loclab.solve(PlaneCentroid.from_points(xy[:9], p=2, r=1), solver)
    with pytest.raises(loclab.InputError, match="at most 200 clients"):
        loclab.solve(PlaneCentroid.from_points(xy, p=1, r=1), "plane-add-site")
