"""One unwanted facility on a network, far from the vertices but within a transport budget."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from loclab import (
    Dataset,
    Drawing,
    Evaluation,
    Field,
    Floats,
    InputError,
    Ints,
    Network,
    Params,
    Points,
    Problem,
    Record,
    Sense,
    listing,
    off_clock,
    param,
)

_RESOLUTION = 1e-12
"""The share of the network's extent below which two positions count as one."""
_FINE, _COARSEST = 1e-10, 2e-8
"""The resolution that is aimed at and the worst that will do, as shares of the budget's reach."""
_MARGIN = 8
"""How many resolutions of error `evaluate` forgives. The kernels allow themselves one a step."""
_START_TRIES = 4


class Location(NamedTuple):
    """A point of the network: an edge by its position in the list, and the way from its tail."""

    edge: int
    offset: float


class NetworkMaxisum(Problem[Location]):
    """Place one facility on the edges, far from the vertices, within a transport budget.

    The value is the sum of repulsion x distance, and the cost the sum of demand x distance.
    """

    name = "network-maxisum"
    sense = Sense.MAX
    default_solver = "bnb"

    @dataclass(frozen=True)
    class Settings(Params):
        budget: float | None = param(None, "the most that demand x distance may sum to", least=0)

    def __init__(
        self,
        network: Any,
        budget: float | None = None,
        *,
        repulsion: ArrayLike | None = None,
        demand: ArrayLike | None = None,
    ) -> None:
        """`network` is a NetworkX graph, a loclab Network, or rows (tail, head, length).

        Rows number the vertices from 0. Weights that are not given come from the vertices'
        attributes of the same names, else from `weight`, else are 1.
        """
        self.network = _checked(_as_network(network))
        self.budget = self.Settings(budget).budget
        vertices = self.network.vertices
        self.repulsion = _weights(vertices, "repulsion", repulsion)
        self.demand = _weights(vertices, "demand", demand)
        self.adjacency = self.network.adjacency()

        extent = float(self.distances(Location(0, 0.0)).max() + self.network.lengths.max())
        if not math.isfinite(4 * extent * float(self.repulsion.sum() + self.demand.sum())):
            raise InputError("lengths times weights overflow; give them in larger units")
        self.resolution = self._resolution(extent)
        self.tolerance = _MARGIN * self.resolution * float(self.repulsion.sum())

    @classmethod
    def from_data(cls, data: Dataset, settings: Settings) -> Self:
        data.document.refuse_other_keys(("problem", "budget", "vertices", "edges"))
        if listed := data.document.get("vertices"):
            for vertex in listed.items():
                vertex.refuse_other_keys(("id", "x", "y", "weight", "repulsion", "demand"))
        network = data.undirected_network()
        columns = network.vertices.columns
        if missing := [name for name in ("repulsion", "demand") if name not in columns]:
            stand_in = "its weight" if "weight" in columns else "1"
            lack = " and no ".join(missing)
            data.notes.append(f"The data give no {lack}: each vertex has {stand_in} instead.")
        problem = cls(network, settings.budget)
        if problem.budget is not None and np.array_equal(problem.repulsion, problem.demand):
            data.notes.append("Repulsion equals demand, so all places that spend the budget tie.")
        return problem

    def describe(self) -> str:
        budget = "no budget" if self.budget is None else f"budget {self.budget:.12g}"
        return f"{len(self.repulsion):,} vertices, {len(self.network.lengths):,} edges, {budget}"

    def distances(self, location: Location) -> Floats:
        """The length of the shortest path from a point to each vertex."""
        with off_clock():
            from scipy.sparse.csgraph import dijkstra

        network, (edge, offset) = self.network, location
        ends = [network.tails[edge], network.heads[edge]]
        from_tail, from_head = dijkstra(self.adjacency, indices=ends)
        return np.minimum(from_tail + offset, from_head + (network.lengths[edge] - offset))

    def start(self, rng: np.random.Generator) -> Location:
        lengths = self.network.lengths
        for _ in range(_START_TRIES):
            edge = int(rng.integers(len(lengths)))
            location = Location(edge, float(lengths[edge] * rng.integers(2)))
            if self.budget is None or self.evaluate(location).feasible:
                break
        return location

    def evaluate(self, solution: Location) -> Evaluation:
        length = self.network.lengths[solution.edge]
        if not 0 <= solution.offset <= length:
            fault = f"offset {solution.offset:.12g} is off the edge, whose length is {length:.12g}"
            return Evaluation(self.sense.worst, [fault])
        distances = self.distances(solution)
        value, cost = float(self.repulsion @ distances), float(self.demand @ distances)
        rounding = _MARGIN * self.resolution * self.demand.sum()
        violations = []
        if self.budget is not None and cost > self.budget + rounding:
            violations.append(f"the cost {cost:.12g} is over the budget {self.budget:.12g}")
        return Evaluation(value, violations, {"cost": cost})

    def ends(self, edge: int) -> tuple[str, str]:
        """The ids of an edge's tail and head."""
        ids = self.network.vertices.ids
        return ids[self.network.tails[edge]], ids[self.network.heads[edge]]

    def positions(self, xy: Floats, edges: Ints, offsets: Floats) -> Floats:
        """Points on the straight lines between their edges' ends, which are at `xy`."""
        network, lengths = self.network, self.network.lengths[edges]
        share = (offsets / np.where(lengths > 0, lengths, 1))[:, None]
        return (1 - share) * xy[network.tails[edges]] + share * xy[network.heads[edges]]

    def encode(self, solution: Location) -> dict[str, Any]:
        network, (edge, offset) = self.network, solution
        encoded = {"edge": list(self.ends(edge)), "offset": float(offset)}
        if len(self._edges_between(network.tails[edge], network.heads[edge])) > 1:
            encoded["length"] = float(network.lengths[edge])
        return encoded

    def decode(self, solution: Field) -> Location:
        network, named = self.network, solution["edge"]
        if len(named.items()) != 2:
            raise named.error("expected the ids of the edge's two ends")
        first, second = (end.position_in(network.vertices.index) for end in named.items())
        edges = self._edges_between(first, second)
        if not edges:
            raise named.error(f"no edge joins {' and '.join(end.text() for end in named.items())}")
        lengths = list(dict.fromkeys(network.lengths[edges].tolist()))
        if given := solution.get("length"):
            length = min(lengths, key=lambda each: abs(each - given.number()))
            if not math.isclose(length, given.number()):
                raise given.error(f"expected the length of this edge: {listing(lengths)}")
        elif len(lengths) > 1:
            raise named.error(f"parallel edges join these; add 'length', one of {listing(lengths)}")
        else:
            length = lengths[0]
        matching = [edge for edge in edges if network.lengths[edge] == length]
        edge = min(matching, key=lambda each: network.tails[each] != first)
        offset = solution["offset"].number()
        return Location(edge, offset if network.tails[edge] == first else length - offset)

    def draw(self, solution: Location) -> Drawing:
        from loclab_maxisum.draw import drawing  # it runs the sweep, which imports this module

        return drawing(self, solution)

    def records(self, solution: Location) -> Sequence[Record]:
        vertices, distances = self.network.vertices, self.distances(solution)
        tail, head = self.ends(solution.edge)
        place: dict[str, str | float] = {
            "from": tail,
            "to": head,
            "length": float(self.network.lengths[solution.edge]),
            "offset": solution.offset,
            "cost": float(self.demand @ distances),
        }
        xy = None
        if vertices.xy is not None:
            xy = tuple(self.positions(vertices.xy, *map(np.atleast_1d, solution))[0].tolist())
        records = [Record("site", "facility", xy, place)]
        table = np.column_stack([distances, self.repulsion, self.demand]).tolist()
        for vertex, (distance, repulsion, demand) in enumerate(table):
            values = {"distance": distance, "repulsion": repulsion, "demand": demand}
            records.append(
                Record("client", vertices.ids[vertex], vertices.position(vertex), values)
            )
        return records

    def over_budget(self, median: int, cost: float) -> str:
        """Why there is no solution, given the 1-median and its cost."""
        return (
            f"the budget {self.budget:.15g} is too small: the least that would do is {cost:.15g}, "
            f"at vertex '{self.network.vertices.ids[median]}'"
        )

    def _resolution(self, extent: float) -> float:
        """A budget keeps the facility near the demand, and that is the scale to be exact on.

        It cannot be finer than the rounding of an offset on the longest edge.
        """
        lengths, demand = self.network.lengths, float(self.demand.sum())
        if self.budget is None or not demand or not extent:
            return _RESOLUTION * extent
        reach = max(self.budget / demand, float(lengths[lengths > 0].min()))
        resolution = max(min(_RESOLUTION * extent, _FINE * reach), 2 * math.ulp(extent))
        if resolution > _COARSEST * reach:
            longest = int(lengths.argmax())
            raise InputError(
                f"the edge {'-'.join(self.ends(longest))} has the length {lengths[longest]:g}, and "
                f"the budget reaches about {reach:.3g}: floating-point precision cannot span both. "
                f"Leave out an edge that stands for no road, or shorten it to {1e6 * reach:.0e}"
            )
        return resolution

    def _edges_between(self, one: int, other: int) -> list[int]:
        tails, heads = self.network.tails, self.network.heads
        joins = ((tails == one) & (heads == other)) | ((tails == other) & (heads == one))
        return np.flatnonzero(joins).tolist()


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
    return network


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
