"""The arrays that the methods work on, the same for all three models."""

import math
from typing import NamedTuple

import numpy as np

from loclab import Bools, Floats, Ints

ROUNDING = 1e-12
"""The relative error that a sum of demands may have."""


class Plant(NamedTuple):
    """The clients that need service, and the sites that may give it."""

    costs: Floats
    """Of serving a whole client. Infinite where the site is out of reach, or too small for it."""
    demands: Floats
    capacities: Floats
    """Finite: none is above the total demand."""
    opening: Floats
    standing: Bools
    """The sites that are open in every layout."""
    number: int
    """How many sites are open, the standing ones included, or -1 for any number."""
    single: bool
    """Whether a client has one source."""


class Layout(NamedTuple):
    """Open sites, and who is served where: `sites[k]` gives `clients[k]` the part `shares[k]`."""

    is_open: Bools
    clients: Ints
    sites: Ints
    shares: Floats
    cost: float
    excess: float
    """Zero if it is feasible. Else the part of the demand that has no room, or more than one."""

    @property
    def value(self) -> float:
        return math.inf if self.excess else self.cost


def plant_of(
    costs: Floats,
    demands: Floats,
    capacities: Floats,
    opening: Floats,
    standing: Bools,
    number: int,
    single: bool,
) -> Plant:
    """A plant without the capacity that no layout can use, nor the pairs that none can have."""
    capacities = np.minimum(capacities, demands.sum())
    if single:
        if unit := common_unit(demands):
            capacities = unit * np.floor(capacities / unit * (1 + ROUNDING))
        if (demands % 1).any():
            capacities *= 1 + ROUNDING
    if capacities.min() < demands.max():
        most = capacities if single else np.where(capacities > 0, np.inf, 0.0)
        costs = np.where(demands[:, None] <= most, costs, np.inf)
    costs = np.require(costs, np.float64, ["C", "W"])
    return Plant(costs, demands, capacities, opening, standing, number, single)


def layout_of(plant: Plant, is_open: Bools, clients: Ints, sites: Ints, shares: Floats) -> Layout:
    """Price an assignment. Sites that it leaves idle close, unless they have to be open."""
    costs = plant.costs[clients, sites]
    loads = np.bincount(sites, plant.demands[clients] * shares, len(is_open))
    over = loads - plant.capacities
    overload = float(over[over > 100 * ROUNDING * plant.capacities].sum())
    served = costs < np.inf
    excess = len(costs) - np.count_nonzero(served) + (overload and overload / loads.sum())
    if plant.number >= 0:
        excess += np.count_nonzero(is_open) != plant.number
    elif not excess:
        is_open = plant.standing.copy()
        is_open[sites] = True
    cost = float(plant.opening @ is_open + costs[served] @ shares[served])
    return Layout(is_open, clients, sites, shares, cost, float(excess))


def least_cost(plant: Plant) -> float:
    """No layout is cheaper."""
    return float(plant.costs.min(axis=1).sum() + plant.opening @ plant.standing)


def most_cost(plant: Plant) -> float:
    """No layout is dearer."""
    dearest = plant.costs.max(axis=1, where=plant.costs < np.inf, initial=0)
    return float(dearest.sum() + plant.opening.sum())


def common_unit(amounts: Floats) -> float:
    """The greatest number of which all these are multiples, or 0 if none is plain to see."""
    positive = amounts[amounts > 0]
    if not len(positive):
        return 0.0
    for unit in (float(positive.min()), 1.0):
        whole = np.rint(multiples := positive / unit)
        if whole.max() < 1e9 and (abs(multiples - whole) <= 2 * ROUNDING * whole).all():
            return unit * int(np.gcd.reduce(whole.astype(np.int64)))
    return 0.0
