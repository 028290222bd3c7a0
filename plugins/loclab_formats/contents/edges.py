"""Tables of edges."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from loclab import Dataset, DataSettings, Floats, Ints, Network, Points
from loclab_formats.cells.columns import Columns
from loclab_formats.cells.table import Table
from loclab_formats.cells.vocabulary import unit_in
from loclab_formats.contents.attributes import NO, YES
from loclab_formats.contents.links import first_mentions, positions, with_whole_ids

_WAYS = {
    **dict.fromkeys((*YES, "ft", "forward"), 1),
    **dict.fromkeys((*NO, "b", "both", "na", "null", "nan", "reversible", "alternating"), 0),
    **dict.fromkeys(("-1", "-1.0", "reverse", "tf", "backward"), -1),
}
"""One way, both ways, or one way backwards, as in OpenStreetMap and ArcGIS."""
_GEOFABRIK_WAYS = {"b": 0, "f": 1, "t": -1, "": 0}


class Pieces(NamedTuple):
    """The edges that the rows of a table are cut into."""

    network: Network
    """Its lengths are the measured ones, or NaN."""
    rows: Ints
    shares: Floats
    """Each edge's part of its row's length."""

    @classmethod
    def whole(cls, network: Network) -> "Pieces":
        return cls(network, np.arange(len(network.tails)), np.ones(len(network.tails)))


def read_edges(columns: Columns, settings: DataSettings) -> Dataset:
    """A network whose vertices are the ends of its edges."""
    ends = columns.ends(("from", "to"), ("client", "site"))
    columns = with_whole_ids(columns, ends)
    mentions = first_mentions(columns.table, ends)
    vertices = Points(tuple(mentions))
    tails, heads = (positions(columns.table, column, vertices) for column in ends)
    network = Network(vertices, tails, heads, np.full(len(tails), np.nan))
    return replace(read_streets(columns, settings, Pieces.whole(network)), mentions=mentions)


def read_streets(columns: Columns, settings: DataSettings, pieces: Pieces) -> Dataset:
    """Give edges the lengths and the directions that their rows state."""
    table, (network, rows, shares) = columns.table, pieces
    unit = ""
    if reverses := columns.peek("reverse_cost"):
        reverse = min(reverses, key=lambda column: len(table.header[column]))
        columns.assign("reverse_cost", reverse)
        network = _by_reverse_cost(columns, reverse, pieces)
        content = "edges with a cost for each direction, where a negative one means no way"
    else:
        columns.assign("reverse_cost", None)
        oneway = columns.find("oneway")
        measured = not np.isnan(network.lengths).any()
        lengths, unit = read_lengths(columns, optional=measured)
        if not np.isnan(lengths).all():
            network = replace(network, lengths=lengths[rows] * shares)
        ways = None if oneway is None else _ways(table, oneway)[rows]
        network, content = _directed(network, ways, settings)
    columns.report(f"{len(rows):,} {content}")
    if weights := columns.peek("weight"):
        table.source.note(
            f"{columns.headers(weights)} is not used; give weights in data.vertices=FILE"
        )
    if (column := columns.used.get("length")) is not None:
        unit = unit or unit_in(table.header[column])
    return Dataset(network=network, unit=unit)


def read_lengths(columns: Columns, optional: bool = False) -> tuple[Floats, str]:
    """The edges' lengths, or NaN if the table has none; and their unit, if the cells have one."""
    table, column = columns.table, columns.find("length", loosely=not optional)
    if column is None and "length" not in columns.given and not optional:
        spare = [column for column in columns.free() if table.is_numeric(column)]
        if any(columns.names[column] not in ("", "id", "key") for column in spare):
            raise columns.missing("length")
    if column is None:
        return np.full(len(table), np.nan), ""
    columns.warn_of_rivals("length")
    lengths, unit = (None, "") if table.is_numeric(column) else table.costs([column])
    if lengths is None or not np.isfinite(lengths).all():
        return table.numbers(column), ""
    return lengths[:, 0], unit


def _directed(network: Network, ways: Ints | None, settings: DataSettings) -> tuple[Network, str]:
    if ways is not None:
        ends = network.tails, network.heads
        tails, heads = np.where(ways < 0, ends[::-1], ends)
        network = replace(network, tails=tails, heads=heads).with_reverse_arcs(ways == 0)
        return network, f"edges, {np.count_nonzero(ways):,} of them one-way"
    if settings.directed is not None:
        return network, "one-way edges" if settings.directed else "two-way edges"
    if _mostly_listed_both_ways(network):
        content = "edges, each one-way since most are listed in both directions"
        return replace(network, directed=True), content
    return network, "two-way edges"


def _by_reverse_cost(columns: Columns, reverse: int, pieces: Pieces) -> Network:
    """pgRouting's rule. Where other lengths are named, the two costs still say which ways exist."""
    table, (network, rows, shares) = columns.table, pieces
    if "cost" in columns.given:
        columns.assign("length", columns.find("cost"))
    costs = [c for c in columns.free() if columns.names[c] == "cost"]
    costs.sort(key=lambda column: len(table.header[column]))
    if costs and "length" not in columns.given | columns.used:
        columns.assign("length", costs[0])
    length = columns.require("length")
    if "cost" not in columns.given:
        columns.warn_of_rivals("length")
    partner = f"reverse_{table.header[length]}".casefold()
    own = [c for c, name in enumerate(table.header) if name.casefold() == partner]
    if "reverse_cost" not in columns.given and own:
        reverse = own[0]
        columns.assign("reverse_cost", reverse)
    paired = own or not costs or columns.names[length] == "cost" or "reverse_cost" in columns.given
    both = table.costs([length if paired else costs[0], reverse], signed=True)[0]
    for row in np.flatnonzero(np.isnan(both).any(axis=1))[:1]:
        table.source.warn(f"an absent cost, as on {table.unit} {table.lines[row]}, means no way")
    exists = np.isfinite(both) & (both >= 0)
    lengths = both if paired else table.block([length, length])
    (ahead, back), lengths = exists[rows].T, np.where(exists, lengths, 0)[rows] * shares[:, None]
    if not exists.any():
        raise columns.error("every cost is negative, so there are no edges")
    return replace(
        network,
        tails=np.r_[network.tails[ahead], network.heads[back]],
        heads=np.r_[network.heads[ahead], network.tails[back]],
        lengths=np.r_[lengths[ahead, 0], lengths[back, 1]],
        directed=True,
    )


def _mostly_listed_both_ways(network: Network) -> bool:
    tails, heads, size = network.tails, network.heads, len(network.vertices)
    backwards = (heads * size + tails)[tails != heads]
    return bool(np.isin(tails * size + heads, backwards).mean() > 0.5)


def _ways(table: Table, column: int) -> Ints:
    words = [text.casefold() for text in table.cells[:, column].tolist()]
    ways = _GEOFABRIK_WAYS if "b" in words and set(words) <= _GEOFABRIK_WAYS.keys() else _WAYS
    for row, word in enumerate(words):
        if word not in ways:
            raise table.error(f"expected yes or no, found '{word[:40]}'", row, column)
    return np.array([ways[word] for word in words], dtype=np.int64)
