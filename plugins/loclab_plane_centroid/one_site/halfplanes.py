"""The (1|1)-centroid: one leader site against one follower site.

A follower beside the leader takes any half-plane that leaves the leader out. So the leader stands
inside as many half-planes as it can, the heaviest first. Those bounded by a line through two
clients suffice, together with lines along the axes for clients who are all in a row.
"""

import math
from typing import NamedTuple

import numpy as np

from loclab import Floats
from loclab.jit import kernel
from loclab_plane_centroid.geometry import ROUNDING, between, distance, point


class Deepest(NamedTuple):
    site: Floats
    conceded: float
    """The weight of the heaviest half-plane that leaves the site out."""


@kernel
def heaviest_halfplanes(xy: Floats, weights: Floats) -> Floats:
    """Rows (a, b, c, weight) for half-planes ax + by <= c with unit normals, the heaviest first."""
    planes = _halfplanes(xy, weights)
    lightness, ordered = np.empty(len(planes)), np.empty(planes.shape)
    for plane in range(len(planes)):
        lightness[plane] = -planes[plane, 3]
    for rank, plane in enumerate(np.argsort(lightness, kind="mergesort")):
        for column in range(4):
            ordered[rank, column] = planes[plane, column]
    return ordered


def deepest_point(planes: Floats, leeway: float = ROUNDING) -> Deepest:
    """The site that concedes least, if it may lie outside a half-plane by `leeway`."""
    x, y, conceded = _intersect(planes, leeway)
    return Deepest(np.array([x, y]), conceded)


@kernel
def recentre(xy: Floats, weights: Floats, standing: Floats, sites: Floats) -> None:
    """Move each site to the (1|1)-centroid of the clients that it is nearest to, if it has any.

    `standing` holds the clients' distances to the sites that cannot move.
    """
    nearest = np.full(len(xy), -1)
    for client in range(len(xy)):
        least = standing[client]
        for site in range(len(sites) - 1, -1, -1):
            if distance(point(xy, client), point(sites, site)) <= least:
                nearest[client], least = site, distance(point(xy, client), point(sites, site))
    own_xy, own_weights = np.empty((len(xy), 2)), np.empty(len(xy))
    for site in range(len(sites)):
        size = 0
        for client in range(len(xy)):
            own_xy[size, 0], own_xy[size, 1] = point(xy, client)
            own_weights[size] = weights[client]
            size += nearest[client] == site
        if size:
            planes = heaviest_halfplanes(own_xy[:size], own_weights[:size])
            sites[site, 0], sites[site, 1], _ = _intersect(planes, ROUNDING)


@kernel
def _halfplanes(xy: Floats, weights: Floats) -> Floats:
    planes, count = np.empty((len(xy) * (len(xy) + 3), 4)), 0
    for client in range(len(xy)):
        x, y = point(xy, client)
        a, b = _normals(xy, client)
        below, above = np.zeros(len(a)), np.zeros(len(a))
        for each in range(len(xy)):
            across, up, weight = xy[each, 0] - x, xy[each, 1] - y, weights[each]
            for line in range(len(a)):
                height = a[line] * across + b[line] * up
                below[line] += weight if height <= ROUNDING else 0.0
                above[line] += weight if height >= -ROUNDING else 0.0
        for line in range(len(a)):
            for sign, weight in ((1.0, below[line]), (-1.0, above[line])):
                planes[count, 0], planes[count, 1] = sign * a[line], sign * b[line]
                planes[count, 2], planes[count, 3] = sign * (a[line] * x + b[line] * y), weight
                count += 1
    return planes[:count]


@kernel
def _normals(xy: Floats, client: int) -> tuple[Floats, Floats]:
    """Those of the lines through a client: along the axes, and towards each earlier client."""
    a, b, count = np.zeros(client + 2), np.zeros(client + 2), 2
    a[0] = b[1] = 1.0
    for other in range(client):
        apart = distance(point(xy, client), point(xy, other))
        if apart > ROUNDING:
            a[count] = (xy[other, 1] - xy[client, 1]) / apart
            b[count] = (xy[client, 0] - xy[other, 0]) / apart
            count += 1
    return a[:count], b[:count]


@kernel
def _intersect(planes: Floats, leeway: float) -> tuple[float, float, float]:
    """Clip a square until a half-plane misses what is left: its middle, and that one's weight."""
    polygon, conceded = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)], 0.0
    for plane in range(len(planes)):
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
