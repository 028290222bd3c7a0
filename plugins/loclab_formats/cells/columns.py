"""Which column of a table plays which role."""

import dataclasses
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from loclab import InputError, listing, unknown
from loclab_formats.cells.numerals import counts_up
from loclab_formats.cells.questions import question, setting
from loclab_formats.cells.table import Table
from loclab_formats.cells.vocabulary import DERIVED, KEYWORDS, NAMES, plain_name, words

WEIGHTS = ("weight", "demand", "repulsion")
"""The roles that one column may play together."""
NO_COLUMN = "none"

_SHOWN_ROWS = 5
_NOT_COSTS = {"shape", "reverse", "text", "departure", "arrival", "start", "end", "id", "opening"}


@dataclass
class Columns:
    """Finds columns by role, and remembers them so as to tell the user."""

    table: Table
    named: Mapping[str, str]
    """The headers that the user gave. Each must exist and be used."""
    hints: Mapping[str, str] = field(default_factory=dict)
    prefix: str = "data.columns."
    used: dict[str, int | None] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.aside: set[int] = set()
        self.words = [set(words(header)) for header in self.table.header]
        self.names = [
            plain_name(header) if DERIVED.isdisjoint(found) else "".join(words(header))
            for header, found in zip(self.table.header, self.words, strict=True)
        ]
        self._unname_row_numbers()
        self.given = {role: self._given(role, header) for role, header in self.named.items()}
        for role, header in self.hints.items():
            if role not in self.given and (matches := self._matches(header)):
                self.given[role] = matches[0]

    def on(self, table: Table) -> "Columns":
        """The same search in a table that has other rows."""
        columns = dataclasses.replace(self, table=table, used=dict(self.used))
        columns.set_aside(*self.aside)
        return columns

    def peek(self, role: str, loosely: bool = False) -> list[int]:
        """The columns that fit a role best, without giving it to them.

        Failing a known header, a search that is made `loosely` takes those with a keyword.
        """
        if role in (settled := self.given | self.used):
            return [] if (column := settled[role]) is None else [column]
        columns = self.free(WEIGHTS if role in WEIGHTS else ())
        present = {self.names[column] for column in columns}
        best = next((name for name in NAMES.get(role, [plain_name(role)]) if name in present), None)
        if best is None and loosely:
            return self._with_keyword(role)
        return [column for column in columns if self.names[column] == best]

    def has(self, *roles: str, loosely: bool = False) -> bool:
        return all(self.peek(role, loosely) for role in roles)

    def find(self, role: str, loosely: bool = False) -> int | None:
        """The column for a role, which it then keeps. It asks if several fit that differ."""
        if not (candidates := self.peek(role, loosely)):
            return self.assign(role, None)
        first, *others = candidates
        cells = self.table.cells
        if any((cells[:, first] != cells[:, at]).any() for at in others):
            both = f"{first + 1} and {others[0] + 1}"
            answers = {self.setting(role, at): "" for at in (first, *others)}
            doubt = f"columns {both} could each be the {role}"
            raise question(self.table.source, doubt, answers, self.table.header_line)
        return self.assign(role, first)

    def warn_of_rivals(self, role: str) -> None:
        """Name the columns that might as well have been given a role."""
        if role in self.given or (chosen := self.used.get(role)) is None:
            return
        rivals = [c for c in self.free() if self.names[c] in NAMES[role]]
        if self.words[chosen].isdisjoint(("total", "agg")):
            rivals += self._with_keyword(role)
        cells = self.table.cells
        if others := [c for c in dict.fromkeys(rivals) if (cells[:, c] != cells[:, chosen]).any()]:
            offers = " or ".join(self.setting(role, column) for column in others[:3])
            self.table.source.warn(f"the {role} is {self.headers([chosen])}; else set {offers}")

    def setting(self, role: str, column: int) -> str:
        """What gives a role to a column: its header, or its number if that would not do."""
        header = self.table.header[column]
        prefix = (
            self.prefix if role in ("id", "x", "y", "longitude", "latitude") else "data.columns."
        )
        return setting(
            prefix + role, header if header and self._matches(header) == [column] else column + 1
        )

    def require(self, role: str) -> int:
        return self.require_all(role)[0]

    def require_all(self, *roles: str) -> list[int]:
        found = {role: self.find(role, loosely=True) for role in roles}
        if absent := [role for role, column in found.items() if column is None]:
            raise self.missing(*absent)
        return [column for column in found.values() if column is not None]

    def ends(self, roles: tuple[str, str], stand_ins: tuple[str, str]) -> list[int]:
        """The two columns that a row links, which may go by the names of two other roles."""
        for role, stand_in in zip(roles, stand_ins, strict=True):
            if not self.has(role) and self.has(stand_in):
                self.assign(role, self.peek(stand_in)[0])
        return self.require_all(*roles)

    def assign(self, role: str, column: int | None) -> int | None:
        self.used[role] = column
        return column

    def set_aside(self, *columns: int) -> None:
        """Keep columns that the format itself gives a meaning from being offered for a role."""
        self.aside.update(columns)

    def free(self, sharing: Collection[str] = ()) -> list[int]:
        """The columns that have no role so far, or only one of those that are `sharing`."""
        roles = self.given | self.used
        taken = self.aside | {column for role, column in roles.items() if role not in sharing}
        return [column for column in range(len(self.names)) if column not in taken]

    def missing(self, *roles: str) -> InputError:
        settings = " ".join(f"{self.prefix}{role}=HEADER" for role in roles)
        return self.error(
            f"no column is recognised as the {' and '.join(roles)}; pass {settings}, "
            f"choosing from {self.headers(self.free())}"
        )

    def error(self, cause: str) -> InputError:
        return self.table.source.error(cause, self.table.header_line)

    def headers(self, columns: list[int], most: int = 12) -> str:
        return listing((f"'{self.table.header[column][:40]}'" for column in columns), most)

    def report(self, content: str) -> None:
        """Say how the table was read, and refuse a setting that had no effect."""
        if idle := [role for role in self.named if role not in self.used]:
            raise self.error(f"{self.prefix}{idle[0]} does not apply to {content}")
        header = self.table.header
        renamed = ", ".join(
            f"{role}: '{header[column]}'"
            for role, column in self.used.items()
            if column is not None and self.names[column] != plain_name(role)
        )
        self.table.source.note(f"{content} ({renamed})" if renamed else content)
        shown = [name or str(column + 1) for column, name in enumerate(header)]
        self.table.source.record(
            part=self.table.part,
            content=content,
            header=shown,
            rows=self.table.cells[:_SHOWN_ROWS].tolist(),
            roles={role: shown[column] for role, column in self.used.items() if column is not None},
            unused=[shown[column] for column in self.free()],
        )

    def _with_keyword(self, role: str) -> list[int]:
        barred = DERIVED | _NOT_COSTS if role in ("cost", "length") else DERIVED
        return [
            column
            for column in self.free()
            if self.words[column] & KEYWORDS.get(role, set()) and not self.words[column] & barred
            if any(
                text[-1:].isdigit() or text[:1].isdigit() for text in self.table.cells[:20, column]
            )
        ]

    def _unname_row_numbers(self) -> None:
        """R heads the row names `X`, and pandas `Unnamed: 0`, in a table that is saved twice."""
        table, names = self.table, self.names

        def counts(column: int) -> bool:
            texts = table.cells[:1000, column].tolist()
            return all(map(str.isdigit, texts)) and len(set(texts)) == len(texts)

        for column, header in enumerate(table.header):
            if re.fullmatch(r"Unnamed: \d+(\.\d)?|\.\.\.\d", header):
                names[column] = ""
            elif re.fullmatch(r"X\.\d", header) and "X" in table.header:
                numbers = counts_up(table.cells[:1000, column].tolist())
                names[column] = "" if numbers or "y" not in names else "x"
        if "x" in names and "y" not in names and {"easting", "northing"} <= set(names):
            names[names.index("x")] = ""
        elif "X" in table.header:
            column = table.header.index("X")
            others = {*names[:column], *names[column + 1 :]}
            rival, partner = (not others.isdisjoint(NAMES[axis]) for axis in "xy")
            if not partner:
                numbers = counts(column) or not table.is_numeric(column)
            else:
                up = counts_up(table.cells[:1000, column].tolist())
                numbers = rival and (
                    up or (counts(column) and ("x" in others or "y" not in others))
                )
            if numbers:
                names[column] = ""

    def _given(self, role: str, header: str) -> int | None:
        matches = self._matches(header)
        if len(matches) > 1:
            cause = f"{len(matches)} columns are headed '{header}'; give the number of one"
            raise self.error(f"{self.prefix}{role}: {cause}")
        if not matches and header in map(str, range(1, len(self.names) + 1)):
            return int(header) - 1
        if not matches and header.casefold() != NO_COLUMN:
            raise self.error(f"{self.prefix}{role}: {unknown('column', header, self.table.header)}")
        return matches[0] if matches else None

    def _matches(self, wanted: str) -> list[int]:
        headers = list(enumerate(self.table.header))
        exact = [column for column, header in headers if header == wanted]
        return exact or [c for c, header in headers if header.casefold() == wanted.casefold()]
