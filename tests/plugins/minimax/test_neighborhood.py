import itertools
import math

import numpy as np
import pytest

import loclab
from loclab import Neighborhood, Run, Stop
from loclab_minimax.heuristics.conflicts import PENALTY
from loclab_minimax.heuristics.neighborhoods import Relocate
from tests.plugins.minimax.reference import brute_force, random_case


def plain_penalty(links, placement, target):
    lengths = links.distances[placement]
    dearest = (links.fixed_weights * lengths).max(axis=1)
    penalty = 64 * ((dearest >= target) | (lengths > links.fixed_limits).any(axis=1)).sum()
    for j, k in itertools.combinations(range(len(placement)), 2):
        weight = links.mutual_weights[j, k]
        radius = target * (1 - 1e-11) / weight if weight else math.inf
        excess = lengths[j, placement[k]] - min(radius, links.mutual_limits[j, k])
        penalty += 4 + int(excess * (64 / links.distances.max())) if excess > 0 else 0
    return penalty


def walks():
    for seed in range(12):
        problem = loclab.load(loclab.generate("network-minimax-hard", seed, m=12, n=8, limited=0.3))
        moves = Run(problem, Stop(), seed, [Relocate]).use(Neighborhood)
        moves.reset(problem.start(moves.run.rng))
        yield problem.links, moves


def test_penalties_match_the_plain_sum_and_moves_keep_their_promise():
    for links, moves in walks():
        for step in range(20):
            if move := moves.sample() if step % 3 == 0 else moves.scan(math.inf):
                moves.apply(move)
                assert moves.value == move.value
            expected = plain_penalty(links, moves.solution(), moves.walk.target[0])
            assert moves.walk.counts[PENALTY] == expected > 0


def test_scan_finds_the_best_move_and_descent_leaves_none():
    for links, moves in walks():
        placement, walk = moves.solution(), moves.walk
        penalties = [
            plain_penalty(links, np.where(np.arange(8) == j, vertex, placement), walk.target[0])
            for j, vertex in np.argwhere(walk.costs < walk.target[0])
            if walk.penalties[j] and vertex != placement[j]
        ]
        assert moves.scan(math.inf).value - moves.value == min(penalties) - walk.counts[PENALTY]
        moves.descend()
        assert moves.scan(moves.value) is None


@pytest.mark.parametrize("solver", ["tabu", "vns", "annealing"])
def test_searches_keep_the_limits_and_nearly_always_reach_the_optimum(solver):
    reached = 0
    for seed in range(60):
        optimum = brute_force(random_case(seed))
        stop = {"iterations": 20} if optimum is None else {"iterations": 1000, "target": optimum}
        result = loclab.solve(random_case(seed).problem(), solver, stop=stop)
        assert not result.failed, seed
        assert (result.objective is None) == (optimum is None), seed
        reached += result.objective == pytest.approx(optimum)
    assert reached >= 58
