"""Settings as rows of numbers, so that thousands can be drawn and judged at once."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from loclab.core.arrays import Floats
from loclab.experiment.tuning.space.dimension import Dimension

_DIGITS = 4


class Cube:
    """A column for each dimension: a choice's position, or a number's place in [0, 1].

    NaN stands where a dimension does not apply, or for a default that is not among its values.
    """

    def __init__(self, space: Mapping[str, Dimension], defaults: Mapping[str, Any]) -> None:
        self.space, self._defaults = space, defaults
        self.columns = {name: column for column, name in enumerate(space)}
        self.sizes = np.array([len(each.choices or ()) for each in space.values()])
        """The number of choices, and 0 for a range."""
        self.owners = np.repeat(np.arange(len(space)), np.maximum(self.sizes, 1))
        """The column behind each feature."""
        self._positions = np.concatenate([np.arange(max(size, 1)) for size in self.sizes])

    @cached_property
    def usual(self) -> Floats:
        """The defaults, whether they apply or not."""
        return self.row(self._defaults)

    def row(self, params: Mapping[str, Any]) -> Floats:
        return np.array(
            [
                _place(d, params[name]) if name in params else np.nan
                for name, d in self.space.items()
            ]
        )

    def params(self, row: Floats) -> dict[str, Any]:
        pairs = zip(self.space.items(), row.tolist(), strict=True)
        return {name: _value(each, at) for (name, each), at in pairs if not math.isnan(at)}

    def applies(self, name: str, params: Mapping[str, Any]) -> bool:
        return self.space[name].applies(params, self._defaults)

    def uniform(self, count: int, rng: np.random.Generator) -> Floats:
        rows = rng.random((count, len(self.sizes)))
        return np.where(self.sizes, np.floor(rows * self.sizes), rows)

    def settled(self, rows: Floats) -> Floats:
        """Full rows as they would be run: whole numbers rounded, and conditions applied."""
        rows = rows.copy()
        for column, each in enumerate(self.space.values()):
            if each.integer and each.choices is None:
                rows[:, column] = _unit(each, _number(each, rows[:, column]))
            for name in each.when.keys() & self.columns.keys():
                other, allowed = rows[:, self.columns[name]], each.when[name]
                met = np.isnan(other) & (self._defaults.get(name) in allowed)
                for value in allowed:
                    met |= abs(other - _place(self.space[name], value)) < 1e-9
                rows[~met, column] = np.nan
        return rows

    def features(self, rows: Floats) -> Floats:
        """A number about its middle, and an indicator for each choice. Zero where it is absent."""
        spread = rows[:, self.owners]
        numbers = np.nan_to_num(spread - 0.5)
        return np.where(self.sizes[self.owners], 0.5 * (spread == self._positions), numbers)


def _place(dimension: Dimension, value: Any) -> float:
    if dimension.choices is not None:
        return dimension.choices.index(value) if value in dimension.choices else math.nan
    if not isinstance(value, int | float):
        return math.nan
    low, high = dimension.ends
    return float(_unit(dimension, min(max(value, low), high)))


def _value(dimension: Dimension, place: float) -> Any:
    if dimension.choices is not None:
        return dimension.choices[int(place)]
    number = float(_number(dimension, place))
    return int(number) if dimension.integer else rounded(dimension, number)


def rounded(dimension: Dimension, number: float) -> float:
    """To a few digits of its size, or of the range's if that is narrow."""
    low, high = dimension.ends
    extra = max(0, int(math.log10(max(abs(low), abs(high)) / (high - low)))) if high > low else 0
    return min(high, max(low, float(f"{number:.{_DIGITS + extra}g}")))


def _span(dimension: Dimension) -> tuple[float, float]:
    """Its start and length on its own scale. A whole number owns half a unit to each side."""
    low, high = dimension.ends
    ends = low - 0.5 * dimension.integer, high + 0.5 * dimension.integer
    start, end = map(math.log, ends) if dimension.log else ends
    return start, (end - start) or 1.0


def _unit(dimension: Dimension, numbers: Any) -> Any:
    start, length = _span(dimension)
    return ((np.log(numbers) if dimension.log else numbers) - start) / length


def _number(dimension: Dimension, places: Any) -> Any:
    start, length = _span(dimension)
    numbers = np.exp(start + length * places) if dimension.log else start + length * places
    return np.clip(np.round(numbers) if dimension.integer else numbers, *dimension.ends)
