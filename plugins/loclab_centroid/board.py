"""The clients' preferences as ranks, and the follower's problem as the leader moves.

Here a site is a position in the leader's `free`, and a row a position in the follower's.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loclab import Floats, Ints, Run, Words
from loclab.jit import inner_kernel
from loclab_centroid.problem import Centroid
from loclab_sites.cover.bitsets import ONE, words_for

Ranks = NDArray[np.int32]

_BLOCK = 1 << 18
"""Costs that are sorted at once."""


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
    *_, board = _growing(problem)
    return board


def board_in_time(problem: Centroid, run: Run) -> Board | None:
    """The same, or None if the run expires first."""
    for board in _growing(problem):  # noqa: B007
        if run.expired:
            return None
    return board


def _growing(problem: Centroid) -> Iterator[Board]:
    """One board, after each block of clients that is entered. It is whole after the last."""
    costs, clients = problem.costs, len(problem.clients)
    free, follower_free = problem.free, problem.follower_free
    rows = sites = np.empty((clients, len(follower_free)), dtype=np.int32)
    if not np.array_equal(free, follower_free):
        sites = np.empty((clients, len(free)), dtype=np.int32)
    place, ahead = (np.empty(each.T.shape, dtype=np.int32) for each in (rows, sites))
    reach, scratch = np.zeros((2, clients), dtype=np.int32)
    covers = np.zeros((rows.shape[1], words_for(clients)), dtype=np.uint64)
    board = Board(rows, place, sites, ahead, reach, covers, scratch)
    standing, rival = problem.standing(), problem.nearest(problem.follower_opened)[1]
    step = max(1, _BLOCK // costs.shape[1])
    for first in range(0, clients, step):
        block = slice(first, first + step)
        order = np.argsort(costs[block], axis=1)
        _order_ties(costs[block], order, *np.empty((2, costs.shape[1]), dtype=np.int64))
        rows[block] = _among(order, follower_free)
        if sites is not rows:
            sites[block] = _among(order, free)
        places, aheads = np.empty_like(rows[block]), np.empty_like(sites[block])
        part = board._replace(rows=rows[block], place=places, sites=sites[block], ahead=aheads)
        _set_ranks(part, costs[block], free, follower_free, standing[block], rival[block])
        place[:, block], ahead[:, block] = places.T, aheads.T
        yield board


def homes_of(problem: Centroid) -> Ints:
    """For each of the leader's sites, the client to whom it is cheapest."""
    homes = np.zeros(len(problem.sites), dtype=np.int64)
    _find_homes(problem.costs, np.full(len(homes), np.inf), homes)
    return homes[problem.free]


@inner_kernel
def _find_homes(costs: Floats, least: Floats, homes: Ints) -> None:
    """numpy's argmin down the columns would copy the matrix."""
    for client in range(len(costs)):
        for site in range(len(homes)):
            if costs[client, site] < least[site]:
                least[site], homes[site] = costs[client, site], client


@inner_kernel
def _order_ties(costs: Floats, order: Ints, first: Ints, vacant: Ints) -> None:
    """Put equal costs in the order of their sites. A stable sort would take five times as long."""
    for client in range(len(costs)):
        own, sites, start = costs[client], order[client], 0
        for position, site in enumerate(sites):
            start = start if own[site] == own[sites[start]] else position
            first[site], vacant[start] = start, start
        for site in range(len(sites)):
            sites[vacant[first[site]]] = site
            vacant[first[site]] += 1


def _among(order: Ints, free: Ints) -> Ranks:
    """Each client's order of preference, cut down to positions in `free`."""
    if len(free) == order.shape[1]:
        return order.astype(np.int32)
    position = np.full(order.shape[1], -1, dtype=np.int32)
    position[free] = np.arange(len(free))
    renumbered = position[order]
    return renumbered[renumbered >= 0].reshape(len(order), len(free))


@inner_kernel
def _set_ranks(
    board: Board, costs: Floats, free: Ints, follower_free: Ints, standing: Floats, rival: Floats
) -> None:
    """Fill `place` and `ahead`, transposed, given the clients' costs at each firm's open sites."""
    for client in range(len(costs)):
        own, rows, cheaper = costs[client], board.rows[client], 0
        for place, row in enumerate(rows):
            board.place[client, row] = place
        for site in board.sites[client]:
            offer = min(own[free[site]], standing[client])
            while cheaper < len(rows) and own[follower_free[rows[cheaper]]] < offer:
                cheaper += 1
            lost = offer > rival[client] or offer == np.inf
            board.ahead[client, site] = len(rows) if lost else cheaper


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
