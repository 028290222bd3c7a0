"""One unwanted facility on a network, far from the vertices but within a transport budget."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from loclab import (
    Dataset,
    Drawing,
    Evaluation,
    Field,
    Params,
    Problem,
    Record,
    Sense,
    listing,
    param,
)
from loclab_maxisum.draw import drawing
from loclab_maxisum.instance import Instance
from loclab_maxisum.instance import Location as Location

_START_TRIES = 4


class NetworkMaxisum(Instance, Problem[Location]):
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
        super().__init__(network, self.Settings(budget).budget, repulsion, demand)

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
        rounding = self.rounding(self.demand)
        violations = []
        if self.budget is not None and cost > self.budget + rounding:
            violations.append(f"the cost {cost:.12g} is over the budget {self.budget:.12g}")
        return Evaluation(value, violations, {"cost": cost})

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

    def _edges_between(self, one: int, other: int) -> list[int]:
        tails, heads = self.network.tails, self.network.heads
        joins = ((tails == one) & (heads == other)) | ((tails == other) & (heads == one))
        return np.flatnonzero(joins).tolist()
