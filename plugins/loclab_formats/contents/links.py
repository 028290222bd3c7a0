"""What edges and pairs share: two columns of ids, which name the places that a row links."""

import dataclasses
import re
import unicodedata

import numpy as np

from loclab import Ints, Points, unknown
from loclab_formats.cells.columns import Columns
from loclab_formats.cells.table import Table

_UPCAST = re.compile(r"\d+\.0")


def with_whole_ids(columns: Columns, ends: list[int]) -> Columns:
    """pandas writes the id 7 as 7.0 once its column has held a gap."""
    table = columns.table
    if not (upcast := [c for c in ends if all(map(_UPCAST.fullmatch, table.cells[:, c]))]):
        return columns
    if len(upcast) == len(ends):
        return columns
    cells = table.cells.copy()
    cells[:, upcast] = np.strings.replace(cells[:, upcast], ".0", "")
    return columns.on(dataclasses.replace(table, cells=cells))


def first_mentions(table: Table, columns: list[int]) -> dict[str, str]:
    """The place of each id in these columns, in the order of reading."""
    mentions: dict[str, str] = {}
    for row, names in enumerate(zip(*map(table.texts, columns), strict=True)):
        for column, name in zip(columns, names, strict=True):
            if name not in mentions:
                mentions[name] = table.place(row, column)
    _warn_of_lookalikes(table, mentions)
    return mentions


def positions(table: Table, column: int, points: Points) -> Ints:
    """Which of the points each row names in this column."""
    names, index = table.texts(column), points.index
    try:
        return np.array([index[name] for name in names], dtype=np.int64)
    except KeyError as error:
        cause = unknown("vertex", error.args[0], points.ids)
        raise table.error(str(cause), names.index(error.args[0]), column) from None


def _warn_of_lookalikes(table: Table, mentions: dict[str, str]) -> None:
    """A slip in one row makes a new place, and nothing else would give it away."""
    spellings: dict[str, str] = {}
    for name, place in mentions.items():
        plain = unicodedata.normalize("NFKC", name).casefold().rstrip(".,;").removesuffix(".0")
        if (first := spellings.setdefault(plain, name)) != name:
            table.source.warn(f"'{name}' ({place}) is taken as another place than '{first}'")
            return
