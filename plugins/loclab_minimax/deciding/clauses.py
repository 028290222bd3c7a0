"""Learnt clauses, each saying that at least one of some facilities is in a set of its own."""

from typing import NamedTuple

import numpy as np

from loclab import Ints, Words
from loclab.jit import inner_kernel
from loclab_minimax.deciding.domains import CAUSE, CLAUSE, REASON, TRAIL, WORK, Domains, keep, meet

FREE, NOW = range(2)
"""What `Clauses.counts` holds: the number of free slots, and the time for `used`."""

_MOST_CLAUSES = 1000
_CLAUSE_BYTES = 64_000_000


class Clauses(NamedTuple):
    """Term t of clause c says that `facilities[c, t]` is in `sets[c, t]`.

    The first two terms are watched: watch 2c + t is in a list from `first_watch[facility]` on
    through `next_watch`. `used[c]` is when the clause last explained a failure.
    """

    facilities: Ints
    sets: Words
    lengths: Ints
    used: Ints
    first_watch: Ints
    next_watch: Ints
    free: Ints
    counts: Ints

    @classmethod
    def of(cls, domains: Domains) -> "Clauses":
        """Room for clauses, to be used after `forget_all`."""
        count, words = domains.bits.shape
        room = min(_MOST_CLAUSES, 50 + _CLAUSE_BYTES // (8 * count * (words + 1)))
        return cls(
            facilities=np.empty((room, count), dtype=np.int64),
            sets=np.empty((room, count, words), dtype=np.uint64),
            lengths=np.empty(room, dtype=np.int64),
            used=np.empty(room, dtype=np.int64),
            first_watch=np.empty(count, dtype=np.int64),
            next_watch=np.empty(2 * room, dtype=np.int64),
            free=np.empty(room, dtype=np.int64),
            counts=np.empty(2, dtype=np.int64),
        )


@inner_kernel
def revise_clauses(domains: Domains, clauses: Clauses, facility: int) -> int:
    """Enforce the clauses that watch a facility. Returns one left with no vertex, or -1."""
    watch, emptied = clauses.first_watch[facility], -1
    clauses.first_watch[facility] = -1
    while watch >= 0:
        clause, term, following = watch >> 1, watch & 1, clauses.next_watch[watch]
        broken = emptied < 0 and not meet(domains.bits[facility], clauses.sets[clause, term])
        if broken and not _replace_term(domains, clauses, clause, term):
            other = enforce(domains, clauses, clause, 1 - term)
            emptied = -1 if domains.sizes[other] else other
        add_watch(clauses, watch)
        domains.counts[WORK] += 4
        watch = following
    return emptied


@inner_kernel
def _replace_term(domains: Domains, clauses: Clauses, clause: int, term: int) -> bool:
    """Swap a watched term for one that can still hold, if there is one."""
    facilities, sets = clauses.facilities[clause], clauses.sets[clause]
    for spare in range(2, clauses.lengths[clause]):
        if meet(domains.bits[facilities[spare]], sets[spare]):
            facilities[term], facilities[spare] = facilities[spare], facilities[term]
            for word in range(sets.shape[1]):
                sets[term, word], sets[spare, word] = sets[spare, word], sets[term, word]
            return True
    return False


@inner_kernel
def enforce(domains: Domains, clauses: Clauses, clause: int, term: int) -> int:
    """Make a term hold, as the last of its clause that can. Returns its facility."""
    facility = clauses.facilities[clause, term]
    for word, kept in enumerate(clauses.sets[clause, term]):
        keep(domains, facility, word, kept, CLAUSE, clause)
    return facility


@inner_kernel
def add_watch(clauses: Clauses, watch: int) -> None:
    facility = clauses.facilities[watch >> 1, watch & 1]
    clauses.next_watch[watch], clauses.first_watch[facility] = clauses.first_watch[facility], watch


@inner_kernel
def forget(domains: Domains, clauses: Clauses, root: int) -> None:
    """Free the clauses idle for longest, but for the reasons on the trail from row `root` on."""
    counts, total = clauses.counts, 0
    for used in clauses.used:
        total += used
    counts[NOW] += 1
    for row in range(root, domains.counts[TRAIL]):
        if domains.trail[row, CAUSE] == CLAUSE:
            clauses.used[domains.trail[row, REASON]] = counts[NOW]
    for facility in range(len(clauses.first_watch)):
        clauses.first_watch[facility] = -1
    for clause, used in enumerate(clauses.used):
        if used * len(clauses.used) <= total:
            clauses.free[counts[FREE]] = clause
            counts[FREE] += 1
        elif clauses.lengths[clause] > 1:
            add_watch(clauses, 2 * clause)
            add_watch(clauses, 2 * clause + 1)


@inner_kernel
def forget_all(clauses: Clauses) -> None:
    for facility in range(len(clauses.first_watch)):
        clauses.first_watch[facility] = -1
    for clause in range(len(clauses.free)):
        clauses.free[clause], clauses.lengths[clause], clauses.used[clause] = clause, 0, 0
    clauses.counts[FREE], clauses.counts[NOW] = len(clauses.free), 0
