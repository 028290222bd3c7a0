"""Random instances: the paper's dense family, and a sparse one that needs a search."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from loclab import Bools, Floats, Generator, Ints, Network, Points, param


@dataclass(frozen=True)
class Uniform(Generator):
    """The paper's family: every link has a weight and a limit, all drawn uniformly.

    Lengths and weights are whole numbers from 1 to 100. Fixed limits lie between one and two radii
    of the network, so a placement always exists; mutual ones between a half and two.
    """

    name = "network-minimax"

    m: int = param(40, "vertices", least=1)
    n: int = param(40, "facilities", least=1)
    degree: float = param(4.0, "the mean number of edges at a vertex; 2 or less gives a tree")

    def generate(self, rng: np.random.Generator) -> dict[str, Any]:
        extra = round(self.m * (self.degree / 2 - 1))
        network = _network(_random_edges(self.m, max(0, extra), rng), self.m, 1, 100, rng)
        radius = int(network.distances().max(axis=1).min())
        fixed, mutual = (self.n, self.m), (self.n, self.n)
        return _document(
            network,
            fixed_weights=rng.integers(1, 101, fixed),
            mutual_weights=_mirrored(rng.integers(1, 101, mutual)),
            fixed_limits=rng.integers(radius, 2 * radius + 1, fixed),
            mutual_limits=_mirrored(rng.integers(radius // 2, 2 * radius + 1, mutual)),
        )


@dataclass(frozen=True)
class Hard(Generator):
    """Each facility is tied to a few vertices and a few others, with like weights throughout.

    No single link sets the value, so bounds are weak. Limits are drawn around a hidden placement,
    so one always exists.
    """

    name = "network-minimax-hard"

    m: int = param(100, "vertices; a grid is rounded to a square", least=1)
    n: int = param(100, "facilities", least=1)
    network: Literal["random", "grid", "ring"] = param("random", "the shape of the network")
    anchors: int = param(1, "the vertices that each facility is tied to", least=0)
    partners: float = param(10.0, "the mean number of mutual links of a facility", least=0)
    strength: float = param(0.8, "mutual weights over fixed ones", above=0)
    limited: float = param(0.02, "the share of links with a limit", least=0, most=1)

    def generate(self, rng: np.random.Generator) -> dict[str, Any]:
        network = self._network(rng)
        size = len(network.vertices)
        anchored = rng.permuted(np.tile(np.arange(size) < self.anchors, (self.n, 1)), axis=1)
        linked = np.triu(rng.random((self.n, self.n)) * (self.n - 1) < self.partners, 1)
        hidden = rng.integers(size, size=self.n)
        lengths = network.distances(hidden)

        def weights(present: Bools, strength: float) -> Floats:
            return np.rint(strength * rng.uniform(90, 110, present.shape)) * present

        def limits(present: Bools, least: Floats) -> Floats:
            limited = present & (rng.random(present.shape) < self.limited)
            return np.where(limited, np.ceil(least * rng.uniform(1, 1.5, least.shape)), np.inf)

        mutual_limits = limits(linked, lengths[:, hidden])
        return _document(
            network,
            fixed_weights=weights(anchored, 1),
            mutual_weights=_mirrored(weights(linked, self.strength)),
            fixed_limits=limits(anchored, lengths),
            mutual_limits=np.minimum(mutual_limits, mutual_limits.T),
        )

    def _network(self, rng: np.random.Generator) -> Network:
        if self.network == "grid":
            side = round(math.sqrt(self.m))
            grid = np.arange(side * side).reshape(side, side)
            edges = np.c_[np.r_[grid[:-1], grid.T[:-1]].flat, np.r_[grid[1:], grid.T[1:]].flat]
            xy = np.column_stack(np.divmod(grid.ravel(), side)).astype(np.float64)
            return _network(edges, grid.size, 10, 20, rng, xy)
        ring = np.c_[np.arange(self.m), np.roll(np.arange(self.m), -1)]
        if self.network == "ring":
            return _network(ring, self.m, 10, 20, rng)
        chords = rng.permutation(self.m)[: self.m // 2 * 2].reshape(-1, 2)
        return _network(np.r_[ring, chords], self.m, 10, 20, rng)


def _random_edges(size: int, extra: int, rng: np.random.Generator) -> Ints:
    """A random tree, and `extra` more edges."""
    children = np.arange(1, size)
    tails = rng.integers(size, size=extra)
    heads = (tails + rng.integers(1, max(size, 2), size=extra)) % size
    return np.c_[np.r_[rng.integers(children), tails], np.r_[children, heads]]


def _network(
    edges: Ints,
    size: int,
    shortest: int,
    longest: int,
    rng: np.random.Generator,
    xy: Floats | None = None,
) -> Network:
    lengths = rng.integers(shortest, longest + 1, len(edges)).astype(np.float64)
    return Network(Points.numbered(size, xy), edges[:, 0], edges[:, 1], lengths)


def _mirrored(matrix: Any) -> Any:
    upper = np.triu(matrix, 1)
    return upper + upper.T


def _document(network: Network, **matrices: Any) -> dict[str, Any]:
    ids, xy = network.vertices.ids, network.vertices.xy
    places = [{}] * len(ids) if xy is None else [{"x": x, "y": y} for x, y in xy.tolist()]
    edges = zip(network.tails, network.heads, network.lengths, strict=True)
    return {
        "problem": "network-minimax",
        "vertices": [{"id": name, **place} for name, place in zip(ids, places, strict=True)],
        "edges": [{"from": ids[a], "to": ids[b], "length": int(length)} for a, b, length in edges],
        **{
            name: [[None if x == math.inf else int(x) for x in row] for row in matrix.tolist()]
            for name, matrix in matrices.items()
        },
    }
