"""Split demand: the transportation problem, by shortest paths between the sites.

Every client starts at its cheapest site. An overload then moves along the cheapest chain of
reassignments to a site with room, and the prices of the sites rise so that all demand stays where
it is cheapest, price included. With no overload left, that is optimal.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from loclab import Bools, Floats, Ints
from loclab.jit import inner_kernel, kernel
from loclab_classic.capacitated.plant import ROUNDING, Layout, Plant, layout_of

_WORK_AT_ONCE = 10_000_000


class Shipping(NamedTuple):
    unit_costs: Floats
    capacities: Floats
    flows: Floats
    """By site and client."""
    excess: Floats
    prices: Floats
    transfers: Floats
    """The least cost of moving a unit from one site to another. `carriers` says whose it is."""
    carriers: Ints
    stale: Bools
    """The sites whose clients have changed since their transfers were listed."""


def transported(plant: Plant, is_open: Bools, expired: Callable[[], bool]) -> Layout:
    """The cheapest layout for these sites, if they have a feasible one and there is time."""
    (sites,) = is_open.nonzero()
    amounts = np.where(plant.demands > 0, plant.demands, 1.0)
    unit_costs = plant.costs.take(sites, axis=1) / amounts[:, None]
    cheapest, everyone = unit_costs.argmin(axis=1), np.arange(len(amounts))
    movable = (plant.demands > 0) & (unit_costs[everyone, cheapest] < np.inf)
    flows = np.zeros((len(sites), len(amounts)))
    flows[cheapest, everyone] = amounts * movable
    capacities = plant.capacities[sites]
    excess, square = flows.sum(axis=1) - capacities, (len(sites), len(sites))
    lists = np.empty(square), np.empty(square, np.int64), np.ones(len(sites), np.bool_)
    shipping = Shipping(unit_costs, capacities, flows, excess, np.zeros(len(sites)), *lists)
    source = _relieve(shipping, 0)
    while source < len(sites) and not expired():
        source = _relieve(shipping, source)
    flows[cheapest, everyone] += amounts * ~movable
    slots, clients = (flows > ROUNDING * amounts).nonzero()
    return layout_of(
        plant, is_open, clients, sites[slots], flows[slots, clients] / amounts[clients]
    )


@kernel
def _relieve(shipping: Shipping, source: int) -> int:
    """Rid the sites of their excess in turn, for a while. Returns the one to go on from."""
    _, capacities, flows, excess, prices, transfers, carriers, stale = shipping
    sites, work = len(prices), 0
    distances, pending, before = np.empty(sites), np.empty(sites), np.empty(sites, np.int64)
    while source < sites and work < _WORK_AT_ONCE:
        if excess[source] <= ROUNDING * capacities[source]:
            source += 1
            continue
        # A settled site's pending price is infinite, so no path leads back to it.
        for site in range(sites):
            distances[site], pending[site] = np.inf, prices[site]
        last, distances[source] = source, 0.0
        while last >= 0 and excess[last] >= -ROUNDING * capacities[last]:
            work += sites + (_list_transfers(shipping, last) if stale[last] else 0)
            pending[last], base = np.inf, distances[last] - prices[last]
            nearest, least = -1, np.inf
            for site in range(sites):
                distance = base + transfers[last, site] + pending[site]
                if distance < distances[site]:
                    distances[site], before[site] = distance, last
                if distances[site] < least and pending[site] < np.inf:
                    nearest, least = site, distances[site]
            last = nearest
        if last < 0:
            source += 1
            continue

        for site in range(sites):
            prices[site] += max(distances[last] - distances[site], 0.0)
        amount, site = min(excess[source], -excess[last]), last
        while site != source:
            amount = min(amount, flows[before[site], carriers[before[site], site]])
            site = before[site]
        excess[source] -= amount
        excess[last] += amount
        while last != source:
            site = before[last]
            client = carriers[site, last]
            stale[last] |= flows[last, client] == 0
            flows[last, client] += amount
            flows[site, client] -= amount
            stale[site] |= flows[site, client] == 0
            last = site
    return source


@inner_kernel
def _list_transfers(shipping: Shipping, site: int) -> int:
    """Returns the work done."""
    unit_costs, _, flows, _, _, transfers, carriers, stale = shipping
    work, sites = unit_costs.shape
    for other in range(sites):
        transfers[site, other] = np.inf
    for client in range(len(unit_costs)):
        if flows[site, client] > 0:
            for other in range(sites):
                change = unit_costs[client, other] - unit_costs[client, site]
                if change < transfers[site, other]:
                    transfers[site, other], carriers[site, other] = change, client
            work += sites
    stale[site] = False
    return work
