"""Sets of clients as rows of 64-bit words, and their weights."""

from typing import NamedTuple, cast

import numpy as np

from loclab import Bools, Floats, Words
from loclab.jit import inner_kernel, lowest_bit, popcount

ONE = np.uint64(1)
ZERO = cast(int, np.int64(0))
"""For a position that is passed on: a literal 0 would have the callee compiled a second time."""

_ROUNDING = 1e-12
"""The error of a sum of weights, as a share of their total."""


class Demand(NamedTuple):
    """The clients' weights, with what lets sums of them be found and compared quickly."""

    weights: Floats
    unit: float
    """The weight of every client if all are equal, else 0."""
    grain: float
    """Every weight is a multiple of this, unless it is 0."""
    rounding: float
    """The error of a sum of weights."""
    step: float
    """A sum of weights that is heavier than another is so by at least this."""


def demand_of(weights: Floats) -> Demand:
    weights = np.array(weights, dtype=np.float64)
    unit = float(weights[0]) if len(weights) and (weights == weights[0]).all() else 0.0
    grain = float(np.gcd.reduce(weights.astype(np.int64))) if whole(weights) else unit
    rounding = _ROUNDING * (float(weights.sum()) or 1.0)
    return Demand(weights, unit, grain, rounding, max(grain - rounding, rounding))


def whole(weights: Floats) -> bool:
    """Whether sums of the weights are whole numbers, small enough to tell apart."""
    return bool((weights == weights.round()).all() and weights.sum() * _ROUNDING < 0.1)


def pack(members: Bools) -> Words:
    """A bitset for each row of `members[row, client]`. Client j is bit j % 64 of word j // 64."""
    rows, clients = members.shape
    packed = np.zeros((rows, 8 * words_for(clients)), dtype=np.uint8)
    packed[:, : (clients + 7) // 8] = np.packbits(members, axis=1, bitorder="little")
    return packed.view("<u8")


def words_for(clients: int) -> int:
    return (clients + 63) // 64


@inner_kernel
def flip(bitset: Words, client: int) -> None:
    bitset[client >> 6] ^= ONE << np.uint64(client & 63)


@inner_kernel
def add_up(values: Floats, word: int, bits: np.uint64) -> float:
    """The sum of the clients' values over one word of a bitset."""
    total = 0.0
    while bits:
        total += values[np.uint64(64 * word + lowest_bit(bits))]
        bits &= bits - ONE
    return total


@inner_kernel
def count_shared(first: Words, second: Words) -> int:
    count = 0
    for word in range(len(first)):
        count += popcount(first[word] & second[word])
    return count


@inner_kernel
def weigh_word(demand: Demand, word: int, bits: np.uint64) -> float:
    return popcount(bits) * demand.unit if demand.unit else add_up(demand.weights, word, bits)


@inner_kernel
def weigh(demand: Demand, first: Words, second: Words) -> float:
    """The weight of the clients that are in both sets."""
    if demand.unit:
        return count_shared(first, second) * demand.unit
    total = 0.0
    for word in range(len(first)):
        total += add_up(demand.weights, word, first[word] & second[word])
    return total
