"""G. Reinelt's TSPLIB, with its own rounding of distances."""

import math
import re
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from loclab import Dataset, DataSettings, Floats, MeasuredCosts, Points, Reader, Source, unknown

_OPENING = re.compile(r"\s*(NAME|TYPE|COMMENT|DIMENSION)[ \t]*:", re.IGNORECASE)
_KEYWORD = re.compile(
    r"\s*([A-Za-z]+_\w+|NAME|TYPE|COMMENT|DIMENSION|CAPACITY|EOF)\b\s*:?(.*)", re.I
)
_METRICS: dict[str, dict[str, Any]] = {
    "EUC_2D": {"rounding": "nearest"},
    "CEIL_2D": {"rounding": "ceiling"},
    "MAN_2D": {"rounding": "nearest", "norm": "manhattan"},
    "MAX_2D": {"rounding": "nearest", "norm": "maximum"},
    "ATT": {"rounding": "ceiling", "divisor": 10.0},
    "GEO": {"rounding": "ceiling", "sphere": 6378.388},
}
_MOST_AS_MATRIX = 5000
"""Stored experiments know a file of up to so many nodes by its matrix."""


def _degrees(coordinates: Floats) -> Floats:
    """GEO files write 38 degrees 24 minutes as 38.24."""
    whole = np.trunc(coordinates)
    return whole + (coordinates - whole) * 5 / 3


def _on_globe(coordinates: Floats) -> Floats:
    """Points of the unit sphere, by TSPLIB's own pi.

    Its rule puts two nodes at one place 1 apart. A fourth axis parts them enough to be rounded up.
    """
    latitude, longitude = _degrees(coordinates).T * 3.141592 / 180
    ring, apart = np.cos(latitude), 1e-16 * np.arange(len(coordinates))
    return np.array([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude), apart])


_TRIANGLES = {
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
}


class Tsplib(Reader):
    """TSPLIB files, with coordinates or an explicit matrix."""

    name = "tsplib"

    def recognises(self, source: Source) -> bool:
        if source.suffix in (".tsp", ".atsp", ".vrp"):
            return True
        return source.suffix in (".txt", ".dat", "") and bool(_OPENING.match(source.text))

    def read(self, source: Source, settings: DataSettings) -> Dataset:
        file = _File(source)
        metric = file.choice("EDGE_WEIGHT_TYPE", ["EXPLICIT", *_METRICS])
        costs: Floats | MeasuredCosts
        rounding = None if metric == "EXPLICIT" else settings.rounding
        if metric == "EXPLICIT":
            costs, ids, xy = file.matrix(), Points.numbered(file.size).ids, None
            np.fill_diagonal(costs, 0)  # Asymmetric files bar a city from itself with a huge cost.
            if "DISPLAY_DATA_SECTION" in file.parts:
                ids, xy = file.table("DISPLAY_DATA_SECTION", 2)
        else:
            ids, xy = file.table("NODE_COORD_SECTION", 2)
            axes = _on_globe(xy) if metric == "GEO" else xy.T.copy()
            rules = _METRICS[metric] | ({"rounding": rounding} if rounding else {})
            costs = MeasuredCosts(axes, axes, **rules)
            if not costs.large or (file.size <= _MOST_AS_MATRIX and not rounding):
                costs = costs.matrix()
            if not rounding:
                source.note(f"costs between the points are rounded by TSPLIB's rule {metric}")
            xy = _degrees(xy[:, ::-1]) if metric == "GEO" else xy
        columns = {"weight": file.demands(ids)} if "DEMAND_SECTION" in file.parts else {}
        points = Points(ids, xy, columns, geographic=metric == "GEO")
        return Dataset(str(source.path), clients=points, costs=costs, rounding=rounding)


class _Part(NamedTuple):
    """A keyword's line and value, and for a section each row's line and numbers."""

    line: int
    value: str
    rows: list[tuple[int, Floats]]


class _File:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.parts: dict[str, _Part] = {}
        rows = None
        for line, text in enumerate(source.text.split("\n"), 1):
            if keyword := _KEYWORD.match(text):
                name = keyword[1].upper()
                if name == "EOF":
                    break
                if name in self.parts and name != "COMMENT":
                    raise source.error(f"{name} is given twice", line)
                self.parts[name] = part = _Part(line, keyword[2].strip().upper(), [])
                rows = part.rows if name.endswith("_SECTION") else None
            elif words := text.split():
                if rows is None:
                    raise source.error(f"expected a keyword, found '{words[0][:20]}'", line)
                rows.append((line, self._numbers(words, line)))
        line, size, _ = self.part("DIMENSION")
        if not re.fullmatch("[1-9][0-9]{0,8}", size):
            raise source.error(f"DIMENSION must be a whole number above 0, not '{size[:20]}'", line)
        self.size = int(size)

    def part(self, name: str) -> _Part:
        if name not in self.parts:
            raise self.source.error(f"{name} is missing")
        return self.parts[name]

    def choice(self, name: str, known: Collection[str]) -> str:
        line, value, _ = self.part(name)
        if value not in known:
            raise self.source.error(str(unknown(name, value[:40], known)), line)
        return value

    def table(self, name: str, columns: int) -> tuple[tuple[str, ...], Floats]:
        """The ids and the numbers of a section with a row for each node."""
        rows: dict[str, Floats] = {}
        for line, numbers in self.part(name).rows:
            if len(numbers) != columns + 1:
                raise self.source.error(
                    f"expected {columns + 1} numbers, found {len(numbers)}", line
                )
            if (node := f"{numbers[0]:.15g}") in rows:
                raise self.source.error(f"node {node} is listed twice", line, 1)
            rows[node] = numbers[1:]
        self._require_count(name, "nodes", self.size, len(rows))
        return tuple(rows), np.array(list(rows.values()))

    def demands(self, ids: tuple[str, ...]) -> Floats:
        listed, demands = self.table("DEMAND_SECTION", 1)
        if listed != ids or demands.min() < 0:
            cause = "expected a demand of at least 0 for each node, in the nodes' order"
            raise self.source.error(cause, self.part("DEMAND_SECTION").line)
        return demands[:, 0]

    def matrix(self) -> Floats:
        name, size = "EDGE_WEIGHT_SECTION", self.size
        layout = self.choice("EDGE_WEIGHT_FORMAT", ["FULL_MATRIX", *_TRIANGLES])
        numbers = np.concatenate([np.empty(0), *(row for _, row in self.part(name).rows)])
        if layout == "FULL_MATRIX":
            self._require_count(name, "numbers", size * size, len(numbers))
            return numbers.reshape(size, size)
        triangle, offset = _TRIANGLES[layout]
        self._require_count(name, "numbers", math.comb(size + 1 - abs(offset), 2), len(numbers))
        costs, (rows, columns) = np.empty((size, size)), triangle(size, offset)
        costs[rows, columns] = costs[columns, rows] = numbers
        return costs

    def _require_count(self, name: str, things: str, expected: int, found: int) -> None:
        if found != expected:
            line, _, rows = self.part(name)
            cause = f"{name} should hold {expected:,} {things}, and holds {found:,}"
            raise self.source.error(cause, rows[-1][0] if rows else line)

    def _numbers(self, words: list[str], line: int) -> Floats:
        numbers = np.empty(len(words))
        for column, word in enumerate(words):
            try:
                numbers[column] = number = float(word)
            except ValueError:
                number = math.nan
            if not abs(number) < 1e100:
                raise self.source.error(f"expected a number, found '{word[:20]}'", line, column + 1)
        return numbers
