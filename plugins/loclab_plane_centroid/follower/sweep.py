"""The cells worth trying in a market where they are too many to list.

Give each client a price from 0 to its weight, and each cell the sum of its clients' prices as a
score. No r cells capture more than the weights less the prices, plus their scores. Good prices
come from the relaxation over a few cells, to which each round adds some that score well.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loclab import Bools, Floats
from loclab_centroid.annealing.relaxation import relax
from loclab_plane_centroid.geometry import ROUNDING

_HARDNESSES = (2.0, 3.0, 5.0, 8.0, 15.0, 25.0, 40.0, 40.0)
"""For each round. Soft prices change little with the cells, and hard ones give a close bound."""
_NEW_CELLS = 300


class Circle(NamedTuple):
    """A walk round one client's circle. Every cell that no point beats lies along some circle."""

    client: int
    events: NDArray[np.int16]
    """The discs that it enters, and, with the number of clients added, those that it leaves."""
    peaks: NDArray[np.int16]
    """The events that enter a disc, and are followed by one that leaves."""
    angles: Floats
    """The middle of the arc after each of those."""


class Shortlist(NamedTuple):
    spots: Floats
    beyond: float
    """No reply with a site in any other cell captures more."""
    bound: float
    """No reply at all does."""


def shortlist(xy: Floats, weights: Floats, radii: Floats, count: int, most: int) -> Shortlist:
    """A spot in each of at most `most` cells, those likeliest to hold one of `count` sites."""
    circles = [_circle(xy, radii, int(client)) for client in np.flatnonzero(radii >= 0)]
    if not circles:
        return Shortlist(xy[:0], 0.0, 0.0)
    owners = np.repeat([each.client for each in circles], [len(each.peaks) for each in circles])
    angles = np.concatenate([each.angles for each in circles])

    def spots_of(peaks: NDArray[np.intp]) -> Floats:
        ways = np.column_stack([np.cos(angles[peaks]), np.sin(angles[peaks])])
        return xy[owners[peaks]] + radii[owners[peaks], None] * ways

    members, shares = _inside(xy, radii, xy[:count]), np.ones(count)
    scores, tops = _scores(circles, weights)
    bound, best, level, tried = math.inf, scores, 0.0, np.full(count, -1)
    for hardness in _HARDNESSES:
        tops = tops[scores[tops] >= level]
        tops = tops[:: max(1, math.ceil(len(tops) / max(_NEW_CELLS, 2 * count)))]
        members = np.vstack([members, _inside(xy, radii, spots_of(tops))])
        shares, prices, own = relax(members, weights, np.pad(shares, (0, len(tops))), hardness)
        level = own.max()
        kept = (shares > 0) | (own >= np.sort(own)[-2 * _NEW_CELLS :][0])
        members, shares, tried = members[kept], shares[kept], np.r_[tried, tops][kept]
        scores, tops = _scores(circles, prices)
        if (new := float((weights - prices).sum() + count * scores.max())) < bound:
            bound, best = new, scores
    # The very best scores can crowd in a few places, so the relaxation's own cells come first.
    ranks = best.copy()
    ranks[tried[tried >= 0]] = np.inf
    listed, others = np.split(np.argsort(-ranks, kind="stable"), [most])
    beyond = bound - best.max() + best[others].max() if len(others) else 0.0
    return Shortlist(spots_of(listed), beyond, bound)


def _circle(xy: Floats, radii: Floats, client: int) -> Circle:
    """The other discs are a little larger here, so that those which just touch have an arc."""
    radius, across, up = radii[client], xy[:, 0] - xy[client, 0], xy[:, 1] - xy[client, 1]
    apart, others = np.sqrt(across * across + up * up), radii + ROUNDING / 2
    around = (radii >= 0) & (apart + radius <= others)
    (cut,) = np.nonzero((radii >= 0) & ~around & (np.abs(apart - radius) <= others))
    apart, sum_, difference = apart[cut], radius + others[cut], radius - others[cut]
    heron = (sum_ + apart) * (sum_ - apart) * (apart + difference) * (apart - difference)
    half = np.arctan2(np.sqrt(heron.clip(0)), apart * apart + sum_ * difference)
    enters = np.arctan2(up[cut], across[cut]) - half
    enters += math.tau * (enters < 0)
    leaves = enters + 2 * half + 1e-15
    wraps = leaves >= math.tau
    angles = np.concatenate([enters, leaves - math.tau * wraps])
    order = angles.argsort()
    first = np.concatenate([around.nonzero()[0], cut[wraps]])
    events = np.concatenate([first, np.concatenate([cut, cut + len(xy)])[order], [len(xy)]])
    angles = np.concatenate([np.zeros(len(first)), angles[order], [math.tau]])
    (peaks,) = np.nonzero((events[:-1] < len(xy)) & (events[1:] >= len(xy)))
    middles = (angles[peaks] + angles[peaks + 1]) / 2
    return Circle(client, events.astype(np.int16), peaks.astype(np.int16), middles)


def _scores(circles: list[Circle], prices: Floats) -> tuple[Floats, NDArray[np.intp]]:
    """The score of every peak, and the position of each circle's highest."""
    signed = np.concatenate([prices, -prices])
    scores = [signed.take(each.events).cumsum().take(each.peaks) for each in circles]
    firsts = np.cumsum([0, *map(len, scores[:-1])])
    return np.concatenate(scores), firsts + [each.argmax() for each in scores]


def _inside(xy: Floats, radii: Floats, spots: Floats) -> Bools:
    across, up = spots[:, :1] - xy[:, 0], spots[:, 1:] - xy[:, 1]
    return (across * across + up * up <= (radii + ROUNDING) ** 2) & (radii >= 0)
