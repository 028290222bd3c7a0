"""The centroid by its definition, and small random cases of every kind."""

import itertools

import numpy as np

from loclab_centroid import Centroid
from tests.plugins.sites.reference import random_weights


def kept(problem, leader):
    """The leader's weight after the worst of all replies."""
    costs = problem.costs
    own = costs[:, [*leader, *problem.opened]].min(axis=1)
    replies = itertools.combinations(problem.follower_free, problem.r)
    rival = costs.T[[[*reply, *problem.follower_opened] for reply in replies]].min(axis=1)
    return (((own <= rival) & np.isfinite(own)) @ problem.weights).min()


def optimum(problem):
    return max(kept(problem, each) for each in itertools.combinations(problem.free, problem.p))


def random_problem(seed, clients=14, sites=8):
    """Points on a small grid, rankings with ties, or any costs with some out of reach."""
    rng = np.random.default_rng(seed)
    ids, others = rng.permutation(sites) + 1, rng.permutation(sites) + 1
    settings = {"p": rng.integers(1, 4), "r": rng.integers(1, 4)}
    if seed % 2:
        settings |= {
            "leader_open": ids[: rng.integers(2)],
            "leader_closed": ids[2 : rng.integers(2, 5)],
            "follower_open": others[: rng.integers(2)],
            "follower_closed": others[2 : rng.integers(2, 5)],
        }
    weights = random_weights(rng, clients)
    if seed % 3 == 0:
        places = rng.integers(5, size=(clients, 2))
        return Centroid.from_points(places, places[:sites], weights, **settings)
    if seed % 3 == 1:
        return Centroid.from_matrix(rng.integers(5, size=(clients, sites)), weights, **settings)
    costs = np.where(rng.random((clients, sites)) < 0.2, np.inf, rng.normal(size=(clients, sites)))
    return Centroid.from_matrix(costs, weights, **settings)
