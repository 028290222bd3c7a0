"""Random places for a leader site, drawn where good ones lie.

A site on a client cannot lose it, and a site between two clients cannot lose both to one follower
site. Such places have no area, so a random spot is pulled onto them.
"""

import math

import numpy as np

from loclab import Floats, Ints, Words
from loclab.jit import inner_kernel, kernel, random_below, random_unit
from loclab_plane_centroid.geometry import (
    ROUNDING,
    Point,
    between,
    distance,
    foot,
    point,
    segments_cross,
)

_PULLS = 4
"""Places made from each spot."""
_FAR = 0.3
"""The share of spots that are drawn about any client, rather than about the site."""
_UNPULLED = 0.2
_CROSSED = 0.4


@kernel
def propose(
    xy: Floats, corner: Floats, others: Floats, site: Point, reach: float, count: int, random: Words
) -> Floats:
    """At most `count` places in the clients' box and within `reach` of a site.

    `others` holds the clients' distances to the other sites.
    """
    places, found = np.empty((count, 2)), 0
    own, served = np.empty(len(xy), dtype=np.int64), np.empty(len(xy), dtype=np.int64)
    owned = list_served(xy, others, site, own)
    for _ in range(count // _PULLS):
        client = random_below(random, len(xy))
        centre = point(xy, client)
        if random_unit(random) >= _FAR or distance(centre, site) > reach:
            centre, client = site, own[random_below(random, owned)] if owned else client
        # A client's distance to the other sites is the scale of the market about it.
        length = min(others[client], reach, 1.0) * random_unit(random) ** 2
        angle = 2 * math.pi * random_unit(random)
        x, y = centre[0] + length * math.cos(angle), centre[1] + length * math.sin(angle)
        spot = min(max(x, -corner[0]), corner[0]), min(max(y, -corner[1]), corner[1])
        size = list_served(xy, others, spot, served)
        for _ in range(_PULLS):
            place = pulled(xy, served[:size], spot, random)
            if ROUNDING < distance(place, site) <= reach:
                places[found, 0], places[found, 1] = place
                found += 1
    return places[:found]


@inner_kernel
def list_served(xy: Floats, others: Floats, spot: Point, served: Ints) -> int:
    """List the clients that are nearer to a spot than to the other sites. Returns how many."""
    size = 0
    for client in range(len(xy)):
        across, up = xy[client, 0] - spot[0], xy[client, 1] - spot[1]
        served[size] = client
        size += across * across + up * up < others[client] ** 2
    return size


@inner_kernel
def pulled(xy: Floats, served: Ints, spot: Point, random: Words) -> Point:
    """The spot, one of its clients, a point between two, or a crossing of two such segments."""
    kind = random_unit(random)
    if kind < _UNPULLED or not len(served):
        return spot
    a, b = _any_of(xy, served, random), _any_of(xy, served, random)
    if distance(a, b) < ROUNDING:
        return a
    if kind > 1 - _CROSSED:
        crossing = segments_cross(a, b, _any_of(xy, served, random), _any_of(xy, served, random))
        if not math.isnan(crossing[0]):
            return crossing
    share = foot(a, b, spot)
    return a if share <= 0 else b if share >= 1 else between(a, b, share)


@inner_kernel
def _any_of(xy: Floats, served: Ints, random: Words) -> Point:
    return point(xy, served[random_below(random, len(served))])
