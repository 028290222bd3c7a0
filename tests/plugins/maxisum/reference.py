"""The maxisum problem by brute force in exact fractions, and small awkward instances for it."""

import itertools
import operator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from loclab_maxisum import NetworkMaxisum

STEP = Fraction(1, 10**9)
"""Far shorter than the gap between any two special points of the instances below."""


def _dot(weights, distances):
    return sum(map(operator.mul, weights, distances))


class Exact(NamedTuple):
    edges: list
    repulsion: list
    demand: list
    distances: list

    def sums(self, edge, offset):
        """The value and the cost at a point."""
        tail, head, length = self.edges[edge]
        rows = zip(self.distances[tail], self.distances[head], strict=True)
        ways = [min(near + offset, far + length - offset) for near, far in rows]
        return tuple(_dot(weights, ways) for weights in (self.repulsion, self.demand))

    def bottlenecks(self, edge):
        tail, head, length = self.edges[edge]
        rows = zip(self.distances[tail], self.distances[head], strict=True)
        turns = {Fraction(far - near + length, 2) for near, far in rows}
        return sorted(turn for turn in turns if 0 < turn < length)

    def points(self, edge, budget):
        """(offset, value, feasible) at every point where a piece or a maximum can begin or end."""
        knots = [0, *self.bottlenecks(edge), self.edges[edge][2]]
        sums = {knot: self.sums(edge, knot) for knot in knots}
        for one, other in itertools.pairwise(knots):
            first, second = sums[one][1], sums[other][1]
            if budget is not None and min(first, second) < budget < max(first, second):
                binding = one + (other - one) * Fraction(budget - first) / (second - first)
                sums[binding] = self.sums(edge, binding)
        return [
            (offset, value, budget is None or cost <= budget)
            for offset, (value, cost) in sorted(sums.items())
        ]

    def pieces(self, budget):
        """(edge, start, end, best_start, best_end, value) for each feasible piece."""
        found = []
        for edge in range(len(self.edges)):
            for feasible, run in itertools.groupby(self.points(edge, budget), lambda p: p[2]):
                if feasible:
                    values = {offset: value for offset, value, _ in run}
                    top = max(values.values())
                    best = [offset for offset, value in values.items() if value == top]
                    found.append((edge, min(values), max(values), best[0], best[-1], top))
        return found

    def optimum(self, budget):
        return max((piece[-1] for piece in self.pieces(budget)), default=None)

    def vertex_costs(self):
        return [_dot(self.demand, row) for row in self.distances]

    def vertex_at(self, edge, offset):
        """The lowest vertex at this very place, or None inside an edge."""
        tail, head, length = self.edges[edge]
        if 0 < offset < length:
            return None
        return self.distances[head if offset else tail].index(0)

    def is_local(self, edge, offset, budget):
        """Whether no short step in any direction is feasible and better."""
        steps = [(edge, offset - STEP), (edge, offset + STEP)]
        if (vertex := self.vertex_at(edge, offset)) is not None:
            steps = [
                (other, inwards)
                for other, (tail, head, length) in enumerate(self.edges)
                for end, inwards in ((tail, STEP), (head, length - STEP))
                if length and self.distances[vertex][end] == 0
            ]
        here = self.sums(edge, offset)[0]
        around = (self.sums(*step) for step in steps)
        return not any(
            value > here and (budget is None or cost <= budget) for value, cost in around
        )


class Case(NamedTuple):
    """`problem` is `exact` with lengths times `unit` and weights times `weight`, in floats."""

    exact: Exact
    budget: Fraction | None
    unit: float
    weight: float
    problem: NetworkMaxisum

    def scaled(self, total):
        return None if total is None else float(total) * self.unit * self.weight


def random_case(seed):
    """Loops, parallel and roundabout edges, zeros, ties, and budgets that bind exactly or fail."""
    rng = np.random.default_rng(seed)
    size, longest, heaviest = (int(rng.choice(among)) for among in (range(1, 8), (2, 9), (1, 2, 7)))
    ends = [(int(rng.integers(vertex)), vertex) for vertex in range(1, size)]
    ends += rng.integers(size, size=(rng.integers(size == 1, 5), 2)).tolist()
    shortest, lightest = rng.choice([0, 1, 1], 2)
    lengths = rng.integers(shortest, longest + 1, len(ends)).tolist()
    edges = [
        (*rng.permutation(pair).tolist(), far) for pair, far in zip(ends, lengths, strict=True)
    ]
    repulsion, demand = rng.integers(lightest, heaviest + 1, (2, size)).tolist()

    distances = np.where(np.eye(size), 0, sum(lengths))
    for tail, head, length in edges:
        distances[tail, head] = distances[head, tail] = min(distances[tail, head], length)
    for via in range(size):
        distances = np.minimum(distances, distances[:, [via]] + distances[via])
    exact = Exact(edges, repulsion, demand, distances.tolist())

    costs = exact.vertex_costs()
    some_edge = int(rng.integers(len(edges)))
    budgets = [
        None,
        max(0, min(costs) - Fraction(1, 2)),
        costs[rng.integers(size)],
        exact.sums(some_edge, Fraction(lengths[some_edge], 2))[1],
        *(
            Fraction(int(thirds), 3)
            for thirds in rng.integers(3 * min(costs), 4 * max(costs) + 1, 2)
        ),
    ]
    budget = budgets[rng.integers(len(budgets))]
    unit, weight = rng.choice([1, 1, 0.1, 1 / 3, 7e-7, 1.1e6], 2).tolist()
    problem = NetworkMaxisum(
        np.array(edges) * (1, 1, unit),
        None if budget is None else float(budget) * unit * weight,
        repulsion=np.multiply(repulsion, weight),
        demand=np.multiply(demand, weight),
    )
    return Case(exact, budget, unit, weight, problem)
