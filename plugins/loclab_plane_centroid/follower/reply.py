"""The follower's optimal reply: maximum coverage over the cells of the disc arrangement."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from loclab import Floats, Ints, Words
from loclab.jit import kernel
from loclab_plane_centroid.follower.discs import (
    MOST_LISTED,
    Cells,
    list_cells,
    new_cells,
    place_inside,
    set_cell,
)
from loclab_plane_centroid.follower.sweep import shortlist
from loclab_plane_centroid.geometry import point
from loclab_sites import CoverSpace, cover_space, explore, improve_cover, max_cover, plant_root

# Limits on the coverage solver's work, whose unit is roughly a nanosecond.
SLICE_WORK = 2e7
"""Between two looks at the clock."""
QUICK_WORK = 5e7
"""To prove one reply during a run."""
THOROUGH_WORK = 3e9
"""To prove the reply to a result."""

_QUICK_CELLS, _THOROUGH_CELLS = 4000, 10_000
"""The length of the shortlist, in a market whose cells are not all listed."""


class Follower(NamedTuple):
    """The working arrays of `answer`, good for any number of calls."""

    xy: Floats
    cells: Cells
    space: CoverSpace
    chosen: Ints


class Reply(NamedTuple):
    sites: Floats
    weight: float
    bound: float
    """No reply captures more. It equals `weight` if that is proved optimal."""

    @property
    def proved(self) -> bool:
        return self.bound <= self.weight


def new_follower(xy: Floats, weights: Floats, count: int) -> Follower:
    count = min(count, len(xy))
    listed = math.comb(len(xy) + 1, 2) if len(xy) <= MOST_LISTED else _THOROUGH_CELLS
    cells = new_cells(len(xy), count + listed)
    space = cover_space(weights, len(cells.spots), count)
    return Follower(xy, cells, space, np.empty(count, dtype=np.int64))


def arranged(follower: Follower, radii: Floats) -> Words:
    """List the cells of these discs, after one on a client for each site. Returns their covers."""
    on_clients = follower.xy[: len(follower.chosen)].copy()
    return follower.cells.covers[: _arrange(follower, radii, on_clients, 1)]


def _candidates(follower: Follower, radii: Floats, work: float) -> tuple[Words, float, float]:
    """The covers of the cells to choose from, a bound on replies with others, and one on all."""
    xy, cells, space, chosen = follower
    if len(xy) <= MOST_LISTED:
        return arranged(follower, radii), 0.0, math.inf
    most = _QUICK_CELLS if work <= QUICK_WORK else _THOROUGH_CELLS
    listed, beyond, bound = shortlist(xy, space.demand.weights, radii, len(chosen), most)
    spots = np.vstack([xy[: len(chosen)], listed])
    for row, (x, y) in enumerate(spots.tolist()):
        set_cell(xy, radii, cells, row, (x, y))
    chosen[:] = np.arange(len(chosen))
    return cells.covers[: len(spots)], beyond, bound


def _bound(follower: Follower, weight: float, among: float, beyond: float, bound: float) -> float:
    """A bound on every reply, given one on those `among` the candidates."""
    open_beyond = beyond >= weight + follower.space.demand.step
    return max(weight, min(bound, max(among, beyond) if open_beyond else among))


def best_reply(follower: Follower, radii: Floats, work: float) -> Reply:
    """The best reply that `work` finds. The same discs always give the same one."""
    xy, cells, space, chosen = follower
    sites = np.empty((len(chosen), 2))
    covers, *bounds = _candidates(follower, radii, work)
    chosen.fill(-1)
    weight, among = max_cover(space, covers, chosen, -math.inf, math.inf, work)
    place_inside(xy, radii, cells, chosen, sites)
    return Reply(sites, weight, _bound(follower, weight, among, *bounds))


def closing_replies(follower: Follower, radii: Floats) -> Iterator[Reply]:
    """The best reply and bound after each slice of work, until no cell is left to try."""
    xy, cells, space, chosen = follower
    sites = np.empty((len(chosen), 2))
    (covers, *bounds), top = _candidates(follower, radii, math.inf), 0
    improve_cover(space.tally, space.demand, covers, chosen, math.inf)
    plant_root(space, covers)
    while top >= 0:
        weight, top = explore(space, covers, chosen, top, -math.inf, math.inf, SLICE_WORK)
        place_inside(xy, radii, cells, chosen, sites)
        among = space.stack.bounds[: top + 1].max(initial=weight)
        yield Reply(sites.copy(), weight, _bound(follower, weight, among, *bounds))


@kernel
def answer(
    follower: Follower, radii: Floats, sites: Floats, enough: float, work: float, stride: int
) -> tuple[float, float]:
    """Improve the reply in `sites` until it is optimal, captures `enough` or has cost `work`.

    Returns the weight that it captures, and a bound on that of any reply. With a `stride` above 1
    it only makes swaps among a sample of the cells, and there is no bound.
    """
    xy, cells, space, chosen = follower
    covers = cells.covers[: _arrange(follower, radii, sites, stride)]
    space.spent[0] += 4 * len(xy) * len(covers)
    # Going past `enough` costs little here, and gives a reply that refutes more leaders.
    weight, bound = improve_cover(space.tally, space.demand, covers, chosen, np.inf), np.inf
    if weight < enough and stride == 1:
        weight, bound = max_cover(space, covers, chosen, -np.inf, enough, work)
    place_inside(xy, radii, cells, chosen, sites)
    return weight, bound


@kernel
def _arrange(follower: Follower, radii: Floats, sites: Floats, stride: int) -> int:
    """List the cells, with those of `sites` first and chosen. Returns how many there are."""
    for slot in range(len(sites)):
        set_cell(follower.xy, radii, follower.cells, slot, point(sites, slot))
        follower.chosen[slot] = slot
    return list_cells(follower.xy, radii, follower.cells, len(sites), stride)
