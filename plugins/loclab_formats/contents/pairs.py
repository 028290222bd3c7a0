"""Long tables of costs: a row for each client and site."""

import math

import numpy as np

from loclab import Bools, Dataset, DataSettings, Floats, Points, require_memory
from loclab_formats.cells.columns import WEIGHTS, Columns
from loclab_formats.cells.table import Table
from loclab_formats.cells.vocabulary import unit_in
from loclab_formats.contents.attributes import Attributes, offer_weights
from loclab_formats.contents.gaps import close_gaps, warn_if_wide
from loclab_formats.contents.links import first_mentions, positions, with_whole_ids


def read_pairs(columns: Columns, settings: DataSettings) -> Dataset:
    if columns.has("cost"):
        columns.find("cost")
    ends = columns.ends(("client", "site"), ("from", "to"))
    columns = with_whole_ids(columns, ends)
    table, cost = columns.table, columns.require("cost")
    columns.warn_of_rivals("cost")
    values, unit = table.costs([cost])
    starts, stops = map(table.texts, ends)
    clients, sites = (Points(tuple(dict.fromkeys(names))) for names in (starts, stops))
    own = table.cells[:, ends[0]] == table.cells[:, ends[1]]
    apart = 2 * np.count_nonzero(values[own] > 0) > np.isfinite(values[own]).sum()
    triangle = not apart and _is_triangle(starts, stops)
    whole = np.isfinite(values[own]).sum() >= len(clients)
    if triangle or (clients.index.keys() == sites.index.keys() and (whole or not apart)):
        clients = sites = Points(tuple(dict.fromkeys(clients.ids + sites.ids)))
    require_memory(len(clients), len(sites))
    rows, across = positions(table, ends[0], clients), positions(table, ends[1], sites)
    costs = np.full((len(clients), len(sites)), math.nan)
    table.gather(costs.ravel(), rows * len(sites) + across, values[:, 0], cost, "pair")

    demand, supply = Attributes(columns).of_clients(), Attributes(columns)
    if not settings.sites:
        supply.of_sites()
    columns.report(f"costs for {len(clients):,} clients and {len(sites):,} sites")
    if "weight" not in demand.values and "weight" not in columns.given and not settings.clients:
        offer_weights(columns, counts_only=True)
    if triangle:
        table.source.note("each pair is listed once, and its cost holds both ways")
        costs = np.fmin(costs, costs.T)
    mentions = first_mentions(table, ends)
    if not demand.values:
        warn_if_wide(table.source, costs, settings)
    if not apart:
        _zero_own_costs(costs, clients, sites)
    close_gaps(table.source, costs, clients, sites, "no row or no cost", network=True)

    same, (first, second) = sites is clients, (supply, demand)[:: 1 if settings.transpose else -1]
    clients = first.put_on(clients, rows, "site" if settings.transpose else "client")
    sites = second.put_on(
        clients if same else sites, across, "client" if settings.transpose else "site"
    )
    _require_weights(table, sites if same or settings.transpose else clients)
    return Dataset(
        clients=sites if same else clients,
        sites=None if same else sites,
        costs=costs,
        mentions=mentions,
        cells=first.cells(starts) | second.cells(stops),
        unit=unit or unit_in(table.header[cost]),
    )


def _require_weights(table: Table, clients: Points) -> None:
    for role in clients.columns.keys() & set(WEIGHTS):
        for index in np.flatnonzero(np.isnan(clients.columns[role]))[:1]:
            cause = f"'{clients.ids[index]}' has no row as a client, so no {role}"
            raise table.source.error(cause, table.header_line)


def _is_triangle(starts: list[str], ends: list[str]) -> bool:
    """Whether every two places are listed in exactly one direction."""
    count = len({*starts, *ends})
    pairs = [pair for pair in zip(starts, ends, strict=True) if pair[0] != pair[1]]
    return count > 2 and len(pairs) == count * (count - 1) // 2 == len(set(map(frozenset, pairs)))


def _zero_own_costs(costs: Floats, clients: Points, sites: Points) -> None:
    """A place is at no distance from itself, but a client and a site may merely share a number."""
    shared = [name for name in sites.ids if name in clients.index]
    own = [clients.index[name] for name in shared], [sites.index[name] for name in shared]
    gaps: Bools = np.isnan(costs)
    named = not all(name.isdigit() for name in shared)
    if shared and (sites is clients or named or gaps[own].sum() == len(shared) == gaps.sum()):
        costs[own] = np.nan_to_num(costs[own], posinf=math.inf)
