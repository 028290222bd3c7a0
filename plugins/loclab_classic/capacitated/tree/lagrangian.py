"""The bound that comes of pricing each client's need to be served exactly once.

At given multipliers each site fills a knapsack with the clients that pay more than they cost. The
best sites open: as many as the model says, or else enough to hold the total demand, which is a
knapsack too.
"""

from typing import NamedTuple

import numpy as np

from loclab import Floats, Ints
from loclab.jit import inner_kernel
from loclab_classic.capacitated.plant import ROUNDING, Plant, common_unit
from loclab_classic.capacitated.tree.arcs import Arcs
from loclab_classic.capacitated.tree.knapsack import fill, make_whole, scratch_for
from loclab_classic.service import CLOSED, FREE, OPEN

_MARGIN = 1e-14
"""Of the terms' size, taken off the bound for their rounding."""


class Knapsacks(NamedTuple):
    """The items of all sites, each site's from `Arcs.firsts` up to `ends`."""

    ends: Ints
    arcs: Ints
    gains: Floats
    weights: Floats
    shares: Floats
    rates: Floats
    """What a unit of a site's room is worth."""
    waste: Floats
    """What a site loses by taking whole clients only."""
    scratch: Floats


class Selection(NamedTuple):
    values: Floats
    """A site's opening cost, less what its knapsack gains."""
    chosen: Floats
    """1 for an open site, else 0."""
    sizes: Floats
    """The capacities, and last the total demand, in a unit that makes them whole if any does."""
    items: Floats
    """Scratch: gains, weights and shares."""
    scratch: Floats


def knapsacks_for(plant: Plant, size: int) -> Knapsacks:
    clients, sites = plant.costs.shape
    (gains, weights, shares), (rates, waste) = np.empty((3, size)), np.zeros((2, sites))
    ends, arcs = np.empty(sites, np.int64), np.empty(size, np.int64)
    return Knapsacks(ends, arcs, gains, weights, shares, rates, waste, scratch_for(clients))


def selection_for(plant: Plant) -> Selection:
    sites, need = len(plant.capacities), plant.demands.sum() * (1 - 10 * ROUNDING)
    sizes = np.append(plant.capacities, need)
    if unit := common_unit(plant.capacities):
        sizes = np.append(np.rint(plant.capacities / unit), np.ceil(need / unit))
    values, chosen = np.zeros((2, sites))
    return Selection(values, chosen, sizes, np.empty((3, sites)), scratch_for(sites))


@inner_kernel
def relax(
    plant: Plant,
    arcs: Arcs,
    status: Ints,
    sacks: Knapsacks,
    selection: Selection,
    multipliers: Floats,
    subgradient: Floats,
) -> float:
    """The bound, which is infinite if the sites that are left cannot hold the demand."""
    ends, picked, all_gains, all_weights, all_shares, rates, waste, scratch = sacks
    bound = magnitude = 0.0
    for site in range(len(status)):
        ends[site] = arcs.firsts[site]
    for client in range(len(multipliers)):
        price, arc, demand = multipliers[client], arcs.starts[client], plant.demands[client]
        bound, magnitude, subgradient[client] = bound + price, magnitude + abs(price), 1.0
        while arcs.costs[arc] < price:
            at = ends[arcs.sites[arc]]
            picked[at], all_gains[at], all_weights[at] = arc, price - arcs.costs[arc], demand
            ends[arcs.sites[arc]] = at + 1
            arc += 1

    for site in range(len(status)):
        if status[site] == CLOSED:
            continue
        first, end, room = arcs.firsts[site], ends[site], arcs.rooms[site]
        gains, weights, shares = all_gains[first:end], all_weights[first:end], all_shares[first:end]
        rate, most, gain = fill(gains, weights, room, shares, scratch), 0.0, 0.0
        if plant.single and rate > 0:
            for item in range(len(gains)):
                most += gains[item] * shares[item]
            gain = make_whole(gains, weights, room, rate, shares, scratch)
        for item in range(len(gains)):
            gain += gains[item] * shares[item]
        selection.values[site] = plant.opening[site] - gain
        rates[site], waste[site] = rate, max(most - gain, 0.0)

    bound += select(plant.number, status, selection)
    for site in range(len(status)):
        if selection.chosen[site]:
            magnitude += abs(selection.values[site]) + plant.opening[site]
            for at in range(arcs.firsts[site], ends[site]):
                subgradient[arcs.clients[picked[at]]] -= all_shares[at]
    for client in range(len(multipliers)):
        if multipliers[client] >= arcs.ceilings[client]:
            subgradient[client] = min(subgradient[client], 0.0)
    return bound - _MARGIN * magnitude


@inner_kernel
def select(number: int, status: Ints, selection: Selection) -> float:
    """Choose the sites of the least total value, and return that."""
    values, chosen, sizes, items, scratch = selection
    counted, count = number >= 0, 0
    # The knapsack holds the sites that open if they are counted, and else those that stay closed.
    room = float(number) if counted else -sizes[-1]
    for site in range(len(status)):
        chosen[site] = status[site] != CLOSED
        room += -1.0 * (status[site] == OPEN) if counted else sizes[site] * chosen[site]
        if status[site] == FREE and (counted or values[site] > 0):
            items[0, count] = -values[site] if counted else values[site]
            items[1, count] = 1.0 if counted else sizes[site]
            chosen[site], count = -1, count + 1
    if room < 0 or (counted and room > count):
        return np.inf
    gains, weights, shares = items[0, :count], items[1, :count], items[2, :count]
    rate, total, item = fill(gains, weights, room, shares, scratch), 0.0, 0
    if not counted and rate > 0:
        total -= make_whole(gains, weights, room, rate, shares, scratch)
    for site in range(len(status)):
        if chosen[site] < 0:
            chosen[site], item = shares[item] if counted else 1 - shares[item], item + 1
        if chosen[site]:
            total += values[site]
    return total
