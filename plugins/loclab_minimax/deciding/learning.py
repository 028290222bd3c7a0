"""From a failure to a clause that prevents it, by resolution along the trail."""

from typing import NamedTuple

import numpy as np

from loclab import Bools, Floats, Words
from loclab.jit import inner_kernel, lowest_bit
from loclab_minimax.deciding.arcs import Arcs, add_reach
from loclab_minimax.deciding.clauses import FREE, NOW, Clauses, add_watch
from loclab_minimax.deciding.domains import (
    CAUSE,
    CLAUSE,
    FACILITY,
    REASON,
    TRAIL,
    WORD,
    Domains,
    meet,
    undo,
)


class Analysis(NamedTuple):
    """A failure follows from the loss of the vertices `missed`, so some facility needs one back.

    `recent` are the vertices lost since the last choice, and `pending` marks the facilities that
    miss one of those. A facility's `activity` grows when it takes part in a failure.
    """

    missed: Words
    recent: Words
    pending: Bools
    activity: Floats

    @classmethod
    def of(cls, domains: Domains, activity: Floats) -> "Analysis":
        missed, recent = np.zeros((2, *domains.bits.shape), dtype=np.uint64)
        return cls(missed, recent, np.zeros(len(activity), dtype=np.bool_), activity)


@inner_kernel
def explain(
    analysis: Analysis, domains: Domains, arcs: Arcs, clauses: Clauses, emptied: int, choice: int
) -> int:
    """Trace a failure back until one facility is pending, and return it.

    The last choice is at row `choice` of the trail. Later rows are undone on the way.
    """
    missed, recent, trail = analysis.missed, analysis.recent, domains.trail
    for row in range(choice, domains.counts[TRAIL]):
        recent[trail[row, FACILITY], trail[row, WORD]] |= domains.lost[row]
    for word in range(missed.shape[1]):
        missed[emptied, word] = ~np.uint64(0)
    pending, row = _recheck(analysis, emptied), domains.counts[TRAIL] - 1
    while True:
        facility, word = trail[row, FACILITY], trail[row, WORD]
        if missed[facility, word] & domains.lost[row]:
            if pending == 1 and domains.sizes[facility]:
                break
            if trail[row, CAUSE] == CLAUSE:
                pending += _resolve_clause(analysis, clauses, facility, trail[row, REASON])
            else:
                pending += _resolve_arc(analysis, domains, arcs, row)
        undo(domains, row)
        row -= 1
    return facility


@inner_kernel
def _resolve_arc(analysis: Analysis, domains: Domains, arcs: Arcs, row: int) -> int:
    """Replace the vertices that an arc removed by the partner's that would have reached them."""
    facility, word = domains.trail[row, FACILITY], domains.trail[row, WORD]
    partner, arc = domains.trail[row, CAUSE], domains.trail[row, REASON]
    missed = analysis.missed
    rest = missed[facility, word] & domains.lost[row]
    missed[facility, word] ^= rest
    while rest:
        add_reach(arcs, arc, 64 * word + lowest_bit(rest), missed[partner])
        rest &= rest - np.uint64(1)
    return _recheck(analysis, facility) + _recheck(analysis, partner)


@inner_kernel
def _resolve_clause(analysis: Analysis, clauses: Clauses, facility: int, clause: int) -> int:
    """Replace the vertices that a clause removed by those of its other terms."""
    change, clauses.used[clause] = 0, clauses.counts[NOW]
    for term in range(clauses.lengths[clause]):
        other = clauses.facilities[clause, term]
        for word, vertices in enumerate(clauses.sets[clause, term]):
            if other == facility:
                analysis.missed[other, word] &= vertices
            else:
                analysis.missed[other, word] |= vertices
        change += _recheck(analysis, other)
    return change


@inner_kernel
def _recheck(analysis: Analysis, facility: int) -> int:
    """Update whether a facility is pending, and return the change in their number."""
    was = analysis.pending[facility]
    analysis.pending[facility] = meet(analysis.missed[facility], analysis.recent[facility])
    analysis.activity[facility] += analysis.pending[facility] > was
    return int(analysis.pending[facility]) - int(was)


@inner_kernel
def record(
    analysis: Analysis, domains: Domains, clauses: Clauses, facility: int, root: int
) -> tuple[int, int]:
    """Store the explanation as a clause, and clear it. Its first term is `facility`.

    Returns the clause, and the row of the trail at which the last of its other terms failed, or -1.
    Losses before row `root` are for good, and make no term.
    """
    clauses.counts[FREE] -= 1
    clauses.counts[NOW] += 1
    clause = clauses.free[clauses.counts[FREE]]
    clauses.lengths[clause], clauses.used[clause] = 0, clauses.counts[NOW]
    _add_term(analysis, clauses, clause, facility)
    last = -1
    for row in range(domains.counts[TRAIL] - 1, root - 1, -1):
        other = domains.trail[row, FACILITY]
        if analysis.missed[other, domains.trail[row, WORD]] & domains.lost[row]:
            _add_term(analysis, clauses, clause, other)
            last = max(last, row)
    if clauses.lengths[clause] > 1:
        add_watch(clauses, 2 * clause)
        add_watch(clauses, 2 * clause + 1)
    for other in range(len(analysis.missed)):
        analysis.pending[other] = False
        for word in range(analysis.missed.shape[1]):
            analysis.missed[other, word] = analysis.recent[other, word] = 0
    return clause, last


@inner_kernel
def _add_term(analysis: Analysis, clauses: Clauses, clause: int, facility: int) -> None:
    term = clauses.lengths[clause]
    clauses.facilities[clause, term] = facility
    for word in range(analysis.missed.shape[1]):
        clauses.sets[clause, term, word] = analysis.missed[facility, word]
        analysis.missed[facility, word] = 0
    clauses.lengths[clause] += 1
    analysis.activity[facility] += 1
