"""The margins of a matrix: whether its first row and its first column hold ids or costs."""

import re
from collections.abc import Sequence

import numpy as np

from loclab import DataSettings
from loclab_formats.cells.columns import Columns
from loclab_formats.cells.numerals import ABSENT, counts_up, readings
from loclab_formats.cells.questions import question
from loclab_formats.cells.table import UNCOMPUTED, Table
from loclab_formats.cells.vocabulary import NAMES, SITES, is_count, pattern, plain_name, words

CORNERS = {"", "fromto", "origindestination", "clientsite", "rowlabels", "названиястрок"} | {
    *NAMES["from"],
    *NAMES["client"],
}
"""The first headers that suggest a matrix."""
_LABELS = {"id", "code", "index", "zone", "zip", "postcode", "tract", "taz", "row", "no", "nr"}
_FIGURE = re.compile(r"[+\-.,]?\d|PT?\d+[DHMS]|inf(inity)?$", re.IGNORECASE)
_DURATION = re.compile(r"\d+(:\d\d| (days?|hours?|mins?)\b)|PT\d+[HMS]")
_SAMPLE = 200


def heads_its_rows(table: Table) -> bool:
    """Whether most of the header repeats the ids in the first column."""
    heads, rows = (set(map(str.casefold, ids)) for ids in (table.header[1:], table.cells[:, 0]))
    declared = {plain_name(name) for names in table.source.wanted.values() for name in names}
    others = [head for head in heads if head in rows or plain_name(head) not in declared]
    return not is_bare(table) and len(heads & rows) > max(1, len(others) / 2)


def is_bare(table: Table) -> bool:
    """Whether the first row is numbers from its very first cell."""
    first, *others = table.header[:20]
    return bool(readings(first)) and all(readings(t) or t.casefold() in ABSENT for t in others)


def has_zero_diagonal(table: Table) -> bool:
    square = len(table) == len(table.header) > 1
    return square and all(0 in readings(text).values() for text in table.cells.diagonal().tolist())


def has_header(columns: Columns, settings: DataSettings) -> bool:
    """Whether the first row names the sites. Only a row of numbers leaves a doubt."""
    table = columns.table
    if settings.header is not None:
        return settings.header > 0
    if not all(readings(text) or text.casefold() in ABSENT for text in table.header[1:20]):
        return True
    verdict = _bare_verdict(table) if is_bare(table) else _cornered_verdict(columns)
    if verdict is None:
        answers = {
            f"data.header={table.header_line}": "if it names the sites",
            "data.header=0": "if it holds a client's costs",
        }
        doubt = "cannot tell whether this row is a header"
        raise question(table.source, doubt, answers, table.header_line)
    return verdict


def _bare_verdict(table: Table) -> bool | None:
    """For a first row of numbers alone, such as the 0,1,2 that pandas writes."""
    heads = list(table.header)
    if has_zero_diagonal(table.headerless()):
        if len(heads) > 3 and counts_up(heads[1:]) and heads[1:] == table.cells[:, 0].tolist():
            table.source.warn(
                "the first row and column count up, but are taken as costs; for a header and "
                "ids, set data.header=1 data.columns.id=1"
            )
        return False
    if has_zero_diagonal(table):
        return True
    if not _could_be_ids(heads):
        return False
    rows = table.cells[:20, :20].tolist()
    fractions = all(re.search(r"\d[.,]\d", " ".join(row)) for row in rows)
    if counts_up(heads) and fractions:
        table.source.warn("the first row is taken as a header; if it is none, set data.header=0")
        return True
    ordered = heads == sorted(heads, key=int) and len(heads) > 2
    return (
        None if counts_up(heads) or (fractions and ordered) or not _among(table, heads) else False
    )


def _cornered_verdict(columns: Columns) -> bool | None:
    """For a name and then numbers, which may be a client and its costs."""
    table, heads = columns.table, columns.table.header[1:]
    serial = pattern(table.header[0]) == pattern(table.cells[0, 0])
    if (
        not table.header[0]
        or heads_its_rows(table)
        or (not serial and _is_label_header(columns, 0))
    ):
        return True
    if not serial and _could_be_ids(heads) and (counts_up(heads) or not _among(table, heads)):
        return True
    return None


def _could_be_ids(texts: Sequence[str]) -> bool:
    return (
        all(map(str.isdecimal, texts))
        and len(set(texts)) == len(texts) > 1
        and max(map(len, texts)) < 20
    )


def label_column(columns: Columns) -> int | None:
    """The column with the rows' ids. Row numbers that pandas or R put before it are set aside."""
    table = columns.table
    if "id" in columns.given:
        column = columns.find("id")
        columns.set_aside(*(c for c in range(column or 0) if not columns.names[c]))
        return column
    first = 0
    while first + 2 < len(table.header) and not columns.names[first] and table.is_numeric(first):
        if not (_holds_names(table, first + 1) or _is_label_header(columns, first + 1)):
            break
        if not table.header[first + 1] or table.header[first + 1] in table.cells[:, first]:
            break
        columns.set_aside(first)
        first += 1
    if not any(table.header):
        return _label_of_headerless(table)
    if first or _holds_names(table, 0) or _is_label_header(columns, 0) or heads_its_rows(table):
        return first
    last = len(table.header) - 1
    if holds_words(table, last) and _is_label_header(columns, last):
        return last
    return _label_among_numbers(columns)


def _label_of_headerless(table: Table) -> int | None:
    if _holds_names(table, 0):
        return 0
    if len(table) > 2 and counts_up(table.cells[:, 0].tolist()) and not has_zero_diagonal(table):
        raise _label_question(table, "data.columns.id=1")
    return None


def _label_among_numbers(columns: Columns) -> int | None:
    """The first column holds numbers, under a header that says nothing."""
    table = columns.table
    texts = table.cells[:, 0].tolist()
    serial = len(table.header) > 1 and pattern(table.header[0]) == pattern(table.header[1])
    if serial or has_zero_diagonal(table) or len(set(texts)) < len(texts):
        return None
    if is_count(table.header[0]):
        return None
    if any(re.match(r"0\d", text) for text in texts):
        return 0
    whole, usual = all(map(str.isdigit, texts)), _among(table, texts)
    if (whole and not usual) or (counts_up(texts) and len(texts) > 2):
        table.source.warn(
            f"'{table.header[0]}' is taken as the ids; for a site, set data.columns.id=none"
        )
        return 0
    if usual and not whole:
        return None
    raise _label_question(table, columns.setting("id", 0))


def _label_question(table: Table, naming: str) -> Exception:
    answers = {naming: "if it names the clients", "data.columns.id=none": "if it is a site's costs"}
    doubt = "cannot tell whether the first column holds ids"
    return question(table.source, doubt, answers, table.header_line)


def holds_words(table: Table, column: int) -> bool:
    """Whether a column has names or remarks, and nothing that could be a cost."""
    texts = _filled(table, column)
    return bool(texts) and not any(map(is_figure, texts))


def is_figure(text: str) -> bool:
    """Whether a cell is meant as a cost: a number, a quantity or a formula."""
    return text == UNCOMPUTED or bool(_FIGURE.match(text))


def _holds_names(table: Table, column: int) -> bool:
    """In the first column, one cell that is no cost shows them all to be names."""
    if column:
        return holds_words(table, column)
    return not all(readings(text) or _DURATION.match(text) for text in _filled(table, 0))


def _filled(table: Table, column: int) -> list[str]:
    texts = table.cells[:_SAMPLE, column].tolist()
    return [text for text in texts if text.casefold() not in ABSENT]


def _is_label_header(columns: Columns, column: int) -> bool:
    name, found = columns.names[column], words(columns.table.header[column])
    if name in CORNERS or name in NAMES["id"]:
        return True
    others = map(pattern, columns.table.header[column + 1 : column + 2])
    if pattern(columns.table.header[column]) in others or any(map(str.isdigit, found)):
        return False
    return bool(found) and (found[-1] in _LABELS or set(found) <= SITES | CORNERS)


def _among(table: Table, texts: Sequence[str]) -> bool:
    """Whether these numbers are of the same size as the costs."""
    values, costs = (
        [min(found.values()) for text in sample if (found := readings(text))]
        for sample in (texts[:_SAMPLE], table.cells[:20, 1:20].ravel().tolist())
    )
    finite = [cost for cost in costs if cost < np.inf]
    return not values or not finite or bool(np.median(values) <= 10 * max(finite))
