"""What moves are worth under each criterion: quick lower bounds, and exact trials."""

from typing import NamedTuple

import numpy as np

from loclab import Bools, Floats, Ints
from loclab.jit import inner_kernel, kernel
from loclab_weber.boxes import distance
from loclab_weber.cuts import least_total
from loclab_weber.levels import Ties, least_level
from loclab_weber.links import Links
from loclab_weber.moves import Moves, boxes_after
from loclab_weber.prices import Grid, Pairs


class Trials(NamedTuple):
    """Moves to try in turn, each with a lower bound and the value that it must be below."""

    move: Ints
    floor: Floats
    limit: Floats
    first_will_do: bool


@kernel
def minimax_bounds(moves: Moves, wanted: Bools, links: Links, alone: Floats) -> Floats:
    """The most that some link of a member must cost, for the groups with a `wanted` member."""
    groups, regions, homes = moves
    bounds = np.empty((len(groups), len(regions)))
    for group in range(len(groups)):
        useful = False
        for member in range(len(homes)):
            useful |= groups[group, member] and wanted[member]
        for region in range(len(regions)):
            bounds[group, region] = 0.0 if useful else np.inf
        for member in range(len(homes)):
            if not (useful and groups[group, member]):
                continue
            for region in range(len(regions)):
                most = max(bounds[group, region], alone[member, region])
                for link in range(links.first[member], links.first[member + 1]):
                    if not groups[group, links.other[link]]:
                        gap = distance(regions, region, homes[links.other[link]])
                        most = max(most, links.weight[link] * gap)
                bounds[group, region] = most
    return bounds


@kernel
def minisum_bounds(moves: Moves, pairs: Pairs, flows: Floats, priced: Floats) -> Floats:
    """Everyone's priced cost, and what the links out of the group must cost beyond their flows."""
    groups, regions, homes = moves
    bounds = np.zeros((len(groups), len(regions)))
    for group in range(len(groups)):
        staying = 0.0
        for facility in range(len(homes)):
            if groups[group, facility]:
                for region in range(len(regions)):
                    bounds[group, region] += priced[facility, region]
            else:
                staying += priced[facility, homes[facility]]
        for region in range(len(regions)):
            bounds[group, region] += staying
        for link in range(len(pairs.weight)):
            tail, head = pairs.tail[link], pairs.head[link]
            if groups[group, tail] != groups[group, head]:
                other, sign = (head, 1.0) if groups[group, tail] else (tail, -1.0)
                for axis in range(2):
                    flow, weight = sign * flows[axis, link], pairs.weight[link]
                    _add_unpriced(bounds[group], regions, homes[other], axis, weight, flow)
    return bounds


@inner_kernel
def _add_unpriced(
    bounds: Floats, regions: Floats, home: int, axis: int, weight: float, flow: float
) -> None:
    low, high = regions[home, axis], regions[home, axis + 2]
    for region in range(len(regions)):
        above, below = regions[region, axis] - high, low - regions[region, axis + 2]
        bounds[region] += max((weight - flow) * above, (weight + flow) * below, 0.0)


@kernel
def best_minimax_trial(moves: Moves, trials: Trials, ties: Ties, links: Links, core: Floats) -> int:
    best, beat = -1, np.inf
    for trial in range(len(trials.move)):
        floor, limit = trials.floor[trial], min(trials.limit[trial], beat)
        if floor < limit and not (trials.first_will_do and best >= 0):
            boxes = boxes_after(moves, trials.move[trial])
            value = least_level(ties, links, boxes, core, floor, limit)[0]
            if value < limit:
                best, beat = trial, value
    return best


@kernel
def best_minisum_trial(moves: Moves, trials: Trials, grid: Grid, links: Links, mirror: Ints) -> int:
    best, beat = -1, np.inf
    for trial in range(len(trials.move)):
        limit = min(trials.limit[trial], beat)
        if trials.floor[trial] < limit and not (trials.first_will_do and best >= 0):
            value = least_total(grid, links, mirror, boxes_after(moves, trials.move[trial]))[0]
            if value < limit:
                best, beat = trial, value
    return best
