"""One visit to a node: raise its bound, search from the relaxed solutions, and fix sites."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from loclab import Floats, Ints
from loclab.jit import inner_kernel, kernel, random_unit
from loclab_classic.median.guided import GuidedMoves
from loclab_classic.median.lagrangian import Ascent, Progress, Subproblem, ascend, choose, relax
from loclab_classic.median.ranking import Ranking, narrow
from loclab_classic.service import CLOSED, FREE, OPEN

_READS_AT_ONCE = 5_000_000
_OVERSHOOT = 1e-4
"""Steps aim this far past the best value, or they would shrink before the bound got there."""

Statuses = NDArray[np.int8]

Moves = GuidedMoves[Any]


class Tree(NamedTuple):
    """What all the visits of a run share."""

    ranking: Ranking
    narrowed: Ranking
    opening: Floats
    p: int
    """How many sites a solution has, or -1 for any number."""
    scales: Floats
    idle: Ints
    """One number: the ascents since a search last found a better solution."""
    floor: float
    steps: int
    searches: float


@kernel
def visit(
    tree: Tree, moves: Moves, status: Statuses, multipliers: Floats, step: float
) -> tuple[float, float, int]:
    """Change `status` and `multipliers` in place. Returns the bound, the step and a site to split.

    The bound is infinite if nothing better is left here, and the site -1 if none is left to choose.
    """
    sites, opened = _opened_then_free(status)
    free, to_open = sites[opened:], tree.p - opened
    if to_open in (0, len(free)) or not len(free):
        moves.restore(sites[: opened + max(to_open, 0)])
        moves.report()
        return np.inf, step, -1

    costs, fallback = moves.served.costs, moves.served.fallback.copy()
    for client in range(len(fallback)):
        for site in sites[:opened]:
            fallback[client] = min(fallback[client], costs[client, site])
        multipliers[client] = min(multipliers[client], fallback[client])
    is_free, spent = np.zeros(len(status), np.bool_), 0.0
    for site in sites[:opened]:
        spent += tree.opening[site]
    for site in free:
        is_free[site] = True
    size = max(1, moves.size)
    narrow(tree.ranking, is_free, multipliers, 12 + len(free) // size, tree.narrowed)
    sub = Subproblem(tree.narrowed, fallback, free, to_open, tree.opening, spent)
    direction, usage = np.zeros(len(fallback)), np.zeros(len(status))
    ascent = Ascent(tree.scales, multipliers.copy(), direction, multipliers, usage)

    progress = Progress(-np.inf, step, 0)
    at_once = 1 + _READS_AT_ONCE * size // (len(fallback) * len(free))
    for done in range(0, tree.steps, at_once):
        best, steps = moves.run.best_value, min(at_once, tree.steps - done)
        target = best + _OVERSHOOT * (best - tree.floor)
        progress = ascend(sub, ascent, progress, target, _cutoff(moves), steps)
        if progress.bound > _cutoff(moves) or moves.run.expired:
            break
        chosen = choose(sub, usage, 0.5) if to_open < 0 else to_open
        _search_from(tree, moves, sites[: opened + chosen])
    if progress.bound > _cutoff(moves):
        return np.inf, step, -1
    _fix(status, sub, multipliers, _cutoff(moves))
    return progress.bound, progress.step, _least_decided(status, usage, tree.p)


@inner_kernel
def _cutoff(moves: Moves) -> float:
    """A bound above this leaves no room for a better solution."""
    best = moves.run.best_value
    if moves.problem.integral:
        return best - 1 + 1e-5
    return best - max(1e-9 * abs(best), moves.problem.tolerance) / 2


@kernel
def _opened_then_free(status: Statuses) -> tuple[Ints, int]:
    """The sites that are not closed, and how many at the front are open."""
    sites, count, opened = np.empty(len(status), np.int64), 0, 0
    for kind in (OPEN, FREE):
        opened = count
        for site in range(len(status)):
            if status[site] == kind:
                sites[count] = site
                count += 1
    return sites[:count], opened


@inner_kernel
def _search_from(tree: Tree, moves: Moves, sites: Ints) -> None:
    """Failures thin the searches out."""
    tree.idle[0] += 1
    if random_unit(moves.random) * tree.idle[0] < tree.searches:
        before = moves.run.best_value
        moves.restore(sites)
        moves.intensify()
        if moves.run.best_value < before:
            tree.idle[0] = 0


@kernel
def _fix(status: Statuses, sub: Subproblem, multipliers: Floats, cutoff: float) -> None:
    """Fix each site whose other state would lift the bound past the cutoff."""
    savings = np.empty(len(status))
    slack = cutoff - relax(sub, multipliers, savings, np.empty(len(multipliers)))
    count = choose(sub, savings, 0.0) if sub.to_open < 0 else sub.to_open
    chosen, rest = sub.free[:count], sub.free[count:]
    # A site that opens or closes does so in the place of another, or else of nothing.
    least_chosen, most_of_rest = (0.0, 0.0) if sub.to_open < 0 else (np.inf, -np.inf)
    for site in chosen:
        least_chosen = min(least_chosen, savings[site])
    for site in rest:
        most_of_rest = max(most_of_rest, savings[site])
        if least_chosen - savings[site] > slack:
            status[site] = CLOSED
    for site in chosen:
        if savings[site] - most_of_rest > slack:
            status[site] = OPEN


@inner_kernel
def _least_decided(status: Statuses, usage: Floats, p: int) -> int:
    """The free site that was open most nearly half the time, or -1 if there is no choice left."""
    best, opened, free = -1, 0, 0
    for site in range(len(status)):
        opened += status[site] == OPEN
        if status[site] == FREE:
            free += 1
            if best < 0 or abs(usage[site] - 0.5) < abs(usage[best] - 0.5):
                best = site
    return best if p < 0 or 0 < p - opened < free else -1
