"""Random instances."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from loclab import Generator, Ints, param
from loclab_weber.problem import PlaneWeber


@dataclass(frozen=True)
class PaperFamily(Generator):
    """Like the paper's example: a square of side 100, and every link of weight 1 to 100."""

    name = "plane-weber"

    n: int = param(10, "new facilities", least=1, most=2000)
    m: int = param(10, "fixed points", least=1, most=10_000)
    zones: int = param(10, "rectangles, with sides of up to 30", least=0, most=10_000)
    kind: Literal["allowed", "forbidden"] = param("allowed", "what the rectangles are")

    def generate(self, rng: np.random.Generator) -> dict[str, Any]:
        mutual = np.triu(rng.integers(1, 101, (self.n, self.n)), 1)
        sides = rng.integers(2, 31, (self.zones, 2))
        return {
            "problem": PlaneWeber.name,
            "fixed": rng.integers(0, 101, (self.m, 2)).tolist(),
            "fixed_weights": rng.integers(1, 101, (self.n, self.m)).tolist(),
            "mutual_weights": (mutual + mutual.T).tolist(),
            self.kind: _rectangles(sides, 100, rng).tolist() if self.zones else None,
        }


@dataclass(frozen=True)
class HardFamily(Generator):
    """Few ties to fixed points, strong mutual links, and forbidden zones over most of the middle.

    The fixed points lie in a square of side 1,000. Each facility has many places that are nearly as
    good as its best, and its choice binds its neighbours.
    """

    name = "plane-weber-hard"

    n: int = param(20, "new facilities", least=1, most=2000)
    m: int = param(40, "fixed points", least=1, most=10_000)
    zones: int = param(20, "forbidden rectangles", least=0, most=10_000)
    ties: int = param(3, "fixed points that each facility is linked to", least=1)
    links: int = param(2, "other facilities that each facility picks to be linked to", least=0)
    cover: float = param(1.5, "the zones' areas together, over the square's", above=0, most=10)

    def generate(self, rng: np.random.Generator) -> dict[str, Any]:
        fixed_weights = _sparse_rows(self.n, self.m, self.ties, (10, 21), rng)
        mutual = _sparse_rows(self.n, self.n, self.links, (20, 61), rng)
        np.fill_diagonal(mutual, 0)
        side = 1000 * np.sqrt(self.cover / max(self.zones, 1))
        sides = (side * rng.uniform(0.5, 1.5, (self.zones, 2))).clip(1, 1000).astype(np.int64)
        return {
            "problem": PlaneWeber.name,
            "fixed": rng.integers(0, 1001, (self.m, 2)).tolist(),
            "fixed_weights": fixed_weights.tolist(),
            "mutual_weights": np.maximum(mutual, mutual.T).tolist(),
            "forbidden": _rectangles(sides, 1000, rng).tolist(),
        }


def _rectangles(sides: Ints, square: int, rng: np.random.Generator) -> Ints:
    corners = rng.integers(0, square - sides + 1)
    return np.hstack([corners, corners + sides])


def _sparse_rows(
    rows: int, columns: int, each: int, weights: tuple[int, int], rng: np.random.Generator
) -> Ints:
    chosen = rng.permuted(np.tile(np.arange(columns) < each, (rows, 1)), axis=1)
    return chosen * rng.integers(*weights, (rows, columns))
