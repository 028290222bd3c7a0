"""Long tables of costs: a row for each client and site."""

import math

import numpy as np

from loclab import Dataset, DataSettings, Floats, Ints, ListedCosts, Points, require_memory
from loclab_formats.cells.columns import WEIGHTS, Columns
from loclab_formats.cells.table import Table
from loclab_formats.cells.vocabulary import unit_in
from loclab_formats.contents.attributes import Attributes, offer_weights
from loclab_formats.contents.gaps import close_gaps, warn_if_wide
from loclab_formats.contents.links import first_mentions, positions, with_whole_ids

_MOST_AS_MATRIX = 25_000_000
"""Stored experiments know a table of up to so many clients times sites by its matrix."""


def read_pairs(columns: Columns, settings: DataSettings) -> Dataset:
    """The table as it stands in the file, even if `data.transpose` is yet to turn it."""
    if columns.has("cost"):
        columns.find("cost")
    ends = columns.ends(("client", "site"), ("from", "to"))
    columns = with_whole_ids(columns, ends)
    table, cost = columns.table, columns.require("cost")
    columns.warn_of_rivals("cost")
    demand, supply = Attributes(columns).of_clients(), Attributes(columns)
    if not settings.sites:
        supply.of_sites()
    data = _costs(table, ends, cost)
    origins, destinations = (data.holder(side)[1] for side in ("clients", "sites"))
    costs = data.costs
    assert costs is not None
    clients, sites = (destinations, origins) if settings.transpose else (origins, destinations)
    columns.report(f"costs for {len(clients):,} clients and {len(sites):,} sites")
    if "weight" not in demand.values and "weight" not in columns.given and not settings.clients:
        offer_weights(columns, counts_only=True)
    data.mentions = first_mentions(table, ends)
    if not demand.values:
        warn_if_wide(table.source, costs, settings)
    close_gaps(table.source, costs, origins, destinations, "no row or no cost", network=True)

    sides = [(demand, "client"), (supply, "site")][:: -1 if settings.transpose else 1]
    for part, end, (attributes, kind) in zip(("clients", "sites"), ends, sides, strict=True):
        holder, points = data.holder(part)
        owners = positions(table, end, points) if attributes.values else None
        data.put(holder, points := attributes.put_on(points, owners, kind))
        data.cells = {**data.cells, **attributes.cells(table.texts(end))}
        _require_weights(table, points)
    return data


def _costs(table: Table, ends: list[int], cost: int) -> Dataset:
    """The costs, with NaN for absent pairs. Both sides may be one set of places."""
    values, unit = table.costs([cost])
    starts, stops = map(table.texts, ends)
    clients, sites = (Points(tuple(dict.fromkeys(names))) for names in (starts, stops))
    own = values[table.cells[:, ends[0]] == table.cells[:, ends[1]]]
    listed = np.isfinite(own).sum()
    apart = 2 * np.count_nonzero(own > 0) > listed  # Then client 2 is not at site 2.
    triangle = not apart and _is_triangle(starts, stops)
    alike = clients.index.keys() == sites.index.keys() and (listed >= len(clients) or not apart)
    if triangle or alike:
        clients = sites = Points(tuple(dict.fromkeys(clients.ids + sites.ids)))
    slots = positions(table, ends[0], clients) * len(sites) + positions(table, ends[1], sites)
    slots, rows = np.unique(slots, return_inverse=True)
    table.gather(given := np.empty(len(slots)), rows, values[:, 0], cost, "pair")
    slots, given = slots[~np.isnan(given)], given[~np.isnan(given)]
    if triangle:
        table.source.note("each pair is listed once, and its cost holds both ways")
        mirrored = slots % len(sites) * len(sites) + slots // len(sites)
        slots, given = (
            np.r_[slots, mirrored[mirrored != slots]],
            np.r_[given, given[mirrored != slots]],
        )
    if not apart:
        free = _own_gaps(table, slots, clients, sites, sure=listed > 0 or triangle)
        slots, given = np.r_[slots, free], np.r_[given, np.zeros(len(free))]
    costs = _stored(slots, given, len(clients), len(sites))
    unit = unit or unit_in(table.header[cost])
    return Dataset(
        clients=clients, sites=None if sites is clients else sites, costs=costs, unit=unit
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


def _stored(slots: Ints, given: Floats, height: int, width: int) -> Floats | ListedCosts:
    if height * width > _MOST_AS_MATRIX:
        reached = given < math.inf
        costs = ListedCosts((height, width), *np.divmod(slots[reached], width), given[reached])
        if costs.large:
            return costs
    require_memory(height, width)
    matrix = np.full((height, width), math.nan)
    matrix.ravel()[slots] = given
    return matrix


def _own_gaps(table: Table, slots: Ints, clients: Points, sites: Points, sure: bool) -> Ints:
    """The absent pairs that cost nothing.

    A place is at no distance from itself, but a client and a site may merely share a number.
    """
    shared = [name for name in sites.ids if name in clients.index]
    own = np.array([clients.index[name] * len(sites) + sites.index[name] for name in shared], int)
    gaps = own[~np.isin(own, slots)]
    named = not all(name.isdigit() for name in shared)
    only_gaps = len(gaps) == len(shared) == len(clients) * len(sites) - len(slots)
    if not len(gaps) or not (sites is clients or named or only_gaps or sure):
        return gaps[:0]
    if not (named or sure or (only_gaps and sites is clients)):
        table.source.warn(
            f"client {shared[0]} and site {shared[0]} are taken as one place, at no cost, and "
            "so on; if they only share a number, give such pairs a row with the cost inf"
        )
    return gaps
