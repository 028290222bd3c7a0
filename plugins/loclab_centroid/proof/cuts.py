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

from loclab import Floats, Ints
from loclab.jit import inner_kernel
from loclab_centroid.board import Board, Ranks
from loclab_centroid.problem import Centroid
from loclab_sites.tally import least_at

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
    gain: Floats
    """For each row, what adding it wins."""
    saved: Floats
    """`saved[slot, row]`: what that row wins back if it replaces that slot."""
    loss: Floats
    """For each slot, what emptying it loses."""
    fallback: Ints
    tied: Ints
    """For each client, the slot whose twin is the last site to hold it, or -1."""


def new_exposure(problem: Centroid, board: Board, weights: Floats) -> Exposure:
    (clients, sites), rows = board.sites.shape, len(board.place)
    depth = np.empty((clients, rows), dtype=np.int32)
    for client, order in enumerate(board.sites):
        depth[client] = np.searchsorted(board.ahead[order, client], np.arange(rows), side="right")
    twin = np.full(len(problem.sites), -1)
    twin[problem.free] = np.arange(sites)
    return Exposure(
        weights=weights,
        lost=np.zeros((clients, sites + 1)),
        extent=np.zeros(clients, dtype=np.int64),
        depth=depth,
        twin=twin[problem.follower_free],
        gain=np.zeros(rows),
        saved=np.zeros((problem.r, rows)),
        loss=np.zeros(problem.r),
        fallback=np.zeros(problem.r, dtype=np.int64),
        tied=np.zeros(clients, dtype=np.int64),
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
def improve_reply(exposure: Exposure, board: Board, reply: Ints) -> None:
    """Make the best swap in a reply while one wins more from the fractional leader."""
    while True:
        _price_swaps(exposure, board, reply)
        most, best_slot, best_row = _LEAST_GAIN, -1, -1
        for slot in range(len(reply)):
            for row in range(len(exposure.gain)):
                change = exposure.gain[row] + exposure.saved[slot, row] - exposure.loss[slot]
                if change > most:
                    most, best_slot, best_row = change, slot, row
        if best_slot < 0:
            return
        reply[best_slot] = best_row


@inner_kernel
def _price_swaps(exposure: Exposure, board: Board, reply: Ints) -> None:
    exposure.gain.fill(0.0)
    exposure.saved.fill(0.0)
    exposure.loss.fill(0.0)
    for client in range(len(exposure.weights)):
        slot, first, second = _two_first(board, reply, client)
        now = _winnings(exposure, client, first)
        without = _winnings(exposure, client, second) if second < len(board.place) else 0.0
        exposure.loss[slot] += now - without
        for place in range(second):
            won = _winnings(exposure, client, place)
            if won <= without:
                break
            row = np.uint32(board.rows[client, place])
            exposure.gain[row] += max(won - now, 0.0)
            exposure.saved[slot, row] += min(won, now) - without


@inner_kernel
def _two_first(board: Board, reply: Ints, client: int) -> tuple[int, int, int]:
    """The slot of the client's favourite in a reply, its place, and the place of the next."""
    favourite, first, second = 0, len(board.place), len(board.place)
    for slot in range(len(reply)):
        place = board.place[reply[slot], client]
        favourite = slot if place < first else favourite
        first, second = min(first, place), min(second, max(first, place))
    return favourite, first, second


@inner_kernel
def _winnings(exposure: Exposure, client: int, place: int) -> float:
    """What the row in this place wins of a client, if its fallback wins half of a tie."""
    depth = exposure.depth[client, place]
    return (exposure.lost[client, depth] + exposure.lost[client, max(depth - 1, 0)]) / 2


@inner_kernel
def make_cut(exposure: Exposure, board: Board, reply: Ints, cut: NDArray[np.uint64]) -> None:
    """Choose the reply's fallbacks, and set `cut` to each client's cell in the flattened `lost`."""
    exposure.saved.fill(0.0)
    for client in range(len(cut)):
        slot, first, _ = _two_first(board, reply, client)
        depth = exposure.depth[client, first]
        cut[client], exposure.tied[client] = client * exposure.lost.shape[1] + depth, -1
        twin = exposure.twin[reply[slot]]
        if depth > 0 and board.sites[client, depth - 1] == twin:
            exposure.tied[client] = slot
            stake = exposure.lost[client, depth - 1] - exposure.lost[client, depth]
            for row in board.rows[client, : board.ahead[twin, client]]:
                exposure.saved[slot, row] -= stake + _LEAST_GAIN * exposure.weights[client]
    for slot in range(len(reply)):
        exposure.fallback[slot] = least_at(exposure.saved[slot])
    for client in range(len(cut)):
        slot = exposure.tied[client]
        if slot >= 0:
            twin = exposure.twin[reply[slot]]
            if board.place[exposure.fallback[slot], client] < board.ahead[twin, client]:
                cut[client] -= np.uint64(1)
