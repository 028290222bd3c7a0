"""Excel workbooks."""

import io
import itertools
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from loclab import Companion, DataSettings, InputError, Source, listing, unknown
from loclab_formats.headers import HEAD, familiarity, filled, find_table
from loclab_formats.table import Row, Table
from loclab_formats.tabular import TableReader

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_MOST_ROWS = 1 << 20


class Workbook(TableReader):
    """A sheet of an .xlsx file, with the values that its formulas last gave."""

    name = "xlsx"

    def recognises(self, source: Source) -> bool:
        return source.content.startswith((b"PK\x03\x04", _OLD_EXCEL))

    def table(self, source: Source, settings: DataSettings, use: Companion | None) -> Table:
        import openpyxl

        if source.content.startswith(_OLD_EXCEL):
            raise source.error("this is an .xls file, or it has a password; save it as plain .xlsx")
        try:
            with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
                source.require_size(sum(member.file_size for member in archive.infolist()))
            with warnings.catch_warnings(action="ignore"):
                book = openpyxl.load_workbook(
                    io.BytesIO(source.content), read_only=True, data_only=True
                )
                return find_table(source, _rows(_sheet(source, book, settings, use)), settings)
        except InputError:
            raise
        except Exception as error:  # openpyxl lets through whatever its parsers raise
            raise source.error(f"this is no .xlsx workbook, or a damaged one ({error})") from None


def _sheet(source: Source, book: Any, settings: DataSettings, use: Companion | None) -> Any:
    """The sheet that is named, or called after the setting, or the first with a known header."""
    sheets = {sheet.title.strip().casefold(): sheet for sheet in book.worksheets}
    if settings.sheet and settings.sheet.casefold() not in sheets:
        raise source.error(str(unknown("sheet", settings.sheet, book.sheetnames)))
    if (wanted := use.setting if use else (settings.sheet or "").casefold()) in sheets:
        return sheets[wanted]

    def promise(sheet: Any) -> tuple[bool, bool, bool]:
        head = [cells for _, cells in itertools.islice(filled(_rows(sheet)), HEAD)]
        known = any(familiarity(cells, settings) > 1 for cells in head)
        return known, sheet.sheet_state == "visible" and len(head) > 1, bool(head)

    promises = {sheet: promise(sheet) for sheet in sheets.values()}
    chosen = max(promises, key=promises.__getitem__)
    if others := [
        f"'{s.title}'" for s, found in promises.items() if any(found) and s is not chosen
    ]:
        remedy = f"name a sheet '{use.setting}'" if use else "set data.sheet"
        source.note(f"the sheet '{chosen.title}' is read; for {listing(others, 5)}, {remedy}")
    return chosen


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()
    for line, cells in enumerate(itertools.islice(sheet.iter_rows(), _MOST_ROWS), 1):
        yield line, [_text(cell) for cell in cells]


def _text(cell: Any) -> str:
    """A cell as text that reads back as the same number, with the zeros that pad an id."""
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else unicodedata.normalize("NFC", str(value))
    if value % 1:
        return repr(value)
    padded = re.fullmatch("0+", cell.number_format or "")
    return str(int(value)).zfill(len(padded[0]) if padded else 0)
