"""Each client's cheapest sites in order, so that a loop can stop at the first that is too dear."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loclab import Bools, Floats, Ints
from loclab.jit import inner_kernel

_ENTRIES_AT_ONCE = 1 << 16


class Ranking(NamedTuple):
    """Lists laid end to end, each closed by an infinite cost."""

    starts: Ints
    sites: NDArray[np.uint32]
    costs: Floats
    horizons: Floats
    """A client's list holds every site that costs less than its horizon."""
    table: Floats
    """For a loop that goes past the horizon, and so has to read the client's whole row."""


def rank(table: Floats, width: int) -> Ranking:
    """Sort up to so many sites for each client."""
    clients, sites = table.shape
    width = min(sites, width)
    ranking = _blank(table, width)
    step = 1 + _ENTRIES_AT_ONCE // sites
    for first in range(0, clients, step):
        rows = table[first : first + step]
        if width < sites:
            ranking.horizons[first : first + step] = np.partition(rows, width)[:, width]
        listed = np.empty((len(rows), width + 1), dtype=np.uint32)
        costs = np.empty(listed.shape)
        _shortlist(rows, ranking.horizons[first:], listed, costs)
        order = np.argsort(costs) + (width + 1) * np.arange(len(rows))[:, None]
        block = slice(ranking.starts[first], ranking.starts[first + len(rows)])
        ranking.sites[block], ranking.costs[block] = (
            listed.take(order.ravel()),
            costs.take(order.ravel()),
        )
    return ranking


def unranked(table: Floats) -> Ranking:
    """Lists that are never used, since every limit lies past their horizons."""
    return _blank(table, 0)._replace(horizons=np.full(len(table), -np.inf))


def room_for(ranking: Ranking) -> Ranking:
    """A ranking of the same size, for `narrow` to fill."""
    return _blank(ranking.table, ranking.starts[1] - 1)


def _blank(table: Floats, width: int) -> Ranking:
    starts = np.arange(len(table) + 1) * (width + 1)
    sites, horizons = np.empty(starts[-1], dtype=np.uint32), np.full(len(table), np.inf)
    return Ranking(starts, sites, np.empty(starts[-1]), horizons, table)


@inner_kernel
def _shortlist(rows: Floats, horizons: Floats, listed: NDArray[np.uint32], costs: Floats) -> None:
    """List each row's sites within its horizon, and pad the list with infinite costs."""
    for row in range(len(rows)):
        count = 0
        for site in range(rows.shape[1]):
            listed[row, count], costs[row, count] = site, rows[row, site]
            count += rows[row, site] < horizons[row]
        for rest in range(count, costs.shape[1]):
            costs[row, rest] = np.inf


@inner_kernel
def narrow(ranking: Ranking, kept: Bools, limits: Floats, margin: int, narrowed: Ranking) -> None:
    """Copy the kept sites of each list, twice as many as lie below its limit and a margin more."""
    starts, sites, costs, horizons, _ = ranking
    end = 0
    for client in range(len(limits)):
        narrowed.starts[client], at, spare = end, starts[client], margin
        while spare and costs[at] < np.inf:
            narrowed.sites[end], narrowed.costs[end] = sites[at], costs[at]
            end += kept[sites[at]]
            spare += kept[sites[at]] * (1 if costs[at] < limits[client] else -1)
            at += 1
        narrowed.costs[end] = np.inf
        narrowed.horizons[client] = min(horizons[client], costs[at])
        end += 1
