"""Tables of points, and of rectangles."""

import re
from collections.abc import Collection

import numpy as np

from loclab import Companion, Dataset, DataSettings, Floats, Points
from loclab_formats.columns import WEIGHTS, Columns
from loclab_formats.coordinates import Location, read_coordinates

_POPULATION = re.compile(r"(total)?(population|население).*|(total)?pop\d*")


def read_points(
    columns: Columns,
    settings: DataSettings,
    use: Companion | None = None,
    located: Location | None = None,
    noun: str = "points",
) -> Dataset:
    """Points with whatever the table has of ids, weights and, unless `located`, coordinates."""
    table = columns.table
    xy, geographic = located or read_coordinates(columns, settings)
    weighted = use is None or use.setting != "sites"
    weights = read_weights(columns) if weighted else {}
    refers = use and not (use.by_place and xy is not None)
    column = _id_column(columns, use.ids if use and refers else ())
    if column is None:
        ids, mentions = Points.numbered(len(table)).ids, {}
    else:
        ids = table.ids(column, f"; {columns.prefix}id takes another header, or none for numbers")
        mentions = {name: table.place(row, column) for row, name in enumerate(ids)}
    columns.report(f"{len(ids):,} {noun}" + ", numbered from 1" * (column is None))
    if weighted and not weights and "weight" not in columns.given:
        _offer_weights(columns)
    return Dataset(clients=Points(ids, xy, weights, geographic), mentions=mentions)


def read_weights(columns: Columns) -> dict[str, Floats]:
    """The columns `weight`, `demand` and `repulsion`, as far as the table has them."""
    found = {role: columns.find(role) for role in WEIGHTS}
    if found["weight"] is None and "weight" not in columns.given:
        counts = [c for c in _spare_numbers(columns) if _POPULATION.fullmatch(columns.names[c])]
        found["weight"] = columns.assign("weight", counts[0] if len(counts) == 1 else None)
    return {role: columns.table.numbers(at) for role, at in found.items() if at is not None}


def read_zones(columns: Columns) -> Dataset:
    table = columns.table
    sides = columns.require_all("x0", "y0", "x1", "y1")
    corners = np.column_stack([table.numbers(side, signed=True) for side in sides])
    for row, axis in np.argwhere(corners[:, :2] > corners[:, 2:])[:1]:
        raise table.error(f"the value is below '{table.header[sides[axis]]}'", row, sides[axis + 2])
    columns.report(f"{len(corners):,} rectangles")
    return Dataset(forbidden=corners)


def _id_column(columns: Columns, known: Collection[str]) -> int | None:
    """The column that fits another file's ids, or is headed as an id, or holds distinct names."""
    table, spare = columns.table, columns.free()
    headed = columns.find("id")
    if "id" in columns.given:
        return headed

    def distinct(column: int) -> set[str]:
        texts = set(table.cells[:, column].tolist()) - {""}
        return texts if len(texts) == len(table) else set()

    def fits(column: int) -> bool:
        return sum(text in known for text in table.cells[:, column].tolist()) > len(table) / 2

    if known and (headed is None or not fits(headed)):
        for column in spare:
            if distinct(column) and fits(column):
                return columns.assign("id", column)
    if headed is not None:
        return headed
    names = (column for column in spare if not table.is_numeric(column) and distinct(column))
    return columns.assign("id", next(names, None))


def _spare_numbers(columns: Columns) -> list[int]:
    return [c for c in columns.free() if columns.names[c] and columns.table.is_numeric(c)]


def _offer_weights(columns: Columns) -> None:
    spare = sorted(_spare_numbers(columns), key=lambda c: "pop" not in columns.names[c])
    if spare:
        offer = f"{columns.prefix}weight can name one of {columns.headers(spare, 4)}"
        columns.table.source.note(f"no weights are taken from it; {offer}")
