"""Excel workbooks."""

import io
import itertools
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from loclab import Companion, DataSettings, InputError, Source, listing
from loclab_formats.cells import parts
from loclab_formats.cells.headers import HEAD, familiarity, filled, find_table
from loclab_formats.cells.numerals import readings
from loclab_formats.cells.table import UNCOMPUTED, Row, Table
from loclab_formats.cells.vocabulary import is_count
from loclab_formats.tabular import TableReader

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_MOST_ROWS = 1 << 20


class Workbook(TableReader):
    """A sheet of an .xlsx file, with the values that its formulas last gave."""

    name = "xlsx"

    def recognises(self, source: Source) -> bool:
        return source.content.startswith((b"PK\x03\x04", _OLD_EXCEL))

    def table(self, source: Source, settings: DataSettings, use: Companion | None) -> Table:
        if source.content.startswith(_OLD_EXCEL):
            raise source.error("this is an .xls file, or it has a password; save it as plain .xlsx")
        try:
            with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
                source.require_size(sum(member.file_size for member in archive.infolist()))
                formulas = _holds(archive, "worksheets/", rb"<(\w+:)?f[ >/]")
                uncomputed = _holds(archive, "workbook.xml", rb'fullCalcOnLoad="(1|true)"')
            with warnings.catch_warnings(action="ignore"):
                sheet = _sheet(source, _book(source, values=True), settings, use)
                typed: set[str] = set()
                rows = _rows(sheet, typed)
                if formulas:
                    rows = _marking_formulas(
                        rows, sheet, _book(source, values=False)[sheet.title], uncomputed
                    )
                return find_table(source, rows, settings, typed=typed, part=sheet.title)
        except InputError:
            raise
        except Exception as error:  # openpyxl lets through whatever its parsers raise
            raise source.error(f"this is no .xlsx workbook, or a damaged one ({error})") from None


def _holds(archive: zipfile.ZipFile, part: str, pattern: bytes) -> bool:
    return any(
        re.search(pattern, archive.read(name)) for name in archive.namelist() if part in name
    )


def _book(source: Source, values: bool) -> Any:
    import openpyxl

    return openpyxl.load_workbook(io.BytesIO(source.content), read_only=True, data_only=values)


def _sheet(source: Source, book: Any, settings: DataSettings, use: Companion | None) -> Any:
    """Of the sheets that may be meant, the first with a known header."""
    titles = [sheet.title for sheet in book.worksheets]
    names = parts.candidates(source, "sheet", titles, settings, use)

    beside = parts.companions_in(source, settings)

    def promise(name: str) -> tuple[bool, bool, bool, bool]:
        """Beside its sites the main sheet has the weights; beside its clients it has none."""
        head = [cells for _, cells in itertools.islice(filled(_rows(book[name], set())), HEAD)]
        known = any(familiarity(cells, settings) > 1 for cells in head)
        listed = bool(use and head and any(text in use.ids for text in head[-1][:1]))
        visible = book[name].sheet_state == "visible" and len(head) > 1
        weighted = any(is_count(text) for cells in head[:5] for text in cells[:50])
        if use or not beside or not visible:
            suits = False
        elif beside & {"clients", "vertices"}:
            suits = not weighted and any(readings(text) for text in head[-1])
        else:
            suits = weighted
        return suits, known or listed, visible, bool(head)

    promises = {name: promise(name) for name in names}
    chosen = max(promises, key=promises.__getitem__)
    rivals = [name for name, found in promises.items() if found == promises[chosen]]
    if len(rivals) > 1 and use and use.taken:
        raise parts.which(source, "sheet", rivals, use)
    if others := [f"'{name}'" for name, found in promises.items() if any(found) and name != chosen]:
        (source.warn if len(rivals) > 1 else source.note)(
            f"the sheet '{chosen}' is read; for {listing(others, 5)}, "
            f"set {parts.key_for('sheet', use)}"
        )
    elif len(names) < len(titles) and not settings.sheet:
        source.note(f"the sheet '{chosen}' is read")
    return book[chosen]


def _cells(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()
    return itertools.islice(sheet.iter_rows(), _MOST_ROWS)


def _rows(sheet: Any, typed: set[str]) -> Iterator[Row]:
    """The rows as text. Those texts that stand for fractions in number cells go into `typed`."""
    for line, cells in enumerate(_cells(sheet), 1):
        typed.update(repr(cell.value) for cell in cells if isinstance(cell.value, float))
        yield line, [_text(cell) for cell in cells]


def _marking_formulas(
    rows: Iterator[Row], sheet: Any, formulas: Any, uncomputed: bool
) -> Iterator[Row]:
    """Programs write a formula without a value, or with 0 and a request to compute it later."""
    for (line, texts), stored, written in zip(rows, _cells(sheet), _cells(formulas), strict=True):
        yield (
            line,
            [
                UNCOMPUTED
                if formula.data_type == "f"
                and cell.data_type == "n"
                and (cell.value is None or (uncomputed and cell.value == 0))
                else text
                for text, cell, formula in zip(texts, stored, written, strict=True)
            ],
        )


def _text(cell: Any) -> str:
    """A cell as text that reads back as the same number, with the zeros that pad an id."""
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else unicodedata.normalize("NFC", str(value))
    if value % 1:
        return repr(value)
    padded = re.fullmatch("0+", cell.number_format or "")
    return str(int(value)).zfill(len(padded[0]) if padded else 0)
