"""Matrices of costs: a row for each client and a column for each site."""

import dataclasses
from collections import Counter

import numpy as np

from loclab import Dataset, Floats, Points
from loclab_formats.columns import NAMES, Columns
from loclab_formats.numerals import readings
from loclab_formats.points import read_weights
from loclab_formats.table import Table

_CORNERS = {"", "fromto", "origindestination", "clientsite", *NAMES["from"], *NAMES["client"]}


def heads_its_rows(table: Table) -> bool:
    """Whether most of the header repeats the ids in the first column."""
    heads, rows = (set(map(str.casefold, ids)) for ids in (table.header[1:], table.cells[:, 0]))
    return not _is_bare(table) and len(heads & rows) > max(1, len(heads) / 2)


def looks_like_one(columns: Columns) -> bool:
    """Whether a zero diagonal, or the corner cell above mostly numbers, suggests a matrix."""
    table = columns.table
    if _has_zero_diagonal(table) or (_is_bare(table) and _has_zero_diagonal(table.headerless())):
        return True
    numeric = [bool(readings(text)) for text in table.cells[:20, 1:20].flat]
    cornered = columns.names[0] in _CORNERS and len(table.header) > 2
    return cornered and 2 * sum(numeric) >= len(numeric)


def read_matrix(columns: Columns) -> Dataset:
    table = columns.table
    if _has_zero_diagonal(table):
        data = Dataset(clients=Points(_site_ids(columns, list(range(len(table))))))
        data.costs = _costs(table, list(range(len(table))))
    elif _is_bare(table):
        data = Dataset(costs=_costs(table.headerless(), list(range(len(table.header)))))
    else:
        data = _labelled(columns)
    columns.report("a matrix of costs, with a row for each client and a column for each site")
    return data


def _labelled(columns: Columns) -> Dataset:
    table = columns.table
    columns.set_aside(0)
    clients = Points(table.ids(0), columns=read_weights(columns))
    across = columns.free()
    if not across:
        raise columns.error("the matrix has no column of costs")
    sites = Points(_spelt_as(clients, _site_ids(columns, across)))
    mentions = {
        **{
            table.header[column]: f"line {table.header_line}, column {column + 1}"
            for column in across
        },
        **{name: table.place(row, 0) for row, name in enumerate(clients.ids)},
    }
    if sites.index.keys() == clients.index.keys():
        costs = _costs(table, [across[sites.index[name]] for name in clients.ids])
        return Dataset(clients=clients, costs=costs, mentions=mentions)
    if clients.ids == sites.ids[: len(clients)]:
        lacking = sites.ids[len(clients)]
        table.source.note(f"'{lacking}' has a column but no row, so the file may be cut short")
    costs = table.block(across, infinite=True)
    return Dataset(clients=clients, sites=sites, costs=costs, mentions=mentions)


def _site_ids(columns: Columns, across: list[int]) -> tuple[str, ...]:
    table = columns.table
    ids = tuple(table.header[column] for column in across)
    counts = Counter(ids)
    for column, name in reversed(list(zip(across, ids, strict=True))):
        if not name or counts[name] > 1:
            cause = f"the id '{name}' is used twice" if name else "the cell is empty"
            raise table.source.error(cause, table.header_line, column + 1)
    return ids


def _spelt_as(clients: Points, sites: tuple[str, ...]) -> tuple[str, ...]:
    """The header may repeat the clients' ids in another letter case."""
    spellings = {name.casefold(): name for name in clients.ids}
    folded = [name.casefold() for name in sites]
    if len(spellings) < len(clients) or sorted(folded) != sorted(spellings):
        return sites
    return tuple(spellings[name] for name in folded)


def _costs(table: Table, across: list[int]) -> Floats:
    """The numbers. A square's triangle that is left wholly blank mirrors the other one."""
    if len(across) == len(table) > 2 and (blank := table.cells[:, across] == "").any():
        above = np.triu(np.ones_like(blank), 1)
        if blank[above].all() or blank[above.T].all():
            table.source.note("half of the matrix is blank, and mirrors the other half")
            cells, square = table.cells.copy(), table.cells[:, across]
            square = np.where(blank, square.T, square)
            square[np.diag(blank.diagonal())] = "0"
            cells[:, across] = square
            table = dataclasses.replace(table, cells=cells)
    return table.block(across, infinite=True)


def _is_bare(table: Table) -> bool:
    """Whether the first row is numbers from its very first cell."""
    return all(map(readings, table.header[:20]))


def _has_zero_diagonal(table: Table) -> bool:
    square = len(table) == len(table.header) > 1
    return square and all(0 in readings(text).values() for text in table.cells.diagonal().tolist())
