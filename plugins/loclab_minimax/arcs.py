"""Arc consistency: a vertex stays only if it is within reach of one left to each partner."""

from typing import NamedTuple

import numpy as np

from loclab import Bools, Floats, Ints, Words
from loclab.jit import inner_kernel, lowest_bit, popcount
from loclab_minimax.domains import WORK, Domains, keep, list_vertices
from loclab_minimax.links import arc_lists

_FEW_PARTNERS = 20
"""Up to this many a facility, finding the slack links costs more than revising them."""
_MOST_SHELVES = 256
_BALL_BYTES = 32_000_000


class Arcs(NamedTuple):
    """The mutual links that can bind at one value, each as two arcs, `radii[arc]` long at most.

    Once `filled`, `balls[shelf, vertex]` holds the vertices within `shelf_radii[shelf]` of there.
    An arc's shelf has its own radius or, where radii are too many, one a little shorter.
    """

    first: Ints
    other: Ints
    radii: Floats
    distances: Floats
    shelves: Ints
    shelf_radii: Floats
    balls: Words
    filled: Bools

    @classmethod
    def of(cls, radii: Floats, distances: Floats, domains: Domains) -> "Arcs":
        """`radii` is a matrix over the facilities."""
        size, words = len(distances), domains.bits.shape[1]
        binding = radii < distances.max()
        if np.count_nonzero(binding) > _FEW_PARTNERS * len(radii):
            _unmark_slack(
                binding, radii, distances, domains.bits, np.empty(size), np.empty(size, int)
            )
        distinct, ranks = np.unique(radii[binding], return_inverse=True)
        step = 1 + len(distinct) // min(_MOST_SHELVES, 1 + _BALL_BYTES // (8 * size * words))
        shelf_radii = distinct[::step].copy()
        return cls(
            *arc_lists(binding),
            radii=radii[binding],
            distances=distances,
            shelves=ranks // step,
            shelf_radii=shelf_radii,
            balls=np.empty((len(shelf_radii), size, words), dtype=np.uint64),
            filled=np.zeros((len(shelf_radii), size), dtype=np.bool_),
        )


@inner_kernel
def _unmark_slack(
    binding: Bools, radii: Floats, distances: Floats, bits: Words, farthest: Floats, members: Ints
) -> None:
    """Unmark the pairs of facilities whose domains lie wholly within reach of each other."""
    for facility in range(len(bits)):
        for vertex in range(len(farthest)):
            farthest[vertex] = 0
        for member in members[: list_vertices(bits[facility], members)]:
            for vertex, distance in enumerate(distances[member]):
                farthest[vertex] = distance if distance > farthest[vertex] else farthest[vertex]
        for other in range(facility):
            if binding[facility, other]:
                longest = 0.0
                for member in members[: list_vertices(bits[other], members)]:
                    longest = max(longest, farthest[member])
                binding[facility, other] = binding[other, facility] = (
                    longest > radii[facility, other]
                )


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
