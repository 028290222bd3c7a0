"""Which sites cover which clients, as a sparse matrix, and what is left once that is simplified."""

import math
from typing import Any, NamedTuple

import numpy as np

from loclab import Bools, Floats, Ints, Run, off_clock, require_memory
from loclab.jit import inner_kernel
from loclab_classic.set_cover.problem import SetCover

_NUMBERS_A_PAIR = 8
_SLICE = 20_000_000
_WORTH_A_PASS = 0.01
"""Simplifying goes on while a pass removes this share of the pairs."""


class Incidence(NamedTuple):
    """The choice that is left. Its solutions are lists of columns."""

    matrix: Any
    """A SciPy CSR array of ones, with a row for each client that is yet to be covered."""
    weights: Floats
    spare: float
    """The weight that may stay bare: 0 if all must be covered."""
    costs: Floats
    sites: Ints
    """The problem's site for each column."""
    taken: Ints
    """Sites that are part of every solution."""
    possible: bool
    """False if the clients that no site reaches weigh too much. They have no rows."""

    def solution(self, columns: Any) -> Ints:
        return np.concatenate([self.taken, self.sites[columns]])

    def keeping(self, rows: Bools, columns: Bools) -> "Incidence":
        matrix = self.matrix if rows.all() else self.matrix[rows]
        return self._replace(
            matrix=matrix if columns.all() else matrix[:, columns],
            weights=self.weights[rows],
            costs=self.costs[columns],
            sites=self.sites[columns],
        )


def incidence_of(problem: SetCover) -> Incidence:
    """A column for each free site. Clients out of all reach use up the spare weight."""
    with off_clock():
        from scipy import sparse

    (bare,) = np.nonzero((problem.weights > 0) & ~problem.covered(problem.opened))
    pairs, count = [np.empty((2, 0), np.int32)], 0
    if len(bare):
        near = problem.lookup.part(bare, problem.free).within(np.full(len(bare), problem.radius))
        for clients, sites, _ in near:
            require_memory(count := count + len(sites), _NUMBERS_A_PAIR)
            pairs.append(np.array([clients, sites], np.int32))
    rows, columns = np.concatenate(pairs, axis=1)
    matrix = sparse.csr_array((np.ones(count), (rows, columns)), (len(bare), len(problem.free)))
    reached, weights, free = np.diff(matrix.indptr) > 0, problem.weights[bare], problem.free
    rest = problem.spare - float(weights[~reached].sum())
    rest = rest if (weights % 1).any() else math.floor(rest) + 0.0
    spare = rest if rest >= weights[reached].min(initial=np.inf) else 0.0
    whole = Incidence(matrix, weights, spare, problem.opening[free], free, free[:0], rest >= 0)
    return whole.keeping(reached, np.ones(len(free), np.bool_))


def simplified(left: Incidence, run: Run) -> Incidence:
    """Without the sites that another covers for. It has the same optimum.

    If all must be covered, a client's only site is taken, and a client goes whose cover follows
    from another's.
    """
    pairs = np.inf
    while 0 < left.matrix.nnz < (1 - _WORTH_A_PASS) * pairs and not run.expired:
        pairs, height = left.matrix.nnz, left.matrix.shape[0]
        useful = _undominated(left.matrix.T.tocsr(), left.matrix, left.costs, False, run)
        left = left.keeping(np.ones(height, np.bool_), useful)
        if not left.spare:
            matrix, needed = left.matrix, np.zeros(len(left.costs), np.bool_)
            needed[matrix.indices[matrix.indptr[:-1][np.diff(matrix.indptr) == 1]]] = True
            rows = _undominated(matrix, matrix.T.tocsr(), np.zeros(height), True, run)
            left = left._replace(taken=left.solution(needed))
            left = left.keeping(rows & (matrix @ needed == 0), ~needed)
    return left


def _undominated(lists: Any, holders: Any, costs: Floats, keep_inner: bool, run: Run) -> Bools:
    lists.sort_indices()
    kept, done = np.diff(lists.indptr) > 0, 0
    while done < len(kept) and not run.expired:
        done = _sift(*as_lists(lists), *as_lists(holders), costs, keep_inner, kept, done)
    return kept


def as_lists(matrix: Any) -> tuple[Ints, Any]:
    """Row i lists `members[starts[i]:starts[i + 1]]`."""
    return matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32, copy=False).view("u4")


@inner_kernel
def _sift(
    starts: Ints,
    members: Ints,
    firsts: Ints,
    holders: Ints,
    costs: Floats,
    keep_inner: bool,
    kept: Bools,
    begin: int,
) -> int:
    """Where a list lies within another that costs no more, drop one. Returns how far it came."""
    work = 0
    for inner in range(begin, len(kept)):
        if work > _SLICE:
            return inner
        if not kept[inner]:
            continue
        own = members[starts[inner] : starts[inner + 1]]
        rarest = own[0]
        for member in own:
            if firsts[member + 1] - firsts[member] < firsts[rarest + 1] - firsts[rarest]:
                rarest = member
        for outer in holders[firsts[rarest] : firsts[rarest + 1]]:
            if outer != inner and kept[outer] and kept[inner] and costs[outer] <= costs[inner]:
                at, end, found = starts[outer], starts[outer + 1], 0
                while 0 < len(own) - found <= end - at and members[at] <= own[found]:
                    found += members[at] == own[found]
                    at += 1
                work += 4 + at - starts[outer]
                if found == len(own):
                    kept[np.int64(outer) if keep_inner else inner] = False
    return len(kept)
