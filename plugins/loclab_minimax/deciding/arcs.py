"""Arc consistency: a vertex stays only if it is within reach of one left to each partner."""

from typing import NamedTuple

import numpy as np

from loclab import Bools, Floats, Ints, Words
from loclab.jit import inner_kernel, lowest_bit, popcount
from loclab_minimax.deciding.domains import WORK, Domains, keep, list_vertices
from loclab_minimax.links import JUST_BELOW, Partners

_FEW_PARTNERS = 20
"""Up to this many a facility, finding the slack links costs more than revising them."""
_MOST_SHELVES = 256
_BINS = 2048
_BALL_BYTES = 32_000_000


class Arcs(NamedTuple):
    """The mutual links that can bind at one value, each as two arcs, `radii[arc]` long at most.

    Once `filled`, `balls[shelf, vertex]` holds the vertices within `shelf_radii[shelf]` of there.
    An arc's shelf has its own radius or, where radii are many or close, one a little shorter.
    """

    first: Ints
    other: Ints
    radii: Floats
    distances: Floats
    shelves: Ints
    shelf_radii: Floats
    balls: Words
    filled: Bools
    diameter: float
    farthest: Floats
    """Working space, as is `bins`."""
    bins: Floats

    @classmethod
    def of(cls, partners: Partners, distances: Floats) -> "Arcs":
        """Room for the arcs at any value, which `bind` then writes."""
        size, count = len(distances), len(partners.other)
        words = -(-size // 64)
        shelves = min(_MOST_SHELVES, 1 + _BALL_BYTES // (8 * size * words))
        return cls(
            first=np.zeros(len(partners.first), dtype=np.int64),
            other=np.empty(count, dtype=np.int64),
            radii=np.empty(count),
            distances=distances,
            shelves=np.empty(count, dtype=np.int64),
            shelf_radii=np.empty(shelves),
            balls=np.empty((shelves, size, words), dtype=np.uint64),
            filled=np.empty((shelves, size), dtype=np.bool_),
            diameter=float(distances.max()),
            farthest=np.empty(size),
            bins=np.empty(_BINS),
        )


@inner_kernel
def bind(
    arcs: Arcs, partners: Partners, value: float, whole: bool, bits: Words, members: Ints
) -> None:
    """Write the arcs for placements below `value` in the domains `bits`. Lengths may be `whole`."""
    for facility in range(len(bits)):
        count = arcs.first[facility]
        for link in range(partners.first[facility], partners.first[facility + 1]):
            radius = min(value * JUST_BELOW / partners.weights[link], partners.limits[link])
            arcs.other[count] = partners.other[link]
            arcs.radii[count] = np.floor(radius) if whole else radius
            count += arcs.radii[count] < arcs.diameter
        if count - arcs.first[facility] > _FEW_PARTNERS:
            count = _drop_slack(arcs, facility, count, bits, members)
        arcs.first[facility + 1] = count
    _shelve(arcs, arcs.radii[: arcs.first[-1]])


@inner_kernel
def _drop_slack(arcs: Arcs, facility: int, end: int, bits: Words, members: Ints) -> int:
    """Drop the arcs to partners that lie wholly within reach. Returns where the rest `end`."""
    farthest, count = arcs.farthest, arcs.first[facility]
    for vertex in range(len(farthest)):
        farthest[vertex] = 0
    for member in members[: list_vertices(bits[facility], members)]:
        for vertex in range(len(farthest)):
            known = farthest[vertex] + 0.0  # as in `add_links`
            farthest[vertex] = max(arcs.distances[member, vertex], known)
    for arc in range(arcs.first[facility], end):
        other, radius, binding = arcs.other[arc], arcs.radii[arc], False
        for word, rest in enumerate(bits[other]):
            binding = binding or _within(farthest, radius, word, rest) != rest
        arcs.other[count], arcs.radii[count] = other, radius
        count += binding
    return count


@inner_kernel
def _shelve(arcs: Arcs, radii: Floats) -> None:
    """Put the radii in narrow bins, and give a shelf to each bin in use, or to each few of them."""
    bins, longest, used = arcs.bins, 0.0, 0
    for radius in radii:
        longest = max(longest, radius)
    for index in range(_BINS):
        bins[index] = np.inf
    for arc, radius in enumerate(radii):
        arcs.shelves[arc] = index = int(radius / longest * (_BINS - 1)) if longest else 0
        used += bins[index] == np.inf
        bins[index] = min(bins[index], radius)
    step, rank = 1 + used // len(arcs.shelf_radii), 0
    for index, radius in enumerate(bins):
        if radius < np.inf:
            bins[index] = shelf = rank // step  # from here on, a bin holds its shelf
            if rank % step == 0:
                arcs.shelf_radii[shelf] = radius
                for vertex in range(arcs.filled.shape[1]):
                    arcs.filled[shelf, vertex] = False
            rank += 1
    for arc in range(len(radii)):
        arcs.shelves[arc] = bins[arcs.shelves[arc]]


@inner_kernel
def revise_partners(domains: Domains, arcs: Arcs, facility: int, members: Ints) -> int:
    """Keep only what the facility's vertices reach. Returns a partner left with none, or -1."""
    size = list_vertices(domains.bits[facility], members)
    for arc in range(arcs.first[facility], arcs.first[facility + 1]):
        other, shelf, work = arcs.other[arc], arcs.shelves[arc], 0
        for word in range(domains.bits.shape[1]):
            unreached, index = domains.bits[other, word], 0
            while unreached and index < size:
                if not arcs.filled[shelf, members[index]]:
                    _fill(arcs, shelf, members[index])
                unreached &= ~arcs.balls[shelf, members[index], word]
                index += 1
            work += 1 + index
            if unreached and arcs.shelf_radii[shelf] < arcs.radii[arc]:
                for vertex in members[:size]:
                    unreached &= ~_within(arcs.distances[vertex], arcs.radii[arc], word, unreached)
                work += size * popcount(unreached)
            if unreached:
                keep(domains, other, word, ~unreached, facility, arc)
        domains.counts[WORK] += work
        if not domains.sizes[other]:
            return other
    return -1


@inner_kernel
def add_reach(arcs: Arcs, arc: int, centre: int, vertices: Words) -> None:
    """Add to a set the vertices that an arc reaches from `centre`."""
    shelf, radius = arcs.shelves[arc], arcs.radii[arc]
    if not arcs.filled[shelf, centre]:
        _fill(arcs, shelf, centre)
    for word in range(len(vertices)):
        vertices[word] |= arcs.balls[shelf, centre, word]
        if arcs.shelf_radii[shelf] < radius:
            vertices[word] |= _within(arcs.distances[centre], radius, word, ~vertices[word])


@inner_kernel
def _within(distances: Floats, radius: float, word: int, among: np.uint64) -> np.uint64:
    inside = np.uint64(0)
    while among and 64 * word + lowest_bit(among) < len(distances):
        bit = lowest_bit(among)
        inside |= np.uint64(distances[64 * word + bit] <= radius) << np.uint64(bit)
        among &= among - np.uint64(1)
    return inside


@inner_kernel
def _fill(arcs: Arcs, shelf: int, centre: int) -> None:
    distances, radius = arcs.distances[centre], arcs.shelf_radii[shelf]
    for word in range(arcs.balls.shape[2]):
        inside, part = np.uint64(0), distances[64 * word : 64 * word + 64]
        for bit in range(len(part)):
            inside |= np.uint64(part[bit] <= radius) << np.uint64(bit)
        arcs.balls[shelf, centre, word] = inside
    arcs.filled[shelf, centre] = True
