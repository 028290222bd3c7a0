"""What a table says of its places: their weights, their status and the columns of problems."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from loclab import Floats, InputError, Ints, Points
from loclab_formats.cells.columns import WEIGHTS, Columns
from loclab_formats.cells.numerals import ABSENT
from loclab_formats.cells.vocabulary import DERIVED, NAMES, PEOPLE, SHARES, is_count, words

YES = ("yes", "true", "1", "1.0", "y", "t", "да", "истина")
NO = ("no", "false", "0", "0.0", "n", "f", "", "нет", "ложь")

_POPULATION = re.compile(
    r"(tot|total|sum|est|estimated|resident|census)?(population|pop|inhabitants|residents|население)"
    r"(tot|total|est|estimate|estimated|sum|count|size|census|\d)*"
)
_STATES = {
    "open": ("open", "opened", "existing", "current", "required", "fixed", "открыт"),
    "closed": ("closed", "excluded", "forbidden", "barred", "unavailable", "закрыт"),
    "candidate": ("candidate", "new", "proposed", "potential", "planned", "optional", *ABSENT),
}
_NOT = (*NO, *_STATES["candidate"])


@dataclass
class Attributes:
    """Columns of numbers with a value for each row of the table."""

    columns: Columns
    values: dict[str, Floats] = field(default_factory=dict)
    at: dict[str, int] = field(default_factory=dict)
    """The column of the table that each comes from."""
    faults: dict[str, str] = field(default_factory=dict)
    """They matter only to a problem that asks for the column."""

    def of_clients(self, counts: bool = False) -> "Attributes":
        """With `counts`, any count such as `households` will do for the weight."""
        self._declared("clients")
        columns = self.columns
        found = {role: columns.find(role) for role in WEIGHTS}
        columns.warn_of_rivals("weight")
        if found["weight"] is None and "weight" not in columns.given:
            found["weight"] = columns.assign("weight", _likely_weight(columns, counts))
        weights = {role: at for role, at in found.items() if at is not None}
        self.at |= weights
        values: dict[str, Floats] = {}
        for role, at in weights.items():
            if role == "demand" and "weight" in values:  # An empty cell takes the weight.
                given = columns.table.block([at], gaps=True)[:, 0]
                values[role] = np.where(np.isnan(given), values["weight"], given)
            else:
                values[role] = columns.table.numbers(at)
        self.values = values | self.values
        return self

    def of_sites(self) -> "Attributes":
        self._declared("sites")
        for role, states in (("status", _STATES), ("open", None), ("closed", None)):
            if role in self.columns.given and (column := self.columns.find(role)) is not None:
                found = self._states(column, states or {role: (*YES, *_STATES[role]), "no": _NOT})
                for mark in ("open", "closed"):
                    if (marked := found == mark).any():
                        self.values[mark] = np.maximum(marked, self.values.get(mark, 0.0))
                        self.at[mark] = column
        _offer_status(self.columns)
        return self

    def put_on(self, points: Points, owners: Ints | None = None, kind: str = "") -> Points:
        """The points with these columns. Rows that have the same one of `owners` must agree."""
        table, values = self.columns.table, {}
        for role, column in self.values.items():
            if owners is None:
                values[role] = column
                continue
            values[role] = np.full(len(points), np.nan)
            try:
                self.columns.table.gather(values[role], owners, column, self.at[role], kind)
            except InputError as error:
                if role in (*WEIGHTS, "open", "closed"):
                    raise
                del values[role]
                self.faults[role] = str(error)
        unused = {
            "_".join(words(table.header[column])): f"{table.source.path}: the column "
            f"'{table.header[column]}' is read only for a problem that declares it"
            for column in self.columns.free()
        }
        unread = {name: reason for name, reason in unused.items() if name not in WEIGHTS}
        return replace(points, columns={**points.columns, **values}, unread=unread | self.faults)

    def cells(self, ids: tuple[str, ...] | list[str]) -> dict[str, dict[str, str]]:
        """Where each value of a declared column stands, given the id in each row."""
        table = self.columns.table
        return {
            role: {
                key: f"{table.source.path}, {table.place(row, at)}" for row, key in enumerate(ids)
            }
            for role, at in self.at.items()
            if role not in WEIGHTS
        }

    def _declared(self, side: str) -> None:
        table = self.columns.table
        for name in sorted(set(table.source.wanted.get(side, ())) - set(WEIGHTS)):
            if name in NAMES and name not in self.columns.names:
                continue  # A problem's own `cost` does not go by the other names of loclab's.
            try:
                if (column := self.columns.find(name)) is not None:
                    self.at[name] = column
                    block = table.block([column], signed=True, infinite=True, gaps=True)
                    self.values[name] = block[:, 0]
            except InputError as error:
                self.faults[name] = str(error)

    def _states(
        self, column: int, states: dict[str, tuple[str, ...]]
    ) -> np.typing.NDArray[np.str_]:
        table = self.columns.table
        meaning = {word: state for state, spellings in states.items() for word in spellings}
        texts = [text.casefold() for text in table.cells[:, column].tolist()]
        for row, text in enumerate(texts):
            if text not in meaning:
                expected = "open, closed or candidate" if states is _STATES else "yes or no"
                raise table.error(f"expected {expected}, found '{text[:40]}'", row, column)
        return np.array([meaning[text] for text in texts])


def offer_weights(columns: Columns, counts_only: bool = False) -> None:
    """Say which columns might have been the weight: with a warning, if one is a count."""
    spare = sorted(_spare_numbers(columns), key=lambda c: "pop" not in columns.names[c])
    counts = [c for c in spare if is_count(columns.table.header[c]) or columns.words[c] & PEOPLE]
    counts = [column for column in counts if not columns.words[column] & DERIVED]
    if counts or (spare and not counts_only):
        offer = f"data.columns.weight can name one of {columns.headers(counts or spare, 4)}"
        source = columns.table.source
        (source.warn if counts else source.note)(f"no weights are taken from it; {offer}")


def _likely_weight(columns: Columns, counts: bool) -> int | None:
    """The one column that counts people. A total goes before a part, such as `population_male`."""
    spare = [c for c in _spare_numbers(columns) if not columns.words[c] & (DERIVED | SHARES)]
    totals = [c for c in spare if _POPULATION.fullmatch(columns.names[c])]
    parts = [c for c in spare if re.match("(total)?(population|население)", columns.names[c])]
    parts = [c for c in parts if not re.search("dens|rank|per|year", columns.names[c])]
    others = [c for c in spare if counts and is_count(columns.table.header[c])]
    likely = totals or parts or others
    if len(likely) != 1:
        return None
    if not totals or any(columns.words[c] & PEOPLE for c in spare if c not in likely):
        remedy = "data.columns.weight takes another header, or none"
        columns.table.source.warn(f"{columns.headers(likely)} is taken as the weight; {remedy}")
    return likely[0]


def _spare_numbers(columns: Columns) -> list[int]:
    return [c for c in columns.free() if columns.names[c] and columns.table.is_numeric(c)]


def _offer_status(columns: Columns) -> None:
    """A status changes the problem, so it counts only if it is asked for."""
    roles = {"status": "status", "open": "open", "isopen": "open", "existing": "open"}
    for column in columns.free():
        role = (roles | {"closed": "closed"}).get(columns.names[column])
        if role and role not in columns.given:
            texts = set(map(str.casefold, columns.table.cells[:1000, column].tolist()))
            telling = (*_STATES["open"], *_STATES["closed"]) if role == "status" else YES
            if not texts.isdisjoint(telling):
                columns.table.source.warn(
                    f"{columns.headers([column])} is not used; to keep sites open or closed by it, "
                    f"set {columns.setting(role, column)}"
                )
