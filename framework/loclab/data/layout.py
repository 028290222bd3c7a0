"""Coordinates to draw data that came without any."""

import numpy as np

from loclab.core.arrays import Floats
from loclab.data.network import Network

_LANDMARKS = 60


def embed(distances: Floats) -> Floats:
    """A point for each row, placed by its distances to the columns' places (pivot MDS)."""
    reachable = np.isfinite(distances)
    far = 1.5 * np.abs(distances[reachable]).max(initial=1.0)
    squares = np.where(reachable, distances, far) ** 2
    centred = squares - squares.mean(0) - squares.mean(1, keepdims=True) + squares.mean()
    axes, spreads, _ = np.linalg.svd(centred, full_matrices=False)
    xy = np.zeros((len(distances), 2))
    xy[:, : min(2, len(spreads))] = axes[:, :2] * np.sqrt(spreads[:2])
    return xy


def network_layout(network: Network) -> Floats:
    """The vertices' own coordinates, or a layout that keeps their distances roughly."""
    if network.vertices.xy is not None:
        return network.vertices.xy
    size = len(network.vertices)
    landmarks = np.linspace(0, size - 1, min(size, _LANDMARKS)).astype(np.int64)
    return embed(network.distances(landmarks).T)
