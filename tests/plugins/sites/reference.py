"""Plain versions of maximum coverage, to compare the kernels with."""

import itertools

import numpy as np


def covered(members, weights, chosen):
    return weights[members[list(chosen)].any(axis=0)].sum()


def best_by_enumeration(members, weights, count):
    choices = np.array(list(itertools.combinations(range(len(members)), count)))
    return (members[choices].any(axis=1) @ weights).max()


def best_by_milp(members, weights, count):
    from scipy.optimize import LinearConstraint, milp

    rows, clients = members.shape
    is_row = np.arange(rows + clients) < rows
    caps = LinearConstraint(np.hstack([-1.0 * members.T, np.eye(clients)]), ub=0)
    found = milp(
        np.r_[np.zeros(rows), -weights],
        constraints=[caps, LinearConstraint(is_row, ub=count)],
        integrality=is_row,
        bounds=(0, 1),
        options={"mip_rel_gap": 0},
    )
    return covered(members, weights, np.flatnonzero(found.x[:rows] > 0.5))


def random_weights(rng, clients):
    """Equal, whole with zeros, fractional, or of very different sizes."""
    return [
        np.full(clients, rng.choice([1, 0.3])),
        rng.integers(0, 5, clients) * rng.choice([1.0, 100.0]),
        rng.random(clients),
        10 ** rng.uniform(-3, 3, clients),
    ][rng.integers(4)]
