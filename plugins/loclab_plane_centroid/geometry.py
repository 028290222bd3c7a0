"""Where lines and circles cross.

Kernels work in a market's own plane, where the clients span at most 1, so one tolerance serves all.
"""

import math

from loclab import Floats
from loclab.jit import inner_kernel

Point = tuple[float, float]

ROUNDING = 1e-13
"""Lengths that differ by less are equal."""


@inner_kernel
def point(rows: Floats, index: int) -> Point:
    return rows[index, 0], rows[index, 1]


@inner_kernel
def distance(a: Point, b: Point) -> float:
    return math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2)


@inner_kernel
def turn(a: Point, b: Point, c: Point) -> float:
    """Twice the area of the triangle, positive if `c` lies to the left of the way from a to b."""
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


@inner_kernel
def between(a: Point, b: Point, share: float) -> Point:
    return a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])


@inner_kernel
def foot(a: Point, b: Point, c: Point) -> float:
    """The share of the way from a to b at which their line passes nearest to `c`."""
    across, up = b[0] - a[0], b[1] - a[1]
    return ((c[0] - a[0]) * across + (c[1] - a[1]) * up) / (across * across + up * up)


@inner_kernel
def circles_cross(a: Point, radius: float, b: Point, other_radius: float) -> Point:
    """Where two circles meet to the left of the way from a to b, or NaN if they do not."""
    apart, sum_, difference = distance(a, b), radius + other_radius, radius - other_radius
    if apart < ROUNDING or apart > sum_ + ROUNDING or apart < abs(difference) - ROUNDING:
        return math.nan, math.nan
    # Heron's product keeps its digits where the circles nearly touch or one is tiny.
    heron = (sum_ + apart) * (sum_ - apart) * (apart + difference) * (apart - difference)
    along = (apart * apart + sum_ * difference) / (2 * apart * apart)
    aside = math.sqrt(max(heron, 0.0)) / (2 * apart * apart)
    x, y = between(a, b, along)
    return x - aside * (b[1] - a[1]), y + aside * (b[0] - a[0])


@inner_kernel
def segments_cross(a: Point, b: Point, c: Point, d: Point) -> Point:
    """Where the segments ab and cd cross inside both, or NaN if they do not."""
    from_a, from_b = turn(c, d, a), turn(c, d, b)
    if from_a * from_b >= 0 or turn(a, b, c) * turn(a, b, d) >= 0:
        return math.nan, math.nan
    return between(a, b, from_a / (from_a - from_b))


@inner_kernel
def segment_enters(a: Point, b: Point, centre: Point, radius: float) -> Point:
    """Where the way from a to b enters a circle or touches it, or NaN if it does not."""
    share = foot(a, b, centre)
    aside = distance(between(a, b, share), centre)
    share -= math.sqrt(max((radius - aside) * (radius + aside), 0.0)) / distance(a, b)
    if aside > radius + ROUNDING or not 0 <= share <= 1:
        return math.nan, math.nan
    return between(a, b, share)
