"""A single source: local search for the generalised assignment problem.

A site may be overloaded, at a fine for each unit. The fines of overloaded sites grow, and all fall
once the assignment is feasible, so the search keeps crossing the border of feasibility (after
Yagiura, Ibaraki and Glover). A move shifts a client, and may eject another to make room for it.
"""

from typing import NamedTuple

import numpy as np

from loclab import Bools, Floats, Ints, Words
from loclab.jit import inner_kernel, kernel, random_below, random_unit
from loclab_classic.capacitated.plant import ROUNDING, Plant

_CHOICES = 12
"""A client moves among so many of its cheapest open sites."""
_RISE, _FALL = 0.4, 0.5
_MOST_WORK = 20_000_000


class Packing(NamedTuple):
    demands: Floats
    choices: Ints
    """With `costs`, each client's cheapest open sites in order, closed by an infinite cost."""
    costs: Floats
    homes: Ints
    """The site of each client."""
    paid: Floats
    excess: Floats
    """A site's load less its capacity."""
    fines: Floats
    heads: Ints
    """With `links`, the clients of each site as a list that ends with -1."""
    links: Ints


@kernel
def pack(plant: Plant, sites: Ints, best: Ints, patience: int, random: Words) -> None:
    """Improve the assignment `best` to these sites, until so many sweeps have brought nothing.

    A client at -1 has no site yet. While no assignment is feasible, the least overloaded is best.
    """
    clients, width = plant.costs.shape
    packing = Packing(
        plant.demands,
        np.empty((clients, _CHOICES + 1), np.int64),
        np.empty((clients, _CHOICES + 1)),
        np.empty(clients, np.int64),
        np.empty(clients),
        np.empty(width),
        np.empty(width),
        np.empty(width, np.int64),
        np.empty(clients, np.int64),
    )
    _set_out(packing, plant, sites, best)
    homes, fines = packing.homes, packing.fines
    least_overload, least_cost, idle, work = np.inf, np.inf, 0, 0
    while True:
        overload = cost = 0.0
        for site in sites:
            if packing.excess[site] > ROUNDING * plant.capacities[site]:
                overload += packing.excess[site]
                fines[site] *= 1 + _RISE * random_unit(random)
        for client in range(clients):
            cost += packing.paid[client]
        if overload < least_overload or (overload == 0 and cost < least_cost):
            least_overload, least_cost, idle = overload, cost, 0
            for client in range(clients):
                best[client] = homes[client]
        if idle >= patience or work > _MOST_WORK:
            return
        if overload == 0 and work:
            for site in sites:
                fines[site] *= 1 - _FALL * random_unit(random)
        idle += 1
        work += _sweep(packing, random_below(random, clients))


@inner_kernel
def _set_out(packing: Packing, plant: Plant, sites: Ints, given: Ints) -> None:
    """List the choices, fit the fines to them, and put each homeless client where it adds least."""
    demands, choices, costs, homes, paid, excess, fines, heads, links = packing
    regrets = total = 0.0
    for client in range(len(demands)):
        for rank in range(_CHOICES + 1):
            choices[client, rank], costs[client, rank] = sites[0], np.inf
        for site in sites:
            cost, rank = plant.costs[client, site], _CHOICES - 1
            if cost < costs[client, rank]:
                while rank and cost < costs[client, rank - 1]:
                    choices[client, rank] = choices[client, rank - 1]
                    costs[client, rank] = costs[client, rank - 1]
                    rank -= 1
                choices[client, rank], costs[client, rank] = site, cost
        if costs[client, 1] < np.inf:
            regrets += costs[client, 1] - costs[client, 0]
        total += demands[client]
    for site in sites:
        excess[site], heads[site] = -plant.capacities[site], -1
        fines[site] = regrets / total if regrets > 0 else 1.0
    for homeless in range(2):
        for client in range(len(demands)):
            home, least = given[client], np.inf
            if (home < 0) != homeless:
                continue
            for rank in range(_CHOICES * homeless):
                site = choices[client, rank]
                added = costs[client, rank] + _fine(packing, site, excess[site], demands[client])
                if added < least or not rank:
                    home, least = site, added
            homes[client], paid[client] = home, plant.costs[client, home]
            links[client], heads[home] = heads[home], client
            excess[home] += demands[client]


@inner_kernel
def _fine(packing: Packing, site: int, excess: float, added: float) -> float:
    """What more a site pays when a load is added to this excess."""
    return packing.fines[site] * (max(excess + added, 0.0) - max(excess, 0.0))


@inner_kernel
def _sweep(packing: Packing, first: int) -> int:
    """Make each client's best move, if it gains. Returns the work done."""
    demands, choices, costs, homes, paid, excess, _, heads, links = packing
    work = clients = len(demands)
    for turn in range(first, first + clients):
        client = turn if turn < clients else turn - clients
        home, demand = homes[client], demands[client]
        freed = paid[client] - _fine(packing, home, excess[home], -demand)
        best, target, ejected, refuge = -ROUNDING * abs(freed), -1, -1, -1
        for rank in range(_CHOICES):
            site, change = choices[client, rank], costs[client, rank] - freed
            if not change < best:
                break
            if site == home:
                continue
            shift = change + _fine(packing, site, excess[site], demand)
            if shift < best:
                best, target, ejected = shift, rank, -1
            other = heads[site] if excess[site] + demand > 0 else -1
            while other >= 0:
                size = demands[other]
                rest = change + _fine(packing, site, excess[site], demand - size) - paid[other]
                for second in range(_CHOICES):
                    third, chain = choices[other, second], rest + costs[other, second]
                    if chain >= best:
                        break
                    chain += _fine(packing, third, excess[third] - demand * (third == home), size)
                    if chain < best and third != site:
                        best, target, ejected, refuge = chain, rank, other, second
                other, work = links[other], work + 4
        if target >= 0:
            _move(packing, client, target)
        if ejected >= 0:
            _move(packing, ejected, refuge)
    return work


@inner_kernel
def _move(packing: Packing, client: int, rank: int) -> None:
    demands, choices, costs, homes, paid, excess, _, heads, links = packing
    old, new = homes[client], choices[client, rank]
    before = heads[old]
    if before == client:
        heads[old] = links[client]
    else:
        while links[before] != client:
            before = links[before]
        links[before] = links[client]
    links[client], heads[new] = heads[new], client
    homes[client], paid[client] = new, costs[client, rank]
    excess[old] -= demands[client]
    excess[new] += demands[client]


@kernel
def relocate(plant: Plant, is_open: Bools, homes: Ints) -> bool:
    """Move each site's clients together to a closed site that has room, where that is cheaper."""
    clients, width = plant.costs.shape
    totals, moved = np.empty(width), False
    for site in range(width):
        if not is_open[site] or plant.standing[site]:
            continue
        load, best = 0.0, site
        for other in range(width):
            totals[other] = plant.opening[other]
        for client in range(clients):
            if homes[client] == site:
                load += plant.demands[client]
                for other in range(width):
                    totals[other] += plant.costs[client, other]
        for other in range(width):
            if totals[other] < totals[best] and load <= plant.capacities[other]:
                best = best if is_open[other] else other
        if best != site:
            is_open[site], is_open[best], moved = False, True, True
            for client in range(clients):
                homes[client] = best if homes[client] == site else homes[client]
    return moved
