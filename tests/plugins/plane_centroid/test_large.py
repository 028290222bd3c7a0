"""The methods for large markets, on small ones."""

import numpy as np
import pytest

import loclab
from loclab.testing import check_solver
from loclab_plane_centroid import PlaneCentroid, PlaneMedianoid
from loclab_plane_centroid import solver as search
from loclab_plane_centroid.annealing import race
from loclab_plane_centroid.annealing.medians import spread_sites
from loclab_plane_centroid.annealing.walk import new_walk, roam
from loclab_plane_centroid.follower import reply as follower
from loclab_sites import pack


@pytest.fixture
def racing(monkeypatch):
    monkeypatch.setattr(search, "_SMALL", 0)
    monkeypatch.setattr(search, "_CROWDED", 0)
    monkeypatch.setattr(race, "_SLICE", 100_000)


def markets():
    """On a coarse grid or anywhere, with a leader on clients, between them or anywhere."""
    for seed in range(36):
        rng = np.random.default_rng(seed)
        xy = rng.integers(6, size=(30, 2)) * 1.0 if seed % 2 else rng.random((30, 2))
        leader = [xy[:3], (xy[:3] + xy[3:6]) / 2, rng.random((3, 2)) * xy.max()][seed % 3]
        yield xy, rng.integers(9, size=30), int(rng.integers(1, 5)), leader


@pytest.mark.parametrize("cells", [3, 4000])
def test_a_shortlist_brackets_the_reply_among_all_cells(monkeypatch, cells):
    monkeypatch.setattr(follower, "_QUICK_CELLS", cells)
    for xy, weights, r, leader in markets():
        problem = PlaneCentroid.from_points(xy, weights, p=3, r=r)
        optimum = problem.reply(leader, np.inf).weight
        with monkeypatch.context() as large:
            large.setattr(follower, "MOST_LISTED", 0)
            reply = problem.reply(leader, follower.QUICK_WORK)
        captured = problem.market.captured(leader, problem.follower_sites(reply))
        assert reply.weight <= weights[captured].sum() <= optimum <= reply.bound + 1e-9
        assert reply.proved or cells == 3


@pytest.mark.parametrize("covered", [3, 30])
def test_closing_replies_from_a_shortlist_ignore_what_was_chosen_before(monkeypatch, covered):
    xy, weights, r, _ = next(markets())
    problem = PlaneCentroid.from_points(xy, weights, p=covered, r=r)
    optimum = problem.reply(xy[:covered], np.inf).weight
    monkeypatch.setattr(follower, "MOST_LISTED", 0)
    rival = problem.market.follower(r)
    rival.chosen.fill(1 << 40)
    *_, reply = follower.closing_replies(rival, problem.market.radii(xy[:covered]))
    assert reply.weight == reply.bound == optimum


def test_the_medianoid_is_solved_from_a_shortlist(monkeypatch):
    xy, weights, r, leader = next(markets())
    problem = PlaneMedianoid.from_points(xy, weights, r=r, leader=leader.tolist())
    optimum = loclab.solve(problem).objective
    monkeypatch.setattr(follower, "MOST_LISTED", 0)
    result = loclab.solve(problem)
    assert (result.status, result.objective) == ("optimal", optimum)


@pytest.mark.parametrize(
    ("solver", "settings"),
    [("vns", {}), ("plane-halfplanes", {}), (None, {"neighborhood": "kl-swap"})],
)
def test_methods_that_list_every_cell_refuse_a_large_market(solver, settings):
    problem = PlaneCentroid.from_points(np.arange(2002).reshape(-1, 2), p=1, r=1)
    with pytest.raises(loclab.InputError, match="at most 1,000 clients"):
        loclab.solve(problem, solver, **settings)


@pytest.mark.parametrize(
    ("spread", "settings"),
    [(1, {"p": 3}), (0, {"p": 2}), (1, {"p": 25}), (1, {"p": 2, "open": [[0.5, 0.5], [0.5, 0.5]]})],
)
@pytest.mark.parametrize("medium", [0, 1000])
def test_the_race_conforms(racing, monkeypatch, medium, spread, settings):
    monkeypatch.setattr(search, "_MEDIUM", medium)
    xy = spread * np.random.default_rng(0).random((20, 2))
    check_solver("plane-search", PlaneCentroid.from_points(xy, r=2, **settings), iterations=6)


def test_the_race_puts_a_site_in_the_middle_of_each_town(racing, monkeypatch):
    monkeypatch.setattr(search, "_MEDIUM", 0)
    ring = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
    towns = PlaneCentroid.from_points(np.vstack([ring, ring + np.array([50, 0])]), p=2, r=1)
    sites = towns.market.outward(spread_sites(towns, loclab.Run(towns, loclab.Stop())))
    assert np.array(sorted(sites.tolist())) == pytest.approx(np.array([[0, 0], [50, 0]]), abs=0.01)
    assert loclab.solve(towns, stop={"iterations": 10}).objective >= 5


def test_the_race_improves_on_its_first_start(monkeypatch):
    monkeypatch.setattr(search, "_MEDIUM", 0)
    problem = loclab.load(loclab.generate("plane-centroid", n=80, p=4, r=4))
    result = loclab.solve(problem, stop={"iterations": 20})
    assert result.objective > 1.05 * result.trace[0][2]


def test_with_few_clients_for_each_site_the_leader_keeps_one_under_each():
    problem = PlaneCentroid.from_points(np.random.default_rng(0).random((70, 2)), p=25, r=25)
    assert loclab.solve(problem, stop={"iterations": 1}).objective >= 25


def test_a_walk_keeps_its_books():
    for seed, (xy, weights, r, leader) in enumerate(markets()):
        problem = PlaneCentroid.from_points(xy, weights, p=3, r=r)
        walk = new_walk(problem, np.random.default_rng(seed))
        walk.sites[:] = problem.market.inward(leader)
        roam(walk, 0.5, 300_000)
        rival, board = walk.rival, walk.rival.board
        inside = ((rival.xy[:, :, None] - rival.spots) ** 2).sum(axis=1) < rival.squares[:, None]
        assert (board.covers == pack(inside.T)).all()
        for rows, reach, own in zip(board.rows, board.reach, inside, strict=True):
            assert sorted(rows[:reach]) == np.flatnonzero(own).tolist()
        assert rival.fluid.scores == pytest.approx(rival.fluid.prices @ inside, abs=1e-9)
        assert rival.saved.sum() == pytest.approx(r)


def test_the_fluid_follower_finds_what_a_true_one_does_and_little_more():
    for seed in range(10):
        problem = loclab.load(loclab.generate("plane-centroid", seed, n=60, p=4, r=4))
        rng = np.random.default_rng(seed)
        leader, walk = problem.start(rng) + 99 * rng.random((4, 2)), new_walk(problem, rng)
        hard = walk.rival._replace(fluid=walk.rival.fluid._replace(hardness=20.0))
        walk.sites[:] = problem.market.inward(leader)
        earned = roam(walk._replace(rival=hard), 0.01, 1)
        assert 0.995 < earned / problem.reply(leader, np.inf).weight < 1.08
