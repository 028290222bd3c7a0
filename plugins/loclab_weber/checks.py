"""The checks on the arrays that make an instance."""

import numpy as np
from numpy.typing import ArrayLike

from loclab import Bools, Floats, InputError, Points, require_memory

_LARGEST = 1e100
"""Weights are multiplied by coordinates and inverted, which must not overflow."""


def table(name: str, values: ArrayLike, columns: int, rows: int | None = None) -> Floats:
    """A copy of `values` as a table of finite numbers. A flat list is one row."""
    try:
        numbers = np.array(values, dtype=np.float64, order="C", ndmin=2)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a table of numbers") from None
    if not numbers.size:
        numbers = numbers.reshape(0, columns)
    if numbers.shape != (len(numbers) if rows is None else rows, columns):
        wanted = f"{columns} columns" if rows is None else f"{rows} rows and {columns} columns"
        raise InputError(f"{name} must have {wanted}, not the shape {numbers.shape}")
    _refuse(name, numbers, ~(np.abs(numbers) <= _LARGEST), f"a finite number within {_LARGEST:g}")
    return numbers


def places(values: ArrayLike) -> Points:
    xy = table("fixed", values, 2)
    if not len(xy):
        raise InputError("there must be at least one fixed point")
    return Points.numbered(len(xy), xy)


def fixed_weights(values: ArrayLike, columns: int) -> Floats:
    numbers = _weights("fixed_weights", values, columns)
    if not len(numbers):
        raise InputError("fixed_weights must have a row for each new facility, and has none")
    return numbers


def mutual_weights(values: ArrayLike | None, count: int) -> Floats:
    """A symmetric matrix with a zero diagonal, from a symmetric or a triangular one."""
    require_memory(count, count)
    if values is None:
        return np.zeros((count, count))
    numbers = _weights("mutual_weights", values, count, count)
    upper, lower = np.triu(numbers, 1), np.tril(numbers, -1).T
    if upper.any() and lower.any():
        differ = ~np.isclose(upper, lower, rtol=1e-12, atol=0)
        _refuse("mutual_weights", numbers, differ, "the same as its mirror image")
    triangle = np.maximum(upper, lower)
    return np.ascontiguousarray(triangle + triangle.T)


def rectangles(name: str, values: ArrayLike) -> Floats:
    corners = table(name, values, 4)
    for row in np.flatnonzero((corners[:, :2] > corners[:, 2:]).any(axis=1)):
        raise InputError(f"{name}[{row}] must be [x0, y0, x1, y1] with x0 <= x1 and y0 <= y1")
    return corners


def _weights(name: str, values: ArrayLike, columns: int, rows: int | None = None) -> Floats:
    numbers = table(name, values, columns, rows)
    _refuse(name, numbers, numbers < 0, "at least 0")
    _refuse(name, numbers, (numbers > 0) & (numbers < 1 / _LARGEST), f"0 or over {1 / _LARGEST:g}")
    return numbers


def _refuse(name: str, numbers: Floats, wrong: Bools, wanted: str) -> None:
    for row, column in np.argwhere(wrong):
        raise InputError(f"{name}[{row}][{column}] must be {wanted}, not {numbers[row, column]:g}")
