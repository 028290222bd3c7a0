"""Which column of a table plays which role."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from loclab import InputError, listing, unknown
from loclab_formats.table import Table

_COSTS = (
    "distance dist cost time timemin traveltime traveltimemin duration durationmin km miles "
    "minutes расстояние стоимость время"
)
_WORDS = {
    "id": "id code nodeid node vertex osmid geoid siteid clientid customerid storeid код name "
    "town city place site client customer store facility location label название наименование "
    "имя город пункт населенныйпункт номер objectid fid",
    "longitude": "longitude lon lng long intptlon долгота",
    "latitude": "latitude lat intptlat широта",
    "x": "x easting xcoord xcoordinate coordx pointx х",
    "y": "y northing ycoord ycoordinate coordy pointy у",
    "weight": "weight вес demand спрос population pop inhabitants residents население численность",
    "demand": "demand спрос",
    "repulsion": "repulsion",
    "client": "client clientid customer customerid origin originid inputid клиент",
    "site": "site siteid facility facilityid store destination destinationid dest targetid объект",
    "cost": f"cost totalcost {_COSTS} length длина",
    "from": "from source u tail fromnode fromid fromnodeid initnode start node1 от из откуда",
    "to": "to target v head tonode toid tonodeid termnode end node2 до в куда",
    "length": f"length длина {_COSTS} weight вес",
    "oneway": "oneway directed односторонняя",
    "x0": "x0 xmin minx left west minlon lonmin minlongitude x1",
    "y0": "y0 ymin miny bottom south minlat latmin minlatitude y1",
    "x1": "x1 xmax maxx right east maxlon lonmax maxlongitude x2",
    "y1": "y1 ymax maxy top north maxlat latmax maxlatitude y2",
}
NAMES = {role: words.split() for role, words in _WORDS.items()}
"""The headers that are recognised for each role, the likeliest first."""
KNOWN_NAMES = frozenset(name for names in NAMES.values() for name in names)
WEIGHTS = ("weight", "demand", "repulsion")
"""The roles that one column may play together."""
NO_COLUMN = "none"

_UNIT = re.compile(r"(?<=\w)(\s*[(\[].*|[\s_,]+(m|km|mi|miles|ft|s|deg|dd|м|км|мин|чел)\.?)$")


def plain_name(header: str) -> str:
    """A header without its letter case, unit and punctuation: `Length (km)` is `length`."""
    return re.sub(r"[\W_]", "", _UNIT.sub("", header[:100].strip().casefold().replace("ё", "е")))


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
        self.names = [plain_name(header) for header in self.table.header]
        self.given = {role: self._given(role, header) for role, header in self.named.items()}
        for role, header in self.hints.items():
            if role not in self.given and (matches := self._matches(header)):
                self.given[role] = matches[0]

    def peek(self, role: str) -> list[int]:
        """The columns that fit a role best, without giving it to them."""
        if role in (settled := self.given | self.used):
            return [] if (column := settled[role]) is None else [column]
        columns = self.free(WEIGHTS if role in WEIGHTS else ())
        present = {self.names[column] for column in columns}
        best = next((name for name in NAMES[role] if name in present), None)
        return [column for column in columns if self.names[column] == best]

    def has(self, *roles: str) -> bool:
        return all(self.peek(role) for role in roles)

    def find(self, role: str) -> int | None:
        """The column for a role, which it then keeps."""
        candidates = self.peek(role)
        if len(candidates) > 1:
            both = " and ".join(str(column + 1) for column in candidates[:2])
            raise self.error(
                f"columns {both} could each be the {role}; rename one or set {self.prefix}{role}"
            )
        return self.assign(role, candidates[0] if candidates else None)

    def require(self, role: str) -> int:
        return self.require_all(role)[0]

    def require_all(self, *roles: str) -> list[int]:
        found = {role: self.find(role) for role in roles}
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
            if column is not None and self.names[column] != role
        )
        self.table.source.note(f"{content} ({renamed})" if renamed else content)

    def _given(self, role: str, header: str) -> int | None:
        matches = self._matches(header)
        if len(matches) > 1:
            raise self.error(f"{self.prefix}{role}: {len(matches)} columns are headed '{header}'")
        if not matches and header.casefold() != NO_COLUMN:
            raise self.error(f"{self.prefix}{role}: {unknown('column', header, self.table.header)}")
        return matches[0] if matches else None

    def _matches(self, wanted: str) -> list[int]:
        headers = list(enumerate(self.table.header))
        exact = [column for column, header in headers if header == wanted]
        return exact or [c for c, header in headers if header.casefold() == wanted.casefold()]
