"""Raising a node's bound, and what the best multipliers then rule out."""

from typing import NamedTuple

import numpy as np

from loclab import Bools, Floats, Ints
from loclab.jit import inner_kernel
from loclab_classic.capacitated.plant import Plant
from loclab_classic.capacitated.tree.arcs import Arcs
from loclab_classic.capacitated.tree.lagrangian import Knapsacks, Selection, relax, select
from loclab_classic.service import CLOSED, FREE, OPEN

_BLEND = 0.35
"""The newest subgradient's part in the direction."""
_PATIENCE = 6
_OVERSHOOT = 0.2
"""Steps that aimed at the cutoff itself would near it and never pass it."""
_MOST_PROBES = 1000
"""With more free sites, trying each the other way would take longer than the ascent."""


class Ascent(NamedTuple):
    scales: Floats
    """How fast each client's multiplier moves."""
    trial: Floats
    subgradient: Floats
    direction: Floats
    usage: Floats
    """How often each site was open of late, which nears its value in the linear relaxation."""
    traffic: Floats
    """The same for each arc."""
    penalties: Floats
    """What the bound gains if a free site is decided the other way; negated for a chosen one."""


@inner_kernel
def ascend(
    plant: Plant,
    arcs: Arcs,
    status: Ints,
    sacks: Knapsacks,
    selection: Selection,
    ascent: Ascent,
    multipliers: Floats,
    step: float,
    reach: float,
    cutoff: float,
    steps: int,
) -> tuple[float, float]:
    """Take deflected Polyak steps, each aimed at a bound at most `reach` above the best.

    Returns the bound and the next step. Unless the bound has come to `cutoff`, the multipliers,
    the knapsacks and the selection are left where it was best.
    """
    scales, trial, subgradient, direction, usage, traffic, _ = ascent
    for client in range(len(trial)):
        is_home = arcs.homes[client] >= 0
        trial[client] = min(np.inf if is_home else multipliers[client], arcs.ceilings[client])
    for site in range(len(usage)):
        usage[site] = 0.0
    for arc in range(arcs.starts[-1] * plant.single):
        traffic[arc] = 0.0
    best, idle = -np.inf, 0
    for count in range(steps + 1):
        bound = relax(plant, arcs, status, sacks, selection, trial, subgradient)
        if bound >= cutoff:
            return bound, step
        if count == steps:
            break
        weight = 2 * (count + 1) / (steps * (steps + 1))
        for site in range(len(usage)):
            if selection.chosen[site]:
                usage[site] += weight
                for at in range(arcs.firsts[site], sacks.ends[site] * plant.single):
                    traffic[sacks.arcs[at]] += weight * sacks.shares[at]

        share, norm, own = max(_BLEND, 1 / (count + 1)), 0.0, 0.0
        for client in range(len(trial)):
            slope = subgradient[client]
            direction[client] += share * (slope - direction[client])
            norm += scales[client] * direction[client] * direction[client]
            own += scales[client] * slope * slope
        if bound > best or own == 0:
            best, idle = bound, 0
            for client in range(len(trial)):
                multipliers[client] = trial[client]
        else:
            idle += 1
            step *= 1.0 if idle % _PATIENCE else 0.5
        if own == 0:
            return bound, 0.0
        # The subgradients can cancel in the direction, whose own norm would then give a wild step.
        length = step * (min(cutoff - best, reach) + _OVERSHOOT * reach) / max(norm, 0.15 * own)
        for client in range(len(trial)):
            moved = trial[client] + length * scales[client] * direction[client]
            trial[client] = min(moved, arcs.ceilings[client])
            if count + 1 == steps:
                trial[client] = multipliers[client]
    return best, step


@inner_kernel
def fix(
    plant: Plant,
    arcs: Arcs,
    status: Ints,
    sacks: Knapsacks,
    selection: Selection,
    alive: Bools,
    penalties: Floats,
    multipliers: Floats,
    gap: float,
) -> int:
    """Rule out whatever would add `gap` to the bound. Returns how many sites that decides.

    A single source loses its arcs too: putting a client into a knapsack loses at least its reduced
    cost against the continuous optimum.
    """
    base, free, decided = select(plant.number, status, selection), 0, 0
    for site in range(len(status)):
        penalties[site] = selection.chosen[site]
        free += status[site] == FREE
    for site in range(len(status)):
        was_chosen, penalties[site] = penalties[site], 0.0
        if status[site] == FREE and free <= _MOST_PROBES:
            status[site] = CLOSED if was_chosen else OPEN
            penalty = max(select(plant.number, status, selection) - base, 0.0)
            status[site], penalties[site] = FREE, -penalty if was_chosen else penalty
    select(plant.number, status, selection)

    for arc in range(arcs.starts[-1] * plant.single):
        client, site = arcs.clients[arc], arcs.sites[arc]
        if arcs.costs[arc] == np.inf:
            loss = arcs.ceilings[client] - multipliers[client]
        else:
            loss = arcs.costs[arc] - multipliers[client]
            loss += max(sacks.rates[site] * plant.demands[client] - sacks.waste[site], 0.0)
            loss = max(loss, 0.0) + max(penalties[site], 0.0)
        alive[arcs.places[arc]] &= loss < gap
    for site in range(len(status)):
        if abs(penalties[site]) >= gap:
            status[site], decided = CLOSED if penalties[site] > 0 else OPEN, decided + 1
    return decided
