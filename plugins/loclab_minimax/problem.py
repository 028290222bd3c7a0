"""The minimax problem of linked facilities on the vertices of a network."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from loclab import (
    Dataset,
    Drawing,
    Evaluation,
    Field,
    Ints,
    Network,
    Problem,
    Record,
    Sense,
)
from loclab.jit import random_state
from loclab_minimax import draw
from loclab_minimax.construct import place_at_random
from loclab_minimax.inputs import MinimaxSettings, checked_links, read_matrices

_LARGEST_WHOLE_VALUE = 1e9
"""Past this, a step of 1 is no more than the rounding that comparisons allow for."""


class NetworkMinimax(Problem[Ints]):
    """Put linked facilities on vertices so that the largest weighted distance is least.

    `network` is a Network or a NetworkX graph. The fixed matrices have a row for each facility and
    a column for each vertex; the mutual ones are square. Infinity, NaN or None means no limit.
    Without `fixed_weights`, one facility is linked to every vertex by that vertex's weight.
    A solution holds the position of each facility's vertex.
    """

    name = "network-minimax"
    sense = Sense.MIN
    default_solver = "bnb"
    Settings = MinimaxSettings

    def __init__(
        self,
        network: Any,
        fixed_weights: ArrayLike | None = None,
        mutual_weights: ArrayLike | None = None,
        fixed_limits: ArrayLike | None = None,
        mutual_limits: ArrayLike | None = None,
    ) -> None:
        self.network = network if isinstance(network, Network) else Network.from_networkx(network)
        self.links = links = checked_links(
            self.network, fixed_weights, mutual_weights, fixed_limits, mutual_limits
        )
        self.facilities = len(links.fixed_weights)
        factors = (links.distances, links.fixed_weights, links.mutual_weights)
        largest = links.distances.max() * max(links.fixed_weights.max(), links.mutual_weights.max())
        whole = all(np.array_equal(each, np.rint(each)) for each in factors)
        self.integral = bool(whole and largest < _LARGEST_WHOLE_VALUE)

    @classmethod
    def from_data(cls, data: Dataset, settings: MinimaxSettings) -> Self:
        network = data.undirected_network()
        return cls(network, *read_matrices(data, network, settings))

    def start(self, rng: np.random.Generator) -> Ints:
        placement = np.empty(self.facilities, dtype=np.int64)
        place_at_random(self.links, placement, random_state(rng))
        return placement

    def evaluate(self, solution: Ints) -> Evaluation:
        links, ids = self.links, self.network.vertices.ids
        fixed = links.distances[solution]
        mutual = fixed[:, solution]
        value = max((links.fixed_weights * fixed).max(), (links.mutual_weights * mutual).max())
        violations = [
            f"facility {j + 1} is {fixed[j, i]:g} from vertex {ids[i]}, "
            f"over the limit of {links.fixed_limits[j, i]:g}"
            for j, i in np.argwhere(fixed > links.fixed_limits)
        ]
        violations += [
            f"facilities {j + 1} and {k + 1} are {mutual[j, k]:g} apart, "
            f"over the limit of {links.mutual_limits[j, k]:g}"
            for j, k in np.argwhere(np.triu(mutual > links.mutual_limits))
        ]
        return Evaluation(float(value), violations)

    def encode(self, solution: Ints) -> dict[str, Any]:
        return {"vertices": [self.network.vertices.ids[vertex] for vertex in solution]}

    def decode(self, solution: Field) -> Ints:
        listed, vertices = solution["vertices"], self.network.vertices
        items = listed.items()
        if len(items) != self.facilities:
            raise listed.error(f"expected {self.facilities} vertices, found {len(items)}")
        return np.array([item.position_in(vertices.index) for item in items], dtype=np.int64)

    def describe(self) -> str:
        facilities = "1 facility" if self.facilities == 1 else f"{self.facilities:,} facilities"
        vertices, edges = len(self.network.vertices), len(self.network.lengths)
        return f"{facilities}, {vertices:,} vertices, {edges:,} edges"

    def draw(self, solution: Ints) -> Drawing:
        return draw.drawing(self.network, self.links, solution)

    def records(self, solution: Ints) -> Sequence[Record]:
        return draw.records(self.network.vertices, self.links, solution)
