"""Plain versions to compare with, and small markets that are often degenerate."""

import itertools

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp


def distances(points, others):
    return np.linalg.norm(points[:, None] - others[None], axis=2)


def random_clients(rng, most):
    """Places and weights: scattered, on a small grid, in a row or on a circle."""
    count = rng.integers(1, most + 1)
    steps = rng.integers(8, size=count)
    xy = (
        rng.uniform(0, 10, (count, 2)),
        rng.integers(4, size=(count, 2)) * 3.0,
        np.outer(steps, rng.integers(-1, 3, size=2)) * 1.0,
        5 + 5 * np.column_stack([np.cos(steps * np.pi / 4), np.sin(steps * np.pi / 4)]),
    )[rng.choice(4, p=[0.4, 0.4, 0.1, 0.1])]
    weights = (np.ones(count), rng.integers(0, 9, count), rng.uniform(0, 3, count))[rng.integers(3)]
    return xy, weights.astype(float)


def random_sites(rng, xy, count):
    """Sites on clients, halfway between two, or anywhere."""
    first, second = xy[rng.integers(len(xy), size=(2, count))]
    kinds = np.stack([first, (first + second) / 2, rng.uniform(-2, 12, (count, 2))])
    return kinds[rng.integers(3, size=count), np.arange(count)]


def capturable_sets(xy, leader, margin):
    """What a site captures on each client and on both crossings of each pair of circles."""
    radii = distances(xy, leader).min(axis=1) - margin
    spots = list(xy)
    for a, b in itertools.combinations(np.flatnonzero(radii > 0), 2):
        apart = np.linalg.norm(xy[b] - xy[a])
        if apart > 1e-12 and abs(radii[a] - radii[b]) <= apart <= radii[a] + radii[b]:
            way = (xy[b] - xy[a]) / apart
            along = (apart**2 + radii[a] ** 2 - radii[b] ** 2) / (2 * apart)
            aside = np.sqrt(max(radii[a] ** 2 - along**2, 0)) * np.array([-way[1], way[0]])
            spots += [xy[a] + along * way + aside, xy[a] + along * way - aside]
    return np.unique(distances(np.array(spots), xy) <= radii + margin / 1000, axis=0)


def most_covered(sets, weights, count):
    """Maximum coverage as a MILP."""
    rows, clients = sets.shape
    chosen = np.r_[np.ones(rows), np.zeros(clients)]
    found = milp(
        np.r_[np.zeros(rows), -weights],
        constraints=[
            LinearConstraint(np.hstack([-1.0 * sets.T, np.eye(clients)]), ub=0),
            LinearConstraint(chosen, ub=count),
        ],
        integrality=chosen,
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0},
    )
    return weights[sets[found.x[:rows] > 0.5].any(axis=0)].sum()


def captured_weight(xy, weights, leader, follower):
    """The weight of the clients to whom the follower is strictly nearer."""
    own, rival = (distances(xy, np.array(sites)).min(axis=1) for sites in (leader, follower))
    return weights[rival < own].sum()


def segment_crossings(xy):
    """The clients, and the crossings of the lines through two of them."""
    found = list(xy)
    for (a, b), (c, d) in itertools.combinations(itertools.combinations(xy, 2), 2):
        matrix = np.column_stack([b - a, c - d])
        if abs(np.linalg.det(matrix)) > 1e-9:
            share, other = np.linalg.solve(matrix, c - a)
            found += [a + share * (b - a)] * bool(0 < share < 1 and 0 < other < 1)
    return np.array(found)
