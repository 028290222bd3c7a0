"""Judging many places for one leader site, while the other sites stay.

Any reply bounds the leader's value from above. So a place is first tried against the latest
replies, at a few operations each, and only one that survives them all is answered in full.
Where that takes long, rough replies from a sample of the cells first cut the places to a shortlist.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from loclab import Floats, Ints, Run
from loclab.jit import inner_kernel, kernel
from loclab_plane_centroid.follower.discs import nearest_distances
from loclab_plane_centroid.follower.reply import QUICK_WORK, SLICE_WORK, Follower, answer
from loclab_plane_centroid.geometry import Point, distance, point
from loclab_plane_centroid.market import Market

_POOL = 64


class Pool(NamedTuple):
    """The latest replies, in a ring."""

    sites: Floats
    needs: Floats
    """For each reply and client, how far the leader must be for the reply to capture the client."""
    gains: Floats
    """What each reply captures from the sites that stay."""
    added: Ints
    """How many replies have entered, as its only entry."""


class Screen:
    """Finds the places for one more site that leave the leader more than a given weight.

    With a `stride` above 1 it can miss such a place, but each value is from a full reply.
    """

    def __init__(self, market: Market, rivals: int, run: Run, stride: int = 1) -> None:
        self._market, self._run, self._stride = market, run, stride
        self._follower = market.follower(rivals)
        self._pool = Pool(
            sites=np.zeros((_POOL, len(self._follower.chosen), 2)),
            needs=np.full((_POOL, len(market.xy)), np.inf),
            gains=np.zeros(_POOL),
            added=np.zeros(1, dtype=np.int64),
        )
        self.floor = -math.inf
        """The value to beat."""

    def records(self, others: Floats, places: Floats) -> Iterator[tuple[Floats, float]]:
        """Each place that beats `floor`, with its value, which becomes the floor.

        `others` holds the clients' distances to the sites that stay.
        """
        if self._stride > 1 and len(places) > 1:
            floor = self.floor
            shortlist = [place for place, _ in self._records(others, places, self._stride)]
            places, self.floor = np.array(shortlist[::-1]), floor
        return self._records(others, places, 1)

    def _records(
        self, others: Floats, places: Floats, stride: int
    ) -> Iterator[tuple[Floats, float]]:
        market, index = self._market, 0
        while index < len(places):
            enough = market.total - self.floor - market.rounding
            passed, weight = _first_below(
                self._follower, self._pool, market.margin, others, places[index:], enough, stride
            )
            index += passed
            if weight < enough:
                self.floor = market.total - weight
                yield places[index - 1], self.floor
            if self._run.expired:
                return


@kernel
def _first_below(
    follower: Follower,
    pool: Pool,
    margin: float,
    others: Floats,
    places: Floats,
    enough: float,
    stride: int,
) -> tuple[int, float]:
    """Look for a place that concedes less than `enough`, for one slice of work.

    Returns how many places were passed, and what the last one concedes if it is such a place.
    """
    xy, weights, spent = follower.xy, follower.space.demand.weights, follower.space.spent
    served, reach, radii = np.empty(len(xy), dtype=np.int64), np.empty(len(xy)), np.empty(len(xy))
    for reply in range(_POOL):
        pool.gains[reply] = _gain(pool.needs[reply], weights, others)
    limit, reply = spent[0] + SLICE_WORK, (pool.added[0] - 1) % _POOL
    for index in range(len(places)):
        count = _measure_reach(xy, others, point(places, index), served, reach)
        reply, gain = _strongest(pool, weights, others, served[:count], reach, reply, enough)
        spent[0] += 4 * len(xy)
        if gain < enough:
            for client in range(len(xy)):
                radii[client] = min(others[client], reach[client]) - margin
            reply = _copy_to_next(pool, reply)
            gain, _ = answer(follower, radii, pool.sites[reply], enough, QUICK_WORK, stride)
            for client, nearest in enumerate(nearest_distances(xy, pool.sites[reply])):
                pool.needs[reply, client] = nearest + margin
            pool.gains[reply] = _gain(pool.needs[reply], weights, others)
            if gain < enough:
                return index + 1, gain
        if spent[0] > limit:
            return index + 1, np.inf
    return len(places), np.inf


@inner_kernel
def _gain(needs: Floats, weights: Floats, distances: Floats) -> float:
    gain = 0.0
    for client in range(len(needs)):
        gain += weights[client] * (distances[client] >= needs[client])
    return gain


@inner_kernel
def _measure_reach(xy: Floats, others: Floats, place: Point, served: Ints, reach: Floats) -> int:
    """Measure each client's distance to a place, and list those that it is the nearest site to."""
    count = 0
    for client in range(len(xy)):
        reach[client] = distance(point(xy, client), place)
        served[count] = client
        count += reach[client] < others[client]
    return count


@inner_kernel
def _strongest(
    pool: Pool,
    weights: Floats,
    others: Floats,
    served: Ints,
    reach: Floats,
    first: int,
    enough: float,
) -> tuple[int, float]:
    """The reply that captures most, or the first that captures enough, and its weight."""
    best, most = first, -1.0
    for age in range(_POOL):
        reply = (first - age) % _POOL
        gain = pool.gains[reply]
        if gain <= most:
            continue
        for client in served:
            need = pool.needs[reply, client]
            gain -= weights[client] * ((reach[client] < need) & (need <= others[client]))
        if gain > most:
            best, most = reply, gain
            if gain >= enough:
                break
    return best, most


@inner_kernel
def _copy_to_next(pool: Pool, reply: int) -> int:
    """Put a reply's sites in the place of the oldest, and return that place."""
    oldest = pool.added[0] % _POOL
    pool.added[0] += 1
    for slot in range(pool.sites.shape[1]):
        pool.sites[oldest, slot, 0], pool.sites[oldest, slot, 1] = point(pool.sites[reply], slot)
    return oldest
