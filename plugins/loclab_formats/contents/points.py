"""Tables of points, and of rectangles."""

from dataclasses import replace

import numpy as np

from loclab import Companion, Dataset, DataSettings, Points
from loclab_formats.cells.columns import WEIGHTS, Columns
from loclab_formats.contents.attributes import Attributes, offer_weights
from loclab_formats.contents.coordinates import read_coordinates
from loclab_formats.contents.labels import read_labels

_NOUNS = {"trips": "clients", "open": "open sites", "closed": "closed sites"}


def read_points(
    columns: Columns,
    settings: DataSettings,
    use: Companion | None = None,
    located: Points | None = None,
    noun: str = "points",
) -> Dataset:
    """Points with whatever the table has of ids, attributes and, unless `located`, coordinates."""
    table = columns.table
    places = read_coordinates(columns, settings) if located is None else located
    weighted = use is None or use.setting not in ("sites", "open", "closed")
    attributes = Attributes(columns)
    if weighted:
        attributes.of_clients()
    if not (settings.sites and weighted) and not (use and use.setting in ("open", "closed")):
        attributes.of_sites()
    refers = use and not (use.by_place and places.xy is not None)
    ids, column = read_labels(columns, use.ids if use and refers else ())
    mentions = {} if column is None else {key: table.place(n, column) for n, key in enumerate(ids)}
    noun = _NOUNS.get(use.setting, use.setting) if use else noun
    columns.report(f"{len(ids):,} {noun}" + ", numbered from 1" * (column is None))
    if weighted and attributes.values.keys().isdisjoint(WEIGHTS) and "weight" not in columns.given:
        offer_weights(columns)
    points = attributes.put_on(replace(places, ids=ids))
    return Dataset(clients=points, mentions=mentions, cells=attributes.cells(ids))


def read_zones(columns: Columns) -> Dataset:
    table = columns.table
    sides = columns.require_all("x0", "y0", "x1", "y1")
    corners = np.column_stack([table.numbers(side, signed=True) for side in sides])
    for row, axis in np.argwhere(corners[:, :2] > corners[:, 2:])[:1]:
        raise table.error(f"the value is below '{table.header[sides[axis]]}'", row, sides[axis + 2])
    columns.report(f"{len(corners):,} rectangles")
    return Dataset(forbidden=corners)
