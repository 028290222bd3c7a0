"""Tables of edges."""

from dataclasses import replace

import numpy as np

from loclab import Dataset, DataSettings, Floats, Ints, Network, Points, unknown
from loclab_formats.columns import Columns
from loclab_formats.table import Table

_WAYS = {
    **dict.fromkeys(("yes", "true", "1", "1.0", "y", "t", "да", "истина"), 1),
    **dict.fromkeys(("no", "false", "0", "0.0", "n", "f", "", "нет", "ложь"), 0),
    **dict.fromkeys(("-1", "reverse"), -1),
}
"""One way, both ways, or one way backwards, as in OpenStreetMap."""


def read_edges(columns: Columns, settings: DataSettings) -> Dataset:
    """A network whose vertices are the ends of its edges."""
    table = columns.table
    ends = columns.ends(("from", "to"), ("client", "site"))
    mentions = first_mentions(table, ends)
    vertices = Points(tuple(mentions))
    tails, heads = (positions(table, column, vertices) for column in ends)
    oneway = columns.find("oneway")
    network = Network(vertices, tails, heads, read_lengths(columns))
    if oneway is not None:
        ways = _ways(table, oneway)
        tails, heads = np.where(ways < 0, (heads, tails), (tails, heads))
        network = replace(network, tails=tails, heads=heads).with_reverse_arcs(ways == 0)
        content = f"edges, {np.count_nonzero(ways):,} of them one-way"
    elif settings.directed is not None:
        content = "one-way edges" if settings.directed else "two-way edges"
    elif _mostly_listed_both_ways(network):
        network = replace(network, directed=True)
        content = "edges, each one-way since most are listed in both directions"
    else:
        content = "two-way edges"
    columns.report(f"{len(table):,} {content}")
    if weights := columns.peek("weight"):
        unused = columns.headers(weights)
        table.source.note(f"{unused} is not used; give weights in data.vertices=FILE")
    return Dataset(network=network, mentions=mentions)


def _mostly_listed_both_ways(network: Network) -> bool:
    tails, heads, size = network.tails, network.heads, len(network.vertices)
    backwards = (heads * size + tails)[tails != heads]
    return bool(np.isin(tails * size + heads, backwards).mean() > 0.5)


def read_lengths(columns: Columns) -> Floats:
    """The edges' lengths, or NaN if the table has none."""
    table, column = columns.table, columns.find("length")
    if column is None and "length" not in columns.given:
        spare = [column for column in columns.free() if table.is_numeric(column)]
        if any(columns.names[column] not in ("", "id", "key") for column in spare):
            raise columns.missing("length")
    return np.full(len(table), np.nan) if column is None else table.numbers(column)


def first_mentions(table: Table, columns: list[int]) -> dict[str, str]:
    """The place of each id in these columns, in the order of reading."""
    mentions: dict[str, str] = {}
    for row, names in enumerate(zip(*map(table.texts, columns), strict=True)):
        for column, name in zip(columns, names, strict=True):
            if name not in mentions:
                mentions[name] = table.place(row, column)
    _warn_of_lookalikes(table, mentions)
    return mentions


def _warn_of_lookalikes(table: Table, mentions: dict[str, str]) -> None:
    """A slip in one row makes a new place, and nothing else would give it away."""
    spellings: dict[str, str] = {}
    for name, place in mentions.items():
        if (first := spellings.setdefault(name.casefold().rstrip(".,;"), name)) != name:
            table.source.note(f"'{name}' ({place}) is taken as another place than '{first}'")
            return


def positions(table: Table, column: int, points: Points) -> Ints:
    """Which of the points each row names in this column."""
    names, index = table.texts(column), points.index
    try:
        return np.array([index[name] for name in names], dtype=np.int64)
    except KeyError as error:
        cause = unknown("vertex", error.args[0], points.ids)
        raise table.error(str(cause), names.index(error.args[0]), column) from None


def _ways(table: Table, column: int) -> Ints:
    words = [text.casefold() for text in table.cells[:, column].tolist()]
    for row, word in enumerate(words):
        if word not in _WAYS:
            raise table.error(f"expected yes or no, found '{word[:40]}'", row, column)
    return np.array([_WAYS[word] for word in words], dtype=np.int64)
