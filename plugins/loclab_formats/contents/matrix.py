"""Matrices of costs: a row for each client and a column for each site."""

import dataclasses
import re
from collections import Counter

import numpy as np

from loclab import Dataset, DataSettings, Floats, Points
from loclab_formats.cells.columns import Columns
from loclab_formats.cells.questions import question
from loclab_formats.cells.table import Table
from loclab_formats.cells.vocabulary import (
    KNOWN_NAMES,
    SITES,
    is_count,
    pattern,
    plain_name,
    words,
)
from loclab_formats.contents import margins
from loclab_formats.contents.attributes import Attributes
from loclab_formats.contents.coordinates import has_coordinates, read_coordinates
from loclab_formats.contents.gaps import close_gaps, warn_if_wide
from loclab_formats.contents.site_columns import site_columns

_REMARK = re.compile(r"^\W|: |(\S+ ){5}")


def read_matrix(columns: Columns, settings: DataSettings) -> Dataset:
    """The matrix as it stands in the file, even if `data.transpose` is yet to turn it."""
    if not margins.has_header(columns, settings) and any(columns.table.header):
        columns = columns.on(columns.table.headerless())
    columns = _without_footnotes(_without_index_name(columns))
    label = columns.assign("id", margins.label_column(columns))
    columns, described = _without_attribute_rows(columns, label, settings)
    table = columns.table
    rows = Points.numbered(len(table)) if label is None else Points(table.ids(label))
    heads = () if label is None else enumerate(table.header)
    own = [column for column, name in heads if name in rows.index and column != label]
    columns.set_aside(*own)
    if has_coordinates(columns) and "z" not in columns.names:
        rows = dataclasses.replace(read_coordinates(columns, settings), ids=rows.ids)
    attributes = Attributes(columns)
    square = len(own) == len(rows)
    if square or not settings.transpose:
        attributes.of_clients(counts=True)
    if square or settings.transpose:
        attributes.of_sites()
    across, costs, unit = site_columns(columns, own, rows)
    first, second = ("site", "client") if settings.transpose else ("client", "site")
    columns.report(f"a matrix of costs, with a row for each {first} and a column for each {second}")

    rows, sites = attributes.put_on(rows), Points(_spelt_as(rows, _site_ids(table, across)))
    for role, row in described.items():
        sites = sites.with_columns({role: row.block(across, gaps=role != "weight")[0]})
    data = (_unlabelled if label is None else _labelled)(table, rows, sites, costs)
    rows, sites, costs = data.cost_table()
    if sites is rows:
        _complete_square(table, costs)
    elif label is not None and not attributes.values:
        _check_orientation(columns, label, costs, settings)
    close_gaps(table.source, costs, rows, sites, "no cost")
    if label is not None:
        data.mentions = {
            **{table.header[c]: f"line {table.header_line}, column {c + 1}" for c in across},
            **{name: table.place(row, label) for row, name in enumerate(rows.ids)},
        }
    return dataclasses.replace(data, unit=unit, cells=attributes.cells(rows.ids))


def _unlabelled(table: Table, rows: Points, heads: Points, costs: Floats) -> Dataset:
    """A square is of one set of places if it has no header, or nothing on its diagonal."""
    if not any(table.header):
        return Dataset(clients=rows if rows.columns else None, costs=costs)
    if len(rows) == len(heads) > 1 and not np.nan_to_num(costs.diagonal()).any():
        return Dataset(clients=dataclasses.replace(rows, ids=heads.ids), costs=costs)
    return Dataset(clients=rows, sites=heads, costs=costs)


def _labelled(table: Table, rows: Points, heads: Points, costs: Floats) -> Dataset:
    if rows.index.keys() == heads.index.keys():
        order = np.array([heads.index[name] for name in rows.ids])
        if not np.isnan(costs).any() or not _is_numbered_apart(rows, costs[:, order]):
            rows = rows.with_columns(heads.take(order).columns)
            return Dataset(clients=rows, costs=costs[:, order])
    elif rows.ids == heads.ids[: len(rows)] and not rows.ids[0].isdigit():
        lacking = heads.ids[len(rows)]
        table.source.warn(f"'{lacking}' has a column but no row, so the file may be cut short")
    return Dataset(clients=rows, sites=heads, costs=costs)


def _is_numbered_apart(rows: Points, costs: Floats) -> bool:
    """Whether client 2 and site 2 are two places, as the costs between such pairs show."""
    return all(map(str.isdigit, rows.ids)) and bool((costs.diagonal() > 0).any())


def _without_index_name(columns: Columns) -> Columns:
    """pandas may give the name of a pivot table's rows a line of its own, below the header."""
    table = columns.table
    if len(table) < 2 or not table.header[0] or (table.cells[0, 1:] != "").any():
        return columns
    name = table.cells[0, 0]
    if name in table.header or pattern(name) == pattern(table.cells[1, 0]):
        return columns
    if plain_name(name) not in KNOWN_NAMES and table.header_line == 1:
        return columns
    table = dataclasses.replace(table, header=[name, *table.header[1:]])
    return columns.on(table.keeping(range(1, len(table))))


def _without_footnotes(columns: Columns) -> Columns:
    """A remark below the table would otherwise pass for a client that reaches no site."""
    table, count = columns.table, len(columns.table)
    while count > 1 and not (table.cells[count - 1, 1:] != "").any():
        if not _REMARK.search(table.cells[count - 1, 0]):
            break
        count -= 1
    if count == len(table):
        return columns
    table.source.note(f"the remarks from line {table.lines[count]} on are passed over")
    return columns.on(table.keeping(range(count)))


def _without_attribute_rows(
    columns: Columns, label: int | None, settings: DataSettings
) -> tuple[Columns, dict[str, Table]]:
    """Rows at either end may describe the columns: a site's capacity, or a client's weight."""
    table = columns.table
    names = [] if label is None else table.cells[:, label].tolist()
    wanted = table.source.wanted.get("clients" if settings.transpose else "sites", ())
    roles = {plain_name(name): name for name in wanted}
    found: dict[str, int] = {}
    for row in sorted({*range(len(names))[:3], *range(len(names))[-3:]}):
        if names[row] in table.header:
            continue
        if role := roles.get(plain_name(names[row])):
            found[role] = row
        elif is_count(names[row]) and len(names[row]) > 2 and settings.transpose is not False:
            if not settings.transpose:
                raise _orientation_question(table, f"the row '{names[row]}' looks like weights")
            found.setdefault("weight", row)
    if not 0 < len(found) < len(table):
        return columns, {}
    for role, row in found.items():
        table.source.note(f"the row '{names[row]}' holds the {role} of each column")
    kept = [row for row in range(len(table)) if row not in found.values()]
    return columns.on(table.keeping(kept)), {role: table.keeping([n]) for role, n in found.items()}


def _site_ids(table: Table, across: list[int]) -> tuple[str, ...]:
    if not any(table.header):
        return Points.numbered(len(across)).ids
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


def _complete_square(table: Table, costs: Floats) -> None:
    """A triangle that is left wholly blank mirrors the other one, and a blank diagonal is 0."""
    if not (blank := np.isnan(costs)).any():
        return
    above = np.triu(np.ones_like(blank), 1)
    if len(costs) > 2 and (blank[above].all() or blank[above.T].all()):
        table.source.note("half of the matrix is blank, and mirrors the other half")
        costs[blank] = costs.T[blank]
    if not (costs.diagonal() > 0).any():
        np.fill_diagonal(costs, 0)


def _check_orientation(columns: Columns, label: int, costs: Floats, settings: DataSettings) -> None:
    table = columns.table
    corner = words(table.header[label])
    if settings.transpose is None and not (settings.clients or settings.sites):
        if corner and corner[0] in SITES:
            raise _orientation_question(table, f"the rows are headed '{table.header[label]}'")
        warn_if_wide(table.source, costs, settings)


def _orientation_question(table: Table, sign: str) -> Exception:
    answers = {
        "data.transpose=true": "if each row is a site",
        "data.transpose=false": "if each row is a client",
    }
    return question(table.source, f"{sign}, so the matrix may be transposed", answers)
