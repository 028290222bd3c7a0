"""Finding the table in a sheet that may have a title, blank rows and blank margins."""

import dataclasses
import itertools
import statistics
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from loclab import DataSettings, Source
from loclab_formats.cells.numerals import ABSENT, readings
from loclab_formats.cells.table import Row, Table
from loclab_formats.cells.totals import without_total_rows
from loclab_formats.cells.vocabulary import KNOWN_NAMES, plain_name

HEAD = 50
"""The header is looked for in this many rows that are not blank."""
_WIDE = 30


def filled(rows: Iterable[Row]) -> Iterator[Row]:
    return (row for row in rows if any(map(str.strip, row[1])))


def familiarity(cells: Sequence[str], settings: DataSettings) -> int:
    """How many different cells of a row are headers that are known, or that the user named."""
    names = {plain_name(text) for text in cells[:200] if not text[:1].isdigit()}
    return len(names & {*KNOWN_NAMES, *map(plain_name, settings.columns.values())} - {""})


def extent(cells: Sequence[str]) -> int:
    """The width of a row without the empty cells at its end."""
    return next((n for n in range(len(cells), 0, -1) if cells[n - 1].strip()), 0)


def find_table(source: Source, rows: Iterable[Row], settings: DataSettings, **how: Any) -> Table:
    """The table below the header, which `data.header` names or else `header_row` finds."""
    rows = filled(rows)
    if settings.header:
        rows = itertools.dropwhile(lambda row: row[0] < (settings.header or 0), rows)
    head = list(itertools.islice(rows, HEAD))
    if settings.header and (not head or head[0][0] != settings.header):
        raise source.error("data.header names a line with nothing on it", settings.header)
    if not head:
        raise source.error("the table is empty")
    start = header_row(head, settings)
    if start:
        _mention_skipped(source, head, start)
    line, header = head[start]
    table = Table.of(
        source,
        [text.strip() for text in header[: extent(header)]],
        itertools.chain(head[start + 1 :], rows),
        header_line=line,
        decimal={"point": ".", "comma": ",", None: None}[settings.decimal],
        **how,
    )
    if settings.header == 0:
        table = table.headerless()
    return without_total_rows(_without_blank_columns(table))


def header_row(head: Sequence[Row], settings: DataSettings) -> int:
    """The most familiar of the rows that hold no data, or else the first of full width."""
    if settings.header is not None:
        return 0
    extents = [extent(cells) for _, cells in head]
    usual = statistics.median_high(extents)
    full = next(index for index, width in enumerate(extents) if width >= usual)
    data = _data_rows(head)
    if full + 2 < len(head) and _spans_columns(head[full][1]):
        full += full + 1 not in data or extents[full + 2] == 1
    scores = [
        0 if index in data and index != full else familiarity(cells, settings)
        for index, (_, cells) in enumerate(head)
    ]
    return scores.index(max(scores)) if max(scores) > 1 else full


def _data_rows(head: Sequence[Row]) -> set[int]:
    """The rows that have numbers, or gaps, in most of the columns where the last rows do."""
    rows = [[text.strip() for text in cells[:_WIDE]] for _, cells in head]
    numbers = [{at for at, text in enumerate(row) if readings(text)} for row in rows]
    last = numbers[len(rows) // 2 :]
    numeric = {at for at in range(_WIDE) if 2 * sum(at in row for row in last) >= len(last)}
    gaps = [
        {at for at, text in enumerate(row) if text and text.casefold() in ABSENT} for row in rows
    ]
    counts = (len((found | absent) & numeric) for found, absent in zip(numbers, gaps, strict=True))
    return {index for index, count in enumerate(counts) if 2 * count > len(numeric)}


def _spans_columns(cells: Sequence[str]) -> bool:
    """pandas heads a pivot table with the name of its values, once over each column."""
    names = [text.strip() for text in cells[1 : extent(cells)]]
    return len(names) > 1 and not cells[0] and len(set(names)) == 1 and not readings(names[0])


def _mention_skipped(source: Source, head: Sequence[Row], start: int) -> None:
    line, header = head[start]
    remark = f"the header is on line {line}, and what stands above it is passed over"
    data = _data_rows(head)
    alike = [n for n in range(start) if extent(head[n][1]) == extent(header)]
    if alike and (not data or not data.isdisjoint(alike)):
        source.warn(f"{remark}; if it is on line {head[alike[0]][0]}, set data.header to that")
    else:
        source.note(remark)


def _without_blank_columns(table: Table) -> Table:
    kept = [c for c, name in enumerate(table.header) if name or (table.cells[:, c] != "").any()]
    if len(kept) == len(table.header):
        return table
    header = [table.header[column] for column in kept]
    return dataclasses.replace(table, header=header, cells=table.cells[:, kept])
