"""Costs from clients to sites behind one interface, whether they are stored or computed."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from loclab.core.arrays import Floats, Ints
from loclab.data import ties
from loclab.data.memory import require_memory

MOST_DENSE = 1 << 22
"""Up to so many pairs, a matrix is the fastest form for every method."""

Pairs = tuple[Ints, Ints, Floats]
"""The positions of clients, those of sites, and the cost of each such pair."""

_BLOCK = 1 << 20


class Costs(ABC):
    """The cost from each client to each site, infinite where the site is out of reach."""

    @property
    @abstractmethod
    def shape(self) -> tuple[int, int]:
        """The numbers of clients and of sites."""

    @property
    def large(self) -> bool:
        """Whether to do without the matrix. Such costs are never negative."""
        return self.shape[0] * self.shape[1] > MOST_DENSE

    @property
    @abstractmethod
    def ceiling(self) -> float:
        """No finite cost is larger."""

    @property
    @abstractmethod
    def whole(self) -> bool:
        """Whether every finite cost is known to be a whole number."""

    @abstractmethod
    def part(self, clients: Ints | None = None, sites: Ints | None = None) -> "Costs":
        """The costs between these distinct clients and sites, which then count from 0."""

    @abstractmethod
    def transposed(self) -> "Costs": ...

    @abstractmethod
    def matrix(self) -> Floats:
        """`matrix[client, site]`. Raises InputError if it would not fit in memory."""

    @abstractmethod
    def nearest(self) -> tuple[Ints, Floats]:
        """Each client's cheapest site, of one or more, and its cost: -1 and infinity if none."""

    @abstractmethod
    def within(self, limits: Floats) -> Iterator[Pairs]:
        """The pairs in reach that cost at most their client's limit, in batches and in no order."""

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.asarray(self.matrix(), dtype)

    def __getitem__(self, key: Any) -> Any:
        """For code that takes `Dataset.costs` to be a matrix. That is then computed, and kept."""
        return self._kept[key]

    def __len__(self) -> int:
        return self.shape[0]

    @cached_property
    def _kept(self) -> Floats:
        return self.matrix()

    @staticmethod
    def of(costs: "Floats | Costs") -> "Costs":
        """A matrix behind this interface."""
        return costs if isinstance(costs, Costs) else _Matrix(costs)


def stored(costs: Costs) -> Floats | Costs:
    """The form in which a dataset holds them."""
    return costs if costs.large and not isinstance(costs, _Matrix) else costs.matrix()


def picked(values: Any, positions: Ints | None, axis: int = -1) -> Any:
    """Picking everything in order makes no copy."""
    if positions is None or (
        len(positions) == values.shape[axis] and (np.diff(positions) > 0).all()
    ):
        return values
    return values.take(positions, axis)


@dataclass(frozen=True, eq=False)
class _Matrix(Costs):
    values: Floats

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.values), self.values.shape[1]

    @property
    def large(self) -> bool:
        return super().large and bool(self.values.min() >= 0)

    @property
    def ceiling(self) -> float:
        return float(self.values.max(where=self.values < np.inf, initial=0))

    @property
    def whole(self) -> bool:
        return all((row == row.round()).all() for row in self.values)

    def part(self, clients: Ints | None = None, sites: Ints | None = None) -> Costs:
        return _Matrix(picked(picked(self.values, clients, axis=0), sites))

    def transposed(self) -> Costs:
        return _Matrix(self.values.T)

    def matrix(self) -> Floats:
        return np.ascontiguousarray(self.values, dtype=np.float64)

    def nearest(self) -> tuple[Ints, Floats]:
        sites = self.values.argmin(axis=1)
        least = self.values[np.arange(len(sites)), sites]
        return np.where(least < np.inf, sites, -1), least

    def within(self, limits: Floats) -> Iterator[Pairs]:
        width, finite = max(1, self.shape[1]), np.minimum(limits, np.finfo(float).max)
        step = 1 + _BLOCK // width
        for first in range(0, len(limits), step):
            block = self.values[first : first + step]
            near = np.flatnonzero(block <= finite[first : first + step, None])
            clients, sites = np.divmod(near, width)  # Far faster than nonzero on two axes.
            yield first + clients, sites, block[clients, sites]


@dataclass(frozen=True, eq=False)
class ListedCosts(Costs):
    """A sparse table: distinct pairs with finite costs. Every other pair is out of reach."""

    size: tuple[int, int]
    clients: Ints
    sites: Ints
    values: Floats

    @property
    def shape(self) -> tuple[int, int]:
        return self.size

    @property
    def large(self) -> bool:
        """A table that lists most pairs is smaller as a matrix."""
        sparse = 3 * len(self.values) < self.size[0] * self.size[1]
        return super().large and sparse and bool(self.values.min(initial=0) >= 0)

    @property
    def ceiling(self) -> float:
        return float(self.values.max(initial=0))

    @property
    def whole(self) -> bool:
        return bool((self.values == self.values.round()).all())

    def part(self, clients: Ints | None = None, sites: Ints | None = None) -> Costs:
        height, rows = _renumbered(self.clients, self.size[0], clients)
        width, columns = _renumbered(self.sites, self.size[1], sites)
        kept = (rows >= 0) & (columns >= 0)
        return ListedCosts((height, width), rows[kept], columns[kept], self.values[kept])

    def transposed(self) -> Costs:
        return ListedCosts((self.size[1], self.size[0]), self.sites, self.clients, self.values)

    def matrix(self) -> Floats:
        require_memory(*self.size)
        matrix = np.full(self.size, np.inf)
        matrix[self.clients, self.sites] = self.values
        return matrix

    def nearest(self) -> tuple[Ints, Floats]:
        sites, least = np.full(self.size[0], -1), np.full(self.size[0], np.inf)
        np.minimum.at(least, self.clients, self.values)
        best = self.values == least[self.clients]
        sites[self.clients[best]] = self.sites[best]
        return sites, least

    def within(self, limits: Floats) -> Iterator[Pairs]:
        near = self.values <= limits[self.clients]
        yield self.clients[near], self.sites[near], self.values[near]


def _renumbered(positions: Ints, count: int, kept: Ints | None) -> tuple[int, Ints]:
    if kept is None:
        return count, positions
    moved = np.full(count, -1)
    moved[kept] = np.arange(len(kept))
    return len(kept), moved[positions]


@dataclass(frozen=True, eq=False)
class TiedCosts(Costs):
    """Other costs, with those that differ from a level by rounding alone set to it."""

    plain: Costs
    level: float
    margins: Floats
    """How far rounding can move each client's costs at that level."""

    @property
    def shape(self) -> tuple[int, int]:
        return self.plain.shape

    @property
    def large(self) -> bool:
        return self.plain.large

    @property
    def ceiling(self) -> float:
        return self.plain.ceiling + float(self.margins.max())

    @property
    def whole(self) -> bool:
        return False

    def part(self, clients: Ints | None = None, sites: Ints | None = None) -> Costs:
        margins = picked(self.margins, clients)
        return replace(self, plain=self.plain.part(clients, sites), margins=margins)

    def transposed(self) -> Costs:
        """Margins belong to clients, so these are not tied."""
        return self.plain.transposed()

    def matrix(self) -> Floats:
        return self._tied(self.plain.matrix(), self.margins[:, None])

    def nearest(self) -> tuple[Ints, Floats]:
        sites, costs = self.plain.nearest()
        return sites, self._tied(costs, self.margins)

    def within(self, limits: Floats) -> Iterator[Pairs]:
        for clients, sites, plain in self.plain.within(limits + self.margins):
            costs = self._tied(plain, self.margins[clients])
            near = costs <= limits[clients]
            yield (
                (clients, sites, costs) if near.all() else (clients[near], sites[near], costs[near])
            )

    def _tied(self, costs: Floats, margins: Floats) -> Floats:
        return ties.tied_with(costs, ties.Blur(margins), self.level)
