"""A fluid follower, who may open any share of each row, and follows the leader in small steps.

A client's cover is the sum of the shares of the rows that win it. The follower earns the client's
weight times the cover up to 1, and a little more while the client's price falls to 0. That is the
linear relaxation with its corner rounded: a concave programme, so no reply is a false optimum, and
one that is solved from the last solution by pouring shares from one row into another.
"""

from typing import NamedTuple

import numpy as np

from loclab import Floats, Ints
from loclab.jit import inner_kernel, lowest_bit, popcount
from loclab_centroid.board import Board, Ranks
from loclab_sites.cover.bitsets import ONE, ZERO

_SEARCH_STEPS = 6
_MEMORY = 10
"""The pours over which their gain is averaged."""
_BENDING = 0.2
"""The share of a pour's clients whose price is expected to move."""
_MOST_WORK = 100_000_000
_ROW_BITS = (1 << 26) - 1


class Fluid(NamedTuple):
    weights: Floats
    state: Floats
    """The next four arrays end to end, so that one copy saves them."""
    shares: Floats
    scores: Floats
    """For each row, the prices of the clients that it wins."""
    cover: Floats
    prices: Floats
    """For each client, what more cover would earn."""
    keys: Ints
    """The bits of the scores. They compare alike, and their maximum runs in vector registers."""
    held: Ints
    """Begins with the rows that have a share, and some that had one."""
    touched: Ints
    """Scratch for the clients that a pour changes."""
    signs: Floats
    """Whether each of those gains cover, or loses it."""
    spent: Ints
    """The work done, roughly in nanoseconds, as its only entry."""
    mean_weight: float
    hardness: float
    """A client's price falls from its weight to 0 as its cover exceeds 1 by the inverse of this."""


def new_fluid(board: Board, weights: Floats, reply: Ints) -> Fluid:
    """One that has the whole of each row of a reply, and has yet to `recount`."""
    rows, clients = len(board.covers), len(weights)
    state = np.zeros(2 * (rows + clients))
    shares, scores, cover, prices = np.split(state, np.cumsum([rows, rows, clients]))
    shares[reply] = 1.0
    held, touched, spent = (np.zeros(size, dtype=np.int64) for size in (2 * rows, clients, 1))
    rest = scores.view(np.int64), held, touched, np.zeros(clients), spent, float(weights.mean())
    return Fluid(weights, state, shares, scores, cover, prices, *rest, hardness=1.0)


@inner_kernel
def _price(fluid: Fluid, client: int, cover: float) -> float:
    return fluid.weights[client] * min(max(1.0 - (cover - 1.0) * fluid.hardness, 0.0), 1.0)


@inner_kernel
def _earned(fluid: Fluid, client: int, cover: float) -> float:
    excess = min(max(cover - 1.0, 0.0), 1 / fluid.hardness)
    return fluid.weights[client] * (min(cover, 1.0) + excess * (1 - excess * fluid.hardness / 2))


@inner_kernel
def _raise_scores(fluid: Fluid, rows: Ranks, change: float) -> None:
    if change:
        fluid.spent[0] += len(rows)
        for row in rows:
            fluid.scores[np.uint32(row)] += change


@inner_kernel
def _set_cover(fluid: Fluid, board: Board, client: int, cover: float, reach: np.int64) -> None:
    """Change a client's cover, and the scores of its first `reach` rows with its price."""
    price = _price(fluid, client, cover)
    _raise_scores(fluid, board.rows[client, :reach], price - fluid.prices[client])
    fluid.cover[client], fluid.prices[client] = cover, price


@inner_kernel
def recount(fluid: Fluid, board: Board) -> float:
    """Derive all else from the shares and the board's leader. Returns the follower's earnings."""
    earned = 0.0
    fluid.scores.fill(0.0)
    fluid.prices.fill(0.0)
    for client, reach in enumerate(board.reach):
        cover = _sum_shares(fluid, board.rows[client, :reach])
        _set_cover(fluid, board, client, cover, np.int64(reach))
        earned += _earned(fluid, client, cover)
    return earned


@inner_kernel
def _sum_shares(fluid: Fluid, rows: Ranks) -> float:
    total = 0.0
    for row in rows:
        total += fluid.shares[np.uint32(row)]
    fluid.spent[0] += len(rows)
    return total


@inner_kernel
def foresee(fluid: Fluid, board: Board, clients: Ints, reach: Ranks, covers: Floats) -> float:
    """What these shares would earn more if these clients had a new `reach`. Sets their `covers`."""
    gain = 0.0
    for client in clients:
        old, new = board.reach[client], reach[client]
        passed = _sum_shares(fluid, board.rows[client, min(old, new) : max(old, new)])
        covers[client] = fluid.cover[client] + (passed if new > old else -passed)
        gain += _earned(fluid, client, covers[client]) - _earned(fluid, client, fluid.cover[client])
    return gain


@inner_kernel
def rescore(fluid: Fluid, board: Board, clients: Ints, reach: Ranks, covers: Floats) -> None:
    """Take on what was foreseen. The board must follow."""
    for client in clients:
        old, new, rows = np.int64(board.reach[client]), np.int64(reach[client]), board.rows[client]
        _raise_scores(fluid, rows[new:old], -fluid.prices[client])
        _set_cover(fluid, board, client, covers[client], min(old, new))
        _raise_scores(fluid, rows[old:new], fluid.prices[client])


@inner_kernel
def settle(fluid: Fluid, board: Board, earned: float, limit: float, least: float) -> float:
    """Pour until the follower earns more than `limit`, or a pour gains `least` or less on average.

    Returns the earnings, or infinity if that is taking too long.
    """
    pace, pours, held, end = 0.0, 0, len(fluid.held), fluid.spent[0] + _MOST_WORK
    while earned <= limit and (pours < _MEMORY or pace > least):
        if fluid.spent[0] > end:
            return np.inf
        if held == len(fluid.held):
            held = _list_held(fluid)
        into = _highest(fluid.keys)
        source = _source(fluid, board, fluid.held[:held], into)
        if source < 0:
            break
        fluid.held[held] = into
        held += fluid.shares[into] == 0
        gain = _pour(fluid, board, source, into)
        earned, pours = earned + gain, pours + 1
        pace += (gain - pace) / min(pours, _MEMORY)
    return earned


@inner_kernel
def _list_held(fluid: Fluid) -> int:
    count = ZERO
    for row in range(len(fluid.shares)):
        if fluid.shares[row] > 0:
            fluid.held[count] = row
            count += 1
    return count


@inner_kernel
def _highest(keys: Ints) -> int:
    """The position of the highest score, which takes the place of its last few digits."""
    most = ZERO
    for row in range(len(keys)):
        most = max(most, keys[row] & ~_ROW_BITS | row)
    return most & _ROW_BITS


@inner_kernel
def _source(fluid: Fluid, board: Board, held: Ints, into: int) -> int:
    """The row to pour from, or -1: one with a low score, or with nearly the same clients."""
    best, most, target = -1, 0.0, board.covers[into]
    stiffness = _BENDING * fluid.mean_weight * fluid.hardness
    for row in held:
        slope = fluid.scores[into] - fluid.scores[row]
        if slope * fluid.shares[row] > most:
            apart, own = 1, board.covers[row]
            for word in range(len(target)):
                apart += popcount(own[word] ^ target[word])
            amount = min(fluid.shares[row], slope / (stiffness * apart))
            gain = amount * (slope - amount * stiffness * apart / 2)
            if gain > most:
                best, most = row, gain
    fluid.spent[0] += len(held) * (4 + len(target) // 4) + len(fluid.scores) // 8
    return best


@inner_kernel
def _pour(fluid: Fluid, board: Board, source: int, into: int) -> float:
    """Move as much of a share from one row to another as pays. Returns the gain."""
    count = _list_touched(fluid, board, source, into)
    amount = _amount(fluid, count, fluid.scores[into] - fluid.scores[source], fluid.shares[source])
    fluid.shares[source] -= amount
    fluid.shares[into] += amount
    gain = 0.0
    for position in range(count):
        client = fluid.touched[position]
        cover = fluid.cover[client] + amount * fluid.signs[position]
        gain += _earned(fluid, client, cover) - _earned(fluid, client, fluid.cover[client])
        _set_cover(fluid, board, client, cover, np.int64(board.reach[client]))
    fluid.spent[0] += 30 * count
    return gain


@inner_kernel
def _list_touched(fluid: Fluid, board: Board, source: int, into: int) -> int:
    count = ZERO
    for word in range(board.covers.shape[1]):
        gaining = board.covers[into, word]
        bits = gaining ^ board.covers[source, word]
        while bits:
            bit = lowest_bit(bits)
            bits &= bits - ONE
            fluid.touched[count] = 64 * word + bit
            fluid.signs[count] = 1.0 if gaining >> np.uint64(bit) & ONE else -1.0
            count += 1
    return count


@inner_kernel
def _amount(fluid: Fluid, count: int, slope: float, most: float) -> float:
    """How much to pour before the slope falls to about 0, by safeguarded Newton steps."""
    low, high, amount = 0.0, np.inf, min(most, 0.25 / fluid.hardness)
    for _ in range(_SEARCH_STEPS):
        left = bend = 0.0
        for position in range(count):
            client, sign = fluid.touched[position], fluid.signs[position]
            price = _price(fluid, client, fluid.cover[client] + sign * amount)
            left += sign * price
            bend += fluid.weights[client] * ((price > 0) & (price < fluid.weights[client]))
        if abs(left) < 0.1 * slope or (left > 0 and amount == most):
            return amount
        low, high = (amount, high) if left > 0 else (low, amount)
        amount = min(most, amount + left / (bend * fluid.hardness))
        if not low < amount < high:
            amount = (low + min(high, most)) / 2
    return low
