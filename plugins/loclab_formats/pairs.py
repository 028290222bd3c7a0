"""Long tables of costs: a row for each client and site."""

import math

import numpy as np

from loclab import Dataset, Floats, Ints, Points, require_memory
from loclab_formats.columns import Columns
from loclab_formats.edges import first_mentions, positions
from loclab_formats.points import read_weights
from loclab_formats.table import Table


def lists_every_pair(columns: Columns) -> bool:
    """Whether a table from and to places is too full to be a network's list of edges."""
    table = columns.table
    starts, ends = (table.texts(columns.peek(role)[0]) for role in ("from", "to"))
    origins, destinations = set(starts), set(ends)
    pairs = {(start, end) for start, end in zip(starts, ends, strict=True) if start != end}
    every = len(origins) * len(destinations) - len(origins & destinations)
    return min(len(origins), len(destinations)) > 1 and len(pairs) == every > 3


def read_pairs(columns: Columns) -> Dataset:
    table = columns.table
    columns.find("cost")
    client, site = columns.ends(("client", "site"), ("from", "to"))
    cost = columns.require("cost")
    clients, sites = (Points(tuple(dict.fromkeys(table.texts(end)))) for end in (client, site))
    triangle = _is_triangle(table, client, site)
    if triangle or clients.index.keys() == sites.index.keys():
        clients = sites = Points(tuple(dict.fromkeys(clients.ids + sites.ids)))
    require_memory(len(clients), len(sites))
    rows = positions(table, client, clients)
    cells = rows * len(sites) + positions(table, site, sites)
    costs = np.full((len(clients), len(sites)), math.nan)
    _fill(costs.ravel(), cells, table.numbers(cost, infinite=True), table, cost, "pair")
    weights = _client_weights(columns, clients, rows)
    columns.report(f"costs for {len(clients):,} clients and {len(sites):,} sites")
    if triangle:
        table.source.note("each pair is listed once, and its cost holds both ways")
        costs = np.fmin(costs, costs.T)
    _close_gaps(table, costs, clients, sites)
    return Dataset(
        clients=Points(clients.ids, columns=weights),
        sites=None if sites is clients else sites,
        costs=costs,
        mentions=first_mentions(table, [client, site]),
    )


def _client_weights(columns: Columns, clients: Points, rows: Ints) -> dict[str, Floats]:
    weights = {}
    for role, values in read_weights(columns).items():
        weights[role] = np.full(len(clients), math.nan)
        _fill(weights[role], rows, values, columns.table, columns.require(role), "client")
        for index in np.flatnonzero(np.isnan(weights[role]))[:1]:
            raise columns.error(f"'{clients.ids[index]}' has no row as a client, so no {role}")
    return weights


def _is_triangle(table: Table, client: int, site: int) -> bool:
    """Whether every two places are listed in exactly one direction."""
    starts, ends = table.texts(client), table.texts(site)
    count = len({*starts, *ends})
    pairs = [pair for pair in zip(starts, ends, strict=True) if pair[0] != pair[1]]
    return count > 2 and len(pairs) == count * (count - 1) // 2 == len(set(map(frozenset, pairs)))


def _fill(
    target: Floats, slots: Ints, values: Floats, table: Table, column: int, kind: str
) -> None:
    """Put each row's value in its slot. Rows that share a slot must agree."""
    used, firsts, groups = np.unique(slots, return_index=True, return_inverse=True)
    for row in np.flatnonzero(values != values[firsts[groups]])[:1]:
        cause = f"line {table.lines[firsts[groups[row]]]} gives this {kind} another value"
        swapped = "; are data.columns.client and data.columns.site the right way round?"
        raise table.error(cause + swapped * (kind == "client"), int(row), column)
    target[used] = values[firsts]


def _close_gaps(table: Table, costs: Floats, clients: Points, sites: Points) -> None:
    """A place is at no distance from itself, and any other absent pair is out of reach.

    Clients and sites that merely share numbers as ids are not the same places.
    """
    gaps = np.isnan(costs)
    shared = [name for name in sites.ids if name in clients.index]
    own = [clients.index[name] for name in shared], [sites.index[name] for name in shared]
    if shared and (sites is clients or gaps[own].sum() == len(shared) == gaps.sum()):
        costs[own] = np.nan_to_num(costs[own], posinf=math.inf)
        gaps[own] = False
    if gaps.any():
        row, column = np.unravel_index(gaps.argmax(), gaps.shape)
        table.source.note(
            f"{gaps.sum():,} pairs have no row, such as client '{clients.ids[row]}' with site "
            f"'{sites.ids[column]}', and count as unreachable; for a network set data.table=edges"
        )
        costs[gaps] = math.inf
