"""A plain-Python problem with every single-player capability, for testing the framework.

It is a 0-1 knapsack. `NegatedKnapsack` is the same problem as a minimisation.
"""

import itertools
from dataclasses import dataclass

import numpy as np

import loclab


class Knapsack(loclab.Problem):
    """Pack the most profit."""

    name = "knapsack"
    sense = loclab.Sense.MAX
    integral = True

    @dataclass(frozen=True)
    class Settings(loclab.Params):
        capacity: int = loclab.param(20, "the most weight")

    def __init__(self, profits, weights, capacity):
        self.profits, self.weights, self.capacity = np.array(profits), np.array(weights), capacity

    @classmethod
    def from_data(cls, data, settings):
        return cls(*data.document["items"].matrix(columns=2, least=0).T, settings.capacity)

    @classmethod
    def random(cls, seed, n=9):
        rng = np.random.default_rng(seed)
        return cls(rng.integers(0, 20, n), rng.integers(1, 10, n), int(rng.integers(5, 30)))

    def value(self, profit):
        return float(-self.sense * profit)

    def optimum(self):
        packs = np.array(list(itertools.product((0, 1), repeat=len(self.weights))))
        return self.value((packs @ self.profits)[packs @ self.weights <= self.capacity].max())

    def start(self, rng):
        order = rng.permutation(len(self.weights))
        return frozenset(order[np.cumsum(self.weights[order]) <= self.capacity].tolist())

    def evaluate(self, solution):
        heavy = self.weights[list(solution)].sum() > self.capacity
        return loclab.Evaluation(
            self.value(self.profits[list(solution)].sum()), ["heavy"] * int(heavy)
        )

    def encode(self, solution):
        return {"items": sorted(solution)}

    def decode(self, solution):
        return frozenset(int(item.number()) for item in solution["items"].items())


class NegatedKnapsack(Knapsack):
    name = "negated-knapsack"
    sense = loclab.Sense.MIN


class Flip(loclab.PlainNeighborhood):
    name = "flip"
    fits = Knapsack

    def prepare(self):
        self.size = self.attributes = len(self.problem.weights)

    def neighbors(self, solution):
        for item in range(self.size):
            yield solution ^ {item}, *(([item], []) if item in solution else ([], [item]))


class Packing(loclab.PlainConstruction):
    name = "packing"
    fits = Knapsack

    def parts(self, solution):
        return sorted(solution)

    def assemble(self, parts):
        return frozenset(parts)

    def options(self, partial):
        room = self.problem.capacity - self.problem.weights[partial].sum()
        return [i for i, w in enumerate(self.problem.weights) if w <= room and i not in partial]

    def value(self, partial):
        return self.problem.value(self.problem.profits[partial].sum())


class Flips(loclab.PlainRecombination):
    name = "flips"
    fits = Knapsack

    def distance(self, one, other):
        return len(one ^ other)

    def steps(self, solution, guide):
        return [solution ^ {item} for item in sorted(solution ^ guide)]


class ItemByItem(loclab.Branching):
    name = "items"
    fits = Knapsack

    def root(self):
        return self._node(0, frozenset())

    def expand(self, node):
        item, packed = node.state
        if item == len(self.problem.weights):
            self.run.report(packed, node.bound)
            return []
        return [n for each in (packed | {item}, packed) if (n := self._node(item + 1, each))]

    def _node(self, item, packed):
        scored = self.problem.evaluate(packed)
        bound = scored.value + self.problem.value(self.problem.profits[item:].sum())
        return loclab.Node(bound, (item, packed)) if scored.feasible else None


class PricedCapacity(loclab.Relaxation):
    name = "capacity"
    fits = Knapsack

    def start(self):
        return np.zeros(1)

    def solve(self, multipliers):
        problem = self.problem
        self.gains = problem.profits - multipliers[0] * problem.weights
        slack = problem.capacity - problem.weights[self.gains > 0].sum()
        bound = self.gains.clip(0).sum() + multipliers[0] * problem.capacity
        return problem.value(bound), np.array([problem.value(slack)])

    def repair(self):
        order = np.argsort(-self.gains)
        fitting = np.cumsum(self.problem.weights[order]) <= self.problem.capacity
        packed = frozenset(order[fitting].tolist())
        self.run.report(packed, self.problem.evaluate(packed).value)

    def project(self, multipliers):
        return multipliers.clip(0)


class OneRow(loclab.LinearModel):
    name = "row"
    fits = Knapsack

    def program(self):
        from scipy.sparse import csr_array

        problem, n = self.problem, len(self.problem.weights)
        return loclab.LinearProgram(
            costs=problem.profits * problem.value(1),
            matrix=csr_array([problem.weights * 1.0]),
            row_lower=np.array([-np.inf]),
            row_upper=np.array([float(problem.capacity)]),
            lower=np.zeros(n),
            upper=np.ones(n),
            integer=np.ones(n, dtype=bool),
        )

    def decode(self, values):
        return frozenset(np.flatnonzero(values > 0.5).tolist())


COMPONENTS = (Knapsack, NegatedKnapsack, Flip, Packing, Flips, ItemByItem, PricedCapacity, OneRow)
