"""The columns that a problem declares, beyond the weights."""

import dataclasses
import difflib
import math
from collections.abc import Callable, Collection, Iterable
from typing import Any

import numpy as np

from loclab.core.arrays import Floats
from loclab.core.errors import InputError
from loclab.core.params import Parameter, parameters
from loclab.core.problem import Problem
from loclab.data.dataset import Dataset
from loclab.data.points import Points


def declared(kind: type[Problem[Any]]) -> dict[str, Iterable[Parameter]]:
    return {
        "clients": parameters(kind.ClientColumns).values(),
        "sites": parameters(kind.SiteColumns).values(),
    }


def supply_columns(data: Dataset, kind: type[Problem[Any]], settings: Any) -> None:
    """Check each declared column by the problem's own rules, and fill its gaps with the default."""
    uniform = kind.uniform_columns(settings)
    for side, columns in declared(kind).items():
        for column in columns:
            holder, points = data.holder(side)
            if column.name in uniform:
                values = np.full(len(points), uniform[column.name])
            else:
                values = _checked(data, holder, points, column)
            data.put(holder, points.with_columns({column.name: values}))


def present(data: Dataset, names: Collection[str]) -> list[str]:
    """Those of these columns that the data has, be it as the keys of a native file."""
    parts = _parts(data).values()
    found = {name.casefold() for points in parts for name in (*points.columns, *points.unread)}
    return sorted(found.intersection(names))


def without(data: Dataset, names: Collection[str]) -> Dataset:
    """The data as it is read where no problem declares these columns."""
    data = dataclasses.replace(data)
    for part, points in _parts(data).items():
        columns = {name: column for name, column in points.columns.items() if name not in names}
        if len(columns) < len(points.columns):
            data.put(part, dataclasses.replace(points, columns=columns))
            if not (columns or data.readings or data.costs is None):
                setattr(data, part, None)  # A bare matrix has numbered places only to hold them.
    return data


def _parts(data: Dataset) -> dict[str, Points]:
    vertices = data.network and data.network.vertices
    every = {"vertices": vertices, "clients": data.clients, "sites": data.sites}
    return {part: points for part, points in every.items() if points}


def _checked(data: Dataset, holder: str, points: Points, column: Parameter) -> Floats:
    name, required = column.name, column.default is dataclasses.MISSING
    values, place = _given(data, holder, points, name)
    if required and np.isnan(values).all():
        meaning = f" ({column.help})" if column.help else ""
        raise InputError(
            f"the {holder} have no {name}{meaning}; add a column or a key of that name, "
            f"or set data.columns.{name}=HEADER"
        )
    for index, value in enumerate(values.tolist()):
        try:
            if math.isnan(value) and required:
                raise InputError(f"the {name} is missing")
            if not math.isnan(value) and value != column.default:
                column.checked(value)
        except InputError as error:
            raise InputError(f"{place(points.ids[index])}: {error}") from None
    return values if required else np.where(np.isnan(values), column.default, values)


def _given(
    data: Dataset, holder: str, points: Points, name: str
) -> tuple[Floats, Callable[[str], str]]:
    """The values from a table or a native file, NaN where there is none, and where each stands."""
    listed = data.document.get(holder) or data.document.get("clients")
    if name in points.columns or (name in points.unread and not listed):
        cells = data.cells.get(name, {})
        return points.column(name), lambda key: cells.get(key, f"'{key}'")
    items = {
        (item["id"].text() if item.get("id") else str(number)): item
        for number, item in enumerate(listed.items() if listed else (), 1)
    }
    for item in {tuple(item.members()): item for item in items.values()}.values():
        keys = {str(key).casefold(): key for key in item.members()}
        for key in difflib.get_close_matches(name, () if name in keys else keys, 1, 0.85):
            raise item.error(f"unknown key '{keys[key]}'; did you mean '{name}'?", keys[key])
    fields = (items[key].get(name) if key in items else None for key in points.ids)
    values = np.array([field.number() if field else math.nan for field in fields])
    return values, lambda key: str(items[key].error("", name)) if key in items else f"'{key}'"
