"""Which columns of a matrix are sites, and which only describe or sum up its rows."""

from collections import Counter
from typing import Any

import numpy as np

from loclab import Floats, Points
from loclab_formats.cells.columns import Columns
from loclab_formats.cells.totals import is_summary, sums_up
from loclab_formats.cells.vocabulary import NAMES, is_count, is_statistic, pattern
from loclab_formats.contents.margins import holds_words

_SAMPLE = 1000


def site_columns(columns: Columns, own: list[int], rows: Points) -> tuple[list[int], Floats, str]:
    """The sites' columns, their costs and the costs' unit. Those in `own` are named after rows."""
    if not (across := sorted(own + _cost_columns(columns))):
        raise columns.error("the matrix has no column of costs")
    costs, unit = columns.table.costs(across)
    if len(kept := _without_totals(columns, across, costs, own)) < len(across):
        across, costs = [across[at] for at in kept], costs[:, kept]
    if any(columns.table.header):
        _warn_of_odd_site(columns, across, costs, rows)
    columns.set_aside(*across)
    return across, costs, unit


def _cost_columns(columns: Columns) -> list[int]:
    """The free columns, but for those that plainly describe the rows, such as names and counts."""
    table, free = columns.table, columns.free()
    series = Counter(pattern(table.header[column]) for column in free)
    counts = [c for c in free if is_count(table.header[c]) or is_statistic(table.header[c])]
    counts = [c for c in counts if series[pattern(table.header[c])] < max(2, len(free))]
    if counts:
        table.source.warn(
            f"{columns.headers(counts)} is taken as no site, and is not used; "
            "data.columns.weight can name it, and a site needs another name"
        )
    names = [column for column in free if holds_words(table, column)]
    if unknown := [column for column in names if columns.names[column] not in NAMES["id"]]:
        table.source.warn(f"{columns.headers(unknown)} holds no costs, and is taken as no site")
    return sorted(set(free).difference(counts, names))


def _warn_of_odd_site(columns: Columns, across: list[int], costs: Floats, rows: Points) -> None:
    """A first or last column that is unlike all the others may be a weight by an unknown name."""
    headers = [columns.table.header[column] for column in across]
    if len(across) < 3 or "weight" in columns.given or columns.used.get("weight") is not None:
        return
    finite = np.where(np.isfinite(sample := costs[:_SAMPLE]), sample, 0)
    traits: list[Any] = [
        [pattern(header) for header in headers],
        [header in rows.index and not header.isdigit() for header in headers],
        [header[:1].islower() for header in headers],
        ((finite % 1).any(axis=0) | (len(rows) < 5)).tolist(),
        (finite.mean(axis=0) > 10 * np.median(finite.mean(axis=0))).tolist(),
    ]
    for at in (0, len(across) - 1):
        if headers[at] in rows.index or headers[at].isdigit():
            continue
        if any(len(set(trait)) == 2 and trait.count(trait[at]) == 1 for trait in traits):
            columns.table.source.warn(
                f"{columns.headers([across[at]])} is taken as a site, though it is unlike the "
                f"others; if it is the weight, set {columns.setting('weight', across[at])}"
            )


def _without_totals(
    columns: Columns, across: list[int], costs: Floats, own: list[int]
) -> list[int]:
    """The positions in `across` of the columns that do not sum the others up."""
    table = columns.table
    named = [at for at, c in enumerate(across) if is_summary(table.header[c]) and c not in own]
    kept = [at for at in range(len(across)) if at not in named]
    if not kept:
        return named
    others = costs[:, kept] if named else costs
    for at in named:
        name = table.header[across[at]]
        if name in table.dropped or sums_up(name, costs[:, at], others):
            table.source.note(f"the totals in the column '{name}' are passed over")
        else:
            table.source.warn(f"'{name}' is taken as a site, as it does not sum up the others")
            kept.append(at)
    return sorted(kept)
