"""CSV and its dialects."""

import contextlib
import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from loclab import Companion, DataSettings, Source, listing
from loclab_formats.cells.alignment import aligned
from loclab_formats.cells.headers import HEAD, familiarity, filled, find_table
from loclab_formats.cells.numerals import readings
from loclab_formats.cells.table import Row, Table, require_cells
from loclab_formats.cells.vocabulary import NAMES, plain_name
from loclab_formats.tabular import TableReader

_SEPARATORS = "\t;,| "
"""In order of trust: a comma may be a decimal mark, and a space a part of a name."""
_DECLARATION = re.compile(r'"?sep=([^\n"])"?[^\w\n]*\n', re.IGNORECASE)


class _Fit(NamedTuple):
    """How well a separator splits the first rows. The greater is the better."""

    familiar_headers: int
    regular_rows: int


class Csv(TableReader):
    """Points, costs or edges, separated by commas, semicolons, tabs, bars or spaces."""

    name = "csv"
    last_resort = True

    def recognises(self, source: Source) -> bool:
        if source.suffix in (".csv", ".tsv"):
            return True
        fits = (_fit(source.text, separator, DataSettings()) for separator in _SEPARATORS)
        return any(fit.familiar_headers or fit.regular_rows > 1 for fit in fits)

    def table(self, source: Source, settings: DataSettings, use: Companion | None) -> Table:
        text = source.text
        if declared := _DECLARATION.match(text):
            separator, text = declared[1], text[declared.end() - 1 :]
        elif use and text.strip().partition("\n")[0].strip() in use.ids:
            separator = "\t"  # A bare list of ids, which may hold spaces and commas.
        elif plain_name(text.lstrip()[:100].partition("\n")[0]) in NAMES["geometry"]:
            separator = "\t"  # A single column of WKT, which has both.
        else:
            separator = _separator(text, settings)
        if separator != " ":
            require_cells(source, text.count(separator))
        rows = aligned(source, _rows(source, text, separator), separator, settings)
        return find_table(source, rows, settings, usual_decimal="," if separator == ";" else ".")


def _separator(text: str, settings: DataSettings) -> str:
    """The separator that fits best. Spaces count only where no other splits most of the rows."""
    fits = {separator: _fit(text, separator, settings) for separator in _SEPARATORS}
    spaces = fits.pop(" ")
    best = max(fits, key=fits.__getitem__)
    if spaces > fits[best] and spaces.regular_rows > max(1, 2 * fits[best].regular_rows):
        return " "
    return best if any(fits[best]) else ","


def _fit(text: str, separator: str, settings: DataSettings) -> _Fit:
    head: list[Row] = []
    lines = (line[0] for line in re.finditer(r".*\n?", text))
    with contextlib.suppress(csv.Error):
        rows = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        head.extend(itertools.islice(filled(enumerate(rows)), HEAD))
    widths = Counter(len(cells) for _, cells in head if len(cells) > 1)
    familiar = max((familiarity(cells, settings) for _, cells in head), default=0)
    return _Fit(familiar if familiar > 1 else 0, max(widths.values(), default=0))


def _rows(source: Source, text: str, separator: str) -> Iterator[Row]:
    """Strict about quotes, since one that is left open would swallow the rows after it."""
    csv.field_size_limit(max(csv.field_size_limit(), Source.MOST_BYTES))
    if separator == " ":
        text = text.replace("\t", " ")
    elif '" ' in text:
        text = re.sub(f'" ++(?={re.escape(separator)}|\n|$)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    line, last, comments = 1, (list[str](), list[str]()), list[int]()
    try:
        for cells in reader:
            if cells and _is_comment(cells):
                comments.append(line)
            elif cells:
                last = last[1], cells
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise source.error("a quoted cell is not closed, or text follows its quote", line) from None
    widths = [len(row) for row in last]
    padded = separator == "\t" and widths[1] >= sum(map(bool, last[0]))
    if widths[1] < widths[0] and not padded and not text.endswith("\n") and "".join(cells).strip():
        raise source.error("the file is cut short in this row", line - 1, widths[1] + 1)
    if comments:
        source.note(f"comments are passed over, on line {listing(comments, 5)}")


def _is_comment(cells: list[str]) -> bool:
    """A header or a row of data may start with the same mark."""
    if not (cells[0] + " ").startswith("# "):
        return False
    return familiarity(cells, DataSettings()) < 2 and not any(map(readings, cells[1:]))
