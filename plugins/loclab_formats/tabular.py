"""What the formats that hold one table share: telling what it lists."""

from abc import abstractmethod

from loclab import Companion, Dataset, DataSettings, Reader, Source
from loclab_formats import matrix
from loclab_formats.columns import Columns
from loclab_formats.coordinates import Location
from loclab_formats.edges import read_edges
from loclab_formats.pairs import lists_every_pair, read_pairs
from loclab_formats.points import read_points, read_zones
from loclab_formats.table import Table


class TableReader(Reader):
    """A format whose file is a table of points, costs, edges or zones."""

    has_columns = True

    @abstractmethod
    def table(self, source: Source, settings: DataSettings, use: Companion | None) -> Table: ...

    def read(self, source: Source, settings: DataSettings) -> Dataset:
        columns = Columns(_with_rows(self.table(source, settings, None)), settings.columns)
        match settings.table or _content(columns, settings):
            case "matrix":
                return matrix.read_matrix(columns)
            case "pairs":
                return read_pairs(columns)
            case "edges":
                return read_edges(columns, settings)
        return read_points(columns, settings)

    def read_sheet(self, source: Source, settings: DataSettings) -> Table:
        return self.table(source, settings, None)

    def read_companion(self, source: Source, settings: DataSettings, use: Companion) -> Dataset:
        table = self.table(source, settings, use)
        if len(table.header) == 1 and table.header[0] in use.ids:
            table = table.headerless()
        if use.setting in ("zones", "allowed"):
            return read_zones(Columns(_with_rows(table), settings.columns))
        return companion_points(_with_rows(table), settings, use)


def companion_points(
    table: Table, settings: DataSettings, use: Companion, located: Location | None = None
) -> Dataset:
    prefix = "data.columns.site_" if use.setting == "sites" else "data.columns."
    columns = Columns(table, settings.columns, use.hints, prefix)
    noun = "clients" if use.setting == "trips" else use.setting
    return read_points(columns, settings, use, located, noun)


def _with_rows(table: Table) -> Table:
    if not len(table):
        raise table.source.error("the table has no rows below its header", table.header_line)
    return table


def _content(columns: Columns, settings: DataSettings) -> str:
    """What the table lists, going by the roles that the user named and then by its header."""
    named = columns.named.keys()
    if named & {"client", "site", "cost"}:
        return "pairs"
    if named & {"from", "to", "length", "oneway"}:
        return "edges"
    located = columns.has("longitude", "latitude") or columns.has("x", "y")
    if matrix.heads_its_rows(columns.table):
        return "matrix"
    if columns.has("client", "site") and (columns.has("cost") or not located):
        return "edges" if settings.vertices else "pairs"
    if columns.has("from", "to") and (columns.has("length") or not located):
        streets = settings.vertices or "length" in columns.names or columns.has("oneway")
        full = not streets and columns.has("cost") and lists_every_pair(columns)
        return "pairs" if full else "edges"
    if any(map(columns.has, ("longitude", "latitude", "x", "y"))):
        return "points"
    if matrix.looks_like_one(columns):
        return "matrix"
    if columns.has("cost"):
        return "pairs"
    raise columns.error(
        f"cannot tell what the table lists from its header: {columns.headers(columns.free())}. "
        "Name its columns, as in data.columns.x=HEADER: x and y, or longitude and latitude, for "
        "points; client, site and cost for costs; from, to and length for edges. "
        "Or set data.table=matrix"
    )
