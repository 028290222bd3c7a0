import itertools

import numpy as np
import pytest

from loclab import Run, Stop
from loclab_centroid.search.response import Turns
from tests.plugins.centroid.reference import kept, random_problem


def turns_and_leaders(count, **size):
    for seed in range(count):
        problem = random_problem(seed, **size)
        run = Run(problem, Stop(), seed)
        yield problem, Turns(problem, run, None), run.start()


def held(problem, leader, follower):
    own = problem.costs[:, [*leader, *problem.opened]].min(axis=1)
    rival = problem.costs[:, [*follower, *problem.follower_opened]].min(axis=1)
    return problem.weights @ ((own <= rival) & np.isfinite(own))


def test_each_firm_answers_as_well_as_it_can():
    for problem, turns, leader in turns_and_leaders(60, clients=70):
        follower, value = turns.follow(leader)
        assert [value, held(problem, leader, follower)] == pytest.approx(
            [kept(problem, leader)] * 2, abs=problem.tolerance
        )
        answer, choices = turns.lead(follower), itertools.combinations(problem.free, problem.p)
        assert not problem.violations(answer)
        best = max(held(problem, each, follower) for each in choices)
        assert held(problem, answer, follower) == pytest.approx(best)


def test_refining_takes_the_safest_of_the_central_sites():
    for problem, turns, leader in turns_and_leaders(60, clients=40, sites=20):
        refined, served_from = turns.refine(leader), problem.assignment(leader)[0]
        assert not problem.violations(refined)
        own = (served_from == leader[0]) & (problem.weights > 0)
        costs, weights = problem.costs[own], problem.weights[own]
        totals = (weights[:, None] * costs).sum(axis=0)
        central = problem.free[totals[problem.free].argsort(kind="stable")[:12]]
        losses = {
            site: (weights @ (costs[:, problem.follower_free] < costs[:, [site]])).max()
            for site in {leader[0], *central} - set(leader[1:])
        }
        assert losses[refined[0]] == pytest.approx(min(losses.values()))
