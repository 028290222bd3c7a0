"""Random markets."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from loclab import Floats, Generator, param

_SIDE = 7000


@dataclass(frozen=True)
class Uniform(Generator):
    """Clients spread evenly over a square of side 7000."""

    name = "plane-centroid"

    n: int = param(50, "clients", least=1)
    p: int = param(10, "the leader's sites", least=1)
    r: int = param(10, "the follower's sites", least=1)
    weighted: bool = param(True, "draw weights from 1 to 200, in place of 1")

    def generate(self, rng: np.random.Generator) -> dict[str, Any]:
        xy = self.places(rng)
        weights = rng.integers(1, 200 if self.weighted else 1, self.n, endpoint=True)
        clients = [
            {"id": str(number), "x": x, "y": y, "weight": weight}
            for number, ((x, y), weight) in enumerate(
                zip(xy.tolist(), weights.tolist(), strict=True), 1
            )
        ]
        return {"problem": "plane-centroid", "p": self.p, "r": self.r, "clients": clients}

    def places(self, rng: np.random.Generator) -> Floats:
        return rng.uniform(0, _SIDE, (self.n, 2)).round()


@dataclass(frozen=True)
class Lattice(Uniform):
    """Clients on a coarse grid, so that many coincide, lie in a row or share a circle."""

    name = "plane-centroid-grid"

    lines: int = param(8, "grid lines each way", least=1)

    def places(self, rng: np.random.Generator) -> Floats:
        return rng.integers(self.lines, size=(self.n, 2)).astype(np.float64) * (_SIDE / self.lines)
