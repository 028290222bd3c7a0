"""The sites whose clients no other site covers too."""

import numpy as np

from loclab import Bools, Ints, Words
from loclab.jit import inner_kernel, lowest_bit
from loclab_sites.cover.bitsets import ONE

_MIXER = np.uint64(0x9E3779B97F4A7C15)
_HINT_BITS = 18


@inner_kernel
def flip(covers: Words, clients: Ints, sites: Ints) -> None:
    for pair in range(len(sites)):
        covers[sites[pair], clients[pair] >> 6] ^= ONE << np.uint64(clients[pair] & 63)


def undominated(covers: Words, above: Ints) -> Ints:
    """The rows that no other contains, and one of each set of equal ones.

    `above` holds a guess at another row that contains each, and is left with a returned one.
    """
    doubtful = np.zeros(len(covers), np.bool_)
    _check(covers, above, doubtful)
    rows = np.flatnonzero(doubtful)
    covers = covers[rows]
    sizes = np.bitwise_count(covers).sum(axis=1, dtype=np.int64)
    order = np.argsort((-sizes).astype(np.int16 if sizes.max() < 1 << 15 else int), kind="stable")
    holders = np.zeros((1 + len(order) // 64, 64 * covers.shape[1]), np.uint64)
    outers, named = np.full(len(rows), order[0]), np.empty(len(above), np.int64)
    order = order[: max(1, np.count_nonzero(sizes))]
    kept = order[: _sift(covers, order, holders, np.full(1 << _HINT_BITS, -1), outers)]
    named[rows] = rows[outers]
    above[:] = named[above]
    return rows[kept]


@inner_kernel
def _check(covers: Words, above: Ints, doubtful: Bools) -> None:
    """Where a guess is wrong the row stands for itself. Those that stand for any are in doubt."""
    for row in range(len(above)):
        if not _contains(covers, above[row], row):
            above[row] = row
        doubtful[above[row]] = True


@inner_kernel
def _sift(covers: Words, order: Ints, holders: Words, hints: Ints, outers: Ints) -> int:
    """Move the rows that no earlier one contains to the front, and count them.

    `holders[:, client]` are the bits of those kept that cover it. Most rows repeat, so `hints`
    remembers, by a hash, the row that contained the last one like it.
    """
    kept = 0
    for row in order:
        key, client = np.uint64(0), 0
        for word in range(covers.shape[1]):
            key = ((key >> np.uint64(29)) ^ key ^ covers[row, word]) * _MIXER
            if covers[row, word]:
                client = 64 * word + lowest_bit(covers[row, word])
        hint = key >> np.uint64(64 - _HINT_BITS)
        found = hints[hint] >= 0 and _contains(covers, hints[hint], row)
        for word in range(0 if found else 1 + kept // 64):
            rivals = holders[word, client]
            while rivals and not found:
                hints[hint] = order[64 * word + lowest_bit(rivals)]
                found, rivals = _contains(covers, hints[hint], row), rivals & (rivals - ONE)
        if not found:
            for word in range(covers.shape[1]):
                bits = covers[row, word]
                while bits:
                    holders[kept >> 6, 64 * word + lowest_bit(bits)] |= ONE << np.uint64(kept & 63)
                    bits &= bits - ONE
            order[kept] = hints[hint] = row
            kept += 1
        outers[row] = hints[hint]
    return kept


@inner_kernel
def _contains(covers: Words, outer: int, inner: int) -> bool:
    word = 0
    while word < covers.shape[1] and not covers[inner, word] & ~covers[outer, word]:
        word += 1
    return bool(word == covers.shape[1])
