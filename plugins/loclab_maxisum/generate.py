"""Random instances. The paper has none; the first family follows its story of towns and roads."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from loclab import Floats, Generator, Ints, Network, Points, param

_SAMPLED_VERTICES = 24
_SPACING = 100.0


@dataclass(frozen=True)
class _Family(Generator):
    n: int = param(100, "vertices", least=4)
    budget: float | None = param(
        0.3, "from 0, the cost at a cheap vertex, to 1, at a dear one; null for none", least=0
    )

    def _document(self, network: Network, rng: np.random.Generator) -> dict[str, Any]:
        ids, xy = network.vertices.ids, network.vertices.xy
        repulsion, demand = rng.integers(1, 101, (2, self.n))
        vertices = [
            {"id": name, "repulsion": push, "demand": pull}
            for name, push, pull in zip(ids, repulsion.tolist(), demand.tolist(), strict=True)
        ]
        if xy is not None:
            for vertex, (x, y) in zip(vertices, xy.round(2).tolist(), strict=True):
                vertex.update(x=x, y=y)
        ends = zip(network.tails.tolist(), network.heads.tolist(), strict=True)
        edges = [
            {"from": ids[tail], "to": ids[head], "length": length}
            for (tail, head), length in zip(ends, network.lengths.tolist(), strict=True)
        ]
        budget = None
        if self.budget is not None:
            costs = network.distances(rng.permutation(self.n)[:_SAMPLED_VERTICES]) @ demand
            budget = float(np.ceil(costs.min() + self.budget * np.ptp(costs)))
        return {
            "problem": "network-maxisum",
            "budget": budget,
            "vertices": vertices,
            "edges": edges,
        }


@dataclass(frozen=True)
class Roads(_Family):
    """Towns in a square, joined by roads that wind a little and never cross."""

    name = "network-maxisum"

    degree: float = param(2.8, "edges at the average vertex", least=2, most=5)

    def generate(self, rng: np.random.Generator) -> dict[str, Any]:
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import minimum_spanning_tree

        xy = rng.uniform(0, _SPACING * np.sqrt(self.n), (self.n, 2))
        tails, heads = _triangulation(xy)
        straight = np.hypot(*(xy[tails] - xy[heads]).T)
        tree = minimum_spanning_tree(coo_array((straight, (tails, heads)), (self.n, self.n)))
        needed = np.asarray(tree[tails, heads] > 0).ravel()
        priority = np.where(needed, 0, straight * rng.uniform(0.1, 1, len(straight)) ** 2)
        built = np.sort(np.argsort(priority)[: round(self.n * self.degree / 2)])
        lengths = (straight[built] * rng.uniform(1, 1.3, len(built))).round(2)
        network = Network(Points.numbered(self.n, xy), tails[built], heads[built], lengths)
        return self._document(network, rng)


@dataclass(frozen=True)
class Tangle(_Family):
    """A ring with random chords. One place is about as good as another, so bounds prune little."""

    name = "network-maxisum-hard"

    degree: float = param(4.0, "edges at the average vertex", least=2)

    def generate(self, rng: np.random.Generator) -> dict[str, Any]:
        ring = np.arange(self.n)
        chords = np.resize(rng.permutation(ring), round(self.n * (self.degree - 2) / 2))
        tails = np.concatenate([ring, chords])
        heads = np.concatenate([np.roll(ring, -1), rng.permutation(chords)])
        lengths = rng.uniform(_SPACING / 2, _SPACING, len(tails)).round(2)
        return self._document(Network(Points.numbered(self.n), tails, heads, lengths), rng)


def _triangulation(xy: Floats) -> Ints:
    """The tails and the heads of the Delaunay triangulation's edges."""
    from scipy.spatial import Delaunay

    corners = np.sort(Delaunay(xy).simplices).astype(np.int64)
    return np.unique(corners[:, [0, 1, 0, 2, 1, 2]].reshape(-1, 2), axis=0).T
