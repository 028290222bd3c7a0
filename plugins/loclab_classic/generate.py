"""Random instances: points in a square, and cost tables with no geometry to exploit."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from loclab import Generator, InputError, param

_SIDE = 1000


@dataclass(frozen=True)
class _Family(Generator):
    problem: ClassVar[str]

    n: int = param(100, "clients, and as many sites", least=1, most=20_000)
    p: int = param(10, "sites to open", least=1)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.p > self.n:
            raise InputError(f"p is {self.p}, above the number of sites, n = {self.n}")


@dataclass(frozen=True)
class _Square(_Family):
    heaviest: int = param(1, "weights are whole numbers from 1 to this", least=1)

    def generate(self, rng: np.random.Generator) -> dict[str, Any]:
        places = rng.uniform(0, _SIDE, (self.n, 2)).round(2).tolist()
        weights = rng.integers(1, self.heaviest, self.n, endpoint=True).tolist()
        clients = [{"x": x, "y": y, "weight": w} for (x, y), w in zip(places, weights, strict=True)]
        return {"problem": self.problem, "p": self.p, "clients": clients}


@dataclass(frozen=True)
class _Table(_Family):
    n: int = param(100, "clients, and as many sites", least=1, most=3000)

    def generate(self, rng: np.random.Generator) -> dict[str, Any]:
        costs = rng.integers(1, _SIDE, (self.n, self.n), endpoint=True)
        return {"problem": self.problem, "p": self.p, "costs": costs.tolist()}


class MedianSquare(_Square):
    """Clients drawn uniformly in a square."""

    name = problem = "p-median"


class MedianTable(_Table):
    """Independent uniform costs, which leave a wide gap above the Lagrangian bound."""

    name, problem = "p-median-hard", "p-median"


class CenterSquare(_Square):
    """Clients drawn uniformly in a square."""

    name = problem = "p-center"

    def generate(self, rng: np.random.Generator) -> dict[str, Any]:
        return {**super().generate(rng), "weighted": self.heaviest > 1}


class CenterTable(_Table):
    """Independent uniform costs, which make each radius a random set-covering problem."""

    name, problem = "p-center-hard", "p-center"


class CoverSquare(_Square):
    """Clients drawn uniformly in a square, and p discs that together have its area."""

    name = problem = "max-cover"

    def generate(self, rng: np.random.Generator) -> dict[str, Any]:
        return {**super().generate(rng), "radius": round(_SIDE / math.sqrt(math.pi * self.p), 2)}


class CoverTable(_Table):
    """Independent uniform costs, and a radius at which a site covers one client in p."""

    name, problem = "max-cover-hard", "max-cover"

    def generate(self, rng: np.random.Generator) -> dict[str, Any]:
        return {**super().generate(rng), "radius": _SIDE / self.p}
