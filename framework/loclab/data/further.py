"""The columns that a problem declares, beyond the weights."""

import dataclasses
import math
from collections.abc import Callable, Iterable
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
    fields = (items[key].get(name) if key in items else None for key in points.ids)
    values = np.array([field.number() if field else math.nan for field in fields])
    return values, lambda key: str(items[key].error("", name)) if key in items else f"'{key}'"
