"""The pairs of a client and a site that a node of the tree has left."""

from typing import NamedTuple

import numpy as np

from loclab import Bools, Floats, Ints
from loclab.jit import inner_kernel
from loclab_classic.capacitated.plant import ROUNDING, Plant
from loclab_classic.median.ranking import Ranking
from loclab_classic.service import CLOSED, OPEN


class Arcs(NamedTuple):
    """Each undecided client's sites from the cheapest on, closed by an infinite cost.

    They come from a ranking, where a place is `alive` or not. The last place of a client's list
    stands for all the sites past its horizon, as one that is always open and has no limit.
    """

    starts: Ints
    sites: Ints
    costs: Floats
    places: Ints
    clients: Ints
    ceilings: Floats
    """The most that a client pays: at the horizon, or at the one site that it has left."""
    homes: Ints
    """That site, or -1."""
    rooms: Floats
    """The capacity that such clients leave to the others."""
    firsts: Ints
    """Where each site's stretch begins, in arrays that hold the arcs by site."""


def room_for(ranking: Ranking) -> Arcs:
    (clients, sites), size = ranking.table.shape, len(ranking.costs)
    return Arcs(
        starts=np.empty(clients + 1, np.int64),
        sites=np.empty(size, np.int64),
        costs=np.empty(size),
        places=np.empty(size, np.int64),
        clients=np.empty(size, np.int64),
        ceilings=np.empty(clients),
        homes=np.empty(clients, np.int64),
        rooms=np.empty(sites),
        firsts=np.empty(sites + 1, np.int64),
    )


def all_alive(ranking: Ranking) -> Bools:
    alive = ranking.costs < np.inf
    alive[ranking.starts[1:] - 1] = ranking.horizons < np.inf
    return alive


@inner_kernel
def narrow(plant: Plant, ranking: Ranking, status: Ints, alive: Bools, arcs: Arcs) -> bool:
    """Fill `arcs`, and open any site that is a client's last. False if the node has no layout."""
    starts, sites, costs, places, clients, ceilings, homes, rooms, firsts = arcs
    for site in range(len(status)):
        rooms[site], firsts[site] = plant.capacities[site], 0
    for client in range(len(homes)):
        last, count, only = ranking.starts[client + 1] - 1, 0, -1
        for place in range(ranking.starts[client], last):
            if alive[place] and status[ranking.sites[place]] != CLOSED:
                count, only = count + 1, place
                if count > 1:
                    break
        homes[client], ceilings[client] = -1, ranking.horizons[client] if alive[last] else np.inf
        if count == 1 and not alive[last]:
            site = homes[client] = int(ranking.sites[only])
            ceilings[client], status[site] = ranking.costs[only], OPEN
            rooms[site] -= plant.demands[client]
            if rooms[site] < -ROUNDING * plant.capacities[site]:
                return False
    end = 0
    for client in range(len(homes)):
        starts[client], need = end, plant.demands[client] if plant.single else -np.inf
        if homes[client] < 0:
            for place in range(ranking.starts[client], ranking.starts[client + 1] - 1):
                site = int(ranking.sites[place])
                if alive[place] and status[site] != CLOSED:
                    alive[place] = need <= rooms[site]
                    sites[end], costs[end] = site, ranking.costs[place]
                    places[end], clients[end] = place, client
                    firsts[site] += alive[place]
                    end += alive[place]
            if end == starts[client] and ceilings[client] == np.inf:
                return False
        costs[end], places[end], clients[end] = np.inf, ranking.starts[client + 1] - 1, client
        end += 1
    starts[len(homes)], end = end, 0
    for site in range(len(status)):
        rooms[site] = max(rooms[site], 0.0)
        count = firsts[site]
        firsts[site] = end
        end += count
    return True
