"""The arrangement of the clients' discs. A follower site captures those whose disc it lies in.

A disc with a negative radius is empty. Sets of clients are bitsets, as `loclab_sites` takes them.
"""

import math
from typing import NamedTuple

import numpy as np

from loclab import Floats, InputError, Ints, Words
from loclab.jit import inner_kernel, kernel, lowest_bit
from loclab_plane_centroid.geometry import ROUNDING, Point, circles_cross, distance, point
from loclab_sites.cover.bitsets import ONE

LARGEST_RADIUS = 2.0
"""No site gains by leaving the clients' hull, so a larger disc would change nothing."""

MOST_LISTED = 1000
"""The most clients whose cells are all listed. That takes a second, and grows as the cube."""


class Cells(NamedTuple):
    """Places for a follower site, a row each, and the clients that each captures."""

    spots: Floats
    covers: Words


def require_listed(xy: Floats, method: str) -> None:
    if len(xy) > MOST_LISTED:
        raise InputError(
            f"{method} takes at most {MOST_LISTED:,} clients, and there are {len(xy):,}: use the "
            "problem's default solver"
        )


def new_cells(clients: int, rows: int) -> Cells:
    return Cells(np.empty((rows, 2)), np.empty((rows, (clients + 63) // 64), dtype=np.uint64))


@kernel
def list_cells(xy: Floats, radii: Floats, cells: Cells, count: int, stride: int) -> int:
    """Append cells to the first `count`, among them all that no point beats. Returns the count.

    The common part of some discs is a whole disc, or has corners. Going round it, some corner
    leads from an earlier disc to a later one, so one of each pair's two crossings is enough.
    A `stride` above 1 takes only one pair in so many, and may miss the best cells.
    """
    spots, covers = cells
    meets = _meeting(xy, radii)
    for client in range(len(xy)):
        first = count
        for other in range(client, len(xy), stride):
            if not meets[client, other >> 6] >> np.uint64(other & 63) & ONE:
                continue
            x, y = _corner(xy, radii, client, other)
            if math.isnan(x):
                continue
            spots[count, 0], spots[count, 1] = x, y
            for word in range(covers.shape[1]):
                near, inside = meets[client, word] & meets[other, word], np.uint64(0)
                while near:
                    bit = lowest_bit(near)
                    near &= near - ONE
                    held = _holds(xy, radii, 64 * word + bit, (x, y))
                    inside |= np.uint64(held) << np.uint64(bit)
                covers[count, word] = inside
            count = _keep_maximal(spots, covers, first, count)
    return count


@kernel
def _meeting(xy: Floats, radii: Floats) -> Words:
    """For each disc, the discs that it meets, itself included."""
    meets = np.zeros((len(xy), (len(xy) + 63) // 64), dtype=np.uint64)
    for client in range(len(xy)):
        if radii[client] < 0:
            continue
        for other in range(client + 1):
            across, up = xy[client, 0] - xy[other, 0], xy[client, 1] - xy[other, 1]
            reach = radii[client] + radii[other] + ROUNDING
            meet = np.uint64((across * across + up * up <= reach * reach) & (radii[other] >= 0))
            meets[client, other >> 6] |= meet << np.uint64(other & 63)
            meets[other, client >> 6] |= meet << np.uint64(client & 63)
    return meets


@inner_kernel
def _corner(xy: Floats, radii: Floats, client: int, other: int) -> Point:
    """A crossing of two circles, or the centre of one taken twice."""
    if client == other:
        return point(xy, client)
    return circles_cross(point(xy, client), radii[client], point(xy, other), radii[other])


@inner_kernel
def _holds(xy: Floats, radii: Floats, client: int, spot: Point) -> bool:
    across, up, reach = xy[client, 0] - spot[0], xy[client, 1] - spot[1], radii[client] + ROUNDING
    return across * across + up * up <= reach * reach


@inner_kernel
def _keep_maximal(spots: Floats, covers: Words, first: int, new: int) -> int:
    """Add row `new` to those from `first` on, so that none lies in another. Returns their end."""
    end = first
    for row in range(first, new + 1):
        gains = loses = np.uint64(0)
        for word in range(covers.shape[1]):
            gains |= covers[new, word] & ~covers[row, word]
            loses |= covers[row, word] & ~covers[new, word]
        if row < new and not gains:
            return new
        if loses or row == new:
            spots[end, 0], spots[end, 1] = spots[row, 0], spots[row, 1]
            for word in range(covers.shape[1]):
                covers[end, word] = covers[row, word]
            end += 1
    return end


@inner_kernel
def set_cell(xy: Floats, radii: Floats, cells: Cells, row: int, spot: Point) -> None:
    """Make a row of a given spot."""
    cells.spots[row, 0], cells.spots[row, 1] = spot
    for word in range(cells.covers.shape[1]):
        inside = np.uint64(0)
        for client in range(64 * word, min(64 * word + 64, len(xy))):
            held = _holds(xy, radii, client, spot) & (radii[client] >= 0)
            inside |= np.uint64(held) << np.uint64(client & 63)
        cells.covers[row, word] = inside


@kernel
def place_inside(xy: Floats, radii: Floats, cells: Cells, chosen: Ints, sites: Floats) -> None:
    """Put each site well inside the discs that its chosen cell adds to those of the earlier ones.

    Such a reply survives rounding, and still works when the leader has moved a little.
    """
    taken = np.zeros(cells.covers.shape[1], dtype=np.uint64)
    members = np.empty(len(xy), dtype=np.int64)
    for slot, row in enumerate(chosen):
        size = 0
        for word in range(len(taken)):
            added = cells.covers[row, word] & ~taken[word]
            taken[word] |= added
            while added:
                members[size] = 64 * word + lowest_bit(added)
                added &= added - ONE
                size += 1
        sites[slot, 0], sites[slot, 1] = _middle(xy, radii, members[:size], point(cells.spots, row))


@inner_kernel
def _middle(xy: Floats, radii: Floats, members: Ints, known: Point) -> Point:
    """The mean of the corners and centres that all these discs hold, or else the `known` point."""
    x, y, count = 0.0, 0.0, 0
    for client in members:
        for other in members:
            corner = _corner(xy, radii, client, other)
            for each in members:
                if not _holds(xy, radii, each, corner):
                    break
            else:
                x, y, count = x + corner[0], y + corner[1], count + 1
    return (x / count, y / count) if count else known


@kernel
def nearest_distances(xy: Floats, sites: Floats) -> Floats:
    """Each client's distance to the nearest site, infinite if there is none."""
    distances = np.empty(len(xy))
    for client in range(len(xy)):
        nearest = np.inf
        for site in range(len(sites)):
            nearest = min(nearest, distance(point(xy, client), point(sites, site)))
        distances[client] = nearest
    return distances
