"""The parts of the native JSON format that problems share."""

import math
from typing import Any

import numpy as np

from loclab.core.arrays import Floats
from loclab.core.errors import unknown
from loclab.core.fields import Field
from loclab.data.dataset import Dataset
from loclab.data.network import VERTEX_COLUMNS, Network
from loclab.data.points import Points


def native_dataset(parsed: Any, source: str) -> Dataset:
    """Read a parsed native document. Keys that belong to one problem are left to it."""
    document = Field(parsed, source)
    problem, clients, sites = (document.get(key) for key in ("problem", "clients", "sites"))
    data = Dataset(
        source=source,
        problem=problem.text().lower() if problem else None,
        settings={key.lower(): value for key, value in parsed.items() if value is not None},
        clients=_points(clients) if clients else None,
        sites=_points(sites) if sites else None,
        network=_network(document) if document.get("vertices") else None,
        forbidden=_rectangles(document.get("forbidden")),
        allowed=_rectangles(document.get("allowed")),
        document=document,
    )
    if costs := document.get("costs"):
        rows, columns = (len(points) if points else None for points in (data.clients, data.sites))
        data.costs = costs.matrix(rows, columns, null=math.inf)
    return data


def _points(field: Field) -> Points:
    items = field.items()
    if not items:
        raise field.error("the list is empty")
    ids: dict[str, None] = {}
    for number, item in enumerate(items, 1):
        name = given.text() if (given := item.get("id")) else str(number)
        if name in ids:
            raise item.error(f"the id '{name}' is used twice")
        ids[name] = None
    present = {key.lower() for item in items for key in item.value}
    located = bool(present & {"x", "y"})
    return Points(
        ids=tuple(ids),
        xy=np.array([[item[axis].number() for axis in "xy"] for item in items])
        if located
        else None,
        columns={
            name: np.array([item[name].number(least=0) for item in items])
            for name in VERTEX_COLUMNS
            if name in present
        },
    )


def _network(document: Field) -> Network:
    vertices, edges = _points(document["vertices"]), document["edges"].items()

    def vertex(end: Field) -> int:
        if end.text() not in vertices.index:
            raise end.error(unknown("vertex", end.text(), vertices.ids))
        return vertices.index[end.text()]

    return Network(
        vertices,
        np.array([vertex(edge["from"]) for edge in edges], dtype=np.int64),
        np.array([vertex(edge["to"]) for edge in edges], dtype=np.int64),
        np.array([edge["length"].number(least=0) for edge in edges], dtype=np.float64),
    )


def _rectangles(field: Field | None) -> Floats | None:
    if field is None:
        return None
    corners = field.matrix(columns=4)
    for item, (x0, y0, x1, y1) in zip(field.items(), corners, strict=True):
        if x0 > x1 or y0 > y1:
            raise item.error("expected [x0, y0, x1, y1] with x0 <= x1 and y0 <= y1")
    return corners
