"""Network minimax in CP-SAT: a search over values, each a question of pure satisfiability.

Each question keeps only the vertices and links that matter at its value, and forbids pairs of
choices. CP-SAT is faster on that than on support clauses or on integer positions.
"""

import math
from functools import partial
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from loclab import Bools, Capability, Floats, LinearModel
from loclab_methods.relay import unless_expired
from loclab_peers.cpsat_search import search

_NARROW = 0.005
"""In a gap this narrow, halving would pay for several hard refutations where one is enough."""

_SETTINGS = {"cp_model_presolve": False, "linearization_level": 0, "symmetry_level": 0}
"""The clauses are reduced already, and their LP relaxation says nothing."""

_REFUTED = object()


def solve(owner: Capability[Any]) -> None:
    problem, run = owner.problem, owner.run
    links = problem.links
    rows = (_fixed_costs(links, facility) for facility in range(problem.facilities))
    if (costs := unless_expired(run, lambda: np.array(list(rows)))) is None:
        return
    floor = float(costs.min(axis=1).max())
    together = costs.max(axis=0)
    run.report(np.full(problem.facilities, together.argmin()), together.min())
    below = math.nextafter(floor, math.inf)
    while floor < math.inf:
        run.report_bound(floor)
        if run.stopped_by:
            return
        status = _place_below(links, costs, below, owner)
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


def _place_below(links: Any, costs: Floats, value: float, owner: Capability[Any]) -> Any:
    """Ask CP-SAT for a placement in which every link costs less than `value`."""
    allowed = costs < value
    model = unless_expired(owner.run, partial(_clauses, links, allowed, value))
    if model is None:
        return cp_model.UNKNOWN
    if model is _REFUTED:
        return cp_model.INFEASIBLE
    vertices = allowed.nonzero()[1]
    return search(model, owner, lambda values: vertices[values > 0], _SETTINGS)


def _clauses(links: Any, allowed: Bools, value: float) -> Any:
    """Narrow `allowed`, and give the model with a variable for each choice left, or `_REFUTED`."""
    before = math.inf
    while before > (size := int(allowed.sum())):
        before, binding = size, _binding(links, allowed, value)
        if not _drop_unsupported(links, allowed, binding, value):
            return _REFUTED

    model = cp_model.CpModel()
    for count in allowed.sum(axis=1):
        model.add_exactly_one([model.new_bool_var("") for _ in range(count)])
    variables, later = allowed.cumsum().reshape(allowed.shape) - 1, np.triu(binding)
    for j in np.flatnonzero(later.any(axis=1)).tolist():
        negated = ~variables[allowed & later[j, :, None]]
        clashes = _clashes(links, allowed, j, later[j], value)
        for variable, row in zip(variables[j, allowed[j]].tolist(), clashes, strict=True):
            implication = model.proto.constraints.add()
            implication.enforcement_literal.append(variable)
            implication.bool_and.literals.extend(negated[row].tolist())
    return model


def _binding(links: Any, allowed: Bools, value: float) -> Bools:
    """The pairs of facilities whose link rules out some choice of allowed vertices."""
    farthest = np.array([links.distances[vertices].max(axis=0) for vertices in allowed])
    longest = np.array([farthest[:, vertices].max(axis=1) for vertices in allowed])
    return _costs(links.mutual_weights, links.mutual_limits, longest) >= value


def _drop_unsupported(links: Any, allowed: Bools, binding: Bools, value: float) -> bool:
    """Rule out each vertex that clashes with all of a partner's. False if a facility has none."""
    for j in np.flatnonzero(binding.any(axis=1)).tolist():
        sizes = allowed[binding[j]].sum(axis=1)
        clashes = _clashes(links, allowed, j, binding[j], value)
        hopeless = np.logical_and.reduceat(clashes, sizes.cumsum() - sizes, axis=1).any(axis=1)
        if hopeless.all():
            return False
        allowed[j, np.flatnonzero(allowed[j])[hopeless]] = False
    return True


def _clashes(links: Any, allowed: Bools, j: int, partners: Bools, value: float) -> Bools:
    """A row for each vertex of facility j, and a column for each vertex of each partner."""
    k, vertices = np.nonzero(allowed & partners[:, None])
    lengths = links.distances[allowed[j]][:, vertices]
    return (lengths > links.mutual_limits[j, k]) | (links.mutual_weights[j, k] * lengths >= value)
