"""Networks as edge arrays."""

import contextlib
import heapq
import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from loclab.core.arrays import Bools, Floats, Ints
from loclab.core.errors import InputError, listing
from loclab.core.fields import Field
from loclab.data.memory import require_memory
from loclab.data.points import WEIGHTS, Points

_BLOCK = 1 << 22
_BRIEF = 20_000
"""Origins times edges. Python searches so many in far less time than SciPy takes to import."""


@dataclass(frozen=True, eq=False)
class Network:
    """Vertices, and edges between their positions. Parallel edges, loops and zero lengths stay."""

    vertices: Points
    tails: Ints
    heads: Ints
    lengths: Floats
    directed: bool = False
    terminals: Bools | None = None
    """The vertices at which a path may start or end, but through which it may not pass."""

    @classmethod
    def from_networkx(cls, graph: Any, length: str = "length") -> "Network":
        """Edge lengths come from the attribute `length`, else `weight`, else are 1.

        Vertices may have `x` and `y`, `weight`, `demand` and `repulsion`.
        """
        nodes = graph.nodes

        def column(name: str, least: float) -> Floats:
            fields = (Field(_plain(nodes[n].get(name)), f"vertex {n}", name) for n in nodes)
            return np.array([each.number(least) for each in fields])

        def edge_length(tail: Any, head: Any, values: dict[str, Any]) -> float:
            value = _plain(values.get(length, values.get("weight", 1)))
            return Field(value, f"edge {tail}-{head}", length).number(0)

        present = {name for node in nodes for name in nodes[node]}
        located = {"x", "y"} <= present
        vertices = Points(
            ids=tuple(map(str, nodes)),
            xy=np.column_stack([column(axis, -np.inf) for axis in "xy"]) if located else None,
            columns={name: column(name, 0) for name in WEIGHTS if name in present},
        )
        if crs := graph.graph.get("crs"):
            with contextlib.suppress(InputError):  # The lengths are given, so it only serves maps.
                vertices = vertices.in_system(str(crs))
        index = {node: position for position, node in enumerate(nodes)}
        edges = list(graph.edges(data=True))
        return cls(
            vertices,
            np.array([index[tail] for tail, _, _ in edges], dtype=np.int64),
            np.array([index[head] for _, head, _ in edges], dtype=np.int64),
            np.array([edge_length(*edge) for edge in edges], dtype=np.float64),
            graph.is_directed(),
        )

    def adjacency(self) -> Any:
        """A SciPy CSR array of the shortest arc between each pair, with explicit zeros kept."""
        from scipy.sparse import csr_array

        tails, heads, lengths = self.tails, self.heads, self.lengths
        if not self.directed:
            tails, heads, lengths = np.r_[tails, heads], np.r_[heads, tails], np.tile(lengths, 2)
        size = len(self.vertices)
        order = np.argsort(lengths, kind="stable")
        kept = order[np.unique((tails * size + heads)[order], return_index=True)[1]]
        return csr_array((lengths[kept], (tails[kept], heads[kept])), shape=(size, size))

    def distances(self, origins: Ints | None = None) -> Floats:
        """Shortest paths, a row for each origin (all by default); infinite if unreachable."""
        every = np.arange(len(self.vertices))
        return self.between(every if origins is None else np.asarray(origins), every)

    def between(self, origins: Ints, destinations: Ints) -> Floats:
        """Shortest paths, found from whichever side has fewer vertices."""
        require_memory(len(origins), len(destinations))
        paths = np.empty((len(origins), len(destinations)))
        if len(destinations) < len(origins):
            self.reversed()._fill(paths.T, destinations, origins)
        else:
            self._fill(paths, origins, destinations)
        return paths

    def _fill(self, paths: Floats, origins: Ints, destinations: Ints) -> None:
        network, exits = self.with_terminals_split()
        search = network._search_in_python
        if not network._is_brief(len(origins)):
            from scipy.sparse.csgraph import dijkstra

            search = partial(dijkstra, network.adjacency())
        rows = max(1, _BLOCK // len(network.vertices))
        for start in range(0, len(origins), rows):
            block = origins[start : start + rows]
            found = search(indices=exits[block])
            found[np.arange(len(block)), block] = 0
            paths[start : start + rows] = found[:, destinations]

    def _is_brief(self, searches: int) -> bool:
        return searches * max(len(self.lengths), len(self.vertices)) <= _BRIEF

    def _search_in_python(self, indices: Ints) -> Floats:
        """What SciPy's `dijkstra` gives, to the last bit."""
        arcs: list[list[tuple[int, float]]] = [[] for _ in self.vertices.ids]
        edges = zip(self.tails.tolist(), self.heads.tolist(), self.lengths.tolist(), strict=True)
        for tail, head, length in edges:
            arcs[tail].append((head, length))
            if not self.directed:
                arcs[head].append((tail, length))
        rows = [[math.inf] * len(arcs) for _ in indices]
        for row, origin in zip(rows, indices.tolist(), strict=True):
            heap = [(0.0, origin)]
            while heap:
                distance, vertex = heapq.heappop(heap)
                if row[vertex] == math.inf and distance < math.inf:
                    row[vertex] = distance
                    for head, length in arcs[vertex]:
                        if row[head] == math.inf:
                            heapq.heappush(heap, (distance + length, head))
        return np.array(rows)

    def with_terminals_split(self) -> tuple["Network", Ints]:
        """Arcs leave a terminal from a copy that none enters. Gives where each vertex is left."""
        size = len(self.vertices)
        exits = np.arange(size)
        if self.terminals is None:
            return self, exits
        arcs = self.with_reverse_arcs(np.full(len(self.tails), not self.directed))
        exits[self.terminals] = size + np.arange(self.terminals.sum())
        vertices = Points.numbered(size + int(self.terminals.sum()))
        return Network(vertices, exits[arcs.tails], arcs.heads, arcs.lengths, True), exits

    def reversed(self) -> "Network":
        return replace(self, tails=self.heads, heads=self.tails)

    def with_reverse_arcs(self, two_way: Bools) -> "Network":
        """A directed network in which the marked edges also run backwards."""
        return replace(
            self,
            tails=np.r_[self.tails, self.heads[two_way]],
            heads=np.r_[self.heads, self.tails[two_way]],
            lengths=np.r_[self.lengths, self.lengths[two_way]],
            directed=True,
        )

    def two_way(self) -> tuple["Network", int]:
        """The undirected network, and the number of its edges that were one-way.

        Arcs between the same ends become one edge if they are equally long, but for rounding.
        """
        if not self.directed or not len(self.tails):
            return replace(self, directed=False), 0
        low, high = np.minimum(self.tails, self.heads), np.maximum(self.tails, self.heads)
        order = np.lexsort((self.lengths, high, low))
        lengths, tails, heads = self.lengths[order], self.tails[order], self.heads[order]
        same_ends = (np.diff(low[order]) == 0) & (np.diff(high[order]) == 0)
        repeats = same_ends & np.isclose(lengths[1:], lengths[:-1], rtol=1e-9, atol=0)
        firsts = np.flatnonzero(np.r_[True, ~repeats])
        up, down = (np.logical_or.reduceat(way, firsts) for way in (tails <= heads, tails >= heads))
        kept = np.sort(np.minimum.reduceat(order, firsts))
        edges = {name: getattr(self, name)[kept] for name in ("tails", "heads", "lengths")}
        return replace(self, directed=False, **edges), int((up != down).sum())

    def renumbered(self, vertices: Points, moved: Ints) -> "Network":
        """The network on other vertices: old vertex i is at `moved[i]`, or gone if that is -1."""
        tails, heads = moved[self.tails], moved[self.heads]
        kept = (tails >= 0) & (heads >= 0)
        terminals = None
        if self.terminals is not None:
            terminals = np.isin(np.arange(len(vertices)), moved[self.terminals])
        lengths = self.lengths[kept]
        return Network(vertices, tails[kept], heads[kept], lengths, self.directed, terminals)

    def components(self, strong: bool = False) -> Ints:
        """A label for each vertex's connected, or strongly connected, component."""
        from scipy.sparse.csgraph import connected_components

        return connected_components(self.adjacency(), connection="strong" if strong else "weak")[1]

    def require_connected(self) -> None:
        """Refuse a network in several pieces, naming them."""
        # A larger network loads SciPy for its paths anyway.
        small = len(self.lengths) and self._is_brief(len(self.vertices))
        if small and np.isfinite(self._search_in_python(self.tails[:1])).all():
            return
        labels = self.components()
        if (count := labels.max(initial=0) + 1) > 1:
            ids = np.array(self.vertices.ids)
            largest = np.argsort(-np.bincount(labels), kind="stable")[:5]
            pieces = ", ".join(f"{{{listing(ids[labels == label], 4)}}}" for label in largest)
            more = ", ..." * int(count > len(largest))
            raise InputError(
                f"the network has {count} components: {pieces}{more}; "
                "data.component=largest keeps the largest"
            )


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value
