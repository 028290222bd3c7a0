import itertools

import numpy as np
import pytest

import loclab
from loclab import Run, Stop
from loclab.core.referee import conduct
from loclab.testing import check_all
from loclab_methods import Milp
from loclab_plane_centroid import PlaneCentroid, PlaneMedianoid
from loclab_plane_centroid import problem as problem_module
from loclab_plane_centroid.follower import reply as follower
from loclab_plane_centroid.follower.models import CellModel
from tests.plugins.plane_centroid.reference import (
    capturable_sets,
    captured_weight,
    distances,
    most_covered,
    random_clients,
    random_sites,
)


def random_case(seed, most=12):
    rng = np.random.default_rng(seed)
    xy, weights = random_clients(rng, most)
    return xy, weights, random_sites(rng, xy, rng.integers(1, 5)), int(rng.integers(1, 4))


def test_the_follower_agrees_with_a_milp_and_really_captures_what_it_claims():
    for seed in range(500):
        xy, weights, leader, r = random_case(seed)
        problem = PlaneMedianoid.from_points(xy, weights, leader=leader, r=r)
        result = loclab.solve(problem)
        sets = capturable_sets(xy, leader, problem.market.margin * problem.market.scale)
        assert result.status == "optimal", seed
        assert result.objective == pytest.approx(most_covered(sets, weights, r)), seed
        really = captured_weight(xy, weights, leader, result.solution["follower"])
        assert really >= result.objective - 1e-9, seed

        kept = PlaneCentroid.from_points(xy, weights, p=len(leader), r=r).evaluate(leader)
        assert kept.value == pytest.approx(weights.sum() - result.objective), seed


def test_the_cell_model_agrees_with_trying_every_set_of_crossings():
    for seed in range(120):
        xy, weights, leader, r = random_case(seed, most=9)
        problem = PlaneMedianoid.from_points(xy, weights, leader=leader, r=r)
        result = conduct(Milp(), Run(problem, Stop(), offers=[CellModel]), 0)
        sets = capturable_sets(xy, leader, problem.market.margin * problem.market.scale)
        choices = list(itertools.combinations_with_replacement(range(len(sets)), r))
        most = (sets[choices].any(axis=1) @ weights).max()
        assert (result.status, result.objective) == ("optimal", pytest.approx(most)), seed
        assert captured_weight(xy, weights, leader, result.solution["follower"]) >= most - 1e-9


def test_dense_sampling_never_beats_the_follower():
    grid = np.stack(np.meshgrid(*[np.linspace(-8, 15, 93)] * 2), axis=-1).reshape(-1, 2)
    for seed in range(100):
        xy, weights, leader, r = random_case(seed)
        beside = leader[:, None] + np.random.default_rng(seed).normal(0, 1e-3, (200, 2))
        spots = np.vstack([grid, beside.reshape(-1, 2)])
        captures = distances(spots, xy) < distances(xy, leader).min(axis=1) - 1e-7
        sets = captures[np.unique(captures @ 2 ** np.arange(len(xy)), return_index=True)[1]]
        result = loclab.solve(PlaneMedianoid.from_points(xy, weights, leader=leader, r=r))
        assert most_covered(sets, weights, r) <= result.objective + 1e-9, seed


def test_more_than_64_clients():
    rng = np.random.default_rng(1)
    xy, weights = rng.uniform(0, 10, (140, 2)), rng.integers(1, 9, 140)
    leader = random_sites(rng, xy, 40)
    problem = PlaneMedianoid.from_points(xy, weights, leader=leader, r=3, margin=1e-8)
    most = most_covered(capturable_sets(xy, leader, 1e-8), weights, 3)
    assert loclab.solve(problem).objective == most
    assert conduct(Milp(), Run(problem, Stop(), offers=[CellModel]), 0).objective == most


@pytest.mark.parametrize(
    ("scale", "shift"), [(1e-150, 0), (1e150, 0), (128, (500_000, 6_200_000)), (0.125, 6_200_000)]
)
def test_scaling_and_shifting_change_nothing(scale, shift):
    for seed in range(40):
        xy, weights, leader, r = random_case(seed)
        xy, leader = (8 * xy).round() / 8, (16 * leader).round() / 16
        plain = loclab.solve(PlaneMedianoid.from_points(xy, weights, leader=leader, r=r))
        xy, leader = xy * scale + shift, leader * scale + shift
        moved = loclab.solve(PlaneMedianoid.from_points(xy, weights, leader=leader, r=r))
        assert (moved.status, moved.objective) == ("optimal", pytest.approx(plain.objective)), seed


@pytest.mark.parametrize(("margin", "captured"), [(None, 2), (0.9, 2), (1.1, 1), (5.1, 0)])
def test_the_follower_must_be_nearer_by_the_margin(margin, captured):
    problem = PlaneMedianoid.from_points([[-4, 0], [4, 0]], leader=[[0, 3]], r=1, margin=margin)
    assert loclab.solve(problem).objective == captured


def test_a_far_leader_loses_everything_whatever_the_margin():
    problem = PlaneMedianoid.from_points([[0, 0], [1, 0]], leader=[[1e9, 0]], r=1, margin=50)
    assert loclab.solve(problem).objective == 2


@pytest.fixture(scope="module")
def branching_case():
    """A leader whose best reply takes more than the root of the tree to prove."""
    problem = loclab.load(loclab.generate("plane-centroid", n=80, p=14, r=14))
    leaders = (problem.start(np.random.default_rng(seed)) for seed in range(100))
    return problem, next(each for each in leaders if not problem.reply(each, 1.0).proved)


def test_a_search_in_slices_has_valid_bounds_and_ends_at_the_optimum(branching_case, monkeypatch):
    problem, leader = branching_case
    monkeypatch.setattr(follower, "SLICE_WORK", 1.0)
    market, optimum = problem.market, problem.reply(leader, np.inf).weight
    replies = list(follower.closing_replies(market.follower(problem.r), market.radii(leader)))
    assert all(reply.weight <= optimum <= reply.bound for reply in replies)
    assert not replies[0].proved
    assert replies[-1].proved


def test_an_unproved_reply_gives_a_guarantee_and_says_so(branching_case, monkeypatch):
    problem, leader = branching_case
    true = problem.evaluate(leader).value
    monkeypatch.setattr(problem_module, "QUICK_WORK", 1.0)
    monkeypatch.setattr(problem_module, "THOROUGH_WORK", 1.0)
    scored = problem.evaluate(leader)
    assert scored.value == scored.claimable[0] <= true <= scored.claimable[1]
    assert "not proved" in scored.note


def test_the_medianoid_conforms():
    xy, weights, leader, _ = random_case(3, most=30)
    check_all(PlaneMedianoid.from_points(xy, weights, leader=leader, r=2))
