"""A header over rows of text, whatever file they came from, with errors that name the cell."""

import dataclasses
import itertools
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from loclab import Floats, InputError, Ints, Source
from loclab_formats.cells.numerals import ABSENT, decimal_marks, readings
from loclab_formats.cells.quantities import measured

MOST_CELLS = 100_000_000
LARGEST_NUMBER = 1e100
"""Products and sums of numbers up to this size stay finite."""
UNCOMPUTED = "=?"
"""Stands for a formula whose value the file does not hold."""

_BLOCK = 5_000
_SAMPLE = 1_000

Row = tuple[int, Sequence[str]]
"""A line number and its cells."""


@dataclass(frozen=True, eq=False)
class Table:
    unit: ClassVar[str] = "line"
    """What `lines` counts."""

    source: Source
    header: Sequence[str]
    cells: Any
    """A two-dimensional array of trimmed text."""
    lines: Ints
    header_line: int = 0
    decimal: str | None = None
    """The decimal mark, if the user names it."""
    usual_decimal: str = "."
    native_points: bool = False
    """Whether the format itself writes numbers, so that a lone point is always a decimal one."""
    typed: Collection[str] = ()
    """The texts that stand for a workbook's number cells, which have no locale."""
    part: str = ""
    """The name of the sheet or the layer."""
    dropped: Collection[str] = ()
    """The labels of the rows of totals that were passed over."""

    @classmethod
    def of(cls, source: Source, header: Sequence[str], rows: Iterable[Row], **how: Any) -> Self:
        """Gather rows a block at a time, which takes far less memory than lists of strings."""
        width, rows = len(header), iter(rows)
        lines: list[int] = []
        blocks = [np.empty((0, width), dtype="T")]
        while block := list(itertools.islice(rows, 1 + _BLOCK // (width + 1))):
            lines += [line for line, _ in block]
            require_cells(source, len(lines) * width)
            fitted = [row if len(row) == width else _fit(source, n, row, width) for n, row in block]
            blocks.append(np.strings.strip(np.array(fitted, dtype="T")))
        return cls(source, header, np.concatenate(blocks), np.array(lines, dtype=np.int64), **how)

    @classmethod
    def of_records(cls, source: Source, records: Sequence[tuple[int, Mapping[str, str]]]) -> Self:
        """A column for each key of some record, from a format whose numbers have a point."""
        header = list(dict.fromkeys(key for _, record in records for key in record))
        rows = ((line, [record.get(key, "") for key in header]) for line, record in records)
        return cls.of(source, header, rows, native_points=True)

    def __len__(self) -> int:
        return len(self.lines)

    def headerless(self) -> "Table":
        """The table with its header taken for one more row."""
        return dataclasses.replace(
            self,
            header=[""] * len(self.header),
            cells=np.concatenate([np.array([self.header], dtype="T"), self.cells]),
            lines=np.r_[self.header_line, self.lines],
        )

    def keeping(self, rows: Sequence[int]) -> Self:
        return dataclasses.replace(self, cells=self.cells[rows], lines=self.lines[rows])

    def place(self, row: int, column: int) -> str:
        name = f"'{self.header[column]}'" if self.header[column] else column + 1
        return f"{self.unit} {self.lines[row]}, column {name}"

    def error(self, cause: str, row: int, column: int) -> InputError:
        return InputError(f"{self.source.path}, {self.place(row, column)}: {cause}")

    def texts(self, column: int) -> list[str]:
        texts: list[str] = self.cells[:, column].tolist()
        for lacking in ("", UNCOMPUTED):
            if lacking in texts:
                raise self.error(_fault(lacking, math.nan), texts.index(lacking), column)
        return texts

    def ids(self, column: int, remedy: str = "") -> tuple[str, ...]:
        """Texts that must all differ."""
        rows: dict[str, int] = {}
        for row, name in enumerate(self.texts(column)):
            if (first := rows.setdefault(name, row)) != row:
                cause = f"the id '{name}' is already on {self.unit} {self.lines[first]}{remedy}"
                raise self.error(cause, row, column)
        return tuple(rows)

    def is_numeric(self, column: int) -> bool:
        """Whether the column starts with numbers for the most part, gaps aside."""
        texts = [text for text in self.cells[:20, column].tolist() if text.casefold() not in ABSENT]
        return 2 * sum(text == UNCOMPUTED or bool(readings(text)) for text in texts) > len(texts)

    def costs(self, columns: Sequence[int], *, signed: bool = False) -> tuple[Floats, str]:
        """Numbers or quantities such as durations, with NaN for gaps; and the quantities' unit."""
        try:
            return self.block(columns, signed=signed, infinite=True, gaps=True), ""
        except InputError:
            texts = self.cells[:, columns].ravel().tolist()
            values, unit = measured(set(texts), self.decimal or self.usual_decimal)
            if not values:
                raise
        for index, text in enumerate(texts):
            if text not in values and text.casefold() not in ABSENT | {"0", "inf"}:
                cause = f"expected a cost with its unit, like the others, found '{text[:40]}'"
                raise self.error(cause, index // len(columns), columns[index % len(columns)])
        longest = max(sorted(values), key=values.__getitem__)
        self.source.warn(f"costs are taken in {unit}, so '{longest}' is {values[longest]:g}")
        values |= {"0": 0}
        return np.reshape([values.get(text, math.nan) for text in texts], (len(self), -1)), unit

    def numbers(self, column: int, *, signed: bool = False, infinite: bool = False) -> Floats:
        return self.block([column], signed=signed, infinite=infinite)[:, 0]

    def degrees(self, column: int) -> Floats:
        """Numbers that are never in the thousands, so that any mark is a decimal one."""
        return self.block([column], signed=True, small=True)[:, 0]

    def block(
        self,
        columns: Sequence[int],
        *,
        signed: bool = False,
        infinite: bool = False,
        small: bool = False,
        gaps: bool = False,
    ) -> Floats:
        """The numbers in these columns. With `gaps`, an absent one is NaN and no fault."""
        cells, absent = self.cells[:, columns], None
        values = self._converted(cells)
        if gaps and (values is None or np.isnan(values).any()):
            absent = np.strings.str_len(np.strings.strip(cells, "0123456789.,")) > 0
            absent[absent] = [text.casefold() in ABSENT for text in cells[absent].tolist()]
            absent |= cells == ""
            cells[absent] = "0"
            values = self._converted(cells)
        if values is None:
            values = self._interpret(cells, columns, small)
        valid = (np.abs(values) <= LARGEST_NUMBER) | (infinite & (values == math.inf))
        if not (valid := valid & (signed | (values >= 0))).all():
            row, at = np.unravel_index(valid.argmin(), valid.shape)
            raise self.error(_fault(cells[row, at], float(values[row, at])), int(row), columns[at])
        return values if absent is None else np.where(absent, math.nan, values)

    def gather(self, target: Floats, slots: Ints, values: Floats, column: int, kind: str) -> None:
        """Put each row's value in its slot. Rows that share a slot must agree."""
        used, firsts, groups = np.unique(slots, return_index=True, return_inverse=True)
        earlier = values[firsts[groups]]
        for row in np.flatnonzero((values != earlier) & ~(np.isnan(values) & np.isnan(earlier)))[
            :1
        ]:
            cause = f"{self.unit} {self.lines[firsts[groups[row]]]} gives this {kind} another value"
            swapped = "; if the sites come first, set data.transpose=true"
            raise self.error(cause + swapped * (kind == "client"), int(row), column)
        target[used] = values[firsts]

    @cached_property
    def _marks(self) -> set[str]:
        """The decimal marks that the first rows give away."""
        sample = self.cells[: 1 + _SAMPLE // len(self.header)].ravel().tolist()
        return decimal_marks(text for text in sample if text not in self.typed)

    def _converted(self, cells: Any) -> Floats | None:
        """The numbers at array speed, if all are plain and have the table's one decimal mark."""
        stated = "." if self.native_points else self.decimal
        marks = {stated} if stated else self._marks or {self.usual_decimal}
        if marks == {","} and (np.strings.find(cells, ".") < 0).all():
            cells = np.strings.replace(cells, ",", ".")
        elif marks != {"."}:
            return None
        try:
            return cells.astype(np.float64)
        except ValueError:
            return None

    def _interpret(self, cells: Any, columns: Sequence[int], small: bool) -> Floats:
        """Read cell by cell, leaving NaN for what is no number."""
        texts, values = cells.ravel(), np.full(cells.size, math.nan)
        doubtful, marks = [], set[str]()
        for index, text in enumerate(texts):
            if text in self.typed:
                values[index] = float(text)
                continue
            meanings = readings(text)
            if len(meanings) == 1:
                marks.update(meanings)
            if len(set(meanings.values())) > 1 and not small:
                doubtful.append(index)
            elif meanings:
                values[index] = min(meanings.values(), key=abs)
        for index in doubtful:
            text, (row, at) = texts[index], divmod(index, len(columns))
            if not (mark := self._decimal_mark(text, marks)):
                cause = f"'{text}' may be a fraction or thousands; set data.decimal=point or comma"
                raise self.error(cause, row, columns[at])
            values[index] = readings(text)[mark]
            if index == doubtful[0] and not self.decimal and not marks:
                self.source.note(f"'{text}' is read as {values[index]:g} (see data.decimal)")
        return values.reshape(cells.shape)

    def _decimal_mark(self, text: str, in_column: set[str]) -> str | None:
        """The mark for a text like `1,234`, or None if nothing settles it.

        The user or the column's other cells do. Failing those, the rest of the table or its
        dialect can make it a fraction, but it takes both to make it thousands.
        """
        if self.native_points and "." in text:
            return "."
        if self.decimal or in_column:
            return self.decimal or (min(in_column) if len(in_column) == 1 else None)
        if self._marks == {self.usual_decimal}:
            return self.usual_decimal
        mark, *rivals = self._marks or {self.usual_decimal}
        return mark if mark in text and not rivals else None


def require_cells(source: Source, count: int) -> None:
    if count > MOST_CELLS:
        raise source.error(f"the table has {count:,} cells or more; the limit is {MOST_CELLS:,}")


def _fit(source: Source, line: int, row: Sequence[str], width: int) -> Sequence[str]:
    for column, text in enumerate(row[width:], width + 1):
        if text.strip():
            cause = f"'{text[:40]}' has no header above it; does a cell hold an unquoted separator?"
            raise source.error(cause, line, column)
    return [*row[:width], *[""] * (width - len(row))]


def _fault(text: str, value: float) -> str:
    if not text:
        return "the cell is empty"
    if text == UNCOMPUTED:
        return "the formula has no stored value; open the workbook in a spreadsheet and save it"
    wanted = "a number"
    if math.isinf(value):
        wanted = "a finite number"
    elif abs(value) > LARGEST_NUMBER:
        wanted = f"a number of at most {LARGEST_NUMBER:g} in size"
    elif value < 0:
        wanted = "a number of at least 0"
    return f"expected {wanted}, found '{text[:40]}'"
