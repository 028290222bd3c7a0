"""Small, awkward instances with capacities, and their optima by a model that shares no code."""

import math
from typing import Any

import numpy as np
from scipy import optimize

from loclab_classic import CapacitatedPMedian, FixedCharge

MODELS = ("split", "single", "median")


def random_case(model: str, seed: int) -> tuple[Any, float]:
    """A problem with ties, zero demands, unreachable pairs and tight capacities, and its optimum.

    That is infinite if there is no solution.
    """
    rng = np.random.default_rng([MODELS.index(model), seed])
    clients, sites = rng.integers(2, 16), rng.integers(2, 9)

    def some(values: Any, other: float, share: float) -> Any:
        return np.where(rng.random(np.shape(values)) < share * rng.integers(2), other, values)

    def drawn(most: int, size: Any) -> Any:
        return rng.integers(most, size=size) + rng.random(size).round(2) * (rng.random() < 0.3)

    costs = some(drawn(rng.choice([2, 5, 100]), (clients, sites)), math.inf, 0.3)
    weights, demands = some(1 + drawn(3, clients), 0, 0.2), some(1 + drawn(9, clients), 0, 0.2)
    weights[0] = demands[0] = 2
    opening = drawn(rng.choice([1, 4, 100]), sites) * (model != "median")
    marks = rng.choice(["free", "open", "closed"], sites, p=[0.8, 0.1, 0.1])
    marks[0] = "free"
    free, standing = (marks == "free").sum(), (marks == "open").sum()
    p = int(rng.integers(not standing, free + 1))
    parts = 1 + rng.random(sites) * rng.integers(2)
    room = demands.sum() / (p + standing) * rng.choice([1, 1.1, 1.3, 2])
    capacities = np.ceil(room * parts / parts.mean()) - rng.choice([0, 0.25])
    capacities = some(some(capacities, rng.choice([math.inf, 1e15]), 0.15), 0, 0.1)
    capacities[0] = min(capacities[0], demands.sum() - 1)
    if seed % 5 == 0:  # The last site is just like the first.
        costs[:, -1], opening[-1], capacities[-1] = costs[:, 0], opening[0], capacities[0]
    count = p if model == "median" or rng.random() < 0.3 else None

    ids = {
        mark: [str(at + 1) for at in np.flatnonzero(marks == mark)] for mark in ("open", "closed")
    }
    settings = {"p": count, "capacity": capacities.tolist(), "demand": demands.tolist(), **ids}
    if model != "median":
        settings |= {"opening_cost": opening.tolist(), "single_source": model == "single"}
    kind = CapacitatedPMedian if model == "median" else FixedCharge
    problem = kind.from_matrix(costs, weights, **settings)
    data = costs, weights, demands, capacities, opening, marks
    return problem, _optimum(*data, count, model != "split")


def _optimum(
    costs: Any,
    weights: Any,
    demands: Any,
    capacities: Any,
    opening: Any,
    marks: Any,
    p: int | None,
    single: bool,
) -> float:
    """The variables are the sites, and then each client's shares."""
    (clients, sites), reached = costs.shape, costs < np.inf
    needy, each = (weights > 0) | (demands > 0), np.eye(sites)
    rows = [
        (np.zeros((clients, sites)), np.kron(np.eye(clients), np.ones(sites)), needy, needy),
        (-each * np.minimum(capacities, demands.sum()), np.kron(demands, each), -np.inf, 0),
        (-np.tile(each, (clients, 1)), np.eye(costs.size), -np.inf, 0),
        ([marks == "free"], np.zeros((1, costs.size)), p or 0, sites if p is None else p),
    ]
    paid = weights[:, None] * np.where(reached, costs, 0)
    result = optimize.milp(
        np.r_[opening * (marks == "free"), paid.ravel()],
        constraints=[(np.hstack(row[:2]), *row[2:]) for row in rows],
        integrality=np.r_[np.ones(sites), np.full(costs.size, single)],
        bounds=(
            np.r_[marks == "open", np.zeros(costs.size)],
            np.r_[marks != "closed", reached.ravel()],
        ),
        options={"mip_rel_gap": 0},
    )
    assert result.status in (0, 2), result.message
    return result.fun if result.success else math.inf


def agrees(result: Any, optimum: float) -> bool:
    """Whether the result is a proof of this optimum, within the tolerance of the model's solver."""
    if optimum == math.inf:
        return bool(result.status == "infeasible")
    return result.status == "optimal" and abs(result.objective - optimum) <= 1e-5 * (
        1 + optimum / 10
    )
