"""The vertices left to each facility, as bitsets, and arc consistency over the mutual links."""

from typing import NamedTuple

import numpy as np

from loclab import Bools, Floats, Ints, Words
from loclab.jit import inner_kernel, lowest_bit, popcount
from loclab_minimax.links import Partners

_BALL_BYTES = 64_000_000

TRAIL, HEAD, WAITING, REVISIONS = range(4)
"""What `Domains.counts` holds: the trail's length, the queue's head and length, and work done."""


class Arcs(NamedTuple):
    """The mutual links at one value: the ends of an arc may be `radii[arc]` apart.

    `balls[shelf, vertex]` caches the vertices within `held[shelf, vertex]` of a vertex. Arcs of
    one weight and limit share a shelf, and so do unlike ones when memory runs short.
    """

    first: Ints
    other: Ints
    radii: Floats
    shelves: Ints
    distances: Floats
    balls: Words
    held: Floats

    @classmethod
    def of(cls, partners: Partners, distances: Floats) -> "Arcs":
        size = len(distances)
        words = _words(size)
        _, weights = np.unique(partners.weights, return_inverse=True)
        _, limits = np.unique(partners.limits, return_inverse=True)
        distinct, kinds = np.unique(weights * len(limits) + limits, return_inverse=True)
        count = max(1, min(len(distinct), _BALL_BYTES // (8 * size * (words + 1))))
        balls, held = np.empty((count, size, words), np.uint64), np.full((count, size), -1.0)
        radii = partners.limits.copy()
        return cls(partners.first, partners.other, radii, kinds % count, distances, balls, held)


class Domains(NamedTuple):
    """`bits[facility]` marks its vertices. The trail holds what to put back on backtracking.

    The queue is a ring of the facilities whose losses their partners have yet to feel.
    """

    bits: Words
    sizes: Ints
    trail_places: Ints
    trail_bits: Words
    queue: Ints
    queued: Bools
    counts: Ints

    @classmethod
    def of(cls, allowed: Bools) -> "Domains":
        """The domains marked in `allowed[facility, vertex]`, all of them queued."""
        count, size = allowed.shape
        packed = np.zeros((count, 8 * _words(size)), dtype=np.uint8)
        packed[:, : -(-size // 8)] = np.packbits(allowed, axis=1, bitorder="little")
        sizes = allowed.sum(axis=1)
        trail = np.empty(sizes.sum(), np.int64), np.empty(sizes.sum(), np.uint64)
        queue = np.argsort(sizes, kind="stable"), np.ones(count, dtype=np.bool_)
        return cls(packed.view("<u8"), sizes, *trail, *queue, np.array([0, 0, count, 0]))


def _words(size: int) -> int:
    return -(-size // 64)


@inner_kernel
def remove(domains: Domains, facility: int, word: int, lost: np.uint64) -> None:
    """Take the vertices `lost`, which it has, from one word of a domain."""
    counts, count = domains.counts, len(domains.sizes)
    domains.bits[facility, word] ^= lost
    domains.sizes[facility] -= popcount(lost)
    domains.trail_places[counts[TRAIL]] = facility << 32 | word
    domains.trail_bits[counts[TRAIL]] = lost
    counts[TRAIL] += 1
    if not domains.queued[facility]:
        domains.queued[facility] = True
        tail = counts[HEAD] + counts[WAITING]
        domains.queue[tail - count if tail >= count else tail] = facility
        counts[WAITING] += 1


@inner_kernel
def undo(domains: Domains, mark: int) -> None:
    """Return to the consistent domains that held when the trail had this length."""
    counts = domains.counts
    while counts[WAITING]:
        _dequeue(domains)
    while counts[TRAIL] > mark:
        counts[TRAIL] -= 1
        place, lost = domains.trail_places[counts[TRAIL]], domains.trail_bits[counts[TRAIL]]
        domains.bits[place >> 32, place & 0xFFFFFFFF] |= lost
        domains.sizes[place >> 32] += popcount(lost)


@inner_kernel
def _dequeue(domains: Domains) -> int:
    counts = domains.counts
    facility = domains.queue[counts[HEAD]]
    domains.queued[facility] = False
    counts[HEAD] = counts[HEAD] + 1 if counts[HEAD] + 1 < len(domains.queue) else 0
    counts[WAITING] -= 1
    return facility


@inner_kernel
def propagate(domains: Domains, arcs: Arcs, members: Ints, until: int) -> int:
    """Remove vertices out of reach of a partner's domain, until the work done reaches `until`.

    Returns the arc that emptied a domain, or -1. `members` is room for a domain's vertices.
    """
    bits, counts, balls, held = domains.bits, domains.counts, arcs.balls, arcs.held
    while counts[WAITING] and counts[REVISIONS] < until:
        facility = _dequeue(domains)
        size = list_vertices(bits, facility, members)
        for arc in range(arcs.first[facility], arcs.first[facility + 1]):
            other, shelf, radius = arcs.other[arc], arcs.shelves[arc], arcs.radii[arc]
            for word in range(bits.shape[1]):
                unreached, index = bits[other, word], 0
                while unreached and index < size:
                    vertex = members[index]
                    if held[shelf, vertex] != radius:
                        _fill_ball(balls, arcs.distances, shelf, vertex, radius)
                        held[shelf, vertex] = radius
                        counts[REVISIONS] += len(members) // 8
                    unreached &= ~balls[shelf, vertex, word]
                    index += 1
                counts[REVISIONS] += 1 + index
                if unreached:
                    remove(domains, other, word, unreached)
            if not domains.sizes[other]:
                return arc
    return -1


@inner_kernel
def list_vertices(bits: Words, facility: int, members: Ints) -> int:
    """Write a domain's vertices to `members`, and return their number."""
    size = 0
    for word in range(bits.shape[1]):
        rest = bits[facility, word]
        while rest:
            members[size] = 64 * word + lowest_bit(rest)
            rest &= rest - np.uint64(1)
            size += 1
    return size


@inner_kernel
def _fill_ball(balls: Words, distances: Floats, shelf: int, centre: int, radius: float) -> None:
    for word in range(balls.shape[2]):
        inside = np.uint64(0)
        for bit in range(min(64, len(distances) - 64 * word)):
            near = distances[centre, np.uint64(64 * word + bit)] <= radius
            inside |= np.uint64(near) << np.uint64(bit)
        balls[shelf, centre, word] = inside
