"""The annealing for large markets, on small ones."""

import numpy as np
import pytest
from scipy.optimize import linprog

import loclab
from loclab.jit import random_state
from loclab.testing import check_solver
from loclab_centroid import board as boards
from loclab_centroid import solver
from loclab_centroid.annealing.fluid import new_fluid, settle
from loclab_centroid.annealing.walk import new_walk, roam, stand
from tests.plugins.centroid.reference import kept, optimum, random_problem


@pytest.fixture
def annealing(monkeypatch):
    monkeypatch.setattr(solver, "_SMALL", 0)
    monkeypatch.setattr("loclab_centroid.annealing.annealer._SLICE", 20_000)


def walk_on(problem, hardness):
    board = boards.new_board(problem)
    fluid = new_fluid(board, problem.weights, np.arange(problem.r))._replace(hardness=hardness)
    random = random_state(np.random.default_rng(0))
    walk = new_walk(board, fluid, boards.homes_of(problem), problem.p, random)
    walk.leader[:] = np.arange(problem.p)
    return walk


def test_a_board_is_the_same_in_blocks(monkeypatch):
    problems = [random_problem(seed) for seed in range(6)]
    whole = [boards.new_board(problem) for problem in problems]
    monkeypatch.setattr(boards, "_BLOCK", 30)
    for problem, board in zip(problems, whole, strict=True):
        assert all(map(np.array_equal, board, boards.new_board(problem)))


def test_the_fluid_follower_earns_the_linear_bound_and_its_bonus_at_most():
    for seed in range(0, 60, 6):
        problem = random_problem(seed, clients=70, sites=25)
        walk, weights = walk_on(problem, 20.0), problem.weights
        earned = settle(walk.fluid, walk.board, stand(walk), np.inf, 1e-12 * weights.sum())
        wins = problem.costs < problem.nearest(walk.leader)[1][:, None]
        rows = np.block([[-1.0 * wins, np.eye(70)], [np.ones(25), np.zeros(70)]])
        limits = np.r_[np.zeros(70), problem.r]
        linear = -linprog(np.r_[np.zeros(25), -weights], rows, limits, bounds=(0, 1)).fun
        assert linear * (1 - 1e-4) <= earned <= linear * (1 + 1 / 40 + 1e-9)


def test_a_walk_keeps_its_books():
    for seed in range(30):
        problem = random_problem(seed, clients=70, sites=25)
        walk = walk_on(problem, 5.0)
        roam(walk, stand(walk), np.inf, float(problem.weights.mean()), 100_000)
        kept_up = [each.copy() for each in (walk.fluid.state, walk.board.covers, walk.without)]
        walk.board.reach.fill(0)
        walk.board.covers.fill(0)
        stand(walk)
        assert kept_up[0] == pytest.approx(walk.fluid.state, abs=1e-9 * problem.weights.sum())
        assert (kept_up[1] == walk.board.covers).all()
        assert (kept_up[2] == walk.without).all()
        assert walk.fluid.shares.sum() == pytest.approx(problem.r)


def test_annealing_reports_true_values_and_mostly_the_optimum(annealing):
    reached = 0
    for seed in range(40):
        problem = random_problem(seed)
        result = loclab.solve(problem, seed=seed, stop={"iterations": 30})
        leader = problem.decode(loclab.Field(result.solution))
        assert result.status == "feasible"
        assert result.objective == pytest.approx(kept(problem, leader))
        reached += result.objective == pytest.approx(optimum(problem))
    assert reached >= 34


def test_annealing_conforms(annealing):
    problem = random_problem(3)
    check_solver("centroid-search", problem, optimum(problem))


def test_a_small_market_gets_tabu_search_with_its_settings():
    problem = loclab.load(loclab.generate("centroid", n=40, p=4, r=4, weighted=True))
    default, tabu = (
        loclab.solve(problem, name, tenure=3, stop={"iterations": 20}) for name in (None, "tabu")
    )
    assert [point[1:] for point in default.trace] == [point[1:] for point in tabu.trace]
