"""The files of the Transportation Networks for Research collection."""

import math
import re
from collections.abc import Iterator

import numpy as np

from loclab import Companion, Dataset, DataSettings, Ints, Network, Points, Reader, Source
from loclab_formats.cells.columns import Columns
from loclab_formats.cells.numbered import count, lines, require_arcs, vertex_numbers
from loclab_formats.cells.table import Row, Table
from loclab_formats.tabular import read_table

_MOST_UNUSED = 100_000
_TAG = re.compile(r"<([^>]*)>(.*)")
_LINK_COLUMNS = [
    "init_node",
    "term_node",
    "capacity",
    "length",
    "free_flow_time",
    "b",
    "power",
    "speed",
    "toll",
    "link_type",
]


class Tntp(Reader):
    """A _net file, with its _trips file as `data.trips` and its _node file as `data.vertices`."""

    name = "tntp"
    has_columns = True

    def recognises(self, source: Source) -> bool:
        return source.suffix == ".tntp" or "<NUMBER OF ZONES>" in source.text[:4096].upper()

    def read(self, source: Source, settings: DataSettings) -> Dataset:
        file = _File(source)
        if "NUMBER OF LINKS" not in file.tags:
            raise source.error(
                "<NUMBER OF LINKS> is missing; give the _net file first, "
                "its trips as data.trips and its nodes as data.vertices"
            )
        rows = list(file.rows())
        extra = max((len(words) for _, words in rows), default=0) - len(_LINK_COLUMNS)
        table = Table.of(source, _LINK_COLUMNS + [""] * extra, rows, native_points=True)
        require_arcs(table, file.count("NUMBER OF LINKS"))
        zones = (
            file.count("NUMBER OF ZONES")
            if settings.trips and "NUMBER OF ZONES" in file.tags
            else 0
        )
        numbers, (tails, heads) = _in_use(table, file.count("NUMBER OF NODES"), zones)
        vertices = Points(tuple(map(str, numbers.tolist())))
        if len(rows[-1][1]) < len(rows[0][1]):
            raise table.error("the file is cut short in this row", len(rows) - 1, len(rows[-1][1]))
        if (unused := file.count("NUMBER OF NODES") - len(vertices)) > 0:
            source.note(f"{unused:,} of the declared nodes have no link, and are left out")
        columns = Columns(table, settings.columns)
        columns.require_all("from", "to")
        lengths = table.numbers(columns.require("length"))
        columns.report(f"{len(table):,} one-way links")
        first_through = file.count("FIRST THRU NODE") if "FIRST THRU NODE" in file.tags else 1
        terminals = numbers < first_through if first_through > 1 else None
        if not settings.trips and not settings.clients:
            source.note("demand comes from a trip table, given as data.trips=FILE")
        return Dataset(network=Network(vertices, tails, heads, lengths, True, terminals))

    def read_companion(self, source: Source, settings: DataSettings, use: Companion) -> Dataset:
        file = _File(source)
        if "NUMBER OF LINKS" in file.tags:
            raise source.error(f"data.{use.setting} expects trips or nodes, not links")
        if file.tags:
            return Dataset(clients=_zones(file, len(use.ids)))
        rows = list(file.rows())
        header = rows.pop(0)[1] if rows and not rows[0][1][0].isdigit() else ["node", "x", "y"]
        if not rows:
            raise source.error("the file lists no nodes")
        return read_table(Table.of(source, header, rows, native_points=True), settings, use)


class _File:
    """The metadata, and the other lines without their comments."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.tags: dict[str, tuple[str, int]] = {}
        self.body: list[tuple[int, str]] = []
        for number, line in lines(source):
            if tag := _TAG.match(line):
                self.tags[" ".join(tag[1].upper().split())] = tag[2].strip(), number
            elif content := line.partition("~")[0].strip():
                self.body.append((number, content))

    def count(self, tag: str) -> int:
        if tag not in self.tags:
            raise self.source.error(f"<{tag}> is missing")
        return count(self.source, *self.tags[tag], f"<{tag}>")

    def rows(self) -> Iterator[Row]:
        split = ((number, line.replace(";", " ").split()) for number, line in self.body)
        return ((number, words) for number, words in split if words)

    def trips(self) -> Iterator[Row]:
        """The origin, destination and number of each entry."""
        origin = ""
        for number, line in self.body:
            if line.lower().startswith("origin"):
                origin = line[len("origin") :]
                continue
            for entry in filter(str.strip, line.split(";")):
                if not origin or entry.count(":") != 1:
                    raise self.source.error("expected 'Origin ZONE' or 'ZONE : TRIPS;'", number)
                yield number, [origin, *entry.split(":")]


def _in_use(table: Table, declared: int, least: int) -> tuple[Ints, Ints]:
    """The numbers in the first two columns, and the position among them of each cell.

    They may leave gaps, and then run past the count that is declared. Otherwise those up to
    `least` are there too, even if no row has them.
    """
    ends = 1 + np.array([vertex_numbers(table, column, 10**15) for column in (0, 1)])
    numbers = np.unique(ends)
    if len(numbers) > declared:
        for column in (0, 1):
            vertex_numbers(table, column, declared)
    if numbers[-1] <= declared and least <= min(declared, len(numbers) + _MOST_UNUSED):
        numbers = np.union1d(numbers, np.arange(1, least + 1))
    return numbers, np.searchsorted(numbers, ends)


def _zones(file: _File, vertices: int) -> Points:
    """The zones, each weighted by the trips that start in it."""
    source, zones = file.source, file.count("NUMBER OF ZONES")
    if not 0 < zones <= vertices:
        raise source.error(
            f"{zones:,} zones are declared, and the network has {vertices:,} vertices"
        )
    table = Table.of(source, ["origin", "destination", "trips"], file.trips(), native_points=True)
    if not len(table):
        raise source.error("the file lists no trips")
    numbers, (origins, _) = _in_use(table, zones, zones)
    demand = np.bincount(origins, table.numbers(2), len(numbers)).astype(np.float64)
    if stated := file.tags.get("TOTAL OD FLOW"):
        total = Table.of(source, ["total"], [(stated[1], [stated[0]])], native_points=True).numbers(
            0
        )[0]
        if not math.isclose(demand.sum(), total, rel_tol=1e-4, abs_tol=0.5):
            cause = f"the trips add up to {demand.sum():,.1f}, not the declared {total:,.1f}"
            raise source.error(f"{cause}; is the file cut short?", int(table.lines[-1]))
    source.note(f"the clients are its {zones:,} zones, each weighted by the trips that start there")
    return Points(tuple(map(str, numbers.tolist())), columns={"weight": demand})
