"""The network with its weights and budget: what the kernels, the tables and the map work on."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from loclab import Floats, InputError, Ints, Network, Points, off_clock

_RESOLUTION = 1e-12
"""The share of the network's extent below which two positions count as one."""
_FINE, _COARSEST = 1e-10, 2e-8
"""The resolution that is aimed at and the worst that will do, as shares of the budget's reach."""
_MARGIN = 8
"""How many resolutions of error `evaluate` forgives. The kernels allow themselves one a step."""
_FEW_EDGES = 100
"""Up to so many, a search from scratch is as quick as one on `adjacency`, and needs no SciPy."""


class Location(NamedTuple):
    """A point of the network: an edge by its position in the list, and the way from its tail."""

    edge: int
    offset: float


class Instance:
    """The checked data of `NetworkMaxisum`."""

    def __init__(
        self,
        network: Any,
        budget: float | None,
        repulsion: ArrayLike | None,
        demand: ArrayLike | None,
    ) -> None:
        self.network = _checked(_as_network(network))
        self.budget = budget
        vertices = self.network.vertices
        self.repulsion = _weights(vertices, "repulsion", repulsion)
        self.demand = _weights(vertices, "demand", demand)

        extent = float(self.distances(Location(0, 0.0)).max() + self.network.lengths.max())
        if not math.isfinite(4 * extent * float(self.repulsion.sum() + self.demand.sum())):
            raise InputError("lengths times weights overflow; give them in larger units")
        self.resolution = self._resolution(extent)
        self.tolerance = self.rounding(self.repulsion)

    def rounding(self, weights: Floats) -> float:
        """The error that is forgiven in a sum of distances with these weights."""
        return _MARGIN * self.resolution * float(weights.sum())

    @cached_property
    def adjacency(self) -> Any:
        return self.network.adjacency()

    def distances(self, location: Location) -> Floats:
        """The length of the shortest path from a point to each vertex."""
        network, (edge, offset) = self.network, location
        ends = np.array([network.tails[edge], network.heads[edge]])
        if len(network.lengths) <= _FEW_EDGES:
            from_tail, from_head = network.distances(ends)
        else:
            with off_clock():
                from scipy.sparse.csgraph import dijkstra
            from_tail, from_head = dijkstra(self.adjacency, indices=ends)
        return np.minimum(from_tail + offset, from_head + (network.lengths[edge] - offset))

    def ends(self, edge: int) -> tuple[str, str]:
        """The ids of an edge's tail and head."""
        ids = self.network.vertices.ids
        return ids[self.network.tails[edge]], ids[self.network.heads[edge]]

    def positions(self, xy: Floats, edges: Ints, offsets: Floats) -> Floats:
        """Points on the straight lines between their edges' ends, which are at `xy`."""
        network, lengths = self.network, self.network.lengths[edges]
        share = (offsets / np.where(lengths > 0, lengths, 1))[:, None]
        return (1 - share) * xy[network.tails[edges]] + share * xy[network.heads[edges]]

    def _resolution(self, extent: float) -> float:
        """As fine as the budget's reach calls for, but no finer than an offset can be rounded."""
        lengths = self.network.lengths
        if self.budget is None or not (self.demand.any() and self.repulsion.any() and extent):
            return _RESOLUTION * extent
        reach = max(self._reach(self.budget), float(lengths[lengths > 0].min()))
        resolution = max(min(_RESOLUTION * extent, _FINE * reach), 2 * math.ulp(extent))
        if resolution > _COARSEST * reach:
            longest = int(lengths.argmax())
            raise InputError(
                f"the edge {'-'.join(self.ends(longest))} has the length {lengths[longest]:g}, and "
                f"the budget reaches about {reach:.3g}: floating-point precision cannot span both. "
                f"Leave out an edge that stands for no road, or shorten it to {1e6 * reach:.0e}"
            )
        return resolution

    def _reach(self, budget: float) -> float:
        """The distances that matter: how far the budget lets the facility go from the demand.

        Less, if it also keeps the facility beside a small cluster that has all the repulsion.
        """
        network, centre = self.network, self.repulsion.argmax()
        edge = int(((network.tails == centre) | (network.heads == centre)).argmax())
        offset = 0.0 if network.tails[edge] == centre else network.lengths[edge]
        distances = self.distances(Location(edge, offset))
        leeway = abs(budget - self.demand @ distances) / self.demand.sum()
        spread = self.repulsion @ distances / self.repulsion.sum()
        return float(min(budget / self.demand.sum(), max(leeway, spread)))


def _as_network(given: Any) -> Network:
    if isinstance(given, Network):
        return given
    if hasattr(given, "is_directed"):
        return Network.from_networkx(given)
    rows = _numbers(given, "the edges")
    if rows.ndim != 2 or rows.shape[1] != 3 or not len(rows) or (rows[:, :2] % 1).any():
        raise InputError("expected a graph, or rows (tail, head, length) with vertices from 0")
    tails, heads = rows[:, :2].T.astype(np.int64)
    count = len(np.union1d(tails, heads))
    if rows[:, :2].max() >= count:
        raise InputError(f"the edges meet {count} vertices: number them from 0 to {count - 1}")
    return Network(Points(tuple(map(str, range(count)))), tails, heads, rows[:, 2])


def _checked(network: Network) -> Network:
    if network.directed:
        raise InputError("the network is directed; make it two-way, as graph.to_undirected() does")
    if not len(network.lengths):
        raise InputError("the network has no edges")
    _numbers(network.lengths, "the lengths")
    network.require_connected()
    return replace(network, terminals=None)  # Paths pass through every vertex.


def _weights(vertices: Points, name: str, given: ArrayLike | None) -> Floats:
    weights = _numbers(vertices.column(name, "weight") if given is None else given, name)
    if weights.shape != (len(vertices),):
        raise InputError(f"{name} needs a number for each of the {len(vertices)} vertices")
    return weights


def _numbers(given: Any, name: str) -> Floats:
    try:
        numbers = np.array(given, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be an array of numbers") from None
    if len(faults := np.argwhere(~np.isfinite(numbers) | (numbers < 0))):
        found = f"{numbers[tuple(faults[0])]:g} at {faults[0].tolist()}"
        raise InputError(f"{name} must be finite and not negative; found {found}")
    return numbers
