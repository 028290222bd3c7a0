"""Split demand: the transportation problem, by shortest paths between the sites.

Every client starts at its cheapest site. An overload then moves along the cheapest chain of
reassignments to a site with room, and the prices of the sites rise so that all demand stays where
it is cheapest, price included. With no overload left, that is optimal.
"""

from collections.abc import Callable

import numpy as np

from loclab import Bools, Floats
from loclab.jit import kernel
from loclab_classic.capacitated.plant import ROUNDING, Layout, Plant, layout_of

_WORK_AT_ONCE = 10_000_000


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
    excess, prices, source = flows.sum(axis=1) - capacities, np.zeros(len(sites)), 0
    while True:
        source = _relieve(unit_costs, capacities, flows, excess, prices, source)
        if source == len(sites) or expired():
            break
    flows[cheapest, everyone] += amounts * ~movable
    slots, clients = (flows > ROUNDING * amounts).nonzero()
    return layout_of(
        plant, is_open, clients, sites[slots], flows[slots, clients] / amounts[clients]
    )


@kernel
def _relieve(
    unit_costs: Floats,
    capacities: Floats,
    flows: Floats,
    excess: Floats,
    prices: Floats,
    source: int,
) -> int:
    """Rid the sites of their excess in turn, for a while. Returns the one to go on from."""
    sites, clients = flows.shape
    distances, pending = np.empty(sites), np.empty(sites)
    before, carriers = np.empty(sites, np.int64), np.empty(sites, np.int64)
    work = 0
    while source < sites and work < _WORK_AT_ONCE:
        if excess[source] <= ROUNDING * capacities[source]:
            source += 1
            continue
        # A settled site has no pending price, so no path leads back to it.
        for site in range(sites):
            distances[site], pending[site] = np.inf, prices[site]
        last, distances[source] = source, 0.0
        while last >= 0 and excess[last] >= -ROUNDING * capacities[last]:
            pending[last] = np.inf
            for client in range(clients):
                if flows[last, client] > 0:
                    base = distances[last] - unit_costs[client, last] - prices[last]
                    for site in range(sites):
                        distance = base + unit_costs[client, site] + pending[site]
                        if distance < distances[site]:
                            distances[site], before[site], carriers[site] = distance, last, client
                    work += sites
            last, nearest, work = -1, np.inf, work + clients
            for site in range(sites):
                if pending[site] < np.inf and distances[site] < nearest:
                    last, nearest = site, distances[site]
        if last < 0:
            source += 1
            continue

        for site in range(sites):
            prices[site] += max(distances[last] - distances[site], 0.0)
        amount, site = min(excess[source], -excess[last]), last
        while site != source:
            amount, site = min(amount, flows[before[site], carriers[site]]), before[site]
        excess[source] -= amount
        excess[last] += amount
        while last != source:
            flows[last, carriers[last]] += amount
            flows[before[last], carriers[last]] -= amount
            last = before[last]
    return source
