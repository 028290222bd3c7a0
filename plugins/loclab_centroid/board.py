"""The clients' preferences as ranks, and the follower's problem as the leader moves.

Here a site is a position in the leader's `free`, and a row a position in the follower's.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loclab import Ints, Words
from loclab.jit import inner_kernel
from loclab_centroid.problem import Centroid
from loclab_sites.bitsets import ONE, words_for

Ranks = NDArray[np.int32]


class Board(NamedTuple):
    """Against a leader at `site` alone, a row wins a client if its `place` is below `ahead`."""

    rows: Ranks
    """`rows[client]`: the follower's rows from the cheapest up."""
    place: Ranks
    """`place[row, client]`: where the row stands in that list."""
    sites: Ranks
    """`sites[client]`: the leader's sites from the cheapest up."""
    ahead: Ranks
    """`ahead[site, client]`: how many rows the client prefers to that site and to the leader's open
    ones. It is all rows if the client is lost anyway: out of reach, or to a follower's open site.
    """
    reach: Ranks
    """For each client, the least `ahead` over the leader's sites as last set."""
    covers: Words
    """The clients that each row wins from that leader."""
    scratch: Ranks


def new_board(problem: Centroid) -> Board:
    costs, clients = problem.costs, len(problem.clients)
    order = np.argsort(costs, axis=1, kind="stable")
    rows, sites = (_among(order, free) for free in (problem.follower_free, problem.free))
    place, ahead = (np.empty(each.T.shape, dtype=np.int32) for each in (rows, sites))
    np.put_along_axis(place.T, rows, np.arange(rows.shape[1]), axis=1)
    standing, rival = problem.standing(), problem.nearest(problem.follower_opened)[1]
    for client, own in enumerate(costs):
        offers = np.minimum(own[problem.free[sites[client]]], standing[client])
        cheaper = np.searchsorted(own[problem.follower_free[rows[client]]], offers)
        cheaper[(offers > rival[client]) | (offers == np.inf)] = rows.shape[1]
        ahead[sites[client], client] = cheaper
    reach, scratch = np.zeros((2, clients), dtype=np.int32)
    covers = np.zeros((rows.shape[1], words_for(clients)), dtype=np.uint64)
    return Board(rows, place, sites, ahead, reach, covers, scratch)


def _among(order: Ints, free: Ints) -> Ranks:
    """Each client's order of preference, cut down to positions in `free`."""
    position = np.full(order.shape[1], -1, dtype=np.int32)
    position[free] = np.arange(len(free))
    renumbered = position[order]
    return renumbered[renumbered >= 0].reshape(len(order), len(free))


@inner_kernel
def least_ranks(ranks: Ranks, chosen: Ints, least: Ranks) -> None:
    """Set `least[client]` to the least of `ranks[chosen, client]`."""
    for client in range(len(least)):
        least[client] = ranks[chosen[0], client]
    for each in chosen[1:]:
        own = ranks[each]
        for client in range(len(least)):
            least[client] = min(least[client], own[client])


@inner_kernel
def set_leader(board: Board, leader: Ints) -> None:
    """Bring `covers` up to date, touching only the clients whose nearest leader site changes."""
    least_ranks(board.ahead, leader, board.scratch)
    for client in range(len(board.reach)):
        old, new = board.reach[client], board.scratch[client]
        if old != new:
            board.reach[client] = new
            bit = ONE << np.uint64(client & 63)
            for place in range(min(old, new), max(old, new)):
                board.covers[board.rows[client, place], client >> 6] ^= bit
