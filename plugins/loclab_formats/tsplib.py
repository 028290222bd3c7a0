"""G. Reinelt's TSPLIB, with its own rounding of distances."""

import math
import re
from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np

from loclab import Dataset, DataSettings, Floats, Points, Reader, Source, require_memory, unknown

_OPENING = re.compile(r"\s*(NAME|TYPE|COMMENT|DIMENSION)[ \t]*:", re.IGNORECASE)
_KEYWORD = re.compile(
    r"\s*([A-Za-z]+_\w+|NAME|TYPE|COMMENT|DIMENSION|CAPACITY|EOF)\b\s*:?(.*)", re.I
)
_ROWS_AT_ONCE = 64


def _straight(origins: Floats, ends: Floats) -> Floats:
    across, up = (np.subtract.outer(origins[:, axis], ends[:, axis]) for axis in (0, 1))
    return np.sqrt(across * across + up * up)


def _degrees(coordinates: Floats) -> Floats:
    """GEO files write 38 degrees 24 minutes as 38.24."""
    whole = np.trunc(coordinates)
    return whole + (coordinates - whole) * 5 / 3


def _on_globe(origins: Floats, ends: Floats) -> Floats:
    """Kilometres between rows of latitude and longitude, with TSPLIB's own pi and radius."""
    start, end = (_degrees(points) * 3.141592 / 180 for points in (origins[:, None], ends[None]))
    apart, together = np.cos(start - end), np.cos(start[..., 0] + end[..., 0])
    cosine = ((1 + apart[..., 1]) * apart[..., 0] - (1 - apart[..., 1]) * together) / 2
    return np.floor(6378.388 * np.arccos(cosine.clip(-1, 1)) + 1)


def _gaps(origins: Floats, ends: Floats) -> Floats:
    return np.abs(origins[:, None] - ends[None])


_METRICS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "EUC_2D": lambda origins, ends: np.floor(_straight(origins, ends) + 0.5),
    "CEIL_2D": lambda origins, ends: np.ceil(_straight(origins, ends)),
    "MAN_2D": lambda origins, ends: np.floor(_gaps(origins, ends).sum(axis=2) + 0.5),
    "MAX_2D": lambda origins, ends: np.floor(_gaps(origins, ends).max(axis=2) + 0.5),
    "ATT": lambda origins, ends: np.ceil(np.sqrt((_gaps(origins, ends) ** 2).sum(axis=2) / 10)),
    "GEO": _on_globe,
}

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
        if metric == "EXPLICIT":
            costs, ids, xy = file.matrix(), Points.numbered(file.size).ids, None
            if "DISPLAY_DATA_SECTION" in file.parts:
                ids, xy = file.table("DISPLAY_DATA_SECTION", 2)
        else:
            ids, xy = file.table("NODE_COORD_SECTION", 2)
            require_memory(file.size, file.size)
            costs = np.empty((file.size, file.size))
            for first in range(0, file.size, _ROWS_AT_ONCE):
                rows = slice(first, first + _ROWS_AT_ONCE)
                costs[rows] = _METRICS[metric](xy[rows], xy)
            source.note(f"costs between the points are rounded by TSPLIB's rule {metric}")
            xy = _degrees(xy[:, ::-1]) if metric == "GEO" else xy
        # Asymmetric files bar a city from itself with a huge cost, and the GEO rule gives it 1.
        np.fill_diagonal(costs, 0)
        columns = {"weight": file.demands(ids)} if "DEMAND_SECTION" in file.parts else {}
        points = Points(ids, xy, columns, geographic=metric == "GEO")
        return Dataset(str(source.path), clients=points, costs=costs)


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
