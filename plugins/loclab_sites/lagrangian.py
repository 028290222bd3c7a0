"""The Lagrangian bound on coverage, and subgradient steps that tighten it.

Give each client a price from 0 to its weight. No cover by k rows weighs more than the clients'
weights less their prices, plus the k highest scores, a row's score being its clients' prices.
"""

from typing import NamedTuple

import numpy as np

from loclab import Floats, Ints, Words
from loclab.jit import inner_kernel, lowest_bit
from loclab_sites.bitsets import ONE, Demand, add_up
from loclab_sites.tally import least_at

_MOMENTUM = 0.6


class Relaxed(NamedTuple):
    """The relaxation's solution, and the working arrays of its steps."""

    scores: Floats
    """By position among the candidate rows."""
    usage: Floats
    """For each row, how often it was picked of late: an estimate of its LP value."""
    hits: Floats
    """For each client, how many picked rows cover it."""
    direction: Floats
    clients: Ints
    """The clients that are still to be covered."""


def new_relaxed(clients: int, rows: int) -> Relaxed:
    listed = np.zeros(clients, dtype=np.int64)
    return Relaxed(np.zeros(rows), np.zeros(rows), np.zeros(clients), np.zeros(clients), listed)


@inner_kernel
def list_clients(relaxed: Relaxed, covers: Words, rows: Ints, wanted: Words) -> int:
    """Narrow `wanted` to the clients that these rows cover, and list them. Returns how many."""
    count = 0
    for word in range(len(wanted)):
        bits = np.uint64(0)
        for row in rows:
            bits |= covers[row, word] & wanted[word]
        wanted[word] = bits
        while bits:
            client = 64 * word + lowest_bit(bits)
            bits &= bits - ONE
            relaxed.clients[count], relaxed.direction[client] = client, 0.0
            count += 1
    return count


@inner_kernel
def pick_rows(
    scores: Floats, covers: Words, rows: Ints, wanted: Words, prices: Floats, picks: int
) -> float:
    """Score the rows and move the best `picks` to the front. Returns the least of their scores."""
    for position in range(len(rows)):
        score = 0.0
        for word in range(len(wanted)):
            score += add_up(prices, word, covers[rows[position], word] & wanted[word])
        scores[position] = score
    weakest = least_at(scores[:picks])
    for position in range(picks, len(rows)):
        if scores[position] > scores[weakest]:
            scores[position], scores[weakest] = scores[weakest], scores[position]
            rows[position], rows[weakest] = rows[weakest], rows[position]
            weakest = least_at(scores[:picks])
    return scores[weakest]


@inner_kernel
def count_hits(
    relaxed: Relaxed,
    demand: Demand,
    covers: Words,
    picked: Ints,
    wanted: Words,
    prices: Floats,
    clients: int,
) -> tuple[float, float]:
    """Set `hits`. Returns the bound, and the weight that the picked rows really cover."""
    for client in relaxed.clients[:clients]:
        relaxed.hits[client] = 0.0
    for row in picked:
        for word in range(len(wanted)):
            bits = covers[row, word] & wanted[word]
            while bits:
                relaxed.hits[64 * word + lowest_bit(bits)] += 1.0
                bits &= bits - ONE
    bound = covered = 0.0
    for client in relaxed.clients[:clients]:
        hits, weight = relaxed.hits[client], demand.weights[client]
        bound += weight + (hits - 1.0) * prices[client]
        covered += weight * min(hits, 1.0)
    return bound, covered


@inner_kernel
def step_prices(
    relaxed: Relaxed, demand: Demand, prices: Floats, clients: int, fall: float
) -> None:
    """A Polyak step, with momentum, that aims to lower the bound by `fall`.

    Each price moves in proportion to its client's weight, so that light clients are not thrown
    from limit to limit.
    """
    norm = 0.0
    for client in relaxed.clients[:clients]:
        weight, price = demand.weights[client], prices[client]
        push = 1.0 - relaxed.hits[client] + _MOMENTUM * relaxed.direction[client]
        blocked = (push > 0.0) & (price >= weight) | (push < 0.0) & (price <= 0.0)
        relaxed.direction[client] = push = 0.0 if blocked else push
        norm += weight * push * push
    length = fall / norm if norm > 0.0 else 0.0
    for client in relaxed.clients[:clients]:
        weight = demand.weights[client]
        moved = prices[client] + length * weight * relaxed.direction[client]
        prices[client] = min(max(moved, 0.0), weight)
