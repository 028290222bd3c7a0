"""The candidate places for one more leader site, among which a best one lies.

The other sites give each client a disc, and the new site x shrinks those that it enters. By Helly's
theorem, which sets of clients one follower site can capture depends only on which pairs and triples
of discs meet. That changes only where x crosses one of these curves:

- the segment between two clients, when both discs shrink;
- the circle about a client on which its shrunken disc touches another disc;
- the circle about a client through a corner of the lens of two other discs;
- a disc's own circle, or its mirror image in the line through two clients: their shrunken circles
  cross at x and at the mirror image of x.

Ties go to the leader, so the best places form a closed set bounded by these curves. It contains a
client, a crossing of two curves, or a whole circle.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from loclab import Floats, InputError
from loclab.jit import inner_kernel, kernel
from loclab_plane_centroid.follower.discs import LARGEST_RADIUS
from loclab_plane_centroid.geometry import (
    ROUNDING,
    Point,
    between,
    circles_cross,
    distance,
    foot,
    point,
    segment_enters,
    segments_cross,
    turn,
)

_MOST_CLIENTS = 200
"""The curves grow as the cube of the clients, and their crossings as the square of that."""

_NONE: Any = np.int64(0)
"""A count of zero. A literal would make numba compile its callee twice."""

Circle = tuple[float, float, float]


def require_few_clients(xy: Floats) -> None:
    if len(xy) > _MOST_CLIENTS:
        raise InputError(
            f"the search for a site's best place takes at most {_MOST_CLIENTS} clients, and there "
            f"are {len(xy):,}: use solver=vns with its default neighborhood"
        )


def candidate_places(xy: Floats, radii: Floats) -> Iterator[Floats]:
    """The candidates in batches, the likeliest first, given the distances to the other sites."""
    yield xy
    radii = np.minimum(radii, LARGEST_RADIUS)
    segments, circles = _segments(xy, radii), np.unique(_circles(xy, radii), axis=0)
    for segment in range(len(segments)):
        yield _crossings_on_segment(segments[segment:], circles)
    for circle in range(len(circles)):
        yield _crossings_on_circle(circles[circle:])


@inner_kernel
def _meet(xy: Floats, radii: Floats, a: int, b: int) -> bool:
    """Whether the discs of two clients at different places overlap."""
    apart = distance(point(xy, a), point(xy, b))
    return ROUNDING < apart < radii[a] + radii[b] and min(radii[a], radii[b]) > 0


@kernel
def _segments(xy: Floats, radii: Floats) -> Floats:
    """A row (x, y, x, y) for each pair of clients whose discs overlap."""
    segments, count = np.empty((len(xy) ** 2, 4)), 0
    for a in range(len(xy)):
        for b in range(a):
            if _meet(xy, radii, a, b):
                segments[count, 0], segments[count, 1] = point(xy, a)
                segments[count, 2], segments[count, 3] = point(xy, b)
                count += 1
    return segments[:count]


@kernel
def _circles(xy: Floats, radii: Floats) -> Floats:
    """A row (x, y, radius) for each circle among the curves."""
    circles = [(xy[a, 0], xy[a, 1], radii[a]) for a in range(len(xy))]
    for a in range(len(xy)):
        for b in range(len(xy)):
            if not _meet(xy, radii, a, b):
                continue
            gap = distance(point(xy, a), point(xy, b)) - radii[b]
            if gap > 0:
                circles.append((xy[a, 0], xy[a, 1], gap))
            for c in range(len(xy)):
                if _meet(xy, radii, a, c) and _meet(xy, radii, b, c):
                    _add_triple(xy, radii, a, b, c, circles)
    rows = np.empty((len(circles), 3))
    for row, circle in enumerate(circles):
        rows[row, 0], rows[row, 1], rows[row, 2] = circle
    return rows


@kernel
def _add_triple(xy: Floats, radii: Floats, a: int, b: int, c: int, circles: list[Circle]) -> None:
    """Add the curves on which three discs share just one point, which lies among their centres."""
    first, second, third = point(xy, a), point(xy, b), point(xy, c)
    if turn(first, second, third) <= 0:
        return
    corner = circles_cross(first, radii[a], second, radii[b])
    among = min(turn(second, third, corner), turn(third, first, corner)) >= -ROUNDING
    if among and distance(third, corner) < radii[c]:
        circles.append((third[0], third[1], distance(third, corner)))
    if radii[c] < max(distance(third, first), distance(third, second)):
        x, y = between(third, between(first, second, foot(first, second, third)), 2.0)
        circles.append((x, y, radii[c]))


@kernel
def _crossings_on_segment(segments: Floats, circles: Floats) -> Floats:
    """Where the first segment crosses the other segments and the circles."""
    places, count = np.empty((len(segments) + 2 * len(circles), 2)), _NONE
    a, b = point(segments, 0), (segments[0, 2], segments[0, 3])
    for other in range(1, len(segments)):
        ends = point(segments, other), (segments[other, 2], segments[other, 3])
        count = _append(places, count, segments_cross(a, b, *ends))
    for circle in range(len(circles)):
        centre, radius = point(circles, circle), circles[circle, 2]
        count = _append(places, count, segment_enters(a, b, centre, radius))
        count = _append(places, count, segment_enters(b, a, centre, radius))
    return places[:count]


@kernel
def _crossings_on_circle(circles: Floats) -> Floats:
    """A point of the first circle, and where it crosses the others."""
    centre, radius = point(circles, 0), circles[0, 2]
    places = np.empty((2 * len(circles), 2))
    count = _append(places, _NONE, (centre[0] + radius, centre[1]))
    for other in range(1, len(circles)):
        about, size = point(circles, other), circles[other, 2]
        count = _append(places, count, circles_cross(centre, radius, about, size))
        count = _append(places, count, circles_cross(about, size, centre, radius))
    return places[:count]


@inner_kernel
def _append(places: Floats, count: int, place: Point) -> int:
    places[count, 0], places[count, 1] = place
    return count + (not math.isnan(place[0]))
