"""The (1|1)-centroid: one leader site against one follower site.

A follower beside the leader takes any half-plane that leaves the leader out. So the leader stands
inside as many half-planes as it can, the heaviest first. Those bounded by a line through two
clients suffice, together with lines along the axes for clients who are all in a row.
"""

import math
from typing import NamedTuple

import numpy as np

from loclab import Floats, Ints
from loclab.jit import kernel
from loclab_plane_centroid.geometry import ROUNDING, between, distance, point


class Deepest(NamedTuple):
    site: Floats
    conceded: float
    """The weight of the heaviest half-plane that leaves the site out."""


def deepest_point(xy: Floats, weights: Floats, leeway: float = ROUNDING) -> Deepest:
    """The site that concedes least, if it may lie outside a half-plane by `leeway`."""
    planes = _halfplanes(xy, weights)
    x, y, conceded = _intersect(planes, np.argsort(-planes[:, 3], kind="stable"), leeway)
    return Deepest(np.array([x, y]), conceded)


@kernel
def _halfplanes(xy: Floats, weights: Floats) -> Floats:
    """Rows (a, b, c, weight) for the half-planes ax + by <= c, where (a, b) has length 1."""
    planes, count = np.empty((len(xy) * (len(xy) + 3), 4)), 0
    for client in range(len(xy)):
        x, y = point(xy, client)
        for other in range(-2, client):
            if other < 0:
                a, b = other + 2.0, -1.0 - other
            else:
                apart = distance((x, y), point(xy, other))
                if apart < ROUNDING:
                    continue
                a, b = (xy[other, 1] - y) / apart, (x - xy[other, 0]) / apart
            below = above = 0.0
            for each in range(len(xy)):
                height = a * (xy[each, 0] - x) + b * (xy[each, 1] - y)
                below += weights[each] * (height <= ROUNDING)
                above += weights[each] * (height >= -ROUNDING)
            for sign, weight in ((1.0, below), (-1.0, above)):
                planes[count, 0], planes[count, 1] = sign * a, sign * b
                planes[count, 2], planes[count, 3] = sign * (a * x + b * y), weight
                count += 1
    return planes[:count]


@kernel
def _intersect(planes: Floats, order: Ints, leeway: float) -> tuple[float, float, float]:
    """Clip a square until a half-plane misses what is left: its middle, and that one's weight."""
    polygon, conceded = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)], 0.0
    for plane in order:
        a, b, c = planes[plane, 0], planes[plane, 1], planes[plane, 2] + leeway
        clipped, last = polygon[:0], polygon[-1]
        for corner in polygon:
            before, after = a * last[0] + b * last[1] - c, a * corner[0] + b * corner[1] - c
            if before * after < 0:
                clipped.append(between(last, corner, before / (before - after)))
            if after <= 0:
                clipped.append(corner)
            last = corner
        if not clipped:
            conceded = planes[plane, 3]
            break
        polygon = clipped
    x = y = 0.0
    for corner in polygon:
        x, y = x + corner[0], y + corner[1]
    return x / len(polygon), y / len(polygon), conceded


def safe_leeway(margin: float) -> float:
    """A follower wins by the margin every half-plane that lies farther than this from the leader.

    Stepping straight onto a half-plane h away gains at least h^2 / 2d on a client d <= 1 away.
    """
    return math.sqrt(2 * margin) + ROUNDING
