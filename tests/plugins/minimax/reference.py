"""Small random instances, and their optima by enumeration. Nothing here uses the plugin's code."""

import functools
from dataclasses import dataclass

import numpy as np

from loclab import Network, Points
from loclab_minimax import NetworkMinimax


@dataclass(frozen=True, eq=False)
class Case:
    edges: np.ndarray
    lengths: np.ndarray
    fixed_weights: np.ndarray
    mutual_weights: np.ndarray
    fixed_limits: np.ndarray
    mutual_limits: np.ndarray

    def problem(self):
        vertices = Points.numbered(self.fixed_weights.shape[1])
        network = Network(vertices, *self.edges.T, self.lengths)
        return NetworkMinimax(
            network, self.fixed_weights, self.mutual_weights, self.fixed_limits, self.mutual_limits
        )

    def distances(self):
        size = self.fixed_weights.shape[1]
        distances = np.where(np.eye(size), 0, np.inf)
        for (a, b), length in zip(self.edges, self.lengths, strict=True):
            distances[a, b] = distances[b, a] = min(distances[a, b], length)
        for middle in range(size):
            distances = np.minimum(distances, distances[:, [middle]] + distances[middle])
        return distances


@functools.cache
def random_case(seed, tree=False, fractional=None):
    """Ties, zero weights and lengths, loops, parallel edges, tenths, real numbers, tight limits."""
    rng = np.random.default_rng(seed)
    m, n = (rng.integers(1, 5, 2) if seed % 10 == 0 else rng.integers([5, 3], [9, 6])).tolist()
    fractional = seed % 3 > 0 if fractional is None else fractional

    def numbers(low, high, shape):
        if fractional and seed % 3 == 1:
            return rng.uniform(low, high, shape)
        return rng.integers(low, high + 1, shape) * (0.1 if fractional else 1.0)

    def sparse(values, share, absent):
        return np.where(rng.random(values.shape) < share, values, absent)

    def mirrored(matrix):
        return np.where(np.tri(n, dtype=bool), matrix.T, matrix)

    if tree or seed % 2:
        edges = [(rng.integers(child), child) for child in range(1, m)]
    else:
        edges = [(vertex, (vertex + 1) % m) for vertex in range(m)]
    edges += [] if tree else rng.integers(m, size=(rng.integers(4), 2)).tolist()
    limited = rng.choice([0, 0.15, 0.4])
    return Case(
        np.array(edges, dtype=np.int64).reshape(-1, 2),
        sparse(numbers(1, 4, len(edges)), 0.95, 0),
        sparse(numbers(1, 5, (n, m)), rng.choice([0.15, 0.3, 0.6]), 0),
        mirrored(sparse(numbers(2, 9, (n, n)), rng.choice([0.4, 0.9]), 0)),
        sparse(numbers(0, 7, (n, m)), limited / 2, np.inf),
        mirrored(sparse(numbers(0, 5, (n, n)), 1.5 * limited, np.inf)),
    )


def all_values(case):
    """The value of every placement, with an axis for each facility; infinite past a limit."""
    n, m = case.fixed_weights.shape
    distances, vertex_of = case.distances(), np.indices((m,) * n, sparse=True)

    def costs(weights, limits):
        return np.where(distances <= limits + 1e-12, weights * distances, np.inf)

    values = np.zeros((m,) * n)
    for j in range(n):
        fixed = costs(case.fixed_weights[j], case.fixed_limits[j]).max(axis=1)
        values = np.maximum(values, fixed[vertex_of[j]])
        for k in range(j):
            mutual = costs(case.mutual_weights[j, k], case.mutual_limits[j, k])
            values = np.maximum(values, mutual[vertex_of[j], vertex_of[k]])
    return values


@functools.cache
def brute_force(case):
    """The optimum, or None if there is no feasible placement."""
    optimum = all_values(case).min()
    return optimum if optimum < np.inf else None
