"""Network minimax in CP-SAT: a search over values, each a question of pure satisfiability.

Each question keeps only the vertices and links that matter at its value. Its support clauses let
unit propagation reach arc consistency.
"""

import math
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from loclab import Floats, Ints, LinearModel, Run
from loclab_peers.cpsat_search import search

_NARROW = 0.1
"""In a gap this narrow, halving would pay for several hard refutations where one is enough."""

_SETTINGS = {"cp_model_presolve": False, "linearization_level": 0, "symmetry_level": 0}
"""The clauses are reduced already, and their LP relaxation says nothing."""


def solve(problem: Any, run: Run) -> None:
    links = problem.links
    costs = np.array([_fixed_costs(links, facility) for facility in range(problem.facilities)])
    floor = float(costs.min(axis=1).max())
    together = costs.max(axis=0)
    run.report(np.full(problem.facilities, together.argmin()), together.min())
    below = math.nextafter(floor, math.inf)
    while floor < math.inf:
        run.report_bound(floor)
        if run.stopped_by:
            return
        status = _place_below(links, costs, below, run)
        if status == cp_model.INFEASIBLE:
            floor = below
        elif status != cp_model.OPTIMAL or run.best_value >= below * (1 + 1e-6):
            return
        best = run.best_value
        below = (floor + best) / 2 if best - floor > _NARROW * best else best
    run.prove_infeasible(run.use(LinearModel).why_infeasible())


def _fixed_costs(links: Any, facility: int) -> Floats:
    weights, limits = links.fixed_weights[facility], links.fixed_limits[facility]
    linked = (weights > 0) | np.isfinite(limits)
    return _costs(weights[linked, None], limits[linked, None], links.distances[linked]).max(
        axis=0, initial=0
    )


def _costs(weights: Floats, limits: Floats, lengths: Floats) -> Floats:
    return np.where(lengths <= limits, weights * lengths, np.inf)


def _place_below(links: Any, costs: Floats, value: float, run: Run) -> Any:
    """Ask CP-SAT for a placement in which every link costs less than `value`."""
    model, allowed = cp_model.CpModel(), costs < value
    domains = [np.flatnonzero(row) for row in allowed]
    chosen = [[model.new_bool_var("") for _ in domain] for domain in domains]
    for choices in chosen:
        model.add_exactly_one(choices)

    weights, limits = links.mutual_weights, links.mutual_limits
    widest = np.array([links.distances[domain].max(axis=0) for domain in domains])
    for j, domain in enumerate(domains):
        binding = _costs(weights[j], limits[j], widest[:, domain].max(axis=1)) >= value
        for k in np.flatnonzero(binding):
            lengths = links.distances[domain[:, None], domains[k]]
            fits = _costs(weights[j, k], limits[j, k], lengths) < value
            for a in np.flatnonzero(~fits.all(axis=1)).tolist():
                supports = [chosen[k][b] for b in fits[a].nonzero()[0].tolist()]
                model.add_bool_or([~chosen[j][a], *supports])
        if run.expired:
            return cp_model.UNKNOWN

    def decode(values: Ints) -> Ints:
        return np.concatenate(domains)[values > 0]

    return search(model, run, decode, **_SETTINGS).status
