"""Recent replies of the follower. Each bounds the value of every leader from above."""

from typing import NamedTuple

import numpy as np

from loclab import Floats, Ints, Words
from loclab.jit import inner_kernel
from loclab_centroid.board import Board, least_ranks
from loclab_sites.cover.bitsets import ONE, Demand, weigh, weigh_word

_MOST_BYTES = 1 << 26


class Pool(NamedTuple):
    """A ring: reply number t is at entry `t % capacity`."""

    replies: Ints
    """The rows of each, negative before the first, which the coverage solver then fills."""
    keeps: Words
    """`keeps[entry, site]`: the clients that a leader's site keeps against that reply."""
    exposed: Words
    """`exposed[entry, slot]`: those that the current leader does not keep without that slot."""
    secure: Floats
    """The weight of the others."""
    added: Ints
    """How many replies there have been, as its only entry."""


def new_pool(board: Board, p: int, r: int, capacity: int) -> Pool:
    sites, words = len(board.ahead), board.covers.shape[1]
    capacity = max(1, min(capacity, _MOST_BYTES // (8 * sites * words)))
    return Pool(
        replies=np.full((capacity, r), -1),
        keeps=np.zeros((capacity, sites, words), dtype=np.uint64),
        exposed=np.zeros((capacity, p, words), dtype=np.uint64),
        secure=np.zeros((capacity, p)),
        added=np.zeros(1, dtype=np.int64),
    )


@inner_kernel
def remember(pool: Pool, board: Board, demand: Demand, reply: Ints, leader: Ints) -> int:
    """Add a reply in place of the oldest, given the current leader. Returns its entry."""
    entry = pool.added[0] % len(pool.replies)
    pool.added[0] += 1
    for slot in range(len(reply)):
        pool.replies[entry, slot] = reply[slot]
    keeps, first = pool.keeps[entry], board.scratch
    keeps.fill(0)
    least_ranks(board.place, reply, first)
    for client in range(len(first)):
        bit = ONE << np.uint64(client & 63)
        for site in board.sites[client]:
            if board.ahead[site, client] > first[client]:
                break
            keeps[site, client >> 6] |= bit
    expose(pool, demand, entry, leader)
    return entry


@inner_kernel
def expose(pool: Pool, demand: Demand, entry: int, leader: Ints) -> None:
    """Set `exposed` and `secure` of one entry for this leader."""
    keeps, exposed = pool.keeps[entry], pool.exposed[entry]
    for word in range(keeps.shape[1]):
        once = twice = np.uint64(0)
        for site in leader:
            twice |= once & keeps[site, word]
            once |= keeps[site, word]
        for slot in range(len(leader)):
            exposed[slot, word] = ~(twice | once & ~keeps[leader[slot], word])
    kept = weigh_union(demand, keeps, leader)
    for slot in range(len(leader)):
        pool.secure[entry, slot] = kept - weigh(demand, keeps[leader[slot]], exposed[slot])


@inner_kernel
def weigh_union(demand: Demand, keeps: Words, leader: Ints) -> float:
    """The weight that a leader keeps against one entry's reply."""
    kept = 0.0
    for word in range(keeps.shape[1]):
        bits = np.uint64(0)
        for site in leader:
            bits |= keeps[site, word]
        kept += weigh_word(demand, word, bits)
    return kept
