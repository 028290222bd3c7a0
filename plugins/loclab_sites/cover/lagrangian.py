"""The Lagrangian bound on coverage, and subgradient steps that tighten it.

Give each client a price from 0 to its weight. No cover by k rows weighs more than the clients'
weights less their prices, plus the k highest scores, a row's score being its clients' prices.
"""

from typing import NamedTuple

import numpy as np

from loclab import Floats, Ints, Words
from loclab.jit import inner_kernel, lowest_bit
from loclab_sites.cover.bitsets import ONE, Demand, add_up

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
    listed: Floats
    """1 for the clients that are still to be covered, and 0 for the others.

    A pass over all clients with this factor runs in vector registers, unlike one over a list.
    """
    terms: Floats
    """Scratch for sums over the clients."""


def new_relaxed(clients: int, rows: int) -> Relaxed:
    return Relaxed(*np.zeros((2, rows)), *np.zeros((4, clients)))


@inner_kernel
def list_clients(relaxed: Relaxed, covers: Words, rows: Ints, wanted: Words) -> int:
    """Narrow `wanted` to the clients that these rows cover, and list them.

    Returns how many clients a pass must visit to meet them all.
    """
    end = 0
    for word in range(len(wanted)):
        bits = np.uint64(0)
        for row in rows:
            bits |= covers[row, word] & wanted[word]
        wanted[word] = bits
        listed = relaxed.listed[64 * word : 64 * word + 64]
        for bit in range(len(listed)):
            listed[bit] = 1.0 if bits & ONE << np.uint64(bit) else 0.0
        if bits:
            end = 64 * word + len(listed)
    relaxed.direction.fill(0.0)
    return end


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
    least, weakest = _least(scores, picks)
    for position in range(picks, len(rows)):
        if scores[position] > least:
            scores[position], scores[weakest] = least, scores[position]
            rows[position], rows[weakest] = rows[weakest], rows[position]
            least, weakest = _least(scores, picks)
    return least


@inner_kernel
def _least(scores: Floats, picks: int) -> tuple[float, int]:
    least, weakest = scores[0], 0
    for position in range(1, picks):
        weakest = position if scores[position] < least else weakest
        least = min(least, scores[position])
    return least, weakest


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
    hits, terms, weights = relaxed.hits, relaxed.terms[:clients], demand.weights
    hits.fill(0.0)
    for word in range(len(wanted)):
        _tally_word(hits[64 * word : 64 * word + 64], covers[:, word], picked, wanted[word])
    for client in range(clients):
        terms[client] = weights[client] if hits[client] > 0 else 0.0
    covered = _total(terms)
    for client in range(clients):
        term = weights[client] + (hits[client] - 1.0) * prices[client]
        terms[client] = relaxed.listed[client] * term
    return _total(terms), covered


@inner_kernel
def _tally_word(hits: Floats, column: Words, picked: Ints, wanted: np.uint64) -> None:
    """Count the hits of a word's clients at once, in binary. A carry past two bits is rare."""
    ones = twos = np.uint64(0)
    for row in picked:
        bits = column[row] & wanted
        ones, carry = ones ^ bits, ones & bits
        twos, carry = twos ^ carry, twos & carry
        while carry:
            hits[lowest_bit(carry)] += 4.0
            carry &= carry - ONE
    for bit in range(len(hits)):
        mask = ONE << np.uint64(bit)
        hits[bit] += (1.0 if ones & mask else 0.0) + (2.0 if twos & mask else 0.0)


@inner_kernel
def step_prices(
    relaxed: Relaxed, demand: Demand, prices: Floats, clients: int, fall: float
) -> None:
    """A Polyak step, with momentum, that aims to lower the bound by `fall`.

    Each price moves in proportion to its client's weight, so that light clients are not thrown
    from limit to limit.
    """
    hits, direction, terms = relaxed.hits, relaxed.direction, relaxed.terms[:clients]
    for client in range(clients):
        weight, price = demand.weights[client], prices[client]
        push = relaxed.listed[client] - hits[client] + _MOMENTUM * direction[client]
        blocked = (push > 0.0) & (price >= weight) | (push < 0.0) & (price <= 0.0)
        direction[client] = push = 0.0 if blocked else push
        terms[client] = weight * push * push
    norm = _total(terms)
    length = fall / norm if norm > 0.0 else 0.0
    for client in range(clients):
        weight = demand.weights[client]
        prices[client] = min(max(prices[client] + length * weight * direction[client], 0.0), weight)


@inner_kernel
def _total(terms: Floats) -> float:
    """The sum, in four parts so that no addition waits for the one before."""
    a = b = c = d = 0.0
    for four in range(len(terms) // 4):
        at = 4 * four
        a, b, c, d = a + terms[at], b + terms[at + 1], c + terms[at + 2], d + terms[at + 3]
    for term in terms[len(terms) // 4 * 4 :]:
        a += term
    return a + b + c + d
