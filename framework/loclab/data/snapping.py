"""Putting clients and sites on the vertices of a network."""

import numpy as np

from loclab.core.arrays import Floats, Ints
from loclab.core.errors import InputError, listing, unknown
from loclab.data.geography import EARTH_RADIUS, in_space, separations
from loclab.data.network import Network
from loclab.data.points import Points
from loclab.data.ties import blur_of_points

_LONG = 3
"""A snap is long if it exceeds the median edge this many times."""
_MOST_TIED = 4


def attach(points: Points, network: Network, kind: str, notes: list[str]) -> Ints:
    """The vertex of each point: the nearest where both have coordinates, else that of its id."""
    vertices = network.vertices
    named = np.array([vertices.index.get(name, -1) for name in points.ids], dtype=np.int64)
    if points.xy is None or vertices.xy is None:
        if named.min() < 0:
            raise InputError(
                f"{kind}: {unknown('vertex', points.ids[named.argmin()], vertices.ids)}"
            )
        return named
    if named.min() >= 0 and np.array_equal(points.xy, vertices.xy[named]):
        return named
    points.require_same_axes(vertices, kind, "vertices")
    (xy, geographic), (targets, _) = points.ground(), vertices.ground()
    nearest = _nearest(points, vertices)
    moves = separations(xy, targets[nearest], geographic)
    spans = vertices.apart(network.tails, network.heads)
    notes += _remarks(points, kind, moves, _LONG * float(np.median(spans)) if len(spans) else 0)
    return nearest


def _nearest(points: Points, vertices: Points) -> Ints:
    """Of vertices that are equally near, the one with the least id, whatever their order."""
    from scipy.spatial import KDTree

    grounds = (each.ground() for each in (points, vertices))
    xy, targets = (EARTH_RADIUS * in_space(xy) if globe else xy for xy, globe in grounds)
    count = min(_MOST_TIED, len(targets))
    distances, found = KDTree(targets).query(xy, range(1, count + 1))
    tied = distances <= distances[:, :1] + blur_of_points(points).at(distances[:, :1])
    for row in np.flatnonzero(tied.sum(axis=1) > 1):
        found[row, 0] = min(found[row, tied[row]], key=vertices.ids.__getitem__)
    return found[:, 0].astype(np.int64)


def _remarks(points: Points, kind: str, moves: Floats, limit: float) -> list[str]:
    def length(value: float) -> str:
        return f"{value:,.0f} m" if points.geographic or points.crs else f"{value:.4g}"

    remarks = [
        f"The {kind} are snapped to their nearest vertices, at most {length(moves.max())} away; "
        "that distance is not counted."
    ]
    if far := [index for index in np.argsort(-moves) if moves[index] > limit]:
        named = listing((f"{points.ids[index]} ({length(moves[index])})" for index in far), 5)
        remarks.append(f"Warning: {kind} over {length(limit)} from any vertex: {named}.")
    return remarks
