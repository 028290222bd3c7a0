"""Small awkward instances with opening costs, and their optima by textbook programmes."""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from loclab_classic import FixedCharge, SetCover


def random_case(kind, seed, most_sites=14):
    """Ties, fractions, zero weights and demands, free sites, gaps, open and closed sites.

    Gives the problem, and its optimum from the raw arrays: None if it is infeasible.
    """
    rng = np.random.default_rng(seed)
    shape = clients, sites = rng.integers(1, 3 * most_sites), rng.integers(1, most_sites + 1)
    costs = [
        rng.integers(0, 4, shape),
        rng.integers(0, 1000, shape),
        rng.random(shape),
        rng.normal(size=shape),
        np.hypot(*(rng.random((2, clients, 1)) - rng.random((2, 1, sites)))),
    ][seed % 5].astype(float)
    spread, radius = np.ptp(costs) or 1, float(np.quantile(costs, 0.4, method="lower"))
    costs[rng.random(shape) < rng.choice([0, 0, 0.2, 0.6])] = np.inf
    weights = [np.ones(clients), rng.integers(0, 4, clients), rng.random(clients)][seed % 3]
    weights[0] = 1
    opening = [rng.integers(0, 3, sites), np.ones(sites), rng.random(sites)][rng.integers(3)]
    order = rng.permutation(sites)
    opened, closed = rng.choice([0, 0, 1, 2], 2) if sites > 4 else (0, 0)
    marks = order[:opened], order[opened : opened + closed]
    settings = {
        key: list(map(str, 1 + at)) for key, at in zip(("open", "closed"), marks, strict=True)
    }
    if kind is SetCover:
        if seed % 4:
            weights[1:] *= (costs[1:] <= radius).any(axis=1)
        share = float(rng.choice([1, 1, 0.5, 0.75, 0.9]))
        settings |= {"opening_cost": opening, "radius": radius, "share": share}
        optimum = _covering(costs <= radius, weights, share, opening, *marks)
    else:
        opening = opening * spread * rng.choice([0.25, 1, 4])
        p = rng.integers(1, sites - opened - closed + 1) if seed % 4 == 0 else None
        demands = rng.integers(0, 2, clients)
        settings |= {"opening_cost": opening, "p": p and min(p, 4), "demand": demands}
        needy = (weights > 0) | (demands > 0)
        optimum = _serving(costs[needy], weights[needy], settings["p"], opening, *marks)
    return kind.from_matrix(costs, weights, **settings), optimum


def agrees(result, optimum):
    if optimum is None:
        return result.status == "infeasible"
    return result.status == "optimal" and abs(result.objective - optimum) <= 2e-6


def _serving(costs, weights, p, opening, opened, closed):
    clients, sites = costs.shape
    once = sparse.kron(sparse.eye(clients), np.ones((1, sites)))
    own_site = sparse.kron(np.ones((clients, 1)), sparse.eye(sites))
    rows = [
        (sparse.hstack([sparse.coo_array((clients, sites)), once]), 1, 1),
        (sparse.hstack([own_site, -sparse.eye(costs.size)]), 0, np.inf),
    ]
    if p is not None:
        rows.append((np.r_[np.ones(sites), np.zeros(costs.size)], p + len(opened), p + len(opened)))
    paid = weights[:, None] * np.where(costs < np.inf, costs, 0)
    return _least(opening, opened, closed, paid.ravel(), (costs < np.inf).ravel(), rows)


def _covering(reaches, weights, share, opening, opened, closed):
    clients, sites = reaches.shape
    rows = [
        (np.c_[reaches, -np.eye(clients)], 0, np.inf),
        (np.r_[np.zeros(sites), weights], share * weights.sum(), np.inf),
    ]
    return _least(opening, opened, closed, np.zeros(clients), np.ones(clients), rows)


def _least(opening, opened, closed, costs, upper, rows):
    """Binaries for the sites, and then those with these costs and upper bounds."""
    costs, upper = np.r_[opening, costs].astype(float), np.r_[np.ones(len(opening)), upper]
    lower = np.zeros(len(costs))
    costs[opened], lower[opened], upper[closed] = 0, 1, 0
    constraints = [LinearConstraint(*row) for row in rows]
    options = {"mip_rel_gap": 0}
    found = milp(
        costs, integrality=1, bounds=Bounds(lower, upper), constraints=constraints, options=options
    )
    assert found.status in (0, 2), found.message
    return None if found.status else float(costs @ found.x.round())


MODELS = {"uncapacitated": FixedCharge, "set cover": SetCover}
