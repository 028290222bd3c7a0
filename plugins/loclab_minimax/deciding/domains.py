"""The vertices left to each facility, as bitsets, with a trail of what was removed and why."""

from typing import NamedTuple, cast

import numpy as np

from loclab import Bools, Ints, Words
from loclab.jit import inner_kernel, lowest_bit, popcount

TRAIL, WAITING, WORK = range(3)
"""What `Domains.counts` holds: the lengths of the trail and of the queue, and the work done."""

FACILITY, WORD, CAUSE, REASON = range(4)
"""The columns of the trail. The cause is a partner, and the reason its arc; or else one of:"""
CHOICE, CLAUSE = cast(int, np.int64(-1)), cast(int, np.int64(-2))
"""A choice needs no reason, and that of a clause is its number. Literals would compile twice."""


class Domains(NamedTuple):
    """`bits[facility]` marks its vertices. Row i of the trail took `lost[i]` from one word.

    The queue holds the facilities whose losses have yet to be followed up.
    """

    bits: Words
    sizes: Ints
    trail: Ints
    lost: Words
    queue: Ints
    queued: Bools
    counts: Ints

    @classmethod
    def of(cls, allowed: Bools) -> "Domains":
        """The domains marked in `allowed[facility, vertex]`."""
        count, sizes = len(allowed), allowed.sum(axis=1)
        room = np.count_nonzero(allowed)
        trail = np.empty((room, 4), dtype=np.int64), np.empty(room, dtype=np.uint64)
        queue = np.empty(count, dtype=np.int64), np.zeros(count, dtype=np.bool_)
        return cls(_packed(allowed), sizes, *trail, *queue, np.zeros(3, dtype=np.int64))


def _packed(allowed: Bools) -> Words:
    octets = np.packbits(allowed, axis=1, bitorder="little")
    padded = np.zeros((len(allowed), -(-octets.shape[1] // 8) * 8), dtype=np.uint8)
    padded[:, : octets.shape[1]] = octets
    return padded.view("<u8")


@inner_kernel
def keep(
    domains: Domains, facility: int, word: int, kept: np.uint64, cause: int, reason: int
) -> None:
    """Remove all but the vertices `kept` from one word of a domain."""
    counts, lost = domains.counts, domains.bits[facility, word] & ~kept
    if lost:
        domains.bits[facility, word] ^= lost
        domains.sizes[facility] -= popcount(lost)
        row = domains.trail[counts[TRAIL]]
        row[FACILITY], row[WORD], row[CAUSE], row[REASON] = facility, word, cause, reason
        domains.lost[counts[TRAIL]] = lost
        counts[TRAIL] += 1
        enqueue(domains, facility)


@inner_kernel
def enqueue(domains: Domains, facility: int) -> None:
    if not domains.queued[facility]:
        domains.queued[facility] = True
        domains.queue[domains.counts[WAITING]] = facility
        domains.counts[WAITING] += 1


@inner_kernel
def dequeue(domains: Domains) -> int:
    """The waiting facility with the fewest vertices: it takes the most from its partners."""
    queue, sizes, last = domains.queue, domains.sizes, domains.counts[WAITING] - 1
    smallest = last
    for place in range(last):
        if sizes[queue[place]] < sizes[queue[smallest]]:
            smallest = place
    facility, queue[smallest] = queue[smallest], queue[last]
    domains.queued[facility], domains.counts[WAITING] = False, last
    return facility


@inner_kernel
def undo(domains: Domains, length: int) -> None:
    """Put back what was removed since the trail had this length, and empty the queue."""
    counts = domains.counts
    for facility in domains.queue[: counts[WAITING]]:
        domains.queued[facility] = False
    for row in range(length, counts[TRAIL]):
        facility = domains.trail[row, FACILITY]
        domains.bits[facility, domains.trail[row, WORD]] |= domains.lost[row]
        domains.sizes[facility] += popcount(domains.lost[row])
    counts[TRAIL], counts[WAITING] = length, 0


@inner_kernel
def list_vertices(domain: Words, members: Ints) -> int:
    """Write a domain's vertices to `members`, and return their number."""
    size = 0
    for word, rest in enumerate(domain):
        while rest:
            members[size] = 64 * word + lowest_bit(rest)
            rest &= rest - np.uint64(1)
            size += 1
    return size


@inner_kernel
def meet(first: Words, second: Words) -> bool:
    common = np.uint64(0)
    for word in range(len(first)):
        common |= first[word] & second[word]
    return bool(common)
