"""Small awkward instances, and their optima by enumeration."""

import itertools
import math

import numpy as np

from loclab_classic import MaxCover, PCenter, PMedian


def random_case(kind, seed, most_sites=9):
    """Ties, fractions, negative and huge costs, zero weights, gaps, open and closed sites."""
    rng = np.random.default_rng(seed)
    clients, sites = rng.integers(1, 2 * most_sites), rng.integers(1, most_sites + 1)
    shape = clients, sites
    costs = [
        rng.integers(0, 4, shape),
        rng.integers(0, 1000, shape),
        rng.random(shape) * 10.0 ** rng.integers(-8, 9),
        rng.normal(size=shape),
        np.where(rng.random(shape) < 0.6, rng.choice([1e9, 1e30]), rng.integers(0, 99, shape)),
    ][seed % 5].astype(float)
    radius = float(np.quantile(costs, 0.25, method="lower"))
    costs[rng.random(shape) < rng.choice([0, 0, 0.2, 0.5])] = np.inf
    weights = [np.ones(clients), rng.integers(0, 4, clients), rng.random(clients)][seed % 3]
    weights[0] = 1
    ids = [str(site + 1) for site in rng.permutation(sites)]
    opened, closed = rng.choice([0, 0, 1, 2], 2) if sites > 4 else (0, 0)
    settings = {
        "p": min(rng.integers(1, sites - opened - closed + 1), rng.integers(1, most_sites)),
        "open": ids[:opened],
        "closed": ids[opened : opened + closed],
        **{PMedian: {}, PCenter: {"weighted": True}, MaxCover: {"radius": radius}}[kind],
    }
    return kind.from_matrix(costs, weights, **settings)


def score(problem, sites):
    """The objective, infinite if a client is out of reach."""
    nearest = problem.costs[:, [*sites, *problem.opened]].min(axis=1).tolist()
    served = [(w, cost) for w, cost in zip(problem.weights.tolist(), nearest, strict=True) if w]
    if isinstance(problem, MaxCover):
        return sum(weight for weight, cost in served if cost <= problem.radius)
    return (sum if isinstance(problem, PMedian) else max)(weight * cost for weight, cost in served)


def optimum(problem):
    """None if the instance is infeasible."""
    values = [score(problem, sites) for sites in itertools.combinations(problem.free, problem.p)]
    best = max(values) if isinstance(problem, MaxCover) else min(values)
    return best if math.isfinite(best) else None


def assert_solved(problem, result, seed):
    expected = optimum(problem)
    assert result.status == ("infeasible" if expected is None else "optimal"), (seed, result)
    assert expected is None or problem.same(result.objective, expected), (seed, result, expected)
