"""Random instances of the centroid and the medianoid."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from loclab import Generator, InputError, param, require_memory

_SIDE = 7000
_HEAVIEST = 200


@dataclass(frozen=True)
class RandomCentroid(Generator):
    """Clients spread evenly over a 7000 x 7000 square, each of them a site too."""

    name = "centroid"
    metric: ClassVar[bool] = True

    n: int = param(100, "clients, and as many sites", least=1)
    p: int = param(5, "the leader's sites", least=1)
    r: int = param(5, "the follower's sites", least=1)
    weighted: bool = param(False, "draw weights from 1 to 200, in place of 1")

    def generate(self, rng: np.random.Generator) -> dict[str, Any]:
        if max(self.p, self.r) > self.n:
            raise InputError(f"p and r must be at most n, which is {self.n}")
        table: dict[str, Any] = {"clients": [{"id": str(i + 1)} for i in range(self.n)]}
        if self.metric:
            for client, (x, y) in zip(table["clients"], self._draw(rng, 2), strict=True):
                client.update(x=x, y=y)
        else:
            require_memory(self.n, self.n)
            table["costs"] = self._draw(rng, self.n)
        for client in table["clients"]:
            client["weight"] = int(rng.integers(1, _HEAVIEST + 1)) if self.weighted else 1
        return {**self.settings(rng), **table}

    def settings(self, rng: np.random.Generator) -> dict[str, Any]:
        return {"problem": "centroid", "p": self.p, "r": self.r}

    def _draw(self, rng: np.random.Generator, columns: int) -> list[list[int]]:
        return rng.integers(_SIDE + 1, size=(self.n, columns)).tolist()


@dataclass(frozen=True)
class HardCentroid(RandomCentroid):
    """Independent random costs. With no geometry, the follower's bound is weak."""

    name = "centroid-hard"
    metric = False


@dataclass(frozen=True)
class RandomMedianoid(RandomCentroid):
    """Clients on a square, against a leader with p random sites."""

    name = "medianoid"

    def settings(self, rng: np.random.Generator) -> dict[str, Any]:
        leader = [str(site + 1) for site in sorted(rng.choice(self.n, self.p, replace=False))]
        return {"problem": "medianoid", "r": self.r, "leader": leader}


@dataclass(frozen=True)
class HardMedianoid(RandomMedianoid):
    """Independent random costs, against a leader with p random sites."""

    name = "medianoid-hard"
    metric = False
