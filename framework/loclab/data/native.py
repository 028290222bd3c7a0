"""The parts of the native JSON format that problems share."""

import difflib
import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from loclab.core.arrays import Floats
from loclab.core.errors import unknown
from loclab.core.fields import Field
from loclab.data.dataset import Dataset
from loclab.data.geography import on_the_globe
from loclab.data.network import Network
from loclab.data.points import WEIGHTS, Points
from loclab.data.source import Source

_DEGREES = ("longitude", "latitude")
_POINT_KEYS = ("id", "x", "y", *_DEGREES, *WEIGHTS)
_EDGE_KEYS = ("from", "to", "length", "oneway")
_OTHER_WORDS = {
    **dict.fromkeys(("w", "pop", "population"), "weight"),
    **dict.fromkeys(("lon", "lng", "long"), "longitude"),
    "lat": "latitude",
    "directed": "oneway",
}


def native_dataset(parsed: Any, source: str | Source) -> Dataset:
    """Read a parsed native document. Keys that belong to one problem are left to it.

    `source` is its name in messages, or the JSON file itself, for errors with a line and column.
    """
    document = Field(parsed, source)
    _keys([document], ())
    problem, clients, sites = (document.get(key) for key in ("problem", "clients", "sites"))
    networked = document.get("vertices") or document.get("edges")
    data = Dataset(
        source=source if isinstance(source, str) else str(source.path),
        problem=problem.text().strip().lower() if problem else None,
        settings={str(key).lower(): value for key, value in parsed.items() if value is not None},
        clients=_points(clients) if clients else None,
        sites=_points(sites) if sites else None,
        network=_network(document) if networked else None,
        forbidden=_rectangles(document.get("forbidden")),
        allowed=_rectangles(document.get("allowed")),
        document=document,
    )
    if costs := document.get("costs"):
        rows, columns = (len(points) if points else None for points in (data.clients, data.sites))
        data.costs = costs.matrix(rows, columns, null=math.inf)
        if not data.costs.size:
            raise costs.error("the matrix is empty")
    return data


def _keys(items: Sequence[Field], known: Sequence[str]) -> set[str]:
    """The keys that these objects use. Others than `known` may stay, unless they look misspelt."""
    layouts: dict[tuple[str, ...], Field] = {}
    for item in items:
        layouts.setdefault(tuple(item.members()), item)
    present: set[str] = set()
    for layout, item in layouts.items():
        keys = [str(key).casefold() for key in layout]
        absent = [key for key in known if key not in keys]
        for key, count in Counter(keys).items():
            if count > 1:
                raise item.error(f"the key '{key}' is given twice, in different letter case", key)
            if key not in known and (meant := _meant(key, absent)):
                raise item.error(f"unknown key '{key}'; did you mean '{meant}'?", key)
        present.update(keys)
    return {key for key in present & set(known) if any(item.get(key) for item in items)}


def _meant(key: str, absent: Sequence[str]) -> str | None:
    key = _OTHER_WORDS.get(key, key.strip())
    return next(iter(difflib.get_close_matches(key, absent, n=1, cutoff=0.75)), None)


def _points(field: Field) -> Points:
    items = field.items()
    if not items:
        raise field.error("the list is empty")
    present = _keys(items, _POINT_KEYS)
    ids: dict[str, None] = {}
    for number, item in enumerate(items, 1):
        name = item["id"].text() if "id" in present else str(number)
        if name in ids:
            raise item.error(f"the id '{name}' is used twice", "id")
        ids[name] = None
    axes = next((pair for pair in (("x", "y"), _DEGREES) if not present.isdisjoint(pair)), None)
    xy = np.array([[item[axis].number() for axis in axes] for item in items]) if axes else None
    if xy is not None and axes == _DEGREES and not on_the_globe(xy):
        stray = next(item for item, place in zip(items, xy, strict=True) if not on_the_globe(place))
        raise stray.error("the longitude or the latitude is out of range; are they swapped?")

    def amount(item: Field, name: str) -> float:
        stands_in = name == "demand" and "weight" in present and not item.get(name)
        return item["weight" if stands_in else name].number(least=0)

    columns = {
        name: np.array([amount(item, name) for item in items])
        for name in WEIGHTS
        if name in present
    }
    unread = {
        key: f"the key '{key}' is read only for a problem that declares it as a column"
        for key in map(str, items[0].members())
        if key.casefold() not in _POINT_KEYS
    }
    return Points(tuple(ids), xy, columns, geographic=axes == _DEGREES, unread=unread)


def _network(document: Field) -> Network:
    vertices, edges = _points(document["vertices"]), document["edges"].items()
    present = _keys(edges, _EDGE_KEYS)

    def vertex(end: Field) -> int:
        if (position := vertices.index.get(end.text())) is None:
            raise end.error(unknown("vertex", end.text(), vertices.ids))
        return position

    network = Network(
        vertices,
        np.array([vertex(edge["from"]) for edge in edges], dtype=np.int64),
        np.array([vertex(edge["to"]) for edge in edges], dtype=np.int64),
        np.array([edge["length"].number(least=0) for edge in edges], dtype=np.float64),
    )
    if "oneway" not in present:
        return network
    return network.with_reverse_arcs(~np.array([_flag(edge.get("oneway")) for edge in edges]))


def _flag(field: Field | None) -> bool:
    if field and not isinstance(field.value, bool):
        raise field.error("expected true or false")
    return bool(field and field.value)


def _rectangles(field: Field | None) -> Floats | None:
    if field is None:
        return None
    corners = field.matrix(columns=4)
    for item, (x0, y0, x1, y1) in zip(field.items(), corners, strict=True):
        if x0 > x1 or y0 > y1:
            raise item.error("expected [x0, y0, x1, y1] with x0 <= x1 and y0 <= y1")
    return corners
