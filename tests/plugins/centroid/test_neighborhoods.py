import math

import numpy as np
import pytest

from loclab import Run, Stop, TabuList
from loclab_centroid import Centroid
from loclab_centroid.search.neighborhoods import (
    KlSettings,
    KlSwap,
    LagrangianSwap,
    Swap,
    SwapSettings,
)
from tests.plugins.centroid.reference import kept, random_problem


def standing(kind, problem, settings, seed=0):
    run = Run(problem, Stop(), seed)
    moves = kind(problem, run, settings)
    moves.reset(run.start())
    return moves


@pytest.mark.parametrize("pool", [1, 64])
def test_scan_finds_the_best_allowed_swap(pool):
    for seed in range(60):
        problem, rng = random_problem(seed, clients=70), np.random.default_rng(seed)
        moves = standing(Swap, problem, SwapSettings(pool), seed)
        for beat in (-math.inf, moves.value, -math.inf):
            leader, until = moves.solution(), rng.integers(3, size=len(problem.free))
            aspiration, tabu = 1.05 * moves.value + 1e-6, set(problem.free[until > 1])
            values = [
                value
                for leaving in leader
                for entering in np.setdiff1d(problem.free, leader)
                if problem.better(value := kept(problem, {*leader, entering} - {leaving}), beat)
                if value > aspiration or not {leaving, entering} & tabu
            ]
            move = moves.scan(beat, TabuList(until, 1, aspiration))
            assert (move.value if move else None) == pytest.approx(max(values, default=None))
            if move:
                moves.apply(move)


@pytest.mark.parametrize("kind", [Swap, KlSwap])
def test_every_operation_keeps_the_value_exact(kind):
    for seed in range(60):
        problem = random_problem(seed)
        moves = standing(kind, problem, KlSettings(k=3, l=4), seed)
        for step in range(10):
            if step % 5 == 0:
                moves.shake(problem.p)
            elif step % 5 == 1:
                moves.anneal(problem.weights.mean(), 10)
            elif move := moves.sample() if step % 5 == 2 else moves.scan(-math.inf, share=0.7):
                moves.apply(move)
            assert not problem.violations(moves.solution())
            assert moves.value == pytest.approx(kept(problem, moves.solution()))


def test_kl_swap_moves_at_most_k_sites_by_at_most_l_places():
    problem = Centroid.from_points([[x, 0] for x in range(40)], p=4, r=2)
    moves = standing(KlSwap, problem, KlSettings(k=2, l=4))
    moves.reset(np.array([5, 15, 25, 35]))
    sampled = [moves.sample() for _ in range(200)]
    assert {len(move.leaving) for move in sampled} == {1, 2}
    steps = np.concatenate([np.subtract(move.entering, move.leaving) for move in sampled])
    assert set(steps) == {-2, -1, 1, 2}


def test_the_lagrangian_value_never_flatters_the_leader():
    problem = Centroid.from_matrix(np.random.default_rng(0).random((150, 20)), p=4, r=4)
    moves, shortfalls = standing(LagrangianSwap, problem, SwapSettings()), []
    for _ in range(15):
        moves.apply(moves.scan(-math.inf, share=0.3))
        shortfalls.append(kept(problem, moves.solution()) - moves.value)
    assert min(shortfalls) >= 0
    assert max(shortfalls) > 0
