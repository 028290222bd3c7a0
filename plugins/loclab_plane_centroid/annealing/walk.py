"""The leader's random walk in the plane, by the Metropolis rule."""

import math
from typing import NamedTuple

import numpy as np

from loclab import Floats, Ints, Words
from loclab.jit import inner_kernel, random_below, random_state, random_unit
from loclab_centroid.annealing.fluid import recount, settle
from loclab_plane_centroid.annealing.rival import (
    Rival,
    flank,
    new_rival,
    scout,
    set_disc,
    top_score,
)
from loclab_plane_centroid.geometry import Point, distance, point
from loclab_plane_centroid.problem import PlaneCentroid
from loclab_plane_centroid.search.proposals import list_served, pulled

_FAR = 0.03
"""The share of moves that go to any client."""
_SHORTEST = 0.07
"""The shortest step over the longest."""
_ROUNDS = 8
_WINDOW = 0.8
"""How far about a moved site the follower scouts first, in radii of its catchment."""
_SETTLED, _CAUGHT_UP, _LEAD = 0.02, 0.3, 0.6
"""In temperatures: the least gain that counts in a pour, in a round, and in a new spot's score."""


class Walk(NamedTuple):
    rival: Rival
    sites: Floats
    best: Floats
    standing: Floats
    """The clients' distances to the sites that are open already."""
    others: Floats
    """The same for all sites but the one that moves."""
    served: Ints
    corner: Floats
    margin: float
    parts: int
    """How often the market is halved for parts that each give the follower one new spot."""
    random: Words


def new_walk(problem: PlaneCentroid, rng: np.random.Generator) -> Walk:
    market, (sites, best) = problem.market, np.zeros((2, problem.p, 2))
    xy, r = market.xy, min(problem.r, len(market.xy))
    spots = rng.choice(xy, min(10 * r + 80, 2 * r + 1000))
    return Walk(
        rival=new_rival(xy, market.weights, r, spots),
        sites=sites,
        best=best,
        standing=problem.standing(),
        others=np.zeros(len(xy)),
        served=np.zeros(len(xy), dtype=np.int64),
        corner=market.corner,
        margin=market.margin,
        parts=math.ceil(math.log2(2.5 * math.sqrt(r))),
        random=random_state(rng),
    )


@inner_kernel
def _lift(walk: Walk, slot: int) -> None:
    """Take a site off the market, by setting `others`."""
    xy, others = walk.rival.xy, walk.others
    for client in range(len(xy)):
        others[client] = walk.standing[client] ** 2
    for each in range(len(walk.sites)):
        x, y = point(walk.sites, each)
        for client in range(len(xy) if each != slot else 0):
            square = (xy[client, 0] - x) ** 2 + (xy[client, 1] - y) ** 2
            others[client] = min(others[client], square)
    for client in range(len(xy)):
        others[client] = math.sqrt(others[client])
    walk.rival.fluid.spent[0] += len(xy) * (2 + len(walk.sites) // 2)


@inner_kernel
def _put(walk: Walk, place: Point) -> float:
    """Set the lifted site down, and return what the saved shares earn."""
    rival = walk.rival
    for client, other in enumerate(walk.others):
        radius = min(other, distance(point(rival.xy, client), place)) - walk.margin
        square = max(radius, 0.0) ** 2
        if square != rival.squares[client]:
            set_disc(rival, client, square)
    for row, share in enumerate(rival.saved):
        rival.fluid.shares[row] = share
    rival.fluid.spent[0] += 12 * len(walk.others)
    return recount(rival.fluid, rival.board)


@inner_kernel
def _draw(walk: Walk, slot: int) -> tuple[Point, float]:
    """A place for the lifted site, mostly a near one, and the radius of its catchment."""
    xy, random, site = walk.rival.xy, walk.random, point(walk.sites, slot)
    size, radius = list_served(xy, walk.others, site, walk.served), 0.0
    for client in walk.served[:size]:
        radius = max(radius, distance(point(xy, client), site))
    if random_unit(random) < _FAR or radius == 0:
        return point(xy, random_below(random, len(xy))), math.inf
    length = radius * min(1.0, 3 / math.sqrt(size)) * _SHORTEST ** random_unit(random)
    angle = math.tau * random_unit(random)
    x, y = site[0] + length * math.cos(angle), site[1] + length * math.sin(angle)
    wide, high = walk.corner[0], walk.corner[1]
    spot = min(max(x, -wide), wide), min(max(y, -high), high)
    place, least = spot, math.inf
    if random_unit(random) < min(0.7, 10 / size):  # Among many clients no one counts for much.
        for _ in range(1 + size // 4):
            other = pulled(xy, walk.served[:size], spot, random)
            if 0 < distance(other, spot) < least and distance(other, site) > 0:
                place, least = other, distance(other, spot)
    return place, radius


@inner_kernel
def _catch_up(
    walk: Walk, earned: float, limit: float, heat: float, centre: Point, half: float
) -> float:
    """Let the follower answer until it earns more than `limit`: within a square, then anywhere."""
    rival, whole = walk.rival, max(walk.corner[0], walk.corner[1])
    if earned <= limit:
        flank(rival, centre, top_score(rival) + _LEAD * heat)
    earned = settle(rival.fluid, rival.board, earned, limit, _SETTLED * heat)
    for _ in range(_ROUNDS):
        if earned > limit:
            break
        if half >= whole:
            centre, half = (0.0, 0.0), whole
        bar = top_score(rival) + _LEAD * heat
        for slot in range(len(walk.sites)):
            if distance(point(walk.sites, slot), centre) < 1.5 * half:
                flank(rival, point(walk.sites, slot), bar)
        scout(rival, centre, half, 2 if half < whole else walk.parts, bar)
        before, earned = earned, settle(rival.fluid, rival.board, earned, limit, _SETTLED * heat)
        if earned - before < _CAUGHT_UP * heat:
            if half == whole:
                break
            half = whole
    return earned


@inner_kernel
def roam(walk: Walk, heat: float, work: int) -> float:
    """Walk for some work at the temperature `heat`, after a first step that stays in place.

    Returns the least that the follower earns on the way, which is against `best`.
    """
    rival, end = walk.rival, walk.rival.fluid.spent[0] + work
    earned = record = math.inf
    while rival.fluid.spent[0] < end:
        slot = random_below(walk.random, len(walk.sites))
        _lift(walk, slot)
        site = point(walk.sites, slot)
        place, radius = _draw(walk, slot) if earned < math.inf else (site, math.inf)
        walk.sites[slot, 0], walk.sites[slot, 1] = place
        limit = earned - heat * math.log(1 - random_unit(walk.random))
        trial = _catch_up(walk, _put(walk, place), limit, heat, place, _WINDOW * radius)
        if trial > limit:
            walk.sites[slot, 0], walk.sites[slot, 1] = site
            continue
        earned = trial
        for row, share in enumerate(rival.fluid.shares):
            rival.saved[row] = share
        if earned < record:
            record = earned
            for each in range(len(walk.sites)):
                walk.best[each, 0], walk.best[each, 1] = point(walk.sites, each)
    return record
