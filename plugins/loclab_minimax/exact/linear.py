"""The problem as a MILP."""

from collections.abc import Iterator

import numpy as np

from loclab import Floats, Ints, LinearModel, LinearProgram
from loclab_methods.milp import require_room
from loclab_minimax.links import fixed_costs
from loclab_minimax.problem import NetworkMinimax
from loclab_minimax.separation import why_infeasible

Rows = tuple[Floats, Ints]
"""Dense coefficients, and the variables that their columns stand for. Each row is at most 0."""


class Assignment(LinearModel[NetworkMinimax]):
    """A binary for each facility and vertex, and the value z last. There is no big M.

    A mutual link is at least as long as its two ends differ in distance from any vertex a, and
    exactly so when a holds one of them: z >= weight * (d(a, k's vertex) - d(a, j's vertex)).
    Vertices and links that cannot matter between the two plain bounds on z are left out.
    """

    name = "assignment"
    fits = NetworkMinimax

    def prepare(self) -> None:
        self.links = self.problem.links
        self.costs = fixed_costs(self.links)
        together = self.costs.max(axis=0).min()
        allowed = np.isfinite(self.costs) & (self.costs <= together)
        self.floor = np.where(allowed.any(axis=1), self.costs.min(axis=1), 0).max()
        self.domains = [np.flatnonzero(row) for row in allowed]
        self.value = int(allowed.sum())
        self.variables = np.split(np.arange(self.value), allowed.sum(axis=1).cumsum()[:-1])
        cheapest = np.min(self.costs, where=allowed & (self.costs > 0), initial=np.inf)
        heaviest = self.links.mutual_weights.max() * self.links.distances.max()
        self.unit = float(self.floor or min(cheapest, heaviest or np.inf, 1e300))

    def program(self) -> LinearProgram:
        from scipy.sparse import csr_array

        choices = [(np.ones((1, len(each))), each) for each in self.variables]
        blocks, entries = choices.copy(), 0
        for block in self._rows():
            blocks.append(block)
            entries += block[0].size
            require_room(self, entries)
        lengths = np.concatenate([np.full(len(rows), len(columns)) for rows, columns in blocks])
        matrix = csr_array(
            (
                np.concatenate([rows.ravel() for rows, _ in blocks]),
                np.concatenate([np.tile(columns, len(rows)) for rows, columns in blocks]),
                np.r_[0, lengths.cumsum()],
            ),
            shape=(len(lengths), self.value + 1),
        )
        self.keep_time()
        matrix.eliminate_zeros()
        is_choice = np.arange(len(lengths)) < len(choices)
        binary = np.arange(self.value + 1) < self.value
        return LinearProgram(
            costs=np.where(binary, 0.0, 1.0),
            matrix=matrix,
            row_lower=np.where(is_choice, 1.0, -np.inf),
            row_upper=np.where(is_choice, 1.0, 0.0),
            lower=np.where(binary, 0.0, self.floor / self.unit),
            upper=np.where(binary, 1.0, np.inf),
            integer=binary,
            scale=self.unit,
        )

    def decode(self, values: Floats) -> Ints:
        pairs = zip(self.domains, self.variables, strict=True)
        return np.array([domain[values[variables].argmax()] for domain, variables in pairs])

    def why_infeasible(self) -> str:
        return why_infeasible(self.problem)

    def _rows(self) -> Iterator[Rows]:
        for j, domain in enumerate(self.domains):
            yield self._below_value(self.costs[[j]][:, domain], self.variables[j])
        weights, limits = self.links.mutual_weights, self.links.mutual_limits
        for j, k in np.argwhere((weights > 0) | np.isfinite(limits)):
            self.keep_time()
            here, variables = self.domains[j], np.r_[self.variables[j], self.variables[k]]
            lengths = self.links.distances[here[:, None], self.domains[k]]
            longest = lengths.max(axis=1, initial=0)
            if (limited := longest > limits[j, k]).any():
                near = lengths <= limits[j, k]
                yield np.hstack([np.eye(len(here)), -1.0 * near])[limited], variables
            if (dear := weights[j, k] * longest > self.floor).any():
                differences = np.hstack([-self.links.distances[here[:, None], here], lengths])
                yield self._below_value(weights[j, k] * differences[dear], variables)

    def _below_value(self, costs: Floats, variables: Ints) -> Rows:
        rows = np.hstack([costs / self.unit, np.full((len(costs), 1), -1.0)])
        return rows, np.r_[variables, self.value]
