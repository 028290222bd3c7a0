"""The p-median files of J. E. Beasley's OR-Library."""

import math
import re
from collections.abc import Iterator

import numpy as np

from loclab import Dataset, DataSettings, Network, Points, Reader, Source

_HEADER = re.compile(r"\s*([0-9]{1,9})[ \t]+([0-9]{1,9})[ \t]+([0-9]{1,9})[ \t]*(?:\n|$)")
_MOST_VERTICES = 1_000_000


class OrLibrary(Reader):
    """OR-Library p-median files: `vertices edges p`, then `from to length` for each edge."""

    name = "orlib"

    def recognises(self, source: Source) -> bool:
        if source.suffix not in (".txt", ".dat", "") or not (header := _HEADER.match(source.text)):
            return False
        vertices, edges, p = map(int, header.groups())
        # The first row of a bare edge list looks the same, but seldom adds up.
        return 1 <= p <= vertices <= edges + 1

    def read(self, source: Source, settings: DataSettings) -> Dataset:
        if not (header := _HEADER.match(source.text)):
            raise source.error("expected three whole numbers: vertices, edges and p", 1)
        vertices, edges, p = map(int, header.groups())
        if not 1 <= vertices <= _MOST_VERTICES:
            raise source.error(f"expected 1 to {_MOST_VERTICES:,} vertices, found {vertices:,}", 1)
        listed = list(_edges(source, vertices))
        if len(listed) != edges:
            last_line = source.text.rstrip().count("\n") + 1
            raise source.error(f"{edges:,} edges are announced, {len(listed):,} listed", last_line)

        # The published optima hold only if a repeated edge takes its last length.
        lengths = dict(listed)
        if repeats := len(listed) - len(lengths):
            source.note(f"repeated edges ({repeats:,}) take their last length")
        tails, heads = np.array(list(lengths), dtype=np.int64).reshape(-1, 2).T.copy()
        network = Network(Points.numbered(vertices), tails, heads, np.array([*lengths.values()]))
        return Dataset(str(source.path), "p-median", {"p": p}, network=network)


def _edges(source: Source, vertices: int) -> Iterator[tuple[tuple[int, int], float]]:
    """Each edge's ends, the lower first, and its length."""

    def vertex(word: str, line: int, column: int) -> int:
        if not (word.isdecimal() and 1 <= float(word) <= vertices):
            cause = f"expected a vertex from 1 to {vertices}, found '{word[:20]}'"
            raise source.error(cause, line, column)
        return int(float(word)) - 1

    def length(word: str, line: int) -> float:
        try:
            if 0 <= (value := float(word)) < math.inf:
                return value
        except ValueError:
            pass
        raise source.error(f"expected a length of at least 0, found '{word[:20]}'", line, 3)

    lines = enumerate(source.text.split("\n"), 1)
    rows = ((line, words) for line, text in lines if (words := text.split()))
    next(rows)
    for line, words in rows:
        if len(words) != 3:
            raise source.error(
                f"expected two vertices and a length, found {len(words)} values", line
            )
        tail, head = vertex(words[0], line, 1), vertex(words[1], line, 2)
        yield (min(tail, head), max(tail, head)), length(words[2], line)
