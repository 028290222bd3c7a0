"""The Sobolev Institute's location benchmarks, in the layout of UflLib."""

import math
import re

import numpy as np

from loclab import Dataset, DataSettings, Points, Reader, Source

_HEADER = re.compile(
    r"\s*FILE:[^\n]*\n\s*([0-9]{1,9})[ \t]+([0-9]{1,9})[ \t]+0[ \t]*(?:\n|$)", re.IGNORECASE
)


class Sobolev(Reader):
    """`FILE: name`, `sites clients 0`, then each site's number, opening cost and distances."""

    name = "sobolev"

    def recognises(self, source: Source) -> bool:
        return source.suffix in (".txt", ".dat", "") and source.text.lstrip()[:5].upper() == "FILE:"

    def read(self, source: Source, settings: DataSettings) -> Dataset:
        if not (header := _HEADER.match(source.text)):
            raise source.error("expected a line 'FILE: name', and then 'sites clients 0'", 1)
        sites, clients = map(int, header.groups())
        first_line = header.group().count("\n") + 1
        if not sites or not clients:
            raise source.error("expected at least one site and one client", first_line - 1)
        lines = enumerate(source.text[header.end() :].split("\n"), first_line)
        rows = [(line, text) for line, text in lines if text.strip()]
        costs = [_row(source, *row, site, clients) for site, row in enumerate(rows, 1)]
        if len(rows) != sites:
            last_line = rows[-1][0] if rows else first_line
            raise source.error(f"{sites:,} sites are announced, {len(rows):,} listed", last_line)
        table = np.array(costs)
        data = Dataset(str(source.path), costs=table[:, 1:].T.copy())
        places = Points.numbered(sites).with_columns({"opening_cost": table[:, 0].copy()})
        data.put("clients" if sites == clients else "sites", places)
        return data


def _row(source: Source, line: int, text: str, site: int, clients: int) -> list[float]:
    """The opening cost, and then the distances."""
    words = text.split()
    if words[0] != str(site):
        raise source.error(f"expected site {site}, found '{words[0][:20]}'", line, 1)
    if len(words) != clients + 2:
        cause = f"expected a site, its opening cost and {clients:,} distances"
        raise source.error(f"{cause}, found {len(words):,} values", line)
    numbers = []
    for column, word in enumerate(words, 1):
        try:
            numbers.append(float(word))
        except ValueError:
            numbers.append(math.nan)
        if not 0 <= numbers[-1] < math.inf:
            raise source.error(
                f"expected a number of at least 0, found '{word[:20]}'", line, column
            )
    return numbers[1:]
