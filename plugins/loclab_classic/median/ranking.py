"""Each client's cheapest sites in order, so that a loop can stop at the first that is too dear."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loclab import Bools, Floats, Ints
from loclab.jit import inner_kernel

_ENTRIES_AT_ONCE = 1 << 17


class Ranking(NamedTuple):
    """Lists laid end to end, each closed by an infinite cost. A spare one follows the clients'."""

    starts: Ints
    sites: NDArray[np.uint32]
    costs: Floats
    horizons: Floats
    """A client's list holds every site that costs less than its horizon."""
    table: Floats


def rank(table: Floats, p: int) -> Ranking:
    """Sort a few times as many sites as a client passes on the way to one of p open ones."""
    clients, sites = table.shape
    width = min(sites, 32 + 6 * sites // p)
    end = clients * (width + 1)
    ranked, costs = np.empty(end + sites + 1, dtype=np.uint32), np.empty(end + sites + 1)
    site_rows, cost_rows = (each[:end].reshape(clients, -1) for each in (ranked, costs))
    step = 1 + _ENTRIES_AT_ONCE // sites
    for rows in (slice(first, first + step) for first in range(0, clients, step)):
        cheapest = np.argpartition(table[rows], width - 1)[:, :width]
        unsorted = np.take_along_axis(table[rows], cheapest, axis=1)
        order = np.argsort(unsorted)
        site_rows[rows, :-1] = np.take_along_axis(cheapest, order, axis=1)
        cost_rows[rows, :-1] = np.take_along_axis(unsorted, order, axis=1)
    cost_rows[:, -1] = np.inf
    horizons = cost_rows[:, -1 if width == sites else -2].copy()
    return Ranking(np.arange(clients + 1) * (width + 1), ranked, costs, horizons, table)


@inner_kernel
def spill(ranking: Ranking, client: int, limit: float) -> int:
    """For a limit past the horizon: list the sites below it in the spare list, and say where."""
    start = at = ranking.starts[-1]
    for site in range(ranking.table.shape[1]):
        ranking.sites[at], ranking.costs[at] = site, ranking.table[client, site]
        at += ranking.table[client, site] < limit
    ranking.costs[at] = np.inf
    return start


@inner_kernel
def narrow(ranking: Ranking, kept: Bools, limits: Floats, narrowed: Ranking) -> None:
    """Copy the lists, less the sites that are not kept or that reach a client's limit."""
    starts, sites, costs, _, _ = ranking
    end = 0
    for client in range(len(limits)):
        narrowed.starts[client], at = end, starts[client]
        while costs[at] < limits[client]:
            narrowed.sites[end], narrowed.costs[end] = sites[at], costs[at]
            end += kept[sites[at]]
            at += 1
        narrowed.costs[end] = np.inf
        narrowed.horizons[client] = min(ranking.horizons[client], limits[client])
        end += 1
