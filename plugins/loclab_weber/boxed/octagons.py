"""Where each facility can be at a given minimax level, region by region.

An octagon is a row of eight limits, on x, x+y, y, y-x and their negatives in turn. It is what a
diamond leaves of a region, and widening it by a rectilinear distance adds that to every limit.
"""

import numpy as np

from loclab import Bools, Floats
from loclab.jit import inner_kernel, kernel
from loclab_weber.boxed.levels import ROUNDING, Ties, side, tie_limit
from loclab_weber.boxed.links import Links

_MOST_PASSES = 20
"""Limits can creep down a cycle of links for ever. Stopping early only strikes out less."""


@kernel
def octagons_of(boxes: Floats) -> Floats:
    octagons = np.empty((len(boxes), 8))
    for box in range(len(boxes)):
        for direction in range(4):
            straight, following = side(boxes, box, direction), side(boxes, box, direction + 1)
            octagons[box, 2 * direction] = straight
            octagons[box, 2 * direction + 1] = straight + following
    return octagons


@kernel
def propagate(ties: Ties, links: Links, regions: Floats, choices: Bools, level: float) -> int:
    """Strike out the regions that are out of reach. Returns a facility left with none, or -1."""
    reach, pending = np.empty((len(choices), 8)), np.empty(len(choices), np.bool_)
    for facility in range(len(choices)):
        _tie_down(reach[facility], ties, facility, level)
        pending[facility] = True
    for _ in range(_MOST_PASSES):
        for facility in range(len(choices)):
            if pending[facility]:
                pending[facility] = False
                if not _shrink(reach[facility], regions, choices[facility]):
                    return facility
                _pass_on(reach, links, facility, level, pending)
    return -1


@inner_kernel
def _tie_down(reach: Floats, ties: Ties, facility: int, level: float) -> None:
    """Set `reach` to the diamond that the fixed points leave to a facility."""
    for diagonal in range(4):
        reach[2 * diagonal] = np.inf
        reach[2 * diagonal + 1] = tie_limit(ties, 4 * facility + diagonal, level)[0]


@inner_kernel
def _pass_on(reach: Floats, links: Links, facility: int, level: float, pending: Bools) -> None:
    for link in range(links.first[facility], links.first[facility + 1]):
        other, length = links.other[link], level * links.reach[link]
        for k in range(8):
            if reach[facility, k] + length < reach[other, k]:
                reach[other, k], pending[other] = reach[facility, k] + length, True


@kernel
def _shrink(reach: Floats, regions: Floats, choices: Bools) -> bool:
    """Shrink `reach` to the hull of its pieces in the chosen regions. Returns whether any exist."""
    piece, around = np.empty(8), np.empty(8)
    for k in range(8):
        around[k] = -np.inf
    for region in range(len(regions)):
        if choices[region]:
            choices[region] = _intersect(reach, regions, region, piece)
            if choices[region]:
                for k in range(8):
                    around[k] = max(around[k], piece[k])
    size = abs(around[1]) + abs(around[3]) + abs(around[5]) + abs(around[7])
    for k in range(8):
        reach[k] = min(reach[k], around[k] + ROUNDING * size)
    return around[0] > -np.inf


@inner_kernel
def _intersect(reach: Floats, regions: Floats, region: int, piece: Floats) -> bool:
    """Set `piece` to the common part, with every limit tight. Returns whether there is one."""
    for k in range(8):
        piece[k] = min(reach[k], regions[region, k])
    for k in range(0, 8, 2):
        before, after = piece[(k + 7) & 7], piece[k + 1]
        slanted = min(after + piece[(k + 6) & 7], before + piece[(k + 2) & 7])
        piece[k] = min(piece[k], (before + after) / 2, slanted)
    size = abs(piece[0]) + abs(piece[2]) + abs(piece[4]) + abs(piece[6])
    width = min(piece[0] + piece[4], piece[1] + piece[5], piece[2] + piece[6], piece[3] + piece[7])
    for k in range(1, 8, 2):
        piece[k] = min(piece[k], piece[k - 1] + piece[(k + 1) & 7])
    return width >= -ROUNDING * size


@kernel
def single_optima(ties: Ties, regions: Floats) -> tuple[Floats, Floats]:
    """The least level at which each facility's diamond meets each region, and a point of both."""
    count = (len(ties.first) - 1) // 4
    levels, points = np.empty((count, len(regions))), np.empty((count, len(regions), 2))
    reach, piece = np.empty(8), np.empty(8)
    for facility in range(count):
        for region in range(len(regions)):
            level, tried = 0.0, -1.0
            while level > tried:
                level, tried = level + _single_rise(ties, facility, regions[region], level), level
            _tie_down(reach, ties, facility, level)
            _intersect(reach, regions, region, piece)
            levels[facility, region] = level
            for axis in range(2):  # a convex figure holds the centre of its bounding box
                points[facility, region, axis] = (piece[2 * axis] - piece[2 * axis + 4]) / 2
    return levels, points


@inner_kernel
def _single_rise(ties: Ties, facility: int, region: Floats, level: float) -> float:
    """Newton's step to a level at which the diamond exists and no line parts it from the region."""
    rise, node = 0.0, 4 * facility
    for diagonal in range(4):
        limit, slope = tie_limit(ties, node + diagonal, level)
        following, following_slope = tie_limit(ties, node + (diagonal + 1) % 4, level)
        opposite, opposite_slope = tie_limit(ties, node + (diagonal + 2) % 4, level)
        corner, wall = region[(2 * diagonal + 5) & 7], region[(2 * diagonal + 6) & 7]
        rise = max(
            rise,
            -(limit + opposite) / (slope + opposite_slope),
            -(limit + corner) / slope,
            -(limit + following + 2 * wall) / (slope + following_slope),
        )
    return rise
