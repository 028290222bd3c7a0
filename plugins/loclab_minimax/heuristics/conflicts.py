"""Local search on conflicts: links that break a limit, or cost as much as the best value so far.

A placement without conflicts is a new best. Its value then becomes the target, which makes new
conflicts. Penalties are whole numbers, so their sums never drift.
"""

import math
from typing import NamedTuple

import numpy as np

from loclab import Floats, Ints, Words
from loclab.jit import inner_kernel, random_below, random_unit
from loclab_minimax.links import JUST_BELOW, Partners, dearest_link

PENALTY, RELIEF, WORK = range(3)
"""What `Walk.counts` holds. Relief is the sum of the penalties that lower targets have added."""

_LEAST_PENALTY = 4
_PENALTY_OF_DIAMETER = 64
"""What a link pays on top for being too long by the network's whole diameter."""
_FIXED_PENALTY = 64


class Walk(NamedTuple):
    """A placement, with each facility's share of the penalty at `target[0]`.

    A facility moves among the first `choices[facility]` of its `ranked` vertices: those whose
    fixed costs are below the target. `best` is the placement that set the target.
    """

    placement: Ints
    penalties: Ints
    counts: Ints
    target: Floats
    best: Ints
    radii: Floats
    choices: Ints
    ranked: Ints
    costs: Floats
    distances: Floats
    diameter: float
    partners: Partners
    random: Words


@inner_kernel
def _link_penalty(walk: Walk, arc: int, vertex: int) -> int:
    excess = walk.distances[walk.placement[walk.partners.other[arc]], vertex] - walk.radii[arc]
    return (
        _LEAST_PENALTY + int(excess * (_PENALTY_OF_DIAMETER / walk.diameter)) if excess > 0 else 0
    )


@inner_kernel
def penalty_at(walk: Walk, facility: int, vertex: int, enough: float) -> int:
    """The penalty of a facility's links from a vertex, or any sum that has reached `enough`."""
    penalty = _FIXED_PENALTY * (walk.costs[facility, vertex] >= walk.target[0])
    for arc in range(walk.partners.first[facility], walk.partners.first[facility + 1]):
        if penalty >= enough:
            break
        penalty += _link_penalty(walk, arc, vertex)
    return penalty


@inner_kernel
def recount(walk: Walk) -> None:
    """Bring the radii, the choices and the penalties up to date with the target."""
    partners, target, twice = walk.partners, walk.target[0], 0
    for arc, weight in enumerate(partners.weights):
        radius = target * JUST_BELOW / weight if weight else math.inf
        walk.radii[arc] = min(radius, partners.limits[arc])
    for facility, vertex in enumerate(walk.placement):
        costs, ranked = walk.costs[facility], walk.ranked[facility]
        while walk.choices[facility] and costs[ranked[walk.choices[facility] - 1]] >= target:
            walk.choices[facility] -= 1
        walk.penalties[facility] = penalty_at(walk, facility, vertex, math.inf)
        twice += walk.penalties[facility] + _FIXED_PENALTY * (costs[vertex] >= target)
    walk.counts[PENALTY] = twice // 2
    walk.counts[WORK] += 3 * len(walk.radii) + len(walk.placement)


@inner_kernel
def settle(walk: Walk) -> None:
    """If no conflict is left, keep the placement as the best and aim below it."""
    if not walk.counts[PENALTY]:
        walk.target[0] = dearest_link(walk.costs, walk.distances, walk.partners, walk.placement)
        for facility, vertex in enumerate(walk.placement):
            walk.best[facility] = vertex
        recount(walk)
        walk.counts[RELIEF] += walk.counts[PENALTY]


@inner_kernel
def relocate(walk: Walk, facility: int, vertex: int) -> None:
    old = walk.placement[facility]
    for arc in range(walk.partners.first[facility], walk.partners.first[facility + 1]):
        change = _link_penalty(walk, arc, vertex) - _link_penalty(walk, arc, old)
        walk.penalties[walk.partners.other[arc]] += change
    penalty = penalty_at(walk, facility, vertex, math.inf)
    walk.counts[PENALTY] += penalty - walk.penalties[facility]
    walk.placement[facility], walk.penalties[facility] = vertex, penalty
    settle(walk)


@inner_kernel
def best_vertex(
    walk: Walk, facility: int, beat: float, until: Ints, now: int, aspiration: float, share: float
) -> tuple[int, float]:
    """A facility's best new vertex, or -1, and the change of penalty, which is below `beat`.

    `until` is the tabu list over its vertices, and may be empty. Ties fall at random.
    """
    current, choices, best = walk.placement[facility], walk.choices[facility], -1
    held = len(until) > 0 and until[current] > now
    rank = random_below(walk.random, choices)
    for _ in range(choices):
        rank = rank - 1 if rank else choices - 1
        vertex = walk.ranked[facility, rank]
        if vertex == current or (share < 1 and random_unit(walk.random) >= share):
            continue
        tabu = held or (len(until) > 0 and until[vertex] > now)
        enough = walk.penalties[facility] + (min(beat, aspiration) if tabu else beat)
        penalty = penalty_at(walk, facility, vertex, enough)
        if penalty < enough:
            best, beat = vertex, penalty - walk.penalties[facility]
    walk.counts[WORK] += choices * _degree(walk, facility)
    return best, beat


@inner_kernel
def random_vertex(walk: Walk, facility: int) -> int:
    choices = walk.choices[facility]
    if not choices:
        return walk.placement[facility]
    return walk.ranked[facility, random_below(walk.random, choices)]


@inner_kernel
def _degree(walk: Walk, facility: int) -> int:
    return 1 + walk.partners.first[facility + 1] - walk.partners.first[facility]


@inner_kernel
def best_move(
    walk: Walk, beat: float, until: Ints, now: int, aspiration: float, share: float
) -> tuple[int, int, float]:
    """The best move of a facility in conflict, as facility, vertex or -1, and change of penalty."""
    count, size = walk.costs.shape
    first, best = random_below(walk.random, count), (0, -1, beat)
    for step in range(count):
        facility = first + step if first + step < count else first + step - count
        if walk.penalties[facility] and -walk.penalties[facility] < best[2]:
            own = until[facility * size : (facility + 1) * size]
            vertex, change = best_vertex(walk, facility, best[2], own, now, aspiration, share)
            if vertex >= 0:
                best = facility, vertex, change
    return best


@inner_kernel
def descend(walk: Walk, work: int) -> bool:
    """Move facilities in conflict to better vertices. Returns False if the work ran out first."""
    count, idle, until = len(walk.placement), 0, walk.counts[WORK] + work
    facility, no_tabu = random_below(walk.random, count), walk.counts[:0]
    while idle < count and walk.counts[WORK] < until:
        facility, idle = facility - 1 if facility else count - 1, idle + 1
        if walk.penalties[facility]:
            vertex, _ = best_vertex(walk, facility, 0.0, no_tabu, count, 0.0, 1.0)
            if vertex >= 0:
                relocate(walk, facility, vertex)
                idle = 0
    return idle == count


@inner_kernel
def shake(walk: Walk, strength: int) -> None:
    """Move facilities at random along a chain of links that starts at a conflict."""
    facility = random_below(walk.random, len(walk.placement))
    for _ in range(len(walk.placement)):
        if not walk.penalties[facility]:
            facility = (facility + 1) % len(walk.placement)
    for _ in range(strength):
        relocate(walk, facility, random_vertex(walk, facility))
        partners = _degree(walk, facility) - 1
        if partners:
            arc = walk.partners.first[facility] + random_below(walk.random, partners)
            facility = walk.partners.other[arc]


@inner_kernel
def anneal(walk: Walk, temperature: float, moves: int, work: int) -> int:
    """Try random moves by the Metropolis rule. Returns how many are left when the work runs out."""
    until = walk.counts[WORK] + work
    while moves and walk.counts[WORK] < until:
        facility = random_below(walk.random, len(walk.placement))
        vertex = random_vertex(walk, facility)
        bearable = -temperature * math.log(1 - random_unit(walk.random))
        enough = walk.penalties[facility] + np.floor(bearable) + 1
        if penalty_at(walk, facility, vertex, enough) < enough:
            relocate(walk, facility, vertex)
        walk.counts[WORK] += _degree(walk, facility)
        moves -= 1
    return moves
