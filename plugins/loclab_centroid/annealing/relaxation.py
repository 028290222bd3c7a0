"""The fluid follower's reply among any rows, such as places in the plane."""

import math

import numpy as np

from loclab import Bools, Floats
from loclab_centroid.annealing.fluid import new_fluid, recount, settle
from loclab_centroid.board import Board
from loclab_sites import pack

_SETTLED = 2e-8


def relax(
    members: Bools, weights: Floats, shares: Floats, hardness: float
) -> tuple[Floats, Floats, Floats]:
    """Better shares of the rows of `members[row, client]`, the clients' prices, and the scores."""
    wins, unused = np.ascontiguousarray(members.T), np.zeros((1, 1), dtype=np.int32)
    reach = wins.sum(axis=1, dtype=np.int32)
    rows = np.zeros((len(wins), reach.max()), dtype=np.int32)
    rows[np.arange(rows.shape[1]) < reach[:, None]] = np.flatnonzero(wins) % len(members)
    board = Board(rows, unused, unused, unused, reach, pack(members), reach.copy())
    fluid = new_fluid(board, weights, np.arange(0))._replace(hardness=hardness)
    fluid.shares[:] = shares
    settle(fluid, board, recount(fluid, board), math.inf, _SETTLED * weights.sum() / hardness)
    return fluid.shares, fluid.prices, fluid.scores
