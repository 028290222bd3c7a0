"""A linear model in CP-SAT, which knows whole numbers only."""

from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model
from scipy.sparse import csr_array, diags_array

from loclab import Bools, Floats, InputError, Ints, LinearModel, LinearProgram
from loclab_methods.relay import unless_expired
from loclab_peers.cpsat_search import search

_LARGEST = 2.0**52
"""Sums up to this are exact in floating point."""


class _Statement(NamedTuple):
    """A minimisation whose variables count the program's in `steps`."""

    model: Any
    steps: Floats
    factor: float
    """Its costs over the program's."""
    error: float
    """The most by which their rounding can change its objective."""


def solve(linear: LinearModel[Any]) -> None:
    run, sense = linear.run, linear.problem.sense
    if run.stopped_by or (program := linear.program_in_time()) is None:
        return
    try:
        if (statement := unless_expired(run, partial(_stated, program, sense))) is None:
            return
    except InputError as cause:
        raise InputError(
            f"CP-SAT cannot state the model '{linear.name}' exactly: {cause}; use solver=milp"
        ) from None
    model, steps, factor, error = statement

    def on_bound(least: float) -> None:
        if linear.exact:
            run.report_bound(program.scale * sense * (least - error) / factor + program.offset)

    status = search(model, linear, lambda x: linear.decode(x * steps), _SETTINGS, on_bound)
    if status == cp_model.INFEASIBLE:
        linear.conclude_infeasible()


_SETTINGS = {"linearization_level": 2}
"""A model written for a MILP solver leans on its LP relaxation, so all rows go into that."""


def _stated(program: LinearProgram, sense: int) -> _Statement:
    """Costs that are not fractions are rounded, and the bound gives way by the most that can do."""
    model, variables, steps, extents = _whole_model(program)
    costs = sense * program.costs * steps
    finest = _LARGEST / (float(np.abs(costs) @ extents) or 1.0)
    factor = min(_denominator(costs) or finest, finest)
    rounded = np.rint(costs * factor)
    model.minimize(cp_model.LinearExpr.weighted_sum(variables, _whole(rounded).tolist()))
    return _Statement(model, steps, factor, float(np.abs(rounded - costs * factor) @ extents))


def _whole_model(program: LinearProgram) -> tuple[Any, list[Any], Floats, Floats]:
    """The constraints in whole numbers: the model, its variables, their steps and their extents.

    A continuous variable moves in steps of one over the common denominator of the data.
    """
    continuous = ~program.integer
    rows = csr_array(program.matrix, dtype=np.float64, copy=True)
    rows.sum_duplicates()
    rows.eliminate_zeros()
    units = _units(rows[:, continuous])
    rows = csr_array(diags_array(1 / units) @ rows)
    limits = np.stack([program.row_lower, program.row_upper], axis=1) / units[:, None]
    bounds = np.stack([program.lower, program.upper], axis=1).astype(np.float64)
    bounds[program.integer] = (np.floor(bounds * [-1, 1]) * [-1, 1])[program.integer]
    denominator = _denominator(np.concatenate([rows.data, limits.ravel(), bounds.ravel()]))
    if not denominator:
        raise InputError("its constraints hold numbers that are not simple fractions")

    steps = np.where(continuous, 1 / denominator, 1.0)
    bounds = _boxed(bounds, rows, limits, continuous) / steps[:, None]
    rows.data *= denominator * steps[rows.indices]
    extents = np.abs(bounds).max(axis=1)
    if not max(extents.max(), (abs(rows) @ extents).max(initial=0)) < _LARGEST:
        raise InputError("its numbers are too large")

    model = cp_model.CpModel()
    variables = [model.new_int_var(int(low), int(high), "") for low, high in _whole(bounds)]
    factors = _whole(rows.data)
    for row, (low, high) in enumerate(_whole(limits * denominator)):
        entries = slice(rows.indptr[row], rows.indptr[row + 1])
        terms = [variables[column] for column in rows.indices[entries].tolist()]
        total = cp_model.LinearExpr.weighted_sum(terms, factors[entries].tolist())
        model.add_linear_constraint(total, int(low), int(high))
    return model, variables, steps, extents


def _units(part: Any) -> Floats:
    """Divisors of the rows that make `part`, the continuous columns, totally unimodular.

    With the integer variables fixed, every vertex then lies on the grid of the other data.
    Beside rows of one entry, two patterns are known: disjoint sums, and differences of two.
    """
    counts = np.diff(part.indptr)
    units = np.ones(len(counts))
    units[counts > 0] = np.abs(part.data[part.indptr[:-1][counts > 0]])
    even = np.array_equal(np.abs(part.data), np.repeat(units, counts))
    coupled = part[counts > 1]
    sums = np.bincount(coupled.indices).max(initial=0) <= 1
    differences = counts.max(initial=0) <= 2 and not coupled.sum(axis=1).any()
    if not (even and (sums or differences)):
        raise InputError("its continuous variables may need values off any grid")
    return units


def _boxed(bounds: Floats, rows: Any, limits: Floats, continuous: Bools) -> Floats:
    """Finite bounds that keep every vertex: each is a signed sum of distinct right-hand sides."""
    if np.isinf(bounds[~continuous]).any():
        raise InputError("it has integer variables without bounds")
    extents, sides = (np.abs(np.nan_to_num(x, posinf=0, neginf=0)) for x in (bounds, limits))
    integer_parts = abs(rows) @ (extents.max(axis=1) * ~continuous)
    reach = np.ceil(integer_parts.sum() + sides.sum() + extents.sum())
    return bounds.clip(-reach, reach)


def _denominator(numbers: Floats) -> int:
    """The least factor that makes the finite numbers whole, or 0 if it would be past a billion."""
    numbers, factor = np.unique(numbers[np.isfinite(numbers)]), 1
    while factor <= 10**9:
        scaled = numbers * factor
        broken = scaled[np.abs(scaled - np.rint(scaled)) > 4e-15 * np.abs(scaled)]
        if not broken.size:
            return factor
        missing = Fraction(broken[np.abs(broken).argmin()]).limit_denominator(10**6).denominator
        if missing == 1:
            break
        factor *= missing
    return 0


def _whole(numbers: Floats) -> Ints:
    return np.rint(numbers.clip(-_LARGEST, _LARGEST)).astype(np.int64)
