"""What the road-network formats share: lines of fields, and vertices numbered from 1."""

import io
from collections.abc import Iterator

import numpy as np

from loclab import Ints, Points, Source
from loclab_formats.cells.table import Table

_MOST_ISOLATED = 100_000


def lines(source: Source) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, trimmed, with their numbers."""
    numbered = enumerate(map(str.strip, io.StringIO(source.text)), 1)
    return ((number, line) for number, line in numbered if line)


def count(source: Source, text: str, line: int, what: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 16):
        raise source.error(f"expected the number of {what}, found '{text[:40]}'", line)
    return int(text)


def vertices_and_ends(table: Table, vertices: int, arcs: int) -> tuple[Points, Ints, Ints]:
    """Check a table of arcs against the sizes that its file declares."""
    require_arcs(table, arcs)
    if vertices > 2 * arcs + _MOST_ISOLATED:
        cause = f"{vertices:,} vertices are declared, far more than {arcs:,} arcs touch"
        raise table.source.error(cause)
    tails, heads = (vertex_numbers(table, column, vertices) for column in (0, 1))
    return Points.numbered(vertices), tails, heads


def require_arcs(table: Table, arcs: int) -> None:
    source = table.source
    if len(table) != arcs or not arcs:
        cause = f"{arcs:,} arcs are declared, but {len(table):,} follow"
        last = int(table.lines[-1]) if len(table) else None
        raise source.error(cause + "; is the file cut short?" * (len(table) < arcs), last)


def vertex_numbers(table: Table, column: int, vertices: int) -> Ints:
    """The positions of the vertices that a column numbers."""
    numbers = table.numbers(column)
    for row in np.flatnonzero((numbers < 1) | (numbers > vertices) | (numbers % 1 > 0))[:1]:
        cause = f"expected a number from 1 to {vertices:,}, found '{table.cells[row, column][:40]}'"
        raise table.error(cause, int(row), column)
    return numbers.astype(np.int64) - 1
