"""The follower's strategies as cuts on a fractional leader.

A fractional leader has a share of each site. Against a reply it keeps, of each client, the sum of
its shares in the sites that are at least as cheap, up to 1. Those are the first `depth` sites in
the client's order, so a cut is one depth for each client.

A strategy is a reply with a fallback for each site, opened instead if the leader has that very
site. Clients who prefer the fallback are then lost even on a tie, and their depth is one less.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loclab import Bools, Floats, Ints
from loclab.jit import inner_kernel
from loclab_centroid.board import Board, Ranks
from loclab_centroid.problem import Centroid
from loclab_sites.cover.bitsets import ZERO
from loclab_sites.cover.tally import least_at

Depths = NDArray[np.uint32]

_LEAST_GAIN = 1e-3


class Exposure(NamedTuple):
    """What a fractional leader stands to lose, and the working arrays for replying to it."""

    weights: Floats
    lost: Floats
    """`lost[client, depth]`: the weight that is not held by the client's first `depth` sites."""
    extent: Ints
    """For each client, the depth from which `lost` is 0."""
    depth: Ranks
    """`depth[client, place]`: how many sites hold the client against the row in that place."""
    twin: Ints
    """For each row, the same location as a site of the leader, or -1."""
    tied: Bools
    """`tied[row, client]`: whether that twin is the last site to hold the client against it."""
    won_back: Bools
    """`won_back[row, client]`: whether the row's likely fallback wins the client in that case."""
    gain: Floats
    """For each row, what adding it wins."""
    saved: Floats
    """`saved[slot, row]`: what that row wins back if it replaces that slot."""
    loss: Floats
    """For each slot, what emptying it loses."""
    fallback: Ints
    first: Ranks
    """For each client, the place of its favourite in a reply."""
    second: Ranks
    favourite: Ranks
    """The slot of that favourite."""


def new_exposure(problem: Centroid, board: Board, weights: Floats) -> Exposure:
    (clients, sites), rows = board.sites.shape, len(board.place)
    twin = np.full(len(problem.sites), -1)
    twin[problem.free] = np.arange(sites)
    twin = twin[problem.follower_free]
    depth, tied = np.empty((clients, rows), dtype=np.int32), np.empty((rows, clients), dtype=bool)
    for client, order in enumerate(board.sites):
        depth[client] = np.searchsorted(board.ahead[order, client], np.arange(rows), side="right")
        own = depth[client, board.place[:, client]]
        tied[:, client] = (own > 0) & (order[own - 1] == twin)
    first, second, favourite = np.zeros((3, clients), dtype=np.int32)
    return Exposure(
        weights=weights,
        lost=np.zeros((clients, sites + 1)),
        extent=np.zeros(clients, dtype=np.int64),
        depth=depth,
        twin=twin,
        tied=tied,
        won_back=np.zeros_like(tied),
        gain=np.zeros(rows),
        saved=np.zeros((problem.r, rows)),
        loss=np.zeros(problem.r),
        fallback=np.zeros(problem.r, dtype=np.int64),
        first=first,
        second=second,
        favourite=favourite,
    )


@inner_kernel
def set_shares(exposure: Exposure, board: Board, shares: Floats) -> None:
    for client in range(len(exposure.weights)):
        sites, lost = board.sites[client], exposure.lost[client]
        weight, missing, depth = exposure.weights[client], 1.0, 0
        while missing > 0 and depth < len(lost):
            lost[depth] = weight * missing
            missing -= shares[np.uint32(sites[min(depth, len(sites) - 1)])]
            depth += 1
        for stale in range(depth, exposure.extent[client]):
            lost[stale] = 0.0
        exposure.extent[client] = depth


@inner_kernel
def foresee_fallbacks(exposure: Exposure, board: Board) -> None:
    """Give each row the fallback that would win most back if it joined the reply ranked last.

    Replies are compared with these. One guess for all rows would make proofs ten times as long.
    """
    for row, twin in enumerate(exposure.twin):
        exposure.gain.fill(0.0)
        for client in range(len(exposure.weights)):
            if board.place[row, client] < exposure.second[client]:
                _charge_tie(exposure, board, row, client, exposure.gain)
        places, ahead = board.place[least_at(exposure.gain)], board.ahead[twin]
        tied, won_back = exposure.tied[row], exposure.won_back[row]
        for client in range(len(tied)):
            won_back[client] = tied[client] & (places[client] < ahead[client])


@inner_kernel
def _charge_tie(exposure: Exposure, board: Board, row: int, client: int, losses: Floats) -> None:
    """Take what a row loses of a client by a tie off the `losses` of the rows that win it back."""
    if exposure.tied[row, client]:
        depth, lost = exposure.depth[client, board.place[row, client]], exposure.lost[client]
        stake = lost[depth - 1] - lost[depth] + _LEAST_GAIN * exposure.weights[client]
        for other in board.rows[client, : board.ahead[exposure.twin[row], client]]:
            losses[np.uint32(other)] -= stake


@inner_kernel
def rank_reply(exposure: Exposure, board: Board, reply: Ints) -> None:
    """Set `first`, `second` and `favourite`."""
    first, second, favourite = exposure.first, exposure.second, exposure.favourite
    first.fill(len(board.place))
    second.fill(len(board.place))
    for slot in range(len(reply)):
        places = board.place[reply[slot]]
        for client in range(len(places)):
            place, least = places[client], first[client]
            favourite[client] = slot if place < least else favourite[client]
            first[client], second[client] = (
                min(least, place),
                min(second[client], max(least, place)),
            )


@inner_kernel
def improve_reply(exposure: Exposure, board: Board, reply: Ints) -> None:
    """Make the best swap in a reply while one wins more from the fractional leader."""
    before = -np.inf
    while True:
        rank_reply(exposure, board, reply)
        won = _price_swaps(exposure, board)
        if won <= before:  # Among equal costs a later row can win more, and a price be wrong.
            return
        most, best_slot, best_row = _LEAST_GAIN, -1, -1
        for slot in range(len(reply)):
            saved, bar, better = exposure.saved[slot], most + exposure.loss[slot], False
            for row in range(len(saved)):  # Unlike the next loop, it runs in vector registers.
                better |= exposure.gain[row] + saved[row] > bar
            for row in range(len(saved) if better else 0):
                change = exposure.gain[row] + saved[row] - exposure.loss[slot]
                if change > most:
                    most, best_slot, best_row = change, slot, row
        if best_slot < 0:
            return
        reply[best_slot], before = best_row, won


@inner_kernel
def _price_swaps(exposure: Exposure, board: Board) -> float:
    """Set `gain`, `saved` and `loss` for the reply ranked last. Returns what it wins."""
    total = 0.0
    exposure.gain.fill(0.0)
    exposure.saved.fill(0.0)
    exposure.loss.fill(0.0)
    for client in range(len(exposure.weights)):
        slot, second = np.uint32(exposure.favourite[client]), ZERO + exposure.second[client]
        now = _winnings(exposure, board, client, ZERO + exposure.first[client])
        without = _winnings(exposure, board, client, second) if second < len(board.place) else 0.0
        exposure.loss[slot] += now - without
        total += now
        for place in range(second):
            won = _winnings(exposure, board, client, place)
            if won <= without:
                break
            row = np.uint32(board.rows[client, place])
            exposure.gain[row] += max(won - now, 0.0)
            exposure.saved[slot, row] += min(won, now) - without
    return total


@inner_kernel
def _winnings(exposure: Exposure, board: Board, client: int, place: int) -> float:
    """What the row in this place wins of a client, with its likely fallback."""
    back = exposure.won_back[np.uint32(board.rows[client, place]), client]
    return exposure.lost[client, np.uint32(exposure.depth[client, place] - back)]


@inner_kernel
def make_cut(exposure: Exposure, board: Board, reply: Ints, cut: Depths) -> None:
    """Choose the best fallbacks for the reply that was ranked last, and set each client's depth."""
    exposure.saved.fill(0.0)
    for client, slot in enumerate(exposure.favourite):
        _charge_tie(exposure, board, reply[slot], client, exposure.saved[slot])
    for slot in range(len(reply)):
        exposure.fallback[slot] = least_at(exposure.saved[slot])
    for client, slot in enumerate(exposure.favourite):
        row, place = reply[slot], board.place[exposure.fallback[slot], client]
        back = exposure.tied[row, client] and place < board.ahead[exposure.twin[row], client]
        cut[client] = exposure.depth[client, exposure.first[client]] - back
