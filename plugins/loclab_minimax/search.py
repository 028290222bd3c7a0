"""A depth-first search for a placement within given radii, which can be paused at any point."""

from typing import NamedTuple

import numpy as np

from loclab import Floats, Ints
from loclab.jit import inner_kernel
from loclab_minimax.domains import (
    REVISIONS,
    TRAIL,
    WAITING,
    Arcs,
    Domains,
    list_vertices,
    propagate,
    remove,
    undo,
)

PAUSED, FOUND, REFUTED = range(3)

DEPTH, FAILURES, RESTART_AT, CULPRIT = range(4)
"""What `Search.counts` holds. The culprit is the facility whose placing failed last."""

_FIRST_RESTART = 100


class Search(NamedTuple):
    """`path[level]` holds a facility, the vertex that it was put on, and the trail's length then.

    `blame[arc]` grows when an arc empties a domain. `guide` holds the vertices to try first, and
    on success the placement.
    """

    path: Ints
    blame: Floats
    guide: Ints
    members: Ints
    counts: Ints

    @classmethod
    def of(cls, arcs: Arcs, blame: Floats, guide: Ints) -> "Search":
        path, members = np.empty((len(guide), 3), np.int64), np.empty(len(arcs.distances), np.int64)
        return cls(path, blame, guide.copy(), members, np.array([0, 0, _FIRST_RESTART, -1]))


@inner_kernel
def advance(search: Search, domains: Domains, arcs: Arcs, work: int) -> int:
    """Keep arc consistency, and branch on whether a facility takes a vertex, for so much work."""
    counts, until = search.counts, domains.counts[REVISIONS] + work
    while domains.counts[REVISIONS] < until:
        failed = propagate(domains, arcs, search.members, until)
        if failed >= 0:
            if not counts[DEPTH]:
                return REFUTED
            search.blame[failed] += 1
            counts[FAILURES] += 1
            _backtrack(search, domains)
        elif not domains.counts[WAITING]:
            if counts[FAILURES] >= counts[RESTART_AT] and counts[DEPTH]:
                counts[DEPTH], counts[RESTART_AT] = 0, 2 * counts[FAILURES]
                undo(domains, search.path[0, 2])
            facility = _most_constrained(search, domains, arcs)
            if facility < 0:
                for facility in range(len(search.guide)):
                    search.guide[facility] = _nearest_to_guide(search, domains, arcs, facility)
                return FOUND
            _place(search, domains, facility, _nearest_to_guide(search, domains, arcs, facility))
    return PAUSED


@inner_kernel
def _place(search: Search, domains: Domains, facility: int, vertex: int) -> None:
    depth = search.counts[DEPTH]
    search.path[depth, 0], search.path[depth, 1] = facility, vertex
    search.path[depth, 2] = domains.counts[TRAIL]
    search.counts[DEPTH] += 1
    for word in range(domains.bits.shape[1]):
        kept = np.uint64(word == vertex >> 6) << np.uint64(vertex & 63)
        lost = domains.bits[facility, word] & ~kept
        if lost:
            remove(domains, facility, word, lost)


@inner_kernel
def _backtrack(search: Search, domains: Domains) -> None:
    """Take back the last placing, and rule it out. The facility had other vertices."""
    search.counts[DEPTH] -= 1
    depth = search.counts[DEPTH]
    facility, vertex = search.path[depth, 0], search.path[depth, 1]
    search.counts[CULPRIT] = facility
    undo(domains, search.path[depth, 2])
    remove(domains, facility, vertex >> 6, np.uint64(1) << np.uint64(vertex & 63))


@inner_kernel
def _most_constrained(search: Search, domains: Domains, arcs: Arcs) -> int:
    """The facility with most blame on its open arcs for each vertex left, or -1 if none is open.

    An arc is open while both its ends have a choice. Without one, any choice of vertices will do.
    """
    sizes, culprit = domains.sizes, search.counts[CULPRIT]
    if culprit >= 0 and sizes[culprit] > 1:
        return culprit
    search.counts[CULPRIT] = chosen = -1
    most = 0.0
    for facility in range(len(sizes)):
        if sizes[facility] > 1:
            blame = 0.0
            for arc in range(arcs.first[facility], arcs.first[facility + 1]):
                blame += search.blame[arc] * (sizes[arcs.other[arc]] > 1)
            if blame > most * sizes[facility]:
                chosen, most = facility, blame / sizes[facility]
    domains.counts[REVISIONS] += len(arcs.other) // 4 + len(sizes)
    return chosen


@inner_kernel
def _nearest_to_guide(search: Search, domains: Domains, arcs: Arcs, facility: int) -> int:
    size = list_vertices(domains.bits, facility, search.members)
    guide, nearest = search.guide[facility], search.members[0]
    for index in range(1, size):
        if arcs.distances[guide, search.members[index]] < arcs.distances[guide, nearest]:
            nearest = search.members[index]
    return nearest
