"""Networks as edge arrays."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from loclab.core.arrays import Floats, Ints
from loclab.core.errors import InputError, listing
from loclab.core.fields import Field
from loclab.data.points import Points

VERTEX_COLUMNS = ("weight", "demand", "repulsion")


@dataclass(frozen=True, eq=False)
class Network:
    """Vertices, and edges between their positions. Parallel edges, loops and zero lengths stay."""

    vertices: Points
    tails: Ints
    heads: Ints
    lengths: Floats
    directed: bool = False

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
            columns={name: column(name, 0) for name in VERTEX_COLUMNS if name in present},
            geographic=located and "4326" in str(graph.graph.get("crs", "")),
        )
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
        from scipy.sparse.csgraph import dijkstra

        return dijkstra(self.adjacency(), indices=origins)

    def require_connected(self) -> None:
        """Refuse a network in several pieces, naming them."""
        from scipy.sparse.csgraph import connected_components

        count, labels = connected_components(self.adjacency(), directed=False)
        if count > 1:
            ids = np.array(self.vertices.ids)
            largest = np.argsort(-np.bincount(labels), kind="stable")[:5]
            pieces = ", ".join(f"{{{listing(ids[labels == label], 4)}}}" for label in largest)
            more = ", ..." * (count > len(largest))
            raise InputError(f"the network has {count} components: {pieces}{more}")


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value
