"""Checks of the arrays and ids that a site problem is built from."""

import dataclasses
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from loclab import CostTable, Floats, InputError, Ints, Points, unknown


def numbers(values: ArrayLike, name: str, dimensions: int) -> Floats:
    """A copy as floats, with this many dimensions and at least one entry."""
    try:
        array = np.array(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold numbers only, in rows of equal length") from None
    if array.ndim != dimensions or not array.size:
        wanted = "list" if dimensions == 1 else "matrix"
        raise InputError(f"{name} must be a non-empty {wanted}, not of shape {array.shape}")
    return array


def located(xy: ArrayLike, name: str) -> Points:
    array = numbers(xy, name, dimensions=2)
    if array.shape[1] != 2:
        raise InputError(f"{name} must have a row (x, y) for each point, not shape {array.shape}")
    if not (finite := np.isfinite(array).all(axis=1)).all():
        raise InputError(f"{name}: point {finite.argmin() + 1} has a NaN or infinite coordinate")
    return Points.numbered(len(array), array)


def weighted(clients: Points, weights: ArrayLike | None) -> Points:
    if weights is None:
        return clients
    return dataclasses.replace(clients, columns={"weight": column_for(clients, weights, "weights")})


def column_for(points: Points, values: ArrayLike, name: str, kind: str = "clients") -> Floats:
    column = numbers(values, name, dimensions=1)
    if len(column) != len(points):
        raise InputError(f"there are {len(column)} {name} for {len(points)} {kind}")
    return column


def weights_of(clients: Points, name: str = "weight") -> Floats:
    """The clients' `weight`, or their `demand`. Each stands in for the other."""
    weights = np.ascontiguousarray(clients.column(name, "weight", "demand"), dtype=np.float64)
    if not (valid := np.isfinite(weights) & (weights >= 0)).all():
        client = valid.argmin()
        raise InputError(
            f"client {clients.ids[client]} has the {name} {weights[client]:g}; "
            f"a {name} must be finite and at least 0"
        )
    return weights


def costs_of(table: CostTable) -> Floats:
    clients, sites, costs = table
    if not costs.min() > -np.inf:
        client, site = np.argwhere(~(costs > -np.inf))[0]
        found = "NaN" if np.isnan(costs[client, site]) else "minus infinity"
        raise InputError(
            f"the cost from client {clients.ids[client]} to site {sites.ids[site]} is {found}"
        )
    return np.ascontiguousarray(costs, dtype=np.float64)


def marked(sites: Points, mark: str) -> list[str]:
    """The ids of the sites that the data marks as `open`, or as `closed`."""
    return [sites.ids[site] for site in np.flatnonzero(sites.columns.get(mark, np.zeros(0)) > 0)]


def site_positions(sites: Points, ids: Sequence[str], setting: str) -> Ints:
    """Where the sites that a setting names stand in the table."""
    found: dict[str, int] = {}
    for name in ids:
        if name not in sites.index:
            raise InputError(f"{setting}: {unknown('site', name, sites.ids)}")
        if name in found:
            raise InputError(f"{setting} lists site {name} twice")
        found[name] = sites.index[name]
    return np.array(list(found.values()), dtype=np.int64)
