"""The shortest-path files of the 9th DIMACS Challenge."""

import re
from collections.abc import Iterator

import numpy as np

from loclab import Dataset, DataSettings, Network, Points, Reader, Source
from loclab_formats.cells.numbered import count, lines, vertices_and_ends
from loclab_formats.cells.table import Row, Table
from loclab_formats.contents.coordinates import looks_like_degrees

_START = re.compile(r"(\s*+c(?=\s)[^\n]*+\n)*+\s*+p[ \t]+(sp|aux)\b", re.IGNORECASE)
_MICRODEGREES = 1e6


class Dimacs(Reader):
    """A .gr file of arcs, or the .co file of coordinates that goes with it as `data.vertices`."""

    name = "dimacs"

    def recognises(self, source: Source) -> bool:
        return source.suffix in (".gr", ".co") or bool(_START.match(source.text))

    def read(self, source: Source, settings: DataSettings) -> Dataset:
        rows = ((number, line.split()) for number, line in lines(source) if line[0] not in "cC")
        line, words = next(rows, (1, []))
        match [word.lower() for word in words]:
            case ["p", "sp", vertices, arcs]:
                table = _table(source, rows, "a", ["tail", "head", "length"])
                sizes = count(source, vertices, line, "vertices"), count(source, arcs, line, "arcs")
                ends = vertices_and_ends(table, *sizes)
                return Dataset(network=Network(*ends, table.numbers(2), directed=True))
            case ["p", "aux", "sp", "co", vertices]:
                table = _table(source, rows, "v", ["id", "x", "y"])
                if len(table) != count(source, vertices, line, "vertices") or not len(table):
                    raise source.error(
                        f"{vertices} vertices are declared, but {len(table)} follow", line
                    )
                return Dataset(clients=_points(table, settings))
        raise source.error("expected 'p sp VERTICES ARCS' or 'p aux sp co VERTICES'", line)


def _table(source: Source, rows: Iterator[Row], letter: str, header: list[str]) -> Table:
    def checked() -> Iterator[Row]:
        for line, words in rows:
            if words[0].lower() != letter or len(words) != len(header) + 1:
                raise source.error(f"expected '{letter} {' '.join(header).upper()}'", line)
            yield line, words[1:]

    return Table.of(source, header, checked(), native_points=True)


def _points(table: Table, settings: DataSettings) -> Points:
    """The challenge's road maps give longitude and latitude in millionths of a degree."""
    xy = table.block([1, 2], signed=True)
    scaled = looks_like_degrees(xy / _MICRODEGREES) and np.abs(xy).max() > 10 * _MICRODEGREES
    if not (settings.coordinates == "geographic" if settings.coordinates else scaled):
        return Points(table.ids(0), xy)
    table.source.note("the coordinates are taken as millionths of a degree (data.coordinates)")
    return Points(table.ids(0), xy / _MICRODEGREES, geographic=True)
