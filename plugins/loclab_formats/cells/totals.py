"""Rows and columns that sum up the others."""

import contextlib
import dataclasses
from collections.abc import Callable, Sequence

import numpy as np

from loclab import Bools, Floats, InputError
from loclab_formats.cells.numerals import readings
from loclab_formats.cells.table import UNCOMPUTED, Table
from loclab_formats.cells.vocabulary import plain_name, words

_SUMS = ("total", "totals", "sum", "all", "overall", "итого", "итог", "всего", "сумма")
_SURE = ("grandtotal", "totalresult", "общийитог", "gesamtergebnis", "totalgénéral")
"""What pivot tables call their margins, whatever function fills them."""
_FUNCTIONS: dict[str, Callable[..., Floats]] = {
    **dict.fromkeys(("mean", "average", "avg", "среднее"), np.ma.mean),
    **dict.fromkeys(("min", "minimum", "nearest"), np.ma.min),
    **dict.fromkeys(("max", "maximum"), np.ma.max),
    "median": np.ma.median,
}


def is_summary(label: str) -> bool:
    return plain_name(label) in _SURE or bool(_functions(label))


def without_total_rows(table: Table) -> Table:
    """A row at either end goes if it is called a total, and its numbers bear that out."""
    while len(table) > 2 and (row := _total_row(table)) is not None:
        table.source.note(f"the totals on line {table.lines[row]} are passed over")
        table = dataclasses.replace(table, dropped={*table.dropped, *table.cells[row, :3].tolist()})
        table = table.keeping(np.delete(np.arange(len(table)), row).tolist())
    if len(table) > 2 and is_summary(label := table.cells[-1, 0]) and label not in table.header:
        table.source.warn(f"'{label}' is taken as a place, as it does not sum up the rows above")
    return table


def sums_up(label: str, values: Floats, others: Floats) -> bool:
    """Whether a column with this label holds a total, a mean or the like of each row of others."""
    return plain_name(label) in _SURE or any(
        _matches(function, values, others).all() for function in _functions(label)
    )


def _total_row(table: Table) -> int | None:
    summaries = [
        (row, label)
        for row in dict.fromkeys((-1, -2, -3, 0))
        if (label := next(filter(is_summary, table.cells[row, :3].tolist()), None))
    ]
    unlabelled = not table.cells[-1, 0] and "" in table.cells[-1, 1:].tolist()
    if not summaries and unlabelled and (table.cells[:-1] != "").all():
        summaries = [(-1, "")]
    if not summaries:
        return None
    numbers = _numbers(table)
    others = np.delete(numbers, [row for row, _ in summaries], axis=0).T
    for row, label in summaries:
        given = np.isfinite(numbers[row]) & (numbers[row] != 0)
        values, parts = numbers[row, given], others[given]
        if label and (plain_name(label) in _SURE or _is_margin(table, row, label)):
            return row
        if label and (UNCOMPUTED in table.cells[row].tolist() or (row == -1 and table.dropped)):
            return row
        if given.any() and parts.shape[1] > 1:
            sums = _matches(np.ma.sum, values, parts)
            if sums.any() if label else sums.all():
                return row
            if label and sums_up(label, values, parts):
                return row
    return None


def _is_margin(table: Table, row: int, label: str) -> bool:
    """A matrix's last row and column share a label, and a place would cost 0 to itself."""
    return (
        row == -1 and label == table.header[-1] and 0 not in readings(table.cells[-1, -1]).values()
    )


def _numbers(table: Table) -> Floats:
    numbers = np.full(table.cells.shape, np.nan)
    for column in range(len(table.header)):
        with contextlib.suppress(InputError):
            numbers[:, column] = table.block([column], signed=True, infinite=True, gaps=True)[:, 0]
    return numbers


def _functions(label: str) -> Sequence[Callable[..., Floats]]:
    """What a label such as `Total`, `Row sum` or `Mean time` may stand for."""
    found = [word for word in words(label) if word not in ("row", "column", "time", "distance")]
    if len(found) != 1:
        return ()
    if found[0] in _SUMS:
        return np.ma.sum, np.ma.mean, np.ma.min, np.ma.max
    return [_FUNCTIONS[found[0]]] if found[0] in _FUNCTIONS else ()


def _matches(function: Callable[..., Floats], values: Floats, others: Floats) -> Bools:
    """A mean may be shown with fewer digits than it has."""
    expected = np.ma.filled(function(np.ma.masked_invalid(others), axis=1), np.nan)
    digits = next((n for n in range(4) if np.array_equal(values, values.round(n), True)), 4)
    slack = 0.51 * 10.0**-digits * (function is np.ma.mean)
    return np.isclose(values, expected, rtol=1e-4, atol=slack, equal_nan=True)
