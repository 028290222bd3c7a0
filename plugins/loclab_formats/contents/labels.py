"""Which column labels the points. The choice changes no value, so a poor column is no fault."""

from collections import Counter
from collections.abc import Collection

from loclab import Points
from loclab_formats.cells.columns import Columns
from loclab_formats.cells.table import UNCOMPUTED, Table
from loclab_formats.cells.vocabulary import NAMES


def read_labels(columns: Columns, known: Collection[str]) -> tuple[tuple[str, ...], int | None]:
    """The points' ids and their column. Where they refer to `known` ids, they must be sound."""
    table, remedy = columns.table, f"; {columns.prefix}id takes another header, or none for numbers"
    column = columns.find("id") if "id" in columns.given else _best(columns, known)
    if columns.assign("id", column) is None or column is None:
        return Points.numbered(len(table)).ids, None
    if "id" in columns.given or known or _is_distinct(table, column) or _is_key(columns, column):
        return table.ids(column, remedy), column
    return _made_distinct(table, column), column


def _best(columns: Columns, known: Collection[str]) -> int | None:
    """The column that fits another file's ids, or is headed as an id, or holds distinct names."""
    table, spare = columns.table, columns.free()
    headed = sorted(
        (c for c in spare if columns.names[c] in NAMES["id"] and _is_varied(table, c)),
        key=lambda column: NAMES["id"].index(columns.names[column]),
    )

    def fits(column: int) -> bool:
        return sum(text in known for text in table.cells[:, column].tolist()) > len(table) / 2

    if known and headed and fits(headed[0]) and _is_distinct(table, headed[0]):
        return headed[0]
    if known and (fitting := list(filter(fits, spare))):
        sound = (column for column in fitting if _is_distinct(table, column))
        if (column := next(sound, next((c for c in headed if c in fitting), None))) is not None:
            return column
    if headed:
        return next((column for column in headed if _is_distinct(table, column)), headed[0])
    return next((c for c in spare if not table.is_numeric(c) and _is_distinct(table, c)), None)


def _is_varied(table: Table, column: int) -> bool:
    """GIS programs start each layer with a field `id`, which is mostly left empty or 0."""
    cells = table.cells[:, column]
    unused = ("", "0", "NULL", UNCOMPUTED) if len(table) > 1 else ("", UNCOMPUTED)
    return cells[0] not in unused or bool((cells != cells[0]).any())


def _is_distinct(table: Table, column: int) -> bool:
    return len(set(table.cells[:, column].tolist()) - {"", UNCOMPUTED}) == len(table)


def _is_key(columns: Columns, column: int) -> bool:
    """A sheet's only label, if it is called `id`, is meant as a key: a repeat is a damaged row."""
    table = columns.table
    named = any(not table.is_numeric(c) and _is_distinct(table, c) for c in columns.free())
    return table.header[column].casefold() == "id" and not table.native_points and not named


def _made_distinct(table: Table, column: int) -> tuple[str, ...]:
    """A name that repeats gets the number of its row, and an absent one is that number."""
    texts = [text.replace(UNCOMPUTED, "") for text in table.cells[:, column].tolist()]
    counts = Counter(texts)
    ids = tuple(
        text if text and counts[text] == 1 else f"{text}-{row}".lstrip("-")
        for row, text in enumerate(texts, 1)
    )
    if len(set(ids)) < len(ids):
        ids = Points.numbered(len(ids)).ids
    example = next(name for name, text in zip(ids, texts, strict=True) if name != text)
    table.source.note(
        f"'{table.header[column]}' has repeats or gaps, so those ids take the number of their "
        f"row, as in '{example}'"
    )
    repeats = len(table) - len(set(map(tuple, table.cells.tolist())))
    if repeats and not table.native_points:
        table.source.warn(f"{repeats:,} rows repeat earlier ones in every cell, and count again")
    return ids
