"""A search with clause learning for a placement within given radii. It can pause at any point."""

from typing import NamedTuple

import numpy as np

from loclab import Bools, Floats, Ints
from loclab.jit import inner_kernel
from loclab_minimax.deciding.arcs import Arcs, bind, revise_partners
from loclab_minimax.deciding.clauses import (
    FREE,
    Clauses,
    enforce,
    forget,
    forget_all,
    revise_clauses,
)
from loclab_minimax.deciding.domains import (
    CHOICE,
    TRAIL,
    WAITING,
    WORK,
    Domains,
    dequeue,
    enqueue,
    keep,
    list_vertices,
    undo,
)
from loclab_minimax.deciding.learning import Analysis, explain, record
from loclab_minimax.links import Partners

PAUSED, FOUND, REFUTED = range(3)

DEPTH, FAILURES, RESTART_AT = range(3)
"""What `Search.counts` holds."""

_FIRST_RESTART = 100
_DECAY = 0.97
_LEAST_ACTIVITY = 1e-6
_BUSY = 0.1
"""The activity above which a facility counts as failing often. A failure adds 1 or more."""


class Search(NamedTuple):
    """`choices[level]` is the row of the trail at which that level's choice begins.

    `guide` holds the vertices to lean towards, and on success the placement. `asked` holds the
    last value that a placement was sought below.
    """

    domains: Domains
    clauses: Clauses
    analysis: Analysis
    choices: Ints
    guide: Ints
    members: Ints
    counts: Ints
    asked: Floats

    @classmethod
    def of(cls, allowed: Bools, activity: Floats) -> "Search":
        """Room for searches among the vertices `allowed`. Each begins with `ask`."""
        domains, (count, size) = Domains.of(allowed), allowed.shape
        return cls(
            domains,
            Clauses.of(domains),
            Analysis.of(domains, activity),
            choices=np.empty(len(domains.lost) + 1, dtype=np.int64),
            guide=np.empty(count, dtype=np.int64),
            members=np.empty(size, dtype=np.int64),
            counts=np.zeros(3, dtype=np.int64),
            asked=np.array([-np.inf]),
        )


@inner_kernel
def ask(
    search: Search, arcs: Arcs, partners: Partners, costs: Floats, value: float, whole: bool
) -> None:
    """Begin to look below `value`. What was learnt still holds, unless that is above the last."""
    domains = search.domains
    _restart(search)
    if value > search.asked[0]:
        undo(domains, 0)
        forget_all(search.clauses)
    search.asked[0], search.counts[FAILURES], search.counts[RESTART_AT] = value, 0, _FIRST_RESTART
    for facility in range(len(costs)):
        enqueue(domains, facility)
        for word in range(domains.bits.shape[1]):
            cheap, part = np.uint64(0), costs[facility, 64 * word : 64 * word + 64]
            for bit in range(len(part)):
                cheap |= np.uint64(part[bit] < value) << np.uint64(bit)
            keep(domains, facility, word, cheap, CHOICE, CHOICE)
    bind(arcs, partners, value, whole, domains.bits, search.members)


@inner_kernel
def advance(search: Search, arcs: Arcs, work: int) -> int:
    """Follow up losses, learn from failures and cut domains, for so much work."""
    domains, counts = search.domains, search.counts
    until = domains.counts[WORK] + work
    while domains.counts[WORK] < until:
        if domains.counts[WAITING]:
            facility = dequeue(domains)
            emptied = revise_clauses(domains, search.clauses, facility)
            emptied = emptied if domains.sizes[facility] else facility  # `ask` can empty it
            if emptied < 0:
                emptied = revise_partners(domains, arcs, facility, search.members)
            if emptied >= 0:
                if not counts[DEPTH]:
                    return REFUTED
                _learn(search, arcs, emptied)
        elif counts[FAILURES] >= counts[RESTART_AT]:
            counts[RESTART_AT] = _FIRST_RESTART + counts[FAILURES] * 3 // 2
            _restart(search)
        else:
            facility = _busiest(search)
            if facility < 0:
                _read_placement(search)
                return FOUND
            search.choices[counts[DEPTH]] = domains.counts[TRAIL]
            counts[DEPTH] += 1
            _cut(search, arcs.distances, facility)
    return PAUSED


@inner_kernel
def _restart(search: Search) -> None:
    if search.counts[DEPTH]:
        search.counts[DEPTH] = 0
        undo(search.domains, search.choices[0])


@inner_kernel
def _learn(search: Search, arcs: Arcs, emptied: int) -> None:
    """Learn a clause, go back to the first level at which it bites, and enforce it there."""
    domains, clauses, counts = search.domains, search.clauses, search.counts
    analysis = search.analysis
    if not clauses.counts[FREE]:
        forget(domains, clauses, search.choices[0])
    if not clauses.counts[FREE]:  # every clause is a reason on the trail
        _restart(search)
        return
    depth = counts[DEPTH] - 1
    facility = explain(analysis, domains, arcs, clauses, emptied, search.choices[depth])
    clause, last = record(analysis, domains, clauses, facility, search.choices[0])
    while depth and search.choices[depth - 1] > last:
        depth -= 1
    undo(domains, search.choices[depth])
    enforce(domains, clauses, clause, 0)
    counts[DEPTH] = depth
    counts[FAILURES] += 1
    for other in range(len(analysis.activity)):
        analysis.activity[other] = analysis.activity[other] * _DECAY + _LEAST_ACTIVITY


@inner_kernel
def _busiest(search: Search) -> int:
    """The facility with most activity for the root of its size, or -1 if none has a choice."""
    activity, chosen, most = search.analysis.activity, -1, 0.0
    for facility, size in enumerate(search.domains.sizes):
        if size > 1 and activity[facility] ** 2 > most * size:
            chosen, most = facility, activity[facility] ** 2 / size
    search.domains.counts[WORK] += len(activity)
    return chosen


@inner_kernel
def _read_placement(search: Search) -> None:
    for facility in range(len(search.guide)):
        list_vertices(search.domains.bits[facility], search.members)
        search.guide[facility] = search.members[0]


@inner_kernel
def _cut(search: Search, distances: Floats, facility: int) -> None:
    """Keep the vertex nearest to the guide's, and if the facility fails often, its half too.

    That half is nearer to it than to the farthest vertex. A failure then rules out all of it.
    """
    members = search.members[: list_vertices(search.domains.bits[facility], search.members)]
    near, far, guide = members[0], -1, search.guide[facility]
    for vertex in members:
        near = vertex if distances[guide, vertex] < distances[guide, near] else near
    for vertex in members:
        if vertex != near and (far < 0 or distances[near, vertex] > distances[near, far]):
            far = vertex
    halve, index = search.analysis.activity[facility] > _BUSY, 0
    for word in range(search.domains.bits.shape[1]):
        kept = np.uint64(0)
        while index < len(members) and members[index] >> 6 == word:
            vertex, index = members[index], index + 1
            if vertex == near or (halve and distances[near, vertex] < distances[far, vertex]):
                kept |= np.uint64(1) << np.uint64(vertex & 63)
        keep(search.domains, facility, word, kept, CHOICE, CHOICE)
