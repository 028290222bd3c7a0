"""Text files whose header does not stand cell for cell above the rows."""

import itertools
from collections.abc import Iterator, Sequence

from loclab import DataSettings, Source
from loclab_formats.cells.headers import HEAD, extent, filled, header_row
from loclab_formats.cells.numerals import ABSENT, counts_up, readings
from loclab_formats.cells.table import Row
from loclab_formats.cells.vocabulary import KNOWN_NAMES, NAMES, plain_name


def aligned(
    source: Source, rows: Iterator[Row], separator: str, settings: DataSettings
) -> Iterator[Row]:
    """The rows without the tabs that only line them up, and with a header over R's row names."""
    rows = filled(rows)
    head = list(itertools.islice(rows, HEAD))
    if len(head) < 2 or settings.header == 0:
        return itertools.chain(head, rows)
    start = _header(source, head, separator, settings)
    above, (line, header), body = head[:start], head[start], head[start + 1 :]
    rest: Iterator[Row] = itertools.chain(body, rows)
    if body and separator == "\t" and _is_padded(header, [cells for _, cells in body]):
        names, width = _packed(header), len(_packed(body[0][1]))
        source.note("runs of tabs line the columns up with the header, and each counts as one")
        header, rest = [""] * (width - len(names)) + names, _unpadded(source, rest, width, line)
    elif body and _lacks_corner(source, head[start], body, separator):
        source.note("the header is one cell short, so the first column names the rows")
        header = ["", *header]
    return itertools.chain(above, [(line, header)], rest)


def _header(source: Source, head: Sequence[Row], separator: str, settings: DataSettings) -> int:
    if settings.header:
        return next((n for n, (line, _) in enumerate(head) if line == settings.header), 0)
    start = header_row(head, settings)
    names, row = _packed(head[start - 1][1]), _packed(head[start][1])
    figures = sum(bool(readings(text)) or text.casefold() in ABSENT for text in row[1:])
    short = start > 0 and len(names) == len(row) - 1 > 1 and 2 * figures >= len(names)
    return start - (short and _lacks_corner(source, head[start - 1], head[start:], separator))


def _packed(cells: Sequence[str]) -> list[str]:
    return [text.strip() for text in cells if text.strip()]


def _is_padded(header: Sequence[str], body: Sequence[Sequence[str]]) -> bool:
    """Whether the cells stand under their headers only once each run of tabs counts as one."""
    names, widths = _packed(header), {len(_packed(cells)) for cells in body}
    cornered = not header[0].strip() and bool(body[0][0].strip())
    fitting = widths in ({len(names)}, {len(names) + cornered})
    if any(extent(cells) > extent(header) for cells in body):
        return fitting and any(len(_packed(cells)) < extent(cells) for cells in (header, *body))
    unnamed = [c for c in range(cornered, extent(header)) if not header[c].strip()]
    strays = any(cells[c].strip() for cells in body for c in unnamed if c < len(cells))
    short = any(extent(cells) < extent(header) for cells in body)
    even = len({len(cells) for cells in (header, *body)}) == 1
    return strays and short and (fitting or not even)


def _unpadded(source: Source, rows: Iterator[Row], width: int, header: int) -> Iterator[Row]:
    for line, cells in rows:
        if len(packed := _packed(cells)) != width:
            cause = f"{len(packed)} cells cannot be lined up with the header on line {header}"
            raise source.error(f"{cause}; put one tab between every two columns", line)
        yield line, packed


def _lacks_corner(source: Source, first: Row, body: Sequence[Row], separator: str) -> bool:
    """Whether the cell too many in each row is its name, as R's `write.table` has it."""
    line, header = first
    names = _packed(header)
    if len(names) != extent(header) or any(extent(cells) != len(names) + 1 for _, cells in body):
        return False
    firsts, lines = [cells[0].strip() for _, cells in body], source.text.split("\n", body[0][0])
    quoted = all(lines[number - 1].startswith('"') for number in (line, body[0][0]))
    labelled = plain_name(names[0]) in NAMES["id"] and (separator == "," or not quoted)
    texts = all(not cells[1].strip()[:1].isdigit() for _, cells in body)
    indented = lines[line - 1].startswith(" ")
    numbered = counts_up(firsts) and len(firsts) > 1 and (firsts[0] == "1" or indented)
    texts_beside = (text for _, cells in body for text in _packed(cells)[1:20])
    costs = all(readings(text) or text.casefold() in ABSENT for text in texts_beside)
    named = (
        costs and not any(map(readings, firsts)) and KNOWN_NAMES.isdisjoint(map(plain_name, names))
    )
    return set(firsts) <= set(names) or named or ((quoted or numbered) and (texts or not labelled))
