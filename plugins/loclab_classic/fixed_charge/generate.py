"""Random instances with opening costs or capacities, and for covering."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from loclab import Generator, InputError, param

_SIDE = 1000
_DEMANDS = (5, 35)


def _points(rng: np.random.Generator, count: int, **columns: Any) -> list[dict[str, Any]]:
    x, y = rng.uniform(0, _SIDE, (2, count)).round(2)
    return _rows(x=x, y=y, **columns)


def _rows(**columns: Any) -> list[dict[str, Any]]:
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]


@dataclass(frozen=True)
class _Charged(Generator):
    n: int = param(100, "clients", least=1, most=20_000)
    m: int | None = param(None, "sites; by default as many as clients", least=1, most=20_000)
    pays: int = param(10, "about how many sites pay for themselves without capacities", least=1)
    slack: float | None = param(None, "all capacity over all demand; by default no limit", least=1)
    single_source: bool = param(False, "serve all of a client's demand from one site")

    def _site_columns(self, rng: np.random.Generator, cost: float, demand: float) -> dict[str, Any]:
        """Opening costs around this one. They grow with the root of a site's capacity."""
        sizes, luck = (
            rng.uniform(0.2, 1.8, self.m or self.n),
            rng.uniform(0.9, 1.1, self.m or self.n),
        )
        columns = {"opening_cost": (cost * np.sqrt(sizes) * luck).round().astype(int)}
        if self.slack:
            columns["capacity"] = np.ceil(sizes * self.slack * demand / sizes.sum()).astype(int)
        return columns

    def _document(self, **parts: Any) -> dict[str, Any]:
        return {"problem": "fixed-charge", "single_source": self.single_source, **parts}


class ChargeSquare(_Charged):
    """Clients and sites drawn uniformly in a square (after Cornuejols, Sridharan and Thizy)."""

    name = "fixed-charge"

    def generate(self, rng: np.random.Generator) -> dict[str, Any]:
        weights = rng.integers(*_DEMANDS, self.n, endpoint=True)
        cost = 0.2 * _SIDE * weights.sum() / self.pays**1.5
        columns = self._site_columns(rng, cost, weights.sum())
        clients = _points(rng, self.n, weight=weights)
        return self._document(clients=clients, sites=_points(rng, self.m or self.n, **columns))


@dataclass(frozen=True)
class ChargeTable(_Charged):
    """Independent uniform costs, which leave a wide gap above the Lagrangian bound."""

    name = "fixed-charge-hard"

    n: int = param(100, "clients", least=1, most=3000)
    m: int | None = param(None, "sites; by default as many as clients", least=1, most=3000)

    def generate(self, rng: np.random.Generator) -> dict[str, Any]:
        demands = rng.integers(*_DEMANDS, self.n, endpoint=True)
        columns = self._site_columns(rng, _SIDE * self.n / self.pays**2, demands.sum())
        costs = rng.integers(1, _SIDE, (self.n, self.m or self.n), endpoint=True).tolist()
        clients = _rows(weight=np.ones(self.n, int), demand=demands)
        return self._document(clients=clients, sites=_rows(**columns), costs=costs)


@dataclass(frozen=True)
class CapacitatedSquare(Generator):
    """Points drawn uniformly in a square, with equal capacities (after Osman and Christofides)."""

    name = "capacitated-p-median"

    n: int = param(100, "clients, and as many sites", least=1, most=20_000)
    p: int = param(10, "sites to open", least=1)
    slack: float = param(1.15, "the capacity of p sites over all demand", least=1)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.p > self.n:
            raise InputError(f"p is {self.p}, above the number of sites, n = {self.n}")

    def generate(self, rng: np.random.Generator) -> dict[str, Any]:
        demands = rng.integers(1, 20, self.n, endpoint=True)
        capacity = max(int(demands.max()), math.ceil(self.slack * demands.sum() / self.p))
        columns = {"weight": np.ones(self.n, int), "capacity": np.full(self.n, capacity)}
        clients = _points(rng, self.n, demand=demands, **columns)
        return {"problem": self.name, "p": self.p, "clients": clients}


@dataclass(frozen=True)
class _Covering(Generator):
    n: int = param(100, "clients, and as many sites", least=1, most=200_000)
    reach: float = param(10, "about how many clients a site covers", above=0)
    dearest: int = param(1, "opening costs are whole numbers from 1 to this", least=1)

    def _site_columns(self, rng: np.random.Generator) -> dict[str, Any]:
        costs = rng.integers(1, self.dearest, self.n, endpoint=True)
        return {"opening_cost": costs} if self.dearest > 1 else {}


class SetCoverSquare(_Covering):
    """Clients drawn uniformly in a square."""

    name = "set-cover"

    def generate(self, rng: np.random.Generator) -> dict[str, Any]:
        radius = round(_SIDE * math.sqrt(self.reach / (math.pi * self.n)), 2)
        clients = _points(rng, self.n, **self._site_columns(rng))
        return {"problem": "set-cover", "radius": radius, "clients": clients}


@dataclass(frozen=True)
class SetCoverTable(_Covering):
    """Independent uniform costs, but for a zero diagonal: a random set-covering problem."""

    name = "set-cover-hard"

    n: int = param(100, "clients, and as many sites", least=1, most=3000)

    def generate(self, rng: np.random.Generator) -> dict[str, Any]:
        costs = rng.integers(1, _SIDE, (self.n, self.n), endpoint=True)
        np.fill_diagonal(costs, 0)
        clients = _rows(weight=np.ones(self.n, int), **self._site_columns(rng))
        radius = _SIDE * self.reach / self.n
        return {
            "problem": "set-cover",
            "radius": radius,
            "clients": clients,
            "costs": costs.tolist(),
        }
