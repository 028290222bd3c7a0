"""Distances between points, computed when they are asked for."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from loclab.core.arrays import Floats, Ints
from loclab.core.clock import off_clock
from loclab.core.errors import InputError
from loclab.data.costs import Costs, Pairs, picked
from loclab.data.geography import EARTH_RADIUS, in_space
from loclab.data.memory import require_memory
from loclab.data.rounding import WHOLE, Rule, rounded, unrounded

_TILE = 1 << 16
_LOPSIDED = 500
_FEW_SITES = 24
"""With no more, trying each is faster than a k-d tree."""


@dataclass(frozen=True, eq=False)
class MeasuredCosts(Costs):
    """Distances from `origins` to `destinations`, which have a row for each axis."""

    origins: Floats
    destinations: Floats
    norm: Literal["straight", "manhattan", "maximum"] = "straight"
    rounding: Rule = "none"
    divisor: float = 1.0
    """Of the square of a straight distance."""
    sphere: float = 0.0
    """With a radius, the points lie on the unit sphere, and distances are arcs at that radius."""

    @classmethod
    def between(cls, origins: Floats, ends: Floats, geographic: bool, rounding: Rule) -> Costs:
        """From rows (x, y), or rows of longitude and latitude."""
        if max(np.abs(xy).max(initial=0) for xy in (origins, ends)) > 1e150:
            raise InputError("coordinates beyond 1e150 are too large to measure distances between")
        here, there = (
            (in_space(xy) if geographic else xy).T.astype(float, "C") for xy in (origins, ends)
        )
        return cls(here, there, rounding=rounding, sphere=EARTH_RADIUS * geographic)

    @property
    def shape(self) -> tuple[int, int]:
        return self.origins.shape[1], self.destinations.shape[1]

    @property
    def ceiling(self) -> float:
        every = np.c_[self.origins, self.destinations]
        return float(self._apart(every.min(1, keepdims=True), every.max(1, keepdims=True))[0])

    @property
    def whole(self) -> bool:
        return self.rounding in WHOLE

    def part(self, clients: Ints | None = None, sites: Ints | None = None) -> Costs:
        origins, destinations = picked(self.origins, clients), picked(self.destinations, sites)
        return replace(self, origins=origins, destinations=destinations)

    def transposed(self) -> Costs:
        return replace(self, origins=self.destinations, destinations=self.origins)

    def matrix(self) -> Floats:
        require_memory(*self.shape)
        matrix, step = np.empty(self.shape), 1 + _TILE // max(1, self.shape[1])
        for first in range(0, len(matrix), step):
            rows = slice(first, first + step)
            matrix[rows] = self._apart(self.origins[:, rows, None], self.destinations[:, None])
        return matrix

    def nearest(self) -> tuple[Ints, Floats]:
        if self.shape[1] <= _FEW_SITES:
            return self._nearest_of_few()
        with off_clock():
            from scipy.spatial import KDTree

        tree = KDTree(self.destinations.T, balanced_tree=False)
        power = {"straight": 2, "manhattan": 1, "maximum": np.inf}[self.norm]
        sites = tree.query(self.origins.T, p=power)[1].astype(np.int64)
        return sites, self._apart(self.origins, picked(self.destinations, sites))

    def _nearest_of_few(self) -> tuple[Ints, Floats]:
        sites, costs = np.zeros(self.shape[0], np.int64), np.full(self.shape[0], np.inf)
        for first in range(0, len(sites), _TILE // 4):
            rows = slice(first, first + _TILE // 4)
            for site, place in enumerate(self.destinations.T):
                offers = self._apart(self.origins[:, rows], place[:, None])
                np.putmask(sites[rows], offers < costs[rows], site)
                np.minimum(costs[rows], offers, out=costs[rows])
        return sites, costs

    def within(self, limits: Floats) -> Iterator[Pairs]:
        """Halve the clients, as a k-d tree does, each half with the sites in its box of reach.

        Where the sites are far more, it is they that are halved.
        """
        reach = unrounded(limits, self.rounding) * self.divisor**0.5 / (self.sphere or 1)
        pending = [(np.arange(self.shape[0]), np.arange(self.shape[1]))] * bool(len(limits))
        while pending:
            clients, sites = pending.pop()
            here, there = picked(self.origins, clients), picked(self.destinations, sites)
            low, high = (here - reach[clients]).min(axis=1), (here + reach[clients]).max(axis=1)
            inside = np.flatnonzero(((low[:, None] <= there) & (there <= high[:, None])).all(0))
            sites, there = sites[inside], picked(there, inside)
            if len(sites) > _LOPSIDED * len(clients) and len(clients) * len(sites) > _TILE:
                for half in _halves(there):
                    places = picked(there, half)
                    gaps = here - here.clip(places.min(1)[:, None], places.max(1)[:, None])
                    if len(kept := clients[(np.abs(gaps) <= reach[clients]).all(axis=0)]):
                        pending.append((kept, sites[half]))
            elif len(clients) > 1 and len(clients) * len(sites) > _TILE:
                pending += [(clients[half], sites) for half in _halves(here)]
            elif len(sites):
                tile = self._apart(here[:, :, None], there[:, None])
                near = tile <= limits[clients, None]
                columns = np.broadcast_to(sites, near.shape)[near]
                yield clients.repeat(np.count_nonzero(near, axis=1)), columns, tile[near]

    def _apart(self, here: Floats, there: Floats) -> Floats:
        """The one formula behind every answer, so that all agree to the last bit."""
        size = np.square if self.norm == "straight" else np.abs
        total, *others = (size(gap, out=gap) for gap in map(np.subtract, here, there))
        for gap in others:
            (np.maximum if self.norm == "maximum" else np.add)(total, gap, out=total)
        if self.norm == "straight":
            np.sqrt(total if self.divisor == 1 else total / self.divisor, out=total)
        if self.sphere:
            total = np.arcsin(np.minimum(total / 2, 1)) * (2 * self.sphere)
        return rounded(total, self.rounding)


def _halves(places: Floats) -> tuple[Ints, Ints]:
    """The positions on either side of the median of the longest axis."""
    half = places.shape[1] // 2
    order = places[np.ptp(places, axis=1).argmax()].argpartition(half)
    return order[:half], order[half:]
