"""What the formats that hold one table share, with or without geometries."""

from abc import abstractmethod

from loclab import Companion, Dataset, DataSettings, Reader, Source
from loclab_formats.cells.columns import Columns
from loclab_formats.cells.table import Table
from loclab_formats.contents.edges import read_edges
from loclab_formats.contents.matrix import read_matrix
from loclab_formats.contents.pairs import read_pairs
from loclab_formats.contents.points import read_points, read_zones
from loclab_formats.contents.weighing import CLEAR, choose, content_of, link_claims
from loclab_formats.shapes.layer import LINE, NOTHING, Layer, read_layer
from loclab_formats.shapes.lines import names_its_ends
from loclab_formats.shapes.wkt import layer_in

_READERS = {"points": read_points, "matrix": read_matrix, "pairs": read_pairs, "edges": read_edges}


class TableReader(Reader):
    """A format whose file is a table of points, costs, edges or zones."""

    has_columns = True

    @abstractmethod
    def table(self, source: Source, settings: DataSettings, use: Companion | None) -> Table: ...

    def read(self, source: Source, settings: DataSettings) -> Dataset:
        return read_table(self.table(source, settings, None), settings, None)

    def read_sheet(self, source: Source, settings: DataSettings) -> Table:
        return self.table(source, settings, None)

    def read_companion(self, source: Source, settings: DataSettings, use: Companion) -> Dataset:
        table = self.table(source, settings, use)
        if table.header[0] in use.ids and len(table.header) == 1:
            table = table.headerless()
        elif table.header[0] in use.ids and not columns_for(table, settings, use).has("id"):
            cause = f"'{table.header[0]}' is an id, so the header is missing; add one, as id,weight"
            raise source.error(cause, table.header_line)
        return read_table(table, settings, use)


def columns_for(table: Table, settings: DataSettings, use: Companion | None) -> Columns:
    prefix = "data.columns.site_" if use and use.setting == "sites" else "data.columns."
    return Columns(table, settings.columns, use.hints if use else {}, prefix)


def read_table(table: Table, settings: DataSettings, use: Companion | None) -> Dataset:
    if not len(table):
        raise table.source.error("the table has no rows below its header", table.header_line)
    columns = columns_for(table, settings, use)
    if layer := layer_in(columns, settings):
        return read_features(layer, use)
    return _without_geometry(columns, settings, use)


def read_features(layer: Layer, use: Companion | None) -> Dataset:
    """A layer goes by its geometry, unless that only pictures the pairs or edges of its table."""
    layer.require_plain()
    columns, settings, dimensions = layer.columns, layer.settings, layer.dimensions()
    if (dimensions == NOTHING).all() and columns.names:
        return _without_geometry(columns, settings, use)
    if use:
        return read_layer(layer, use)
    content = settings.table or _pictured(columns, settings, lines=LINE in dimensions)
    if content in ("pairs", "matrix"):
        return _READERS[content](columns, settings)
    if content != "points" and LINE in dimensions and columns.has("from", "to"):
        drawn = (dimensions == LINE).all() and not settings.vertices
        if not drawn or not (columns.table.native_points or names_its_ends(columns, layer.shapes)):
            return read_edges(columns, settings)
    return read_layer(layer, None)


def _pictured(columns: Columns, settings: DataSettings, lines: bool) -> str | None:
    """`pairs` for a router's table, which GIS programs give a line or a point in each row."""
    claims = link_claims(columns, settings, located=not lines)
    needed = claims.get("edges", CLEAR) if lines else CLEAR
    return choose(columns, claims) if claims.get("pairs", 0) >= needed else None


def _without_geometry(columns: Columns, settings: DataSettings, use: Companion | None) -> Dataset:
    if use and use.setting in ("zones", "allowed"):
        return read_zones(columns)
    if use:
        return read_points(columns, settings, use)
    return _READERS[content_of(columns, settings)](columns, settings)
