"""Finding the table in a sheet that may have a title, blank rows and blank margins."""

import contextlib
import dataclasses
import itertools
import math
import statistics
from collections.abc import Iterable, Iterator, Sequence

from loclab import DataSettings, InputError, Source
from loclab_formats.columns import KNOWN_NAMES, plain_name
from loclab_formats.table import Row, Table

HEAD = 50
"""The header is looked for in this many rows that are not blank."""
_TOTALS = {"total", "totals", "grandtotal", "sum", "итого", "всего", "сумма"}


def filled(rows: Iterable[Row]) -> Iterator[Row]:
    return (row for row in rows if any(map(str.strip, row[1])))


def familiarity(cells: Sequence[str], settings: DataSettings) -> int:
    """How many different cells of a row are headers that are known, or that the user named."""
    names = {plain_name(text) for text in cells[:200] if not text[:1].isdigit()}
    return len(names & {*KNOWN_NAMES, *map(plain_name, settings.columns.values())} - {""})


def extent(cells: Sequence[str]) -> int:
    """The width of a row without the empty cells at its end."""
    return next((n for n in range(len(cells), 0, -1) if cells[n - 1].strip()), 0)


def find_table(
    source: Source, rows: Iterable[Row], settings: DataSettings, usual_decimal: str = "."
) -> Table:
    """The header is the most familiar of the first rows, or else the first of full width."""
    rows = filled(rows)
    if not (head := list(itertools.islice(rows, HEAD))):
        raise source.error("the table is empty")
    scores = [familiarity(cells, settings) for _, cells in head]
    extents = [extent(cells) for _, cells in head]
    usual = statistics.median_high(extents)
    full = next(index for index, width in enumerate(extents) if width >= usual)
    start = scores.index(max(scores)) if max(scores) > 1 else full
    line, header = head[start]
    if start:
        source.note(f"the header is on line {line}, and what stands above it is passed over")
    table = Table.of(
        source,
        [text.strip() for text in header[: extents[start]]],
        itertools.chain(head[start + 1 :], rows),
        header_line=line,
        decimal={"point": ".", "comma": ",", None: None}[settings.decimal],
        usual_decimal=usual_decimal,
    )
    return _without_totals(_without_blank_columns(table))


def _without_blank_columns(table: Table) -> Table:
    kept = [c for c, name in enumerate(table.header) if name or (table.cells[:, c] != "").any()]
    if len(kept) == len(table.header):
        return table
    header = [table.header[column] for column in kept]
    return dataclasses.replace(table, header=header, cells=table.cells[:, kept])


def _without_totals(table: Table) -> Table:
    """A last row goes if it is called a total and some number in it is the sum of those above."""
    if len(table) < 3 or _TOTALS.isdisjoint(map(plain_name, table.cells[-1, :3].tolist())):
        return table
    for column in range(len(table.header)):
        with contextlib.suppress(InputError):
            *parts, total = table.numbers(column, signed=True)
            if total and math.isclose(sum(parts), total, rel_tol=1e-4):
                table.source.note(f"the totals on line {table.lines[-1]} are passed over")
                return table.keeping(range(len(table) - 1))
    return table
