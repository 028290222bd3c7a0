"""The benchmark layouts with opening costs or capacities. Each begins with a line of two counts.

Two of them hold the same numbers in another order, so the line breaks tell them apart.
"""

import math
import re
from typing import NoReturn

import numpy as np

from loclab import Dataset, DataSettings, Floats, Ints, Points, Reader, Source

_HEADER = re.compile(r"\s*([0-9]{1,9})[ \t]+([0-9]{1,9})[ \t]*\n")
_SUFFIXES = (".txt", ".dat", "")


class _Numbers:
    """The words that follow the two counts, and the lines that they stand on."""

    def __init__(self, source: Source, expected: str) -> None:
        if not (header := _HEADER.match(source.text)) or not all(map(int, header.groups())):
            raise source.error(f"expected a first line '{expected}', of two counts above 0", 1)
        self.source, self.counts = source, (int(header[1]), int(header[2]))
        lines = enumerate(source.text[header.end() :].split("\n"), header[0].count("\n") + 1)
        rows = {line: words for line, text in lines if (words := text.split())}
        self.words = [word for words in rows.values() for word in words]
        self.lines = [*rows] or [1]
        self.widths = np.array([len(words) for words in rows.values()], dtype=np.int64)
        self.starts = np.r_[0, np.cumsum(self.widths)]

    def fail(self, cause: str, at: int) -> NoReturn:
        """Raise an error about the word at this position."""
        row = min(int(np.searchsorted(self.starts, at, side="right")), len(self.lines)) - 1
        raise self.source.error(cause, self.lines[row], at - int(self.starts[row]) + 1)

    def require(self, count: int, beginnings: Ints, what: str) -> None:
        """There are so many words, and those at the `beginnings` each start a line."""
        beginnings = beginnings[beginnings < len(self.words)]
        for at in beginnings[~np.isin(beginnings, self.starts)][:1]:
            self.fail(f"expected a new line here; the layout is {what}", at)
        if count != len(self.words):
            cause = f"the first line announces {count:,} numbers, and {len(self.words):,} follow"
            self.fail(cause, min(count, len(self.words)))

    def values(self, signed: Ints | None = None) -> Floats:
        """All the words as numbers, of which only those at the `signed` positions are below 0."""
        values = np.array([_number(word) for word in self.words])
        bad = ~((values >= 0) & (values < np.inf))
        if signed is not None:
            bad[signed] = ~np.isfinite(values[signed])
        for at in np.flatnonzero(bad)[:1]:
            least = "" if signed is not None and at in signed else " of at least 0"
            self.fail(f"expected a number{least}, found '{self.words[at][:20]}'", at)
        return values

    def every(self, step: int, first: int = 0) -> Ints:
        return np.arange(first, len(self.words), step)


def _number(word: str) -> float:
    try:
        return math.nan if "_" in word else float(word)
    except ValueError:
        return math.nan


def _shape(source: Source) -> tuple[int, int, list[int]]:
    """The two counts and the widths of the lines after them, or none for a plain table."""
    if source.suffix not in _SUFFIXES or not (header := _HEADER.match(source.text)):
        return 0, 0, []
    lines = source.text[header.end() :].split("\n")
    widths = [width for line in lines if (width := len(line.split()))]
    first, second = int(header[1]), int(header[2])
    return (first, second, widths) if first and second and set(widths) - {2} else (0, 0, [])


def _dataset(
    source: Source, sites: Points, demands: Floats, costs: Floats, **settings: bool
) -> Dataset:
    """The costs are for all of a client's demand, so that each client weighs 1."""
    columns = {"weight": np.ones(len(demands)), "demand": demands.copy()}
    clients = Points.numbered(len(demands)).with_columns(columns)
    return Dataset(str(source.path), "fixed-charge", settings, clients, sites, costs.copy())


class Warehouses(Reader):
    """OR-Library warehouse files: `sites clients`, `capacity cost` lines, then the clients."""

    name = "orlib-cap"

    def recognises(self, source: Source) -> bool:
        sites, clients, widths = _shape(source)
        if len(widths) <= sites or set(widths[:sites]) != {2}:
            return False
        if sum(widths) == 2 * sites + clients * (1 + sites):
            return sites != 2 or set(widths[2:]) == {3} or widths[2] == 1
        return widths[sites] in (1, 1 + sites) and len(widths) > sites + 1

    def read(self, source: Source, settings: DataSettings) -> Dataset:
        numbers = _Numbers(source, "sites clients")
        sites, clients = numbers.counts
        demands = numbers.every(1 + sites, 2 * sites)[:clients]
        layout = "each client's demand, and then its cost at each site"
        numbers.require(2 * sites + clients * (1 + sites), demands, layout)
        unstated = all(word.casefold() == "capacity" for word in numbers.words[: 2 * sites : 2])
        if unstated:
            numbers.words[: 2 * sites : 2] = ["0"] * sites
        values = numbers.values()
        capacities, opening = values[: 2 * sites].reshape(sites, 2).T.copy()
        columns, unread = {"opening_cost": opening}, {}
        if unstated:
            unread["capacity"] = (
                f"{source.path}, line {numbers.lines[0]}: the word 'capacity' stands for a figure; "
                "give it as problem.capacity=NUMBER, or set problem.ignore_capacities=true"
            )
        elif capacities.any():
            columns["capacity"] = capacities
        else:
            source.note("every capacity is 0, which in this layout means that there is no limit")
        places = Points(Points.numbered(sites).ids, None, columns, unread=unread)
        table = values[2 * sites :].reshape(clients, 1 + sites)
        return _dataset(source, places, table[:, 0], table[:, 1:])


class Holmberg(Reader):
    """Single-source files: `sites clients`, capacities, opening costs, demands, then the costs."""

    name = "holmberg"

    def recognises(self, source: Source) -> bool:
        sites, clients, widths = _shape(source)
        if widths[:3] == [sites, sites, clients]:
            return len(widths) > 3 and (sites, clients, len(widths)) != (4, 4, 4)
        blocks = {sites, 2 * sites, 2 * sites + clients} <= {*np.cumsum(widths).tolist()}
        return blocks and sum(widths) == 2 * sites + clients * (1 + sites)

    def read(self, source: Source, settings: DataSettings) -> Dataset:
        numbers = _Numbers(source, "sites clients")
        sites, clients = numbers.counts
        ends = [sites, 2 * sites, 2 * sites + clients]
        layout = "capacities, opening costs, demands, and a row of costs for each client"
        beginnings = np.r_[ends, numbers.every(sites, ends[2])]
        numbers.require(ends[2] + clients * sites, beginnings, layout)
        capacities, opening, demands, costs = np.split(numbers.values(), ends)
        columns = {"opening_cost": opening.copy(), "capacity": capacities.copy()}
        places = Points.numbered(sites).with_columns(columns)
        return _dataset(source, places, demands, costs.reshape(clients, sites), single_source=True)


class Lorena(Reader):
    """Capacitated p-median files: `points p`, then `x y capacity demand` for each point."""

    name = "lorena"

    def recognises(self, source: Source) -> bool:
        points, p, widths = _shape(source)
        return p <= points and (widths[:2] == [4, 4] or widths == [4])

    def read(self, source: Source, settings: DataSettings) -> Dataset:
        numbers = _Numbers(source, "points p")
        points, p = numbers.counts
        for row in np.flatnonzero(numbers.widths != 4)[:1]:
            cause = f"expected x, y, capacity and demand, found {numbers.widths[row]} values"
            raise source.error(cause, numbers.lines[row])
        numbers.require(4 * points, numbers.every(4), "a line for each point")
        table = numbers.values(np.r_[numbers.every(4), numbers.every(4, 1)]).reshape(points, 4)
        capacities, demands = table[:, 2:].T.copy()
        if settings.rounding is None:
            source.note(
                "distances are not rounded; the published values of Osman and Christofides's "
                "instances need data.rounding=floor"
            )
        columns = {"weight": np.ones(points), "demand": demands, "capacity": capacities}
        places = Points.numbered(points, table[:, :2].copy()).with_columns(columns)
        return Dataset(str(source.path), "capacitated-p-median", {"p": p}, places)
